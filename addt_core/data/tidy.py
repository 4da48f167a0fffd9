"""The tidy table: every reading of the file, with where it came from and what became of it."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from addt_core.arrays import Bools, Ints
from addt_core.data.edits import Cell
from addt_core.data.origin import Excluded
from addt_core.data.quantities import Quantity, Stress
from addt_core.data.study import Readings
from addt_core.data.text.cells import Texts, address_of, place_of

# What became of a reading. MISSING has no number, DUPLICATE is a copy of another reading, and
# FAULTY has a cell that must be corrected, or its reading excluded, before there is a Study.
USED, HELD_OUT, EXCLUDED, MISSING, DUPLICATE, FAULTY = STATUSES = (
    "used",
    "held-out",
    "excluded",
    "missing",
    "duplicate",
    "faulty",
)


@dataclass(frozen=True)
class Revision:
    """A `later` reading that repeats an `earlier` one, which `was` another value before it came."""

    later: int
    earlier: int
    was: float
    correction_stands: bool


@dataclass(frozen=True, eq=False, repr=False)
class TidyTable(Readings):
    """The readings of the chosen group in the file's order, with NaN for what is not a number.

    `status` is one of STATUSES, and `reason` the text given for an exclusion. `study_row` is each
    reading's row in the Study, or in its `held_out` if that is its status; otherwise -1. `address`
    is a number for each reading's cell, and `sheets` the source and sheet of each grid.
    `elsewhere` has the addresses of the readings of the file's other properties, in order.
    """

    time_quantity: Quantity
    response_quantity: Quantity
    stresses: tuple[Stress, ...]
    status: Texts
    reason: Texts
    study_row: Ints
    address: Ints
    sheets: tuple[tuple[int, str], ...]
    elsewhere: Ints = field(default_factory=lambda: np.zeros(0, np.int64))
    revisions: tuple[Revision, ...] = ()

    @cached_property
    def source(self) -> Ints:
        """Which of the study's files each reading is from."""
        return np.array([source for source, _ in self.sheets])[place_of(self.address)[0]]

    @property
    def is_repeated(self) -> bool:
        return len(self.unit_names) < len(self)

    def cell(self, index: int) -> Cell:
        """The identity of a reading, which edits and appended read-outs leave as it is."""
        grid, row, column = place_of(int(self.address[index]))
        source, sheet = self.sheets[grid]
        return Cell(source, sheet, row, column)

    def index(self, cell: Cell) -> int | None:
        """The reading that a cell holds, if it holds one."""
        order, addresses = self._by_address
        at = self._position(cell, addresses)
        return None if at is None else int(order[at])

    def of_another_property(self, cell: Cell) -> bool:
        return self._position(cell, self.elsewhere) is not None

    def _position(self, cell: Cell, addresses: Ints) -> int | None:
        if (cell.source, cell.sheet) not in self.sheets or not 0 < cell.column < 1 << 22:
            return None
        if not 0 < cell.row < 1 << 26:
            return None
        address = address_of(self.sheets.index((cell.source, cell.sheet)), cell.row, cell.column)
        at = int(np.searchsorted(addresses, address))
        return at if at < len(addresses) and addresses[at] == address else None

    def having(self, status: str) -> Bools:
        return self.status == status

    def marked(self, rows: Bools | Ints, status: str) -> "TidyTable":
        changed = self.status.copy()
        changed[rows] = status
        return replace(self, status=changed)

    def excluded(self) -> tuple[Excluded, ...]:
        return tuple(
            Excluded(
                int(self.source_row[index]),
                self.unit_names[self.unit[index]],
                float(self.time[index]),
                tuple(self.stress[index].tolist()),
                float(self.response[index]),
                str(self.reason[index]),
            )
            for index in np.flatnonzero(self.having(EXCLUDED))
        )

    def in_study_order(self, status: str = USED) -> Ints:
        """For each row of the Study, or of its `held_out`, the index of that reading here."""
        own = np.flatnonzero(self.having(status) & (self.study_row >= 0))
        return own[np.argsort(self.study_row[own])]

    @cached_property
    def _by_address(self) -> tuple[Ints, Ints]:
        order = np.argsort(self.address, kind="stable")
        return order, self.address[order]
