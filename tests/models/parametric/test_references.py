"""Published fits: from Xie, King, Hong and Yang, and from R 4.2 (ADDT 2.0, survival 3.5)."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import addt_core
from addt_core.data.quantities import Stress
from tests.models.parametric.studies import TEMPERATURE, fitted, life, notices, study_of, values

EQUATION_13 = {"path": "log-logistic", "batch": "on"}
EQUATION_14 = {"response_scale": "log", "path": "linear", "time_scale": "sqrt", "batch": "off"}
EQUATION_15 = {"response_scale": "log10", "path": "linear", "batch": "on"}
EQUATION_16 = {**EQUATION_14, "path": "first-order", "start": 90, "reference": 50}
WEEK = 168


@pytest.fixture
def load(published):
    def study(name, time, response):
        table = pd.read_csv(published / f"{name}.csv")
        stresses = [TEMPERATURE]
        if "rh_pct" in table:
            stresses.append(Stress("rh_pct", "humidity", "%", "logit"))
        stress = table[[stress.column for stress in stresses]]
        return study_of(table[time], stress, table[response], table.get("right_censored"), stresses)

    return study


def printed(text):
    """Within one unit of the last digit."""
    return pytest.approx(float(text), abs=10.0 ** -len(text.partition(".")[2]))


def thermal_index(fit, draws, share):
    """The temperature at which the path reaches this share of its own start in 100,000 h."""
    hottest = fit.acceleration.highest
    threshold = fit.scale.damage(share * fit.scale.measured(fit.start(draws)))
    ratio = 1e5 / fit.path_life(draws, threshold, hottest[None])[:, 0]
    ea = fit.parameters(draws)[0].values
    return 1 / (1 / (hottest[0] + 273.15) + np.log(ratio) / (11605 * ea)) - 273.15


def test_paper_equation_14_on_adhesive_bond_b(load):
    study = load("adhesive_bond_b", "hours", "strength_n")
    fit = fitted(study, **EQUATION_14)
    assert values(fit)["intercept"] == printed("4.4713")
    assert values(fit)["ea"] / 2 == printed("0.6364")
    assert values(fit)["sigma"] == printed("0.1580")
    assert fit.loglik == printed("34.966")
    assert life(fit, 0.7 * study.observed_start, 30) / WEEK == printed("270")


def test_paper_equation_15_on_seal_strength(load):
    study = load("seal_strength", "hours", "strength_n")
    fit = fitted(study, **EQUATION_15)
    assert values(fit)["intercept"] == printed("1.4856")
    assert values(fit)["ea"] == printed("0.3420")
    assert values(fit)["sigma_within"] == printed("0.0793")
    assert values(fit)["sigma_between"] == printed("0.1603")
    assert fit.loglik == printed("194.991")
    assert life(fit, 0.7 * study.observed_start, 100) / WEEK == printed("222")


def test_paper_interval_of_the_life_of_seal_strength(published):
    study = addt_core.read(published / "seal_strength.csv")
    question = {"threshold": "70%", "use": 100, "interval": "percentile", "bootstrap": 4000}
    result = addt_core.analyse(study, "parametric", **EQUATION_15, **question).to_dict()
    weeks = [result["life"]["mean_path"][bound] / WEEK for bound in ("lower", "upper")]
    assert weeks == pytest.approx([98, 674], rel=0.15)


def test_paper_equation_16_on_formulation_k(load):
    study = load("adhesive_formulation_k", "weeks", "strength_n")
    fit = fitted(study, **EQUATION_16)
    assert -values(fit)["asymptote"] == printed("-0.9978")
    assert values(fit)["rate"] == printed("0.4091")
    assert values(fit)["ea"] / 2 == printed("0.8371")
    assert fit.loglik == printed("158.951")
    assert life(fit, 0.7 * study.observed_start, 30) == printed("68")


def test_r_addt_equation_13_on_adhesive_bond_b(load):
    fit = fitted(load("adhesive_bond_b", "hours", "strength_n"), **EQUATION_13)
    assert values(fit)["start"] == printed("87.21")
    assert values(fit)["shape"] == printed("0.727")
    assert fit.loglik == printed("-288.906")
    assert thermal_index(fit, fit.estimate[None], 0.7)[0] == printed("25.6")
    assert fit.standard_errors(lambda draws: thermal_index(fit, draws, 0.7)) == printed("3.1")
    assert notices(fit)["batch-on-boundary"].severity == "warning"


def test_r_addt_equation_13_on_seal_strength(load):
    fit = fitted(load("seal_strength", "hours", "strength_n"), **EQUATION_13)
    assert values(fit)["start"] == printed("30.6")
    assert values(fit)["sigma"] == printed("5.55")
    assert values(fit)["rho"] == printed("0.731")
    assert fit.loglik == printed("-555.017")
    assert thermal_index(fit, fit.estimate[None], 0.7)[0] == pytest.approx(56.7, abs=0.3)


def test_r_addt_equation_13_on_polymer_y(load):
    study = load("polymer_y", "hours", "strength")
    fit = fitted(study, **EQUATION_13)
    found = values(fit)
    assert found["start"] == printed("103.3")
    assert found["shape"] == printed("0.393")
    assert thermal_index(fit, fit.estimate[None], 0.8)[0] == printed("13.7")
    # R's -164.255 is short of the maximum. The dense likelihood confirms the higher value.
    same_batch = study.batch[:, None] == study.batch
    correlation = found["rho"] * same_batch + (1 - found["rho"]) * np.eye(len(study))
    dense = stats.multivariate_normal(-fit.residuals()[0], found["sigma"] ** 2 * correlation)
    assert fit.loglik == pytest.approx(dense.logpdf(study.response), abs=1e-8)
    assert -164.255 < fit.loglik < -164.24


def test_r_survival_on_censored_adhesive_bond_b(load):
    fit = fitted(load("adhesive_bond_b_censored", "weeks", "strength_n"), **EQUATION_14)
    question = (fit.estimate[None], fit.scale.damage([40.0]), np.array([[25.0]]))
    assert values(fit)["ea"] / 2 == printed("0.63642")
    assert fit.loglik == printed("34.9653")
    assert fit.failed_by(*question, np.array([260.0])).item() == printed("0.00032")
    assert fit.quantile_life(*question, np.array([0.01])).item() == printed("757")


def test_r_survival_on_pmax(load):
    fit = fitted(load("pmax", "days", "pmax"), **EQUATION_14)
    assert values(fit)["ea"] / 2 == printed("0.4608")
    assert values(fit)["sigma"] == printed("0.2611")
    assert fit.loglik == printed("-24.272")


def test_r_on_adhesive_bond_c_with_humidity(load):
    fit = fitted(load("adhesive_bond_c", "days", "strength_lb"), **EQUATION_14)
    assert values(fit)["ea"] / 2 == printed("0.6653")
    assert values(fit)["coef_rh_pct"] / 2 == printed("0.1575")
    assert fit.loglik == printed("-4.518")
