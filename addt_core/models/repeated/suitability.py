"""Which studies, and which of their units, have paths that can be followed unit by unit."""

from collections.abc import Iterable

import numpy as np
from scipy import special

from addt_core.arrays import Floats, Ints
from addt_core.checks import Notice
from addt_core.data.study import EXACT, Study
from addt_core.data.validation import name_rows, part_of

FEWEST_UNITS = 3


def unsuitable(study: Study) -> str | None:
    if study.kind != "repeated":
        return (
            "This model follows each unit through time, and here every specimen was read only "
            "once. Choose the spline or parametric model (--model), or name the column that "
            "identifies the units (--unit)."
        )
    censored = study.censor != EXACT
    if censored.any():
        return (
            f"{name_rows(study.source_row[censored])}: this model cannot use censored readings. "
            "Exclude those rows to fit the rest."
        )
    if study.units < FEWEST_UNITS:
        return (
            f"This model estimates how units differ, which needs at least {FEWEST_UNITS} units. "
            f"This study has {study.units}. Test more units, or check the unit column (--unit)."
        )
    return None


def without_improving_units(study: Study) -> tuple[Study, list[Notice]]:
    """No path has a unit that gets better with age, so a few that clearly do are left out.

    Their trend must stand out from the scatter about each unit's line, and their net change from
    the wandering of the steps. If most units at a condition improve, it is no fault of theirs.
    """
    unit, count, damage = study.unit, np.diff(study.unit_starts), study.direction * study.response
    if (freedom := int((count - 2).clip(0).sum())) < 3:
        return study, []
    time, centred = (x - (np.bincount(unit, x) / count)[unit] for x in (study.time, damage))
    squares = np.maximum(np.bincount(unit, time**2), 1e-300)
    slope = np.bincount(unit, time * centred) / squares
    misses, inside = centred - slope[unit] * time, np.diff(unit) == 0
    level = study.level[study.unit_starts[:-1]]

    def scatter(of: Floats, units: Ints) -> Floats:
        """Pooled over each unit's condition: the harsher ones curve more, and wander more."""
        spare = np.maximum(np.bincount(level, (count - 2).clip(0)), 1)
        return np.sqrt(np.bincount(level[units], of**2, len(spare)) / spare)[level]

    trend = special.stdtrit(freedom, 0.01 / study.units) * scatter(misses, unit) / np.sqrt(squares)
    net = damage[study.unit_starts[1:] - 1] - damage[study.unit_starts[:-1]]
    wandering = scatter(np.diff(misses)[inside], unit[1:][inside]) * np.sqrt(count - 1)
    improving = (count > 2) & (slope < trend) & (net < special.ndtri(0.01) * wandering)
    improving &= (np.bincount(level, improving) < np.bincount(level) / 2)[level]
    if not improving.any() or study.units - improving.sum() < FEWEST_UNITS:
        return study, []
    rows, named = improving[unit], name_units(study, np.flatnonzero(improving))
    if (rest := part_of(study, ~rows)) is None:
        return study, []
    message = (
        f"Left out, for clearly improving with age: {named}. The life is that of the units that "
        "degrade, which errs on the safe side. Check how these were measured, and whether they "
        "were still settling in."
    )
    notice = Notice("units-improve", message, rows=tuple(study.source_row[rows].tolist()))
    return rest, [notice]


def name_units(study: Study, units: Iterable[int], most: int = 8) -> str:
    """Units in a message: "unit 4", "units 4, 9, 12 and 30 more"."""
    names = [study.unit_names[unit] for unit in units]
    more = f" and {len(names) - most} more" if len(names) > most else ""
    return f"unit{'s' if len(names) > 1 else ''} {', '.join(names[:most])}{more}"
