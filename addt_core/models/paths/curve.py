"""A path set up for one study: its scales, its start, the units in which it is fitted, and its
starting values."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from string import Template

import numpy as np
from numpy.typing import ArrayLike

from addt_core.arrays import Bools, Floats
from addt_core.data.study import Study
from addt_core.data.validation import name_rows
from addt_core.errors import FitError, OptionError
from addt_core.kernels.path_fit import fit_path
from addt_core.kernels.paths import LOG, PLAIN, ROOT, Form, path_times, path_values
from addt_core.models.acceleration import Acceleration
from addt_core.models.findings import Parameter
from addt_core.models.options import Option
from addt_core.models.paths.catalogue import PATHS, Path, Sketch, UnitChange, moving_form
from addt_core.models.scales import Scale

PATH = Option(
    "path",
    "Path",
    "The shape of the degradation over time.",
    "choice",
    choices={name: path.label for name, path in PATHS.items()},
    unset="Best by AIC",
)
TIME_SCALE = Option(
    "time_scale",
    "Time scale",
    "The path runs on this function of time. The square root suits damage by diffusion.",
    "choice",
    default="linear",
    choices={"linear": "Linear", "sqrt": "Square root", "log": "Log"},
)
START = Option(
    "start",
    "Start of the path",
    "The path's value at time zero, in measured units, if it is known.",
    "number",
    default="fitted",
    choices={"fitted": "Fitted"},
    unset="Fitted",
    material=True,
)

SHAPE_CHANGE = Option(
    "shape_change",
    "Shape follows stress",
    "Lets the path's plateau, or else its shape, change with stress as well as its speed.",
    "choice",
    default="auto",
    choices={"auto": "If found", "on": "On", "off": "Off"},
)
RANDOM = Option(
    "random",
    "Varies between units",
    "The path's parameters that differ from unit to unit, such as rate or start; or none.",
    "text",
    repeatable=True,
)

# Logs of the acceleration across the tested range, from which searches start.
_SLOPES = (0.5, 3.0, 7.0)

_CODES = {"linear": PLAIN, "sqrt": ROOT, "log": LOG, "log10": LOG}
_EXPONENTS = {"linear": 1.0, "sqrt": 0.5, "log": 0.0}
_TIME_TEX = {"linear": "t", "sqrt": r"\sqrt{t}", "log": r"\ln t"}
_RESPONSE_TEX = {"linear": "y", "sqrt": r"\sqrt{y}", "log": r"\ln y", "log10": r"\log_{10} y"}


@dataclass(frozen=True)
class Curve:
    """Scaled time is time / `duration`, and scaled damage is (damage - `origin`) / `size`.

    `fixed_start` is in measured units. A proportional path measures the response in
    `response_unit`s. In what follows, theta is (B, P), and `log_reference` is (B,): the log factor
    at the stress for which rates are reported.
    """

    path: Path
    scale: Scale
    time_scale: str
    fixed_start: float | None
    duration: float
    origin: float
    size: float
    response_unit: float = 1.0

    @property
    def form(self) -> Form:
        return self.path.id, _CODES[self.time_scale], _CODES[self.scale.name], self.scale.direction

    @property
    def exponent(self) -> float:
        """The power of time on the time scale; 0 for log time."""
        return _EXPONENTS[self.time_scale]

    @property
    def names(self) -> tuple[str, ...]:
        """The entries of theta, by the names that `path.random` uses."""
        return ("start", *(parameter.name for parameter in self.path.parameters))

    @property
    def free(self) -> Bools:
        """Which entries of theta are estimated."""
        return np.array([self.fixed_start is None] + [True] * len(self.path.parameters))

    @property
    def title(self) -> str:
        """For use in a sentence: "first-order path on square-root time"."""
        clock = {"linear": "", "sqrt": " on square-root time", "log": " on log time"}
        return f"{self.path.spoken} path{clock[self.time_scale]}{self.path.qualifier}"

    def moving(self, study: Study) -> "Curve":
        """This curve, with a plateau or shape that follows stress. Raises OptionError."""
        if study.histories:
            raise OptionError(
                "A path whose shape follows stress (--shape-change) has no one age, so it cannot "
                "follow a stress that changes during the test. Turn it off."
            )
        if len(study.conditions) < 2:
            raise OptionError(
                "A change of shape (--shape-change) can only be seen between several levels of "
                "stress, and this study has one. Turn it off."
            )
        if self.path.two_reactions:
            return self
        if not self.path.movable:
            raise OptionError(
                f"The {self.title} has no plateau or shape that could follow stress "
                "(--shape-change). Choose another path, such as power or first-order (--path)."
            )
        return replace(self, path=moving_form(self.path, 0.0))

    def split(self, vector: Floats) -> tuple[Floats, Floats]:
        """theta, and the slopes that follow it."""
        return vector[: len(self.names)], vector[len(self.names) :]

    def scaled_time(self, time: Floats) -> Floats:
        return time / self.duration

    def scaled(self, damage: ArrayLike) -> Floats:
        return (np.asarray(damage, dtype=float) - self.origin) / self.size

    def unscaled(self, scaled: Floats) -> Floats:
        return self.origin + self.size * scaled

    def damage_at(self, theta: Floats, log_factor: Floats, time: Floats) -> Floats:
        """(B, S, T), from log_factor (B, S) and times that broadcast to that shape."""
        scaled = np.broadcast_to(self.scaled_time(time), (*log_factor.shape, time.shape[-1]))
        return self.unscaled(path_values(self.form, theta, log_factor, scaled))

    def time_to(self, theta: Floats, log_factor: Floats, damage: Floats) -> Floats:
        """(B, S, Q), from log_factor (B, S) and damage (B, Q): 0 at once, and inf for never."""
        with np.errstate(over="ignore"):
            return self.duration * path_times(self.form, theta, log_factor, self.scaled(damage))

    def in_file_units(self, theta: Floats, log_reference: Floats) -> Floats:
        """theta in the file's units at the reference stress. Logs stay logs.

        The start is on the response scale. On log time it is the value after one unit of time.
        """
        logs = np.log([self.duration, self.size, self.response_unit])
        to = UnitChange(logs[0], logs[1], logs[2], log_reference, self.exponent)
        if self.path.moving:
            theta, change = theta.copy(), theta[:, -1] * log_reference
            theta[:, 1] -= change * (self.path.movable == "asymptote")
            link = self.path.link
            theta[:, 2] += np.log(np.maximum(1 + link * change, 1e-9)) / link if link else change
        with np.errstate(over="ignore", invalid="ignore"):
            start = theta[:, 0]
            if self.time_scale == "log":
                start = start + np.exp(theta[:, 1]) * to.speed
            rest = [parameter.convert(theta, to) for parameter in self.path.parameters]
        return np.column_stack([self.scale.direction * self.unscaled(start), *rest])

    def parameters(self, study: Study, theta: Floats, log_reference: Floats) -> list[Parameter]:
        """`start` as measured, `intercept` if the response is transformed, and the path's own."""
        values, fixed = self.in_file_units(theta, log_reference), self.fixed_start is not None
        label = "Value after one unit of time" if self.time_scale == "log" else "Start of the path"
        start = self.scale.measured(self.scale.direction * values[:, 0])
        if self.fixed_start is not None:
            start = np.full(len(theta), self.fixed_start)
        found = [Parameter("start", label, start, study.response_quantity.unit, fixed=fixed)]
        if self.scale.name != "linear":
            label += f", {self.scale.name} scale"
            found.append(Parameter("intercept", label, values[:, 0], fixed=fixed))
        units = self._units(study)
        for own, natural in zip(self.path.parameters, self._natural(values), strict=True):
            found.append(Parameter(own.name, own.label, natural, units[own.unit]))
        return found

    def formula(self, theta: Floats, log_reference: float) -> str:
        """TeX for one theta of shape (P,), at the reference stress."""
        values = self.in_file_units(theta[None], np.array([log_reference]))
        start, left = values[0, 0], _RESPONSE_TEX[self.scale.name]
        if self.path.proportional:
            start, left = float(self.scale.measured(self.scale.direction * start)), "y"
        words = {"start": tex_number(start, 5), "t": _TIME_TEX[self.time_scale]}
        words["sign"], words["opposite"] = ("+", "-") if self.scale.direction > 0 else ("-", "+")
        for own, natural in zip(self.path.parameters, self._natural(values), strict=True):
            number = tex_number(natural[0])
            words[own.name] = f"({number})" if natural[0] < 0 else number
        return f"{left} = {Template(self.path.tex).substitute(words)}"

    def _natural(self, values: Floats) -> Sequence[Floats]:
        pairs = zip(self.path.parameters, values.T[1:], strict=True)
        with np.errstate(over="ignore"):
            return [np.exp(column) if own.logged else column for own, column in pairs]

    def _units(self, study: Study) -> dict[str, str | None]:
        damage = study.response_quantity.unit if self.scale.name == "linear" else None
        rate = None
        if study.time_unit and self.time_scale != "log":
            rate = f"per {'√' if self.time_scale == 'sqrt' else ''}{study.time_unit}"
        slope = f"{damage} {rate}" if damage and rate else rate or damage
        return {"rate": rate, "slope": slope, "damage": damage, "none": None}


