"""A service profile as the user gives it: typed, a file, or the name of one stored with a study.

Typed, it is rows of AMOUNT@STRESS: "90%@25; 10%@45" is finely mixed, and "7000h@60; 800h@120" is in
order. Two stresses are written 60/85.
"""

import hashlib
import math
import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from addt_core.arrays import Floats, Ints
from addt_core.checks import Notice
from addt_core.data.examples import EXAMPLE_PROFILES
from addt_core.data.files.grid import Source
from addt_core.data.notes import Notebook, listed
from addt_core.data.options import STARTING, ReadOptions
from addt_core.data.quantities import Stress
from addt_core.data.stress_log import read_log, time_factor
from addt_core.data.text.values import Sort, parse
from addt_core.data.units import TEMPERATURE_UNITS, TIME_UNITS, from_kelvin, to_kelvin
from addt_core.errors import DataError, OptionError

if TYPE_CHECKING:
    import pandas as pd

MOST_TYPED_ROWS = 1000
SHARE = "%"

_EXAMPLE = "as in '90%@25; 10%@45' or '7000h@60; 800h@120'"
_LOOKS_TYPED = re.compile(rb"\s*[\d.][^@\n,;\t]{0,30}@")
_HUMIDITY_EDGE = 0.005  # a logger rounds what is nearer than this to 0% or 100%


class Number(NamedTuple):
    value: float
    unit: str


class TypedRow(NamedTuple):
    amount: Number
    stresses: tuple[Number, ...]


@dataclass(frozen=True)
class Profile:
    """`text` is what was typed, or names the `source`: by its path, or as it is stored. A name
    has no source until it is looked up. `reading` holds the units and the order of dates of the
    study that it was given for, which its bare numbers follow."""

    text: str
    checksum: str = ""
    reading: ReadOptions | None = None
    source: Source | None = field(default=None, compare=False, repr=False)

    def __str__(self) -> str:
        return self.text

    @classmethod
    def of_file(cls, text: str, source: Source) -> "Profile":
        return cls(text, hashlib.sha256(source.data).hexdigest(), source=source)

    @property
    def is_typed(self) -> bool:
        return self.source is None and "@" in self.text

    @property
    def name(self) -> str:
        """Empty for one that was typed."""
        return self.source.name if self.source else ""

    @property
    def typed(self) -> str | None:
        """Its rows as text, unless it is a table or a logger's record."""
        if self.source is None:
            return self.text if self.is_typed else None
        data = self.source.data.removeprefix(b"\xef\xbb\xbf")
        return data.decode(errors="replace") if _LOOKS_TYPED.match(data) else None

    def looked_up(self, stored: Mapping[str, Source]) -> "Profile":
        """Raises OptionError for a name that is not among these, or the examples."""
        if self.source is not None or self.is_typed:
            return self
        if self.text in stored:
            return Profile.of_file(self.text, stored[self.text])
        if path := EXAMPLE_PROFILES.get(self.text):
            return Profile.of_file(self.text, Source(self.text, path.read_bytes()))
        raise OptionError(
            f"There is no profile called {self.text[:80]!r} (--profile). Type one, {_EXAMPLE}, "
            f"give a logger's file, or choose among {listed([*stored, *EXAMPLE_PROFILES])}."
        )


@dataclass(frozen=True, eq=False)
class Spans:
    """One pass of a profile, in a study's units: how long each row of `conditions` lasts.

    Unless they are `ordered`, the lengths are shares that add up to 1. `open_ended` is as in a
    StressLog: a table of durations never is.
    """

    lengths: Floats
    conditions: Floats
    ordered: bool
    subject: str
    source_row: Ints
    notes: tuple[Notice, ...] = ()
    open_ended: bool = False


def profile_in(given: object) -> Profile | None:
    """From text, which is never taken for a path. Raises OptionError if it is typed wrongly."""
    if isinstance(given, Profile):
        return given
    if not isinstance(given, str | int | float):
        raise OptionError(
            f"A {type(given).__name__} is no profile (--profile). Give text, {_EXAMPLE}, the path "
            "of a file, or a DataFrame."
        )
    profile = Profile(str(given).strip())
    if profile.is_typed:
        typed_rows(profile.text)
    return profile if profile.text else None


