"""Data made from formulas written out here give back their parameters, in the file's units."""

import numpy as np
import pytest
from scipy import optimize, stats

from addt_core.data.design import design_of
from addt_core.data.quantities import Stress
from addt_core.models.parametric.scatter import SpecimenScatter
from tests.models.parametric.studies import (
    TEMPERATURE,
    factor,
    fitted,
    layout,
    life,
    simulated,
    study_of,
    values,
)


def gompertz(t, start, rate, asymptote, delay):
    done = (np.exp(-delay * np.exp(-rate * t)) - np.exp(-delay)) / (1 - np.exp(-delay))
    return start - asymptote * done


# The path, its options, its formula, and the truth.
CASES = {
    "linear": ({}, lambda t, start, rate: start - rate * t, {"rate": 0.03}),
    "linear, root time": (
        {"time_scale": "sqrt"},
        lambda t, start, rate: start + rate * np.sqrt(t),
        {"rate": 1.2},
    ),
    "linear, exponential": (
        {"response_scale": "log"},
        lambda t, start, rate: start * np.exp(-rate * t),
        {"rate": 4e-4},
    ),
    "power": (
        {},
        lambda t, start, rate, power: start - rate * t**power,
        {"rate": 0.6, "power": 0.6},
    ),
    "first-order": (
        {},
        lambda t, start, rate, asymptote: start - asymptote * (1 - np.exp(-rate * t)),
        {"rate": 2e-3, "asymptote": 50},
    ),
    "second-order": (
        {"time_scale": "sqrt"},
        lambda t, start, rate, asymptote: start + asymptote * (1 - 1 / (1 + rate * np.sqrt(t))),
        {"rate": 0.1, "asymptote": 50},
    ),
    **{
        f"log-logistic, {scale} scale": (
            {"response_scale": scale},
            lambda t, start, rate, shape: start / (1 + (rate * t) ** shape),
            {"rate": 1e-3, "shape": 1.6},
        )
        for scale in ("linear", "sqrt", "log10")
    },
    "log-logistic, rising": (
        {},
        lambda t, start, rate, asymptote, shape: start + asymptote / (1 + 1 / (rate * t) ** shape),
        {"rate": 3e-3, "asymptote": 50, "shape": 1.6},
    ),
    "gompertz": ({}, gompertz, {"rate": 4e-3, "asymptote": 50, "delay": 5}),
    "paris": (
        {"response_scale": "log"},
        lambda t, start, rate, exponent: (
            start * (1 - start**exponent * rate * exponent * t) ** (-1 / exponent)
        ),
        {"rate": 3e-7, "exponent": 1.5},
    ),
    "paris, falling": (
        {},
        lambda t, start, rate, exponent: start / (1 + start**exponent * rate * t),
        {"rate": 2e-5, "exponent": 1},
    ),
}


@pytest.mark.parametrize("case", CASES)
def test_each_path_is_recovered_at_any_reference(case):
    options, formula, truth = CASES[case]

    def path(age):
        with np.errstate(divide="ignore"):
            return formula(age, 90.0, **truth)

    # The rates hold at 90 °C, which is not the hottest oven.
    study = simulated(path, noise=0.003, ovens=(60, 75, 93))
    fit = fitted(study, path=case.split(",")[0], reference=90, **options)
    assert not [notice for notice in fit.notices if notice.severity != "note"]
    expected = {"ea": 0.7, "start": 90, **truth}
    assert {name: values(fit)[name] for name in expected} == pytest.approx(expected, rel=5e-3)
    assert life(fit, path(np.array(700.0)), 40) == pytest.approx(700 / factor(40), rel=5e-3)


@pytest.mark.parametrize("case", ["power", "first-order", "gompertz", "log-logistic, linear scale"])
def test_aic_finds_the_true_path(case):
    _, formula, truth = CASES[case]
    fit = fitted(simulated(lambda age: formula(age, 90.0, **truth), noise=0.1))
    assert fit.chosen == {
        "path": case.split(",")[0],
        "batch": "off",
        "shape_change": "off",
        "random": ("none",),
    }


def test_log_time_is_recovered():
    study = simulated(lambda age: 90 - 6 * np.log(age), noise=0.01, times=(1, 10, 100, 10_000))
    fit = fitted(study, time_scale="log")
    found = [values(fit)[name] for name in ("ea", "start", "rate")]
    assert found == pytest.approx([0.7, 90, 6], rel=1e-3)
    assert life(fit, 60, 40) == pytest.approx(np.exp(5) / factor(40), rel=1e-2)
    assert np.isnan(fit.start(fit.estimate[None])).all()


