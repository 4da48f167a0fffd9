"""A standard's procedure that answers the standard's own question, such as a shelf life.

Its steps are fixed and in closed form. It has no bootstrap, no life distribution and none of the
common diagnostics, and Compare lists it apart from the models of life.
"""

from abc import abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, ClassVar, Protocol

import numpy as np

from addt_core.arrays import Floats
from addt_core.checks import Notice
from addt_core.data.design import Design
from addt_core.data.study import Study
from addt_core.errors import UnsuitableModelError
from addt_core.models.exhibits import View
from addt_core.models.findings import Estimate
from addt_core.models.interface import Fit, Model
from addt_core.models.threshold import Threshold


@dataclass(frozen=True)
class Outcome:
    """What a procedure concludes. `life` is None until the question is whole.

    `context` follows the headline, `measures` are (label, value) in words, and `facts` is the
    JSON's `procedure`, with times in the file's unit.
    """

    headline: str
    life: Estimate | None
    facts: Mapping[str, Any]
    context: tuple[str, ...] = ()
    measures: tuple[tuple[str, str], ...] = ()
    notices: tuple[Notice, ...] = ()


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class StandardFit(Fit):
    """`failure` is the threshold as the procedure took it. Its exhibits are all that is shown.
    One that `counts_hours` shows its times so, and any other in the file's unit."""

    has_distribution = False
    counts_hours: ClassVar[bool] = False

    failure: Threshold

    @abstractmethod
    def outcome(self, view: View) -> Outcome:
        """Raises OptionError for a question that the procedure does not answer."""

    def for_a_model(self) -> tuple[Study, str] | None:
        """The readings and threshold with which a model of life can answer beside it, if any."""
        return None

    def mean_path(self, draws: Floats, times: Floats, conditions: Floats) -> Floats:
        return np.full((len(draws), len(conditions), times.shape[-1]), np.nan)

    def path_life(self, draws: Floats, threshold: Floats, conditions: Floats) -> Floats:
        return np.full((len(draws), len(conditions)), np.nan)

    def quantile_life(
        self, draws: Floats, threshold: Floats, conditions: Floats, probabilities: Floats
    ) -> Floats:
        return self.mean_path(draws, probabilities, conditions)

    def failed_by(
        self, draws: Floats, threshold: Floats, conditions: Floats, times: Floats
    ) -> Floats:
        return self.mean_path(draws, times, conditions)

    def reading_quantiles(self, times: Floats, conditions: Floats, probabilities: Floats) -> Floats:
        return np.full((*times.shape, len(probabilities)), np.nan)

    def residuals(self) -> None:
        return None

    def replicate(self, rng: np.random.Generator) -> Floats:
        raise _no_tests()

    def simulate(self, design: Design, rng: np.random.Generator) -> Study:
        raise _no_tests()


class Standard(Model, Protocol):
    """It `takes_all_groups` when a file's groups are its lots, so that none need be chosen. A page
    proposes its `usual_threshold`, if it has one."""

    @property
    def takes_all_groups(self) -> bool: ...
    @property
    def takes_two_limits(self) -> bool: ...
    @property
    def usual_threshold(self) -> str | None: ...

    def resembles(self, study: Study) -> bool:
        """Whether the study looks like one that was run for this procedure."""


def _no_tests() -> UnsuitableModelError:
    return UnsuitableModelError(
        "This procedure follows a standard's steps, and cannot simulate a test. Choose a model "
        "(--model), such as the parametric or the mixed one."
    )
