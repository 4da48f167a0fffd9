"""What the Report page shows: the user's words, the downloads, and the report's first pages."""

from collections.abc import Iterator
from typing import Any

import dash_mantine_components as dmc
from dash import html
from dash.development.base_component import Component

from addt_core.analysis.properties import ProductAnswer
from addt_core.data.study import Study
from addt_core.models.options import RESPONSE_SCALE, to_number
from addt_core.present import properties
from addt_core.present.report import blocks
from addt_core.present.report.composing import document_of, sections_of
from addt_core.present.report.contents import LONGEST, Contents, Cover
from addt_core.present.report.layout import image_address
from addt_core.present.report.product import ProductContents
from addt_core.present.sentences import headline
from addt_core.service.engine import Status
from addt_core.web.answer_card import GUESSES, headline_view, other_guesses
from addt_core.web.controls import AUTOMATIC, Control
from addt_core.web.report.downloads import BRIEF, STUDY_FILE, is_brief, unconfirmed
from addt_core.web.unfinished import fitting_line, work_line
from addt_core.web.url_state import Query, every, one
from addt_core.web.widgets import attributes, patch_button

_FILES = {
    "pdf": ("PDF", "To hand in or print."),
    "html": ("HTML", "One file that opens in any browser."),
    "xlsx": ("Excel", "The data, the parameters and every curve's numbers."),
    STUDY_FILE: ("Study file", "The original data with your edits, to open elsewhere."),
}


def cover_form(study_id: str) -> list[Component]:
    """The browser keeps what is typed for each study, since notes would not fit in a URL."""

    def field(name: str) -> dict[str, Any]:
        kept = {"persistence": study_id, "persistence_type": "local"}
        limit = {"inputProps": {"maxLength": LONGEST[name]}}
        return {"id": f"report-{name}", "label": name.capitalize(), "size": "xs"} | kept | limit

    return [
        dmc.TextInput(placeholder="Life assessment, with the study's name", **field("title")),
        dmc.TextInput(placeholder="Name or laboratory", **field("author")),
        dmc.Textarea(
            placeholder="The material, the test method, and anything else that a reader must know",
            autosize=True,
            minRows=4,
            maxRows=12,
            **field("notes"),
        ),
    ]


def download_buttons(ready: bool) -> list[Component]:
    """The study file needs no answer, so it is always on offer."""
    rows: list[Component] = []
    for kind, (label, about) in _FILES.items():
        button = html.Button(
            label,
            className="button" if kind == "pdf" else "button quiet",
            disabled=not ready and kind != STUDY_FILE,
            **attributes(data_report=kind),
        )
        rows += [button, html.Span(about, className="caption")]
    return rows


def confirmation(study: Study, query: Query) -> list[Component]:
    """The guesses with their values, and the button that accepts them."""
    if not (names := unconfirmed(query)):
        return other_guesses(query)
    threshold, scale = one(query, "threshold"), one(query, "response_scale")
    use = zip(study.stresses, map(to_number, every(query, "use")), strict=False)
    values = {
        "threshold": threshold
        if "%" in threshold
        else study.response_quantity.with_unit(threshold),
        "use": ", ".join(stress.describe(value) for stress, value in use),
        "profile": one(query, "profile"),
        "response_scale": RESPONSE_SCALE.choices.get(scale, scale).lower(),
    }
    listed = [
        html.Li([f"{GUESSES[name].capitalize()}: ", html.Strong(values[name])]) for name in names
    ]
    lead = "These were guessed" if len(names) > 1 else "This was guessed"
    said = html.P(f"{lead}, and a report cannot rest on a guess. Confirm, or use the controls.")
    button = patch_button("Confirm", {"guessed": None}, "button small")
    return [html.Div([said, html.Ul(listed), button], className="confirmation")]


def work_view(status: Status) -> list[Component]:
    """Why the report is not ready yet."""
    if status.fit_cancelled:
        return fitting_line(status)
    line = work_line(status, "Refits", "Cancelled. A report needs the intervals.")
    return line or [html.Span("Fitting every model…")]


def answer_so_far(contents: Contents | ProductContents) -> list[Component]:
    rest = "The rest follows when every model's intervals and back-tests are finished."
    answer = contents.answer
    said = properties.headline(answer) if isinstance(answer, ProductAnswer) else headline(answer)
    return [headline_view(said), html.P(rest, className="soft")]


def first_pages(contents: Contents | ProductContents) -> list[Component]:
    """Without the user's own words, which only the browser has."""
    document = document_of(contents, Cover(), brief=True)
    pages = [
        html.Div(
            [part for row in blocks.in_rows(page) for part in _components(row)], className="sheet"
        )
        for page in (document.opening, document.grounds)
    ]
    titles = dict.fromkeys(title.partition(":")[0] for title in sections_of(contents))
    rest = ", ".join(title.lower() for title in titles)
    return [*pages, html.P(f"The full report goes on: {rest}.", className="caption")]


def length_control(query: Query) -> Control:
    choices = {"yes": "Brief: two pages", AUTOMATIC: "Full report"}
    about = "The full report opens with the same two pages, and goes on to the evidence."
    chosen = "yes" if is_brief(query) else AUTOMATIC
    return Control(BRIEF, "Length", about, "segments", chosen, choices=choices)


def _components(block: blocks.Block | list[blocks.Figure]) -> Iterator[Component]:
    match block:
        case list(figures):
            drawn = [
                html.Figure(
                    [
                        html.Img(src=image_address(figure, len(figures) > 1), alt=figure.title),
                        html.Figcaption(f"{blocks.name_of(figure)}. {figure.title}"),
                    ]
                )
                for figure in figures
            ]
            yield html.Div(drawn, className="figures")
        case blocks.Items(items):
            yield html.Ul([html.Li(blocks.plain(item)) for item in items])
        case blocks.Command():
            yield html.Pre(block.text)
        case blocks.Heading(text):
            yield html.H3(text)
        case blocks.Paragraph(text, "headline"):
            yield headline_view(blocks.plain(text))
        case blocks.Paragraph(text, look):
            yield html.P(blocks.plain(text), className=look)
        case blocks.Callout(label, text, tone):
            yield html.P([html.Strong(label), f" {text}"], className=f"callout {tone}")
        case blocks.Facts(pairs):
            terms = [part for name, value in pairs for part in (html.Dt(name), html.Dd(value))]
            yield html.Dl(terms, className="facts")
        case blocks.Measures(measures):
            said = [
                html.Div([html.Dt(m.label), html.Dd([html.Strong(m.value), m.interval])])
                for m in measures
            ]
            yield html.Dl(said, className="measures")
