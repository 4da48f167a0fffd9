"""Simulated tests, each analysed as a user's would be. Test i depends only on (seed, i).

A *measure* is keyed by a parameter's name, or by MEAN_PATH, THERMAL_INDEX, `quantile_key` or
`failed_key`. Lives are in the file's time unit.
"""

from collections import Counter
from collections.abc import Iterable, Mapping
from concurrent.futures import Executor
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, Protocol

import numpy as np

from addt_core.analysis.inference import Inference, infer, why_withheld
from addt_core.analysis.pipeline import inference_for, verdict_for
from addt_core.analysis.question import Question
from addt_core.analysis.request import Request
from addt_core.analysis.runner import Runner
from addt_core.analysis.thermal.index import index_draws, index_obstacle
from addt_core.analysis.verdict import DEMONSTRATED
from addt_core.arrays import Bools, Floats
from addt_core.data.design import Design, design_of
from addt_core.data.study import Study
from addt_core.errors import AddtError, FitError
from addt_core.models.interface import Fit

MEAN_PATH, THERMAL_INDEX = "mean_path", "thermal_index"
DATA, REPLICATES, TRUTH = range(3)  # a test's streams of random numbers


def quantile_key(fraction: float) -> str:
    return f"quantile:{fraction:.12g}"


def failed_key(time: float) -> str:
    return f"failed_by:{time:.12g}"


def is_life(measure: str) -> bool:
    return measure == MEAN_PATH or measure.startswith("quantile:")


class Truth(Protocol):
    """What tests are drawn from. It is pickled to reach worker processes."""

    def simulate(self, design: Design, rng: np.random.Generator) -> Study: ...

    def measures(self, question: Question) -> Mapping[str, float]:
        """The true value of each measure that is to be followed."""


@dataclass(frozen=True, eq=False)
class FittedTruth:
    """A fit, taken at its word."""

    fit: Fit

    def simulate(self, design: Design, rng: np.random.Generator) -> Study:
        return self.fit.simulate(design, rng)

    def measures(self, question: Question) -> dict[str, float]:
        return followed_measures(infer(self.fit, None, question.as_fitted))


@dataclass(frozen=True, eq=False)
class Simulation:
    """Each test is analysed as the `request` says, and gets each of the `intervals`. With no
    bootstrap there are estimates only, which is far quicker. The request's seed makes the tests."""

    truth: Truth
    design: Design
    request: Request
    intervals: tuple[str, ...] = ()

    @property
    def question(self) -> Question:
        return self.request.question

    @property
    def methods(self) -> tuple[str, ...]:
        """The intervals that are computed: the question's own unless others are named."""
        return (self.intervals or (self.question.interval,)) if self.request.bootstrap else ()

    def but(self, **changes: Any) -> "Simulation":
        """With these keywords of the request changed."""
        return replace(self, request=self.request.but(**changes))


@dataclass(frozen=True, eq=False)
class Analysis:
    """One test's: its estimates, and by interval its draws and whether it met the requirement."""

    plain: Inference
    sampled: Mapping[str, Inference]
    demonstrated: Mapping[str, bool]


@dataclass(frozen=True, eq=False)
class Outcomes:
    """A row for each test that was not refused, and a column for each measure of `truth`.

    An estimate is NaN where the test gave none. By interval, `bounds` is (tests, measures, 2),
    infinite where open and NaN where there is no interval, and `demonstrated` says whether the
    requirement was. `refusals` counts the other tests by reason, and `warnings` counts the fits
    that carried each warning.
    """

    truth: Mapping[str, float]
    estimates: Floats
    bounds: Mapping[str, Floats]
    demonstrated: Mapping[str, Bools]
    refusals: Mapping[str, int] = field(default_factory=dict)
    warnings: Mapping[str, int] = field(default_factory=dict)

    @property
    def tests(self) -> int:
        return len(self.estimates) + sum(self.refusals.values())


def simulation_from(fit: Fit, request: Request, design: Design | None = None) -> Simulation:
    """Tests drawn from a fit, on its own design unless another is given, and analysed as it was.

    An observed initial value makes a percent threshold a fixed number, which every test shares.
    """
    failure, request = infer(fit, None, request.question.as_fitted).failure, request.like(fit)
    if failure is not None and failure.basis == "observed":
        request = request.but(initial=failure.initial)
    return Simulation(FittedTruth(fit), design or design_of(fit.study), request)


def measure_draws(inference: Inference) -> dict[str, Floats]:
    """Every estimated parameter and life measure, in each draw."""
    draws, threshold = inference.draws, inference.threshold
    found = {p.name: p.values for p in draws.parameters() if not p.fixed}
    if threshold is not None and inference.use is not None:
        use = inference.service
        found[MEAN_PATH] = inference.lives
        if inference.quantiles:
            lives = draws.quantile_life(threshold, use, np.array(inference.quantiles))[:, 0]
            found |= zip(map(quantile_key, inference.quantiles), lives.T, strict=True)
        if inference.times:
            failed = draws.failed_by(threshold, use, np.array(inference.times))[:, 0]
            found |= zip(map(failed_key, inference.times), failed.T, strict=True)
    if index_obstacle(inference) is None:
        found[THERMAL_INDEX] = index_draws(inference, inference.question.index_hours)
    return found


