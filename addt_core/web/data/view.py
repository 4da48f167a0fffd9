"""What the Data page shows of one revision of a study."""

from collections.abc import Sequence
from typing import Any

from dash import dcc, html
from dash.development.base_component import Component

from addt_core.data.edits import Cell
from addt_core.data.steps import ReadResult
from addt_core.data.study import Study
from addt_core.data.text.cells import place_of
from addt_core.data.tidy import EXCLUDED, FAULTY, HELD_OUT, USED, TidyTable
from addt_core.errors import QuestionError, without_flags
from addt_core.present.raw_data import design_counts, raw_figure
from addt_core.present.sentences import study_sentence
from addt_core.service.changes import counted
from addt_core.service.store import Saved
from addt_core.service.workbench import is_example
from addt_core.web.context import workbench
from addt_core.web.data import grids as data_grids
from addt_core.web.data.controls import choice_buttons, control, fields_of, temperature_in_doubt
from addt_core.web.data.grids import ALL, SUSPECT, number, review_of, status_name
from addt_core.web.live import Part, Reply, Updates
from addt_core.web.studies.transfers import file_link
from addt_core.web.url_state import Query, link_to, one
from addt_core.web.widgets import action_button, attributes, message

_MOST_LISTED = 100
_NO_TABLE = "Nothing to show until the file can be read."


def page_view(
    saved: Saved, result: ReadResult, query: Query, sheet: int, shown: str
) -> tuple[Updates, dict[str, Any]]:
    """The components to set, and what the script needs for the grids and the controls."""
    review, tidy, groups = review_of(result), result.table, fields_of(result)
    shown = shown if shown in review.rows else ALL
    sheets = [index for index, grid in enumerate(result.grids) if grid.codes.size]
    if sheet not in sheets:
        used = result.roles.get("sheet") or ()
        sheet = next((index for index in sheets if result.grids[index].sheet in used), sheets[0])
    figure, caption = raw_figure(tidy, result.study, review.suspect) if tidy else (None, _NO_TABLE)
    children = {
        "data-heading": _heading(saved),
        "data-status": _status(saved, result, query),
        "data-files": _files(saved),
        "data-sheets": _sheet_tabs(saved, result, sheets, sheet),
        "data-filters": [
            _tab(f"{status_name(name)} {len(rows):,}", {"shown": name}, name == shown)
            for name, rows in review.rows.items()
        ],
        "data-design": _design(result.study)
        if result.study
        else html.P(_NO_TABLE, className="soft"),
        "data-notes": _notes(result),
        "data-changes": _changes(saved, result),
        "exhibit-raw-caption": caption,
        **{f"data-{title.lower()}": list(map(control, fields)) for title, fields in groups.items()},
    }
    updates: Updates = [(element, {"children": content}) for element, content in children.items()]
    updates.append(("exhibit-raw", {"className": "card exhibit" + " blank" * (figure is None)}))
    state = {
        "study": saved.id,
        "revision": saved.revision,
        "search": link_to("", query).partition("?")[2],
        "sheet": sheet,
        "shown": shown,
        "figure": figure,
        "values": {field.name: field.value for fields in groups.values() for field in fields},
        "columns": {
            "original": data_grids.original_columns(result, sheet, not _refusal(saved)),
            "tidy": data_grids.tidy_columns(tidy) if tidy else [],
        },
        "fault": int(review.rows[FAULTY][0]) if FAULTY in review.rows else None,
    }
    return updates, state


def plot_reply(query: Query, _resting: bool) -> Reply:
    """The plot alone, as a live page would give it. That is all that its downloads need."""
    result = workbench().reading(workbench().saved(one(query, "study")))
    if result.table is None:
        return Reply([])
    figure, _ = raw_figure(result.table, result.study, review_of(result).suspect)
    return Reply([Part("exhibit-raw", None, lambda: [("exhibit-raw-plot", {"figure": figure})])])