def varying(random: Sequence[str] | None) -> tuple[str, ...] | None:
    """The names in RANDOM's value. Logs may be named as such, and several may share one text."""
    if not random:
        return None
    words = [word.strip().lower() for text in random for word in text.split(",")]
    names = {word.replace("-", "_").replace(" ", "_").removeprefix("log_"): 0 for word in words}
    if "none" in names and len(names) > 1:
        raise OptionError(
            "What varies between units (--random) cannot be both none and a parameter. Keep one."
        )
    return () if "none" in names else tuple(names)


def tex_number(value: float, digits: int = 4) -> str:
    mantissa, _, exponent = f"{value + 0.0:.{digits}g}".partition("e")
    return rf"{mantissa} \times 10^{{{int(exponent)}}}" if exponent else mantissa


def curve_for(
    study: Study, scale: Scale, name: str, time_scale: str = "linear", start: str | float = "fitted"
) -> Curve:
    """The path of this name on these data. Raises OptionError when it does not apply.

    A path that estimates its own power of time has no use for square-root time, and ignores it.
    """
    path, fixed = PATHS[name], None if isinstance(start, str) else float(start)
    if time_scale == "log":
        _check_log_time(study, path, fixed)
    elif time_scale not in path.time_scales:
        time_scale = "linear"
    if fixed is not None and scale.excludes(fixed):
        raise OptionError(
            f"The start (--start) cannot be {fixed:g} on the {scale.name} scale. Give a value "
            "above zero, or choose the linear response scale (--response-scale linear)."
        )
    if path.two_reactions and study.histories:
        raise OptionError(
            f"The {name} path has no one age, since stress speeds up its reactions differently, so "
            f"it cannot follow a stress that changes. Choose the {path.simpler} path (--path "
            f"{path.simpler})."
        )
    if path.two_reactions and (len(study.stresses) != 1 or len(study.conditions) < 2):
        raise OptionError(
            f"The {name} path tells its reactions apart by how one stress speeds each up, so it "
            f"needs exactly one stress, at several levels. Choose the {path.simpler} path "
            f"(--path {path.simpler})."
        )
    first = float(study.response[study.time == study.time.min()].mean()) if fixed is None else fixed
    positive = first > 0 and study.response.min() > -0.1 * first
    # Far from zero, a multiple of the start changes by less than the search can resolve.
    distant = study.kind == "repeated" and np.ptp(study.response) < 1e-3 * first
    if path.otherwise and not (
        positive and not distant and (study.direction < 0 or not path.decays)
    ):
        path = path.otherwise
    hottest = study.time[study.level == len(study.conditions) - 1].max()
    duration = float(hottest or study.time.max())
    if not path.proportional:
        origin, size = float(scale.damage(first)), float(np.ptp(scale.damage(study.response)))
        return Curve(path, scale, time_scale, fixed, duration, origin, size or 1.0)
    if not positive:
        raise OptionError(
            f"The {name} path multiplies the starting value, so the {study.response_quantity.label}"
            " must start above zero and stay there. Choose another path (--path)."
        )
    if distant:
        raise OptionError(
            f"The {name} path multiplies the starting value, and the readings move by under 0.1% "
            "of it. Choose another path (--path), or subtract their offset."
        )
    unit = _paris_level(first) if study.kind == "repeated" else first
    if _CODES[scale.name] == LOG:
        origin, size = float(scale.damage(unit)), abs(float(scale.damage(math.e)))
    else:
        origin, size = 0.0, abs(float(scale.damage(unit)))
    return Curve(path, scale, time_scale, fixed, duration, origin, size, unit)


