import math
import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from addt_core.analysis.fitting import fit_model
from addt_core.analysis.request import Request
from addt_core.analysis.simulation import (
    Outcomes,
    joined_outcomes,
    run_tests,
    simulate,
    simulated_study,
    simulation_from,
)
from addt_core.analysis.simulation_summary import summarise
from tests.studies import oven_test


@pytest.fixture(scope="module")
def simulation():
    fit = fit_model(oven_test(), "spline", {"degree": 2, "knots": 1})
    asked = {"threshold": "70%", "use": 30, "require": "0.1@1000", "bootstrap": 39}
    return simulation_from(fit, Request.from_keywords(None, asked))


def test_a_test_depends_on_its_seed_and_number_alone(simulation):
    whole = simulate(simulation, 6)
    copy = pickle.loads(pickle.dumps(simulation))
    pieces = joined_outcomes([run_tests(copy, range(2)), run_tests(copy, range(2, 6))])
    with ThreadPoolExecutor(2) as executor:
        shared = simulate(simulation, 6, executor, chunk=2)
    (method,) = simulation.methods
    for other in (pieces, shared):
        np.testing.assert_array_equal(other.estimates, whole.estimates)
        np.testing.assert_array_equal(other.bounds[method], whole.bounds[method])
    assert len(np.unique(whole.estimates[:, 0])) == 6
    assert not np.isin(simulate(simulation.but(seed=2), 2).estimates, whole.estimates).any()


def test_each_test_is_fitted_as_a_users_would_be(simulation):
    outcomes = run_tests(simulation.but(bootstrap=0), range(3, 4))
    fit = fit_model(simulated_study(simulation, 3), "spline", simulation.request.options)
    assert list(outcomes.truth) == ["ea", "sigma", "mean_path", "quantile:0.1", "thermal_index"]
    assert outcomes.estimates[0, 0] == fit.parameters(fit.estimate[None])[0].values[0]
    assert outcomes.bounds == {}


def test_estimates_centre_on_the_truth(simulation):
    summary = summarise(simulate(simulation, 40))
    for accuracy in summary.measures.values():
        assert abs(accuracy.bias.value) < 4 * accuracy.bias.error
    assert summary.demonstrated[simulation.question.interval].value >= 0.9  # a few are blocked


def test_refusals_are_counted_by_reason(simulation):
    outcomes = simulate(simulation.but(model="semor", knots=None), 3)
    assert list(outcomes.refusals.values()) == [3]
    summary = summarise(outcomes)
    assert (summary.tests, summary.refused) == (3, 3)
    assert math.isnan(summary.measures["ea"].rmse.value)


def test_summary_of_known_outcomes():
    lives = np.array([[50.0], [200.0], [100.0], [400.0], [np.nan]])
    bounds = np.array([[[20, 80]], [[110, 220]], [[50, np.inf]], [[50, 800]], [[np.nan] * 2]])
    met = np.array([True, True, False, False, False])
    outcomes = Outcomes({"mean_path": 100.0}, lives, {"x": bounds}, {"x": met}, {"no fit": 3})
    summary = summarise(outcomes)
    life = summary.measures["mean_path"]
    assert (summary.tests, life.answered) == (8, 4)
    assert life.bias.value == pytest.approx(math.log(2) / 2)
    assert life.rmse.value == pytest.approx(math.log(2) * math.sqrt(1.5))
    found = life.coverage["x"]
    assert (found.covered.value, found.too_high.value, found.too_low.value) == (0.5, 0.25, 0.25)
    assert (found.covered.error, found.open) == (0.25, 1)
    assert math.exp(found.median_width) == pytest.approx(8)
    assert summary.demonstrated["x"].value == 0.25
