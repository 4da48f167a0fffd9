"""What every model offers. Pages, command, bootstrap and life measures know only this.

A fit's parameters are one flat vector, in whatever form suits the model. *Draws* stack such
vectors: the estimate in row 0, then the bootstrap's replicates. Every life measure is evaluated
for all draws in one vectorised pass, which is what lets the bands follow a slider.

Shapes: B draws, S conditions of k stresses, T times, Q probabilities. Times are in the file's
unit. Responses and thresholds (one for each draw) are in damage; see `scales`.

A life is 0 for failure at the start, +inf for never, NaN beyond the data (deeper or later than
the fitted path goes), and -inf before the data (earlier than the fitted path begins).
"""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, ClassVar, Protocol

import numpy as np

from addt_core.arrays import Floats
from addt_core.data.design import Design
from addt_core.data.study import Study
from addt_core.models.acceleration import Acceleration
from addt_core.models.exhibits import Exhibit, View
from addt_core.models.findings import Notice, Parameter
from addt_core.models.options import Option, Options
from addt_core.models.scales import Scale


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Fit(ABC):
    """A model fitted to a study. It is pickled to reach worker processes, and used by threads.

    `description` names what was fitted, in a sentence. `chosen` has the value that each automatic
    option took. `loglik` is on the transformed scale; it and `edf` are None without a likelihood.
    `model`, `options` and `ea_variants` (the fits at 0.1 eV either side of an assumed activation
    energy) are filled in by `analysis.fitting`.
    """

    has_mean_path: ClassVar[bool] = True
    # Without a life distribution, quantiles, fractions failed and reading quantiles are NaN.
    has_distribution: ClassVar[bool] = True
    has_confidence_draws: ClassVar[bool] = False

    study: Study
    scale: Scale
    acceleration: Acceleration
    estimate: Floats
    description: str
    loglik: float | None = None
    edf: float | None = None
    notices: tuple[Notice, ...] = ()
    chosen: Mapping[str, Any] = field(default_factory=dict)
    model: str = ""
    options: Options = field(default_factory=dict)
    ea_variants: tuple["Fit", ...] = ()

    def __repr__(self) -> str:
        return f"<Fit {self.model!r} to {self.study.name!r}: {self.description}>"

    @property
    def aic(self) -> float | None:
        return None if self.loglik is None or self.edf is None else 2 * (self.edf - self.loglik)

    @property
    def centre_name(self) -> str:
        """What a destructive test's path is of: "the mean strength"."""
        return "mean"

    @property
    def slow_to_evaluate(self) -> bool:
        """Whether the replicates take too long to follow a slider, so the estimate shows first."""
        return False

    @abstractmethod
    def parameters(self, draws: Floats) -> list[Parameter]:
        """What is reported: `ea` and `sigma` where the model has them, and its own."""

    @abstractmethod
    def mean_path(self, draws: Floats, times: Floats, conditions: Floats) -> Floats:
        """(B, S, T): the typical path at times of shape (S, T). NaN outside the fitted range."""

    @abstractmethod
    def path_life(self, draws: Floats, threshold: Floats, conditions: Floats) -> Floats:
        """(B, S): when the typical path first reaches the limit; without one, the median life."""

    @abstractmethod
    def quantile_life(
        self, draws: Floats, threshold: Floats, conditions: Floats, probabilities: Floats
    ) -> Floats:
        """(B, S, Q): when these fractions, in ascending order, have failed."""

    @abstractmethod
    def failed_by(
        self, draws: Floats, threshold: Floats, conditions: Floats, times: Floats
    ) -> Floats:
        """(B, S, T): the fraction failed by times of shape (T,). NaN beyond the data."""

    @abstractmethod
    def reading_quantiles(self, times: Floats, conditions: Floats, probabilities: Floats) -> Floats:
        """(S, T, Q): quantiles of a new reading at times of shape (S, T), at the estimate."""

    @abstractmethod
    def residuals(self) -> tuple[Floats, Floats] | None:
        """Each row's fitted damage, and its damage minus that, over the SD. None without rows."""

    @abstractmethod
    def replicate(self, rng: np.random.Generator) -> Floats:
        """Resample the test with `rng` alone, and refit. Raises FitError with a short reason."""

    @abstractmethod
    def simulate(self, design: Design, rng: np.random.Generator) -> Study:
        """A test of this design, if the estimate were the truth."""

    def confidence_draw(self, rng: np.random.Generator) -> Floats:
        """A replicate for calibrated intervals: parameters as they may truly be, given the data.

        A model that overrides this sets `has_confidence_draws`. For any other, the calibrated
        interval is the bias-corrected one, widened for the size of the test.
        """
        return self.replicate(rng)

    @property
    def confidence_estimate(self) -> Floats:
        """The estimate, laid out as a confidence draw is: that may be longer than a replicate."""
        return self.estimate

    def start(self, draws: Floats) -> Floats:
        """(B,): the typical path at time zero. NaN when the model does not know it."""
        return self.mean_path(draws, np.zeros((1, 1)), self.acceleration.highest[None])[:, 0, 0]

    def end_points(self, draws: Floats) -> Floats | None:
        """(B, tested conditions): each oven's own life, for a method that is built on those."""
        return None

    def deepest(self) -> float | None:
        """The damage past which the fitted path says nothing. None when it goes on."""
        return None

    def formula(self) -> str | None:
        """The fitted formula with its numbers, as TeX. It holds no text from the file."""
        return None

    def exhibits(self) -> list[Exhibit]:
        """The model's own charts and tables. One with the key of a common chart replaces it."""
        return []

    def coverage_notices(self) -> list[Notice]:
        """Warnings on a kind of design where docs/validation.md finds its intervals too narrow."""
        return []

    def question_notices(self, view: View) -> list[Notice]:
        """The model's own notices that depend on the threshold or the use condition."""
        return []

    def control(self, option: Option) -> Option | None:
        """The option as the page offers it for this fit: with a slider range or choices that
        depend on the data, or None to hide it."""
        return option


