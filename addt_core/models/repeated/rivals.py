"""The paths that were tried, and whether the answer depends on which of them won."""

import math
from typing import TYPE_CHECKING

import numpy as np

from addt_core.arrays import Floats
from addt_core.data.numerals import duration
from addt_core.models.exhibits import Cell, Score, Table, View
from addt_core.models.findings import Estimate, Notice
from addt_core.models.repeated.identification import word_for
from addt_core.models.repeated.selection import Selection, Trial

if TYPE_CHECKING:
    from addt_core.models.repeated.population import PopulationFit

# A path this close in AIC is a fair rival, and a life this many times another is a different one.
_CLOSE, _DIFFERENT = 10.0, 1.5


def choice_notices(selection: Selection, winner: Trial) -> list[Notice]:
    if not selection.automatic:
        return []
    others = []
    for trial in selection.trials:
        gap = f"{trial.solution.aic - winner.solution.aic:+.1f}"
        remark = trial.drawback if trial.fault else ", ".join(filter(None, (gap, trial.drawback)))
        if trial is not winner:
            others.append(f"{trial.layout.curve.path.name} ({remark})")
    message = f"The {winner.layout.curve.title} was chosen by AIC"
    message += f", over {', '.join(others)}." if others else ": no other path applies."
    message += " If the physics calls for a path, name it (--path)."
    return [Notice("path-chosen", message, "note")]


def question_notices(fit: "PopulationFit", view: View) -> list[Notice]:
    if view.limit is None or view.use is None:
        return []
    limit, curve = float(view.limit[0]), fit.layout.curve
    life = _typical_life(fit.trial, limit, view.use)
    for rival in fit.selection.usable:
        other = _typical_life(rival, limit, view.use)
        close = _fair_aic(fit, rival) - _fair_aic(fit, fit.trial) < _CLOSE
        if close and max(life, other) > _DIFFERENT * min(life, other):
            message = (
                f"The {rival.layout.curve.title} fits about as well as the {curve.title}, but "
                f"gives a typical life of {_in_words(fit, other)} against {_in_words(fit, life)}. "
                "The intervals do not allow for that. Choose the path from the physics (--path)."
            )
            return [Notice("path-matters", message)]
    return []


def paths_table(fit: "PopulationFit", view: View) -> Table:
    rows: list[list[Cell]] = []
    for trial in fit.selection.trials:
        layout, solution = trial.layout, trial.solution
        fitted = solution.converged and math.isfinite(solution.aic)
        life = None
        if fitted and not trial.fault and view.limit is not None and view.use is not None:
            value = _typical_life(trial, float(view.limit[0]), view.use)
            life = Estimate(value) if math.isfinite(value) else Estimate(None, status="never")
        outcome = "chosen" if trial is fit.trial else trial.drawback or "fitted"
        numbers = (
            [Score(solution.loglik), layout.edf, Score(solution.aic)] if fitted else [None] * 3
        )
        varying = ", ".join(map(word_for, layout.random_names))
        rows.append([layout.curve.path.name, varying, *numbers, life, outcome])
    rows += [[name, *[None] * 5, "does not apply"] for name in fit.selection.skipped]
    columns = {
        "path": "Path",
        "random": "Varies between units",
        "loglik": "Log-likelihood",
        "edf": "Parameters",
        "aic": "AIC",
        "life": "Typical life in use" + (f" ({fit.study.time_unit})" * bool(fit.study.time_unit)),
        "outcome": "Outcome",
    }
    caption = "Mixed-effects fits. The lowest AIC wins, among the paths that the data identify."
    return Table(columns, rows, caption)


def _fair_aic(fit: "PopulationFit", trial: Trial) -> float:
    """Serial correlation exaggerates differences in AIC, unless the likelihood allows for it."""
    return trial.solution.aic - (trial.serial.ratio if trial.serial and fit.serial.used else 0.0)


def _typical_life(trial: Trial, limit: float, use: Floats) -> float:
    layout, vector = trial.layout, trial.solution.vector[None]
    log_factor = layout.acceleration.log_factor(layout.slopes(vector), use[None])
    return float(layout.curve.time_to(layout.theta(vector), log_factor, np.array([[limit]])).item())


def _in_words(fit: "PopulationFit", life: float) -> str:
    return duration(life, fit.study.time_unit) if math.isfinite(life) else "for ever"
