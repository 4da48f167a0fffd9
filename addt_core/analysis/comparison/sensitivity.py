"""Which choices the life depends on, and why two models disagree."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from addt_core.analysis.checks.answer import MATERIAL
from addt_core.analysis.comparison.comparison import Comparison
from addt_core.analysis.comparison.entries import Entry, point_lives
from addt_core.analysis.comparison.variations import Choice, Variation
from addt_core.arrays import Floats

CHOICES: tuple[Choice, ...] = ("model", "response_scale", "initial", "censored")
TYPICAL, EARLY = 0, 1  # places in `Variation.lives`


@dataclass(frozen=True, eq=False)
class Spread:
    """The widest gap that one choice opens in one of the two lives, `which`."""

    choice: Choice
    which: int
    shortest: Variation
    longest: Variation

    @property
    def ends(self) -> tuple[float, float]:
        return float(self.shortest.lives[self.which]), float(self.longest.lives[self.which])

    @property
    def ratio(self) -> float:
        low, high = self.ends
        return 1.0 if low == high else high / low if low else np.inf

    @property
    def matters(self) -> bool:
        return self.ratio > MATERIAL


@dataclass(frozen=True, eq=False)
class Disagreement:
    """The ratio of the longest typical life to the shortest, as a product of two causes.

    `tested` has the two lives at `condition`, in the middle of the test, where only paths differ.
    The rest comes from carrying the life to the use condition.
    """

    shortest: Entry
    longest: Entry
    ratio: float
    condition: Floats
    tested: tuple[float, float]

    @property
    def in_test(self) -> float:
        return self.tested[1] / self.tested[0]

    @property
    def in_extrapolation(self) -> float:
        return self.ratio / self.in_test


def spreads(comparison: Comparison) -> list[Spread]:
    """For each choice that could be varied, one for each life. Rejected scales do not count."""
    standing = [v for v in comparison.variations if not v.rejected]
    found = []
    for choice in CHOICES:
        groups = [[v for v in standing if v.choice == "model"]]
        if choice != "model":
            alike = [v for v in standing if v.choice in ("model", choice)]
            groups = [[v for v in alike if v.entry is entry] for entry in comparison.entries]
        for which in (TYPICAL, EARLY):
            ranks = [ranked(group, which) for group in groups]
            gaps = [Spread(choice, which, r[0], r[-1]) for r in ranks if len(r) > 1]
            found += [max(gaps, key=lambda gap: gap.ratio)] if gaps else []
    return found


def ranked(variations: Sequence[Variation], which: int) -> list[Variation]:
    """Those that give this life, the shortest first. One that is as asked wins a tie."""
    known = [v for v in variations if v.lives[which] >= 0]
    return sorted(known, key=lambda v: (float(f"{v.lives[which]:.6g}"), v.choice != "model"))


def most_cautious(comparison: Comparison, which: int) -> Variation | None:
    return next(iter(ranked([v for v in comparison.variations if not v.rejected], which)), None)


def disagreement(comparison: Comparison) -> Disagreement | None:
    """None when the models agree on the typical life."""
    lives = {entry: point_lives(entry.inference)[TYPICAL] for entry in comparison.with_life}
    known = sorted((e for e in lives if 0 < lives[e] < np.inf), key=lives.__getitem__)
    if len(known) < 2 or lives[known[-1]] <= MATERIAL * lives[known[0]]:
        return None
    pair = known[0], known[-1]
    conditions = pair[0].fit.study.tested
    short, long = (_tested_lives(entry, conditions) for entry in pair)
    usable = np.flatnonzero((short > 0) & (long > 0) & np.isfinite(short + long))
    if not len(usable):
        return None
    middle = usable[np.argsort(short[usable])][(len(usable) - 1) // 2]
    ratio = float(lives[pair[1]] / lives[pair[0]])
    return Disagreement(*pair, ratio, conditions[middle], (short[middle], long[middle]))


def _tested_lives(entry: Entry, conditions: Floats) -> Floats:
    inference = entry.inference
    assert inference.threshold is not None
    return inference.draws.estimate.path_life(inference.threshold[:1], conditions)[0]
