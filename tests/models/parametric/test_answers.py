"""What reaches the reader through `analyse`."""

import numpy as np
import pytest

import addt_core
from addt_core.analysis.inference import infer
from addt_core.analysis.question import question_from
from tests.models.parametric.studies import factor, layout, simulated, study_of


def answer(study, **options):
    asked = {"threshold": 70, "use": 40, "bootstrap": 0, **options}
    result = addt_core.analyse(study, "parametric", **asked).to_dict()
    return result, {warning["code"]: warning["message"] for warning in result["warnings"]}


def test_a_plateau_that_is_not_identified_has_no_life_and_no_intervals():
    result, said = answer(simulated(lambda age: 100 - age / 40), path="first-order", bootstrap=100)
    assert "plateau-not-identified" in said
    assert result["life"]["mean_path"]["estimate"] is None
    assert result["parameters"]["asymptote"]["upper"] is None


def test_paths_that_fit_alike_but_extrapolate_apart_are_named():
    study = simulated(lambda age: 40 + 60 * np.exp(-age / 2000), noise=1.5)
    assert "paths-disagree" not in answer(study, threshold=80)[1]
    assert "no failure ever" in answer(study, threshold=25)[1]["paths-disagree"]


@pytest.mark.parametrize("seed", range(5))
def test_noise_alone_gives_no_life(seed):
    fit = addt_core.fit(simulated(lambda age: 100 + 0 * age, seed=seed), "parametric")
    assert any(notice.severity == "withhold" for notice in fit.notices)


def test_hotter_ovens_that_age_more_slowly_give_no_life():
    time, oven = layout()
    noise = np.random.default_rng(1).normal(size=len(time))
    result, said = answer(study_of(time, oven, 100 - time * factor(oven, -0.3) / 100 + noise))
    assert "not-accelerated" in said
    assert result["life"]["mean_path"]["estimate"] is None


def test_post_cure_gives_a_monotone_path_and_names_the_early_rise():
    time, oven = layout(ovens=(90,), times=(0, 100, 200, 400, 800))
    response = np.repeat([100, 108, 104, 80, 45], 5) + np.tile([-2, -1, 0, 1, 2], 5)
    study = study_of(time, oven, response)
    assert "early-rise" in answer(study, use=90)[1]
    assert (np.diff(addt_core.fit(study, "parametric").residuals()[0]) >= 0).all()


def test_the_table_of_paths_accounts_for_every_one():
    fit = addt_core.fit(simulated(lambda age: 100 - age / 40, ovens=(90,)), "parametric")
    (exhibit,) = fit.exhibits()
    table = exhibit.make(infer(fit, None, question_from({"threshold": 70, "use": 90})))
    rows = {row[0]: dict(zip(table.columns, row, strict=True)) for row in table.rows}
    assert len(rows) == 8
    assert table.rows[0][-1] == "Chosen"
    assert rows["Linear"]["life"] == pytest.approx(1200, rel=0.02)
    assert "plateau is not identified" in rows["First-order reaction"]["outcome"]
    assert "one stress, at several levels" in rows["Two parallel reactions"]["outcome"]
