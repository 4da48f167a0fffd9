"""What an engineer changed after the upload. The file's own bytes are never altered."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any

from addt_core.errors import DataError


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
class Edits:
    """Of two corrections to one cell, the later holds."""

    corrections: tuple[Correction, ...] = ()
    exclusions: tuple[Exclusion, ...] = ()
    held_out: tuple[Cell, ...] = ()

    def to_dict(self) -> dict[str, Any]:
        return {name: list(entries) for name, entries in asdict(self).items()}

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
            )
        except (AttributeError, KeyError, OverflowError, TypeError, ValueError) as fault:
            raise DataError(
                "The saved corrections and exclusions are damaged. Open another copy of the study."
            ) from fault


def _cell(saved: Mapping[str, Any]) -> Cell:
    return Cell(int(saved["source"]), str(saved["sheet"]), int(saved["row"]), int(saved["column"]))
