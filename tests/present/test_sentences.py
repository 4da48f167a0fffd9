"""What stands beside the headline, and what a comparison says."""

import addt_core
from tests.analysis.diagnostics.studies import destructive, repeated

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


def test_the_range_for_a_choice_names_its_model(published):
    study = addt_core.read(published / "seal_strength.csv")
    asked = ASKED | {"use": 100, "response_scale": "log"}
    said = addt_core.compare(study, "spline", **asked).conclusion
    assert "the initial value (by Monotone spline, typical life from 1.48 to 2.27 years" in said
