"""How often a verdict is blocked: on sound tests, and on those whose plateau follows stress."""

import zlib
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from itertools import product
from typing import Any

import numpy as np

from addt_core.analysis.checks.answer import check_assumptions
from addt_core.analysis.pipeline import inference_for
from addt_core.analysis.request import Request
from addt_core.analysis.runner import Runner
from addt_core.analysis.simulation import simulated_study
from addt_core.arrays import Floats
from addt_core.data.design import Design
from addt_core.data.study import Study
from addt_core.errors import AddtError
from validation.designs import CASES
from validation.jobs import Job, store_rows
from validation.truths import Ageing, coldness, pulls, readouts

SOUND_TESTS = 200
# Each model that cannot follow a moving plateau, and its tests for each truth.
_PLATEAU_TESTS = {"spline": 13, "semor": 4, "nprals": 4}
_OVENS = {4: (85.0, 100.0, 115.0, 130.0), 3: (90.0, 110.0, 130.0)}
_USE, _DEPTH = 65.0, 60.0
# The coolest oven's plateau over the hottest's; the scatter; the coolest oven's last age; and how
# much of the way to the plateau in use the threshold lies.
_TRUTHS = tuple(product((1.25, 0.9, 0.8, 0.6), (1.0, 2.5), (1.5, 4.0), (0.6, 0.85)))
_SHAPE = {"shape-follows-stress", "hottest-shape"}


def verdict_jobs() -> Iterator[Job]:
    for model, name in CASES:
        if model == "spline" or (name != "outside" and model != "traditional"):
            run, store = partial(_sound, model, name), partial(_store_sound, model, name)
            yield Job(f"verdicts/sound/{model}/{name}", SOUND_TESTS, run, store)
    for (model, each), ovens in product(_PLATEAU_TESTS.items(), _OVENS):
        moving, store = partial(_moving, model, ovens), partial(_store_moving, model, ovens)
        yield Job(f"verdicts/plateau/{model}/{ovens}", each * len(_TRUTHS), moving, store)


def _sound(model: str, name: str, indices: range) -> list[set[str]]:
    """For each test that gave a life, the codes that would block its verdict."""
    simulation = CASES[model, name].simulation(model, seed=zlib.crc32(f"{name}/{model}".encode()))
    # With the default allowances, which the coverage study switches off.
    request, found = simulation.request.but(bootstrap=0, bend=None, oven_error=None), []
    for index in indices:
        try:
            inference = inference_for(simulated_study(simulation, index), request, Runner())
        except AddtError:
            continue
        if not inference.withheld:
            found.append({notice.code for notice in check_assumptions(inference) if notice.blocks})
    return found


def _store_sound(model: str, name: str, results: dict[str, Any], chunks: list[Any]) -> None:
    tests = [codes for chunk in chunks for codes in chunk]
    counts = Counter(code for codes in tests for code in sorted(codes))
    row = {
        "Sound test": f"`{model}`: {CASES[model, name].title}",
        "Tests": f"{len(tests):,}",
        "Blocked": f"{np.mean(list(map(bool, tests))):.1%}",
        "Most often by": ", ".join(f"`{code}` ({n})" for code, n in counts.most_common(2)),
    }
    store_rows(results, "blocked", [row])


@dataclass(frozen=True, kw_only=True)
class MovingPlateau(Ageing):
    """A first-order fall from 100, whose depth is log-linear in 1 / kelvin. Ages are in time
    constants, and the `coolest` oven's plateau is `ratio` times the hottest's."""

    coolest: float
    ratio: float

    def depth(self, celsius: float | Floats) -> float | Floats:
        colder = coldness(celsius) - coldness(self.reference)
        return _DEPTH * self.ratio ** (colder / (coldness(self.coolest) - coldness(self.reference)))

    def simulate(self, design: Design, rng: np.random.Generator) -> Study:
        """Units that are read repeatedly differ in speed."""
        units = design.unit.max() + 1
        speed = np.exp(rng.normal(0, 0.1, units))[design.unit] if units < len(design.time) else 1
        fall = self.depth(design.stress[:, 0]) * np.expm1(-self.ages(design) * speed)
        return self.study(design, 100 + fall + rng.normal(0, self.sigma, len(fall)))


def _moving(model: str, ovens: int, indices: range) -> list[tuple[int, bool, bool, bool]]:
    """For each test: its truth, and whether the interval held the life, lay above it, and the
    change of shape was warned of."""
    found = []
    for index in indices:
        rng = np.random.default_rng([zlib.crc32(f"{model}/{ovens}".encode()), index])
        ratio, sigma, reach, share = _TRUTHS[index % len(_TRUTHS)]
        tested = np.array(_OVENS[ovens])
        truth = MovingPlateau(sigma=sigma, ea=0.8, reference=130, coolest=tested[0], ratio=ratio)
        ends = np.geomspace(reach, 5, ovens) / truth.speed(tested)
        study = truth.simulate(_design(model, tested, ends), rng)
        given = {"threshold": 100 - share * truth.depth(_USE), "use": _USE, "bootstrap": 119}
        try:
            inference = inference_for(study, Request.from_keywords(model, given), Runner())
        except AddtError:
            continue
        if inference.threshold is not None and inference.use is not None:
            lives = inference.draws.path_life(inference.threshold, inference.use[None])[:, 0]
            (lower, upper), life = inference.bounds(lives), -np.log1p(-share) / truth.speed(_USE)
            warned = any(notice.code in _SHAPE for notice in check_assumptions(inference))
            found.append((index % len(_TRUTHS), lower <= life <= upper, lower > life, warned))
    return found


def _design(model: str, ovens: Floats, ends: Floats) -> Design:
    if model != "spline":
        shares = np.linspace(0, 1, 9) ** 1.5
        return readouts([(oven, 6, end * shares) for oven, end in zip(ovens, ends, strict=True)])
    design = pulls(ovens.tolist(), (0.15, 0.35, 0.65, 1.0), 4, 8)
    return replace(design, time=design.time * ends[np.searchsorted(ovens, design.stress[:, 0])])


def _store_moving(model: str, ovens: int, results: dict[str, Any], chunks: list[Any]) -> None:
    truth, covered, high, warned = np.array([test for chunk in chunks for test in chunk]).T
    safe = covered | warned
    row = {
        "Moving plateau": f"`{model}`, {ovens} ovens",
        "Tests": f"{len(truth):,}",
        "Covered": f"{covered.mean():.1%}",
        "Warned": f"{warned.mean():.1%}",
        "Either": f"{safe.mean():.1%}",
        "Worst cell": f"{min(safe[truth == each].mean() for each in set(truth)):.0%}",
        "Too high, unwarned": f"{(high > warned).mean():.1%}",
    }
    store_rows(results, "plateau", [row])
