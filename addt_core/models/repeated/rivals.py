"""The paths that were tried, and whether the answer depends on which of them won."""

import math
from typing import TYPE_CHECKING

import numpy as np

from addt_core.arrays import Floats
from addt_core.data.numerals import duration
from addt_core.models.exhibits import Cell, Score, Table, View
from addt_core.models.findings import Estimate, Notice
from addt_core.models.repeated.identification import word_for
from addt_core.models.repeated.misfits import FAIR_AIC
from addt_core.models.repeated.selection import Selection
from addt_core.models.repeated.trials import Trial, judged_serially

if TYPE_CHECKING:
    from addt_core.models.repeated.population import PopulationFit

# A life this many times another is a different answer.
_DIFFERENT = 1.5


def choice_notices(selection: Selection, winner: Trial) -> list[Notice]:
    if not selection.automatic:
        return []
    others, serial = [], judged_serially(selection.trials)
    for trial in selection.trials:
        gap = f"{trial.aic(serial) - winner.aic(serial):+.1f}"
        remark = trial.drawback if trial.fault else ", ".join(filter(None, (gap, trial.drawback)))
        if trial is not winner:
            others.append(f"{trial.layout.curve.path.name} ({remark})")
    message = f"The {winner.layout.curve.title} was chosen by AIC"
    message += " (allowing for serial correlation)" if serial else ""
    message += f", over {', '.join(others)}." if others else ": no other path applies."
    message += " If the physics calls for a path, name it (--path)."
    return [Notice("path-chosen", message, "note")]


def question_notices(fit: "PopulationFit", view: View) -> list[Notice]:
    if view.threshold is None or view.use is None:
        return []
    threshold, curve = float(view.threshold[0]), fit.layout.curve
    life = _typical_life(fit.trial, threshold, view.use)
    serial = judged_serially(fit.selection.trials)
    for rival in fit.selection.usable:
        other = _typical_life(rival, threshold, view.use)
        close = rival.aic(serial) - fit.trial.aic(serial) < FAIR_AIC
        if close and max(life, other) > _DIFFERENT * min(life, other):
            message = (
                f"The {rival.layout.curve.title} fits about as well as the {curve.title}, but "
                f"gives a typical life of {_in_words(fit, other)} against {_in_words(fit, life)}. "
                "Only calibrated intervals of the mixed model allow for that. "
                "Choose the path from the physics (--path)."
            )
            return [Notice("path-matters", message)]
    return []


def paths_table(fit: "PopulationFit", view: View) -> Table:
    rows: list[list[Cell]] = []
    for trial in fit.selection.trials:
        layout, solution = trial.layout, trial.solution
        fitted = solution.converged and math.isfinite(solution.aic)
        life = None
        if fitted and not trial.fault and view.threshold is not None and view.use is not None:
            value = _typical_life(trial, float(view.threshold[0]), view.use)
            life = Estimate(value) if math.isfinite(value) else Estimate(None, status="never")
        outcome = "chosen" if trial is fit.trial else trial.drawback or "fitted"
        numbers: list[Cell] = [None] * 4
        if fitted:
            aics = Score(solution.aic), Score(trial.aic(True))
            numbers = [Score(solution.loglik), layout.edf, *aics]
        varying = ", ".join(map(word_for, layout.random_names))
        rows.append([layout.curve.path.name, varying, *numbers, life, outcome])
    rows += [[name, *[None] * 6, "does not apply"] for name in fit.selection.skipped]
    columns = {
        "path": "Path",
        "random": "Varies between units",
        "loglik": "Log-likelihood",
        "edf": "Parameters",
        "aic": "AIC",
        "aic_serial": "AIC with serial correlation",
        "life": "Typical life in use" + (f" ({fit.study.time_unit})" * bool(fit.study.time_unit)),
        "outcome": "Outcome",
    }
    which = "AIC with serial correlation" if judged_serially(fit.selection.trials) else "AIC"
    caption = f"Mixed-effects fits. The lowest {which} wins, unless its outcome names a drawback."
    return Table(columns, rows, caption)


def _typical_life(trial: Trial, threshold: float, use: Floats) -> float:
    layout, vector = trial.layout, trial.solution.vector[None]
    log_factor = layout.acceleration.log_factor(layout.slopes(vector), use[None])
    return float(
        layout.curve.time_to(layout.theta(vector), log_factor, np.array([[threshold]])).item()
    )


def _in_words(fit: "PopulationFit", life: float) -> str:
    return duration(life, fit.study.time_unit) if math.isfinite(life) else "for ever"
