"""Whether the data determine a fitted path and its variances, in an engineer's words."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from addt_core.arrays import Floats
from addt_core.data.numerals import in_words
from addt_core.models.findings import Notice
from addt_core.models.paths import Curve
from addt_core.models.repeated.layout import Layout

# Relative standard errors. Past the first, a parameter's 95% interval reaches to a path of another
# shape, such as one with no plateau. Past the second, the estimate means nothing.
_WEAK, UNKNOWN = 0.5, 1.5

# A spread below this share of what a unit's readings can measure is none at all.
ABSENT = 0.01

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


def listed(names: Iterable[str]) -> str:
    """Path parameters in a sentence: "start, rate and plateau"."""
    return in_words(map(word_for, names))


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
    loose = [name for name, e in zip(curve.names[1:], relative[1:], strict=True) if not e <= _WEAK]
    if not loose:
        return None if converged else _unsettled(layout)
    if not path.scales_time:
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
    return Fault(brief, f"With the {curve.title}, {brief}. {advice}", fatal)


def needless_plateau(curve: Curve) -> Fault:
    message = (
        f"With the {curve.title}, the plateau is not identified: straight paths fit these readings "
        "as well. Choose the linear path (--path linear), or age the units for longer."
    )
    return Fault("the plateau is not identified", message, False)


def inseparable(curve: Curve) -> Fault:
    simpler = curve.path.simpler
    message = (
        f"The {curve.title} is not identified: these data cannot tell two reactions apart. Choose "
        f"the {simpler} path (--path {simpler})."
    )
    return Fault("the two reactions are not identified", message, True)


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
