"""Data: see how the file was read, put that right, and choose the readings to fit."""

import dash
from dash import ALL, ClientsideFunction, Input, Output, dcc, html
from dash.development.base_component import Component

from addt_core.errors import AddtError
from addt_core.web import live
from addt_core.web.context import workbench
from addt_core.web.data import routes as data_routes
from addt_core.web.data.grids import grid
from addt_core.web.data.view import plot_reply
from addt_core.web.exhibit_cards import exhibit_card
from addt_core.web.studies.transfers import paste_box, upload_button, upload_outcome
from addt_core.web.study_page import control_group
from addt_core.web.url_state import clean_query, one
from addt_core.web.widgets import action_button, attributes, empty_state, icon, text_box

dash.register_page(__name__, path="/data", name="Data", title="Data · ADDT Workbench", order=2)
live.register("data", plot_reply)


def layout(**given: object) -> Component:
    study_id = one(clean_query(given), "study")
    if not study_id:
        return empty_state("No study is open", "Drop in a file of readings, or open an example.")
    try:
        workbench().reading(workbench().saved(study_id))
    except AddtError as error:
        return empty_state("This study cannot be opened", str(error))
    start = dcc.Store("data-start", data={"study": study_id, "address": data_routes.address()})
    editable = not workbench().store.refusal(study_id)
    look = "workspace data-page" + " read-only" * (not editable)
    return html.Div([_sidebar(editable), _results(editable), start], className=look)


def _sidebar(editable: bool) -> Component:
    label = [icon("upload"), "Append a later read-out"]
    append = [
        upload_button(label, "button quiet small", data_routes.address("append")),
        paste_box("Or paste its cells", "Append these cells"),
    ]
    files = [html.H2("Files"), html.Div(id="data-files"), *(append if editable else ())]
    groups = [
        control_group(f"data-{name.lower()}", name) for name in ("Columns", "Units", "Layout")
    ]
    key = html.P(
        "What was detected is in grey, and what you chose is in bold.", className="caption"
    )
    return html.Div(
        [html.Div(id="data-heading"), *groups, html.Div(id="data-more"), html.Section(files), key],
        className="sidebar",
    )


def _results(editable: bool) -> Component:
    status = html.Div(
        html.P("Reading…", className="headline soft"),
        id="data-status",
        **attributes(aria_live="polite"),
    )
    choosing = {"mode": "multiRow", "headerCheckbox": False, "enableClickSelection": True}
    tidy = grid("tidy-grid", rowSelection=choosing, selectionColumnDef={"width": 34})
    original = grid("original-grid", readOnlyEdit=True, stopEditingWhenCellsLoseFocus=True)
    cards = [
        _card("The file", original, "data-sheets"),
        _card("As read", tidy, "data-filters"),
        exhibit_card("raw", "Readings"),
        _card("Design", html.Div(id="data-design")),
    ]
    lists = [
        _card("Guessed, merged or dropped", html.Div(id="data-notes", tabIndex=0)),
        _card("Your changes", html.Div(id="data-changes")),
    ]
    log = upload_button(
        [icon("upload"), "Add a log"],
        "button quiet small",
        data_routes.address("append"),
        "add-log",
    )
    head = html.Header([html.H2("What the ovens really did"), log if editable else None])
    lists.append(html.Section([head, html.Div(id="data-ovens")], className="card data-card ovens"))
    first = [html.Section(status, className="card"), html.Div(cards, className="exhibits")]
    return html.Div(
        [html.Div(first, className="data-first"), html.Div(lists, className="exhibits"), _foot()],
        className="results",
    )


def _card(title: str, body: Component, tabs: str = "") -> Component:
    head = [html.H2(title), html.Div(id=tabs, className="pills") if tabs else None]
    return html.Section([html.Header(head), body], className="card data-card")


def _foot() -> Component:
    """Floats over the page: a refusal, a read-out to append, and what to do with the selection."""
    bar = [
        html.Strong(id="selection-text"),
        text_box("reason", "Reason for excluding"),
        html.Div(id="selection-actions"),
        action_button("Clear", {"do": "clear"}, "link-button"),
    ]
    selection = html.Div(bar, id="selection", className="inline-form card", hidden=True)
    named = attributes(aria_labelledby="preview-title")
    preview = html.Section(
        id="preview", className="card", hidden=True, role="dialog", tabIndex=-1, **named
    )
    return html.Div([upload_outcome(), preview, selection], className="data-foot")


# Dash calls a callback for a newly drawn input only if it has an output.
dash.clientside_callback(
    ClientsideFunction("data", "start"), Output("data-status", "title"), Input("data-start", "data")
)
dash.clientside_callback(ClientsideFunction("data", "changed"), Input({"reading": ALL}, "value"))
