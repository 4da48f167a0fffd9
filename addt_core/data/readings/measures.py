"""The numbers of the time, stress and response columns, each in one unit."""

import re
from collections.abc import Sequence

import numpy as np

from addt_core.arrays import Bools, Floats, Ints
from addt_core.data.notes import Notebook, listed
from addt_core.data.options import EACH_UNIT, ReadOptions
from addt_core.data.quantities import Quantity, Relation, Stress
from addt_core.data.tables.columns import Column
from addt_core.data.text import dates, spellings, vocabulary
from addt_core.data.text.cells import DOUBTFUL, GROUPED, ODD_MARK, Cells, coded
from addt_core.data.text.headings import heading_of
from addt_core.data.text.values import Sort
from addt_core.data.units import TEMPERATURE_UNITS, TIME_UNITS, from_kelvin, hours_in, to_kelvin
from addt_core.errors import DataError, OptionError, QuestionError

_MILDEST_OVEN = 32.2  # °C: a test whose hottest oven is below this accelerates next to nothing
_SIGNS = re.compile(r"""[=+<>#$&@"'’]""")
_LAST_BRACKETS = re.compile(r" ?[(\[][^()\[\]]*[)\]]$")


def numbers_in(column: Column, cells: Cells, notes: Notebook, bounds: bool = False) -> Floats:
    """NaN where a cell has no number. Asks about the decimal mark if a number turns on it."""
    doubtful = cells.marks == DOUBTFUL
    if doubtful.any():
        raise QuestionError(
            f"{notes.where(cells.address[doubtful])}, {column.name}: {cells.text[doubtful][0]!r} "
            "could have a decimal mark or a thousands separator. Say whether the decimal mark is "
            "a point or a comma (--decimal).",
            "decimal",
            (".", ","),
        )
    for marks, code, how in (
        (GROUPED, "thousands", "has a thousands separator"),
        (ODD_MARK, "decimal-mark", "has another decimal mark than its neighbours"),
    ):
        if (found := cells.marks == marks).any():
            first = f"{cells.text[found][0]!r} under {column.name}"
            message = f"{first} {how}, and is read as {cells.number[found][0]:.12g} (--decimal)."
            notes.about(code, cells.address[found], message)
    return np.where(cells.numeric if bounds else cells.sort == Sort.NUMBER, cells.number, np.nan)


def _units(column: Column, cells: Cells) -> tuple[list[str], Ints]:
    """The units of the cells, which fall back on the heading's, or on the first that is written."""
    units, code = coded(cells.unit)
    default = heading_of(column.label or column.name).unit if column.named else None
    default = default or next(filter(None, units), "")
    return [unit or default for unit in units], code


def _one_unit(column: Column, cells: Cells, notes: Notebook) -> str | None:
    units, code = _units(column, cells)
    present = [units[index] for index in np.unique(code[cells.numeric])]
    if len(set(present)) > 1:
        usual = units[np.bincount(code[cells.numeric]).argmax()]
        odd = cells.numeric & (np.array(units, dtype=object)[code] != usual)
        raise DataError(
            f"{notes.where(cells.address[odd])}, {column.name}: {cells.text[odd][0]!r} is not in "
            f"{usual}, as the other values are. Write them all in one unit."
        )
    return next(iter(present), units[0]) or None


def _declared(column: Column, named: str | None, declared: str | None, notes: Notebook) -> None:
    if named and declared and named != declared:
        message = f"{column.name} names the unit {named}, but is declared to be in {declared}."
        notes.add("declared-unit", f"{message} The numbers are not converted.")


def response_of(
    column: Column, rows: Ints, titles: Sequence[str], notes: Notebook
) -> tuple[Floats, Quantity]:
    cells = column.cells[rows]
    numbers, unit = numbers_in(column, cells, notes, bounds=True), _one_unit(column, cells, notes)
    numbers, unit = _in_one_scale(column, cells, numbers, unit, notes)
    label = column.heading.label or vocabulary.MEASURED_BY.get(unit or "", "response")
    label = _as_typed(column) or (label if len(label) > 1 else "response")
    return numbers, Quantity(column.name, label, unit)


