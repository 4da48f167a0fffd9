"""Pseudo failure times: where each unit's own fitted path crosses the threshold."""

from dataclasses import replace

import numpy as np

from addt_core.checks import Notice
from addt_core.data.study import EXACT, Study
from addt_core.errors import OptionError
from addt_core.models.life_test.lives import Lives
from addt_core.models.repeated.rivals import choice_notices
from addt_core.models.repeated.selection import Selection
from addt_core.models.repeated.suitability import name_units
from addt_core.models.repeated.unit_fits import fit_determined_units


def pseudo_lives(
    study: Study, selection: Selection, threshold: float, observed: Lives
) -> tuple[Lives, list[Notice]]:
    """Each unit refits the parameters that vary in the mixed model, and shares the others. One
    whose path gives no crossing keeps what was observed of it."""
    trial = selection.usable[0]
    layout, solution, curve = trial.layout, trial.solution, trial.layout.curve
    if curve.scale.excludes(threshold):
        raise OptionError(
            f"The threshold (--threshold) cannot be {threshold:g} on the {curve.scale.name} scale. "
            "Give a value above zero, or choose the linear scale (--response-scale linear)."
        )
    fits, known = fit_determined_units(layout, solution.schedule, solution.damage, solution.draw)
    log_factor = solution.schedule.log_factor(layout.slopes(solution.vector))[:, None]
    damage = np.full((study.units, 1), curve.scale.damage(threshold))
    time = curve.time_to(fits.thetas, log_factor, damage)[observed.units, 0, 0]
    usable = known[observed.units] & (time > 0) & np.isfinite(time)
    lives = replace(
        observed,
        time=np.where(usable, time, observed.time),
        censor=np.where(usable, EXACT, observed.censor),
        watched_from=np.where(usable, 0.0, observed.watched_from),
        watched_to=np.where(usable, np.inf, observed.watched_to),
    )
    last = study.time[study.unit_starts[1:] - 1][observed.units]
    beyond = (time / np.maximum(last, 1e-300))[usable & (time > last)]
    reach = f", by up to {beyond.max():.3g} times their time on test" if len(beyond) else ""
    message = (
        f"These are pseudo failure times, from each unit's own {curve.title}; {len(beyond)} of "
        f"{usable.sum()} are extrapolated{reach}. They are treated as exact, so the intervals "
        "leave out the error of extrapolating. The mixed model includes it."
    )
    notices = [Notice("pseudo-failure-times", message), *choice_notices(selection, trial)]
    notices += trial.notices(stated=False)
    if not usable.all():
        message = (
            "No pseudo failure time, as the unit's own path is not determined or does not cross: "
            f"{name_units(study, observed.units[~usable])}. Each keeps its observed crossing, or "
            "counts as surviving to its last reading."
        )
        notices.append(Notice("no-pseudo-time", message))
    return lives, notices
