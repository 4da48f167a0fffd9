"""What plans are tried against: a truth, the question, and how each test is analysed."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from addt_core.analysis.censoring import obstacle
from addt_core.analysis.evidence import Evidence
from addt_core.analysis.inference import Inference, infer, why_withheld
from addt_core.analysis.lots.uncertainty import Lot, lot_title
from addt_core.analysis.moves import Moves
from addt_core.analysis.planning.courses import Course, check_remaining, levels_of
from addt_core.analysis.planning.one_test import Tests
from addt_core.analysis.planning.plans import Plan
from addt_core.analysis.planning.truths import Truths
from addt_core.analysis.planning.values import StatedFit
from addt_core.analysis.question import BOOTSTRAP
from addt_core.analysis.request import Request
from addt_core.analysis.simulation import MEAN_PATH, Simulation, simulation_from
from addt_core.arrays import Floats
from addt_core.checks import Notice
from addt_core.data.design import read_outs
from addt_core.data.histories import History
from addt_core.data.numerals import short
from addt_core.data.study import Study
from addt_core.errors import AddtError, FitError, OptionError
from addt_core.models.acceleration import acceleration_for
from addt_core.models.applied import exposure_to, inseparable_slopes
from addt_core.models.exposure import Exposure
from addt_core.models.interface import Fit
from addt_core.models.options import Option, Options
from addt_core.models.registry import STANDARDS, model_named

TESTS = Option(
    "tests",
    "Simulated tests",
    "How many tests are simulated for each plan. Four times as many halve the Monte Carlo errors.",
    "integer",
    default=400,
    minimum=20,
    maximum=100_000,
)
REPLICATES = replace(
    BOOTSTRAP,
    help="Replicates for each simulated test's intervals. 0 gives the precision alone, sooner.",
    default=199,
)

_FURTHER_THAN_TESTED, _MANY_LIVES = 1.25, 5.0


@dataclass(frozen=True, eq=False)
class Basis:
    """`inference` is the question put to the truth. `simulation` has the study's own design.

    Its tests give a plan's precision. For a new test their truth is the estimate, and those
    `beside` them draw their own. For a test `under_way` it is the other way round: its estimate
    was made from the readings that are kept, so their errors from it would mean nothing.
    """

    inference: Inference
    simulation: Simulation
    truths: dict[str, float]
    request: Request
    beside: Simulation | None = None
    under_way: bool = False

    @property
    def uncertain(self) -> Simulation:
        """The tests that draw their truths, if there are any such."""
        return self.simulation if self.under_way else self.beside or self.simulation

    @property
    def is_uncertain(self) -> bool:
        return self.under_way or self.beside is not None

    @property
    def moves(self) -> Moves:
        """For a study. Its last answer has the replicates of `addt fit`."""
        replicates = self.request.bootstrap and BOOTSTRAP.default
        return Moves(self.inference.tested, self.request.like(self.fit).but(bootstrap=replicates))

    @property
    def fit(self) -> Fit:
        return self.inference.fit

    @property
    def study(self) -> Study:
        return self.inference.fit.study

    @property
    def is_stated(self) -> bool:
        return isinstance(self.fit, StatedFit)

    @property
    def form(self) -> Options:
        """What the truth's fit chose for itself, and each test will choose again."""
        given = self.simulation.request.options
        return {name: v for name, v in self.fit.chosen.items() if given.get(name, "") is None}

    def course(self, plan: Plan) -> Course:
        assert isinstance(self.simulation.truth, Truths)
        return self.simulation.truth.course(plan, self.simulation.design)

    def lives(self, conditions: Exposure | Floats) -> Floats:
        """The true typical life at each condition."""
        assert self.inference.threshold is not None
        return self.inference.draws.path_life(self.inference.threshold, conditions)[0]

    def oven_lives(self, plan: Plan) -> Floats:
        """The true typical life in each oven, with its last step held on."""
        return self.lives(exposure_to(self.course(plan).histories[: len(plan.ovens)]))

    def depth(self, plan: Plan) -> float:
        """How far the plan ages its most aged specimens, in typical lives."""
        return self._depth(self.course(plan).histories[: len(plan.ovens)], plan.ends)

    @property
    def tested_depth(self) -> float | None:
        study = self.study
        return None if self.is_stated else self._depth(study.level_histories, study.durations)

    def _depth(self, histories: Sequence[History], ends: Floats) -> float:
        pairs = zip(histories, ends[:, None], strict=True)
        times = np.concatenate([self.fit.steady_times(read_outs(*pair)) for pair in pairs])
        with np.errstate(divide="ignore"):
            return float((times / self.lives(np.array([own.nominal for own in histories]))).max())

    @property
    def failed_by_requirement(self) -> float | None:
        """The true fraction failed by the requirement's time. NaN beyond the data."""
        inference, asked = self.inference, self.inference.question.require
        if asked is None or inference.threshold is None or inference.use is None:
            return None
        times = np.array([asked.time])
        return inference.draws.failed_by(inference.threshold, inference.service, times).item()

    def example(self, plan: Plan, index: int = 0) -> Study:
        """The data of one of the plan's simulated tests."""
        tests = Tests(self.simulation, plan, self.course(plan))
        return tests.truths.study(tests.data(index)[1])


