"""The Study: a validated degradation test, in the file's own units."""

import hashlib
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Literal, Self

import numpy as np

from addt_core.arrays import Bools, Floats, Ints
from addt_core.checks import Notice
from addt_core.data.histories import Histories, History, Spent, tested_conditions
from addt_core.data.numerals import digits_within, figure
from addt_core.data.origin import Origin
from addt_core.data.quantities import Quantity, Stress
from addt_core.data.shown_time import ShownUnit, TimeTitle
from addt_core.errors import OptionError

Kind = Literal["destructive", "repeated"]

EXACT, RIGHT_CENSORED, LEFT_CENSORED = 0, 1, -1


@dataclass(frozen=True, eq=False)
class Readings:
    """One entry a measurement.

    `stress` has a column for each stress. `unit` indexes `unit_names`; in a destructive test every
    reading is its own unit. A right-censored reading says that the true value is above `response`,
    a left-censored one that it is below. `source_row` is the row of the file, counted from 1.
    Where several groups are taken together, `lot` indexes `lot_names`, which are in order.

    Where stress changed during the test, `histories` says how, and `stress` is only nominal.
    """

    time: Floats
    response: Floats
    stress: Floats
    unit: Ints
    unit_names: tuple[str, ...]
    censor: Ints
    source_row: Ints
    lot: Ints | None = field(default=None, kw_only=True)
    lot_names: tuple[str, ...] = field(default=(), kw_only=True)
    histories: Histories | None = field(default=None, kw_only=True)

    def __len__(self) -> int:
        return len(self.time)

    @cached_property
    def spent(self) -> Spent | None:
        return self.histories.spent(self.time) if self.histories else None

    def take(self, rows: Ints | Bools) -> "Readings":
        """These rows alone, with the units and lots that remain numbered from 0."""
        lots, lot = np.zeros(0, dtype=np.int64), None
        if self.lot is not None:
            lots, lot = np.unique(self.lot[rows], return_inverse=True)
        kept, unit = np.unique(self.unit[rows], return_inverse=True)
        return Readings(
            time=self.time[rows],
            response=self.response[rows],
            stress=self.stress[rows],
            unit=unit,
            unit_names=tuple(self.unit_names[code] for code in kept),
            censor=self.censor[rows],
            source_row=self.source_row[rows],
            lot=lot,
            lot_names=tuple(self.lot_names[code] for code in lots),
            histories=self.histories and self.histories.take(rows),
        )


@dataclass(frozen=True, eq=False)
class LeftOut:
    """The `readings` that one analysis does without: those of these ovens, and after this time."""

    ovens: tuple[tuple[float, ...], ...]
    until: float | None
    readings: Readings