def opened(given: object) -> object:
    """A path or a DataFrame as a Profile, and anything else as it is."""
    from addt_core.data.reader import source_at  # which reads studies, and they hold profiles

    if isinstance(given, os.PathLike) or (isinstance(given, str) and os.path.isfile(given)):  # noqa: PTH113
        return Profile.of_file(os.fspath(given), source_at(given, "a service profile (--profile)"))
    if hasattr(given, "to_csv"):
        source = _saved(given)  # type: ignore[arg-type]
        return Profile.of_file(source.name, source)
    return given


def typed_rows(text: str) -> list[TypedRow]:
    entries = [entry.strip() for entry in re.split(r"[;\n]", text) if entry.strip()]
    if len(entries) > MOST_TYPED_ROWS:
        raise OptionError(
            f"A typed profile (--profile) holds at most {MOST_TYPED_ROWS:,} rows. Give a longer "
            "one as a file."
        )
    rows: list[TypedRow] = []
    for number, entry in enumerate(entries, start=1):
        rows.append(_typed_row(entry, f"Row {number} of the profile (--profile), {entry[:40]!r}"))
        if (rows[-1].amount.unit == SHARE) != (rows[0].amount.unit == SHARE):
            raise OptionError(
                f"Row {number} of the profile (--profile), {entry[:40]!r}: shares and durations "
                "cannot be mixed. Give every row in % or every row in time."
            )
    total = sum(row.amount.value for row in rows)
    if rows[0].amount.unit == SHARE and abs(total - 100) > 0.501:
        which = f"rows 1 to {len(rows)}" if len(rows) > 1 else "row 1"
        raise OptionError(
            f"The shares in {which} of the profile (--profile) add up to {total:.6g}%. Correct "
            "them, so that they add up to 100%."
        )
    if not total:
        raise OptionError("The profile (--profile) lasts no time. Give each row's duration.")
    return rows


def spans_of(
    profile: Profile, stresses: Sequence[Stress], time_unit: str | None, rows: str = STARTING
) -> Spans:
    """Raises AddtError, with the row at fault."""
    profile = profile.looked_up({})
    reading = profile.reading or ReadOptions()
    own = [
        replace(stress, unit=reading.temperature_unit or stress.unit)
        if stress.relation == "arrhenius"
        else stress
        for stress in stresses
    ]
    if (text := profile.typed) is not None:
        spans = _typed_spans(typed_rows(text), own, time_unit)
    else:
        assert profile.source is not None
        spans = _logged_spans(profile.source, own, time_unit, rows, reading)
    held = spans.lengths > 0
    conditions = spans.conditions[held]
    for index, (ours, theirs) in enumerate(zip(own, stresses, strict=True)):
        conditions[:, index] = _in_unit(conditions[:, index], ours.unit, theirs.unit)
    if not held.any() or not spans.lengths.sum() < 1e30:
        raise DataError(f"{spans.subject} lasts no time, or for ever. Check its times.")
    lengths, source_row = spans.lengths[held], spans.source_row[held]
    return replace(spans, lengths=lengths, conditions=conditions, source_row=source_row)


def _saved(frame: "pd.DataFrame") -> Source:
    """The frame as a file, with its index if that is more than a count of the rows."""
    frame = (
        frame.reset_index() if any(frame.index.names) or frame.index.dtype.kind in "Mm" else frame
    )
    frame = frame.to_frame() if frame.ndim == 1 else frame.copy()  # type: ignore[operator]
    for name, column in frame.items():
        if column.dtype.kind == "m":
            frame[name] = column.dt.total_seconds().astype(str) + " s"
    return Source("profile.csv", frame.to_csv(index=False).encode(errors="replace"))


