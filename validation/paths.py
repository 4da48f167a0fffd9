"""The path models on materials that break their simplest assumptions: a plateau that moves with
temperature, specimens that differ in speed, and errors that build up along a unit."""

import zlib
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache, partial
from itertools import product
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import brentq
from scipy.special import ndtr

from addt_core.analysis.inference import is_withheld
from addt_core.analysis.pipeline import inference_for
from addt_core.analysis.request import Request
from addt_core.analysis.runner import Runner
from addt_core.arrays import Floats
from addt_core.data.design import Design
from addt_core.data.study import Study
from addt_core.errors import AddtError
from validation.jobs import Job, store_rows
from validation.truths import Ageing, coldness, pulls, readouts

REPLICATES, USE = 119, 45.0
OVENS = {3: (70, 90, 110), 4: (65, 80, 95, 110)}
_CLOCK = Ageing(sigma=0, ea=0.6, reference=110)
_SHAPES: dict[str, Callable[[Floats], Floats]] = {
    "first-order": lambda x: -np.expm1(-x),
    "second-order": lambda x: 1.5 * x / (1 + 1.5 * x),
    "linear": lambda x: x / 4,
    "square-root": lambda x: np.sqrt(x) / 2,
}
_WARNINGS = {"moving-shape", "shape-follows-stress", "specimen-speeds"}


@dataclass(frozen=True)
class Material:
    """Strength falls from 100, by 50 at the hottest oven's plateau and `ratio` times that at 70 °C.
    The plateau is `linear` in temperature, or else its log is in 1 / kelvin. Log speeds have the SD
    `speeds`. Errors have the SD `noise`; with `walk`, their steps along a unit do."""

    shape: str
    noise: float
    ratio: float = 1.0
    linear: bool = False
    speeds: float = 0.0
    walk: bool = False

    def path(self, hours: Floats | float, celsius: Floats | float) -> Floats:
        depth = self.ratio ** ((coldness(celsius) - coldness(110)) / (coldness(70) - coldness(110)))
        if self.linear:
            depth = 1 + (self.ratio - 1) * (110 - celsius) / 40
        age = np.asarray(hours * _CLOCK.speed(celsius) / 250)
        return 100 - 50 * depth * _SHAPES[self.shape](age)

    @property
    def threshold(self) -> float:
        """Passed after 0.8 time constants, which is over half way to the plateau in use."""
        return round(float(self.path(200 / _CLOCK.speed(USE), USE)), 2)

    def simulate(self, design: Design, rng: np.random.Generator) -> Study:
        speed = np.exp(self.speeds * rng.standard_normal(design.unit.max() + 1))[design.unit]
        errors = self.noise * rng.standard_normal(len(speed))
        if self.walk:
            errors = (errors * (design.time > 0)).reshape(design.unit.max() + 1, -1).cumsum(axis=1)
        return _CLOCK.study(
            design, self.path(design.time * speed, design.stress[:, 0]) + errors.ravel()
        )

    @cache  # noqa: B019 - there are only the few materials below
    def life(self, fraction: float | None, destructive: bool) -> float:
        """Typical, or of this fraction. A specimen's error counts towards its failure."""
        scores = np.linspace(-7, 7, 2801)
        weights = np.exp(-(scores**2) / 2) / np.exp(-(scores**2) / 2).sum()

        def excess(log_hours: float) -> float:
            if fraction is None:
                return self.threshold - float(self.path(np.exp(log_hours), USE))
            margin = self.threshold - self.path(np.exp(log_hours + self.speeds * scores), USE)
            return float(ndtr(margin / (self.noise if destructive else 0.02)) @ weights) - fraction

        return float(np.exp(brentq(excess, -5, 20)))


@dataclass(frozen=True)
class Cell:
    """Test i is of material i, in turn. `fraction` is that of the life that is followed."""

    table: str
    truth: str
    model: str
    ovens: int
    materials: Sequence[Material]
    tests: int
    fraction: float | None = None

    @property
    def key(self) -> str:
        return f"paths/{self.table}/{self.model}/{self.ovens}"

    @property
    def design(self) -> Design:
        """The cooler ovens run for longer, but do not get as far."""
        ends = {oven: 1000 / _CLOCK.speed(oven) ** 0.6 for oven in OVENS[self.ovens]}
        if self.model != "parametric":
            return readouts([(oven, 6, np.linspace(0, end, 9)) for oven, end in ends.items()])
        design = pulls(list(ends), [0.1, 0.2, 0.4, 0.7, 1], 4, 8)
        design.time[:] *= [ends[oven] for oven in design.stress[:, 0]]
        return design


class Result(NamedTuple):
    material: int
    covered: bool
    too_high: bool
    warned: bool
    width: float
    failed: int
    ea_covered: bool


