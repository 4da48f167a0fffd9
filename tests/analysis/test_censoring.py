import numpy as np
import pytest

import addt_core
from addt_core.analysis.censoring import CensoredRowsError, obstacle
from addt_core.analysis.proposals import propose_model
from addt_core.data.examples import EXAMPLES
from addt_core.errors import OptionError, UnsuitableModelError
from addt_core.models.registry import MODELS
from tests.studies import changed, oven_test

PLAIN = oven_test()
LATE = (PLAIN.time == 600) & (PLAIN.level == 1)
CENSORED = changed(PLAIN, censor=LATE.astype(int))


def test_the_refusal_names_the_way_to_run_without_the_censored_rows():
    with pytest.raises(CensoredRowsError, match=r"without them \(--censored omit\)"):
        addt_core.fit(CENSORED, "spline")


def test_a_model_that_is_unsuitable_anyway_makes_no_such_offer():
    with pytest.raises(UnsuitableModelError) as refusal:
        addt_core.fit(CENSORED, "mixed")
    assert "--censored" not in str(refusal.value)


def test_omitting_is_fitting_the_other_rows_and_is_labelled():
    fit = addt_core.fit(CENSORED, "spline", censored="omit")
    assert fit.loglik == addt_core.fit(changed(PLAIN, order=~LATE), "spline").loglik
    assert (fit.notices[0].code, fit.notices[0].severity) == ("censored-omitted", "warning")
    assert "without the 5 censored readings" in fit.notices[0].message


def test_exact_is_fitting_the_limits_and_is_labelled():
    fit = addt_core.fit(CENSORED, "parametric", censored="exact")
    assert fit.loglik == pytest.approx(addt_core.fit(PLAIN, "parametric").loglik)
    assert fit.loglik != pytest.approx(addt_core.fit(CENSORED, "parametric").loglik)
    assert fit.notices[0].code == "censored-as-exact"


def test_with_no_censored_rows_the_option_changes_nothing():
    fit = addt_core.fit(PLAIN, "spline", censored="omit")
    assert fit.study is PLAIN
    assert not [notice for notice in fit.notices if "censored" in notice.code]


def test_omitting_nearly_everything_is_refused():
    study = changed(PLAIN, censor=(PLAIN.time > 0).astype(int))
    with pytest.raises(OptionError, match="Only 8 of the 68 readings are not censored"):
        addt_core.fit(study, "spline", censored="omit")


def test_repeated_measures_with_a_censored_row_can_be_fitted_without_it():
    cracks = addt_core.read(EXAMPLES["crack"].path)
    study = changed(cracks, censor=(np.arange(len(cracks)) == 30).astype(int))
    assert propose_model(study).name == "mixed"
    assert obstacle(MODELS["semor"], study) is None
    assert len(addt_core.fit(study, "semor", censored="omit").study) == len(cracks) - 1
