"""Planning values: what an engineer expects of a material, before there are any data.

On the response scale, damage goes from the start to the threshold as (age / life)^power. In a
repeated test each unit's life is lognormal about the typical one.
"""

import math
import re
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.special import ndtr, ndtri

from addt_core.analysis.fitting import checked_options
from addt_core.analysis.planning.value_options import (
    BATCH_SCATTER,
    DOUBTS,
    ENERGY,
    KIND,
    LIFE,
    LIFE_AT,
    SCATTER,
    SPREAD,
    VALUE_OPTIONS,
)
from addt_core.analysis.question import USE, Question
from addt_core.arrays import Floats
from addt_core.data.design import Design
from addt_core.data.numerals import short, to_digits
from addt_core.data.quantities import Quantity, Stress
from addt_core.data.shown_time import duration
from addt_core.data.study import Readings, Study
from addt_core.data.validation import build_study
from addt_core.errors import FitError, OptionError
from addt_core.models.acceleration import acceleration_for
from addt_core.models.findings import Parameter
from addt_core.models.interface import ScaledFit
from addt_core.models.options import Options, parse_options, to_number
from addt_core.models.registry import MODELS, model_named
from addt_core.models.scales import Scale
from addt_core.models.simulated import recorded
from addt_core.models.threshold import INITIAL, THRESHOLD

_CELSIUS = Stress("temperature", "temperature", "°C")
_IN_RANGE = 0.95  # of the truths
_BETWEEN = re.compile(r"\s*(?:\.\.+|–|\bto\b|(?<=\d)\s*-)\s*")


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class StatedFit(ScaledFit):
    """Planning values in the form of a fit, so that they can be asked all that a fit can.

    A draw holds the slope alone. `study` only carries the kind of test and its units, and `model`
    and `options` say how simulated tests are analysed. Ages are times at the life's temperature.
    """

    stated: Options
    begin: float
    change: float
    life: float
    power: float
    scatter: float
    batch_scatter: float
    spread: float

    @property
    def is_uncertain(self) -> bool:
        return any(self.stated[doubt.name] for _, doubt in DOUBTS)

    def drawn(self, rng: np.random.Generator) -> "StatedFit":
        """As the values may truly be: the energy is normal above zero, and the rest lognormal."""
        ea_sd, life_sd, scatter_sd = (self.stated[doubt.name] or 0.0 for _, doubt in DOUBTS)
        longer, wider = np.exp(rng.normal(0, (life_sd, scatter_sd)))
        while (ea := rng.normal(self.stated[ENERGY.name], ea_sd)) <= 0:
            pass
        return replace(
            self,
            estimate=ea * self.acceleration.span,
            life=self.life * longer,
            scatter=self.scatter * wider,
        )

    def slopes(self, draws: Floats) -> Floats:
        return draws

    def parameters(self, draws: Floats) -> list[Parameter]:
        return self.acceleration.parameters(draws)

    def path_at(self, draws: Floats, age: Floats) -> Floats:
        return self.begin + self.change * (age / self.life) ** self.power

    def path_age(self, draws: Floats, threshold: Floats) -> Floats:
        return self.life * np.maximum((threshold - self.begin) / self.change, 0) ** (1 / self.power)

    def quantile_age(self, draws: Floats, threshold: Floats, probabilities: Floats) -> Floats:
        if self.spread:
            return self.path_age(draws, threshold)[:, None] * np.exp(
                self.spread * ndtri(probabilities)
            )
        return self.path_age(draws, threshold[:, None] + self._sd * ndtri(probabilities))

    def failed_at(self, draws: Floats, threshold: Floats, age: Floats) -> Floats:
        if self.spread:
            with np.errstate(divide="ignore"):
                return ndtr(np.log(age / self.path_age(draws, threshold)[:, None]) / self.spread)
        return ndtr((self.path_at(draws, age) - threshold[:, None]) / self._sd)

    def simulate(self, design: Design, rng: np.random.Generator) -> Study:
        age = self.ages(design)
        age *= np.exp(rng.normal(0, self.spread, design.unit.max() + 1))[design.unit]
        oven = design.histories.index if design.histories else design.stress[:, 0]
        batch = np.unique(design.time + 1j * oven, return_inverse=True)[1]
        damage = self.path_at(self.estimate[None], age) + rng.normal(0, self.scatter, len(age))
        damage += rng.normal(0, self.batch_scatter, batch.max() + 1)[batch]
        return recorded(self, design, damage)

    def reading_quantiles(self, times: Floats, conditions: Floats, probabilities: Floats) -> Floats:
        raise FitError("Planning values give no quantiles of readings.")

    def residuals(self) -> None:
        return None

    def replicate(self, rng: np.random.Generator) -> Floats:
        raise FitError("Planning values have no data to resample.")

    @property
    def _sd(self) -> float:
        return float(np.hypot(self.scatter, self.batch_scatter))


