"""Whether the chance that the planner gives a test under way is borne out.

Each test has a truth of its own, from a wide distribution. The planner sees its early readings, and
states the chance that the rest will demonstrate the requirement. The rest are then revealed.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np

from addt_core.analysis.pipeline import answer_for
from addt_core.analysis.planning.notation import parse_plan
from addt_core.analysis.planning.outlook import outlook_of
from addt_core.analysis.planning.trials import Stage
from addt_core.analysis.request import Request
from addt_core.analysis.runner import Runner
from addt_core.analysis.simulation_summary import share
from addt_core.analysis.tasks import run_task
from addt_core.analysis.verdict import DEMONSTRATED
from addt_core.api.planning import basis_for
from addt_core.arrays import Floats
from addt_core.data.design import FIRST_ROW, Design
from addt_core.data.study import Study
from addt_core.data.validation import rebuild_study
from addt_core.errors import AddtError
from validation.jobs import Job
from validation.processes import Wanderers
from validation.truths import Specimens, Units, coldness, pulls, readouts

_OVENS, _USE = (55.0, 70.0, 85.0), 30
_NOW, _LATER = (250, 500, 750), (1500, 2250)
_FUTURES, _REPLICATES = 15, 39
_BANDS = (0.0, 0.2, 0.55, 0.85, 1.001)


@dataclass(frozen=True)
class _Case:
    """`truth` takes an energy, the life in the hottest oven, and a factor on the scatter."""

    title: str
    tests: int
    truth: Callable[..., Specimens | Units | Wanderers]
    design: Design
    remaining: str
    options: Mapping[str, Any]
    departs: bool = False


def _specimens(ea: float, life: float, scatter: float) -> Specimens:
    def path(age: Floats) -> Floats:
        return np.log(100) + np.log(0.7) * age / life

    return Specimens(path=path, sigma=0.03 * scatter, ea=ea, reference=85, scale="log")


def _units(ea: float, life: float, scatter: float) -> Units:
    def path(age: Floats, speed: Floats, _: Floats) -> Floats:
        return 100 - 30 * age / life * np.exp(0.12 * speed)

    return Units(path=path, sigma=2 * scatter, ea=ea, reference=85)


def _wanderers(ea: float, life: float, scatter: float) -> Wanderers:
    rate = 30_000 / life
    noise = 0.7 * scatter * rate**0.5
    return Wanderers(
        kind="gamma", rate=rate, scatter=noise, spread=0.1, sigma=0.0, ea=ea, reference=85
    )


_PULLS = pulls(_OVENS, _NOW + _LATER, 4, 8)
_READ_OUTS = readouts([(oven, 6, np.array([0, *_NOW, *_LATER])) for oven in _OVENS])
_PARAMETRIC = {"model": "parametric", "path": "linear", "response_scale": "log", "threshold": 70}
_PARAMETRIC |= {"time_scale": "linear", "random": "none"}
_MIXED = {"model": "mixed", "path": "linear", "time_scale": "linear", "random": "rate"}
_PROCESS = {"model": "process", "process": "gamma", "path": "linear", "random": "rate"}
_FOUR, _SIX = (f"55@1500,2250x{count}; 70@1500,2250x{count}" for count in (4, 6))
_CASES = {
    "straight": _Case("`parametric`, straight line", 150, _specimens, _PULLS, _FOUR, _PARAMETRIC),
    "bent": _Case(
        "`parametric`, some bent or off", 150, _specimens, _PULLS, _FOUR, _PARAMETRIC, True
    ),
    "mixed": _Case(
        "`mixed`, some bent or off", 100, _units, _READ_OUTS, _SIX, _MIXED | {"threshold": 70}, True
    ),
    "process": _Case(
        "`process`, some bent or off",
        100,
        _wanderers,
        _READ_OUTS,
        _SIX,
        _PROCESS | {"threshold": 30},
        True,
    ),
}


def interim_jobs() -> list[Job]:
    return [
        Job(f"interim/{key}", case.tests, partial(_run, key), partial(_store, key))
        for key, case in _CASES.items()
    ]


def _whole_test(case: _Case, rng: np.random.Generator) -> Study:
    """The energy is from 0.6 to 1.1 eV, and the hottest oven's life and the scatter each span a
    factor of three. Where truths depart, one in three has a second process with half the energy,
    and otherwise one in five has ovens that are off by an SD of 1.2 K."""
    ea, (life, scatter) = rng.uniform(0.6, 1.1), 3 ** rng.uniform(-0.5, 0.5, 2)
    design, celsius = case.design, case.design.stress[:, 0]
    design = design.take((celsius < _OVENS[-1]) | (design.time <= _NOW[-1]))
    cold, faster = coldness(design.stress[:, 0]), np.ones(len(design.time))
    if case.departs and rng.random() < 1 / 3:
        equal = coldness(rng.uniform(35, 75))
        faster = 1 + np.exp(ea / 2 * (cold - equal))
        faster /= 1 + np.exp(ea / 2 * (coldness(_OVENS[-1]) - equal))
    elif case.departs and rng.random() < 1 / 5:
        errors = rng.normal(0, 1.2, len(_OVENS))[np.searchsorted(_OVENS, design.stress[:, 0])]
        faster = np.exp(ea * (cold - coldness(design.stress[:, 0] + errors)))
    truth = case.truth(ea, 700 * life, scatter)
    aged = truth.simulate(replace(design, time=design.time * faster), rng)
    return rebuild_study(aged, replace(aged, time=design.time[aged.source_row - FIRST_ROW]))


def _run(key: str, indices: range) -> Floats:
    """For each test, the stated chance and whether it passed. NaN where the planner refused."""
    case, found = _CASES[key], np.full((len(indices), 2), np.nan)
    for row, index in enumerate(indices):
        whole = _whole_test(case, np.random.default_rng([19, list(_CASES).index(key), index]))
        so_far = rebuild_study(whole, whole.take(whole.time <= _NOW[-1]))
        asked = {"use": _USE, "require": "0.1@30000", "bootstrap": _REPLICATES, "seed": index}
        asked |= case.options
        model = str(asked.pop("model"))
        try:
            basis = basis_for(so_far, model, asked, under_way=True)
        except AddtError:
            continue
        plan = parse_plan(case.remaining, so_far, "A", under_way=True)
        trials = run_task(Stage("", basis.simulation, (plan,), range(_FUTURES)))[0]
        chance = outlook_of("A", plan, trials, basis.inference.level, required=True).assurance
        assert chance is not None
        found[row] = chance.value, _passes(whole, basis.simulation.request)
    return found


def _passes(study: Study, request: Request) -> bool:
    try:
        verdict = answer_for(study, request, Runner()).verdict
    except AddtError:
        return False
    return verdict is not None and verdict.verdict == DEMONSTRATED


def _store(key: str, results: dict[str, Any], chunks: list[Floats]) -> None:
    """Each case's tallies are kept, so that one can be run again without the others."""
    found = np.vstack(chunks)
    chance, passed = found[~np.isnan(found[:, 0])].T
    band = np.digitize(chance, _BANDS) - 1
    tallies = results.setdefault("interim", {})
    tallies[key] = [
        {"tests": int(own.sum()), "given": round(chance @ own, 3), "passed": int(passed @ own)}
        for own in band == np.arange(len(_BANDS) - 1)[:, None]
    ]
    rows = [
        _row(f"Given {low:.0%} to {high:.0%}", [own[place] for own in tallies.values()])
        for place, (low, high) in enumerate(pairwise(_BANDS))
    ]
    rows += [_row(case.title, tallies[name]) for name, case in _CASES.items() if name in tallies]
    results["papers"]["interim"] = rows


def _row(title: str, tallies: list[dict[str, float]]) -> dict[str, str]:
    tests, given, passed = (sum(own[name] for own in tallies) for name in tallies[0])
    seen = share(np.arange(tests) < passed)
    return {
        "Tests under way": title,
        "Number": f"{tests:,}",
        "Mean chance given, %": f"{100 * given / max(tests, 1):.0f}",
        "Went on to pass, %": f"{100 * seen.value:.0f} ± {100 * seen.error:.0f}",
    }
