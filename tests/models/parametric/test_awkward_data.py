from dataclasses import replace

import numpy as np
import pytest

from addt_core.errors import FitError, OptionError
from addt_core.models.parametric import likelihood
from addt_core.models.paths import PATHS
from tests.models.parametric.studies import (
    MODEL,
    TEMPERATURE,
    factor,
    fitted,
    layout,
    life,
    notices,
    simulated,
    study_of,
    values,
)


def straight(age):
    return 100 - 0.025 * age


def levelling(age):
    return 40 + 60 * np.exp(-age / 500)


def withheld(fit):
    return [notice for notice in fit.notices if notice.severity == "withhold"]


@pytest.mark.parametrize("scale", ["linear", "log"])
@pytest.mark.parametrize("path", [None, *list(PATHS)[:-1]])
def test_units_do_not_change_the_answer(path, scale):
    study = simulated(lambda age: 30 + 70 / (1 + (age / 400) ** 1.5))
    fahrenheit = [replace(TEMPERATURE, unit="°F")]
    other = study_of(
        3600 * study.time, 1.8 * study.stress + 32, 3.3e6 * study.response, stresses=fahrenheit
    )
    fit, twin = (fitted(data, path=path, response_scale=scale) for data in (study, other))
    assert twin.chosen == fit.chosen
    assert notices(twin).keys() == notices(fit).keys()
    assert life(twin, 70 * 3.3e6, 104) == pytest.approx(3600 * life(fit, 70, 40), rel=1e-5)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("path", ["power", "first-order", "second-order", "log-logistic", "paris"])
def test_times_over_four_decades_reach_one_optimum_from_any_start(path, seed):
    study = simulated(
        lambda age: 100 / (1 + (age / 300) ** 0.6), seed=seed, times=(1, 10, 100, 1e4)
    )
    fit, rng = fitted(study, path=path, batch="off"), np.random.default_rng(seed)
    free = fit.likelihood.free(batch=False)
    starts = fit.estimate + free * rng.normal(0, 1.5, (15, len(free)))
    best = max(fit.likelihood.climb(start, free).loglik for start in starts)
    assert fit.loglik == pytest.approx(best, abs=1e-6)


@pytest.mark.parametrize("distribution", ["normal", "sev"])
def test_one_oven_with_identical_readings(distribution):
    study = simulated(straight, ovens=(30, 75, 90))
    response = np.where(study.level == 0, 100.0, study.response)
    fit = fitted(study_of(study.time, study.stress, response), distribution=distribution)
    assert values(fit)["ea"] == pytest.approx(0.7, abs=0.05)


def test_without_time_zero_the_start_is_fitted():
    fit = fitted(simulated(levelling, times=(50, 120, 250, 500, 1000, 2000)))
    assert fit.scale.measured(fit.start(fit.estimate[None])) == pytest.approx([100], abs=1)


def test_log_time_names_the_rows_at_zero():
    with pytest.raises(OptionError, match=r"Rows 2, 3, .*time zero.*square-root time"):
        fitted(simulated(straight), time_scale="log")


def test_a_log_response_names_the_rows_at_zero():
    time, oven = layout()
    response = np.where(np.arange(len(time)) == 104, 0, straight(time * factor(oven)))
    with pytest.raises(OptionError, match=r"Row 106, strength.*linear response scale"):
        fitted(study_of(time, oven, response), response_scale="log")


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("path", ["first-order", "second-order", "gompertz"])
def test_a_plateau_on_straight_paths_is_not_identified(path, seed):
    fit = fitted(simulated(straight, seed=seed), path=path)
    (notice,) = withheld(fit)
    assert "plateau is not identified" in notice.message
    assert "linear path" in notice.message
    assert all(found.standard_error is None for found in fit.parameters(fit.estimate[None]))


def test_a_path_that_is_not_identified_does_not_win():
    # Gompertz's early, exponential part fits this exactly, but says nothing of its plateau.
    fit = fitted(simulated(lambda age: 1 - np.exp(age / 600), noise=0.05))
    closest = min(fit.choice.tried, key=lambda trial: trial.aic)
    assert closest.path.name == "gompertz"
    assert fit.chosen["path"] == "power"
    assert notices(fit)["path-misfits"].severity == "warning"


def test_a_batch_effect_does_not_hide_the_misfit_of_a_named_path():
    fit = fitted(simulated(levelling), path="linear")
    assert fit.chosen["batch"] == "on"
    assert "--path second-order" in notices(fit)["path-misfits"].message
    assert "path-misfits" not in notices(fitted(simulated(straight), path="linear"))