def stated_fit(
    given: Options, question: Question, model: str | None, options: Options
) -> StatedFit:
    """Unless `model` and `options` say otherwise, tests are fitted with the path that is stated."""
    values = _checked(parse_options(VALUE_OPTIONS, _without_ranges(given)), question)
    initial, threshold = _ends(question)
    shape = values["shape"] or ("exponential" if 0 < threshold < initial else "linear")
    logged = shape == "exponential"
    if logged and min(initial, threshold) <= 0:
        raise OptionError(
            "An exponential path needs an initial value and a threshold above zero. Choose the "
            "linear shape (--shape linear)."
        )
    study = _template(values, initial, threshold)
    scale, acceleration = (
        Scale("log" if logged else "linear", study.direction),
        acceleration_for(study),
    )
    suited = (m for m in MODELS.values() if "path" in {o.name for o in m.options})
    analyst = model_named(model) if model else next(m for m in suited if not m.unsuitable(study))
    if reason := analyst.unsuitable(study):
        raise OptionError(reason)
    usual: dict[str, Any] = {"response_scale": scale.name}
    usual |= {THRESHOLD.name: str(threshold)}
    if "path" not in options:
        usual |= {"path": "linear", "random": "rate"}
        usual |= {"time_scale": "sqrt" if shape == "sqrt" else "linear"}
    usual = {o.name: usual[o.name] for o in analyst.options if o.name in usual}
    size = initial if logged else 1.0
    return StatedFit(
        study=study,
        scale=scale,
        acceleration=acceleration,
        estimate=values["ea"] * acceleration.span,
        description=_description(values, shape),
        model=analyst.name,
        options=checked_options(analyst, {**usual, **options}),
        stated=values | {"shape": shape},
        begin=float(scale.damage(initial)),
        change=float(scale.damage(threshold) - scale.damage(initial)),
        life=values["life"],
        power=0.5 if shape == "sqrt" else 1.0,
        scatter=values["scatter"] / size,
        batch_scatter=values["batch_scatter"] / size,
        spread=values["spread"] or 0.0,
    )


def example_study(time_unit: str) -> Study:
    """With the quantities that planning values have, whatever the values are."""
    values = {"kind": KIND.default, "life": 1.0, "life_at": 30.0, "time_unit": time_unit}
    return _template(values, 100.0, 70.0)


def range_in(given: object) -> list[Any]:
    """The ends of "0.7..0.9", or of a pair. Anything else comes back alone."""
    return list(given) if isinstance(given, tuple | list) else _BETWEEN.split(str(given).strip())