def _moving(speeds: float, noises: Sequence[float]) -> list[Material]:
    kinds = product(noises, (0.65, 0.8, 0.92, 1.1, 1.3), (False, True))
    return [
        Material("first-order" if linear else "second-order", noise, ratio, linear, speeds)
        if place % 4 < 2
        else Material("second-order" if linear else "first-order", noise, ratio, linear, speeds)
        for place, (noise, ratio, linear) in enumerate(kinds)
    ]


def _rows() -> Iterator[Cell]:
    shapes = ("first-order", "linear", "square-root")
    speeds = [Material(s, n, speeds=sd) for s, n, sd in product(shapes, (1, 2.5), (0.1, 0.2, 0.35))]
    for ovens in OVENS:
        yield Cell("moving", "Moving plateau", "parametric", ovens, _moving(0, (1, 2.5)), 400)
        yield Cell("moving", "Moving plateau", "mixed", ovens, _moving(0.2, (0.7, 2)), 400)
        yield Cell("speeds", "Specimens' speeds", "parametric", ovens, speeds, 400, 0.01)
    for model, spread in (("parametric", 0.0), ("mixed", 0.2)):
        plain = [Material(s, n, speeds=spread) for s, n in product(_SHAPES, (1, 2.5))]
        yield Cell("neither", "Neither", model, 3, plain, 200)
    walks = [Material(s, n, speeds=0.2, walk=True) for s, n in product(shapes, (0.5, 1.5))]
    yield Cell("walk", "Random-walk errors", "mixed", 3, walks, 500, 0.1)


def path_jobs() -> Iterator[Job]:
    for row in _rows():
        yield Job(row.key, row.tests, partial(run, row), partial(_store, row))


def run(row: Cell, indices: range, **options: object) -> list[Result]:
    """A test that gives no life is left out."""
    results, design = [], row.design
    if row.table == "walk":  # the model's own calibration, as in the coverage tables
        options = {"bend": "off", "oven_error": 0, **options}
    for index in indices:
        material = row.materials[place := index % len(row.materials)]
        study = material.simulate(
            design, np.random.default_rng([zlib.crc32(row.key.encode()), index])
        )
        asked = {"threshold": material.threshold, "use": USE, "quantile": row.fraction or 0.5}
        asked |= {"bootstrap": REPLICATES, "seed": index}
        try:
            inference = inference_for(
                study, Request.from_keywords(row.model, asked | options), Runner()
            )
        except AddtError:
            continue
        if is_withheld(inference.fit):
            continue
        draws, threshold, service = inference.draws, inference.threshold, inference.service
        assert threshold is not None
        if row.fraction is None:
            lower, upper = inference.bounds(inference.lives)
        else:
            lives = draws.quantile_life(threshold, service, np.array([row.fraction]))
            lower, upper = inference.bounds(lives[:, 0, 0])
        life, ea = material.life(row.fraction, row.model == "parametric"), np.full(2, np.nan)
        if row.table == "walk":
            ea[:] = inference.bounds(next(p.values for p in draws.parameters() if p.name == "ea"))
        codes = {notice.code for notice in inference.fit.notices} & _WARNINGS
        if row.table != "neither":
            codes = {
                code for code in codes if (code == "specimen-speeds") == (row.table == "speeds")
            }
        with np.errstate(divide="ignore", invalid="ignore"):
            width = float(np.nan_to_num(upper / lower, nan=np.inf))
        failed = REPLICATES + 1 - len(inference.draws)
        covered, too_high = bool(lower <= life <= upper), bool(lower > life)
        results.append(
            Result(place, covered, too_high, bool(codes), width, failed, ea[0] <= 0.6 <= ea[1])
        )
    return results


def summary(row: Cell, results: Sequence[Result]) -> dict[str, str]:
    material, covered, too_high, warned, width, failed, ea = np.array(results, dtype=float).T
    either = np.maximum(covered, warned)
    cells = {"Truth, model, ovens": f"{row.truth}, `{row.model}`, {row.ovens}"}
    if row.table == "walk":
        cells |= {"Ea covered": f"{ea.mean():.1%}", "10% life covered": f"{covered.mean():.1%}"}
    else:
        cells |= {
            "Covered or told": f"{either.mean():.1%}",
            "Worst material": f"{min(either[material == m].mean() for m in set(material)):.0%}",
            "Covered": f"{covered.mean():.1%}",
            "Told": f"{warned.mean():.1%}",
        }
    return cells | {
        "Too high": f"{too_high.mean():.1%}",
        "Median width": f"× {np.median(width):.2f}",
        "Failed refits": f"{failed.mean() / REPLICATES:.2%}",
        "Tests answered": str(len(results)),
    }


def _store(row: Cell, results: dict[str, Any], chunks: list[list[Result]]) -> None:
    cells = summary(row, [result for chunk in chunks for result in chunk])
    store_rows(results, "paths-walk" if row.table == "walk" else "paths", [cells])
