"""What stands beside the headline, and what a comparison says."""

from dataclasses import replace

import numpy as np

import addt_core
from addt_core.data.shown_time import ShownUnit
from addt_core.models.findings import Estimate
from addt_core.present.estimates import time_texts
from addt_core.present.sentences import sides_sentence
from tests.analysis.diagnostics.studies import destructive, repeated
from tests.reports import Page
from tests.studies import study_of

ASKED = {"threshold": "70%", "use": 30, "bootstrap": 0}


def opening(result):
    return repr(result).partition("\n\n")[0]


def test_a_typical_units_life_comes_with_the_share_that_has_failed_by_then():
    options = ASKED | {"path": "first-order"}
    result = addt_core.analyse(repeated(1), "mixed", **options)
    life = result.to_dict()["life"]["mean_path"]["estimate"]
    then = addt_core.analyse(repeated(1), "mixed", at=life, **options).to_dict()["life"]
    (failed,) = then["failed_by"].values()
    assert f"By then {failed['estimate']:.0%} of all units have failed." in opening(result)


def test_a_batch_effect_stands_by_the_headline_only_when_there_is_one():
    study = destructive(1, batch_sd=4)
    result = addt_core.analyse(study, "spline", **ASKED)
    share = result.to_dict()["parameters"]["rho"]["estimate"]
    assert f"Batch effect, share of variance: {share:.0%}" in opening(result)
    assert "Batch effect" not in opening(addt_core.analyse(study, "spline", batch="off", **ASKED))


def test_a_reports_opening_pages_give_the_other_models_fractions_and_verdicts(tmp_path):
    asked = ASKED | {"bootstrap": 80, "at": 9000, "require": "0.1@3000"}
    lines = " ".join(repr(addt_core.compare(destructive(1), **asked)).split())
    addt_core.report(destructive(1), "spline", out=tmp_path / "report.html", **asked)
    first = Page((tmp_path / "report.html").read_bytes()).text.partition("To reproduce this")[0]
    for opening_words in (
        "Failed by 1.03 years (9,000 hours): from",
        "at one-sided 95%: demonstrated by Mono",
    ):
        assert opening_words in first
        assert opening_words in lines


def test_the_range_for_a_choice_names_its_model(published):
    study = addt_core.read(published / "seal_strength.csv")
    asked = ASKED | {"use": 100, "response_scale": "log"}
    said = addt_core.compare(study, "spline", **asked).conclusion
    assert "the initial value (by Monotone spline, typical life from 1.48 to 2.27 years" in said


def test_readings_that_differ_only_in_their_last_digits_are_shown_with_them():
    time = np.repeat([0.0, 100, 200, 300, 400], 4)
    hertz = 10_000_000 - time / 10 + np.tile([-0.3, -0.1, 0.1, 0.3], 5)
    asked = {"path": "linear", "bootstrap": 50}
    said = repr(
        addt_core.analyse(study_of(time, hertz), "parametric", threshold=9999975.5, **asked)
    )
    assert "falls to 9,999,975.5" in said
    assert "10,000,000.00 " in said.partition("Start of the path")[2].splitlines()[0]
    said = repr(
        addt_core.analyse(study_of(time, hertz), "parametric", threshold="99.9997%", **asked)
    )
    assert "is 9,999,970.0" in " ".join(said.split())


def test_a_bound_above_the_start_of_the_mean_lifes_interval_says_why():
    asked = ASKED | {"require": "0.01@100000"}
    answer = addt_core.analyse(destructive(1), "spline", **asked)._answer
    life = replace(answer.life, typical=Estimate(9e4, 3e4, 2e5), quantiles={})
    for bound, explained in ((3.2e4, True), (2.8e4, False)):
        verdict = replace(answer.verdict, life_bound=bound, reasons=())
        said = sides_sentence(replace(answer, life=life, verdict=verdict))
        assert ("leaves 2.5% below it, not 5%" in said) == explained


def test_a_life_longer_than_any_test_can_tell_has_no_digits():
    years, cycles = ShownUnit.of_file("y"), ShownUnit.of_file("cycles")
    vast = "over a billion"
    assert time_texts(Estimate(1e13, 3e3, 4e20), years) == (f"{vast} years", f"3,000 to {vast}")
    assert time_texts(Estimate(1e13, 3e12, 4e13), years) == (f"{vast} years", vast)
    assert cycles.estimated(1.1e13) == "1.10e+13 cycles"