def selection_view(result: ReadResult, tidy: TidyTable, readings: Sequence[int]) -> Updates:
    """The bar of things to do with the selected readings."""
    statuses, repeated = set(tidy.status[list(readings)]), tidy.is_repeated
    text = f"{counted(len(readings), 'reading')} selected"
    if len(readings) == 1:
        index = readings[0]
        parts = [f"unit {tidy.unit_names[tidy.unit[index]]}"] if repeated else []
        pairs = zip(tidy.stresses, tidy.stress[index], strict=True)
        parts += [stress.describe(value) for stress, value in pairs if number(value)]
        for quantity, values in (
            (tidy.time_quantity, tidy.time),
            (tidy.response_quantity, tidy.response),
        ):
            parts += [quantity.with_unit(number(values[index]))] if number(values[index]) else []
        text = f"Row {tidy.source_row[index]}: {', '.join(parts)}"
    offered = [
        ("Exclude", "exclude", statuses != {EXCLUDED}),
        ("Exclude whole unit", "exclude-units", repeated and statuses != {EXCLUDED}),
        ("Hold out", "hold-out", USED in statuses),
        ("Restore", "restore", statuses & {EXCLUDED, HELD_OUT}),
    ]
    buttons = [
        action_button(
            label,
            {"do": verb, "text_from": "reason"},
            "button small" + " quiet" * (verb != "exclude"),
        )
        for label, verb, applies in offered
        if applies
    ]
    return [("selection-text", {"children": text}), ("selection-actions", {"children": buttons})]


def place_in_grids(result: ReadResult, tidy: TidyTable, index: int, shown: str) -> dict[str, Any]:
    """Where a reading is in the file, and in the tidy grid if its filter shows it."""
    sheet, row, column = place_of(int(tidy.address[index]))
    rows = review_of(result).rows.get(shown)
    position = None if rows is None or index not in rows else int(rows.searchsorted(index))
    return {"sheet": sheet, "row": row, "column": column, "position": position}


def _refusal(saved: Saved) -> str:
    return workbench().store.refusal(saved.id)


def _heading(saved: Saved) -> list[Component]:
    kept = "Every change is saved at once. The original file is never altered."
    if is_example(saved.id):
        kept = "This is an example. Your first change makes your own copy of it."
    return [html.H1(saved.manifest.name), html.P(_refusal(saved) or kept, className="caption")]


def _status(saved: Saved, result: ReadResult, query: Query) -> list[Component]:
    study, error = result.study, result.error
    said: list[Component] = []
    actions: list[Component] = []
    if study is not None:
        said.append(html.P(study_sentence(study), className="headline"))
        actions.append(dcc.Link("Fit these readings", link_to("/fit", query), className="button"))
        if study.time_unit is None:
            text = "The file names no unit of time, which years and a thermal index need. It is in:"
            said.append(_question(text, choice_buttons(result, "time_unit")))
        if temperature_in_doubt(study):
            text = "The file names no unit of temperature, and its values could be °C or °F."
            said.append(
                _question(f"{text} They are in:", choice_buttons(result, "temperature_unit"))
            )
        if SUSPECT in (rows := review_of(result).rows):
            count = len(rows[SUSPECT])
            text = f"{counted(count, 'reading')} {'stands' if count == 1 else 'stand'} far from "
            text += (
                "comparable ones, and may be in error. Nothing is removed unless you exclude it."
            )
            show = action_button("Show", {"do": "view", "shown": SUSPECT}, "link-button")
            said.append(html.Div([message(text, "warning"), show], className="pointer"))
    elif isinstance(error, QuestionError):
        said.append(html.P("A question about this file", className="headline"))
        said.append(_question(str(error), choice_buttons(result, error.keyword)))
    else:
        said += [html.P("This file needs a correction", className="headline"), message(str(error))]
    if saved.previous:
        undo = action_button("Undo", {"do": "undo"}, "link-button")
        said.append(
            html.P([html.Span(f"Last change: {saved.last_change}. "), undo], className="last")
        )
    return [html.Div(said, className="said"), *actions]


def _question(text: str, buttons: list[Component]) -> Component:
    return html.Div(
        [html.P(without_flags(text)), html.Div(buttons, className="tags")], className="question"
    )


def _tab(label: str, view: dict[str, Any], current: bool) -> Component:
    pressed = attributes(aria_pressed=str(current).lower())
    return action_button(label, {"do": "view"} | view, "pill", **pressed)


def _sheet_tabs(saved: Saved, result: ReadResult, sheets: list[int], current: int) -> list[Any]:
    originals, tabs = saved.manifest.originals, []
    for index in sheets if len(sheets) > 1 else ():
        grid = result.grids[index]
        names = [originals[grid.source].name if len(originals) > 1 else "", grid.sheet]
        tabs.append(_tab(": ".join(filter(None, names)), {"sheet": index}, index == current))
    hint = "" if _refusal(saved) else "Double-click a cell to correct it"
    if result.grids[current].shape[1] > data_grids.MOST_COLUMNS:
        hint = f"The first {data_grids.MOST_COLUMNS:,} columns are shown"
    return [*tabs, html.Span(hint, className="caption")]