def _paris_level(first: float) -> float:
    """The response at which Paris's rate is normal between units, when the exponent varies too.

    Far from the readings, the units' rates and exponents lie on a curve that no normal follows.
    So it is the start, unless a power of ten is about as near: Lu and Meeker's level is one.
    """
    power = 10.0 ** round(math.log10(first))
    return power if 0.8 <= first / power <= 1.25 else first


def _check_log_time(study: Study, path: Path, fixed_start: float | None) -> None:
    if study.baseline.any():
        raise OptionError(
            f"{name_rows(study.source_row[study.baseline])}, {study.time_quantity.column}: log "
            "time cannot use readings at time zero. Choose square-root time (--time-scale sqrt) or "
            "the power path on linear time (--path power), or exclude those rows."
        )
    if "log" not in path.time_scales:
        raise OptionError(
            f"The {path.name} path cannot run on log time. Choose the linear path (--path linear), "
            "or another time scale (--time-scale)."
        )
    if fixed_start is not None:
        raise OptionError(
            "On log time a path has no value at time zero, so its start (--start) cannot be "
            "fixed. Leave it fitted, or choose another time scale (--time-scale)."
        )


def pooled_fits(curve: Curve, study: Study, acceleration: Acceleration) -> list[Floats]:
    """Starting values: the least-squares paths through the batch means, sought from many sides.

    Gives the distinct optima, best first, each as theta and then the slopes. A censored reading
    counts as exact.
    """
    _, rows, counts = np.unique(study.batch, return_index=True, return_counts=True)
    damage = np.bincount(study.batch, curve.scaled(curve.scale.damage(study.response))) / counts
    time, offset = curve.scaled_time(study.time[rows]), acceleration.offset(study.stress[rows])
    covariates = np.ascontiguousarray(acceleration.covariates(study.stress[rows]))
    points = (time, offset, damage, counts.astype(float), covariates)
    clock = acceleration.clock(study).take(rows)
    stresses = covariates.shape[1]
    free = np.concatenate([curve.free, np.ones(stresses, dtype=bool)])
    gram, found = np.empty((len(free), len(free))), []
    for total in _SLOPES if stresses else _SLOPES[:1]:
        slopes = np.full(stresses, total / max(stresses, 1))
        age = clock.times(slopes, time) * np.exp(offset + covariates @ slopes)
        seen = _sketch(curve, age, damage)
        for guess in curve.path.guesses(seen):
            vector = np.concatenate([[seen.start], guess, slopes])
            found.append((fit_path(curve.form, vector, free, points, clock.spans, gram), vector))
    found.sort(key=lambda pair: pair[0])
    if not math.isfinite(found[0][0]):
        raise FitError(f"The {curve.title} cannot follow these data. Choose another (--path).")
    before = [-1.0, *(squares for squares, _ in found)]
    pairs = zip(before, found, strict=False)
    return [vector for last, (squares, vector) in pairs if 1.001 * last < squares < math.inf]


def _sketch(curve: Curve, age: Floats, damage: Floats) -> Sketch:
    start = float(damage[age == age.min()].mean())
    if curve.fixed_start is not None:
        start = float(curve.scaled(curve.scale.damage(curve.fixed_start)))
    oldest = np.argsort(age)[-max(1, len(age) // 10) :]
    rise = max(float(damage[oldest].mean()) - start, 0.2 * float(np.ptp(damage)), 1e-9)
    growth = log_start = 0.0
    if curve.path.proportional:
        ends = curve.scale.measured(curve.unscaled(np.array([start, start + rise])))
        first, last = np.maximum(ends / curve.response_unit, 0.01)
        growth, log_start = max(abs(math.log(last / first)), 1e-9), math.log(first)
    return Sketch(start, rise, float(age[oldest].mean()) ** curve.exponent, growth, log_start)