def _in_one_scale(
    column: Column, cells: Cells, numbers: Floats, unit: str | None, notes: Notebook
) -> tuple[Floats, str | None]:
    """A percent format multiplies by 100. Where only some cells have it, neighbours show that."""
    sized = np.flatnonzero(np.abs(numbers) > 0) if unit == "%" else np.zeros(0, np.int64)
    shown, size = cells.unit[sized] == "%", np.log10(np.abs(numbers[sized]))
    edges = np.flatnonzero(shown[1:] != shown[:-1])
    if not len(edges):
        return numbers, unit
    jump = np.median(np.diff(size)[edges] * np.where(shown[edges], -1, 1))
    overall = np.median(size[shown]) - np.median(size[~shown])
    if min(jump, overall) < (0.8 if max(jump, overall) > 1.7 else 1.2):
        return numbers, unit
    formatted, stated = cells.unit == "%", heading_of(column.label or column.name).unit == "%"
    fractions = np.median(size[shown]) < 3 and (2 * shown.sum() >= len(shown) or stated)
    if fractions and np.median(size[~shown]) < 0.5:
        odd, factor, how = (
            ~formatted,
            100.0,
            "lack the percent format of the others, and are read as if they had it",
        )
    else:
        odd, factor, how = (
            formatted,
            0.01,
            "have a percent format that the others lack, and are read without it",
        )
    notes.about(
        "percent-format",
        cells.address[odd & np.isfinite(numbers)],
        f"these cells of {column.name} {how}.",
    )
    scaled = numbers.copy()
    scaled[odd] = [float(f"{factor * number:.14g}") for number in numbers[odd]]
    return scaled, unit if stated or factor > 1 else None


def _as_typed(column: Column) -> str:
    """A heading with signs in it, such as "Young's modulus" or "Ca2+", is not taken apart."""
    name = (column.label or column.name)[:200].strip()
    name = _LAST_BRACKETS.sub("", name) if column.heading.unit else name
    return name if _SIGNS.search(name) else ""


def times_of(
    column: Column, rows: Ints, titles: Sequence[str], options: ReadOptions, notes: Notebook
) -> tuple[Floats, Quantity]:
    """Numbers of one unit. Words such as "initial" are time zero."""
    cells = column.cells[rows]
    time = numbers_in(column, cells, notes)
    units, code = _units(column, cells)
    present = {units[index] for index in np.unique(code[time > 0])} or {units[0]}
    unit: str | None = min(present, key=lambda each: _hours(each) or 0) or None
    if len(present) > 1:
        if not all(map(_hours, present)):
            _one_unit(column, cells, notes)
        time = time * np.array([(_hours(each) or 0) / (_hours(unit) or 1) for each in units])[code]
        message = f"{column.name} mixes {listed(sorted(present))}. All are put in"
        notes.add("mixed-units", f"{message} {TIME_UNITS[unit or 'h'].plural}.")
    if unit and unit not in TIME_UNITS and not options.time_unit:
        notes.add("time-unit", f"{column.name} is in {unit}, which is not a known unit of time.")
    unit = unit if unit in TIME_UNITS else None
    if not unit and not options.time_unit and (unit := _time_unit_in(titles)):
        message = f"The times are taken to be in {TIME_UNITS[unit].plural}, as the text above"
        notes.add("time-unit", f"{message} the table says (--time-unit).")
    _declared(column, unit, options.time_unit, notes)
    if unit == "y" and 1900 < np.fmin.reduce(time) < 2200:
        first = np.fmin.reduce(time)
        notes.add("dates", f"{column.name} holds calendar years. Times are counted from {first:g}.")
        time = time - first
    unaged = unaged_words(cells)
    notes.about("baseline-word", cells.address[unaged], f"{column.name} is taken to be zero.")
    return np.where(unaged, 0.0, time), Quantity(column.name, "time", options.time_unit or unit)


