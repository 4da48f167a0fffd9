"""Several properties of one product, which fails when the first of them does."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, fields
from functools import cached_property
from itertools import pairwise

import numpy as np

from addt_core.analysis.answer import Answer, blocked_by, with_weakest
from addt_core.analysis.inference import Inference, why_withheld
from addt_core.analysis.limiting import lowest
from addt_core.analysis.thermal.index import hours_at, index_obstacle, oven_celsius
from addt_core.analysis.verdict import CONTRADICTED
from addt_core.arrays import Floats
from addt_core.checks import Notice
from addt_core.data.study import Study
from addt_core.data.units import ZERO_CELSIUS, to_kelvin
from addt_core.errors import AddtError, OptionError
from addt_core.models.findings import Estimate

_STEPS = 80


@dataclass(frozen=True)
class Crossing:
    """`below` fails first under this temperature, and `above` over it."""

    celsius: float
    below: str
    above: str


@dataclass(frozen=True, eq=False, kw_only=True)
class ProductAnswer(Answer):
    """The `limiting` property's answer, with a verdict that covers `each`. `deciding` is the
    property that gives that verdict, and `product_notices` are those that are about no one."""

    each: Mapping[str, Answer | AddtError]
    limiting: str
    deciding: str | None
    product_notices: tuple[Notice, ...]

    @property
    def answered(self) -> dict[str, Answer]:
        return _answered(self.each)

    @property
    def any_property(self) -> float | None:
        """A bound on the fraction that fails by any property, however they are related."""
        verdicts = [own.verdict if isinstance(own, Answer) else None for own in self.each.values()]
        bounds = [None if verdict is None else verdict.bound for verdict in verdicts]
        return None if None in bounds else min(sum(filter(None, bounds)), 1.0)

    @property
    def lowest_index(self) -> str | None:
        """The property with the lowest thermal index."""
        indices = {name: each.thermal_index.estimate for name, each in self.answered.items()}
        known = {name: index for name, index in indices.items() if index is not None}
        return min(known, key=known.__getitem__, default=None)

    @cached_property
    def rivals(self) -> dict[str, float]:
        """Those that may well fail before the limiting one, each with its chance of doing so.

        The properties are fitted apart, so their draws are paired at random.
        """
        lives = {name: _lives(each.inference) for name, each in self.answered.items()}
        ours, found = lives.pop(self.limiting), {}
        for name, theirs in lives.items() if len(ours) else ():
            earlier = np.searchsorted(np.sort(theirs), ours).mean() / max(len(theirs), 1)
            if earlier > 1 - self.inference.level:
                found[name] = float(earlier)
        return found

    @property
    def on_a_line(self) -> dict[str, Inference]:
        """Those whose life is known at other temperatures."""
        inferences = {name: each.inference for name, each in self.answered.items()}
        return {name: each for name, each in inferences.items() if not index_obstacle(each)}

    @cached_property
    def celsius(self) -> Floats:
        """From the use temperature, or the coolest oven, to the hottest."""
        ends = [oven_celsius(each) for each in self.on_a_line.values()]
        ends += [use_celsius(each) for each in self.on_a_line.values()]
        every = np.concatenate(ends) if ends else np.zeros(1)
        return np.linspace(every.min(), every.max(), _STEPS)

    @cached_property
    def crossings(self) -> list[Crossing]:
        """Where the first to fail changes, by the estimates."""
        if len(lines := self.on_a_line) < 2:
            return []
        with np.errstate(divide="ignore"):
            lives = np.log([hours_at(each, self.celsius)[0] for each in lines.values()])
        names, first, found = list(lines), np.nan_to_num(lives, nan=np.inf).argmin(axis=0), []
        for step in np.flatnonzero(np.diff(first)):
            below, above = first[step : step + 2]
            before, after = lives[above, step : step + 2] - lives[below, step : step + 2]
            if np.isfinite(before - after):
                celsius = np.interp(0, [after, before], self.celsius[[step + 1, step]])
                found.append(Crossing(float(celsius), names[below], names[above]))
        return found


def product_answer(each: Mapping[str, Answer | AddtError]) -> ProductAnswer:
    """Raises the first property's error if none has an answer."""
    if not (answered := _answered(each)):
        error = next(error for error in each.values() if isinstance(error, AddtError))
        if len({str(error) for error in each.values()}) == 1:
            raise error
        raise type(error)(" ".join(f"{name}: {error}" for name, error in each.items()))
    lives = {name: _life(answer) for name, answer in answered.items()}
    known = {name: life for name, life in lives.items() if life.status != "withheld"}
    limiting = lowest(known or lives)
    shown = answered[limiting].inference.shown
    answered = {name: answer.showing(shown) for name, answer in answered.items()}
    each = {**each, **answered}
    notices = tuple(_unassessed(each))
    own, deciding = answered[limiting], None
    if verdicts := {name: answer.verdict for name, answer in answered.items() if answer.verdict}:
        supposed = (answer.what_if for answer in answered.values())
        energies = (answer.break_even_ea for answer in answered.values())
        own, deciding = with_weakest(own, verdicts, supposed, energies)
        if verdicts[deciding].verdict != CONTRADICTED:
            own = blocked_by(own, notices)
    parts = {part.name: getattr(own, part.name) for part in fields(Answer)}
    return ProductAnswer(
        **parts, each=each, limiting=limiting, deciding=deciding, product_notices=notices
    )


def check_alike(studies: Mapping[str, Study]) -> None:
    """One use condition and one required time must mean the same for every property."""

    def units(study: Study) -> list[str]:
        return [each.unit or "no unit" for each in (study.time_quantity, *study.stresses)]

    for (first, ours), (name, study) in pairwise(studies.items()):
        if units(study) != units(ours):
            raise OptionError(
                f"The times and stresses of {first} ({', '.join(units(ours))}) and of {name} "
                f"({', '.join(units(study))}) are in different units, so one question cannot be "
                "put to both. Convert one in the file, or analyse each by itself (--property)."
            )


def use_celsius(inference: Inference) -> Floats:
    """The use temperature, or nothing. See `index_obstacle` first."""
    heat, study = inference.fit.acceleration.temperature, inference.fit.study
    if inference.use is None or heat is None:
        return np.zeros(0)
    return to_kelvin(inference.use[[heat]], study.stresses[heat].unit or "°C") - ZERO_CELSIUS


def _answered(each: Mapping[str, Answer | AddtError]) -> dict[str, Answer]:
    return {name: answer for name, answer in each.items() if isinstance(answer, Answer)}


def _life(answer: Answer) -> Estimate:
    """With no use condition, the thermal index ranks the properties."""
    return answer.life.typical if answer.life else answer.thermal_index


def _lives(inference: Inference) -> Floats:
    """The replicates' lives in use. One that is beyond the data ranks last."""
    if inference.threshold is None or inference.use is None:
        return np.zeros(0)
    lives = inference.lives[1:]
    return np.where(np.isnan(lives), np.inf, lives)


def _unassessed(each: Mapping[str, Answer | AddtError]) -> Iterator[Notice]:
    for name, answer in each.items():
        why = why_withheld(answer.notices) if isinstance(answer, Answer) else str(answer)
        if why and len(each) > 1:
            message = f"There is no life for {name}, so it is not shown to outlast the others."
            yield Notice("property-not-assessed", f"{message} {why}")
