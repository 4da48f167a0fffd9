from dataclasses import replace

import numpy as np
import pytest

import addt_core
from addt_core.analysis.bootstrap import bootstrap
from addt_core.data.design import design_of
from tests.models.repeated.panels import answer, codes, estimates, panel, saturating, straight
from tests.studies import speed, study_of

OVENS = (60, 70, 80)


def rate(z, typical=2e-3):
    return typical * np.exp(0.2 * z[0])


def plateau(z):
    return 2 * np.exp(0.1 * z[1])


def gompertz(age, z):
    return 1 + plateau(z) * (np.exp(-3 * np.exp(-rate(z) * age)) - np.exp(-3)) / (1 - np.exp(-3))


def paris(age, z):
    coefficient, exponent = 2e-4 * (1 + 0.1 * z[0]), 1.2 + 0.1 * z[1]
    return (1 - coefficient * exponent * age) ** (-1 / exponent)


TRUTHS = {
    "linear": (straight, {"rate": 1e-3}),
    "power": (lambda age, z: 1 + rate(z, 0.02) * age**0.6, {"rate": 0.02, "power": 0.6}),
    "first-order": (saturating, {"rate": 2e-3, "asymptote": 2}),
    "second-order": (
        lambda age, z: 1 + plateau(z) * rate(z) * age / (1 + rate(z) * age),
        {"rate": 2e-3, "asymptote": 2},
    ),
    "log-logistic": (
        lambda age, z: 1 / (1 + (rate(z) * age) ** 1.7),
        {"rate": 2e-3, "shape": 1.7},
    ),
    "gompertz": (gompertz, {"rate": 2e-3, "asymptote": 2, "delay": 3}),
    "paris": (paris, {"rate": 2e-4, "exponent": 1.2}),
}


@pytest.mark.parametrize("model", ["mixed", "two-stage"])
@pytest.mark.parametrize("path", TRUTHS)
def test_known_parameters_are_recovered(path, model):
    formula, truth = TRUTHS[path]
    study = panel(formula, each=60, ovens=OVENS, sigma=0.002)
    found = estimates(addt_core.fit(study, model, path=path))
    expected = truth | {"ea": 0.6, "start": 1, "sigma": 0.002}
    assert {name: found[name] for name in expected} == pytest.approx(expected, rel=0.08)


@pytest.mark.parametrize("random", ["rate", "rate, exponent"])
@pytest.mark.parametrize("sigma", [0.002, 0.03])
def test_a_paris_rate_that_varies_widely_leaves_the_activation_energy_unbiased(random, sigma):
    """Plain Lindstrom and Bates gives about 0.55 eV."""

    def decay(age, z):
        return np.exp(-4e-4 * (1 + 0.25 * z[0]) * age)

    study = panel(decay, each=400, ovens=(50, 65, 80), sigma=sigma)
    found = estimates(addt_core.fit(study, "mixed", path="paris", random=random))
    assert found["ea"] == pytest.approx(0.6, abs=0.02)
    assert found["sd_rate"] / found["mean_rate"] == pytest.approx(0.25, rel=0.1)


@pytest.mark.parametrize("path", ["power", "first-order", "log-logistic", "gompertz"])
def test_aic_finds_the_true_path_and_lists_the_others(path):
    study = panel(TRUTHS[path][0], ovens=OVENS, sigma=0.005)
    tried = answer(study, "mixed")["tables"]["paths-tried"]
    assert [row["path"] for row in tried if row["outcome"] == "chosen"] == [path]
    assert len(tried) == 8


@pytest.mark.parametrize("model", ["mixed", "two-stage"])
def test_the_covariance_is_recovered(model):
    found = estimates(addt_core.fit(panel(saturating, each=600), model, path="first-order"))
    spread = [found[key] for key in ("sd_log_rate", "sd_log_asymptote")]
    assert spread == pytest.approx([0.3, 0.15], rel=0.08)
    assert found["corr_log_rate_log_asymptote"] == pytest.approx(-0.6, abs=0.08)


def test_two_reactions_get_their_own_activation_energies():
    rng = np.random.default_rng(0)
    unit, time = np.meshgrid(np.arange(45), np.append(0, np.geomspace(5, 5000, 16)))
    celsius, z = np.repeat([40.0, 60, 80], 15)[unit], rng.normal(size=(2, 45))[:, unit]
    fast = 0.03 * np.exp(0.2 * z[0]) * speed(celsius, 80, 0.4)
    slow = 1e-3 * np.exp(0.2 * z[1]) * speed(celsius, 80, 0.8)
    response = (
        -np.expm1(-fast * time) - 2 * np.expm1(-slow * time) + rng.normal(0, 0.01, time.shape)
    )
    study = study_of(time.ravel(), response.ravel(), celsius.ravel(), unit.ravel())
    fit = addt_core.fit(study, "mixed")
    found = estimates(fit)
    assert fit.chosen["path"] == "two-reaction"
    assert fit.slow_to_evaluate
    assert sorted([found["ea"], found["ea_2"]]) == pytest.approx([0.4, 0.8], abs=0.05)


def test_parameters_whose_information_is_exactly_singular_count_as_not_identified():
    solution = addt_core.fit(panel(), "mixed", path="linear").trial.solution
    model = solution.linear(0.0)
    singular = replace(model, swept=np.ones_like(model.swept))
    assert np.isinf(solution.standard_errors(singular)).all()


def test_the_start_varies_only_when_units_differ_when_new():
    def staggered(age, z):
        return straight(age, z) + 0.2 * z[1]

    assert addt_core.fit(panel(), "mixed", path="linear").chosen["random"] == ("rate",)
    fit = addt_core.fit(panel(staggered), "mixed", path="linear")
    assert fit.chosen["random"] == ("start", "rate")


def test_an_assumed_ea_and_a_reference_stress():
    study = panel(each=200, ovens=(80,))
    found = estimates(addt_core.fit(study, "mixed", path="linear", ea=0.5, reference=40))
    assert found["rate"] == pytest.approx(1e-3 * speed(40, 80, 0.5), rel=0.05)


def test_serial_correlation_is_found_and_carried_into_resamples():
    line = {"path": "linear", "random": "rate"}
    fit = addt_core.fit(panel(each=100, serial=0.7, sigma=0.05), "mixed", **line)
    assert fit.serial.best.serial == pytest.approx(0.7, abs=0.07)
    again = addt_core.fit(
        fit.simulate(design_of(fit.study), np.random.default_rng(1)), "mixed", path="linear"
    )
    assert again.serial.best.serial == pytest.approx(0.7, abs=0.1)
    ignored = addt_core.fit(fit.study, "mixed", serial="off", **line)
    assert "serial-correlation-ignored" in codes(ignored)
    np.testing.assert_array_equal(ignored.estimate, fit.estimate)
    spread = [bootstrap(one, 100, 1).values[:, 0].std() for one in (fit, ignored)]
    assert spread[0] > 1.4 * spread[1]


def test_independent_errors_are_seldom_called_serial():
    fits = [addt_core.fit(panel(seed=seed), "mixed", path="linear") for seed in range(100)]
    assert sum(fit.chosen["serial"] == "on" for fit in fits) <= 10
