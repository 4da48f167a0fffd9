"""How often the life is overstated when the Arrhenius line bends or the ovens are off, and what
allowing for that costs when neither is so."""

import zlib
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from itertools import product
from typing import Any

import numpy as np

from addt_core.analysis.pipeline import inference_for
from addt_core.analysis.request import Request
from addt_core.analysis.runner import Runner
from addt_core.analysis.simulation import MEAN_PATH, measure_draws, quantile_key
from addt_core.analysis.verdict import judge_requirement
from addt_core.arrays import Floats
from addt_core.data.design import Design
from addt_core.errors import AddtError
from validation.designs import decay_path, induction_path
from validation.jobs import Job, store_rows
from validation.truths import Ageing, Specimens, Units, coldness, pulls, readouts

TABLE = "extrapolation"
_HOTTEST, _USE, _EA, _THRESHOLD = 130.0, 55.0, 1.0, 70.0
_OVENS = {4: (85.0, 100.0, 115.0, 130.0), 3: (90.0, 110.0, 130.0)}
_NOISES = (1.0, 2.5)  # times the usual scatter
_OVEN_ERRORS = (0.5, 1.0, 1.5)
# Tests for each truth and noise. The first three models have at least 400 in every cell.
_EACH = {"spline": 70, "parametric": 70, "mixed": 70}
_EACH |= dict.fromkeys(("two-stage", "life-test", "semor", "nprals", "process"), 10)
_DESTRUCTIVE = ("spline", "parametric")
# With these, and no bend or oven error, a model allows for nothing.
_PLAIN: dict[str, dict[str, Any]] = {
    "parametric": {"shape_change": "off", "random": "none"},
    "mixed": {"shape_change": "off"},
}


@dataclass(frozen=True)
class Bend:
    """A second process has the energy `ea`, and is as fast as the first at `celsius`. Their speeds
    add up, unless the change is `abrupt`."""

    ea: float
    celsius: float
    abrupt: bool = False

    def __str__(self) -> str:
        return f"{'abruptly ' * self.abrupt}to {self.ea} eV at {self.celsius:g} °C"


_BENDS = (
    Bend(0.25, 110),
    Bend(0.4, 90),
    Bend(0.55, 100),
    Bend(0.45, 70),
    Bend(0.5, 105, abrupt=True),
    Bend(0.65, 97, abrupt=True),
)


@dataclass(frozen=True, kw_only=True)
class _Real(Ageing):
    """`errors` are the ovens' own, in kelvin, from the coolest up."""

    bend: Bend | None = None
    errors: tuple[float, ...] = ()

    def speed(self, celsius: float | Floats) -> float | Floats:
        first = super().speed(celsius)
        if (bend := self.bend) is None:
            return first
        second = super().speed(bend.celsius) * np.exp(
            bend.ea * (coldness(bend.celsius) - coldness(celsius))
        )
        return np.maximum(first, second) if bend.abrupt else first + second

    def ages(self, design: Design) -> Floats:
        ovens, oven = np.unique(design.stress[:, 0], return_inverse=True)
        return design.time * self.speed((ovens + (self.errors or 0))[oven])


@dataclass(frozen=True, kw_only=True)
class RealSpecimens(_Real, Specimens):
    pass


@dataclass(frozen=True, kw_only=True)
class RealUnits(_Real, Units):
    pass


def root_path(age: Floats) -> Floats:
    return 100 - 1.1 * np.sqrt(age)


def unit_path(spread: float, age: Floats, first: Floats, second: Floats) -> Floats:
    return decay_path(age * np.exp(spread * first))


_PATHS = (decay_path, root_path, induction_path)
_UNIT_PATHS = {noise: partial(unit_path, 0.05 * noise) for noise in _NOISES}


def extrapolation_jobs() -> Iterator[Job]:
    for (model, each), ovens in product(_EACH.items(), _OVENS):
        causes: list[Bend | float | None] = [None, None, None, *_OVEN_ERRORS, *_BENDS]
        cases = tuple(product(causes, _NOISES))
        run = partial(_run, model, ovens, cases)
        yield Job(
            f"{TABLE}/{model}/{ovens}", each * len(cases), run, partial(_store, model, ovens, cases)
        )


Cases = tuple[tuple[Bend | float | None, float], ...]


def _run(model: str, ovens: int, cases: Cases, indices: range) -> Floats:
    """A row for each test that gave an interval: its case, and what `_outcome` gives."""
    rows = []
    for index in indices:
        rng = np.random.default_rng([zlib.crc32(f"{model}/{ovens}".encode()), index])
        try:
            outcome = _outcome(model, ovens, *cases[index % len(cases)], rng)
        except AddtError:
            continue
        rows += [[index % len(cases), *outcome]] if outcome else []
    return np.reshape(rows, (-1, 7))


