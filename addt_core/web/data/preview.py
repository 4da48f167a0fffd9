"""What the Data page shows of a read-out before it is appended."""

from collections import Counter

from dash import html
from dash.development.base_component import Component

from addt_core.data.quantities import Stress
from addt_core.data.tidy import Revision, TidyTable
from addt_core.service.appending import Preview
from addt_core.service.changes import counted
from addt_core.web.data.grids import number
from addt_core.web.widgets import action_button, message

_MOST_ROWS = 100


def preview_view(name: str, preview: Preview) -> list[Component]:
    tidy, revised = preview.table, [each for each in preview.changed if not each.correction_stands]
    repeated = len(preview.repeated) + len(preview.changed) - len(revised)
    said: list[Component] = [html.H2(f"Append {name}?", id="preview-title")]
    if preview.doubt:
        said.append(message(preview.doubt, "warning"))
    if tidy is not None:
        counts = f"{counted(len(preview.added), 'reading')} added, {repeated:,} repeated and kept "
        said.append(html.P(f"{counts}once, {len(revised):,} changed.", className="headline"))
        lines = [html.Li(_change(tidy, each)) for each in preview.changed[:_MOST_ROWS]]
        details = [html.Ul(lines)] * bool(lines) + [_added(tidy, preview)] * bool(preview.added)
        said.append(html.Div(details, className="preview-details", tabIndex=0))
    if preview.trouble:
        said.append(
            message(f"The study will then need your attention. {preview.trouble}", "warning")
        )
    label = "It is the same test: append it" if preview.doubt else "Append"
    look = "button small" + " quiet" * bool(preview.doubt)
    buttons = [
        action_button(label, {"do": "append", "confirmed": bool(preview.doubt)}, look),
        action_button("Cancel", {"do": "cancel-append"}, "button quiet small"),
    ]
    return [*said, html.Div(buttons, className="tags")]


def _place(tidy: TidyTable, index: int) -> tuple[str, str]:
    time = tidy.time_quantity.with_unit(number(tidy.time[index]))
    known = tidy.time[index] > 0 and all(map(number, tidy.stress[index]))
    stress = ", ".join(map(Stress.describe, tidy.stresses, tidy.stress[index])) if known else ""
    return stress or ("Unaged" if tidy.time[index] == 0 else "–"), time


def _change(tidy: TidyTable, change: Revision) -> str:
    sent, kept = (
        tidy.response_quantity.with_unit(number(value)) if number(value) else "no number"
        for value in (tidy.response[change.later], change.was)
    )
    where = f"Row {tidy.source_row[change.later]} ({', '.join(_place(tidy, change.earlier))})"
    if change.correction_stands:
        return f"{where} has {sent}. Your correction of it stands: {kept}."
    return f"{where} changes from {kept} to {sent}."


def _added(tidy: TidyTable, preview: Preview) -> Component:
    counts = Counter(_place(tidy, index) for index in preview.added[:100_000])
    head = html.Tr([html.Th(text) for text in ("Stress", "Time", "Added")])
    rows = [html.Tr([*map(html.Td, place), html.Td(f"{n:,}")]) for place, n in counts.items()]
    return html.Div(
        html.Table([html.Thead(head), html.Tbody(rows[:_MOST_ROWS])]), className="table"
    )
