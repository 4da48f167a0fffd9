"""Whether the data determine a fitted path and its variances, and signs that a fit owes its
likelihood to something that will not extrapolate."""

import math

import numpy as np
from scipy import special

from addt_core.arrays import Floats
from addt_core.models.findings import Notice
from addt_core.models.paths import Curve
from addt_core.models.paths.catalogue import listed, word_for
from addt_core.models.paths.choice import FAR_AIC
from addt_core.models.repeated.layout import Layout
from addt_core.models.repeated.likelihood import MixedSolution

# Relative standard errors. Past the first, a parameter's 95% interval reaches to a path of another
# shape, such as one with no plateau. Past the second, the estimate means nothing.
_WEAK, UNKNOWN = 0.5, 1.5

# A spread below this share of what a unit's readings can measure is none at all.
ABSENT = 0.01

_TREND_LEVEL = 0.002


def unidentified(brief: str, message: str, fatal: bool) -> Notice:
    """A `fatal` fault leaves no answer to show."""
    return Notice("not-identified", message, "withhold" if fatal else "warning", brief=brief)


def relative_errors(curve: Curve, theta: Floats, errors: Floats) -> Floats:
    """For each entry of theta, its standard error as a share of its size. The start's is zero."""
    size = np.ones(theta.shape)
    for place, parameter in enumerate(curve.path.parameters, 1):
        if not parameter.logged:
            size[..., place] = np.maximum(np.abs(theta[..., place]), 1e-9 if place == 1 else 2.0)
    size[..., 0] = 1e300
    return errors / size


def fault_of(layout: Layout, vector: Floats, errors: Floats, converged: bool) -> Notice | None:
    """`errors` has the standard error of each entry of `vector`."""
    curve, path = layout.curve, layout.curve.path
    relative = relative_errors(curve, layout.theta(vector), layout.theta(errors))
    loose = [name for name, e in zip(curve.names[1:], relative[1:], strict=True) if not e <= _WEAK]
    if not loose:
        return None if converged else _unsettled(layout)
    if path.two_reactions:
        return inseparable(curve)
    fatal = not (converged and relative.max() <= UNKNOWN)
    simpler = f"the {path.simpler} path (--path {path.simpler})"
    if "asymptote" in loose:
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
        brief = f"the {listed(loose)} {verb} not identified"
        advice = f"The readings do not show enough of this shape. Choose {simpler}."
    return unidentified(brief, f"With the {curve.title}, {brief}. {advice}", fatal)


def needless_plateau(curve: Curve) -> Notice:
    message = (
        f"With the {curve.title}, the plateau is not identified: straight paths fit these readings "
        "as well. Choose the linear path (--path linear), or age the units for longer."
    )
    return unidentified("the plateau is not identified", message, False)


def inseparable(curve: Curve) -> Notice:
    simpler = curve.path.simpler
    message = (
        f"The {curve.title} is not identified: these data cannot tell two reactions apart. Choose "
        f"the {simpler} path (--path {simpler})."
    )
    return unidentified("the two reactions are not identified", message, True)


def _unsettled(layout: Layout) -> Notice:
    fewer = (
        " let only the rate vary between units (--random rate)," if layout.random != (1,) else ""
    )
    message = (
        f"The fit of the {layout.curve.title} did not converge, which usually means that the path "
        f"has the wrong shape for these units. Choose another path (--path),{fewer} or try another "
        "response scale (--response-scale)."
    )
    return unidentified("did not converge", message, True)