def _hours(unit: str | None) -> float | None:
    return hours_in(unit) if unit in TIME_UNITS else None


def unaged_words(cells: Cells) -> Bools:
    worded = np.flatnonzero(cells.worded)
    texts, code = coded(cells.text[worded])
    found = np.zeros(len(cells), dtype=bool)
    said = [heading_of(text).mentions(vocabulary.BASELINE) for text in texts]
    found[worded] = np.array(said, dtype=bool)[code]
    return found


def _time_unit_in(titles: Sequence[str]) -> str | None:
    """From a line such as "T = TIME (IN HOURS)", but not from "Total time 12 weeks"."""
    found = set()
    for title in titles:
        for clause in re.split(r"[;,.] ", title.rpartition("=")[2] if "(" in title else title):
            heading = heading_of(clause)
            timed = heading.mentions(vocabulary.TIME) or not heading.words
            if timed and heading.unit in TIME_UNITS and not re.search(r"\d", clause):
                found.add(heading.unit)
    return found.pop() if len(found) == 1 else None


def seconds_in(column: Column, rows: Ints, options: ReadOptions) -> Floats:
    """Dates as seconds since 1970; NaN where a cell is not a date."""
    cells = column.cells[rows]
    texts, code = coded(np.where(cells.sort == Sort.DATE, cells.text, ""))
    seconds = dates.seconds_of(filter(None, texts), options.date_order, column.name)
    written = np.array([seconds.get(text, np.nan) for text in texts])[code]
    return np.where(cells.numeric, dates.from_serial(cells.number), written)


def elapsed(
    seconds: Floats, start: Floats | None, series: Ints, options: ReadOptions, notes: Notebook
) -> tuple[Floats, str, str]:
    """Time since the start, its unit, and the start's date if all share one.

    `series` codes each reading's unit, or else its oven.
    """
    first = np.full(series.max() + 1, np.inf)
    np.fmin.at(first, series, seconds)
    known = first[np.isfinite(first)]
    since = "each row's date of starting"
    if options.start_date == EACH_UNIT:
        start, since = first[series], "the first reading of each unit or oven"
    elif options.start_date:
        given = dates.seconds_of([options.start_date], options.date_order, "The start")
        start = np.full(len(seconds), given[options.start_date])
        since = dates.written_date(start[0])
    elif start is None:
        earliest = dates.written_date(known.min())
        if series.min() < series.max() and np.ptp(known) > 0:
            raise QuestionError(
                f"The units are first read on different dates, from {earliest} on. Give the date "
                f"when ageing began, or {EACH_UNIT} if each began at its first reading "
                "(--start-date).",
                "start_date",
                [earliest, EACH_UNIT],
            )
        start, since = np.full(len(seconds), known.min()), f"the first date, {earliest}"
    unit = options.time_unit or "d"
    hours = hours_in(unit)
    if hours is None:
        raise OptionError(f"Dates cannot be counted in {unit}. Choose another unit (--time-unit).")
    notes.add("dates", f"Times are {TIME_UNITS[unit].plural} since {since} (--start-date).")
    starts = np.unique(start[np.isfinite(start)])
    shared = dates.written_date(starts[0]) if len(starts) == 1 else ""
    return (seconds - start) / (3600 * hours), unit, shared


