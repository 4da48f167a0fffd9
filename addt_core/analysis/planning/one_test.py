"""One simulated test of a plan, and what is noted of it beside its estimates."""

import contextlib
from dataclasses import dataclass, replace

import numpy as np

from addt_core.analysis.extrapolation.what_if import coolest_oven, supposing
from addt_core.analysis.inference import Inference, can_bend, infer
from addt_core.analysis.intervals import CALIBRATED
from addt_core.analysis.planning.bends import smallest_bend
from addt_core.analysis.planning.courses import Course
from addt_core.analysis.planning.plans import Plan
from addt_core.analysis.planning.truths import OneTruth, Truths
from addt_core.analysis.simulation import (
    DATA,
    TRUTH,
    Analysis,
    Simulation,
    analysis_of,
    generator,
)
from addt_core.analysis.verdict import DEMONSTRATED, judge_requirement
from addt_core.arrays import Floats
from addt_core.data.design import FIRST_ROW
from addt_core.data.study import Readings, Study
from addt_core.errors import AddtError

# What is noted. Widths are those of the typical life's interval, in natural logs.
REACHED = "reached"  # by oven
TRUE_MEASURES, MEETS, OVEN_LIVES = "true_measures", "meets", "oven_lives"  # of a drawn truth
PASSED, WIDTHS = "passed", "widths"  # by look
BEND, BEND_WIDTHS, WHAT_IF = "bend", "bend_widths", "what_if"


@dataclass(frozen=True, eq=False)
class Tests:
    """Those of one plan. With `every_look`, a test under way is analysed after each pull."""

    simulation: Simulation
    plan: Plan
    course: Course
    threshold: float | None = None
    every_look: bool = False

    @property
    def truths(self) -> Truths:
        assert isinstance(self.simulation.truth, Truths)
        return self.simulation.truth

    def data(self, index: int) -> tuple[OneTruth, Readings]:
        """Raises AddtError."""
        truth = self.truths.draw(generator(self.simulation, index, TRUTH))
        return truth, truth.readings(self.course, generator(self.simulation, index, DATA))

    def run(self, index: int) -> tuple[Analysis | AddtError, dict[str, Floats]]:
        """The last analysis, or why there is none; and the notes, NaN where there are none."""
        notes = {name: np.full(size, np.nan) for name, size in self._sizes().items()}
        try:
            truth, readings = self.data(index)
            self._note_truth(truth, notes)
            study = self.truths.study(readings)
            if self.threshold is not None:
                notes[REACHED][:] = self._reached(study, self.threshold)
            for look, time in enumerate(self.course.looks[:-1] if PASSED in notes else ()):
                with contextlib.suppress(AddtError):  # it has not passed, and the test goes on
                    so_far = self.truths.study(self.course.until(readings, time))
                    _note_look(analysis_of(self.simulation, so_far, index), look, notes)
            analysis = analysis_of(self.simulation, study, index)
        except AddtError as error:
            return error, notes
        if PASSED in notes:
            _note_look(analysis, -1, notes)
        notes[BEND][:] = smallest_bend(analysis.plain)
        for inference in analysis.sampled.values():
            notes[BEND_WIDTHS][:] = _bend_widths(inference)
            if WHAT_IF in notes:
                notes[WHAT_IF][:] = _passes_if(inference)
        return analysis, notes

    def _sizes(self) -> dict[str, int]:
        truths, sampled = self.truths, bool(self.simulation.methods)
        sizes = {REACHED: len(self.plan.ovens), BEND: 3, BEND_WIDTHS: 2}
        if truths.drawn:
            sizes |= {TRUE_MEASURES: len(truths.followed), MEETS: 1}
        if truths.drawn and truths.under_way:
            sizes[OVEN_LIVES] = len(self.course.histories)
            if self.every_look and sampled:
                sizes |= dict.fromkeys((PASSED, WIDTHS), len(self.course.looks))
        if sampled and self.simulation.question.ea_below is not None:
            sizes[WHAT_IF] = 1
        return sizes

    def _note_truth(self, truth: OneTruth, notes: dict[str, Floats]) -> None:
        if MEETS in notes:
            own = truth.measures
            notes[TRUE_MEASURES][:] = [own.get(key, np.nan) for key in self.truths.followed]
            notes[MEETS][:] = truth.meets
        if OVEN_LIVES in notes:
            notes[OVEN_LIVES][:] = truth.lives(self.course.histories)

    def _reached(self, study: Study, threshold: float) -> list[bool]:
        """Whether some batch's mean is past the threshold; or, with repeated measures, some reading
        of at least half of the oven's units."""
        past, found = study.direction * (study.response - threshold), []
        ovens = np.where(study.time > 0, self.course.oven[study.source_row - FIRST_ROW], -1)
        for rows in ovens == np.arange(len(self.plan.ovens))[:, None]:
            if study.kind == "destructive":
                batches = np.unique(study.batch[rows], return_inverse=True)[1]
                found.append(bool((np.bincount(batches, past[rows]) >= 0).any()))
            else:
                failed, units = (len(np.unique(study.unit[r])) for r in (rows & (past >= 0), rows))
                found.append(2 * failed >= units > 0)
        return found


def _note_look(analysis: Analysis, look: int, notes: dict[str, Floats]) -> None:
    for method, inference in analysis.sampled.items():
        notes[PASSED][look], notes[WIDTHS][look] = analysis.demonstrated[method], _width(inference)


def _width(inference: Inference) -> float:
    """Infinite for an open interval, and NaN for none."""
    if inference.threshold is None:
        return np.nan
    lower, upper = map(float, inference.bounds(inference.lives))
    if np.isnan(inference.lives[0]) or np.isnan(lower):
        return np.nan
    return float(np.log(upper / lower)) if 0 < lower < np.inf else np.inf


def _bend_widths(inference: Inference) -> tuple[float, float]:
    """Allowing for a bend, and on the straight line with exact ovens."""
    question, allowing = inference.question, inference
    if question.interval != CALIBRATED or not can_bend(inference.fit):
        return np.nan, np.nan
    if question.bend == "off":
        question = replace(question, bend="auto")
        allowing = infer(inference.fit, inference.replicates, question, inference.evidence)
    return _width(allowing), _width(inference.as_fitted)


def _passes_if(inference: Inference) -> float:
    if (ea := inference.question.ea_below) is None or coolest_oven(inference.fit) is None:
        return np.nan
    verdict = judge_requirement(supposing(inference, ea))
    return np.nan if verdict is None else float(verdict.verdict == DEMONSTRATED)
