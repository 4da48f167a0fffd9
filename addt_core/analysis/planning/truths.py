"""The truths that a plan's tests come from: the estimate, or a draw of what the truth may be.

A study's draws are those of its calibrated intervals, with their choice of path, their bend, their
ovens' errors and any lot's own uncertainty. Models know nothing of the last three, so each reading
is simulated at the time that ages it as much in the model's own terms.
"""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from addt_core.analysis.bootstrap import resample
from addt_core.analysis.evidence import Evidence
from addt_core.analysis.extrapolation.allowance import Departures
from addt_core.analysis.inference import Inference, infer
from addt_core.analysis.intervals import CALIBRATED, fewest_replicates
from addt_core.analysis.lots.uncertainty import LotSpeeds
from addt_core.analysis.planning.courses import Course, course_of
from addt_core.analysis.planning.plans import Plan
from addt_core.analysis.planning.values import StatedFit
from addt_core.analysis.question import LEVEL, Question
from addt_core.analysis.simulation import followed_measures, measure_draws
from addt_core.arrays import Floats
from addt_core.data.design import Design
from addt_core.data.histories import History, tolerances
from addt_core.data.study import Readings, Study
from addt_core.data.validation import rebuild_study
from addt_core.errors import FitError
from addt_core.models.applied import exposure_to
from addt_core.models.draws import AsFitted, ModelAverage
from addt_core.models.interface import Fit

_ATTEMPTS = 10  # at a draw, since a refit may fail


@dataclass(frozen=True, eq=False)
class OneTruth:
    """The last of the `inference`'s draws, which is the estimate of `fit`."""

    inference: Inference
    fit: Fit

    @property
    def measures(self) -> dict[str, float]:
        return {key: float(values[-1]) for key, values in measure_draws(self.inference).items()}

    @property
    def meets(self) -> float:
        """1 if it meets the requirement, 0 if not, and NaN if its path does not say."""
        inference, asked = self.inference, self.inference.question.require
        if asked is None or inference.threshold is None:
            return np.nan
        draws, given = inference.draws, (inference.threshold, inference.service)
        life = draws.quantile_life(*given, np.array([asked.fraction]))[-1].item()
        if not np.isnan(life):
            return float(life >= asked.time)
        failed = draws.failed_by(*given, np.array([asked.time]))[-1].item()
        return np.nan if np.isnan(failed) else float(failed <= asked.fraction)

    def lives(self, histories: tuple[History, ...]) -> Floats:
        """When the typical path reaches the threshold in these ovens of the test under way."""
        assert self.inference.threshold is not None
        lives = self.inference.draws.path_life(self.inference.threshold, exposure_to(histories))
        off = self._tested_errors(np.array([history.nominal for history in histories]))
        return lives[-1] / np.exp(np.nan_to_num(off))

    def readings(self, course: Course, rng: np.random.Generator) -> Readings:
        fit, study, scale = self.fit, course.so_far, self.fit.scale
        known = None if study is None else course.known(scale.damage(study.response))
        responses = fit.responses(self._as_modelled(course, rng), rng, known)
        failure, threshold = self.inference.failure, self.inference.threshold
        if self.inference.question.lot and failure and threshold is not None:
            nearer = scale.damage(failure.values[-1]) - threshold[-1]  # the lot's own start
            responses = scale.measured(scale.damage(responses) + nearer)
        return course.recorded(responses, fit.study.direction)

    def _as_modelled(self, course: Course, rng: np.random.Generator) -> Design:
        """At steady stresses, with times that take up all that the model does not know of."""
        design, fit, relation = course.design, self.fit, self.inference.draws.relation
        if isinstance(relation, AsFitted):
            return design
        spent = design.spent
        conditions, place = np.unique(
            spent.stress if spent else design.stress, axis=0, return_inverse=True
        )
        off = np.full(len(conditions), np.nan)
        if course.so_far is not None:
            off = self._tested_errors(conditions)
        sd = 0.0 if (own := self._departures) is None or own.oven_sd is None else own.oven_sd[-1]
        off = np.where(np.isnan(off), rng.normal(0, sd, len(off)), off)
        faster = (relation.equivalent(conditions)[1][-1] * np.exp(off))[place.ravel()]
        if spent is None:
            return replace(design, time=design.time * faster)
        there, nominal = (
            fit.factor(fit.estimate[None], at)[0] for at in (spent.stress, spent.nominal)
        )
        added = spent.duration * faster * there / nominal
        total = np.cumsum(added)
        total -= np.maximum.accumulate(np.where(spent.first, total - added, 0))
        return replace(design, time=np.append(total, 0.0)[spent.last], histories=None)

    @property
    def _departures(self) -> Departures | None:
        relation = self.inference.draws.relation
        relation = relation.shared if isinstance(relation, LotSpeeds) else relation
        return relation if isinstance(relation, Departures) else None

    def _tested_errors(self, conditions: Floats) -> Floats:
        """How far the study's own oven is off at each, in log speed. NaN if it had none there."""
        if (own := self._departures) is None or own.off is None:
            return np.full(len(conditions), np.nan)
        study = self.fit.study
        allowed = np.array([tolerances(study.stresses, each) for each in study.tested])
        away = (np.abs(conditions[:, None] - study.tested) / (allowed + 1e-300)).max(axis=2)
        return np.where(away.min(axis=1) <= 1, own.off[-1][away.argmin(axis=1)], np.nan)


