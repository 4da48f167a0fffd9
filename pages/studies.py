"""Studies: drop a file, paste cells, or open an example or a saved study."""

from typing import Any

import dash
from dash import Input, Output, dcc, html
from dash.development.base_component import Component

from addt_core.data import limits
from addt_core.data.manifest import Analysis
from addt_core.errors import AddtError
from addt_core.service.records import Saved
from addt_core.web.context import workbench
from addt_core.web.studies.lists import deleted_list, example_card, matching, plans_list, saved_row
from addt_core.web.studies.share_links import privacy_note
from addt_core.web.studies.transfers import (
    file_link,
    paste_box,
    template_links,
    upload_button,
    upload_outcome,
)
from addt_core.web.url_state import Query, clean_query, one
from addt_core.web.widgets import action_button, icon, message, text_box

dash.register_page(__name__, path="/", name="Studies", title="ADDT Workbench", order=1)

_FIRST_SHOWN, _MOST_SHOWN = 5, 200


def layout(**_given: object) -> Component:
    cards = [example_card(*entry) for entry in workbench().gallery.examples().items()]
    search = text_box("study-search", "Search saved studies", debounce=200)
    saved = [
        html.Header([html.H2("Your studies"), search]),
        *privacy_note(),
        html.Div(id="studies-outcome", role="status"),
        html.Div(id="saved-studies"),
    ]
    gallery = [html.Header(html.H2("Examples")), html.Div(cards, className="gallery")]
    sections = [_welcome(), html.Section(gallery)]
    if not workbench().store.refusal():
        sections[1:1] = [html.Section(saved, className="saved"), dcc.Store("page-action")]
    return html.Div(sections, className="page studies")


def _welcome() -> Component:
    megabytes = limits.FILE_SIZE.most / limits.MEGABYTE
    drop = [
        icon("upload"),
        html.Strong("Drop a file of readings here, or choose one"),
        html.Span(f"CSV, text, Excel, ODS, R data or a saved .addt study, up to {megabytes:g} MB"),
    ]
    paste = paste_box("Paste cells from a spreadsheet", "Read these cells")
    words = [
        html.H1("How long will it last?"),
        html.P(
            "Bring the spreadsheet from an accelerated ageing test as it is. Get the life in use, "
            "how sure that is, and whether it depends on the model."
        ),
        template_links(),
    ]
    entry = [upload_button(drop, "drop-zone", file_link("upload")), upload_outcome(), paste]
    if refusal := workbench().store.refusal():
        entry = [message(f"{refusal} Open one below.", "note")]
    return html.Section([html.Div(words), html.Div(entry, className="entry")], className="welcome")


@dash.callback(
    Output("saved-studies", "children"),
    Output("studies-outcome", "children"),
    Input("page-action", "data"),
    Input("study-search", "value"),
)
def _show_saved(given: Any, search: Any) -> tuple[Any, Any]:
    action = clean_query(given if "page-action.data" in dash.ctx.triggered_prop_ids else None)
    try:
        outcome = _act(action)
    except AddtError as error:
        outcome = message(str(error))
    try:
        return _saved_list(str(search or "")[:200], action), outcome
    except AddtError as error:
        return [], message(str(error))


def _saved_list(search: str, action: Query) -> list[Component]:
    store, verb = workbench().store, one(action, "do")
    everything = store.studies()
    found = matching(everything, search)
    shown = found[: _MOST_SHOWN if search or one(action, "all") else _FIRST_SHOWN]
    renaming = one(action, "study") if verb == "start-rename" else ""
    rows = [saved_row(entry, entry.id == renaming) for entry in shown]
    parts: list[Component] = [html.Ul(rows, id="saved-list", className="card saved-list")]
    if not rows:
        nothing = "None yet. Every file that you open is saved here, with your changes to it."
        parts = [html.P("No study matches." if everything else nothing, className="none soft")]
    elif len(shown) == _MOST_SHOWN < len(found):
        parts.append(html.P(f"The latest {len(shown)} of {len(found):,}. Search for the others."))
    elif len(shown) < len(found):
        parts.append(action_button(f"Show all {len(found):,}", {"do": "show-all"}, "link-button"))
    return parts + plans_list(store.plans()) + deleted_list(store.studies(deleted=True))


def _act(action: Query) -> Component | None:
    store, study_id, text = workbench().store, one(action, "study"), one(action, "text")
    match one(action, "do"):
        case "rename":
            store.rename(study_id, one(action, "was"), text)
        case "duplicate":
            return _said(f"Made “{workbench().duplicate(study_id).manifest.name}”.")
        case "delete":
            names = {s.id: s.manifest.name for s in store.studies() if isinstance(s, Saved)}
            store.delete(study_id)
            undo = {"do": "restore", "study": study_id}
            return _said(f"Deleted “{names.get(study_id, study_id)}”.", undo)
        case "share":
            store.share(study_id)
        case "revoke":
            store.revoke(study_id)
            return _said("The link no longer works. Sharing again makes a new one.")
        case "restore":
            store.restore(study_id)
        case "erase":
            store.erase(study_id)
        case "remove-analysis":
            return _remove_analysis(study_id, text)
        case "restore-analysis":
            settings = {k[1:]: value for k, value in action.items() if k.startswith("?")}
            analysis = Analysis(text, one(action, "page"), settings)
            if study_id:
                store.add_analysis(study_id, analysis)
            else:
                store.add_plans(analysis)
    return None


def _remove_analysis(study_id: str, name: str) -> Component | None:
    """With no study, it is one of the saved plans."""
    store = workbench().store
    for analysis in store.load(study_id).manifest.analyses if study_id else store.plans():
        if analysis.name == name:
            if study_id:
                store.remove_analysis(study_id, name)
            else:
                store.remove_plans(name)
            undo = {"do": "restore-analysis", "study": study_id, "text": name}
            settings = {f"?{key}": value for key, value in analysis.settings.items()}
            return _said(f"Removed “{name}”.", {**undo, "page": analysis.page, **settings})
    return None


def _said(text: str, undo: dict[str, Any] | None = None) -> Component:
    button = action_button("Undo", undo, "link-button") if undo else None
    return html.P([html.Span(text), button], className="done")