def test_two_reactions_are_refused_when_there_is_one():
    with pytest.raises(FitError, match=r"cannot identify two reactions.*first-order"):
        fitted(simulated(levelling), path="two-reaction")


def test_a_search_that_does_not_settle_gives_no_life(monkeypatch):
    sound, real = fitted(simulated(straight), path="power"), likelihood.maximise
    monkeypatch.setattr(likelihood, "maximise", lambda *given: (real(*given)[0], False))
    fit = fitted(simulated(straight), path="power")
    assert [notice.code for notice in withheld(fit)] == ["not-converged"]
    with pytest.raises(FitError, match="did not settle"):
        sound.replicate(np.random.default_rng(1))


def test_only_the_hottest_oven_changing_gives_no_life():
    time, oven = layout()
    noise = np.tile([-1, -0.5, 0, 0.5, 1], len(time) // 5)
    fit = fitted(study_of(time, oven, straight(time * (oven == 90)) + noise))
    (notice,) = withheld(fit)
    assert "effect of stress is not identified" in notice.message


def test_resamples_are_censored_and_surround_the_estimate(monkeypatch):
    study = simulated(straight, noise=4)
    ceiling = np.quantile(study.response, 0.7)
    above = study.response > ceiling
    fit = fitted(
        study_of(study.time, study.stress, np.minimum(study.response, ceiling), above * 1),
        path="linear",
    )
    shares, climb = [], type(fit.likelihood).climb

    def watched(self, start, free, sample):
        shares.append(sample[1].mean())
        return climb(self, start, free, sample)

    monkeypatch.setattr(type(fit.likelihood), "climb", watched)
    rng = np.random.default_rng(1)
    draws = np.array([fit.replicate(rng) for _ in range(200)])
    assert np.mean(shares) == pytest.approx(0.3, abs=0.05)
    assert (np.abs((draws < fit.estimate).mean(0)[fit.choice.best.maximum.free] - 0.5) < 0.25).all()


def test_one_temperature_fits_and_an_assumed_ea_carries_it_to_another():
    study = simulated(straight, ovens=(90,))
    assert "ea" not in values(fitted(study))
    assert life(fitted(study), 75, 90) == pytest.approx(1000, rel=0.02)
    assert life(fitted(study, ea=0.7), 75, 40) == pytest.approx(1000 / factor(40), rel=0.02)


def test_a_study_without_stress_fits():
    study = simulated(straight, ovens=(90,))
    bare = study_of(study.time, np.empty(0), study.response, stresses=())
    assert life(fitted(bare), 75) == pytest.approx(1000, rel=0.02)


@pytest.mark.parametrize(
    ("response", "options", "words"),
    [
        ([5, 5, 5, 5], {}, "Every strength reading is the same"),
        ([9, 8, 7, 6], {}, "exactly on a linear path"),
        ([9, 8.2, 7, 6.1], {"batch": "on"}, "pulled together"),
        ([9, 8.2, 7, 6.1], {"path": "gompertz"}, "4 unknowns"),
    ],
)
def test_too_little_information_is_explained(response, options, words):
    with pytest.raises(FitError, match=words):
        fitted(study_of([0, 1, 2, 3], [90] * 4, response), **options)


def test_repeated_data_are_sent_to_the_mixed_model():
    assert "--model mixed" in MODEL.unsuitable(replace(simulated(straight), kind="repeated"))


def test_distributions_take_their_usual_names_on_a_log_scale():
    (option,) = [option for option in MODEL.options if option.name == "distribution"]
    fit = fitted(simulated(levelling), response_scale="log", distribution="sev")
    assert list(fit.control(option).choices.values()) == ["Lognormal", "Log-logistic", "Weibull"]
    assert values(fit)["weibull_shape"] == pytest.approx(1 / values(fit)["scale"])


def test_the_formula_holds_the_fitted_numbers():
    fit = fitted(simulated(levelling, noise=1e-4), path="first-order", start=100)
    assert fit.formula() == r"y = 100 - 60\left(1 - e^{-0.002\,t}\right)"


def test_readings_exactly_on_a_curve_are_not_given_to_the_next_best_path():
    time = np.repeat(np.arange(0.0, 4001, 500), 2)
    with pytest.raises(FitError, match="exactly on a first-order path"):
        fitted(study_of(time, [90] * len(time), 20 + 80 * np.exp(-time / 3000)))
