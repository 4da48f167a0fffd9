import gc
import weakref

import numpy as np
import pytest

import addt_core
from addt_core.analysis.diagnostics import refits
from addt_core.analysis.diagnostics.diagnosis import diagnose
from addt_core.analysis.evidence import Evidence
from addt_core.analysis.pipeline import answer_for, inference_for
from addt_core.analysis.request import Request
from addt_core.analysis.runner import Runner
from tests.analysis.diagnostics.studies import destructive, findings, line, repeated
from tests.studies import changed, oven_test, study_of

ASKED = {"threshold": "70%", "use": 30}
STRAIGHT = {"bend": "off", "oven_error": 0}  # otherwise the estimate follows a wayward oven's bend


def analyse(study, model="spline", **options):
    return addt_core.analyse(study, model, **(ASKED | {"bootstrap": 0} | options))


@pytest.mark.parametrize(
    ("make", "model", "options"),
    [
        (destructive, "spline", {"degree": 2, "knots": 1, "batch": "off"}),
        (destructive, "traditional", {"threshold": "88%"}),
        (repeated, "mixed", {"path": "first-order", "start": "fitted", "serial": "off"}),
        (repeated, "life-test", {"threshold": 80}),
    ],
)
def test_a_bent_line_puts_the_life_without_the_hottest_oven_by_the_headline(make, model, options):
    study = make(1, boost=2.5)
    result = analyse(study, model, **options)
    found, rest = result.to_dict(), changed(study, np.flatnonzero(study.level < 2))
    expected = analyse(rest, model, **options).to_dict()["life"]
    expected = expected.get("median", expected["mean_path"])["estimate"]
    assert found["life"]["without_hottest"]["estimate"] == pytest.approx(expected, rel=0.01)
    assert found["diagnostics"]["arrhenius"]["outcome"] == "flagged"
    assert "not-arrhenius" in [w["code"] for w in found["warnings"] if w["severity"] == "warning"]
    assert "Life without the hottest oven (80 °C): " in repr(result).split("\n\n")[0]


def test_the_verdict_gives_the_activation_energy_on_each_side_of_the_bend():
    verdict = findings(destructive(1, boost=2.5), "spline")["arrhenius"].message
    cool, hot = (float(part.split()[-1]) for part in verdict.split(" eV")[:2])
    assert cool == pytest.approx(0.6, abs=0.06)
    assert hot == pytest.approx(0.6 + np.log(2.5) / 11605 / (1 / 338.15 - 1 / 353.15), abs=0.06)


def test_a_sound_test_has_every_verdict_and_no_second_life():
    found = analyse(destructive(1), bootstrap=100).to_dict()
    assert found["life"]["without_hottest"] is None
    assert len(found["diagnostics"]) == 9
    for check in found["diagnostics"].values():
        assert check["outcome"] == "passed"
        assert ". " not in check["verdict"]


def test_one_spoilt_batch_is_named():
    study = destructive(2, line)
    spoilt = (study.level == 0) & (study.time == 2000)
    study = changed(study, response=study.response - 12 * spoilt)
    found = analyse(study, "parametric", path="linear", batch="off", bootstrap=200).to_dict()
    check = found["diagnostics"]["influence-batches"]
    assert check["outcome"] == "flagged"
    assert "2,000 hours at 50 °C" in check["verdict"]
    clean = analyse(
        changed(study, np.flatnonzero(~spoilt)), "parametric", path="linear", batch="off"
    )
    lives = {row["left_out"]: row["life"] for row in found["tables"]["influence-batches"]}
    assert lives["2,000 hours at 50 °C"] == pytest.approx(
        clean.to_dict()["life"]["mean_path"]["estimate"]
    )


def test_influence_flags_a_wayward_oven_and_seldom_a_sound_one():
    def flags(key, **fault):
        results = [
            analyse(destructive(seed, **fault), bootstrap=80, **STRAIGHT) for seed in range(8)
        ]
        return sum(r.to_dict()["diagnostics"][key]["outcome"] == "flagged" for r in results)

    assert flags("influence-ovens", boost=3) >= 7
    assert flags("influence-ovens", batch_sd=2) <= 1