@dataclass(frozen=True, eq=False)
class Truths:
    """A `Truth`. Each test has its own if they are `drawn`, and otherwise the estimate. Tests that
    are `under_way` keep the readings of the fit's study."""

    fit: Fit
    question: Question
    drawn: bool
    under_way: bool
    evidence: Evidence = field(compare=False)

    @cached_property
    def estimate(self) -> OneTruth:
        return OneTruth(infer(self.fit, None, self.question, self.evidence), self.fit)

    @cached_property
    def followed(self) -> dict[str, float]:
        return followed_measures(self.estimate.inference)

    def measures(self, question: Question) -> dict[str, float]:
        """The estimate's. A test with a truth of its own has its errors laid about these."""
        return self.followed

    def simulate(self, design: Design, rng: np.random.Generator) -> Study:
        """From the fitted line, by the model's own rules: it refuses a design beyond its path."""
        return self.fit.simulate(design, rng)

    def course(self, plan: Plan, like: Design) -> Course:
        return course_of(plan, like, self.fit.study if self.under_way else None)

    def draw(self, rng: np.random.Generator) -> OneTruth:
        """Raises FitError if none can be drawn."""
        if not self.drawn:
            return self.estimate
        if isinstance(self.fit, StatedFit):
            stated = self.fit.drawn(rng)
            return OneTruth(infer(stated, None, self.question), stated)
        seed = int(rng.integers(2**62))
        tries = (resample(self.fit, seed, range(n, n + 1), CALIBRATED) for n in range(_ATTEMPTS))
        if (one := next((each for each in tries if len(each.values)), None)) is None:
            raise FitError("No truth could be drawn from the study's fit.")
        question = (
            self.question if self.question.interval == CALIBRATED else self.question.as_fitted
        )
        # An inference sets aside replicates that are too few for its level.
        question = replace(question, interval=CALIBRATED, level=LEVEL.minimum)
        enough = replace(one, values=np.repeat(one.values, fewest_replicates(LEVEL.minimum), 0))
        inference = infer(self.fit, enough, question, self.evidence)
        draws = inference.draws
        part = draws.others[0] if isinstance(draws, ModelAverage) else draws
        assert isinstance(part.formulas, Fit)
        return OneTruth(inference, part.formulas.at(part.values[-1]))

    def study(self, readings: Readings) -> Study:
        return rebuild_study(self.fit.study, readings)
