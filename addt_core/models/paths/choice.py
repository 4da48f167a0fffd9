"""Choosing among paths by AIC, and showing how far the answer rests on that choice."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Generic, Self, TypeVar

import numpy as np

from addt_core.arrays import Floats
from addt_core.checks import Notice
from addt_core.data.numerals import figure
from addt_core.data.study import Study
from addt_core.errors import AddtError, FitError
from addt_core.models.acceleration import Acceleration
from addt_core.models.averaging import CLOSE_AIC
from addt_core.models.exhibits import Cell, View
from addt_core.models.findings import Estimate
from addt_core.models.options import Options
from addt_core.models.paths.catalogue import Path, other_links, word_for
from addt_core.models.paths.curve import Curve
from addt_core.progress import begin

# A path that is behind by this much in AIC fits clearly worse.
FAR_AIC = 10.0
# The gain in AIC from which a path gets one more part. With none, chance would do it too often.
CLEARLY = 4.0
# A life this many times another is a different answer.
_DIFFERENT_LIFE = 1.5

SOUND, DOUBTFUL, UNUSABLE = range(3)


class NoOtherPathError(FitError):
    """What stopped this path would make the fit of any other misleading."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Candidate(ABC):
    """One path, fitted. A `fault` says that the data do not determine it, and a `misfit` that it
    owes its likelihood to something that will not extrapolate.

    To be chosen, it must lead the sound candidates that have a smaller `margin` by that much in
    AIC. Its `handicap` is the part of its lead that ovens off the line would explain as well.
    """

    fault: Notice | None = None
    misfit: Notice | None = None
    margin: float = 0.0
    handicap: float = 0.0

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

    @abstractmethod
    def gain_off_the_line(self) -> float:
        """The fall in deviance if the ovens' log factors may also follow `bends`."""

    @property
    def name(self) -> str:
        return self.path.spoken + self.path.qualifier

    @property
    def merit(self) -> float:
        """The lower the better."""
        return self.aic + self.handicap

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
        threshold = view.threshold[:1, None]
        if self.path.scales_time:
            age = self.curve.time_to(theta, np.zeros((1, 1)), threshold)
            return float(self.acceleration.time(slopes, view.service, age).item())
        log_factor = self.acceleration.log_factor(slopes, view.use[None])
        return float(self.curve.time_to(theta, log_factor, threshold).item())

    def life_beside(self, chosen: "Candidate", view: View) -> float:
        """The same, scaled so that the `chosen` one's is the answer's. That may follow a bend, or
        come from another estimator of the chosen path."""
        life, own = self.life(view), chosen.life(view)
        if view.threshold is None or not 0 < own < math.inf:
            return life
        answer = float(view.draws.estimate.path_life(view.threshold[:1], view.service)[0, 0])
        return answer * (life / own) if 0 < answer < math.inf else life

    def life_cell(self, chosen: "Candidate", view: View) -> Cell:
        life = math.nan if self.fault else self.life_beside(chosen, view)
        if life == math.inf:
            return Estimate(None, status="never")
        return None if math.isnan(life) else life


Fitted = TypeVar("Fitted", bound=Candidate)


@dataclass(frozen=True, eq=False)
class PathChoice(Generic[Fitted]):
    """Each path has a group of fits, its best first, in the catalogue's order. `refused` says why
    each other path has none."""

    groups: Sequence[Sequence[Fitted]]
    refused: Mapping[str, AddtError]
    automatic: bool

    @property
    def tried(self) -> list[Fitted]:
        return [group[0] for group in self.groups]

    @property
    def variants(self) -> list[Fitted]:
        """The same paths, with other random effects or the other kind of shape."""
        return [each for group in self.groups for each in group[1:]]

    @cached_property
    def ranked(self) -> list[Fitted]:
        return ranked(self.tried, self.variants)

    @property
    def best(self) -> Fitted:
        """When none gives an answer, the simplest stands, with its fault."""
        return self.tried[0] if self.ranked[0].grade == UNUSABLE else self.ranked[0]

    @property
    def usable(self) -> list[Fitted]:
        """Best first: the sound fits, or failing those the doubtful ones."""
        return [each for each in self.ranked if each.grade == self.ranked[0].grade]

    def with_other_links(self, refit: Callable[[Fitted, Curve], Fitted]) -> Self:
        """Where a moving plateau is in the running, the same under other laws."""

        def widened(head: Fitted, *rest: Fitted) -> list[Fitted]:
            if head.fault or head.merit > self.best.merit + CLOSE_AIC:
                return [head, *rest]
            fits = [refit(head, replace(head.curve, path=path)) for path in other_links(head.path)]
            fits = [replace(fit, margin=head.margin, handicap=head.handicap) for fit in fits]
            return [*ranked([head, *(fit for fit in fits if fit.drawback == head.drawback)]), *rest]

        return replace(self, groups=[widened(*group) for group in self.groups])

    def close_to(self, chosen: Fitted, among: Iterable[Fitted]) -> list[Fitted]:
        """Those that calibrated intervals allow for as well. Two reactions have other parameters
        than the rest, and are only set against another way for the shape to change."""
        return [
            each
            for each in among
            if each is not chosen and each.merit < chosen.merit + CLOSE_AIC
            if each.grade == chosen.grade != UNUSABLE and each.drawback in (None, chosen.drawback)
            if not each.path.two_reactions and (each.path.moving or not chosen.path.two_reactions)
        ]

    def note(self, chosen: Fitted, criterion: str = "AIC") -> list[Notice]:
        if not self.automatic or chosen.grade == UNUSABLE:
            return []
        others = []
        for each in self.ranked:
            gap = None if each.fault else f"{each.aic - chosen.aic:+.1f}"
            if each is not chosen:
                others.append(f"{each.name} ({', '.join(filter(None, (gap, each.drawback)))})")
        message = f"The {chosen.curve.title} was chosen by {criterion}"
        message += f", over {', '.join(others)}." if others else ": no other path applies."
        message += " If the physics calls for a path, name it (--path)."
        return [Notice("path-chosen", message)]

    def disagreement(self, code: str, chosen: Fitted, view: View, within: float) -> list[Notice]:
        """A warning, if a path within so much of the chosen one's AIC gives quite another life."""
        quoted = []

        def gives(each: Fitted) -> str:
            quoted.append(life := each.life_beside(chosen, view))
            words = "no failure ever" if life == math.inf else view.shown.estimated(life)
            return f"{each.path.spoken} path{each.path.qualifier} gives {words}"

        life = chosen.life(view)
        others = [
            gives(each)
            for each in self.usable
            if each.merit < chosen.merit + within
            if (other := each.life(view)) > _DIFFERENT_LIFE * life or life > _DIFFERENT_LIFE * other
        ]
        if not others:
            return []
        message = (
            f"The life depends on the choice of path, and the data cannot settle it. The "
            f"{gives(chosen)}. Fitting about as well, the {' and the '.join(others[:2])}. Only "
            "calibrated intervals allow for this. If you can, choose from the physics (--path)."
        )
        return [Notice(code, message, times=view.shown.quoted(estimated=quoted))]


