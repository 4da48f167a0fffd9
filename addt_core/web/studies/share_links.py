"""Making, showing and revoking a study's share link, in its row on the Studies page."""

from dash import html
from dash.development.base_component import Component

from addt_core.service.records import Saved
from addt_core.service.settings import SHARED
from addt_core.web.context import workbench
from addt_core.web.url_state import link_to
from addt_core.web.widgets import action_button, attributes


def privacy_note() -> list[Component]:
    if (settings := workbench().settings).mode != SHARED:
        return []
    text = "Only you can see these, until you share one."
    if not settings.user_header:
        text += " They are tied to this browser's cookies, so download any that you must keep."
    return [html.P(text, className="caption privacy-note")]


def share_button(entry: Saved) -> list[Component]:
    if workbench().settings.mode != SHARED or workbench().store.link(entry.id):
        return []
    return [row_button("Share", "share", entry.id, entry.manifest.name)]


def share_line(entry: Saved) -> list[Component]:
    """The script adds the origin to the copy, since only the browser knows it for certain."""
    if not (link := workbench().store.link(entry.id)):
        return []
    address = link_to("/fit" if entry.manifest.fingerprint else "/data", {"study": link})
    line = [
        html.Span("Shared", className="badge"),
        html.Span(
            ["Anyone with ", html.A("this link", href=address), " can read and download it."]
        ),
        html.Button("Copy link", className="link-button", **attributes(data_copy_link=address)),
        row_button("Revoke", "revoke", entry.id, entry.manifest.name),
    ]
    return [html.P(line, className="share-line")]


def row_button(label: str, verb: str, study_id: str, name: str) -> Component:
    named = attributes(aria_label=f"{label} {name}")
    return action_button(label, {"do": verb, "study": study_id}, "link-button", **named)