def stress_of(
    column: Column,
    relation: Relation | None,
    rows: Ints,
    aged: Bools,
    titles: Sequence[str],
    options: ReadOptions,
    notes: Notebook,
) -> tuple[Floats, Stress]:
    cells, heading = column.cells[rows], column.heading
    values = numbers_in(column, cells, notes)
    hot = heading.temperature or column.may_be_temperature
    if relation == "arrhenius" or (relation is None and hot and not heading.humidity):
        values, unit = _temperatures(column, cells, values, aged, titles, options, notes)
        return values, Stress(column.name, "temperature", unit, "arrhenius")
    symbol = _one_unit(column, cells, notes)
    values, symbol = _in_one_scale(column, cells, values, symbol, notes)
    settings = values[aged & np.isfinite(values)]
    label = _as_typed(column) or heading.label
    label = label or vocabulary.MEASURED_BY.get(symbol or "", column.name.lower())
    if heading.humidity or relation == "logit":
        label = "humidity" if heading.humidity else label
        symbol = symbol or ("%" if settings.max(initial=0) > 1 else None)
    if relation is None:
        relation = "logit" if heading.humidity else "power"
        top = (100 if symbol == "%" else 1) if heading.humidity else np.inf
        if ((settings <= 0) | (settings >= top)).any():
            message = f"{column.name} has values that the {relation} relation cannot take"
            notes.add("relation", f"{message}, so it enters linearly (--stress).")
            relation = "linear"
        elif relation == "power":
            notes.add("relation", f"{column.name} is given the inverse power relation (--stress).")
    return values, Stress(column.name, label, symbol, relation)


def _temperatures(
    column: Column,
    cells: Cells,
    values: Floats,
    aged: Bools,
    titles: Sequence[str],
    options: ReadOptions,
    notes: Notebook,
) -> tuple[Floats, str]:
    units, code = _units(column, cells)
    present = [units[index] for index in np.unique(code[cells.numeric])]
    named = next((unit for unit in present if unit in TEMPERATURE_UNITS), None)
    named = named or spellings.temperature_unit(column.name)
    if len(set(present)) > 1:
        if not named or not set(present) <= set(TEMPERATURE_UNITS):
            _one_unit(column, cells, notes)
        for index in np.unique(code[cells.numeric]):
            kelvin = to_kelvin(values[code == index], units[index])
            values[code == index] = from_kelvin(kelvin, named or "K").round(9)
        notes.add("mixed-units", f"{column.name} mixes {listed(present)}. All are put in {named}.")
    _declared(column, named, options.temperature_unit, notes)
    if unit := options.temperature_unit or named:
        return values, unit
    words = re.findall(r"°\s?[CF]\b|\b(?:deg\w* [CF]|[^\W\d]{6,})\b", " ".join(titles), re.I)
    said = {spellings.temperature_unit(word) for word in words} - {None}
    if len(said) == 1 and (unit := said.pop()):
        message = f"{column.name} is taken to be in {unit}, as the text above the table says"
        notes.add("temperature-unit", f"{message} (--temperature-unit).")
        return values, unit
    ovens = np.unique(values[aged & np.isfinite(values)])
    celsius = from_kelvin(to_kelvin(ovens, "°F"), "°C")
    converted = len(ovens) > 1 and _round(celsius) and not _round(ovens)
    if len(ovens) and (ovens.min() >= 250 or converted):
        raise QuestionError(
            f"{column.name} names no unit, and values such as {ovens.max():g} need not be in °C. "
            "Choose °C, °F or K (--temperature-unit).",
            "temperature_unit",
            TEMPERATURE_UNITS,
        )
    message = f"{column.name} names no unit, and is taken to be in °C"
    doubt = bool(celsius.max(initial=0) >= _MILDEST_OVEN)
    if doubt:
        message += (
            f". If its {ovens.max():g} is in °F, every life in use is wrong. Confirm or correct "
            "the unit on the Data page"
        )
    notes.add("temperature-unit", f"{message} (--temperature-unit).", doubt)
    return values, "°C"


def _round(temperatures: Floats) -> bool:
    """Whether each is a multiple of 5, as ovens are usually set."""
    return bool((np.abs(temperatures / 5 - np.round(temperatures / 5)) < 0.06).all())
