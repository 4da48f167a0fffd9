"""The answers that a user can give about a file. Each is a keyword of `read` and a flag."""

import codecs
import difflib
import math
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from addt_core.data.quantities import RELATIONS
from addt_core.data.text import spellings
from addt_core.data.units import TEMPERATURE_UNITS, TIME_UNITS
from addt_core.errors import OptionError

NONE = "none"  # as a column: the file has no such column, so do not look for one
ALL = "all"  # as a sheet or a group: take them together
TIME_ZERO = "time-zero"
EACH_UNIT = "each-unit"
YES, NO = "yes", "no"
READINGS, TIMES = "readings", "times"
ONE_PROPERTY, INDEPENDENT, STRESSES = MATTERS = ("one-property", "specimens", "stresses")
OF_ONE_FILE = ("history", "ignore_row")  # true of one test, and so never lent to a second file
LONGEST_VALUE, MOST_VALUES = 5000, 1000
STARTING, ENDING = LOG_ROWS = ("starting", "ending")

TIDY, COLUMN_PER_UNIT, ROW_PER_UNIT, REPLICATES = LAYOUTS = (
    "tidy",
    "column-per-unit",
    "row-per-unit",
    "replicates",
)


@dataclass(frozen=True)
class ReadOption:
    """`choices` are the proper spellings. Others are understood, so a parser must not insist."""

    name: str
    help: str
    metavar: str = "COL"
    choices: tuple[str, ...] = ()
    repeatable: bool = False

    @property
    def flag(self) -> str:
        return "--" + self.name.replace("_", "-")


READ_OPTIONS = (
    ReadOption("time", "The column of ageing time or dates, by heading or number"),
    ReadOption("response", "The column of the measured property"),
    ReadOption("unit", "The column that names a unit read several times, or none"),
    ReadOption("censor", "The column that marks censored readings, or none; COL:0 if 0 marks them"),
    ReadOption("held_out", "The column that marks readings to check against and not to fit"),
    ReadOption(
        "stress",
        f"An accelerating variable and its relation ({', '.join(RELATIONS)}), or none",
        "COL[:RELATION]",
        repeatable=True,
    ),
    ReadOption("sheet", "The sheet to read, or all", "NAME", repeatable=True),
    ReadOption("header_row", "The row of the headings, counted from 1; 0 if there is none", "ROW"),
    ReadOption("layout", "How the readings are arranged", "LAYOUT", LAYOUTS),
    ReadOption("decimal", "The decimal mark", "MARK", (".", ",")),
    ReadOption("time_unit", "Declares the unit of the times", "UNIT", tuple(TIME_UNITS)),
    ReadOption("temperature_unit", "Declares the unit of temperature", "UNIT", TEMPERATURE_UNITS),
    ReadOption("group", "The material or lot to analyse, or all to take them as lots", "NAME"),
    ReadOption("group_column", "The column of materials or lots, or none"),
    ReadOption("date_order", "How dates are written", "ORDER", ("dmy", "mdy", "ymd")),
    ReadOption("start_date", f"When ageing began: a date as 2024-03-01, or {EACH_UNIT}", "DATE"),
    ReadOption(
        "relative_to",
        f"Expresses readings as a percentage of each unit's {TIME_ZERO} reading, or of a number",
        "START",
    ),
    ReadOption("property", "Which to read, of the properties that the file holds", "NAME"),
    ReadOption(
        "step_stress",
        "Whether the same specimens went through the stresses in turn",
        "ANSWER",
        (YES, NO),
    ),
    ReadOption("history", "A log of the stress that was really applied, by unit or oven", "FILE"),
    ReadOption(
        "log_rows",
        "Whether a row of a log holds from its time until the next, or up to its time",
        "HOW",
        LOG_ROWS,
    ),
    ReadOption("encoding", "The code page of a text file, such as cp1250 or gbk", "NAME"),
    ReadOption("ignore", "A column that is no reading", repeatable=True),
    ReadOption(
        "ignore_row", "Rows that hold no readings, as 12 or 12-15", "[SHEET:]ROWS", repeatable=True
    ),
    ReadOption(
        "block_stress",
        "The stresses of a sheet or block, as Oven A=85 °C, 60% RH",
        "BLOCK=STRESSES",
        repeatable=True,
    ),
    ReadOption(
        "response_name", "What to call the measured property", "[PROPERTY=]NAME", repeatable=True
    ),
    ReadOption(
        "response_unit",
        "Declares the unit of the measured property",
        "[PROPERTY=]UNIT",
        repeatable=True,
    ),
    ReadOption(
        "cells_hold",
        "Whether a wide table holds readings, or the times to reach each level",
        "WHAT",
        (READINGS, TIMES),
    ),
    ReadOption("detection_limit", "The positive number that ND is below, or none", "VALUE"),
    ReadOption("quantitation_limit", "The positive number that <LOQ is below, or none", "VALUE"),
    ReadOption(
        "confirm",
        f"What is right, though it looks wrong: {', '.join(MATTERS)}, or a file as file-2",
        "MATTER",
        repeatable=True,
    ),
)