def boundary_notices(layout: Layout, root: Floats, information: Floats) -> list[Notice]:
    """`root` is that of the random effects' covariance, and `information` the inverse of the
    variance with which a typical unit's readings measure each effect alone."""
    if not layout.random:
        message = (
            "No parameter varies between units (--random), so the fit gives every unit the same "
            "life and takes their differences for noise. Low quantiles and intervals cannot be "
            "trusted unless the units truly are alike."
        )
        return [Notice("variance-on-boundary", message)]
    words = np.array(layout.random_names)
    spread = np.linalg.norm(root, axis=1)
    absent = spread * np.sqrt(information) < ABSENT
    if absent.all():
        message = (
            f"The variance between units is on its boundary: in {listed(words)}, they differ "
            "no more than the noise of the readings explains. The fit therefore gives every unit "
            "the same life, and low quantiles cannot be trusted. Test more units or for longer, or "
            "let another parameter vary (--random)."
        )
        return [Notice("variance-on-boundary", message)]
    notices = []
    if absent.any():
        names = listed(words[absent])
        message = (
            f"The variance of the {names} between units is on its boundary, at zero, so no "
            "correlation with it can be estimated, and the spread of lives may be understated. "
            "Test more units, or let fewer parameters vary (--random)."
        )
        notices.append(Notice("variance-on-boundary", message))
    unit_rows = root[~absent] / spread[~absent, None]
    values, vectors = np.linalg.eigh(unit_rows @ unit_rows.T)
    if values[0] < 1e-3:
        tied = words[~absent][np.abs(vectors[:, 0]) > 0.1]
        message = (
            f"The correlation of the {listed(tied)} between units is on its boundary: the "
            "fit has one of them follow exactly from the rest, as happens with few units or nearly "
            "parallel paths. The spread of lives is then poorly known. Test more units, or let "
            "fewer parameters vary (--random)."
        )
        notices.append(Notice("correlation-on-boundary", message))
    return notices


def misfit_of(solution: MixedSolution) -> Notice | None:
    return _stress_trend(solution) or _negative_rates(solution) or _distant_plateau(solution)


def margin_of(misfit: Notice, readings: int) -> float:
    """How far a fit with this misfit must lead a sound one in AIC, to be chosen."""
    return FAR_AIC if misfit.code == "distant-plateau" else slightly_looser(readings)


def slightly_looser(readings: int) -> float:
    """What a fit with 15% more scatter loses in AIC."""
    return 2 * math.log(1.15) * readings


def _stress_trend(solution: MixedSolution) -> Notice | None:
    """A random effect that follows the stress is doing the acceleration factor's work."""
    layout, covariates = solution.layout, solution.schedule.covariates
    stresses, df = covariates.shape[1], len(covariates) - covariates.shape[1] - 1
    centred = covariates - covariates.mean(axis=0)
    measurable = solution.spread * np.sqrt(solution.information) > ABSENT
    for place, effects, varies in zip(layout.random, solution.effects.T, measurable, strict=True):
        if place == layout.carrier or not (varies and stresses and df > 0):
            continue
        trend = centred @ np.linalg.lstsq(centred, effects)[0]
        ratio = trend @ trend / stresses / max(np.var(effects - trend) * len(trend) / df, 1e-300)
        if special.fdtrc(stresses, df, ratio) < _TREND_LEVEL:
            word = word_for(layout.curve.names[place])
            message = (
                f"With the {layout.curve.title}, the units' {word} changes with stress, but the "
                "model lets stress change only the speed. The acceleration, and so the life in "
                "use, may be far out. Let the mixed model's shape follow stress (--shape-change), "
                "or choose another path (--path)."
            )
            return Notice("shape-follows-stress", message, brief=f"its {word} follows stress")
    return None


def _negative_rates(solution: MixedSolution) -> Notice | None:
    layout = solution.layout
    if not layout.has_normal_rate:
        return None
    spread = max(solution.spread[layout.random.index(1)], 1e-300)
    backwards = special.ndtr(-solution.vector[1] / spread)
    if backwards <= 0.02:
        return None
    message = (
        f"The {layout.curve.title} takes the rate to be normal, and it varies so much here that "
        f"{backwards:.0%} of units would improve with age. Choose another path (--path)."
    )
    return Notice("negative-rates", message, brief="some units would improve")


def _distant_plateau(solution: MixedSolution) -> Notice | None:
    layout, vector = solution.layout, solution.vector
    names = layout.curve.names
    plateau = sum(math.exp(vector[j]) for j, name in enumerate(names) if "asymptote" in name)
    if not plateau:
        return None
    typical = layout.unit_thetas(vector, np.zeros(solution.effects.shape))
    rise = solution.schedule.paths(layout, typical, layout.slopes(vector)).max() - vector[0]
    if rise >= plateau / 2:
        return None
    message = (
        f"A typical unit went only {rise / plateau:.0%} of the way to the plateau of the "
        f"{layout.curve.title}, so the plateau is not identified by the readings so much as by the "
        "formula. Compare the linear path (--path linear), or age the units for longer."
    )
    return Notice("distant-plateau", message, brief="its plateau is far beyond the data")
