"""A pinned answer, which stays in view while the settings change.

The setting `pinned` holds the settings of that answer, spelt as a URL's query.
"""

from dataclasses import dataclass, replace
from typing import TypeGuard
from urllib.parse import urlencode

import numpy as np
from dash import html
from dash.development.base_component import Component

from addt_core.analysis.fitting import all_model_options
from addt_core.analysis.question import REQUIRE
from addt_core.analysis.request import ANALYSIS_OPTIONS
from addt_core.analysis.runner import UnfinishedError
from addt_core.data.shown_time import ShownUnit
from addt_core.errors import AddtError, without_flags
from addt_core.models.exhibits import Axis, Band, Chart, Layer, Line, Rule, Series
from addt_core.models.options import Option
from addt_core.models.registry import every_model
from addt_core.service.engine import Status, work_key
from addt_core.web.answer_card import bands_view
from addt_core.web.fit.answers import PageAnswer, page_answer
from addt_core.web.opened import study_in
from addt_core.web.page_work import model_request_in, page_runner
from addt_core.web.unfinished import fitting_line
from addt_core.web.url_state import PASSING, Query, checked_query, every, one, query_in
from addt_core.web.widgets import message, patch_button

PINNED = "pinned"
TONE = Series(1, "Pinned")

_IN_USE = ("use", "accent")


@dataclass(frozen=True, eq=False)
class Pin:
    """With neither an `answer` nor an `error`, its fit is under way."""

    settings: Query
    answer: PageAnswer | None = None
    status: Status | None = None
    error: str = ""

    @property
    def busy(self) -> bool:
        return self.status is not None and self.status.busy


def pin_in(query: Query, resting: bool, shown: ShownUnit | None = None) -> Pin | None:
    """It is about the page's own study, and is worded in the unit of time that is `shown`."""
    if PINNED not in query:
        return None
    pin = Pin({})
    try:
        pin = Pin(_settings(checked_query(query_in(one(query, PINNED)))))
        asked = pin.settings | {"study": one(query, "study")}
        study = study_in(asked)
        runner = page_runner(query, work_key(model_request_in(asked), study), resting)
        found = page_answer(study, asked, runner)
        found = replace(found, whole=found.whole.showing(shown)) if shown else found
        return Pin(pin.settings, found, runner.status)
    except UnfinishedError:
        return replace(pin, status=runner.status)
    except AddtError as error:
        return replace(pin, error=str(error))


def pin_button(query: Query) -> Component:
    label = "Pin this one instead" if PINNED in query else "Pin this answer"
    about = "Keep this answer in view, and on the charts, while you change anything"
    patch = {PINNED: urlencode(_settings(query), doseq=True)}
    return patch_button(label, patch, "link-button pin", title=about)


def pin_view(pin: Pin, query: Query) -> Component:
    now = _settings(query)
    actions = [patch_button("Unpin", {PINNED: None})]
    said: list[Component] = []
    if pin.error:
        said.append(message(f"There is no answer for what was pinned. {pin.error}", "warning"))
    elif now != pin.settings:
        actions.insert(0, patch_button("Go back to it", {**dict.fromkeys(now), **pin.settings}))
    if pin.answer and now == pin.settings:
        said.append(html.P("Change anything to see both answers.", className="soft"))
    elif pin.answer:
        verdict = pin.answer.verdict[0]
        said.append(html.P(without_flags(pin.answer.headline), className="pinned-headline"))
        said += [html.P(verdict)] * bool(verdict)
        said.append(html.P(_differences(pin.settings, now), className="caption"))
    if pin.status and now != pin.settings:
        line = fitting_line(pin.status)
        if pin.answer and pin.status.progress and not line:
            line = bands_view(pin.status, next(iter(pin.answer.requests.values())))
        said += [html.Div(line, className="status")] * bool(line)
    return html.Div([html.Div([html.H2("Pinned"), *actions]), *said], className="pinned")


def with_pinned(chart: Chart, pinned: Chart, ovens: bool) -> Chart:
    """With the other's curve in use and the edges of its band, its curves in the `ovens`, and any
    rule that has moved. A chart of other quantities adds nothing."""
    if (chart.x.title, chart.y.title) != (pinned.x.title, pinned.y.title):
        return chart
    rules = {(each.axis, each.value) for each in chart.layers if isinstance(each, Rule)}
    curves = [each for each in pinned.layers if _is_curve(each)]
    in_use = [each for each in curves if each.tone in _IN_USE]
    layers: list[Layer] = [
        replace(curve, tone=TONE, label="", style="dashed")
        for curve in (curves if ovens else in_use or curves)
        if not any(_is_curve(ours) and np.array_equal(ours.y, curve.y) for ours in chart.layers)
    ]
    for layer in pinned.layers:
        if isinstance(layer, Rule) and (layer.axis, layer.value) not in rules:
            layers.append(replace(layer, tone=TONE, label=f"{TONE.name}: {layer.label}"))
        elif isinstance(layer, Band) and layer.tone in _IN_USE:
            layers += [Line(layer.x, y, TONE, style="faint") for y in (layer.lower, layer.upper)]
    x, y = _covering(chart.x, pinned.x), _covering(chart.y, pinned.y)
    return replace(chart, x=x, y=y, layers=[*chart.layers, *layers])


def _is_curve(layer: Layer) -> TypeGuard[Line]:
    return isinstance(layer, Line) and layer.style == "solid" and len(layer.x) > 2


def _covering(axis: Axis, other: Axis) -> Axis:
    """Logarithmic if either is."""
    if not (axis.limits and other.limits):
        return axis
    wider = other if other.scale == "log" else axis
    ends = [end for end in (*axis.limits, *other.limits) if end > 0 or wider.scale != "log"]
    return replace(wider, limits=(min(ends), max(ends)))


def _settings(query: Query) -> Query:
    return {name: value for name, value in query.items() if name not in ("study", *PASSING)}


def _differences(pinned: Query, now: Query) -> str:
    """Since then: use condition 30 → 40; model Monotone spline → Parametric path."""
    options = {option.name: option for option in (*all_model_options().values(), *ANALYSIS_OPTIONS)}
    titles = {name: model.title for name, model in every_model().items()}
    options["model"] = Option("model", "Model", "", "choice", choices=titles)
    del options[REQUIRE.name]  # which each verdict states
    said = []
    for name in dict.fromkeys([*pinned, *now]):
        own, _, whose = name.partition(".")
        if (option := options.get(own)) and every(pinned, name) != every(now, name):
            before, after = (
                ", ".join(option.choices.get(text, text) for text in every(query, name))
                for query in (pinned, now)
            )
            label = option.label[0].lower() + option.label[1:] + (whose and f" of {whose}")
            said.append(f"{label} {before and f'{before} → '}{after or 'cleared'}")
    return f"Since then: {'; '.join(said)}." if said else ""
