"""The Data page's controls for the reading options, and the answers that their values stand for."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import dash_mantine_components as dmc
from dash import html
from dash.development.base_component import Component

from addt_core.data.files.delimited import CODE_PAGES, is_code_page
from addt_core.data.options import ALL, ENDING, NO, NONE, READINGS, STARTING, TIME_ZERO, TIMES, YES
from addt_core.data.properties import Properties
from addt_core.data.quantities import RELATIONS
from addt_core.data.steps import ReadResult
from addt_core.data.units import TEMPERATURE_UNITS, TIME_UNITS
from addt_core.errors import OptionError, QuestionError
from addt_core.web.widgets import action_button, attributes

DETECT = "\n"  # no heading is a bare line end

_LAYOUTS = {
    "tidy": "A row for each reading",
    "column-per-unit": "A column for each unit",
    "row-per-unit": "A row for each unit",
    "replicates": "A specimen in each cell",
}
_SCRIPTS = CODE_PAGES | {
    "big5": "Traditional Chinese", "cp949": "Korean", "cp850": "DOS", "mac-roman": "Old Macintosh",
    "utf-8": "Unicode",
}  # fmt: skip
_WORDS: dict[str, dict[str, str]] = {
    "layout": _LAYOUTS,
    "decimal": {".": "Point, as in 12.5", ",": "Comma, as in 12,5"},
    "date_order": {"dmy": "Day first", "mdy": "Month first", "ymd": "Year first"},
    "time_unit": {key: unit.plural.capitalize() for key, unit in TIME_UNITS.items()},
    "temperature_unit": {unit: unit for unit in TEMPERATURE_UNITS},
    "start_date": {"each-unit": "At each unit's first reading"},
    "cells_hold": {READINGS: "Readings", TIMES: "Times to each level"},
    "encoding": {name: f"{script} ({name})" for name, script in _SCRIPTS.items()},
    "detection_limit": {NONE: "They were not measured"},
    "quantitation_limit": {NONE: "They were not measured"},
    "step_stress": {YES: "Yes, in turn", NO: "No, each had its own"},
    "log_rows": {STARTING: "Holds from its time", ENDING: "Holds up to its time"},
}
_HELP = {
    "property": "Which to analyse, of the properties that the file holds.",
    "log_rows": "Whether a row of the log holds until the next, or since the one before.",
    "step_stress": "Whether the same specimens went through the stresses in turn.",
    "response_name": "What to call the measured property in sentences, plots and reports.",
    "response_unit": "The unit that its readings are in. They are not converted.",
    "ignore": "Columns of the file that hold no readings.",
    "ignore_row": "Rows of the file that hold no readings, as 12, 20-24 or Sheet:12.",
    "block": "What this sheet or block was aged at, as 85 °C, 60% RH; or unaged, or none.",
    "cells_hold": "Whether the cells are readings, or the times taken to reach each level.",
    "detection_limit": "The number that a result such as ND is below.",
    "quantitation_limit": "The number that a result such as <LOQ is below.",
    "encoding": "The script of the file's text. Choose another if its headings are garbled.",
    "group": "The material or lot to analyse.",
    "time": "The column of ageing times, or of dates.",
    "response": "The column of the property that degrades.",
    "stress": "The columns of what speeds the ageing, such as temperature and humidity.",
    "relation": "How the rate follows this stress: Arrhenius for heat, logit for humidity.",
    "unit": "The column that names a unit read several times. None for a destructive test.",
    "censor": "The column that marks readings which are only a bound on the true value.",
    "censor_mark": "The value in that column that marks a censored reading.",
    "held_out": "The column that marks readings to check against, and not to fit.",
    "held_out_mark": "The value in that column that marks a held-out reading.",
    "group_column": "The column that tells materials or lots apart.",
    "time_unit": "The unit that the file's times are in. The numbers are not converted.",
    "temperature_unit": "The unit that the file's temperatures are in. They are not converted.",
    "relative_to": "Fit the readings as they are, or as a percentage of their start.",
    "stated_start": "Expresses every reading as a percentage of this number.",
    "sheet": "The sheets of the workbook to read.",
    "layout": "How the readings are arranged in the file.",
    "header_row": "The row of the headings, counted from 1, or 0 if there is none.",
    "decimal": "The decimal mark in the file's numbers.",
    "date_order": "How the file's dates are written, if it has any.",
    "start_date": "When ageing began, if the file gives dates instead of times.",
}
_MOST_CHOICES = 24


@dataclass(frozen=True)
class Field:
    """A text box unless it has `choices`. It takes several of them when `value` is a list."""

    name: str
    label: str
    value: str | list[str] | None
    choices: Mapping[str, str] | None = None
    detected: bool = False
    hint: str = ""


def fields_of(result: ReadResult) -> dict[str, list[Field]]:
    """The controls that apply, under their headings."""
    columns = {name: name for name in result.columns}
    optional = {NONE: "None"} | columns
    roles = [
        _select(result, "time", "Time", columns),
        _select(result, "response", "Response", columns),
        *_stress_fields(result),
        _select(result, "unit", "Unit name", optional),
        *_marking(result, "censor", "Censored", optional),
        *_marking(result, "held_out", "Held out", optional),
        _select(result, "group_column", "Material or lot", optional),
    ]
    if len(result.groups) > 1 or result.options.group:
        groups = {name: name for name in result.groups} | {ALL: "All, as lots"}
        roles.insert(0, _select(result, "group", "Group", groups))
    if len(result.properties) > 1:
        held, detected = {name: name for name in result.properties}, not result.options.property
        roles.insert(0, Field("property", "Property", result.property_name or None, held, detected))
    if result.options.step_stress:
        roles.append(_select(result, "step_stress", "Step stress"))
    if result.options.history:
        rows = result.options.log_rows
        roles.append(
            Field("log_rows", "A log's row", rows or STARTING, _WORDS["log_rows"], not rows)
        )
    relative = result.options.relative_to or ""
    scales = {DETECT: "As measured", TIME_ZERO: "% of the time-zero reading"}
    if relative not in ("", TIME_ZERO):
        scales[relative] = f"% of {relative}"
    unstressed = result.table is not None and not result.table.stresses
    units = [
        _select(result, "time_unit", "Time in"),
        *([] if unstressed else [_select(result, "temperature_unit", "Temperature in")]),
        Field("relative_to", "Readings", relative or DETECT, scales),
        Field(
            "stated_start",
            "Or as % of",
            "" if relative == TIME_ZERO else relative,
            hint="A stated start",
        ),
    ]
    header, found = result.options.header_row, result.roles.get("header_row")
    layout = [
        _select(result, "layout", "Layout"),
        Field(
            "header_row",
            "Heading row",
            "" if header is None else str(header),
            hint="0 if there is none" if found is None else f"{found or 'None'} (detected)",
        ),
        _select(result, "decimal", "Decimal mark"),
        _select(result, "date_order", "Dates"),
        Field("start_date", "Ageing began", result.options.start_date or "", hint="As 2024-03-01"),
    ]
    if len(result.sheets) > 1 or result.options.sheet:
        sheets = list(dict.fromkeys(result.options.sheet or result.roles.get("sheet") or ()))
        choices = {name: name for name in result.sheets} | {ALL: "All sheets"}
        layout.insert(0, Field("sheet", "Sheets", sheets, choices, not result.options.sheet))
    if result.options.encoding or any(is_code_page(grid.encoding) for grid in result.grids):
        used = next((grid.encoding for grid in result.grids if is_code_page(grid.encoding)), None)
        field = _select(result, "encoding", "Code page")
        layout.append(
            field if result.options.encoding else replace(field, value=used, detected=True)
        )
    if result.options.cells_hold or any(note.code == "times-to-level" for note in result.notes):
        layout.append(_select(result, "cells_hold", "Cells hold"))
    return {"Columns": roles, "Units": units, "Layout": layout, "More": _further_fields(result)}


def _further_fields(result: ReadResult) -> list[Field]:
    """What the user can say that the file does not."""
    options, quantity = result.options, result.table and result.table.response_quantity
    name, unit = (
        _own(result, entries) for entries in (options.response_name, options.response_unit)
    )
    fields = [
        Field("response_name", "Property name", name, hint=quantity.label if quantity else ""),
        Field("response_unit", "Property unit", unit, hint=(quantity and quantity.unit) or "None"),
        Field(
            "ignore",
            "Ignore columns",
            list(options.ignore or ()),
            {h: h for h in result.headings[:1000]},
        ),
        Field(
            "ignore_row", "Ignore rows", ", ".join(options.ignore_row or ()), hint="As 12, 20-24"
        ),
    ]
    said = " ".join(note.message for note in result.notes if note.code == "below-limit")
    for keyword in ("detection_limit", "quantitation_limit"):
        asked = getattr(result.error, "keyword", "") == keyword or keyword.replace("_", "-") in said
        if (given := getattr(options, keyword)) or asked:
            fields.append(
                Field(keyword, keyword.replace("_", " ").capitalize(), given or "", hint="A number")
            )
    stated = _block_stresses(result)
    for block in list({**result.blocks, **stated})[: _MOST_CHOICES * 4]:
        label = "Aged at" if block == "table" else f"{block[:1].upper()}{block[1:]} aged at"
        hint = result.blocks.get(block) or "As 85 °C"
        fields.append(Field(f"block:{block}", label, stated.get(block, ""), hint=hint))
    return fields


def _own(result: ReadResult, entries: Sequence[str] | None) -> str:
    """What the entries say of the property that is shown."""
    return Properties(result.options, result.properties, result.property_name).stated(entries)


def _block_stresses(result: ReadResult) -> dict[str, str]:
    entries = (entry.rpartition("=") for entry in result.options.block_stress or ())
    return {block or "table": text for block, _, text in entries}


def control(field: Field) -> Component:
    given: dict[str, Any] = {"id": {"reading": field.name}, "value": field.value, "size": "xs"}
    given |= attributes(aria_label=field.label)
    if field.choices is None:
        box = dmc.TextInput(placeholder=field.hint, debounce=True, **given)
    else:
        values = field.value if isinstance(field.value, list) else [field.value]
        choices = dict(field.choices) | {v: v for v in values if v and v not in field.choices}
        given["data"] = [{"value": value, "label": label} for value, label in choices.items()]
        given["comboboxProps"] = {"width": 250, "position": "bottom-end", "shadow": "md"}
        if isinstance(field.value, list):
            box = dmc.MultiSelect(placeholder="" if field.value else "None", **given)
        else:
            box = dmc.Select(allowDeselect=False, placeholder="Not known", **given)
    look = "field detected" if field.detected or field.value == DETECT else "field"
    about = html.P(_HELP[field.name.partition(":")[0]], className="help")
    return html.Div([html.Span(field.label), box, about], className=look)


def answers_for(result: ReadResult, name: str, value: Any) -> tuple[dict[str, Any], str]:
    """The options that a control's new value stands for, and that change in words."""
    fields = {field.name: field for group in fields_of(result).values() for field in group}
    if (field := fields.get(name)) is None or isinstance(value, list) != isinstance(
        field.value, list
    ):
        raise OptionError("There is no such setting for this study. Reload the page.")
    choices, values = field.choices or {}, value if isinstance(value, list) else [value]
    said = ", ".join(choices.get(each, each) for each in values) or "nothing"
    what = f"Set “{field.label}” to {said}"
    value = None if value in (DETECT, "") else value
    stresses = _stresses(result)
    if name == "stress":
        return {name: [_joined(column, stresses.get(column)) for column in values] or [NONE]}, what
    if name in ("property", "response"):  # each would override the other
        chooses = name == "property" or any(
            column.startswith(result.options.property or "\n") for column in result.columns
        )
        return ({"property": None, "response": None} if chooses else {}) | {name: value}, what
    if name in ("response_name", "response_unit"):
        prefix = f"{result.property_name}=" * (len(result.properties) > 1)
        others = [each for each in getattr(result.options, name) or () if not _own(result, [each])]
        return {name: [*others, *([prefix + value] if value else [])]}, what
    if name == "ignore_row":
        return {name: re.findall(r"[^,;\s][^,;]*", value or "")}, what
    if name.startswith("block:"):
        blocks = _block_stresses(result) | {name.removeprefix("block:"): value}
        return {"block_stress": [f"{block}={text}" for block, text in blocks.items() if text]}, what
    if name.startswith("relation:"):
        stresses[name.removeprefix("relation:")] = value
        return {"stress": [_joined(*stress) for stress in stresses.items()]}, what
    if name.endswith("_mark"):
        role = name.removesuffix("_mark")
        return {role: _joined(str(fields[role].value), value)}, what
    return {"relative_to" if name == "stated_start" else name: value or None}, what