@dataclass(frozen=True, eq=False, repr=False)
class Study(Readings):
    """A degradation test. Made by `validation.build_study`, which guarantees the following.

    - Rows are in one canonical order, whatever the file's: by condition, time and response when
      destructive, with the baseline first; by condition, unit and time when repeated.
    - Units are numbered in order of appearance, and a unit stays in one level: those of
      a level have one condition, and one history.
    - Destructive rows at time zero are one baseline batch. They carry the highest stress, which
      has no effect at time zero.
    - `direction` is +1 when the response rises with age, and -1 when it falls.

    `properties` names all that its file holds, and `property_name` is the one that it is of. Where
    there are several, `reread` reads another from the same cells.
    """

    name: str
    kind: Kind
    direction: int
    time_quantity: Quantity
    response_quantity: Quantity
    stresses: tuple[Stress, ...]
    held_out: Readings | None = None
    roles: Mapping[str, object] = field(default_factory=dict)
    notes: tuple[Notice, ...] = ()
    origin: Origin = field(default_factory=Origin)
    properties: tuple[str, ...] = ()
    property_name: str = ""
    reread: Callable[[str], "Study"] | None = None
    left_out: LeftOut | None = None

    def __repr__(self) -> str:
        return f"<Study {self.name!r}: {self.kind}, {len(self)} readings, {self.units} units>"

    @property
    def units(self) -> int:
        return len(self.unit_names)

    @property
    def group(self) -> str:
        """The material or lot that was chosen among its file's, or ""."""
        return str(self.roles.get("group") or "")

    @property
    def title(self) -> str:
        """Its name, with its group if it is of one."""
        return f"{self.name} ({self.group})" if self.group and self.lot is None else self.name

    @property
    def time_unit(self) -> str | None:
        return self.time_quantity.unit

    @property
    def own_unit(self) -> ShownUnit:
        """For times that are written before there is an answer to choose a unit for."""
        return ShownUnit.of_file(self.time_unit)

    def time_title(self, name: str = "") -> TimeTitle:
        """ "Time (h)", or "Life (h)" for that name."""
        label = name or self.time_quantity.label
        return TimeTitle.of(label[:1].upper() + label[1:], self.time_unit)

    @cached_property
    def baseline(self) -> Bools:
        """Which rows were read at time zero."""
        return self.time == 0

    @cached_property
    def conditions(self) -> Floats:
        """Each level's stress setting, ascending: (levels, stresses). With a history, nominal."""
        return self._levels[0]

    @cached_property
    def level_histories(self) -> tuple[History, ...]:
        """What each level went through."""
        if self.histories is None:
            return tuple(map(History.steady, self.conditions))
        return self.histories.each

    @cached_property
    def durations(self) -> Floats:
        """Each level's last time."""
        longest = np.zeros(len(self.conditions))
        np.maximum.at(longest, self.level, self.time)
        return longest

    @cached_property
    def tested(self) -> Floats:
        """The conditions put to the test, ascending: `conditions`, but with each step apart."""
        if self.histories is None:
            return self.conditions
        return tested_conditions(self.histories.each, self.durations, self.stresses)

    @property
    def has_ovens(self) -> bool:
        """Whether each level was held at a condition of its own, excursions apart."""
        held = self.histories is None or all(history.held for history in self.histories.each)
        return held and len(self.tested) == len(self.conditions)

    @cached_property
    def level(self) -> Ints:
        """Each row's index in `conditions`; -1 for a destructive test's baseline."""
        return self._levels[1]

    @cached_property
    def batch(self) -> Ints:
        """Each row's cell of (condition, time), numbered in order of level and then time."""
        times, when = np.unique(self.time, return_inverse=True)
        return np.unique((self.level + 1) * len(times) + when, return_inverse=True)[1]

    def batch_means(self, values: Floats) -> Floats:
        """Each batch's mean, from a value for each row."""
        return np.bincount(self.batch, values) / np.bincount(self.batch)

    @cached_property
    def unit_starts(self) -> Ints:
        """In a repeated test, unit i has the rows `unit_starts[i]:unit_starts[i + 1]`."""
        return np.concatenate([[0], np.cumsum(np.bincount(self.unit))])

    @cached_property
    def observed_start(self) -> float | None:
        """The mean of the readings at time zero, if there are any."""
        return float(self.response[self.baseline].mean()) if self.baseline.any() else None

    @cached_property
    def checksum(self) -> str:
        """Identifies all that a fit depends on."""
        digest = hashlib.sha256(repr((self.kind, self.time_unit, self.stresses)).encode())
        for column in (self.time, self.response, self.stress, self.unit, self.censor):
            digest.update(np.ascontiguousarray(column).tobytes())
        if self.histories:
            digest.update(self.histories.digest)
        return digest.hexdigest()

    def describe_response(self, value: float) -> str:
        """ "43.0 N", or "1,002.5 Ω" where the readings differ only in their last digits."""
        digits = digits_within(value, float(np.ptp(self.response)))
        return self.response_quantity.with_unit(figure(value, digits))

    def describe(self, condition: Floats) -> str:
        """A stress setting in words: "60 °C, 80% humidity". Empty with no stress."""
        pairs = zip(self.stresses, condition, strict=True)
        return ", ".join(stress.describe(value) for stress, value in pairs)

    def describe_level(self, level: int) -> str:
        """What a level went through: "60 °C", "80 → 100 → 120 °C". Empty with no stress."""
        return self.level_histories[level].describe(self.stresses)

    def of_property(self, name: str) -> Self:
        """The study of one of `properties`, with the same options and edits, and no file opened.

        It is the same object each time. Raises as `read` does with that property.
        """
        if self.reread is None:
            if name.casefold() != self.property_name.casefold():
                raise OptionError(
                    f"There is no property {name!r}. The study has only {self.property_name!r}."
                )
            return self
        if name not in self._of_property:
            other = self.reread(name)
            options = {k: v for k, v in self.origin.options.items() if k != "response"}
            options["property"] = other.property_name
            other = replace(
                other, origin=replace(self.origin, options=options, excluded=other.origin.excluded)
            )
            parts = {each.name: getattr(other, each.name) for each in fields(other)}
            self._of_property[name] = type(self)(**parts)
        return self._of_property[name]

    @cached_property
    def _of_property(self) -> dict[str, Self]:
        return {}

    def retimed(self, time: Floats) -> "Study":
        """The same rows and levels, as if held at their nominal stress for these times."""
        if self.histories is None:
            return self
        held = tuple(History.steady(history.nominal) for history in self.histories.each)
        return replace(self, time=time, histories=Histories(held, self.histories.index))

    def with_responses(self, response: Floats, censor: Ints | None = None) -> "Study":
        """The same rows, in the same order, with other readings."""
        return replace(self, response=response, censor=self.censor if censor is None else censor)

    @cached_property
    def _levels(self) -> tuple[Floats, Ints]:
        placed = ~self.baseline if self.kind == "destructive" else np.ones(len(self), dtype=bool)
        stress = self.stress[placed]
        # Rows are sorted by condition, so a level starts wherever the stress changes.
        starts = np.concatenate([[True], (stress[1:] != stress[:-1]).any(axis=1)])
        if self.histories:
            starts[1:] |= np.diff(self.histories.index[placed]) != 0
        level = np.full(len(self), -1)
        level[placed] = np.cumsum(starts) - 1
        return stress[starts], level
