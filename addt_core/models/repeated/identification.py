"""Whether the data determine a fitted path and its variances, in an engineer's words."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from addt_core.arrays import Floats
from addt_core.models.findings import Notice
from addt_core.models.paths import Curve
from addt_core.models.repeated.layout import Layout
from addt_core.models.repeated.likelihood import Solution

# Relative standard errors. Past the first, a parameter's 95% interval reaches to a path of another
# shape, such as one with no plateau. Past the second, the estimate means nothing.
WEAK, UNKNOWN = 0.5, 1.5

# A spread below this share of what a unit's readings can measure is none at all.
_ABSENT = 0.01
_TREND_LEVEL = 0.002

_WORDS = {"asymptote": "plateau", "rate_2": "second rate", "asymptote_2": "second plateau"}


@dataclass(frozen=True)
class Fault:
    """`brief` goes in a table. A `fatal` fault leaves no answer to show."""

    brief: str
    message: str
    fatal: bool


def word_for(name: str) -> str:
    """A path parameter in a sentence."""
    return _WORDS.get(name, name.replace("_", " "))


def relative_errors(curve: Curve, theta: Floats, errors: Floats) -> Floats:
    """For each entry of theta, its standard error as a share of its size. The start's is zero."""
    size = np.ones(theta.shape)
    for place, parameter in enumerate(curve.path.parameters, 1):
        if not parameter.logged:
            size[..., place] = np.maximum(np.abs(theta[..., place]), 1e-9 if place == 1 else 2.0)
    size[..., 0] = 1e300
    return errors / size


def fault_of(layout: Layout, vector: Floats, errors: Floats, converged: bool) -> Fault | None:
    """`errors` has the standard error of each entry of `vector`."""
    curve, path = layout.curve, layout.curve.path
    relative = relative_errors(curve, layout.theta(vector), layout.theta(errors))
    loose = [name for name, e in zip(curve.names[1:], relative[1:], strict=True) if not e <= WEAK]
    if not loose:
        return None if converged else _unsettled(layout)
    fatal = not (converged and path.scales_time and relative.max() <= UNKNOWN)
    simpler = f"the {path.simpler} path (--path {path.simpler})"
    if not path.scales_time:
        brief = "the two reactions are not identified"
        advice = f"These data cannot tell two reactions apart. Choose {simpler}."
    elif "asymptote" in loose:
        brief = "the plateau is not identified"
        other = "the power path" if path.simpler == "linear" else f"the {path.simpler} path"
        advice = (
            "The readings do not level off clearly enough to show where it lies. Choose the "
            f"linear path (--path linear) or {other}, or age the units for longer."
        )
    elif path.simpler is None:
        brief = "the rate is not identified"
        advice = (
            "The readings show no clear degradation, or the units do not all move the same way. "
            "Age them for longer, or at a higher stress."
        )
    else:
        verb = "are" if len(loose) > 1 else "is"
        brief = f"the {' and '.join(map(word_for, loose))} {verb} not identified"
        advice = f"The readings do not show enough of this shape. Choose {simpler}."
    return Fault(brief, f"With the {curve.title}, {brief}. {advice}", fatal)


def misfit_of(solution: Solution) -> Notice | None:
    """A sign that the random effects are doing work that is not theirs, which flatters the AIC."""
    layout, covariates = solution.layout, solution.schedule.covariates
    title, spread = layout.curve.title, solution.sigma * np.linalg.norm(solution.root, axis=1)
    stresses, df = covariates.shape[1], len(covariates) - covariates.shape[1] - 1
    measurable = spread * np.sqrt(solution.information) > _ABSENT
    for place, effects, varies in zip(layout.random, solution.effects.T, measurable, strict=True):
        if place == layout.carrier or not (varies and stresses and df > 0):
            continue
        centred, effects = covariates - covariates.mean(axis=0), effects - effects.mean()
        trend = centred @ np.linalg.lstsq(centred, effects)[0]
        ratio = trend @ trend / stresses / max(np.sum((effects - trend) ** 2) / df, 1e-300)
        if special.fdtrc(stresses, df, ratio) < _TREND_LEVEL:
            word = word_for(layout.curve.names[place])
            message = (
                f"With the {title}, the units' {word} changes with stress, but the model lets "
                "stress change only the speed. The acceleration, and so the life in use, may be "
                "far out. Choose another path (--path), or let fewer parameters vary (--random)."
            )
            return Notice("shape-follows-stress", message)
    if 1 in layout.random and not layout.curve.path.parameters[0].logged:
        backwards = special.ndtr(-solution.vector[1] / max(spread[layout.random.index(1)], 1e-300))
        if backwards > 0.02:
            message = (
                f"The {title} takes the rate to be normal, and it varies so much here that "
                f"{backwards:.0%} of units would improve with age. Choose another path (--path)."
            )
            return Notice("negative-rates", message)
    return None


def _unsettled(layout: Layout) -> Fault:
    fewer = (
        " let only the rate vary between units (--random rate)," if layout.random != (1,) else ""
    )
    message = (
        f"The fit of the {layout.curve.title} did not converge, which usually means that the path "
        f"has the wrong shape for these units. Choose another path (--path),{fewer} or try another "
        "response scale (--response-scale)."
    )
    return Fault("did not converge", message, True)


def boundary_notices(layout: Layout, root: Floats, information: Floats) -> list[Notice]:
    """`root` is that of the random effects' covariance, and `information` the inverse of the
    variance with which a typical unit's readings measure each effect alone."""
    words = [word_for(name) for name in layout.random_names]
    spread = np.linalg.norm(root, axis=1)
    absent = spread * np.sqrt(information) < _ABSENT
    if absent.all():
        message = (
            f"The variance between units is on its boundary: in {' and '.join(words)}, they differ "
            "no more than the noise of the readings explains. The fit therefore gives every unit "
            "the same life, and low quantiles cannot be trusted. Test more units or for longer, or "
            "let another parameter vary (--random)."
        )
        return [Notice("variance-on-boundary", message)]
    notices = []
    if absent.any():
        names = " and ".join(word for word, gone in zip(words, absent, strict=True) if gone)
        message = (
            f"The variance of the {names} between units is on its boundary, at zero, so no "
            "correlation with it can be estimated, and the spread of lives may be understated. "
            "Test more units, or let fewer parameters vary (--random)."
        )
        notices.append(Notice("variance-on-boundary", message))
    unit_rows = root[~absent] / spread[~absent, None]
    values, vectors = np.linalg.eigh(unit_rows @ unit_rows.T)
    if values[0] < 1e-3:
        tied = np.array(words)[~absent][np.abs(vectors[:, 0]) > 0.1]
        message = (
            f"The correlation of the {' and '.join(tied)} between units is on its boundary: the "
            "fit has one of them follow exactly from the rest, as happens with few units or nearly "
            "parallel paths. The spread of lives is then poorly known. Test more units, or let "
            "fewer parameters vary (--random)."
        )
        notices.append(Notice("correlation-on-boundary", message))
    return notices