class ScaledFit(Fit):
    """A fit in which stress only speeds up time.

    *Age* is the time at the highest condition that does the same damage: time x factor.
    """

    @abstractmethod
    def slopes(self, draws: Floats) -> Floats:
        """(B, free stresses): see `Acceleration`."""

    @abstractmethod
    def path_at(self, draws: Floats, age: Floats) -> Floats:
        """(B, M): the typical path at ages of shape (B, M)."""

    @abstractmethod
    def path_age(self, draws: Floats, threshold: Floats) -> Floats:
        """(B,): the age at which the typical path first reaches the limit."""

    @abstractmethod
    def quantile_age(self, draws: Floats, threshold: Floats, probabilities: Floats) -> Floats:
        """(B, Q): the ages by which these fractions have failed."""

    @abstractmethod
    def failed_at(self, draws: Floats, threshold: Floats, age: Floats) -> Floats:
        """(B, M): the fraction failed by ages of shape (B, M)."""

    def factor(self, draws: Floats, conditions: Floats) -> Floats:
        """(B, S): how fast each condition ages, relative to the highest."""
        log_factor = self.acceleration.log_factor(self.slopes(draws), conditions)
        return np.exp(np.clip(log_factor, -300, 300))

    def mean_path(self, draws: Floats, times: Floats, conditions: Floats) -> Floats:
        age = self.factor(draws, conditions)[:, :, None] * times
        return self.path_at(draws, age.reshape(len(draws), -1)).reshape(age.shape)

    def path_life(self, draws: Floats, threshold: Floats, conditions: Floats) -> Floats:
        with np.errstate(over="ignore"):
            return self.path_age(draws, threshold)[:, None] / self.factor(draws, conditions)

    def quantile_life(
        self, draws: Floats, threshold: Floats, conditions: Floats, probabilities: Floats
    ) -> Floats:
        age = self.quantile_age(draws, threshold, probabilities)
        with np.errstate(over="ignore"):
            return age[:, None, :] / self.factor(draws, conditions)[:, :, None]

    def failed_by(
        self, draws: Floats, threshold: Floats, conditions: Floats, times: Floats
    ) -> Floats:
        age = self.factor(draws, conditions)[:, :, None] * times
        return self.failed_at(draws, threshold, age.reshape(len(draws), -1)).reshape(age.shape)


@dataclass(frozen=True)
class MethodsEntry:
    """A model's entry on the Methods page. Sections map a heading to Markdown with $TeX$."""

    summary: str
    sections: Mapping[str, str]
    sources: Sequence[str]


class Model(Protocol):
    """`example` is the key of a shipped example that suits it. Fitting that example with each of
    `warm_up`'s option sets, with replicates and exhibits, compiles every kernel that it uses.

    A model that is defined by the threshold lists THRESHOLD and INITIAL among its options.
    """

    @property
    def name(self) -> str: ...
    @property
    def title(self) -> str: ...
    @property
    def options(self) -> Sequence[Option]: ...
    @property
    def methods(self) -> MethodsEntry: ...
    @property
    def example(self) -> str: ...
    @property
    def warm_up(self) -> Sequence[Options]: ...

    def unsuitable(self, study: Study) -> str | None:
        """Why the model does not apply to this study, and what does. Quick: it fits nothing."""

    def fit(self, study: Study, options: Options) -> Fit:
        """`options` has a parsed value for each of the model's options. Raises AddtError."""