def choice_buttons(result: ReadResult, keyword: str) -> list[Component]:
    """A button for each answer to the reader's question, or to one that it left open."""
    offered = list(answer_choices(result, keyword).items())[:_MOST_CHOICES]
    return [
        action_button(
            label, {"do": "answer", "name": keyword, "value": label}, "button quiet small"
        )
        for label, _ in offered
    ]


def answer_choices(result: ReadResult, keyword: str) -> dict[str, Any]:
    """Each answer in words, with the value that it gives the option."""
    error = result.error or result.unanswered
    if not isinstance(error, QuestionError) or error.keyword != keyword:
        if keyword == "property":
            return {name: name for name in result.properties}
        if keyword == "held_out" and result.may_hold_out:
            return {"Hold them out": result.may_hold_out, "Fit them all": NONE}
        units = _WORDS[keyword] if keyword in ("time_unit", "temperature_unit") else {}
        return {label: unit for unit, label in units.items()}
    words = {NONE: "None", ALL: "All together"} | _WORDS.get(keyword, {})
    if keyword == "confirm":
        return {"It is right as it is": [*(result.options.confirm or ()), *error.choices]}
    if keyword == "stress":
        # A doubtful column is offered with each relation, and the stresses already found without.
        doubtful = [c for c in error.choices if c.rpartition(":")[2] in RELATIONS]
        known = [c for c in error.choices if c not in doubtful and c != NONE]
        if doubtful:
            answers = {
                "{0} is a stress: {2}".format(*c.rpartition(":")): [*known, c] for c in doubtful
            }
            return answers | {"It is not a stress": known or [NONE]}
    if keyword == "censor":
        words |= {
            c: "Censored where {0} is {2}".format(*c.rpartition(":"))
            for c in error.choices
            if ":" in c
        }
    return {words.get(choice, choice): choice for choice in error.choices}


