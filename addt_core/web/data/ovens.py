"""The Data page's card for what the ovens really did: a log, excursions, and their effect."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import dash_mantine_components as dmc
import numpy as np
from dash import html
from dash.development.base_component import Component

from addt_core.analysis.checks.answer import history_effect
from addt_core.analysis.pipeline import inference_for
from addt_core.analysis.runner import UnfinishedError
from addt_core.data.edits import Excursion
from addt_core.data.steps import ReadResult
from addt_core.data.study import Study
from addt_core.data.validation import stress_fault
from addt_core.errors import AddtError, OptionError
from addt_core.models.options import to_number
from addt_core.service.engine import PageRunner
from addt_core.web import question_controls
from addt_core.web.context import workbench
from addt_core.web.page_work import model_request_in
from addt_core.web.url_state import Query
from addt_core.web.widgets import action_button, attributes, message

_EVERY = "every"
_MOST_OVENS = 60


def ovens_card(result: ReadResult, query: Query, editable: bool) -> list[Component]:
    study, tidy = result.study, result.table
    rows: list[Component] = []
    for position, excursion in enumerate(result.edits.excursions):
        known = study or tidy
        text = excursion.describe(known.stresses, known.time_quantity) if known else "An excursion"
        back = {"do": "withdraw", "name": "excursions", "position": position}
        button = action_button("Take back", back, "link-button")
        rows.append(html.P([html.Span(f"{text}."), button], className="listed"))
    if result.options.history:
        rows.insert(0, html.P(f"The stress is from {result.options.history}.", className="listed"))
    elif not rows:
        steady = "Each oven is taken to have kept to its set point."
        rows = [
            html.P(
                "As the readings say." if study and study.histories else steady, className="soft"
            )
        ]
    if study is not None and study.stresses:
        rows += _effect(study, query) + [_form(study)] * editable
    return rows


def excursion_in(typed: Mapping[str, Any], study: Study) -> Excursion:
    """From the form's fields. Raises OptionError."""
    ovens, columns = _ovens(study), [stress.column for stress in study.stresses]
    oven, column = str(typed.get("oven", _EVERY)), typed.get("column", next(iter(columns), None))
    if oven not in ovens or column not in columns:
        raise OptionError("There is no such oven in this study. Reload the page.")
    value, start, end = (to_number(typed.get(name)) for name in ("value", "start", "end"))
    if np.isnan([value, start, end]).any():
        raise OptionError(
            "Fill in the stress that the oven ran at, and the times from and to, as plain numbers "
            "with a decimal point."
        )
    condition = None if oven == _EVERY else tuple(study.conditions[int(oven)].tolist())
    excursion = Excursion(condition, column, value, start, end)
    stress = study.stresses[columns.index(column)]
    faulty, rule = stress_fault(stress, np.array([value]))
    if faulty.any():
        raise OptionError(f"The {stress.label} {rule}, and {value:g} does not.")
    last = study.time.max() if condition is None else study.durations[int(oven)]
    if start >= last:
        when = study.time_quantity.with_unit(f"{last:,.6g}")
        raise OptionError(f"That is after the last reading, at {when}, so it would change nothing.")
    return excursion


def _ovens(study: Study) -> dict[str, str]:
    levels = [k for k, history in enumerate(study.level_histories) if history.held][:_MOST_OVENS]
    named = {study.describe_level(level): str(level) for level in levels}
    return {key: f"The {name} oven" for name, key in named.items()} | {_EVERY: "Every oven"}


def _form(study: Study) -> Component:
    def choice(name: str, label: str, choices: Mapping[str, str]) -> Component:
        options = [html.Option(text, value=value) for value, text in choices.items()]
        return html.Select(options, name=name, **attributes(aria_label=label))

    def box(name: str, label: str) -> Component:
        return html.Label([html.Span(label), dmc.TextInput(name=name, size="xs", w=80)])

    stresses = {stress.column: stress.unit or stress.label for stress in study.stresses}
    unit: Component = html.Span(next(iter(stresses.values())))
    if len(stresses) > 1:
        unit = choice("column", "Stress", {s.column: s.title for s in study.stresses})
    add = action_button("Add excursion", {"do": "excursion"}, "button quiet small")
    fields = [choice("oven", "Oven", _ovens(study)), box("value", "ran at"), unit]
    fields += [box("start", "from"), box("end", "to"), html.Span(study.time_unit or ""), add]
    return html.Div(fields, id="excursion", className="inline-form")


def _effect(study: Study, query: Query) -> list[Component]:
    """For the question that the Fit page would open with."""
    if study.histories is None:
        return []
    with suppress(AddtError, UnfinishedError):  # which that page explains
        asked = question_controls.whole_question(query)[1]
        request = model_request_in(asked).but(bootstrap=0)
        inference = inference_for(study, request, PageRunner(workbench().engine))
        question = f" (To {inference.question.threshold} {inference.in_use}, as on Fit.)"
        uncounted = [n.message for n in inference.fit.notices if n.code == "history-not-counted"]
        said = [message(text, "warning") for text in uncounted]
        return [*said, *(message(n.message + question, "note") for n in history_effect(inference))]
    return []
