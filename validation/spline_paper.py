"""Sections 4.1 and 4.2, and Table 6, of Xie, King, Hong & Yang (2018)."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from itertools import product
from typing import Any

import numpy as np
from scipy.interpolate import BSpline

import addt_core
from addt_core.analysis.fitting import fit_model
from addt_core.analysis.question import Question
from addt_core.analysis.request import Request
from addt_core.analysis.simulation import Outcomes, Simulation, joined_outcomes, run_tests
from addt_core.analysis.simulation_summary import summarise
from addt_core.arrays import Floats
from validation.designs import WEEK
from validation.jobs import PUBLISHED, Job, store_rows
from validation.truths import Specimens, coldness, pulls

_OVENS = ((50, 65, 80), (30, 40, 50, 60, 70, 80))
_DAYS = (
    (8, 25, 75, 130, 170),
    (5, 10, *range(30, 171, 20)),
    (10, *range(30, 151, 10), 170),
)

# Each model's options, and the printed IBias, RIMSE, bias of life and its RMSE (Tables 2 and 3).
_MISSPECIFIED = {
    "True, equation 12": ("parametric", {"path": "linear"}, (0.0003, 0.0043, 0.01, 2.99)),
    "Wrong, equation 13": ("parametric", {"path": "log-logistic"}, (0.0267, 0.0274, 3.20, 4.93)),
    "Spline": ("spline", {}, (0.0003, 0.0091, 0.16, 4.22)),
}
_HOURS = np.linspace(0, 4320, 101)

# The file, its weeks in one unit of time, the question, and the options of equations 14 to 16.
_APPLICATIONS: dict[str, tuple[str, float, dict[str, Any], dict[str, Any]]] = {
    "Adhesive Bond B": (
        "adhesive_bond_b",
        1 / WEEK,
        {"response_scale": "log", "use": 30, "batch": "off"},
        {"path": "linear", "time_scale": "sqrt"},
    ),
    "Seal Strength": (
        "seal_strength",
        1 / WEEK,
        {"response_scale": "log10", "use": 100, "batch": "on"},
        {"path": "linear"},
    ),
    "Formulation K": (
        "adhesive_formulation_k",
        1.0,
        {"response_scale": "log", "use": 30, "batch": "off"},
        {"path": "first-order", "time_scale": "sqrt", "start": 90},
    ),
}
_TABLE_6 = {
    "parametric": ("270 (136, 554)", "222 (98, 674)", "68 (55, 88)"),
    "spline": ("305 (145, 721)", "126 (65, 956)", "85 (65, 131)"),
}


def spline_paper_jobs() -> Iterator[Job]:
    yield Job("papers/spline-4.2", 600, _misspecified_tests, _store_misspecified)
    if PUBLISHED.is_dir():
        yield Job("papers/spline-table-6", len(_APPLICATIONS), _applications, _store_applications)
    for ovens, days in product(_OVENS, _DAYS):
        run, name = partial(run_tests, _scenario(ovens, days)), f"{len(ovens)} × {len(days)}"
        key = f"papers/spline-4.1/{len(ovens)}-{len(days)}"
        yield Job(key, 200, run, partial(_store_scenario, name))


@dataclass(frozen=True, kw_only=True)
class _Equation11(Specimens):
    def measures(self, question: Question) -> dict[str, float]:
        return {"ea": self.ea or 0.0, "sigma": self.sigma, "rho": self.rho}


def _scenario(ovens: tuple[int, ...], days: tuple[int, ...]) -> Simulation:
    design = pulls(ovens, [24 * day for day in days], 10, 0)
    ages = design.time * np.exp(0.83 * (coldness(80) - coldness(design.stress[:, 0])))
    knots = np.quantile(ages, [0, 0, 0, 0.25, 0.5, 0.75, 1, 1, 1])
    path = BSpline(knots, np.array([1, 0.9, 0.8, 0.7, 0.6, 0.6]), 2)
    truth = _Equation11(path=path, sigma=0.019, rho=0.2, ea=0.83, reference=80)
    options = {"degree": 2, "knots": 3, "batch": "on"}
    intervals = ("percentile", "bias-corrected")
    request = Request.from_keywords("spline", options | {"bootstrap": 199, "seed": 41})
    return Simulation(truth, design, request, intervals)


def _store_scenario(name: str, results: dict[str, Any], chunks: list[Outcomes]) -> None:
    row = {"Ovens × times": name}
    measures = summarise(joined_outcomes(chunks)).measures
    for symbol, accuracy in zip("βσρ", measures.values(), strict=True):
        covered = (f"{100 * each.covered.value:.1f}" for each in accuracy.coverage.values())
        row[f"{symbol}: bias, RMSE"] = f"{accuracy.bias.value:.2g}, {accuracy.rmse.value:.2g}"
        row[f"{symbol}: covered"] = ", ".join(covered)
    store_rows(results, "spline-4.1", [row])


def _line(age: Floats) -> Floats:
    """Equation 12, at 80 °C."""
    return 1 - 3.5 * np.exp(-0.3 * coldness(80)) * age


_LINE = Specimens(path=_line, sigma=0.02, ea=0.3, reference=80)


def _misspecified_tests(indices: range) -> Floats:
    """(tests, models, 1 + times): the life in weeks, and then the path at 80 °C."""
    design = pulls((50, 65, 80), (192, 600, 1800, 3120, 4320), 5, 10)
    found = np.empty((len(indices), len(_MISSPECIFIED), 1 + len(_HOURS)))
    for row, index in zip(found, indices, strict=True):
        study = _LINE.simulate(design, np.random.default_rng([42, index]))
        for cell, (model, options, _) in zip(row, _MISSPECIFIED.values(), strict=True):
            fit = fit_model(study, model, {**options, "batch": "off"})
            draws, threshold = fit.estimate[None], fit.scale.damage([0.5])
            cell[0] = fit.path_life(draws, threshold, np.array([[30.0]]))[0, 0] / WEEK
            path = fit.mean_path(draws, _HOURS[None], np.array([[80.0]]))[0, 0]
            cell[1:] = fit.scale.measured(path)
    return found


def _store_misspecified(results: dict[str, Any], chunks: list[Floats]) -> None:
    life = _LINE.failure_ages(0.5, ())[0] / _LINE.speed(30) / WEEK
    errors = np.concatenate(chunks) - np.append(life, _line(_HOURS))
    rows = []
    for (name, (*_, printed)), own in zip(
        _MISSPECIFIED.items(), errors.swapaxes(0, 1), strict=True
    ):
        lives, paths = own[:, 0], own[:, 1:]
        rows.append(
            {
                "Model": name,
                "Path: IBias": f"{_rms(paths.mean(axis=0)):.4f} ({printed[0]:.4f})",
                "Path: RIMSE": f"{_rms(paths):.4f} ({printed[1]:.4f})",
                "Life: bias, weeks": f"{lives.mean():.2f} ({printed[2]:.2f})",
                "Life: RMSE, weeks": f"{_rms(lives):.2f} ({printed[3]:.2f})",
            }
        )
    store_rows(results, "spline-4.2", rows)


def _applications(indices: range) -> list[dict[str, str]]:
    rows = []
    for index, model in product(indices, _TABLE_6):
        name, (file, weeks, options, path) = list(_APPLICATIONS.items())[index]
        study = addt_core.read(PUBLISHED / f"{file}.csv")
        options = options | {"threshold": "70%", "bootstrap": 4000}
        options |= path if model == "parametric" else {}
        row = {"Data and model": f"{name}, {model}", "Printed": _TABLE_6[model][index]}
        for interval in ("percentile", "calibrated"):
            result = addt_core.analyse(study, model, interval=interval, **options).to_dict()
            life = [result["life"]["mean_path"][end] for end in ("estimate", "lower", "upper")]
            figures = ("open" if value is None else f"{value * weeks:.0f}" for value in life)
            row[interval.capitalize()] = "{} ({}, {})".format(*figures)
        rows.append(row)
    return rows


def _store_applications(results: dict[str, Any], chunks: list[list[dict[str, str]]]) -> None:
    store_rows(results, "spline-table-6", [row for chunk in chunks for row in chunk])


def _rms(values: Floats) -> float:
    return float(np.sqrt(np.mean(values**2)))