@pytest.mark.parametrize(("fast", "slow"), [(0.4, 1.0), (1.0, 0.4)])
def test_two_reactions_are_recovered_with_the_gentler_first(fast, slow):
    def path(time, oven):
        first = 20 * np.expm1(-2e-2 * factor(oven, fast) * time)
        return 90 + first + 40 * np.expm1(-1e-3 * factor(oven, slow) * time)

    time, oven = layout(ovens=(50, 65, 80, 95), times=(0, 20, 50, 120, 300, 700, 1500, 3000))
    noise = 0.02 * np.random.default_rng(1).normal(size=len(time))
    fit = fitted(study_of(time, oven, path(time, oven) + noise), reference=90)
    reactions = sorted([(fast, 2e-2, 20), (slow, 1e-3, 40)])
    names = ["ea", "rate", "asymptote", "ea_2", "rate_2", "asymptote_2"]
    assert [values(fit)[name] for name in names] == pytest.approx(np.ravel(reactions), rel=0.01)
    assert path(life(fit, 55, 30), 30) == pytest.approx(55, abs=0.2)


def test_pecks_model_is_recovered():
    time, oven = (np.tile(column, 2) for column in layout())
    humidity = np.repeat([50.0, 85.0], len(time) // 2)
    response = 90 - 0.03 * time * factor(oven) * (humidity / 85) ** 2.7
    response += 0.05 * np.random.default_rng(1).normal(size=len(time))
    stresses = (TEMPERATURE, Stress("rh", "humidity", "%", "power"))
    study = study_of(time, np.column_stack([oven, humidity]), response, stresses=stresses)
    found = values(fitted(study, path="linear"))
    assert [found["ea"], found["coef_rh"]] == pytest.approx([0.7, 2.7], rel=0.01)


TWINS = {"normal": stats.norm, "logistic": stats.logistic, "sev": stats.gumbel_l}
distributions = pytest.mark.parametrize("distribution", TWINS)
directions = pytest.mark.parametrize("direction", [1, -1])


@distributions
@directions
def test_a_censored_fit_and_its_errors_match_scipy(distribution, direction):
    twin, (time, oven) = TWINS[distribution], layout()
    true = direction * 0.02 * time * factor(oven) + 3 * twin.rvs(size=len(time), random_state=1)
    low, high = np.quantile(true, [0.1, 0.9])
    y, censor = np.clip(true, low, high), (true > high) * 1 - (true < low)

    def misfit(point):
        ea, start, rate, scale = point * [1, 1, 0.01, 1]
        reading = (y, start + direction * rate * time * factor(oven, ea), scale)
        terms = [twin.logcdf(*reading), twin.logpdf(*reading), twin.logsf(*reading)]
        return -np.choose(censor + 1, terms).sum()

    plain = optimize.minimize(misfit, [0.7, 0, 2, 3], bounds=[(0.1, 2), (-9, 9), (1, 4), (1, 9)])
    study = study_of(time, oven, y, censor)
    fit = fitted(study, path="linear", batch="off", distribution=distribution)
    assert fit.loglik == pytest.approx(-plain.fun, abs=1e-5)
    assert values(fit)["ea"] == pytest.approx(plain.x[0], rel=1e-3)
    assert values(fit)["sigma"] == pytest.approx(plain.x[3] * twin.std(), rel=1e-3)
    steps = 1e-3 * np.eye(4)
    corners = [(1, 1), (-1, -1), (1, -1), (-1, 1)]
    hessian = [
        [sum(i * j * misfit(plain.x + i * a + j * b) for i, j in corners) / 4e-6 for a in steps]
        for b in steps
    ]
    errors = [found.standard_error for found in fit.parameters(fit.estimate[None])[:3]]
    expected = np.sqrt(np.diag(np.linalg.inv(hessian)))[:3] * [1, 1, 0.01]
    assert errors == pytest.approx(expected, rel=2e-3)


@distributions
@directions
def test_a_batch_effect_is_recovered_and_simulated(distribution, direction):
    time, oven = layout(times=np.arange(1, 101) * 20, each=4)
    rng = np.random.default_rng(2)
    errors = np.repeat(rng.normal(0, 2, len(time) // 4), 4)
    errors += TWINS[distribution].rvs(size=len(time), random_state=rng)
    study = study_of(time, oven, direction * 0.02 * time * factor(oven) + errors)
    fit = fitted(study, path="linear", distribution=distribution)
    again = fitted(fit.simulate(design_of(study), rng), path="linear", distribution=distribution)
    for found in values(fit), values(again):
        assert found["sigma_between"] == pytest.approx(2, rel=0.15)
        assert found["sigma_within"] == pytest.approx(TWINS[distribution].std(), rel=0.1)
        assert found["start"] == pytest.approx(0, abs=0.6)


@distributions
@directions
@pytest.mark.parametrize("between", [0.0, 0.2, 1.0, 8.0])
def test_the_scatter_matches_a_convolution(distribution, direction, between):
    scatter = SpecimenScatter(distribution, direction, np.array([0.7]), np.array([between]))
    fractions = np.array([1e-6, 0.01, 0.5, 0.9, 0.9999])
    margins = scatter.exceeded_by(fractions)
    u, step = np.linspace(-9, 9, 4001, retstep=True)
    tail = TWINS[distribution].sf if direction > 0 else TWINS[distribution].cdf
    exact = tail((direction * margins.T - between * u) / 0.7) @ stats.norm.pdf(u) * step
    assert exact == pytest.approx(fractions, rel=1e-2)
    assert scatter.exceeding(margins)[0] == pytest.approx(fractions, rel=1e-9)