@dataclass(frozen=True)
class ReadOptions:
    """None leaves a matter to be detected. Values are checked and put in their proper spelling."""

    time: str | None = None
    response: str | None = None
    unit: str | None = None
    censor: str | None = None
    held_out: str | None = None
    stress: tuple[str, ...] | None = None
    sheet: tuple[str, ...] | None = None
    header_row: int | None = None
    layout: str | None = None
    decimal: str | None = None
    time_unit: str | None = None
    temperature_unit: str | None = None
    group: str | None = None
    group_column: str | None = None
    date_order: str | None = None
    start_date: str | None = None
    relative_to: str | None = None
    property: str | None = None
    step_stress: str | None = None
    history: str | None = None  # the name of that one of the study's files
    log_rows: str | None = None
    encoding: str | None = None
    ignore: tuple[str, ...] | None = None
    ignore_row: tuple[str, ...] | None = None
    block_stress: tuple[str, ...] | None = None
    response_name: tuple[str, ...] | None = None
    response_unit: tuple[str, ...] | None = None
    cells_hold: str | None = None
    detection_limit: str | None = None
    quantitation_limit: str | None = None
    confirm: tuple[str, ...] | None = None

    def __post_init__(self) -> None:
        for option in READ_OPTIONS:
            if (value := getattr(self, option.name)) is not None:
                object.__setattr__(self, option.name, _settled(option, value))

    def history_among(self, names: Sequence[str]) -> int | None:
        """Which of a study's files is its history. The first never is."""
        return names.index(self.history, 1) if self.history in names[1:] else None

    def to_dict(self) -> dict[str, Any]:
        """The options that are set, as plain JSON."""
        return {
            name: list(value) if isinstance(value, tuple) else value
            for name, value in vars(self).items()
            if value is not None
        }

    @classmethod
    def from_dict(cls, given: Mapping[str, Any]) -> "ReadOptions":
        names = [option.name for option in READ_OPTIONS]
        for name in given:
            if name not in names:
                close = difflib.get_close_matches(str(name), names, 1)
                hint = f"Did you mean {close[0]}?" if close else f"Use {', '.join(names)}."
                raise OptionError(f"There is no reading option called {name!r}. {hint}")
        return cls(**given)


def _row_number(text: str) -> int | None:
    if text.lower() == NONE:
        return 0
    return int(text) if text.isdecimal() and len(text) < 10 else None


def _start(text: str) -> str | None:
    if text.lower().replace("_", "-").replace(" ", "-") == TIME_ZERO:
        return TIME_ZERO
    try:
        return text if 0 < abs(float(text)) < math.inf else None
    except ValueError:
        return None


def _limit(text: str) -> str | None:
    if text.lower() == NONE:
        return NONE
    number = _start(text.replace(",", "."))
    return number if number and number != TIME_ZERO and float(number) > 0 else None


def _codec(text: str) -> str | None:
    try:
        name = codecs.lookup(text).name
        b"time".decode(name, errors="replace")
    except (LookupError, ValueError):
        return None
    return None if "escape" in name or name == "punycode" else name


def row_range(text: str) -> tuple[str, int, int]:
    """The sheet, if any, and the first and last rows of "Oven A:12-15". Zeros if it is not so."""
    found = re.fullmatch(r"(?:(.*):)? ?([0-9]{1,8})(?: ?- ?([0-9]{1,8}))?", text)
    return (found[1] or "", int(found[2]), int(found[3] or found[2])) if found else ("", 0, 0)


def file_matter(source: int) -> str:
    """What confirms that an appended source, counted from 0, is of the same test."""
    return f"file-{source + 1}"


_MATTER = "|".join([*MATTERS, "file-[0-9]{1,4}"])
_MARKS = {"point": ".", "dot": ".", "period": ".", "comma": ","}
_LAYOUTS = {"long": TIDY, "columns": COLUMN_PER_UNIT, "rows": ROW_PER_UNIT}
_ORDERS = {"day-first": "dmy", "month-first": "mdy", "year-first": "ymd"}
_SPELLERS: dict[str, Callable[[str], object]] = {
    "header_row": _row_number,
    "relative_to": _start,
    "time_unit": spellings.time_unit,
    "temperature_unit": spellings.temperature_unit,
    "decimal": lambda text: _MARKS.get(text.lower(), text),
    "layout": lambda text: _LAYOUTS.get(text.lower(), text.lower().replace("_", "-")),
    "step_stress": str.lower,
    "log_rows": str.lower,
    "cells_hold": str.lower,
    "confirm": lambda text: text.lower() if re.fullmatch(_MATTER, text.lower()) else None,
    "encoding": _codec,
    "ignore_row": lambda text: text if 0 < row_range(text)[1] <= row_range(text)[2] else None,
    "response_name": lambda text: text if len(text) <= 200 else None,
    "response_unit": lambda text: text if len(text) <= 200 else None,
    "detection_limit": _limit,
    "quantitation_limit": _limit,
    "date_order": lambda text: _ORDERS.get(text.lower(), text.lower()),
}


def _settled(option: ReadOption, value: object) -> object:
    if not option.repeatable:
        return _spelt(option, value)
    values = value if isinstance(value, list | tuple) else [value]
    if len(values) > MOST_VALUES:
        raise OptionError(f"Give no more than {MOST_VALUES:,} of these ({option.flag}).")
    nothing = (NONE,) if option.name in ("stress", "sheet") else None
    return tuple(_spelt(option, each) for each in values) or nothing


def _spelt(option: ReadOption, value: object) -> object:
    if isinstance(value, bool) and YES in option.choices:
        return YES if value else NO
    text = NONE if value is False else str(value).strip()
    single = value is not True and not isinstance(value, list | tuple | dict | set)
    spelt = (
        _SPELLERS.get(option.name, str)(text) if single and 0 < len(text) <= LONGEST_VALUE else None
    )
    if spelt is None or (option.choices and spelt not in option.choices):
        listed = ", ".join(repr(choice) for choice in option.choices)
        remedy = (
            f"Choose one of {listed}"
            if listed
            else f"Give: {option.help[0].lower()}{option.help[1:]}"
        )
        name = option.name.replace("_", " ")
        raise OptionError(f"{value!r:.100} cannot be used as the {name}. {remedy} ({option.flag}).")
    return spelt
