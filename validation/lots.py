"""Lots that differ at random: how often the tests part them, and how often the intervals hold."""

import zlib
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from addt_core.analysis.pipeline import answer_for
from addt_core.analysis.request import Request
from addt_core.analysis.runner import Runner
from addt_core.arrays import Floats
from addt_core.data.quantities import Quantity, Stress
from addt_core.data.study import Readings, Study
from addt_core.data.validation import build_study
from addt_core.models.findings import Estimate
from validation.jobs import Job, store_rows
from validation.truths import coldness

TESTS, REPLICATES = 200, 119
OVENS, HOURS, USE, THRESHOLD = (60.0, 80.0, 100.0), np.array([250, 500, 1000, 2000]), 40.0, 70.0


@dataclass(frozen=True)
class Lots:
    """Strength is start x exp(-age / 2,000 h at 100 °C), with 0.7 eV and 3% of scatter. A lot's
    log start, log speed and activation energy are normal, with the SDs `spread`.

    A destructive test pulls three specimens a lot, oven and time; a repeated one follows four
    units a lot and oven, whose own speeds have an SD of 0.2. `batch` is the SD of an error that
    all the specimens of one pull share, whatever their lot.
    """

    model: str
    count: int
    spread: tuple[float, float, float]
    repeated: bool = False
    batch: float = 0.0

    def draw(self, rng: np.random.Generator, count: int) -> Floats:
        return rng.normal(0, self.spread, (count, 3))

    def life(self, lots: Floats) -> Floats:
        return 2000 * (np.log(100 / THRESHOLD) + lots[:, 0]) / _speed(lots, USE)

    def study(self, lots: Floats, rng: np.random.Generator) -> Study:
        each, times = 4 if self.repeated else 3, np.append(0, HOURS)
        shape = (len(lots), len(OVENS), each, len(times))
        lot, oven, place, when = np.indices(shape).reshape(4, -1)
        celsius, time = np.array(OVENS)[oven], times[when].astype(float)
        unit = np.ravel_multi_index((lot, oven, place), shape[:3])
        age = time * _speed(lots[lot], celsius) / 2000
        if self.repeated:
            age *= np.exp(rng.normal(0, 0.2, unit.max() + 1))[unit]
        else:
            unit = np.arange(len(time))
        pulls = rng.normal(0, self.batch, shape[1::2])[oven * (when > 0), when]
        strength = 100 * np.exp(lots[lot, 0] - age + pulls + rng.normal(0, 0.03, len(time)))
        readings = Readings(
            time,
            strength,
            celsius[:, None],
            unit,
            tuple(map(str, range(unit.max() + 1))),
            np.zeros(len(time), dtype=np.int64),
            np.arange(len(time)) + 2,
            lot=lot,
            lot_names=tuple("ABCDEFGH"[: len(lots)]),
        )
        return build_study(
            readings,
            time=Quantity("time", "time", "h"),
            response=Quantity("strength", "strength"),
            stresses=[Stress("temperature", "temperature", "°C")],
        )

    def request(self, **changes: Any) -> Request:
        """On the straight line, so that no allowance for a bend hides a fault."""
        asked = {"threshold": THRESHOLD, "use": USE, "bootstrap": REPLICATES, "oven_error": 0}
        own = {"response_scale": "log", "path": "linear", "bend": "off", "shape_change": "off"}
        own |= {} if self.repeated else {"random": "none"}
        return Request.from_keywords(self.model, asked | own | changes).for_model(self.model)


def _speed(lots: Floats, celsius: float | Floats) -> Floats:
    """A lot's own speed is that at 80 °C."""
    own = lots[:, 1] + lots[:, 2] * (coldness(80.0) - coldness(celsius))
    return np.exp(0.7 * (coldness(100.0) - coldness(celsius)) + own)


_SPEEDS = Lots("parametric", 3, (0, 0.25, 0))
_UNITS = replace(_SPEEDS, model="mixed", repeated=True)
CASES = {
    "3 lots alike": replace(_SPEEDS, spread=(0, 0, 0)),
    "3 lots, speed": _SPEEDS,
    "3 lots, speed barely": replace(_SPEEDS, spread=(0, 0.05, 0)),
    "3 lots, speed, shared batches": replace(_SPEEDS, batch=0.03),
    "3 lots, start, speed and Ea": replace(_SPEEDS, spread=(0.04, 0.25, 0.05)),
    "6 lots, start and speed, spline": Lots("spline", 6, (0.04, 0.25, 0)),
    "3 lots alike, repeated": replace(_UNITS, spread=(0, 0, 0)),
    "3 lots, start and speed, repeated": replace(_UNITS, spread=(0.04, 0.25, 0)),
}


def lots_jobs() -> Iterator[Job]:
    for number, name in enumerate(CASES):
        yield Job(f"lots/{number}", TESTS, partial(_run, name), partial(_store, name))


def _run(name: str, indices: range) -> Floats:
    """For each test: whether it pools, whether the answer's lower bound is below the worst lot's
    life, the share of the lots' intervals that hold, and that of new lots inside theirs."""
    case, found = CASES[name], []
    for index in indices:
        rng, runner = np.random.default_rng([zlib.crc32(name.encode()), index]), Runner()
        lots = case.draw(rng, case.count)
        study, lives = case.study(lots, rng), case.life(lots)
        usual = answer_for(study, case.request(seed=index), runner)
        new = answer_for(study, case.request(seed=index, lots="random"), runner)
        assert usual.lots is not None
        assert usual.life is not None
        assert new.life is not None
        each = [_held(e, life) for e, life in zip(usual.lots.each.values(), lives, strict=True)]
        safe = (usual.life.typical.lower or 0.0) <= lives.min()
        others = _held(new.life.typical, case.life(case.draw(rng, 200)))
        found.append((usual.lots.pooled, safe, np.mean(each), others))
    return np.array(found, dtype=float)


def _held(interval: Estimate, lives: Floats) -> float:
    return float(
        np.mean(((interval.lower or 0.0) <= lives) & (lives <= (interval.upper or np.inf)))
    )


def _store(name: str, results: dict[str, Any], chunks: list[Floats]) -> None:
    headings = ("Pooled", "Lower bound under the worst lot", "Each lot held", "New lot held")
    found = np.vstack(chunks)
    shares = (f"{100 * share:.1f}%" for share in found.mean(axis=0))
    store_rows(
        results,
        "lots",
        [{"Truth": name, "Tests": str(len(found)), **dict(zip(headings, shares, strict=True))}],
    )