def leanings(found):
    return [w["code"] for w in found["warnings"] if "leans" in w["code"]]


def test_an_oven_that_lengthens_the_life_is_a_warning_and_good_data_seldom_get_one():
    def count(seeds, **fault):
        results = (
            analyse(destructive(s, batch_sd=2, **fault), bootstrap=80, **STRAIGHT)
            for s in range(seeds)
        )
        return sum(bool(leanings(result.to_dict())) for result in results)

    assert count(6, boost=3) >= 5
    assert count(20) <= 1


def test_the_confidence_level_does_not_decide_what_chance_explains():
    study = destructive(6, batch_sd=4)
    for level in (0.5, 0.95):
        found = analyse(study, bootstrap=200, level=level, **STRAIGHT).to_dict()
        assert "more than chance would" in found["diagnostics"]["influence-ovens"]["verdict"]


def test_a_requirement_that_one_oven_carries_says_so_everywhere(published):
    study = addt_core.read(published / "as-saved" / "AdhesiveBondB.csv")
    asked = {"threshold": 40, "use": 25, "response_scale": "log", "path": "paris", "bootstrap": 200}
    asked |= STRAIGHT
    found = analyse(study, "parametric", require="0.01@260", **asked).to_dict()
    assert found["requirement"]["verdict"] == "demonstrated"
    assert leanings(found) == ["verdict-leans-on-one-oven"]
    check = found["diagnostics"]["influence-ovens"]
    assert check["outcome"] == "flagged"
    rest = changed(study, np.flatnonzero(study.level < 2))
    failed = analyse(rest, "parametric", at=260, **asked).to_dict()["life"]["failed_by"]["260"]
    assert f"an estimated {failed['estimate']:.1%} fail" in check["verdict"]
    compared = addt_core.compare(study, "parametric", require="0.01@260", **asked).to_dict()
    assert compared["requirement"].endswith("That leans on one oven.")
    easy = analyse(study, "parametric", require="0.01@52", **asked).to_dict()
    assert "verdict-leans-on-one-oven" not in leanings(easy)


def test_a_headline_leaves_each_oven_out_once_however_the_question_moves(monkeypatch):
    calls, fit_model = [], refits.fit_model
    monkeypatch.setattr(refits, "fit_model", lambda *a: calls.append(a) or fit_model(*a))
    study, runner = destructive(1), Runner()
    for moved in ({}, {"threshold": "80%"}, {"use": 20, "require": "0.1@5000"}):
        answer_for(
            study, Request.from_keywords("spline", ASKED | {"bootstrap": 40} | moved), runner
        )
        assert len(calls) == 1 + 3


def test_moving_the_threshold_refits_nothing_and_a_headline_with_no_interval_never_does(
    monkeypatch,
):
    calls, fit_model = [], refits.fit_model
    monkeypatch.setattr(refits, "fit_model", lambda *a: calls.append(a) or fit_model(*a))
    study, runner = destructive(1), Runner()
    request = Request.from_keywords("spline", ASKED | {"bootstrap": 0})
    answer_for(study, request, runner)
    assert calls == []
    for threshold in ("70%", "80%"):
        diagnose(inference_for(study, request.but(threshold=threshold), runner))
        assert len(calls) == 1 + 3 + 12


def test_a_model_defined_by_the_threshold_compares_its_ovens_once():
    study, runner = destructive(1), Runner()
    request = Request.from_keywords("traditional", ASKED | {"bootstrap": 0})
    first, second = (inference_for(study, request.but(threshold=t), runner) for t in ("70%", "80%"))
    assert first.fit is not second.fit
    assert first.evidence.ovens() is second.evidence.ovens()


