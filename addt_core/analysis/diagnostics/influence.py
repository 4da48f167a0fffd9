"""How far the life moves when one oven, batch or unit is left out."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np

from addt_core.analysis.diagnostics.check import untested
from addt_core.analysis.diagnostics.refits import (
    Omission,
    failed_without,
    group_omissions,
    lives_without,
    oven_omissions,
    widening,
)
from addt_core.analysis.inference import Inference
from addt_core.analysis.verdict import DEMONSTRATED, Verdict, judge_requirement
from addt_core.checks import Notice
from addt_core.data.numerals import percent, short
from addt_core.models.exhibits import Cell, Table
from addt_core.models.findings import Estimate
from addt_core.models.interface import Fit

Effect = Literal["lengthens", "shortens", "verdict"]

# The least ratios of lives that are worth a flag.
_MATERIAL_OVEN, _MATERIAL_GROUP = 2.0, 1.25
_CHANCE = 0.95  # the level of the interval that says how far chance moves a life


@dataclass(frozen=True)
class Influence:
    """`lives` are without each of `omissions`, out of `total` such `things`; `whole` is with all.

    A life that differs from `whole` by more than the ratio `material` has moved far.
    """

    thing: str
    total: int
    material: float
    whole: float
    omissions: list[Omission]
    lives: list[Estimate]

    @property
    def ratios(self) -> dict[Omission, float]:
        """Of each life that there is, to the whole."""
        pairs = zip(self.omissions, self.lives, strict=True)
        return {omitted: life.estimate / self.whole for omitted, life in pairs if life.estimate}

    @property
    def far(self) -> dict[Omission, float]:
        return {o: r for o, r in self.ratios.items() if max(r, 1 / r) > self.material}


@dataclass(frozen=True)
class Leaning:
    """What the one oven, batch or unit does: it lengthens the life, shortens it, or carries the
    verdict on the requirement."""

    effect: Effect
    sentence: str


def group_name(fit: Fit) -> str:
    return "unit" if fit.study.kind == "repeated" else "batch"


def oven_name(fit: Fit) -> str:
    heat_alone = len(fit.study.stresses) == 1 and fit.acceleration.temperature is not None
    return "oven" if heat_alone else "condition"


def oven_influence(inference: Inference) -> Influence | str:
    """Or why it cannot be worked out."""
    fit = inference.fit
    total = len(fit.study.conditions)
    return _influence(inference, oven_name(fit), oven_omissions(fit), total, _MATERIAL_OVEN)


def group_influence(inference: Inference) -> Influence | str:
    fit = inference.fit
    return _influence(
        inference,
        group_name(fit),
        *group_omissions(inference.evidence, inference.shown),
        _MATERIAL_GROUP,
    )


def influence_finding(code: str, inference: Inference, influence: Influence | str) -> Notice:
    if isinstance(influence, str):
        return untested(code, influence)
    thing, known, far = influence.thing, influence.ratios, influence.far
    if not known:
        return untested(code, f"no life is left without any one {thing}")
    judged = far and len(inference.draws) > 1
    if judged and (
        found := next(leanings(inference, influence, judge_requirement(inference)), None)
    ):
        return Notice(code, found.sentence)
    move = _move(influence, max(known, key=lambda omitted: abs(np.log(known[omitted]))))
    if missing := len(influence.omissions) - len(known):
        move += f"; without {missing} of them there is no life"
    if far and not judged:
        return Notice(code, f"Not judged with no interval, but {move}.", outcome="untested")
    sound = f"No {thing} moves the answer {'more than chance would' if far else 'far'}"
    return Notice(code, f"{sound}: at most, {move}.", outcome="passed")


def leanings(
    inference: Inference,
    influence: Influence,
    verdict: Verdict | None,
    typical: Estimate | None = None,
) -> Iterator[Leaning]:
    """The ways in which the answer rests on one oven, batch or unit, the gravest first.

    Without it the life must move far. Then either the estimate misses a requirement that was
    demonstrated, or the move is more than chance explains. A known `typical` life saves work.
    """
    if not (far := influence.far):
        return
    leans = f"leans on one {influence.thing}"
    ordered = sorted(far, key=lambda omitted: -abs(np.log(far[omitted])))
    if verdict and verdict.verdict == DEMONSTRATED:
        asked = verdict.requirement
        for omitted in (each for each in ordered if far[each] < 1):
            if (failed := failed_without(inference, omitted, asked.time)) > asked.fraction:
                said = f"{_move(influence, omitted)}, and an estimated {percent(failed, 2)} fail"
                yield Leaning("verdict", f"The verdict {leans}: {said} by the required time.")
    if typical is None or inference.level != _CHANCE:
        typical = inference.estimate(inference.lives, _CHANCE)
    for omitted in ordered:
        if _is_beyond_chance(inference, omitted, far[omitted], typical):
            said = f"{_move(influence, omitted)}, which is more than chance explains"
            effect: Effect = "lengthens" if far[omitted] < 1 else "shortens"
            yield Leaning(effect, f"The answer {leans}: {said}.")


def influence_table(inference: Inference, influence: Influence | str) -> Table | None:
    if isinstance(influence, str):
        return None
    rows: list[list[Cell]] = [["Nothing", influence.whole, 1.0]]
    for omitted, life in zip(influence.omissions, influence.lives, strict=True):
        shown = life if life.estimate is None else life.estimate
        rows.append([omitted.name, shown, influence.ratios.get(omitted)])
    caption = "The typical life in use, with the model's automatic choices held fixed."
    if (count := len(influence.omissions)) < influence.total:
        caption += f" These are the {count} most unusual of {influence.total:,}."
    life_heading = inference.fit.study.time_title("Life")
    return Table({"left_out": "Left out", "life": life_heading, "ratio": "Ratio"}, rows, caption)


def _influence(
    inference: Inference, thing: str, omissions: list[Omission], total: int, material: float
) -> Influence | str:
    if not 0 < (whole := inference.estimated_life) < np.inf:
        return "there is no life to compare with"
    lives = lives_without(inference, omissions)
    return Influence(thing, total, material, whole, omissions, lives)


def _is_beyond_chance(
    inference: Inference, omitted: Omission, ratio: float, life: Estimate
) -> bool:
    """Whether the ratio leaves the life's interval, once that is widened for any lost condition."""
    bound = life.lower if ratio < 1 else life.upper
    if not bound or not life.estimate:
        return False
    assert inference.use is not None
    reach = np.log(bound / life.estimate) * widening(inference.fit, omitted, inference.use)
    return bool(reach / np.log(ratio) < 1)


def _move(influence: Influence, omitted: Omission) -> str:
    name = omitted.name
    name = name[0].lower() + name[1:] if influence.thing == "unit" else name
    name = f"the batch after {name}" if influence.thing == "batch" else name
    return f"without {name} the life is {_change(influence.ratios[omitted])}"


def _change(ratio: float) -> str:
    way = "longer" if ratio > 1 else "shorter"
    if 0.5 < ratio < 2:
        return f"{percent(abs(ratio - 1), 2)} {way}" if abs(ratio - 1) >= 0.001 else "the same"
    return f"{short(max(ratio, 1 / ratio), 2)} times {way}"