def _outcome(
    model: str, ovens: int, cause: Bend | float | None, noise: float, rng: np.random.Generator
) -> list[float]:
    """Whether the line was rejected; the interval lay above the life, or below it; a requirement
    that is just false was demonstrated; and the interval with no allowance lay above. Last, the
    width in logs over that one's."""
    common: dict[str, Any] = {"ea": _EA, "reference": _HOTTEST}
    common["bend"] = cause if isinstance(cause, Bend) else None
    truth: RealSpecimens | RealUnits
    if model in _DESTRUCTIVE:
        truth = RealSpecimens(path=_PATHS[rng.integers(len(_PATHS))], sigma=1.5 * noise, **common)
    else:
        truth = RealUnits(path=_UNIT_PATHS[noise], sigma=0.5 * noise, **common)
    given = {"threshold": _THRESHOLD, "use": _USE, "bootstrap": 119, "seed": rng.integers(2**31)}
    request = Request.from_keywords(model, given)
    true = truth.measures(request.question)
    request = request.but(require=f"0.1@{1.001 * true[quantile_key(0.1)]}")
    design = _design(truth, _OVENS[ovens])
    if isinstance(cause, float):
        truth = replace(truth, errors=tuple(rng.normal(0, cause, ovens)))
    study, runner = truth.simulate(design, rng), Runner()
    plain = request.but(bend="off", oven_error=0, **_PLAIN.get(model, {}) if cause is None else {})
    ours, theirs = (inference_for(study, each, runner) for each in (request, plain))
    if ours.threshold is None or theirs.threshold is None or ours.allowance is None:
        return []
    (lower, upper), plain_bounds = (
        each.bounds(measure_draws(each)[MEAN_PATH]) for each in (ours, theirs)
    )
    verdict = judge_requirement(ours)
    with np.errstate(divide="ignore", invalid="ignore"):
        width = np.log(upper / lower) / np.log(plain_bounds[1] / plain_bounds[0])
    return [
        ours.allowance.rejects_line,
        float(lower > true[MEAN_PATH]),
        float(upper < true[MEAN_PATH]),
        verdict is not None and verdict.verdict == "demonstrated",
        float(plain_bounds[0] > true[MEAN_PATH]),
        float(width),
    ]


def _design(truth: RealSpecimens | RealUnits, ovens: tuple[float, ...]) -> Design:
    """Cooler ovens run for longer, but get less far: the coolest just passes the threshold."""
    reach = np.geomspace(950, 1900, len(ovens)) / truth.speed(np.array(ovens))
    if isinstance(truth, RealUnits):
        return readouts(
            [(o, 6, end * np.linspace(0, 1, 9)) for o, end in zip(ovens, reach, strict=True)]
        )
    design = pulls(ovens, (0.2, 0.4, 0.7, 1.0), 4, 8)
    return replace(design, time=design.time * reach[np.searchsorted(ovens, design.stress[:, 0])])


def _store(
    model: str, ovens: int, cases: Cases, results: dict[str, Any], chunks: list[Floats]
) -> None:
    tests = np.vstack(chunks)
    groups: dict[str, dict[tuple[Any, float], list[Floats]]] = {}
    for number, case in enumerate(cases):
        own, cause = tests[tests[:, 0] == number, 1:], case[0]
        kind = "straight line" if cause is None else "oven errors"
        if isinstance(cause, Bend):
            kind = "plain bend" if own[:, 0].mean() >= 0.5 else "slighter bend"
        groups.setdefault(kind, {}).setdefault(case, []).append(own)
    name = f"`{model}`, {ovens} ovens"
    table = results["papers"].get(TABLE, [])
    results["papers"][TABLE] = [row for row in table if not row["Test and truth"].startswith(name)]
    rows = [
        _row(f"{name}: {kind}", [np.vstack(parts) for parts in groups[kind].values()])
        for kind in ("straight line", "oven errors", "plain bend", "slighter bend")
        if kind in groups
    ]
    store_rows(results, TABLE, rows)


def _row(name: str, cells: list[Floats]) -> dict[str, str]:
    tests = np.vstack(cells)
    _, high, low, passed, plain_high = tests[:, :5].mean(axis=0)
    return {
        "Test and truth": name,
        "Tests": f"{len(tests):,}",
        "Covered": f"{1 - high - low:.1%}",
        "Too high": f"{high:.1%}",
        "Worst cell": f"{max(cell[:, 1].mean() for cell in cells):.0%}",
        "On the straight line": f"{plain_high:.1%}",
        "False pass": f"{passed:.1%}",
        "Width": f"{np.nanmedian(tests[:, 5]):.2f}",
    }
