"""What every model offers. Pages, command, bootstrap and life measures know only this.

A `Model` makes a `Fit`: an estimate, the `Formulas` that say what it implies, and the means to
resample and to show it.
"""

from abc import abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, ClassVar, Protocol, Self

import numpy as np

from addt_core.arrays import Bools, Floats
from addt_core.data.design import FIRST_ROW, Design
from addt_core.data.study import Readings, Study
from addt_core.errors import FitError
from addt_core.models.exhibits import Exhibit, View
from addt_core.models.findings import Notice
from addt_core.models.formulas import Formulas, ScaledFormulas
from addt_core.models.options import Option, Options
from addt_core.models.scales import Scale


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Fit(Formulas):
    """A model fitted to a study. It is pickled to reach worker processes, and used by threads.

    `description` names what was fitted, in a sentence. `chosen` has the value that each automatic
    option took. `loglik` is on the transformed scale; it and `edf` are None without a likelihood.
    `model` and `options` are filled in by `analysis.fitting`.
    """

    has_mean_path: ClassVar[bool] = True
    # Without a life distribution, quantiles, fractions failed and reading quantiles are NaN.
    has_distribution: ClassVar[bool] = True
    has_confidence_draws: ClassVar[bool] = False
    # Whether a unit's readings are taken to scatter about a smooth path, and not to wander.
    has_smooth_paths: ClassVar[bool] = True

    study: Study
    scale: Scale
    estimate: Floats
    description: str
    loglik: float | None = None
    edf: float | None = None
    notices: tuple[Notice, ...] = ()
    chosen: Mapping[str, Any] = field(default_factory=dict)
    model: str = ""
    options: Options = field(default_factory=dict)

    def __repr__(self) -> str:
        return f"<Fit {self.model!r} to {self.study.name!r}: {self.description}>"

    @property
    def aic(self) -> float | None:
        return None if self.loglik is None or self.edf is None else 2 * (self.edf - self.loglik)

    @property
    def explained_rows(self) -> Bools:
        """The rows that `loglik` is of. It takes any others as given."""
        return np.ones(len(self.study), dtype=bool)

    @property
    def centre_name(self) -> str:
        """What a destructive test's path is of: "the mean strength"."""
        return "mean"

    @property
    def slow_to_evaluate(self) -> bool:
        """Whether the replicates take too long to follow a slider, so the estimate shows first."""
        return False

    def steady_times(self, rows: Readings | Design) -> Floats:
        """For each row, the time at its nominal stress that ages as much as its history did."""
        if rows.histories:
            raise FitError(
                "In this fit, stress changes the path's shape as well as its speed, so it cannot "
                "follow a stress that changes. Choose a path that stress only speeds up (--path)."
            )
        return rows.time

    @cached_property
    def steady_study(self) -> Study:
        """The study with those times, for whatever sets its readings against a constant stress."""
        return self.study.retimed(self.steady_times(self.study))

    def ages(self, rows: Readings | Design) -> Floats:
        """For each row, that time at the highest stress. Stress must only speed up time."""
        return self.steady_times(rows) * self.factor(self.estimate[None], rows.stress)[0]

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

    def at(self, draw: Floats) -> Self:
        """With one of its draws in place of the estimate, to simulate from."""
        return replace(self, estimate=draw)

    def responses(
        self, design: Design, rng: np.random.Generator, known: Floats | None = None
    ) -> Floats:
        """What each planned reading would be, before any limit or stopping rule. NaN if unread.

        `known` has the damage of those that are taken already, which are each unit's first, and
        NaN for the rest: a unit goes on from them. A path that ends goes on straight.
        """
        if known is not None and self.study.kind == "repeated":
            raise FitError(
                "This model has no path for each unit, so it cannot say how a unit goes on from "
                "its readings. Choose one that has, such as mixed or process (--model)."
            )
        no_limit, found = np.full(len(design.time), np.inf), np.full(len(design.time), np.nan)
        study = self.simulate(replace(design, floor=-no_limit, ceiling=no_limit, stop_at=None), rng)
        found[study.source_row - FIRST_ROW] = study.response
        return found

    def confidence_draw(self, rng: np.random.Generator) -> Floats:
        """A replicate for calibrated intervals: parameters as they may truly be, given the data.

        A model that overrides this sets `has_confidence_draws`. For any other, the calibrated
        interval is the bias-corrected one, widened for the size of the test.
        """
        return self.replicate(rng)

    @property
    def alternatives(self) -> "Alternatives | None":
        """The fits that calibrated intervals average over, if the path was chosen from the data."""
        return None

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

    def question_notices(self, view: View) -> list[Notice]:
        """The model's own notices that depend on the question, or on there being intervals."""
        return []

    def control(self, option: Option) -> Option | None:
        """The option as the page offers it for this fit: with a slider range or choices that
        depend on the data, or None to hide it."""
        return option


class ScaledFit(ScaledFormulas, Fit):
    """A fit in which stress only speeds up time."""

    def steady_times(self, rows: Readings | Design) -> Floats:
        return self.acceleration.clock(rows).times(self.slopes(self.estimate[None])[0], rows.time)


@dataclass(frozen=True, eq=False)
class Alternatives:
    """The first of the `fits` is the one that is reported. The `weights` add up to 1."""

    fits: Sequence[Fit]
    weights: Floats


@dataclass(frozen=True)
class MethodsEntry:
    """A model's entry on the Methods page. Sections map a heading to Markdown with $TeX$."""

    summary: str
    sections: Mapping[str, str]
    sources: Sequence[str]


class Model(Protocol):
    """`example` is the key of a shipped example that suits it. Fitting that example with each of
    `warm_up`'s option sets, with replicates and exhibits, compiles every kernel that it uses.

    A model that is defined by the threshold lists THRESHOLD and INITIAL among its options. One
    that can fit a study with `histories` says so, with the attribute `follows_histories = True`.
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


def follows_histories(model: Model) -> bool:
    return getattr(model, "follows_histories", False)
