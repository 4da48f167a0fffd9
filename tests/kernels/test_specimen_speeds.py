import numpy as np
import pytest
from scipy import stats
from scipy.special import logsumexp

from addt_core.kernels.batch_likelihood import LOGISTIC, NORMAL, SEV
from addt_core.kernels.paths import FIRST_ORDER, PLAIN
from addt_core.kernels.specimen_speeds import speeds_loglik

TWINS = {NORMAL: stats.norm, LOGISTIC: stats.logistic, SEV: stats.gumbel_l}
TIME, COVARIATE, EACH = np.array([0, 0.3, 1, 1]), np.array([0, 0, 0, -1.0]), 3
CENSOR = np.array([0, 0, 0, 0, 1, 0, 0, 0, -1, 0, 0, 0])


def path(vector, batch, z):
    start, log_rate, log_plateau, slope, sd = vector[:5]
    rate = np.exp(log_rate + slope * COVARIATE[batch] + sd * z)
    return start - np.exp(log_plateau) * np.expm1(-rate * TIME[batch])


def by_brute_force(family, y, vector):
    grid, step = np.linspace(-6.5, 6.5, 131, retstep=True)
    weights, twin, total = stats.norm.logpdf(grid) + np.log(step), TWINS[family], 0.0
    for batch in range(len(TIME)):
        centres = path(vector, batch, grid) + vector[-1] * grid[:, None]
        given_u = np.zeros(len(grid))
        for row in range(EACH * batch, EACH * (batch + 1)):
            term = [twin.logpdf, twin.logsf, twin.logcdf][CENSOR[row]]
            with np.errstate(all="ignore"):
                given_u += logsumexp(term(y[row], centres, np.exp(vector[-2])) + weights, axis=1)
        total += logsumexp(given_u + weights)
    return total


@pytest.mark.parametrize("family", TWINS)
@pytest.mark.parametrize(("sd", "tau"), [(0.05, 0.0), (0.4, 0.0), (0.3, 0.06)])
def test_the_likelihood_matches_a_fine_grid_and_its_slope_a_numerical_one(family, sd, tau):
    rng, vector = np.random.default_rng(family), np.array([0, 0.5, 0, 1, sd, np.log(0.04), tau])
    batch = np.repeat(np.arange(len(TIME)), EACH)
    y = path(vector, batch, rng.normal(size=len(batch))) + rng.normal(0, 0.04, len(batch))
    batches = TIME, np.zeros(len(TIME)), COVARIATE[:, None].copy(), EACH * np.arange(len(TIME) + 1)

    def at(point):
        slope, curvature = np.empty(7), np.empty((7, 7))
        form = FIRST_ORDER, PLAIN, PLAIN, 1
        value = speeds_loglik(form, family, batches, y, CENSOR, 0.0, point, slope, curvature)
        return np.append(value, slope), curvature

    found, curvature = at(vector)
    assert found[0] == pytest.approx(by_brute_force(family, y, vector), abs=1e-4)
    change = np.array([at(vector + h)[0] - at(vector - h)[0] for h in 1e-4 * np.eye(7)]) / 2e-4
    assert found[1:] == pytest.approx(change[:, 0], rel=2e-3, abs=5e-3)
    # The path is linear in its start, so nothing is left out of these second derivatives.
    linear = [0, 5, 6] if tau else [0, 5]
    assert curvature[linear, 0] == pytest.approx(-change[linear, 1], rel=1e-2, abs=0.1)
    assert np.diag(curvature)[linear] == pytest.approx(-np.diag(change[:, 1:])[linear], rel=1e-2)
