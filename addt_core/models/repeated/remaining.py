"""The table of how much longer each tested unit will last, from a model's draws of that."""

from collections.abc import Callable, Sequence

import numpy as np

from addt_core.arrays import Floats, Ints
from addt_core.data.study import Study
from addt_core.models.crossings import observed_crossings
from addt_core.models.exhibits import Cell, Table, View
from addt_core.models.findings import Estimate

_UNITS_AT_ONCE = 50


def remaining_table(
    study: Study, view: View, futures: Callable[[Ints], Sequence[Floats]], moved: bool, allows: str
) -> Table:
    """`futures` gives, for some units, draws (futures, units) of the time left on test, and then
    of that in use if they may be `moved`. `allows` ends the caption."""
    assert view.threshold_value is not None
    last = study.unit_starts[1:] - 1
    crossed = observed_crossings(study, view.threshold_value).crossed
    alive, found = np.flatnonzero(~crossed), dict[int, list[Cell]]()
    for begin in range(0, len(alive), _UNITS_AT_ONCE):
        units = alive[begin : begin + _UNITS_AT_ONCE]
        kinds = [_estimates(lives, view.level) for lives in futures(units)]
        found |= {int(unit): list(cells) for unit, *cells in zip(units, *kinds, strict=True)}
    columns = {
        "unit": "Unit",
        "condition": "Condition",
        "last_reading": study.time_title("Last read at"),
        "status": "Status",
        "remaining": study.time_title("Remaining life on test"),
    } | ({"remaining_in_use": study.time_title("If moved to use")} if moved else {})
    spent: list[Cell] = [Estimate(0.0, 0.0, 0.0)] * (1 + moved)
    rows: list[list[Cell]] = [
        [
            name,
            study.describe_level(study.level[row]),
            float(study.time[row]),
            "failed" if crossed[index] else "running",
            *found.get(index, spent),
        ]
        for index, (name, row) in enumerate(zip(study.unit_names, last, strict=True))
    ]
    caption = (
        f"From each unit's last reading: the median, and a {100 * view.level:.4g}% prediction "
        f"interval that {allows}."
    )
    return Table(columns, rows, caption)


def onward_stress(study: Study, units: Ints) -> Floats:
    """(units, stresses): the condition at which each goes on from its last reading."""
    last = study.unit_starts[units + 1] - 1
    return np.array(
        [study.level_histories[study.level[row]].onward(study.time[row]) for row in last]
    )


def _estimates(lives: Floats, level: float) -> list[Estimate]:
    tails = [0.5, (1 - level) / 2, (1 + level) / 2]
    found = []
    for column in np.quantile(lives, tails, axis=0, method="inverted_cdf").T:
        middle, lower, upper = (float(value) if np.isfinite(value) else None for value in column)
        found.append(Estimate(middle, lower, upper, "never" if upper is None else None))
    return found