def _number(text: str) -> Number:
    sort, by_point, by_comma, unit = parse(text.strip())
    value = by_comma if math.isnan(by_point) else by_point
    return Number(value if sort == Sort.NUMBER else math.nan, unit)


def _typed_row(entry: str, where: str) -> TypedRow:
    first, _, second = entry.partition("@")
    amount, stresses = _number(first), tuple(map(_number, second.split("/")))
    if amount.value >= 0 and not amount.unit:
        raise OptionError(
            f"{where}: {first.strip()} needs a unit of time, or %. The duration or share comes "
            f"first and the stress second, {_EXAMPLE}."
        )
    if not amount.value >= 0 or amount.unit not in (SHARE, *TIME_UNITS):
        raise OptionError(f"{where}: give a share or a duration of zero or more, {_EXAMPLE}.")
    if any(math.isnan(stress.value) for stress in stresses):
        raise OptionError(
            f"{where}: the stress is missing, or not a number. Give it after the @, {_EXAMPLE}."
        )
    return TypedRow(amount, stresses)


def _typed_spans(rows: list[TypedRow], stresses: Sequence[Stress], unit: str | None) -> Spans:
    lengths, conditions = np.empty(len(rows)), np.empty((len(rows), len(stresses)))
    ordered = rows[0].amount.unit != SHARE
    for index, (amount, values) in enumerate(rows):
        where = f"Row {index + 1} of the profile (--profile)"
        if len(values) != len(stresses):
            raise OptionError(
                f"{where} needs one value for each stress, in this order: "
                f"{'/'.join(stress.column for stress in stresses)}. It has {len(values)}."
            )
        for place, (stress, (value, own)) in enumerate(zip(stresses, values, strict=True)):
            heat = stress.relation == "arrhenius" and own in TEMPERATURE_UNITS
            if own and not heat and own != stress.unit:
                raise OptionError(f"{where}: the {stress.label} cannot be in {own}. Correct it.")
            conditions[index, place] = _in_unit(np.array(value), own or stress.unit, stress.unit)
        lengths[index] = amount.value * (time_factor(amount.unit, unit, where) if ordered else 1)
    lengths = lengths if ordered else lengths / lengths.sum()
    return Spans(lengths, conditions, ordered, "The profile", np.arange(len(rows)) + 1)


def _logged_spans(
    source: Source, stresses: Sequence[Stress], unit: str | None, rows: str, reading: ReadOptions
) -> Spans:
    log, notes = read_log(source, rows=rows, options=reading), Notebook()
    log = log if log.time_unit else replace(log, time_unit=reading.time_unit)
    start, end = (log.start, log.end) if log.shares else log.times_in(unit)
    conditions = log.stresses_for(stresses, notes)
    for stress, values in zip(stresses, conditions.T, strict=True):
        if stress.label == "humidity" and stress.relation != "linear":
            _off_the_edges(values, stress, source.name, notes)
    said = (*log.notes, *notes.notes)
    spans = Spans(end - start, conditions, not log.shares, source.name, log.source_row, said)
    return replace(spans, open_ended=log.open_ended)


def _off_the_edges(humidity: Floats, stress: Stress, name: str, notes: Notebook) -> None:
    """The relation has no value at 0%, nor the logit at 100%, and real weather has both."""
    top = 100.0 if (stress.unit or "").startswith("%") else 1.0
    for edge, inside in ((0.0, _HUMIDITY_EDGE * top), (top, (1 - _HUMIDITY_EDGE) * top)):
        if (at := humidity == edge).any() and (not edge or stress.relation == "logit"):
            humidity[at] = inside
            message = (
                f"In {name}, {at.sum():,} rows have {stress.describe(edge)}, where the "
                f"{stress.relation} relation has no value. They are taken as {inside:g}."
            )
            notes.add("relation", message)


def _in_unit(values: Floats, unit: str | None, wanted: str | None) -> Floats:
    if unit == wanted or unit is None or wanted is None:
        return values
    return from_kelvin(to_kelvin(values, unit), wanted).round(9)
