"""What the Data page shows of one revision of a study."""

from collections.abc import Iterator
from typing import Any

from dash import dcc, html
from dash.development.base_component import Component

from addt_core.data.steps import ReadResult
from addt_core.data.study import Study
from addt_core.data.tidy import FAULTY
from addt_core.errors import QuestionError, without_flags
from addt_core.present.raw_data import design_counts, raw_figure
from addt_core.present.sentences import study_sentence
from addt_core.service.changes import counted
from addt_core.service.records import Saved
from addt_core.service.workbench import is_example
from addt_core.web.context import workbench
from addt_core.web.data import grids as data_grids
from addt_core.web.data.controls import DETECT, Field, choice_buttons, control, fields_of
from addt_core.web.data.grids import ALL, SUSPECT, review_of, status_name
from addt_core.web.data.lists import changes_list, files_list, notes_list
from addt_core.web.data.ovens import ovens_card
from addt_core.web.live import Part, Reply, Updates
from addt_core.web.opened import reading_in
from addt_core.web.url_state import Query, link_to, one
from addt_core.web.widgets import action_button, attributes, message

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
        "data-files": files_list(saved),
        "data-sheets": _sheet_tabs(saved, result, sheets, sheet),
        "data-filters": [
            _tab(f"{status_name(name)} {len(rows):,}", {"shown": name}, name == shown)
            for name, rows in review.rows.items()
        ],
        "data-design": _design(result.study)
        if result.study
        else html.P(_NO_TABLE, className="soft"),
        "data-ovens": ovens_card(result, query, not _refusal(saved)),
        "data-notes": notes_list(result),
        "data-changes": changes_list(saved, result, not _refusal(saved)),
        "exhibit-raw-caption": caption,
        **{
            f"data-{t.lower()}": list(map(control, groups[t]))
            for t in ("Columns", "Units", "Layout")
        },
        "data-more": _more(result, groups["More"]),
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
    chosen = {name: value for name, value in reading_in(query).items() if name == "property"}
    result = workbench().reading(workbench().saved(one(query, "study"), **chosen))
    if result.table is None:
        return Reply([])
    figure, _ = raw_figure(result.table, result.study, review_of(result).suspect)
    return Reply([Part("exhibit-raw", None, lambda: [("exhibit-raw-plot", {"figure": figure})])])


def _more(result: ReadResult, fields: list[Field]) -> Component:
    """Folded away, unless one is in use or may be the remedy."""
    unstressed = result.study is not None and len(result.blocks) > 1 and not result.study.stresses
    needed = (
        result.study is None or unstressed or any(f.value and f.value != DETECT for f in fields)
    )
    return html.Details([html.Summary("More corrections"), *map(control, fields)], open=needed)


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
        said += _open_questions(result, study)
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
    history: list[Component] = []
    if saved.previous:
        undo = action_button("Undo", {"do": "undo"}, "link-button")
        history += [html.Span(f"Last change: {saved.last_change}. "), undo]
    if saved.following:
        redo = action_button("Redo", {"do": "redo"}, "link-button")
        history += [html.Span(f"{' · ' * bool(history)}Undone: {saved.next_change}. "), redo]
    said += [html.P(history, className="last")] * bool(history)
    return [html.Div(said, className="said"), *actions]


def _open_questions(result: ReadResult, study: Study) -> Iterator[Component]:
    """Those that need no answer before a fit."""
    for note in study.notes:
        if note.code == "read-differently":
            asked = result.unanswered
            buttons = choice_buttons(result, asked.keyword) if asked else []
            yield _question(note.message, buttons) if asked else message(note.message, "warning")
    if len(result.properties) > 1 and any(note.code == "first-property" for note in study.notes):
        yield _question(
            f"The file holds several properties, and {study.property_name} is shown. Choose one:",
            choice_buttons(result, "property"),
        )
    if study.time_unit is None:
        text = "The file names no unit of time, which years and a thermal index need. It is in:"
        yield _question(text, choice_buttons(result, "time_unit"))
    if any(note.doubt and note.code == "temperature-unit" for note in study.notes):
        text = "The file names no unit of temperature, and its values could be °F. They are in:"
        yield _question(text, choice_buttons(result, "temperature_unit"))
    if column := result.may_hold_out:
        text = f"Does “{column}” mark readings to check the fit against, instead of fitting them?"
        yield _question(text, choice_buttons(result, "held_out"))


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
