"""What an engineer changed after the upload. The file's own bytes are never altered."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from typing import Any

from addt_core.data.quantities import Quantity, Stress
from addt_core.errors import DataError, OptionError


@dataclass(frozen=True, order=True)
class Cell:
    """A place in a file. `source` indexes the study's sources; `row` and `column` count from 1.

    `sheet` is "" in a text file. A reading is identified by the cell that holds its response.
    """

    source: int
    sheet: str
    row: int
    column: int


@dataclass(frozen=True)
class Correction:
    """`text` stands in for the cell, as if it had been typed there."""

    cell: Cell
    text: str


@dataclass(frozen=True)
class Exclusion:
    """Leaves out the reading in `cell`, or with `whole_unit` every reading of its unit."""

    cell: Cell
    reason: str
    whole_unit: bool = False


@dataclass(frozen=True)
class Excursion:
    """From `start` to `end`, the stress in this `column` was at `value`, all in the file's units.

    `oven` is the condition of the oven in which it was so, or None for every oven.
    """

    oven: tuple[float, ...] | None
    column: str
    value: float
    start: float
    end: float

    def __post_init__(self) -> None:
        if not (0 <= self.start < self.end < math.inf and abs(self.value) < 1e100):
            raise OptionError(
                "An excursion needs the stress that was reached, the time at which it began, from "
                "zero on, and a later time at which it ended."
            )

    def describe(self, stresses: Sequence[Stress], time: Quantity) -> str:
        """ "The 120 °C oven ran at 135 °C from 410 to 460 h"."""
        stress = next((each for each in stresses if each.column == self.column), None)
        value = stress.describe(self.value) if stress else f"{self.column} {self.value:g}"
        oven = ", ".join(map(Stress.describe, stresses, self.oven or ()))
        who = "Every oven" if self.oven is None else f"The {oven} oven"
        return (
            f"{who} ran at {value} from {self.start:,.6g} to {time.with_unit(f'{self.end:,.6g}')}"
        )


@dataclass(frozen=True)
class Edits:
    """Of two corrections to one cell, the later holds."""

    corrections: tuple[Correction, ...] = ()
    exclusions: tuple[Exclusion, ...] = ()
    held_out: tuple[Cell, ...] = ()
    excursions: tuple[Excursion, ...] = ()

    def to_dict(self) -> dict[str, Any]:
        lists = {name: list(entries) for name, entries in asdict(self).items()}
        return {name: entries for name, entries in lists.items() if entries or name != "excursions"}

    @classmethod
    def from_dict(cls, saved: Mapping[str, Any]) -> "Edits":
        try:
            return cls(
                tuple(
                    Correction(_cell(entry["cell"]), str(entry["text"]))
                    for entry in saved.get("corrections", ())
                ),
                tuple(
                    Exclusion(
                        _cell(entry["cell"]), str(entry["reason"]), bool(entry.get("whole_unit"))
                    )
                    for entry in saved.get("exclusions", ())
                ),
                tuple(_cell(entry) for entry in saved.get("held_out", ())),
                tuple(_excursion(entry) for entry in saved.get("excursions", ())),
            )
        except (
            AttributeError,
            KeyError,
            OptionError,
            OverflowError,
            TypeError,
            ValueError,
        ) as fault:
            raise DataError(
                "The saved corrections and exclusions are damaged. Open another copy of the study."
            ) from fault


def _excursion(saved: Mapping[str, Any]) -> Excursion:
    oven = None if saved["oven"] is None else tuple(map(float, saved["oven"]))
    value, start, end = (float(saved[name]) for name in ("value", "start", "end"))
    return Excursion(oven, str(saved["column"]), value, start, end)


def _cell(saved: Mapping[str, Any]) -> Cell:
    return Cell(int(saved["source"]), str(saved["sheet"]), int(saved["row"]), int(saved["column"]))
