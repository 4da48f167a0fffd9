"""What has been worked out about one fit, whatever the question."""

from collections.abc import Callable, Hashable
from functools import cached_property
from typing import Any, TypeVar

from addt_core.analysis.extrapolation.line import OvenLine
from addt_core.analysis.ovens.comparison import OvenComparisons, Ovens, speeds_of
from addt_core.models.interface import Fit

Value = TypeVar("Value")


class Evidence:
    """The checks' work on a fit: its residuals, its ovens compared, and its refits.

    The pipeline keeps one beside each fit, so a new question repeats none of it. Fits of one study
    may share their `comparisons`.
    """

    def __init__(self, fit: Fit, comparisons: OvenComparisons | None = None) -> None:
        self.fit = fit
        self._comparisons = comparisons or OvenComparisons(fit.study)
        self._done: dict[Hashable, Any] = {}

    def ovens(self) -> Ovens | str:
        """Or why they cannot be compared."""
        return self._comparisons.under(self.fit.acceleration)

    @cached_property
    def line(self) -> OvenLine:
        """For a fit that has a temperature."""
        return OvenLine(self.fit, speeds_of(self.fit, self._comparisons))

    def once(self, work: Callable[..., Value], *arguments: Hashable) -> Value:
        """`work(self, *arguments)`, done the first time that it is asked for."""
        if (key := (work, *arguments)) not in self._done:
            self._done[key] = work(self, *arguments)
        return self._done[key]