def try_paths(
    named: str | None, offered: Iterable[str], fit: Callable[[str], Sequence[Fitted]]
) -> PathChoice[Fitted]:
    """Fit the path that was named, or else each one on offer. Raises AddtError if none fits."""
    groups, refused = [], dict[str, AddtError]()
    for name in [named] if named else offered:
        begin(f"fitting the {name} path")
        try:
            groups.append(fit(name))
        except NoOtherPathError:
            raise
        except AddtError as error:
            refused[name] = error
    if not groups:
        raise next(iter(refused.values()))
    return PathChoice(groups, refused, not named)


def ranked(candidates: Sequence[Fitted], besides: Sequence[Fitted] = ()) -> list[Fitted]:
    """By grade, and then by AIC, but one that does not lead by its margin gives way. A moving shape
    must also lead the fixed ones `besides`."""
    sound = [each for each in candidates if not each.drawback]
    fixed = [each for each in besides if not (each.drawback or each.path.moving)]

    def place(each: Fitted) -> tuple[int, bool, float]:
        rest = [*sound, *fixed] if each.path.moving else sound
        gives_way = any(o.margin < each.margin and o.merit < each.merit + each.margin for o in rest)
        # Rounded, so that paths which fit equally well are taken in order, whatever the units.
        return each.grade, gives_way, round(each.merit, 4)

    return sorted(candidates, key=place)


def may_move(curve: Curve, study: Study, switch: str) -> bool:
    """Whether the data are to decide if this curve's shape follows stress. With several stresses
    they cannot say which one it follows, nor tell that from a wrong relation."""
    one = np.count_nonzero(np.ptp(study.conditions, axis=0)) == 1 and study.histories is None
    return switch == "auto" and bool(curve.path.movable) and bool(one)


def cannot_move(curve: Curve, study: Study, options: Options) -> bool:
    """Whether SHAPE_CHANGE has nothing to act on."""
    no_ovens = len(study.conditions) < 2 or study.histories is not None
    return no_ovens or bool(options.get("path") and not curve.path.movable)


def against_fixed(moving: Fitted, fixed: Fitted, study: Study) -> Fitted:
    """A moving shape must be clearly better than the fixed one, and better as a shape: it can also
    mimic a bent Arrhenius line, or an oven that ran hot. So each is credited with whatever AIC it
    would gain if its ovens could leave the line."""
    moving = replace(moving, margin=max(moving.margin, CLEARLY))
    count = bends(moving.acceleration.covariates(study.conditions)).shape[1]
    if not count or moving.aic >= fixed.aic or UNUSABLE in (moving.grade, fixed.grade):
        return moving
    credit, own = (max(each.gain_off_the_line() - 2 * count, 0) for each in (fixed, moving))
    # Never so much that it falls further behind than a shape that gains nothing at all.
    return replace(moving, handicap=float(np.clip(credit - own, 0, fixed.aic + 2 - moving.aic)))


def bends(covariates: Floats) -> Floats:
    """(rows, up to 2): the square and the cube of a single stress, as far as its levels allow."""
    if covariates.shape[1] != 1:
        return covariates[:, :0]
    return covariates ** np.arange(2, min(len(np.unique(covariates)), 4))


def shape_notices(chosen: Candidate, study: Study, switch: str) -> list[Notice]:
    path = chosen.path
    if not (path.moving and path.movable) or chosen.grade == UNUSABLE:
        return []
    theta, slopes = chosen.curve.split(chosen.vector)
    log_factor = chosen.acceleration.log_factor(slopes[None], study.conditions)[0]
    ends = [log_factor.argmin(), log_factor.argmax()]
    found = chosen.curve.parameters(study, np.tile(theta, (2, 1)), log_factor[ends])
    (own,) = (parameter for parameter in found if parameter.name == path.movable)
    values = " and ".join(
        f"{figure(value)}{f' {own.unit}' if own.unit else ''} at {study.describe(condition)}"
        for value, condition in zip(own.values, study.conditions[ends], strict=True)
    )
    size = "the change at the plateau" if path.movable == "asymptote" else "it"
    message = (
        f"Stress changes the path's {word_for(path.movable)}, and not only its speed: {size} is "
        f"{values}. The life assumes that this trend goes on to the use condition, which the test "
        "cannot show."
    )
    return [Notice("moving-shape", message, "note" if switch == "on" else "warning")]
