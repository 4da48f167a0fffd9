"""The Fit page's first screen: the answer, one large chart, and the findings beside it.

The chart is one of several steps, which tell the analysis in order. The setting `step` names the
one that is shown. `assets/stage.js` has the keys, and `assets/fit.css` the room of each piece.
"""

from collections.abc import Collection
from dataclasses import dataclass

from dash import html
from dash.development.base_component import Component

from addt_core.web.answer_card import answer_card
from addt_core.web.exhibit_cards import exhibit_card
from addt_core.web.live import Part, Updates
from addt_core.web.url_state import Query, one
from addt_core.web.widgets import attributes, patch_button

STEP, FINDINGS = "step", "findings"


@dataclass(frozen=True)
class Step:
    """`card` is the key of its chart's card."""

    name: str
    card: str


STEPS = DATA, FIT, EXTRAPOLATION, QUANTILES, COMPARISON, VERDICT = (
    Step("data", "readings"),
    Step("fit", "paths"),
    Step("extrapolation", "life-stress"),
    Step("quantiles", "quantiles"),
    Step("comparison", "models"),
    Step("verdict", "use-path"),
)


def first_screen() -> Component:
    """Its steps are hidden until it is known which apply."""
    answer = answer_card("Fitting…", tabIndex=0)
    tabs = html.Div([_tab(step) for step in STEPS], role="tablist", className="steps")
    stage = html.Section([tabs, *map(_panel, STEPS)], className="card stage")
    named = attributes(aria_label="Findings")
    findings = html.Section(id=FINDINGS, className="card", tabIndex=0, **named)
    return html.Div([answer, stage, findings], className="fit-screen")


def step_in(query: Query, offered: Collection[Step], has_life: bool) -> Step:
    """Unless one is chosen that applies: the picture of the headline, or else the fit."""
    chosen = [step for step in STEPS if step.name == one(query, STEP)]
    return next(step for step in (*chosen, *[VERDICT] * has_life, FIT, DATA) if step in offered)


def steps_part(offered: Collection[Step], shown: Step, judged: bool = False) -> Part:
    """The tabs are never drawn again, so that they keep the focus."""

    def render() -> Updates:
        updates: Updates = []
        for step in STEPS:
            tab: dict[str, object] = {"hidden": step not in offered}
            tab["tabIndex"] = 0 if step == shown else -1
            if step == VERDICT:
                tab["children"] = "Verdict" if judged else "Life"
            updates += [
                (f"tab-{step.name}", tab | attributes(aria_selected=str(step == shown).lower())),
                (f"step-{step.name}", {"hidden": step != shown}),
            ]
        return updates

    return Part("steps", ([step.name for step in offered], shown.name, judged), render)


def _tab(step: Step) -> Component:
    named = attributes(aria_controls=f"step-{step.name}", aria_selected="false")
    label, element = step.name.capitalize(), f"tab-{step.name}"
    return patch_button(label, {STEP: step.name}, "", id=element, role="tab", hidden=True, **named)


def _panel(step: Step) -> Component:
    named = attributes(aria_labelledby=f"tab-{step.name}")
    card = exhibit_card(step.card, step.card.capitalize())
    return html.Div(card, id=f"step-{step.name}", role="tabpanel", hidden=True, **named)
