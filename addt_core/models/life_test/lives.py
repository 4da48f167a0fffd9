"""Each unit's life, as observed or from its own fitted path, and when it could have been seen."""

from dataclasses import dataclass, replace

import numpy as np

from addt_core.arrays import Floats, Ints
from addt_core.checks import Notice
from addt_core.data.design import design_of
from addt_core.data.study import EXACT, LEFT_CENSORED, RIGHT_CENSORED, Study
from addt_core.errors import OptionError
from addt_core.models.crossings import Crossings, observed_crossings
from addt_core.models.repeated.selection import MixedChoice
from addt_core.models.repeated.suitability import name_units
from addt_core.models.repeated.unit_fits import fit_determined_units

_COMING_BACK = 0.2  # the share of failed units from which noise is deciding the lives


@dataclass(frozen=True, eq=False)
class Lives:
    """One entry for each of `units`. A life before `watched_from` or after `watched_to` would
    have been censored there."""

    units: Ints
    level: Ints
    time: Floats
    censor: Ints
    watched_from: Floats
    watched_to: Floats

    def recorded(self, lives: Floats) -> "Lives":
        """What the same test would have recorded of these true lives."""
        censor = np.where(lives > self.watched_to, RIGHT_CENSORED, EXACT)
        censor[lives < self.watched_from] = LEFT_CENSORED
        return replace(self, time=np.clip(lives, self.watched_from, self.watched_to), censor=censor)

    @property
    def at_limits(self) -> "Lives":
        """As if each unit that had failed by its first read-out had failed just then."""
        return replace(self, censor=np.where(self.censor == LEFT_CENSORED, EXACT, self.censor))

    @property
    def crossings(self) -> Crossings:
        crossed, already = self.censor != RIGHT_CENSORED, self.censor == LEFT_CENSORED
        return Crossings(self.time, crossed, already, self.level)


def observed_lives(study: Study, threshold: float, pseudo: bool) -> tuple[Lives, list[Notice]]:
    """Interpolated crossings. A unit that had no life to lose, or was never aged, is named.

    With `pseudo`, the lives will be replaced, so nothing is said of how they were censored.
    """
    crossings, design = observed_crossings(study, threshold), design_of(study)
    planned_end = np.zeros(study.units)
    np.maximum.at(planned_end, design.unit, design.time)
    censor = np.where(crossings.crossed, EXACT, RIGHT_CENSORED)
    censor[crossings.already] = LEFT_CENSORED
    kept = np.flatnonzero(crossings.time > 0)
    first = np.minimum.reduceat(
        np.where(study.time > 0, study.time, np.inf), study.unit_starts[:-1]
    )
    lives = Lives(
        kept,
        crossings.level[kept],
        crossings.time[kept],
        censor[kept],
        first[kept],
        planned_end[kept],
    )
    notices = []
    dead = np.flatnonzero(crossings.already & (crossings.time == 0))
    if len(dead):
        message = (
            f"Past the threshold at time zero, and left out: {name_units(study, dead)}. The life "
            "is that of units which were good when new. The mixed model counts such units too."
        )
        notices.append(Notice("failed-when-new", message))
    unaged = np.flatnonzero(~crossings.crossed & (crossings.time == 0))
    if len(unaged):
        message = f"Read only at time zero, and left out: {name_units(study, unaged)}."
        notices.append(Notice("units-left-out", message, "note"))
    if pseudo:
        return lives, notices
    early = kept[censor[kept] == LEFT_CENSORED]
    if len(early):
        message = (
            f"Already past the threshold at the first read-out: {name_units(study, early)}. All "
            "that is used of such a unit is that it failed before then."
        )
        notices.append(Notice("crossed-before-first-reading", message))
    withdrawn = kept[~crossings.crossed[kept] & (crossings.time[kept] < planned_end[kept])]
    if len(withdrawn):
        message = (
            "Units were taken off test when they had degraded furthest, and some of them had not "
            f"reached this threshold: {name_units(study, withdrawn)}. Counting them as survivors "
            "overstates the life. Use the mixed model, or the threshold at which they were stopped."
        )
        notices.append(Notice("stopped-before-threshold", message))
    return lives, notices + _noise_notices(study, threshold, crossings)


def _noise_notices(study: Study, threshold: float, crossings: Crossings) -> list[Notice]:
    """A unit that crosses and comes back was carried over by noise, or has recovered."""
    is_good = study.direction * (study.response - threshold) < 0
    is_back = is_good & (study.time > crossings.time[study.unit])
    back, crossed = len(np.unique(study.unit[is_back])), int(crossings.crossed.sum())
    if back < max(_COMING_BACK * crossed, 2):
        return []
    message = (
        f"Of the {crossed} units that crossed the threshold, {back} were back on the good side at "
        "a later reading. Noise makes first crossings early, most of all where ageing is slow, so "
        "the life may be far too short, whatever its interval says. Use the mixed model, or each "
        "unit's fitted path (--failure-times pseudo)."
    )
    return [Notice("noisy-crossings", message)]


def pseudo_lives(
    study: Study, selection: MixedChoice, threshold: float, observed: Lives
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
    notices = [Notice("pseudo-failure-times", message), *selection.note(trial)]
    notices += trial.notices(stated=False)
    if not usable.all():
        message = (
            "No pseudo failure time, as the unit's own path is not determined or does not cross: "
            f"{name_units(study, observed.units[~usable])}. Each keeps its observed crossing, or "
            "counts as surviving to its last reading."
        )
        notices.append(Notice("no-pseudo-time", message))
    return lives, notices
