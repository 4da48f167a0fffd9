"""How far the life moves when one oven, batch or unit is left out."""

from dataclasses import dataclass

import numpy as np

from addt_core.analysis.diagnostics.check import Finding, untested
from addt_core.analysis.diagnostics.refits import (
    Omission,
    everything,
    group_omissions,
    life_without,
    oven_omissions,
    widening,
)
from addt_core.analysis.inquiry import Inquiry
from addt_core.data.numerals import figure, percent, short, spoken_unit
from addt_core.models.exhibits import Cell, Table
from addt_core.models.findings import Estimate
from addt_core.models.interface import Fit

# The least ratios of lives that are worth a flag.
_MATERIAL_OVEN, _MATERIAL_GROUP = 2.0, 1.25


@dataclass(frozen=True)
class Influence:
    """`lives` are without each of `names`, out of `total` such `things`; `whole` is with all.

    `widenings` say how much less certain each of those lives is, for want of a condition.
    """

    thing: str
    total: int
    material: float
    whole: float
    names: list[str]
    lives: list[Estimate]
    widenings: list[float]

    @property
    def ratios(self) -> list[float | None]:
        return [life.estimate / self.whole if life.estimate else None for life in self.lives]


def group_name(fit: Fit) -> str:
    return "unit" if fit.study.kind == "repeated" else "batch"


def oven_name(fit: Fit) -> str:
    heat_alone = len(fit.study.stresses) == 1 and fit.acceleration.temperature is not None
    return "oven" if heat_alone else "condition"


def oven_influence(inquiry: Inquiry) -> Influence | str:
    """Or why it cannot be worked out."""
    fit = inquiry.fit
    total = len(fit.study.conditions)
    return _influence(inquiry, oven_name(fit), oven_omissions(fit), total, _MATERIAL_OVEN)


def group_influence(inquiry: Inquiry) -> Influence | str:
    fit = inquiry.fit
    return _influence(inquiry, group_name(fit), *group_omissions(fit), _MATERIAL_GROUP)


def influence_finding(inquiry: Inquiry, influence: Influence | str) -> Finding:
    """Flagged when the life moves materially, and further than chance would move it."""
    if isinstance(influence, str):
        return untested(influence)
    thing = influence.thing
    known = {n: r for n, r in zip(influence.names, influence.ratios, strict=True) if r}
    if not known:
        return untested(f"no life is left without any one {thing}")
    assert inquiry.limit is not None
    assert inquiry.use is not None
    lives = inquiry.fit.path_life(inquiry.draws, inquiry.limit, inquiry.use[None])[:, 0]
    lower, upper = np.array(inquiry.bounds(lives)) / lives[0]
    large = {n: r for n, r in known.items() if max(r, 1 / r) > influence.material}
    wider = dict(zip(influence.names, influence.widenings, strict=True))
    shrunk = {n: r ** (1 / wider[n]) for n, r in large.items()}
    outside = {n: large[n] for n, r in shrunk.items() if r < lower or r > upper}
    name, ratio = max((outside or known).items(), key=lambda item: abs(np.log(item[1])))
    name = name[0].lower() + name[1:] if thing == "unit" else name
    name = f"the batch after {name}" if thing == "batch" else name
    move = f"without {name} the life is {_change(ratio)}"
    missing = len(influence.names) - len(known)
    rest = f"; without {missing} of them there is no life" if missing else ""
    if outside:
        chance = "which is more than chance explains"
        return Finding("flagged", f"The answer leans on one {thing}: {move}, {chance}{rest}.")
    if large and len(lives) == 1:
        return Finding("untested", f"Not judged with no interval, but {move}{rest}.")
    sound = f"No {thing} moves the answer {'more than chance would' if large else 'far'}"
    return Finding("passed", f"{sound}: at most, {move}{rest}.")


def influence_table(inquiry: Inquiry, influence: Influence | str) -> Table | None:
    if isinstance(influence, str):
        return None
    unit = inquiry.fit.study.time_unit
    rows: list[list[Cell]] = [["Nothing", influence.whole, 1.0]]
    for name, life, ratio in zip(influence.names, influence.lives, influence.ratios, strict=True):
        rows.append([name, life if life.estimate is None else life.estimate, ratio])
    factor, spoken = spoken_unit(influence.whole, unit)
    caption = "The typical life in use, with the model's automatic choices held fixed."
    if factor != 1:
        caption += f" With nothing left out, it is {figure(influence.whole * factor)} {spoken}."
    if len(influence.names) < influence.total:
        caption += f" These are the {len(influence.names)} most unusual of {influence.total:,}."
    life_heading = f"Life ({unit})" if unit else "Life"
    return Table({"left_out": "Left out", "life": life_heading, "ratio": "Ratio"}, rows, caption)


def _influence(
    inquiry: Inquiry, thing: str, omissions: list[Omission], total: int, material: float
) -> Influence | str:
    fit = inquiry.fit
    if inquiry.limit is None or inquiry.use is None:
        return "there is no life to compare with"
    whole = float(fit.path_life(inquiry.draws[:1], inquiry.limit[:1], inquiry.use[None])[0, 0])
    if not 0 < whole < np.inf:
        return "there is no life to compare with"
    if fit.chosen:
        whole = life_without(inquiry, everything(fit)).estimate or whole
    lives = [life_without(inquiry, omission) for omission in omissions]
    names, widenings = (
        [o.name for o in omissions],
        [widening(fit, o, inquiry.use) for o in omissions],
    )
    return Influence(thing, total, material, whole, names, lives, widenings)


def _change(ratio: float) -> str:
    way = "longer" if ratio > 1 else "shorter"
    if 0.5 < ratio < 2:
        return f"{percent(abs(ratio - 1), 2)} {way}" if abs(ratio - 1) >= 0.001 else "the same"
    return f"{short(max(ratio, 1 / ratio), 2)} times {way}"
