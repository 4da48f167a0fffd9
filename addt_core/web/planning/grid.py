"""The card in which plans are edited: a tab for each plan, and a row for each oven."""

from functools import partial

import dash_mantine_components as dmc
from dash import html
from dash.development.base_component import Component

from addt_core.analysis.planning.notation import Row, programme_in
from addt_core.analysis.planning.outlook import Outlook
from addt_core.analysis.planning.plans import MOST_OVENS
from addt_core.data.study import Study
from addt_core.present.planning.exhibits import counts_heading, times_heading
from addt_core.present.planning.words import chance_text
from addt_core.web.controls import Control, shown_value
from addt_core.web.live import Part, Updates, content
from addt_core.web.planning import settings
from addt_core.web.planning.settings import COLUMNS, DO, FOLLOWS, SHOWN, TypedPlan
from addt_core.web.url_state import Query, link_to
from addt_core.web.widgets import attributes, patch_button

_TABS, _GRID, _FOOT = "plan-tabs", "plan-grid", "plan-foot"
_HELP = {
    "oven": "The oven's stress. Put a / between the values of several stresses. For steps, write "
    "50 until 336 then 70.",
    "times": "The read-out times: a list, or first..last/step.",
    "count": "How many specimens or units this oven takes.",
    "unaged": "How many specimens are measured new.",
}
_HINTS = {
    "destructive": "Times: 200, 400, 600 or 200..600/200. Specimens: 5, or 4, 4, 8.",
    "repeated": "Times: 0, 200, 400, 600 or 0..600/200.",
}
_REST_HINT = "The pulls still to come, with times counted from the start of the test. "
_STEPS_HINT = " Steps: 50 until 200 then 70."


def grid_card() -> Component:
    parts = [html.Div(id=_TABS, className="card-head"), html.Div(id=_GRID), html.Div(id=_FOOT)]
    return html.Section(parts, className="card plan-card", **attributes(aria_label="Plans"))


def grid_parts(
    study: Study, query: Query, summary: str = "", outlook: Outlook | None = None
) -> list[Part]:
    """`summary` describes the plan that is shown, and is empty when it makes no sense."""
    name = settings.shown_plan(query)
    cells = settings.cells_in(query)[name]
    stress = " / ".join(s.unit or s.label for s in study.stresses)
    titles = stress and f"Oven ({stress})", times_heading(study), counts_heading(study)
    headings = dict(zip(COLUMNS, titles, strict=True))
    rows = [
        [
            Control(
                settings.setting(query, name, column),
                f"Oven {n + 1}: {heading}",
                _HELP[column],
                "text",
                text,
                index=n,
            )
            for (column, heading), text in zip(headings.items(), row, strict=True)
            if heading
        ]
        for n, row in enumerate(cells.rows[: MOST_OVENS + 1])
    ]
    unaged = Control(
        settings.setting(query, name, "unaged"),
        "Unaged specimens",
        _HELP["unaged"],
        "text",
        cells.unaged,
    )
    wanted = cells.unaged != "0" or not settings.is_under_way(query)
    extra = [unaged] * (study.kind == "destructive" and wanted)
    stepped = any("until" in row.condition.lower() for row in cells.rows)
    look = ("ovens" + " stepped" * stepped) * bool(stress)
    draw = partial(_draw, [h for h in headings.values() if h], rows, extra, look)
    controls = [*extra, *(control for row in rows for control in row)]
    return [
        content(_TABS, _tabs(query, name)),
        Part(_GRID, (headings, controls, look), draw),
        *(Part(c.name, c.value, partial(shown_value, c), inside=_GRID) for c in controls),
        *(
            content(_reach_id(n), _reach(cells.rows[n], study, outlook), _GRID)
            for n in range(len(rows))
        ),
        content(_FOOT, _foot(study, query, cells, summary)),
    ]


def _tabs(query: Query, shown: str) -> list[Component]:
    names = list(settings.cells_in(query))
    tabs = [
        patch_button(
            f"Plan {name}",
            {SHOWN: name},
            "tab",
            **attributes(aria_pressed=str(name == shown).lower()),
        )
        for name in names
    ]
    actions = [
        patch_button("Start again", {DO: "reset"}, title="Go back to the first plan offered")
    ]
    if len(names) > 1:
        actions.append(patch_button("Delete", {DO: "delete"}, title=f"Delete plan {shown}"))
    if settings.free_name(query):
        actions.insert(0, patch_button("Copy", {DO: "copy"}, title="Copy it, to compare with it"))
    return [html.Div(tabs, className="tabs"), html.Div(actions)]


def _draw(
    headings: list[str], rows: list[list[Control]], unaged: list[Control], look: str
) -> Updates:
    fixed = [html.Td(text, className="fixed") for text in ["Unaged", "0"][: 1 + bool(look)]]
    body = [html.Tr([*fixed, html.Td(_cell(control)), html.Td(colSpan=2)]) for control in unaged]
    for place, row in enumerate(rows):
        label = attributes(aria_label=f"Remove oven {place + 1}")
        remove = patch_button("×", {DO: f"remove-{place}"}, "icon-button", title="Remove", **label)
        cells = [html.Td(_cell(control)) for control in row]
        cells.append(html.Td(id=_reach_id(place), className="reaches"))
        body.append(html.Tr([*cells, html.Td(remove if len(rows) > 1 else None)]))
    reaches = html.Th("Reaches", title="The chance that the oven reaches the threshold")
    head = html.Thead(html.Tr([*map(html.Th, headings), reaches, html.Td()]))
    return [(_GRID, {"children": html.Table([head, html.Tbody(body)], className=look)})]


def _reach_id(place: int) -> str:
    return f"plan-reach-{place}"


def _reach(row: Row, study: Study, outlook: Outlook | None) -> str:
    """Rows stay in the order in which they were typed, and a plan's ovens are sorted."""
    if outlook is None:
        return ""
    typed = programme_in(row.condition, study, "")
    place = [(oven.condition, oven.steps) for oven in outlook.plan.ovens].index(typed)
    return chance_text(outlook.reaches[place]).partition(" ")[0]


def _cell(control: Control) -> Component:
    """The style sheet lets it grow downwards, so that a long list of times can be read."""
    return dmc.Textarea(
        spellCheck=False,
        id=control.input_id,
        value=control.shown,
        size="xs",
        debounce=True,
        className="number-box",
        **attributes(aria_label=control.label),
        inputProps={"title": control.help},
    )


def _foot(study: Study, query: Query, cells: TypedPlan, summary: str) -> list[Component]:
    left: list[Component] = []
    if study.stresses and len(cells.rows) < MOST_OVENS:
        left.append(patch_button("Add an oven", {DO: "add"}))
    links = [
        html.A(label, href=link_to(f"/_files/schedule.{kind}", query), download="")
        for kind, label in (("xlsx", "Excel"), ("csv", "CSV"))
    ]
    right: list[Component | str] = ["Pull schedule: ", links[0], " · ", links[1]] if summary else []
    about: list[Component | str] = [html.Strong(summary)]
    if settings.shown_plan(query) == "A" and settings.follows_values(query):
        keep = patch_button("Keep it as it is", {FOLLOWS: None})
        about += [" This plan follows the planning values until you edit it. ", keep]
    hint = _HINTS[study.kind] + _STEPS_HINT * bool(study.stresses)
    if settings.is_under_way(query):
        hint = _REST_HINT + _HINTS["destructive"].partition(" Specimens")[0]
    return [
        html.Div([html.Div(left), html.Span(right, className="soft")], className="card-head"),
        html.P(about, className="caption"),
        html.P(hint, className="caption"),
    ]
