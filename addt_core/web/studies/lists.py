"""The lists on the Studies page: the examples, and the saved studies."""

import time
from collections.abc import Sequence

from dash import dcc, html
from dash.development.base_component import Component

from addt_core.data.examples import Example
from addt_core.data.manifest import Analysis
from addt_core.data.text.vocabulary import fold
from addt_core.errors import AddtError, QuestionError, without_flags
from addt_core.service.records import Saved, Unreadable
from addt_core.service.store import DAYS_KEPT_DELETED
from addt_core.web.context import workbench
from addt_core.web.fit.save_analysis import analysis_link
from addt_core.web.studies.share_links import row_button, share_button, share_line
from addt_core.web.studies.transfers import file_link
from addt_core.web.url_state import link_to
from addt_core.web.widgets import action_button, attributes, icon, text_box

_SIMULATED = " (simulated)"


def example_card(study_id: str, example: Example) -> Component:
    title, about, path = example.title.removesuffix(_SIMULATED), example.about, "/fit"
    try:
        study = workbench().study(study_id)
        picture: Component = html.Img(src=file_link("thumbnail", study=study_id), alt="")
        tags = [_tag("Destructive" if study.kind == "destructive" else "Repeated measures")]
    except (AddtError, OSError) as error:
        picture, about, path = icon("warning"), without_flags(str(error)), "/data"
        asks = isinstance(error, QuestionError)
        tags = [_tag("Has a question" if asks else "Cannot be read", "guess")]
    if example.title.endswith(_SIMULATED):
        tags.append(_tag("Simulated", "guess"))
    body = [
        html.Div(picture, className="thumbnail"),
        html.H3(title),
        html.Div(tags, className="tags"),
        html.P(about),
        html.P(example.credit, className="credit"),
    ]
    return dcc.Link(
        body, link_to(path, {"study": study_id, **example.settings}), className="card example"
    )


def matching(studies: Sequence[Saved | Unreadable], search: str) -> list[Saved | Unreadable]:
    """Those with every word in their name, their files' names, or their analyses' names."""

    def text(entry: Saved | Unreadable) -> str:
        if isinstance(entry, Unreadable):
            return entry.id
        named = [entry.manifest, *entry.manifest.originals, *entry.manifest.analyses]
        return " ".join([*(getattr(each, "name", "") for each in named), entry.summary])

    words = fold(search).split()
    return [entry for entry in studies if all(word in fold(text(entry)) for word in words)]


def saved_row(entry: Saved | Unreadable, renaming: bool = False) -> Component:
    if isinstance(entry, Unreadable):
        title = html.H3(f"Study {entry.id}")
        said = [title, html.P(entry.reason, className="fault")]
        return _row(said, [row_button("Delete", "delete", entry.id, entry.id)])
    manifest, name = entry.manifest, entry.manifest.name
    own, ready = {"study": entry.id}, bool(manifest.fingerprint)
    heading: Component = html.H3(dcc.Link(name, link_to("/fit" if ready else "/data", own)))
    if renaming:
        heading = _rename_form(entry)
    files = manifest.originals[0].name
    files += f" and {len(manifest.originals) - 1} more" if len(manifest.originals) > 1 else ""
    said = [
        heading,
        html.P(entry.summary, className="soft" if ready else "attention"),
        html.P(f"{files} · changed {_when(entry.modified)}", className="caption"),
        _analyses(entry.id, manifest.analyses),
        *share_line(entry),
    ]
    actions = [
        dcc.Link("Data", link_to("/data", own), className="link-button"),
        row_button("Rename", "start-rename", entry.id, name),
        row_button("Duplicate", "duplicate", entry.id, name),
        *share_button(entry),
        html.A("Download", href=file_link("study", study=entry.id), className="link-button"),
        row_button("Delete", "delete", entry.id, name),
    ]
    return _row(said, actions)


def plans_list(plans: Sequence[Analysis]) -> list[Component]:
    """Those that were made from planning values."""
    row = _row([html.H3("Plans from planning values"), _analyses("", plans)], [])
    return [html.Ul(row, id="saved-plans", className="card saved-list")] if plans else []


def deleted_list(studies: Sequence[Saved | Unreadable]) -> list[Component]:
    rows = []
    for entry in studies:
        name = entry.manifest.name if isinstance(entry, Saved) else f"Study {entry.id}"
        restore = row_button("Restore", "restore", entry.id, name)
        erase = {"do": "erase", "study": entry.id, "confirm": f"Erase “{name}” for good?"}
        rows.append(_row([html.H3(name)], [restore, action_button("Erase", erase, "link-button")]))
    summary = html.Summary(f"Recently deleted ({len(rows)}), kept for {DAYS_KEPT_DELETED} days")
    return [html.Details([summary, html.Ul(rows, className="card saved-list")])] if rows else []


def _rename_form(entry: Saved) -> Component:
    name = entry.manifest.name
    rename = {"do": "rename", "study": entry.id, "was": name, "text_from": "new-name"}
    controls = [
        text_box("new-name", "New name", value=name),
        action_button("Save", rename, "button small"),
        action_button("Cancel", {"do": "cancel"}, "link-button"),
    ]
    return html.Div(controls, className="inline-form")


def _analyses(study_id: str, analyses: Sequence[Analysis]) -> Component:
    chips = []
    for analysis in analyses:
        action = {"do": "remove-analysis", "study": study_id, "text": analysis.name}
        named = attributes(aria_label=f"Remove the analysis {analysis.name}")
        remove = action_button("×", action, "link-button", **named)
        link = dcc.Link(analysis.name, analysis_link(study_id, analysis))
        chips.append(html.Span([link, remove], className="chip"))
    return html.Div(chips, className="tags")


def _row(said: Sequence[Component], actions: Sequence[Component]) -> Component:
    return html.Li([html.Div(list(said)), html.Div(list(actions), className="row-actions")])


def _tag(text: str, look: str = "") -> Component:
    return html.Span(text, className=f"badge {look}")


def _when(moment: float) -> str:
    """Without a clock time, since the server's time zone need not be the user's."""
    minutes = int(max(time.time() - moment, 0) // 60)
    if minutes < 1:
        return "just now"
    if minutes < 24 * 60:
        return f"{minutes} min ago" if minutes < 60 else f"{minutes // 60} h ago"
    return time.strftime("%d %b %Y", time.localtime(moment)).lstrip("0")
