"""Which kinds of variation a repeated test shows: between units, along a path, and in reading.

Only likelihoods of the same increments compare. So the smooth paths of the other models are stood
in for by a Wiener process that does not wander: each unit has its own start and rate, and each
reading an error. That is fair only where a power of time follows the readings, which is checked.
"""

import math
from dataclasses import dataclass, replace
from weakref import WeakKeyDictionary

import numpy as np

from addt_core.data.study import Study
from addt_core.errors import AddtError
from addt_core.kernels.increments import ERROR
from addt_core.models.options import parse_options
from addt_core.models.process import PROCESS_MODEL
from addt_core.models.process.checks import INDEPENDENCE, PATH
from addt_core.models.process.estimation import Form, Solutions
from addt_core.models.process.kinds import Wiener

CLEAR = 10.0  # in AIC: the form without it has essentially no support
_LIKELY = 2.0
_MATERIAL = 0.03  # the SD of a path's wandering over the test, as a share of its degradation


@dataclass(frozen=True)
class VariationSource:
    """`gain` is how much lower the best AIC is with this source than without. `share` is its part
    in the variance of the deepest readings, about the typical path."""

    gain: float
    share: float

    @property
    def supported(self) -> bool:
        return self.gain > _LIKELY


@dataclass(frozen=True)
class Sources:
    """They are `unknown` where no process describes the paths, and `sound` where the best passes
    all its checks. `size` is the SD of a path's wandering over the test, over its degradation.
    """

    units: VariationSource
    wandering: VariationSource
    reading: VariationSource
    size: float
    unknown: bool
    sound: bool

    @property
    def wander(self) -> bool:
        """Clearly, and by enough to matter."""
        return not self.unknown and self.wandering.gain > CLEAR and self.size > _MATERIAL


_found: WeakKeyDictionary[Study, dict[str, Sources | None]] = WeakKeyDictionary()


def sources_of(study: Study, scale: str) -> Sources | None:
    """On this response scale. None if no process can be fitted. Every fit of a study asks, so
    the answer is kept for as long as the study is."""
    by_scale = _found.setdefault(study, {})
    if scale not in by_scale:
        by_scale[scale] = _sources(study, scale)
    return by_scale[scale]


def _sources(study: Study, scale: str) -> Sources | None:
    model = PROCESS_MODEL
    if model.unsuitable(study):
        return None
    try:
        fit = model.fit(study, parse_options(model.options, {"response_scale": scale}))
    except AddtError:
        return None
    smooth, solutions = Form(Wiener, False, False, True, False), Solutions(fit.solution.increments)
    forms = {(each.form.power, each.form.random) for each in fit.tried}
    if len(forms) < 4:
        return None
    tried = [*fit.tried, *(solutions[replace(smooth, power=p, random=r)] for p, r in sorted(forms))]
    best = min(tried, key=lambda solution: solution.aic)
    process, clock = best.form.process(best.vector), best.clocks.max()
    wandering = (process.scatter**2 * clock).item()
    variances = {
        "random": process.variance(clock).item() - wandering,
        "wanders": wandering,
        "error": float(best.vector[ERROR]) ** 2,
    }

    def source(name: str) -> VariationSource:
        without, having = (
            min((s.aic for s in tried if getattr(s.form, name) is has), default=math.inf)
            for has in (False, True)
        )
        return VariationSource(without - having, variances[name] / sum(variances.values()))

    flagged = {check.code for check in fit.checks if check.outcome == "flagged"}
    return Sources(
        units=source("random"),
        wandering=source("wanders"),
        reading=source("error"),
        size=math.sqrt(wandering) / np.abs(process.rate * clock).item(),
        unknown=bool(flagged & {PATH, INDEPENDENCE} or not fit.checks),
        sound=not flagged and not any(notice.doubt for notice in fit.notices),
    )
