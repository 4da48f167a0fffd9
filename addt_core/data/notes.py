"""Writing down what the reader guessed, merged or dropped."""

from collections.abc import Iterable

import numpy as np

from addt_core.arrays import Ints
from addt_core.checks import USUAL, Notice
from addt_core.data.text.cells import place_of
from addt_core.data.validation import name_rows


class Notebook:
    """Collects notes. `places` names each grid; a name is empty where row numbers are enough."""

    def __init__(self) -> None:
        self.notes: list[Notice] = []
        self.places: list[str] = []

    def copy(self) -> "Notebook":
        other = Notebook()
        other.notes, other.places = list(self.notes), self.places
        return other

    def where(self, address: Ints) -> str:
        """The rows of these cells in words: "Rows 4, 9", "Row 3 of sheet 85C"."""
        grid, row, _ = place_of(np.ravel(address))
        parts = []
        for index in np.unique(grid):
            place = self.places[index]
            parts.append(name_rows(row[grid == index]) + (f" of {place}" if place else ""))
        return "; ".join([parts[0], *(part[0].lower() + part[1:] for part in parts[1:])])

    def add(self, code: str, message: str, doubt: bool = False) -> None:
        self._keep(Notice(code, message, "warning" if doubt else USUAL))

    def about(self, code: str, address: Ints, message: str) -> None:
        """A note on the rows of these cells, if there are any. `message` follows a colon."""
        if np.size(address):
            rows = tuple(np.unique(place_of(address)[1]).tolist())
            self._keep(Notice(code, f"{self.where(address)}: {message}", rows=rows))

    def _keep(self, note: Notice) -> None:
        if note not in self.notes[-50:]:
            self.notes.append(note)


def listed(names: Iterable[str], most: int = 12) -> str:
    """Names in a message: "'a', 'b' and 3 more"."""
    names = list(dict.fromkeys(names))
    shown = ", ".join(repr(name[:60]) for name in names[:most])
    return shown + (f" and {len(names) - most} more" if len(names) > most else "")