def basis_from(
    fit: Fit, request: Request, lot: Lot | None = None, under_way: bool = False
) -> Basis:
    """The fit may stand for one `lot` of several. Raises AddtError when the truth has no life to
    aim at."""
    if fit.model in STANDARDS:
        raise OptionError(
            f"{fit.model} follows a standard's fixed steps, and no test can be simulated from it. "
            "Plan from another model (--model), such as parametric or mixed."
        )
    if isinstance(fit, StatedFit):  # whose path knows the initial value
        request = request.but(initial="fitted")
    if lot and under_way:
        raise OptionError(
            f"The answer is for {lot_title(lot.name)}, from the readings of all the lots, and the "
            "rest of such a test cannot be simulated. Plan for one lot (--group), or take them "
            "as alike (--lots pooled)."
        )
    evidence = Evidence(fit)
    inference = infer(fit, None, replace(request.question, lot=lot), evidence)
    if reason := why_withheld(fit.notices):
        raise FitError(f"This fit gives no life, so no test can be planned from it. {reason}")
    if inference.threshold is None or inference.use is None:
        raise OptionError(
            "A plan is judged by how well it finds the life. Give the failure threshold "
            "(--threshold) and the use condition (--use)."
        )
    simulation = simulation_from(fit, request.but(lots=None))
    if under_way:  # analysed just as the study is
        simulation = replace(simulation, request=request.like(fit))
    estimate = Truths(fit, replace(simulation.question, lot=lot), False, under_way, evidence)
    at_estimate, drawn = (
        replace(simulation, truth=each) for each in (estimate, replace(estimate, drawn=True))
    )
    truths = estimate.followed
    if not 0 < truths.get(MEAN_PATH, 0) < 1e100:
        raise FitError(
            "The typical path has no life at this threshold: it never gets there, or gets there "
            "beyond the data. Choose a threshold that it reaches (--threshold), plan from a model "
            "with a path formula (--model), or plan from planning values."
        )
    if under_way:
        judged = request.question.require and request.bootstrap
        return Basis(inference, drawn, truths, request, at_estimate if judged else None, True)
    certain = isinstance(fit, StatedFit) and not fit.is_uncertain
    return Basis(inference, at_estimate, truths, request, None if certain else drawn)


def check_plan(basis: Basis, plan: Plan, name: str) -> None:
    """Raises AddtError when the truth cannot say what this plan would read."""
    acceleration = basis.fit.acceleration
    for index, stress in enumerate(basis.study.stresses):
        tested = acceleration.highest[index]
        if not acceleration.can_move(index) and not np.allclose(plan.tested[:, index], tested):
            remedy = "assume an activation energy (--ea), " * (index == acceleration.temperature)
            raise OptionError(
                f"Plan {name} changes the {stress.label}, but the study was all at "
                f"{stress.describe(tested)} and says nothing of its effect. Keep to that, "
                f"{remedy}or plan from planning values."
            )
    if basis.under_way:
        check_remaining(plan, basis.study, name)
    for index in range(3):  # one simulated test may be unusable by chance
        try:
            basis.simulation.truth.simulate(basis.course(plan).design, np.random.default_rng(index))
            example = basis.example(plan, index)
        except AddtError as error:
            fault = str(error)
            continue
        model = model_named(basis.simulation.request.model_name)
        if not (example.histories and (fault := obstacle(model, example) or "")):
            return
    raise FitError(f"Plan {name} cannot be simulated. {fault}")


def basis_notices(basis: Basis) -> list[Notice]:
    notices = []
    own = map(basis.inference.shown.restated, basis.fit.notices)
    if doubts := [notice.message for notice in own if notice.severity == "warning"]:
        count = f"{len(doubts)} warnings. The first" if len(doubts) > 1 else "a warning"
        message = f"The fit that stands for the truth has {count}: {doubts[0]}"
        notices.append(Notice("fit-in-doubt", message))
    return notices


def plan_notices(basis: Basis, plan: Plan, name: str) -> list[Notice]:
    """Where the plan leans on the truth further than it is known."""
    depth, tested, notices = basis.depth(plan), basis.tested_depth, []
    for oven in plan.ovens if basis.under_way else ():
        if not levels_of(oven, basis.study):
            message = (
                f"Plan {name} has an oven at {oven.history.describe(basis.study.stresses)}, where "
                "the study has no readings. Its specimens are taken to have been ageing since the "
                "start of the test."
            )
            notices.append(Notice("oven-not-read", message))
    if any(oven.steps for oven in plan.ovens):
        example = basis.example(plan)
        if inseparable_slopes(
            example, acceleration_for(example, basis.fit.acceleration.assumed_ea)
        ):
            message = (
                f"Plan {name} takes all through much the same steps, so only the turns of the path "
                "tell the effect of stress from its curvature. Its precision counts on the path's "
                "shape being right. Another order of steps, or a constant oven, would not."
            )
            notices.append(Notice("ea-or-curvature", message))
    if tested is None and depth > _MANY_LIVES:
        message = (
            f"Plan {name} ages specimens for {short(depth, 2)} times their life. Its precision "
            "counts on the path keeping its shape that far, which few materials do."
        )
        notices.append(Notice("aged-far", message))
    if tested is not None and depth > _FURTHER_THAN_TESTED * tested:
        message = (
            f"Plan {name} ages specimens {short(depth / tested, 2)} times as far as the study "
            "did. Its precision counts on the fitted path going on where it was not seen."
        )
        notices.append(Notice("aged-far", message))
    if tested is not None and (plan.tested > basis.fit.acceleration.highest + 1e-3).any():
        message = (
            f"Plan {name} is harsher than any condition in the study. The simulation cannot know "
            "whether another kind of ageing sets in there."
        )
        notices.append(Notice("harsher-than-tested", message))
    return notices
