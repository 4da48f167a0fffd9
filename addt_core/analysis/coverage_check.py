"""Checking an analysis: how often its intervals hold the truth, when the fit is the truth."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

from addt_core.analysis.simulation import Outcomes, is_life
from addt_core.analysis.simulation_summary import Coverage, summarise

TESTS, REPLICATES = 500, 199

_CLEAR = 2.5  # Monte Carlo errors; more than the usual two, as several measures are judged

Calibration = Literal["as-claimed", "too-narrow", "too-wide", "no-intervals"]


@dataclass(frozen=True)
class CoverageCheck:
    """`coverage` is by measure, over the tests that gave an interval for it."""

    level: float
    tests: int
    refusals: Mapping[str, int]
    coverage: dict[str, Coverage]

    def finding(self, measure: str) -> Calibration:
        """Judged by the error that an interval which kept its word would show."""
        coverage = self.coverage[measure]
        if not coverage.intervals:
            return "no-intervals"
        doubt = _CLEAR * math.sqrt(self.level * (1 - self.level) / coverage.intervals)
        gap = coverage.covered.value - self.level
        return "too-narrow" if gap < -doubt else "too-wide" if gap > doubt else "as-claimed"


def check_of(outcomes: Outcomes, level: float) -> CoverageCheck:
    """Lives come first. One that is truly zero has no coverage to speak of."""
    measures = sorted(summarise(outcomes).measures.items(), key=lambda item: not is_life(item[0]))
    coverage = {
        key: next(iter(accuracy.coverage.values()))
        for key, accuracy in measures
        if accuracy.truth > 0 or not is_life(key)
    }
    return CoverageCheck(level, outcomes.tests, outcomes.refusals, coverage)
