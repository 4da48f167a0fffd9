"""A life distribution for each stress level alone, and the test of the joint fit against them."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from addt_core.arrays import Floats
from addt_core.data.study import EXACT
from addt_core.models.life_test.lives import Lives
from addt_core.models.life_test.regression import Family, Regression, regress


@dataclass(frozen=True, eq=False)
class SeparateFits:
    """`location` and `scale` have one entry a level, NaN where its failures cannot tell.

    `ratio` is twice the gain in log-likelihood over the joint fit, on `df` degrees of freedom.
    """

    location: Floats
    scale: Floats
    ratio: float
    df: int

    @property
    def p_value(self) -> float | None:
        return float(special.chdtrc(self.df, self.ratio)) if self.df > 0 else None


def separate_fits(family: Family, lives: Lives, levels: int, joint: Regression) -> SeparateFits:
    """A level with fewer than two distinct failure times keeps the joint scale, and counts one
    parameter. If its units are all censored on one side, its likelihood rises to one."""
    location, scale = np.full(levels, np.nan), np.full(levels, np.nan)
    loglik, parameters = 0.0, 0
    for level in np.unique(lives.level):
        here = lives.level == level
        log_life, censor = np.log(lives.time[here]), lives.censor[here]
        exact = log_life[censor == EXACT]
        own_scale = len(exact) > 1 and np.ptp(exact) > 1e-6
        parameters += 2 if own_scale else 1
        if not len(exact) and np.ptp(censor) == 0:
            continue
        ones = np.ones((len(censor), 1))
        fit = regress(family, log_life, censor, ones, None if own_scale else joint.scale)
        location[level], scale[level] = fit.coefficients[0], fit.scale if own_scale else np.nan
        loglik += fit.loglik
    ratio = max(2 * (loglik - joint.loglik), 0.0)
    return SeparateFits(location, scale, ratio, parameters - len(joint.coefficients) - 1)
