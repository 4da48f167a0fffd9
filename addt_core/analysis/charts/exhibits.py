"""All the charts and tables of a fit: the common ones, and the model's own."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Literal, cast

from addt_core.analysis.answer import Answer
from addt_core.analysis.charts.life import factors_table, quantiles_chart
from addt_core.analysis.charts.life_in_use import use_path_chart
from addt_core.analysis.charts.life_stress import life_stress_chart
from addt_core.analysis.charts.paths import history_chart, paths_chart
from addt_core.analysis.charts.properties import property_exhibits
from addt_core.analysis.charts.service import ageing_chart, service_table
from addt_core.analysis.checks.held_out import can_predict, held_out_chart
from addt_core.analysis.diagnostics.diagnosis import diagnostic_exhibits
from addt_core.analysis.inference import Inference
from addt_core.analysis.lots.exhibits import lot_exhibits
from addt_core.analysis.properties import ProductAnswer
from addt_core.models.exhibits import Chart, Exhibit, Table, View
from addt_core.models.interface import Fit
from addt_core.models.standard import StandardFit

MAIN_CHARTS, USE_PATH = ("paths", "quantiles"), "use-path"


def answer_exhibits(answer: Answer) -> dict[str, Exhibit]:
    """The fit's, after those of any other properties and lots."""
    found = property_exhibits(answer) if isinstance(answer, ProductAnswer) else []
    found += lot_exhibits(answer.lots) if answer.lots else []
    own = exhibits_of(answer.inference.fit)
    if USE_PATH in own and answer.life:  # whose verdict may be that of another lot or property
        headline = partial(use_path_chart, life=answer.life.typical, verdict=answer.verdict)
        own[USE_PATH] = _common(USE_PATH, own[USE_PATH].title, headline)
    main = {key: own[key] for key in MAIN_CHARTS if key in own}
    every = main | {exhibit.key: exhibit for exhibit in found} | own
    return dict(sorted(every.items(), key=lambda item: item[1].kind == "table"))


def exhibits_of(fit: Fit) -> dict[str, Exhibit]:
    """By key, charts before tables. A model of life always has the MAIN_CHARTS."""
    if isinstance(fit, StandardFit):
        return {exhibit.key: exhibit for exhibit in fit.exhibits()}
    study, acceleration = fit.study, fit.acceleration
    first = [
        _common("paths", "Degradation paths", paths_chart),
        _common("quantiles", "Quantile curves", quantiles_chart),
    ]
    if study.held_out is not None and can_predict(fit):
        first.append(_common("held-out", "Held-out readings", held_out_chart))
    for index, stress in enumerate(study.stresses if study.histories else ()):
        key, title = (
            f"history-{index + 1}" if index else "history",
            f"{stress.label.capitalize()} in the test",
        )
        first.append(
            replace(
                _common(key, title, partial(history_chart, index=index)), follows_question=False
            )
        )
    movable = [index for index in range(len(study.stresses)) if acceleration.can_move(index)]
    for place, index in enumerate(movable):
        key = f"life-stress-{place + 1}" if place else "life-stress"
        if not fit.has_distribution and not place:  # it takes the place of the quantile curves
            key = MAIN_CHARTS[1]
        title = f"Life against {study.stresses[index].label}"
        first.append(_common(key, title, partial(life_stress_chart, index=index)))
    if movable:
        first.insert(2, _common("ageing", "Where the ageing is done", ageing_chart))
    first.append(_common(USE_PATH, "Life in use", use_path_chart))
    last = []
    if movable:
        last.append(_common("acceleration", "Acceleration factors", factors_table, "table"))
        last.append(_common("service", "Service profile", service_table, "table"))
    last += diagnostic_exhibits(fit)
    own = {exhibit.key: exhibit for exhibit in fit.exhibits()}
    found = {e.key: e for e in first} | own | {e.key: e for e in last if e.key not in own}
    return dict(sorted(found.items(), key=lambda item: item[1].kind == "table"))


def _common(
    key: str,
    title: str,
    make: Callable[[Inference], Chart | Table | None],
    kind: Literal["chart", "table"] = "chart",
) -> Exhibit:
    # The view that exhibits are given is always an Inference; models know it only as a View.
    return Exhibit(
        key, title, cast(Callable[[View], Chart | Table | None], make), kind, follows_question=True
    )