def _without_ranges(given: Options) -> Options:
    """A range becomes its middle and an SD: in logs, but for the energy."""
    settled = dict(given)
    for option, doubt in DOUBTS:
        if len(ends := range_in(given.get(option.name))) != 2:
            continue
        if given.get(doubt.name) is not None:
            raise OptionError(
                f"{option.label} ({option.flag}) has both a range and an SD ({doubt.flag}). "
                "Give one of them."
            )
        low, high = (x if option is ENERGY else math.log(x) for x in map(option.parse, ends))
        middle, sd = (low + high) / 2, (high - low) / 2 / float(ndtri((1 + _IN_RANGE) / 2))
        if not 0 <= sd <= doubt.maximum:
            raise OptionError(
                f"{option.label} ({option.flag}) cannot range from {ends[0]} to {ends[1]}. "
                + ("Give the lower end first." if sd < 0 else "Give a narrower range.")
            )
        middle = middle if option is ENERGY else math.exp(middle)
        settled |= {option.name: to_digits(middle, 12), doubt.name: sd}
    return settled


def _checked(values: dict[str, Any], question: Question) -> dict[str, Any]:
    repeated = values["kind"] == "repeated"
    stated: dict[str, Any] = values | {"threshold": question.threshold, "use": question.use}
    place = LIFE_AT if question.profile else USE  # where the stated life holds
    needed = [ENERGY, LIFE, SCATTER, *[SPREAD] * repeated, THRESHOLD, place]
    if missing := [option for option in needed if stated[option.name] is None]:
        listed = ", ".join(f"{o.label.lower()} ({o.flag})" for o in missing)
        raise OptionError(f"With no study to start from, these values are needed: {listed}.")
    if values[(other := BATCH_SCATTER if repeated else SPREAD).name]:
        raise OptionError(
            f"{other.label} ({other.flag}) does not apply to a {values['kind']} test. Leave it "
            "out, or choose the other kind (--kind)."
        )
    if question.profile:
        return values
    if len(stated["use"]) != 1 or not LIFE_AT.minimum <= stated["use"][0] <= LIFE_AT.maximum:
        raise OptionError("Give one use temperature (--use), from -200 to 2,000 °C.")
    return values | ({} if values["life_at"] is not None else {"life_at": stated["use"][0]})


def _ends(question: Question) -> tuple[float, float]:
    """The initial value, and the threshold."""
    if isinstance(question.initial, str):
        raise OptionError(f"With planning values, the initial value ({INITIAL.flag}) is a number.")
    initial, text = (
        100.0 if question.initial is None else question.initial,
        question.threshold or "",
    )
    threshold = to_number(text.removesuffix("%")) * (initial / 100 if text.endswith("%") else 1)
    if not text.endswith("%") and question.initial is None:
        raise OptionError(
            f"Give the threshold (--threshold) as a percentage of the initial value, such as 70%, "
            f"or state the initial value too ({INITIAL.flag})."
        )
    if not abs(threshold - initial) > 1e-9 * abs(initial) or abs(threshold) + abs(initial) > 1e12:
        raise OptionError(
            f"The failure threshold (--threshold) cannot be {text!r}. Give a value, or a "
            f"percentage such as 70%, that differs from the initial value of {initial:g}."
        )
    return initial, threshold


def _template(values: dict[str, Any], initial: float, threshold: float) -> Study:
    """Four units that go from the initial value to the threshold, at the life's temperature and
    10 K below it."""
    unit = np.arange(8) // (2 if values["kind"] == "repeated" else 1)
    readings = Readings(
        time=np.tile([0.0, values["life"]], 4),
        response=np.tile([initial, threshold], 4),
        stress=np.repeat(values["life_at"] + np.array([[-10.0], [0.0]]), 4, axis=0),
        unit=unit,
        unit_names=tuple(map(str, np.unique(unit))),
        censor=np.zeros(8, dtype=int),
        source_row=np.arange(8),
    )
    return build_study(
        readings,
        time=Quantity("time", "time", values["time_unit"]),
        response=Quantity("response", "response"),
        stresses=[_CELSIUS],
        name="Planning values",
    )


def _description(values: dict[str, Any], shape: str) -> str:
    path = {"exponential": "An exponential", "linear": "A linear", "sqrt": "A square-root"}[shape]
    return (
        f"{path} path that reaches the threshold after "
        f"{duration(values['life'], values['time_unit'])} at {short(values['life_at'], 6)} °C, "
        f"with an activation energy of {short(values['ea'])} eV."
    )