def _files(saved: Saved) -> list[Component]:
    rows: list[Component] = []
    for index, original in enumerate(saved.manifest.originals):
        address = file_link("original", study=saved.id, index=str(index))
        row = [html.A(original.name, href=address, title=f"SHA-256 {original.sha256}")]
        remove = action_button("Remove", {"do": "remove-file", "position": index}, "link-button")
        rows.append(html.P([*row, remove] if index else row, className="listed"))
    whole = html.A("Download the study (.addt)", href=file_link("study", study=saved.id))
    return [*rows, html.P(whole, className="listed")]


def _design(study: Study) -> list[Component]:
    design = design_counts(study)

    def choose(label: str, row: int, column: int = -1) -> Component:
        return action_button(label, {"do": "select-design", "row": row, "column": column}, "count")

    head = [study.time_quantity.title, *design.times, "All"]
    rows = [
        html.Tr(
            [
                html.Td(name),
                *(
                    html.Td(choose(f"{n:,}", row, column) if n else "")
                    for column, n in enumerate(counts)
                ),
                html.Td(choose(f"{sum(counts):,}", row)),
            ]
        )
        for row, (name, counts) in enumerate(
            zip(design.conditions, design.counts.tolist(), strict=True)
        )
    ]
    table = html.Table([html.Thead(html.Tr([html.Th(text) for text in head])), html.Tbody(rows)])
    caption = "The readings in use, by stress and time. Click a count to select its readings."
    return [html.Div(table, className="table"), html.P(caption, className="caption")]


def _notes(result: ReadResult) -> list[Component]:
    """The user's own changes come last, so that many of them cannot crowd out a guess."""
    notes = sorted(result.notes, key=lambda note: note.code in ("excluded", "corrected"))
    listed = [
        message(note.message, "warning" if note.doubt else "note") for note in notes[:_MOST_LISTED]
    ]
    return _bounded(listed, len(notes), "Nothing was guessed, merged or dropped.")


def _changes(saved: Saved, result: ReadResult) -> list[Component]:
    edits, originals, tidy = result.edits, saved.manifest.originals, result.table

    def where(cell: Cell) -> str:
        named = len(originals) > 1 and 0 <= cell.source < len(originals)
        places = [
            cell.sheet if len(result.sheets) > 1 else "",
            originals[cell.source].name if named else "",
        ]
        return " of ".join([f"Row {cell.row}, column {cell.column}", *filter(None, places)])

    entries = []
    if edits.held_out:
        entries.append((f"{counted(len(edits.held_out), 'reading')} held out.", "held_out", 0))
    for position, fix in enumerate(edits.corrections[:_MOST_LISTED]):
        text = f"{where(fix.cell)}: “{result.original(fix.cell)[:100]}” corrected to “{fix.text}”."
        entries.append((text, "corrections", position))
    for position, out in enumerate(edits.exclusions[:_MOST_LISTED]):
        index, what = tidy.index(out.cell) if tidy else None, "excluded"
        if tidy and index is None:
            what = "excluded, but not a reading as the file is now read"
        elif tidy and index is not None and out.whole_unit:
            what = f"unit {tidy.unit_names[tidy.unit[index]]} excluded"
        entries.append((f"{where(out.cell)}: {what}. Reason: {out.reason}", "exclusions", position))
    if chosen := saved.manifest.options.to_dict():
        names = ", ".join(name.replace("_", " ") for name in chosen)
        entries.insert(0, (f"Chosen instead of detected: {names}.", "options", 0))
    rows: list[Component] = []
    for text, kind, position in entries:
        back = action_button(
            "Take back", {"do": "withdraw", "name": kind, "position": position}, "link-button"
        )
        rows.append(html.P([html.Span(text), back], className="listed"))
    total = bool(chosen) + bool(edits.held_out) + len(edits.corrections) + len(edits.exclusions)
    how = " Select readings in the table or the plot to exclude them or hold them out."
    return _bounded(rows, total, "None." + how * (not _refusal(saved)))


def _bounded(rows: Sequence[Component], total: int, nothing: str) -> list[Component]:
    rest = f"And {total - len(rows):,} more, which the command's JSON lists." if rows else nothing
    return [*rows, html.P(rest, className="soft")] if total > len(rows) or not rows else [*rows]
