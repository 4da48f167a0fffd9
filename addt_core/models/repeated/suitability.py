"""Which studies have paths that can be followed unit by unit."""

from collections.abc import Iterable

from addt_core.data.study import EXACT, Study
from addt_core.data.validation import name_rows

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


def name_units(study: Study, units: Iterable[int], most: int = 8) -> str:
    """Units in a message: "unit 4", "units 4, 9, 12 and 30 more"."""
    names = [study.unit_names[unit] for unit in units]
    more = f" and {len(names) - most} more" if len(names) > most else ""
    return f"unit{'s' if len(names) > 1 else ''} {', '.join(names[:most])}{more}"
