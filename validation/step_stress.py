"""Coverage on step-stress tests: by default, and with a straight line and exact ovens."""

import zlib
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
from scipy.stats import invgauss

from addt_core.analysis.inference import is_withheld
from addt_core.analysis.pipeline import inference_for
from addt_core.analysis.runner import Runner
from addt_core.analysis.simulation import MEAN_PATH, measure_draws, quantile_key, simulated_study
from addt_core.arrays import Floats
from addt_core.data.design import Design
from addt_core.data.study import Study
from addt_core.errors import AddtError
from validation.designs import Case, decay_path
from validation.jobs import Job, store_rows
from validation.truths import Specimens, Units, in_steps, pulls, readouts

TESTS, REPLICATES = 500, 119
_MEASURES = {"ea": "Ea", MEAN_PATH: "Life", quantile_key(0.1): "10% life"}
_SETTINGS: tuple[dict[str, object], ...] = (
    {"bend": "auto", "oven_error": "auto"},
    {"bend": "off", "oven_error": 0},
)

RISING = ((500, 50), (1000, 65), (1500, 80))
FALLING = ((500, 80), (1000, 65), (1500, 50))
_DRIFT = 0.035  # an hour
_PULLS, _READ_OUTS = range(125, 1501, 125), np.arange(0, 1501, 100)


def decay_at_own_speed(age: Floats, first: Floats, second: Floats) -> Floats:
    return decay_path(age * np.exp(0.2 * first - 0.2**2 / 2))


@dataclass(frozen=True, kw_only=True)
class Wandering(Units):
    """A Wiener process about a straight `path`. `sigma` is its SD after an hour of age."""

    def simulate(self, design: Design, rng: np.random.Generator) -> Study:
        """Every unit is read as often, and first at time zero."""
        ages = self.ages(design).reshape(design.unit.max() + 1, -1)
        walks = np.cumsum(rng.normal(0, self.sigma * np.sqrt(np.diff(ages, prepend=0))), axis=1)
        return self.study(design, (self.path(ages, ages, ages) + walks).ravel())

    def failure_ages(self, threshold: float, fractions: tuple[float, ...]) -> list[float]:
        mean, shape = (100 - threshold) / _DRIFT, ((100 - threshold) / self.sigma) ** 2
        return [mean, *np.atleast_1d(invgauss.ppf(fractions, mean / shape, scale=shape))]


def steady_drift(age: Floats, first: Floats, second: Floats) -> Floats:
    return 100 - _DRIFT * age


_SPECIMENS = Case(
    "One programme",
    "50, 65 and 80 °C for 500 h each; 12 pulls of 5 specimens; first-order decay",
    Specimens(path=decay_path, sigma=1, ea=0.8, reference=80),
    in_steps(pulls([0], _PULLS, 5, 10), [RISING]),
    threshold=80,
    use=30,
    options={},
)
_AT_OWN_SPEEDS = Units(path=decay_at_own_speed, sigma=0.5, ea=0.8, reference=80)
_UNITS = replace(
    _SPECIMENS,
    about="The same steps; 16 units at lognormal speeds, each read 16 times",
    truth=_AT_OWN_SPEEDS,
    design=in_steps(readouts([(0, 16, _READ_OUTS)]), [RISING]),
)


def _both_ways(case: Case, design: Design) -> Case:
    about = "Half take the steps in the reverse order"
    return replace(
        case, title="Two programmes", about=about, design=in_steps(design, [RISING, FALLING])
    )


_SPECIMENS_TWO = _both_ways(_SPECIMENS, pulls([0, 1], _PULLS, 3, 10))
_UNITS_TWO = _both_ways(_UNITS, readouts([(0, 8, _READ_OUTS), (1, 8, _READ_OUTS)]))
# SEMOR's typical unit has the mean speed, and not the median.
_AT_MEAN_SPEED = replace(_AT_OWN_SPEEDS, typical=(0.1, 0))
_WANDERING = Wandering(path=steady_drift, sigma=0.1, ea=0.8, reference=80)

CASES: dict[tuple[str, str], Case] = {
    ("spline", "one"): _SPECIMENS,
    ("spline", "two"): _SPECIMENS_TWO,
    ("parametric", "one"): _SPECIMENS,
    ("parametric", "two"): _SPECIMENS_TWO,
    ("mixed", "one"): _UNITS,
    ("mixed", "two"): _UNITS_TWO,
    ("two-stage", "one"): _UNITS,
    ("two-stage", "two"): _UNITS_TWO,
    ("semor", "one"): replace(_UNITS, truth=_AT_MEAN_SPEED),
    ("semor", "two"): replace(_UNITS_TWO, truth=_AT_MEAN_SPEED),
    ("process", "one"): replace(_UNITS, truth=_WANDERING),
    ("process", "two"): replace(_UNITS_TWO, truth=_WANDERING),
}


def step_stress_jobs() -> Iterator[Job]:
    for model, name in CASES:
        run, store = partial(bounds_over_truth, model, name), partial(_store, model, name)
        yield Job(f"steps/{model}/{name}", TESTS, run, store)


def bounds_over_truth(model: str, name: str, indices: range) -> Floats:
    """(tests, settings, measures, 2). NaN for a test that gave no life."""
    case = CASES[model, name]
    simulation = case.simulation(model, seed=zlib.crc32(f"steps/{model}/{name}".encode()))
    truth = case.truth.measures(simulation.question)
    found = np.full((len(indices), len(_SETTINGS), len(_MEASURES), 2), np.nan)
    for row, index in enumerate(indices):
        study, runner = simulated_study(simulation, index), Runner()
        for column, settings in enumerate(_SETTINGS):
            try:
                request = simulation.request.but(seed=index, bootstrap=REPLICATES, **settings)
                inference = inference_for(study, request, runner)
            except AddtError:
                break
            draws = measure_draws(inference)
            for place, key in enumerate(() if is_withheld(inference.fit) else _MEASURES):
                if not np.isnan(draws[key][0]):
                    found[row, column, place] = np.array(inference.bounds(draws[key])) / truth[key]
    return found


def row_of(model: str, name: str, found: Floats) -> dict[str, str]:
    def covered(bounds: Floats) -> str:
        lower, upper = bounds[~np.isnan(bounds[:, 0])].T
        return f"{np.mean((lower <= 1) & (upper >= 1)):.1%} ({np.mean(lower > 1):.1%})"

    def width(bounds: Floats) -> str:
        with np.errstate(divide="ignore"):
            return f"{np.nanmedian(bounds[:, 1] / bounds[:, 0]):.2f}"

    default, straight = found.swapaxes(0, 1)
    return {
        "Model, design": f"`{model}`, {CASES[model, name].title.lower()}",
        "Ea": covered(straight[:, 0]),
        "Life": covered(default[:, 1]),
        "10% life": covered(default[:, 2]),
        "Life, straight": covered(straight[:, 1]),
        "10% life, straight": covered(straight[:, 2]),
        "Width of life": f"× {width(default[:, 1])}, {width(straight[:, 1])}",
        "Tests, refused": f"{len(found)}, {np.isnan(default[:, 1, 0]).sum()}",
    }


def _store(model: str, name: str, results: dict[str, Any], chunks: list[Floats]) -> None:
    store_rows(results, "step-stress", [row_of(model, name, np.concatenate(chunks))])