def test_what_is_kept_goes_with_the_fit_and_the_study():
    result = analyse(destructive(1, boost=2.5))
    result.to_dict()
    fit, study = weakref.ref(result.fit), weakref.ref(result.fit.study)
    del result
    gc.collect()
    gc.collect()
    assert fit() is study() is None


def test_a_large_study_has_few_refits_and_says_so():
    found = analyse(oven_test(times=range(100, 2100, 100), each=120)).to_dict()
    assert len(found["tables"]["influence-batches"]) == 1 + 2
    assert found["diagnostics"]["qq"]["outcome"] == "passed"


def test_two_temperatures_cannot_show_a_bend_but_can_test_an_assumed_energy():
    study = oven_test(ovens=(65, 80), times=(100, 300, 600, 1200, 2000))
    assert findings(study, "spline")["arrhenius"].outcome == "untested"
    assert findings(study, "spline", ea=0.8)["arrhenius"].outcome == "passed"
    assert findings(study, "spline", ea=0.4)["arrhenius"].outcome == "flagged"


def test_one_temperature_has_no_checks_of_ovens():
    found = analyse(oven_test(ovens=(80,)), use=None).to_dict()["diagnostics"]
    assert not {"arrhenius", "hottest-shape", "influence-ovens"} & set(found)
    assert found["qq"]["outcome"] == "passed"


def test_with_no_replicates_lack_of_fit_is_not_tested():
    found = findings(oven_test(each=1, baseline=1, times=range(200, 2200, 300)), "spline")
    assert "no replicates" in found["lack-of-fit"].message
    assert found["arrhenius"].p_value is not None


def test_one_unit_an_oven_is_not_taken_for_many_replicates():
    study = repeated(1, each=3)
    study = changed(study, np.flatnonzero((study.level > 0) | (study.unit == 0)))
    assert "only one unit" in findings(study, "mixed", path="linear")["arrhenius"].message


def test_post_cure_is_named_as_an_early_rise():
    time = np.repeat([0, 100, 300, 600, 1000], 6)
    strength = np.repeat([100, 108, 104, 80, 45], 6) + np.random.default_rng(1).normal(0, 2, 30)
    found = analyse(study_of(time, strength), use=None, batch="off").to_dict()["diagnostics"]
    assert found["lack-of-fit"]["outcome"] == "flagged"
    assert "early rise" in found["lack-of-fit"]["verdict"]


@pytest.mark.parametrize("model", ["spline", "parametric", "traditional"])
def test_awkward_data_give_verdicts_and_charts_without_a_fault(model):
    usual = destructive(3)
    for study in (
        changed(usual, response=np.where(usual.level == 0, 100.0, usual.response)),
        changed(usual, np.flatnonzero(usual.time > 0)),
        oven_test(sigma=1e-3 if model == "parametric" else 0),  # which refuses an exact fit
        oven_test(times=(400, 2000), each=2, baseline=2),
        oven_test(ea=-0.3),
    ):
        result = analyse(study, model, threshold=75)
        for key in ("residuals", "residuals-time", "residuals-stress"):
            assert result.figure(key).data
        assert all(check["verdict"] for check in result.to_dict()["diagnostics"].values())


def test_censored_readings_do_not_bend_the_line():
    outcomes = []
    for seed in range(12):
        study = destructive(seed)
        capped = study.response > 93
        study = changed(study, response=np.minimum(study.response, 93), censor=capped.astype(int))
        fit = addt_core.fit(study, "parametric", path="first-order", batch="off")
        outcomes.append(Evidence(fit).ovens().line.p_value < 0.05)
    assert sum(outcomes) <= 2


def test_the_units_of_the_file_change_no_verdict():
    study = destructive(4, boost=1.3)
    scaled = changed(study, response=study.response * 1e6, time=study.time * 3600)
    first, second = (findings(each, "spline") for each in (study, scaled))
    for key, finding in first.items():
        assert second[key].outcome == finding.outcome
        assert second[key].p_value == pytest.approx(finding.p_value, abs=0.003)
