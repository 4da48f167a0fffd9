"""Choosing among paths by AIC, and showing how far the answer rests on that choice."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Generic, TypeVar

from addt_core.arrays import Floats
from addt_core.checks import Notice
from addt_core.data.numerals import duration
from addt_core.data.study import Study
from addt_core.errors import AddtError, FitError
from addt_core.models.acceleration import Acceleration
from addt_core.models.exhibits import Cell, View
from addt_core.models.findings import Estimate
from addt_core.models.paths.catalogue import Path
from addt_core.models.paths.curve import Curve

# A path that is behind by this much in AIC fits clearly worse.
FAR_AIC = 10.0
# A life this many times another is a different answer.
_DIFFERENT_LIFE = 1.5

SOUND, DOUBTFUL, UNUSABLE = range(3)


class NoOtherPathError(FitError):
    """What stopped this path would make the fit of any other misleading."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Candidate(ABC):
    """One path, fitted. A `fault` says that the data do not determine it, and a `misfit` that it
    owes its likelihood to something that will not extrapolate. A misfit must lead the best sound
    candidate by `margin` in AIC to be chosen."""

    fault: Notice | None = None
    misfit: Notice | None = None
    margin: float = 0.0

    @property
    @abstractmethod
    def curve(self) -> Curve: ...

    @property
    @abstractmethod
    def acceleration(self) -> Acceleration: ...

    @property
    @abstractmethod
    def vector(self) -> Floats:
        """The typical theta, and then the slopes."""

    @property
    @abstractmethod
    def aic(self) -> float: ...

    @property
    def path(self) -> Path:
        return self.curve.path

    @property
    def grade(self) -> int:
        if self.fault is None:
            return SOUND
        return UNUSABLE if self.fault.severity == "withhold" else DOUBTFUL

    @property
    def drawback(self) -> str | None:
        problem = self.fault or self.misfit
        return problem.brief if problem else None

    def life(self, view: View) -> float:
        """The typical life in use. NaN without a question, or without a fit."""
        if self.grade == UNUSABLE or view.threshold is None or view.use is None:
            return math.nan
        theta, slopes = (part[None] for part in self.curve.split(self.vector))
        log_factor = self.acceleration.log_factor(slopes, view.use[None])
        return float(self.curve.time_to(theta, log_factor, view.threshold[:1, None]).item())

    def life_cell(self, view: View) -> Cell:
        life = math.nan if self.fault else self.life(view)
        if life == math.inf:
            return Estimate(None, status="never")
        return None if math.isnan(life) else life


Fitted = TypeVar("Fitted", bound=Candidate)


@dataclass(frozen=True, eq=False)
class PathChoice(Generic[Fitted]):
    """`tried` is in the catalogue's order. `refused` says why each other path has no fit."""

    tried: Sequence[Fitted]
    refused: Mapping[str, AddtError]
    automatic: bool

    @cached_property
    def ranked(self) -> list[Fitted]:
        return ranked(self.tried)

    @property
    def best(self) -> Fitted:
        """When none gives an answer, the simplest stands, with its fault."""
        return self.tried[0] if self.ranked[0].grade == UNUSABLE else self.ranked[0]

    @property
    def usable(self) -> list[Fitted]:
        """Best first: the sound fits, or failing those the doubtful ones."""
        return [each for each in self.ranked if each.grade == self.ranked[0].grade]

    def disagreeing(self, chosen: Fitted, view: View, within: float) -> list[Fitted]:
        """Those within so much of the chosen one's AIC that give quite another life."""
        life = chosen.life(view)
        return [
            each
            for each in self.usable
            if each.aic < chosen.aic + within
            if (other := each.life(view)) > _DIFFERENT_LIFE * life or life > _DIFFERENT_LIFE * other
        ]


def try_paths(
    named: str | None, offered: Iterable[str], fit: Callable[[str], Fitted]
) -> PathChoice[Fitted]:
    """Fit the path that was named, or else each one on offer. Raises AddtError if none fits."""
    tried, refused = [], dict[str, AddtError]()
    for name in [named] if named else offered:
        try:
            tried.append(fit(name))
        except NoOtherPathError:
            raise
        except AddtError as error:
            refused[name] = error
    if not tried:
        raise next(iter(refused.values()))
    return PathChoice(tried, refused, not named)


def ranked(candidates: Sequence[Fitted]) -> list[Fitted]:
    """By grade, and then by AIC. A misfit gives way to a sound fit that is within its margin."""
    sound = min((each.aic for each in candidates if not each.drawback), default=math.inf)

    def merit(each: Fitted) -> tuple[int, bool, float]:
        gives_way = each.misfit is not None and sound < each.aic + each.margin
        # Rounded, so that paths which fit equally well are taken in order, whatever the units.
        return each.grade, gives_way, round(each.aic, 4)

    return sorted(candidates, key=merit)


def life_in_words(candidate: Candidate, study: Study, view: View, never: str) -> str:
    life = candidate.life(view)
    return never if life == math.inf else duration(life, study.time_unit)