def followed_measures(inference: Inference) -> dict[str, float]:
    """The estimates of `ea`, `sigma` and the life measures, where there is a number for them."""
    fit, found = inference.fit, measure_draws(inference)
    others = {p.name for p in fit.parameters(fit.estimate[None])} - {"ea", "sigma"}
    return {k: float(v[0]) for k, v in found.items() if k not in others and np.isfinite(v[0])}


def simulated_study(simulation: Simulation, index: int) -> Study:
    """The data of the test with this number."""
    return simulation.truth.simulate(simulation.design, generator(simulation, index, DATA))


def analysis_of(simulation: Simulation, study: Study, index: int) -> Analysis:
    """Of the test with this number. Raises AddtError if it is refused."""
    runner, sampled, demonstrated = Runner(), {}, {}
    plain = inference_for(study, simulation.request.but(bootstrap=0), runner)
    if reason := why_withheld(plain.fit.notices):
        raise FitError(reason)
    seed = int(generator(simulation, index, REPLICATES).integers(2**62))
    for method in simulation.methods:
        request = simulation.request.but(seed=seed, interval=method)
        sampled[method] = inference_for(study, request, runner)
        verdict = verdict_for(sampled[method], study, request, runner)
        demonstrated[method] = verdict is not None and verdict.verdict == DEMONSTRATED
    return Analysis(plain, sampled, demonstrated)


def run_tests(simulation: Simulation, indices: range) -> Outcomes:
    """The tests with these numbers. Only their results are kept."""

    def attempt(index: int) -> Analysis | AddtError:
        try:
            return analysis_of(simulation, simulated_study(simulation, index), index)
        except AddtError as error:
            return error

    return outcomes_of(simulation, map(attempt, indices))


def outcomes_of(simulation: Simulation, analyses: Iterable[Analysis | AddtError]) -> Outcomes:
    truth, methods = dict(simulation.truth.measures(simulation.question)), simulation.methods
    estimates: list[list[float]] = []
    bounds: dict[str, list[Floats]] = {method: [] for method in methods}
    demonstrated: dict[str, list[bool]] = {method: [] for method in methods}
    refusals: Counter[str] = Counter()
    warnings: Counter[str] = Counter()
    for analysis in analyses:
        if isinstance(analysis, AddtError):
            refusals[str(analysis).split(". ")[0].rstrip(".")] += 1
            continue
        warnings.update({n.code for n in analysis.plain.fit.notices if n.severity == "warning"})
        found = measure_draws(analysis.plain)
        estimates.append([found[key][0] if key in found else np.nan for key in truth])
        for method, inference in analysis.sampled.items():
            found, own = measure_draws(inference), np.full((len(truth), 2), np.nan)
            for column, key in enumerate(truth):
                if not np.isnan(estimates[-1][column]):
                    own[column] = inference.bounds(found[key])
            bounds[method].append(own)
            demonstrated[method].append(analysis.demonstrated[method])
    shape = len(estimates), len(truth)
    return Outcomes(
        truth,
        np.reshape(estimates, shape),
        {method: np.reshape(values, (*shape, 2)) for method, values in bounds.items()},
        {method: np.array(values, dtype=bool) for method, values in demonstrated.items()},
        dict(refusals),
        dict(warnings),
    )


def joined_outcomes(chunks: Iterable[Outcomes]) -> Outcomes:
    """One or more chunks, in order, as one."""
    chunks = list(chunks)
    methods = chunks[0].bounds
    return Outcomes(
        chunks[0].truth,
        np.concatenate([chunk.estimates for chunk in chunks]),
        {m: np.concatenate([chunk.bounds[m] for chunk in chunks]) for m in methods},
        {m: np.concatenate([chunk.demonstrated[m] for chunk in chunks]) for m in methods},
        dict(sum((Counter(chunk.refusals) for chunk in chunks), Counter())),
        dict(sum((Counter(chunk.warnings) for chunk in chunks), Counter())),
    )


def simulate(
    simulation: Simulation, tests: int, executor: Executor | None = None, chunk: int = 10
) -> Outcomes:
    if executor is None or tests <= chunk:
        return run_tests(simulation, range(tests))
    chunks = [range(first, min(first + chunk, tests)) for first in range(0, tests, chunk)]
    return joined_outcomes(executor.map(partial(run_tests, simulation), chunks))


def generator(simulation: Simulation, index: int, stream: int) -> np.random.Generator:
    """Apart from the streams of a bootstrap with the same seed."""
    return np.random.default_rng(
        np.random.SeedSequence(simulation.request.seed, spawn_key=(index, stream))
    )
