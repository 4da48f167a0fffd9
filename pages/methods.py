"""Methods: each model's assumptions, formulas, measured accuracy and source."""

import dash
from dash import dcc, html
from dash.development.base_component import Component

from addt_core.models.exhibits import Table
from addt_core.models.registry import STANDARDS, every_model
from addt_core.present.accuracy import coverage_rows, stored_results
from addt_core.web.url_state import clean_query, link_to, one
from addt_core.web.widgets import attributes, mathematics, table

dash.register_page(
    __name__, path="/methods", name="Methods", title="Methods · ADDT Workbench", order=8
)


def layout(**given: object) -> Component:
    query = clean_query(given)
    name = one(query, "about") or one(query, "model")
    models = every_model()
    model = models.get(name) or next(iter(models.values()))
    links = [
        dcc.Link(
            each.title,
            link_to("/methods", query | {"about": each.name}),
            className="current" if each is model else "",
        )
        for each in models.values()
    ]
    article: list[Component] = [
        html.H1(model.title),
        html.P(model.methods.summary, className="soft"),
    ]
    if any("$" in text for text in model.methods.sections.values()):
        article.append(html.P("Loading the formulas…", className="loading", role="status"))
    for heading, text in model.methods.sections.items():
        article += [html.H2(heading), mathematics(text)]
    article += [] if model.name in STANDARDS else _accuracy(model.name)
    article += [html.H2("Sources"), html.Ul([html.Li(source) for source in model.methods.sources])]
    return html.Div(
        [
            html.Nav(links, **attributes(aria_label="Models")),
            html.Article(article, className="card"),
        ],
        className="page methods",
    )


def _accuracy(model: str) -> list[Component]:
    parts: list[Component] = []
    for title, about, rows in coverage_rows(stored_results(), model):
        content = Table({name: name for name in rows[0]}, [list(row.values()) for row in rows])
        parts += [html.P([html.Strong(f"{title}. "), f"{about}."]), table(content)]
    opening = (
        "How often a 95% interval held the truth in simulated tests. The target is 92% to 98%, "
        "with neither tail missing more than 5%. Tails and counts are those of calibrated "
        "intervals, and widths go from percentile to calibrated. An interval that is open at one "
        "end cannot miss there, and a refused test is left out."
        if parts
        else "The coverage of this model's intervals has not been measured."
    )
    return [html.H2("Measured accuracy"), html.P(opening), *parts]