def _select(
    result: ReadResult, name: str, label: str, choices: Mapping[str, str] | None = None
) -> Field:
    choices = dict(_WORDS[name] if choices is None else choices)
    if given := getattr(result.options, name):
        return Field(name, label, given, {DETECT: "Detect"} | choices)
    if name not in result.roles:  # the reader decides these column by column
        return Field(name, label, DETECT, {DETECT: "Detect"} | choices)
    absent = NONE if NONE in choices and result.table is not None else None
    return Field(name, label, result.roles[name] or absent, choices, detected=True)


def _marking(result: ReadResult, name: str, label: str, choices: Mapping[str, str]) -> list[Field]:
    """A column that marks some readings, and the value that it marks them with."""
    field = _select(result, name, label, choices)
    if field.value in (None, NONE):
        return [field]
    column, mark = _split(result, str(field.value))
    return [
        Field(name, label, column, field.choices, field.detected),
        Field(f"{name}_mark", f"{label} when", mark or "", hint="Detect"),
    ]


def _stress_fields(result: ReadResult) -> list[Field]:
    stresses, columns = (
        _stresses(result),
        {name: name for name in (*result.columns, *result.logged)},
    )
    found = dict(zip(result.roles["stress"], result.roles["relations"], strict=False))
    fields = [Field("stress", "Stresses", list(stresses), columns, not result.options.stress)]
    relations: dict[str, str] = {relation: relation.capitalize() for relation in RELATIONS}
    for column, relation in stresses.items():
        label = "Relation" if len(stresses) == 1 else f"Relation of {column}"
        shown = relation or found.get(column)
        fields.append(Field(f"relation:{column}", label, shown, relations, not relation))
    return fields


def _stresses(result: ReadResult) -> dict[str, str | None]:
    """Each stress column, with its relation if one was stated."""
    given = result.options.stress or result.roles["stress"]
    return dict(_split(result, each) for each in given if each != NONE)


def _split(result: ReadResult, option: str) -> tuple[str, str | None]:
    column, _, suffix = option.rpartition(":")
    return (option, None) if option in result.columns or not column else (column, suffix)


def _joined(column: str, suffix: str | None) -> str:
    return f"{column}:{suffix}" if suffix else column
