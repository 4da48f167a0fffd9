"""What the choice of a path rests on: the others that were tried, and the lives that they give."""

import math
from collections.abc import Sequence

import numpy as np

from addt_core.data.numerals import duration
from addt_core.data.study import Study
from addt_core.errors import without_flags
from addt_core.models.acceleration import Acceleration
from addt_core.models.exhibits import Cell, Score, Table, View
from addt_core.models.findings import Estimate, Notice
from addt_core.models.parametric.likelihood import LOG_SCALE
from addt_core.models.parametric.selection import Search, Trial
from addt_core.models.paths import PATHS

# Paths within this much AIC of the best fit about as well, and lives this far apart differ.
_CLOSE_AIC = 2.0
_DIFFERENT_LIFE = 1.5
# Another path that is ahead by this much shows that the one in use misfits.
_FAR_AIC = 10.0


def paths_tried(search: Search, study: Study, acceleration: Acceleration, view: View) -> Table:
    rows: list[list[Cell]] = []
    for trial in sorted(search.trials, key=lambda trial: (trial.flaw is not None, trial.aic)):
        life = _life(trial, acceleration, view)
        shown: Cell = None if math.isnan(life) else life
        if life == math.inf:
            shown = Estimate(None, status="never")
        outcome = "Chosen" if trial is search.best else "Higher AIC"
        if trial.flaw:
            outcome = f"Set aside: {trial.flaw.reason}"
        label, batch = trial.path.label, "Yes" if trial.batch else "No"
        scores = Score(trial.aic), Score(trial.maximum.loglik)
        rows.append([label, *scores, trial.edf, batch, shown, outcome])
    for name, message in search.refused.items():
        reason = without_flags(message).split(". ")[0]
        rows.append([PATHS[name].label, None, None, None, None, None, reason])
    columns = {
        "path": "Path",
        "aic": "AIC",
        "loglik": "Log-likelihood",
        "edf": "Parameters",
        "batch": "Batch effect",
        "life": f"Life ({study.time_unit})" if study.time_unit else "Life",
        "outcome": "Outcome",
    }
    caption = (
        "The lowest AIC wins, among paths that the data identify. Each life is when that path "
        "crosses the same threshold at the use condition. "
        "Only calibrated intervals allow for the other paths."
    )
    return Table(columns, rows, caption)


def disagreement(
    search: Search, study: Study, acceleration: Acceleration, view: View
) -> list[Notice]:
    """A warning when a path that fits about as well gives quite another life."""
    chosen = _life(search.best, acceleration, view)
    differing = []
    for trial in search.trials:
        life = _life(trial, acceleration, view)
        apart = life > _DIFFERENT_LIFE * chosen or chosen > _DIFFERENT_LIFE * life
        if apart and trial.aic < search.best.aic + _CLOSE_AIC:
            differing.append(f"the {trial.path.spoken} path gives {_in_words(study, life)}")
    if not differing:
        return []
    message = (
        f"The life depends on the choice of path, and the data cannot settle it. The "
        f"{search.best.path.spoken} path gives {_in_words(study, chosen)}. Fitting about as well, "
        f"{' and '.join(differing)}. Only calibrated intervals allow for this."
    )
    return [Notice("paths-disagree", message)]


def misfit(best: Trial, others: Sequence[Trial]) -> list[Notice]:
    """A warning when a path that was not used follows the data far better."""
    closest = min([best, *others], key=lambda trial: trial.aic)
    if closest.aic > best.aic - _FAR_AIC:
        return []
    message = (
        f"Lack of fit: the {best.path.spoken} path misses a pattern in the data, so its life may "
        f"be far out. The {closest.path.spoken} path follows them far better (AIC "
        f"{best.aic - closest.aic:.0f} lower)"
    )
    if closest.flaw:
        message += f", but gives no life: {closest.flaw.reason}. Compare with the spline model."
    else:
        message += f". Try it (--path {closest.path.name}), or let AIC choose the path."
    return [Notice("path-misfits", message)]


def _life(trial: Trial, acceleration: Acceleration, view: View) -> float:
    if trial.flaw or view.threshold is None or view.use is None:
        return math.nan
    curve, vector = trial.likelihood.curve, trial.maximum.vector[None]
    theta, slopes = np.hsplit(vector[:, :LOG_SCALE], [len(curve.names)])
    log_factor = acceleration.log_factor(slopes, view.use[None])
    return float(curve.time_to(theta, log_factor, view.threshold[:1, None])[0, 0, 0])


def _in_words(study: Study, life: float) -> str:
    return "no failure ever" if life == math.inf else duration(life, study.time_unit)
