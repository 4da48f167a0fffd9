"""Fits and bootstraps, through the library, on one worker unless a row says otherwise."""

from collections.abc import Callable
from typing import Any

import numpy as np

import addt_core
from addt_core.data.design import Design
from benchmarks.harness import Row, published, seconds
from validation.step_stress import CASES as STEP_CASES
from validation.truths import Units, pulls, readouts

# data set, model, the model's options, the question
Case = tuple[str, str, dict[str, Any], dict[str, Any]]

_BOND = {"threshold": "70%", "use": 30}
_DEVICE = {"threshold": -0.5, "use": 80, "at": 130_000}
_LOG = {"response_scale": "log"}

SPLINE: Case = ("adhesive_bond_b", "spline", _LOG, _BOND)
PARAMETRIC: Case = ("adhesive_bond_b", "parametric", _LOG | {"time_scale": "sqrt"}, _BOND)
MIXED: Case = ("device_b", "mixed", {"path": "first-order"}, _DEVICE)
TWO_STAGE: Case = ("alloy_a_crack", "two-stage", _LOG | {"path": "paris"}, {"threshold": 1.6})
SEMOR: Case = ("alloy_a_crack", "semor", _LOG, {"threshold": 1.6})
NPRALS: Case = ("led_luminosity", "nprals", {}, {"threshold": 0.5, "use": 20})


def analysing(
    case: Case, replicates: int, interval: str = "percentile", **changes: Any
) -> Callable[[], float]:
    data, model, options, question = case
    asked: dict[str, Any] = (
        options | question | changes | {"bootstrap": replicates, "interval": interval}
    )
    return lambda: seconds(lambda: addt_core.analyse(published(data), model, **asked))


def fitting(case: Case, **changes: Any) -> Callable[[], float]:
    data, model, options, _ = case
    return lambda: seconds(lambda: addt_core.fit(published(data), model, **options | changes))


def _one_mixed_replicate() -> float:
    return (analysing(MIXED, 1000)() - analysing(MIXED, 0)()) / 1000


def _steps_over_constant(model: str) -> Callable[[], float]:
    """The same truth and number of readings, in one programme of steps and in three ovens."""
    case = STEP_CASES[model, "one"]
    ovens = pulls((50, 65, 80), (375, 750, 1125, 1500), 5, 10)
    if isinstance(case.truth, Units):
        times = np.arange(0, 1501, 100)
        ovens = readouts([(50, 5, times), (65, 5, times), (80, 6, times)])

    def cost(design: Design) -> float:
        study = case.truth.simulate(design, np.random.default_rng(0))
        asked: dict[str, Any] = {"threshold": 80, "use": 30, "bootstrap": 1000}
        return seconds(lambda: addt_core.analyse(study, model, **asked))

    return lambda: cost(case.design) / cost(ovens)


def _comparing() -> float:
    asked: dict[str, Any] = (
        _LOG | _BOND | {"bootstrap": 1000, "interval": "percentile", "workers": 2}
    )
    study = published("adhesive_bond_b")
    return seconds(lambda: addt_core.compare(study, **asked))


ROWS = [
    Row(
        "`spline`, Adhesive Bond B, automatic degree and knots",
        0.25,
        fitting(SPLINE, batch="off"),
        headline=True,
    ),
    Row(
        "`spline`, Seal Strength, the same with batch correlation",
        2,
        fitting(("seal_strength", "spline", {"response_scale": "log10"}, {}), batch="on"),
    ),
    Row("`spline`, Adhesive Bond B, 1,000 replicates", 2, analysing(SPLINE, 1000), headline=True),
    Row(
        "`parametric`, Adhesive Bond B, path by AIC, 1,000 replicates",
        10,
        analysing(PARAMETRIC, 1000),
    ),
    Row("`mixed`, Device-B, first fit", 0.5, fitting(MIXED)),
    Row("`mixed`, Device-B, one replicate with simulation and F(t)", 0.01, _one_mixed_replicate),
    Row("`mixed`, Device-B, 4,000 replicates", 20, analysing(MIXED, 4000), headline=True),
    Row("`semor`, cracks, 1,000 replicates", 40, analysing(SEMOR, 1000)),
    Row("`nprals`, LEDs, bandwidth search and 1,000 replicates", 60, analysing(NPRALS, 1000)),
    Row("`semor`, cracks, knots moved: the new estimate", 1, analysing(SEMOR, 0, knots=3)),
    Row(
        "`nprals`, LEDs, bandwidth moved: the new estimate", 1, analysing(NPRALS, 0, bandwidth=900)
    ),
    Row(
        "Compare, Adhesive Bond B, 1,000 replicates a model, two workers",
        60,
        _comparing,
        headline=True,
    ),
]

ROWS += [
    Row(
        f"`{model}`, 1,000 replicates: steps over constant ovens",
        2,
        _steps_over_constant(model),
        "times",
    )
    for model in dict.fromkeys(model for model, _ in STEP_CASES)
]

ROWS += [
    Row(
        f"`{case[1]}`, {count:,} calibrated replicates",
        target,
        analysing(case, count, "calibrated"),
    )
    for case, count, target in [
        (SPLINE, 1000, 60),
        (PARAMETRIC, 1000, 100),
        (MIXED, 4000, 500),
        (SEMOR, 1000, 400),
        (NPRALS, 1000, 600),
    ]
]
