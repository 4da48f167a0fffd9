"""Leaving an oven or the later read-outs out gives what a file without those rows gives."""

from importlib.resources import files

import pandas as pd
import pytest

import addt_core
from addt_core.analysis.request import Request
from addt_core.errors import OptionError

EXAMPLES = files("addt_core.data.examples")
BOND = {"response_scale": "log", "threshold": "70%", "use": 30, "bootstrap": 0}


def example(name, **options):
    return addt_core.read(str(EXAMPLES / name), **options)


def without_rows(name, study, rows, **options):
    """The file read again with these of the study's rows deleted."""
    frame = pd.read_csv(str(EXAMPLES / name), comment="#")
    heat, time = (frame[each.column] for each in (study.stresses[0], study.time_quantity))
    return addt_core.read(frame[~rows(heat, time)], **options)


def left_out(document):
    return [w["message"] for w in document["warnings"] if w["code"] == "left-out"]


def test_the_answer_is_that_of_a_file_without_the_rows_and_says_so():
    study = example("bond-simulated.csv")
    hottest, until = study.conditions[-1, 0], sorted(set(study.time))[-2]
    cut = without_rows(
        "bond-simulated.csv", study, lambda heat, t: ((heat == hottest) & (t > 0)) | (t > until)
    )
    asked = BOND | {"bootstrap": 50}
    ours = addt_core.analyse(study, "spline", without_oven=hottest, until=until, **asked).to_dict()
    theirs = addt_core.analyse(cut, "spline", **asked).to_dict()
    assert ours["life"] == theirs["life"]
    rows = len(study) - len(cut)
    assert ours["data"]["left_out"] == {"ovens": [[hottest]], "until": until, "rows": rows}
    (said,) = left_out(ours)
    assert f"the oven at {hottest:g} °C, and the read-outs after" in said
    assert f"{rows} of {len(study)} readings" in said
    assert study.left_out is None
    assert len(addt_core.fit(study, "spline", without_oven=hottest, until=until).study) == len(cut)


def test_a_time_after_the_test_leaves_nothing_out():
    found = addt_core.analyse(example("bond-simulated.csv"), "spline", until=1e9, **BOND).to_dict()
    assert not left_out(found)
    assert "left_out" not in found["data"]


def test_one_number_is_every_condition_at_that_temperature():
    study = example("humid-simulated.csv")
    first = study.conditions[0]
    one = addt_core.fit(study, "parametric", without_oven="/".join(map(str, first))).study
    assert one.conditions.tolist() == study.conditions[1:].tolist()
    every = addt_core.fit(study, "parametric", without_oven=first[0]).study
    assert every.conditions.tolist() == [c for c in study.conditions.tolist() if c[0] != first[0]]


def test_lots_and_properties_each_do_without_the_oven():
    study = example("gasket-simulated.csv", group="all")
    oven, limits = study.conditions[-1, 0], dict.fromkeys(study.properties[:2], "70%")
    found = addt_core.analyse(
        study, "spline", threshold=limits, use=60, lots="worst", without_oven=oven, bootstrap=0
    ).to_dict()
    for own in found["properties"].values():
        assert not own["lots"]["pooled"]
        assert oven not in own["data"]["stresses"][0]["levels"]
        assert len(left_out(own)) == 1


def test_every_model_of_a_comparison_does_without_it():
    study = example("bond-simulated.csv")
    oven = study.conditions[-1, 0]
    found = addt_core.compare(study, ["spline", "parametric"], without_oven=oven, **BOND)
    assert found.to_dict()["data"]["left_out"]["ovens"] == [[oven]]
    assert str(found).count("Left out of this analysis") == 1


def test_a_step_test_can_be_cut_short_but_has_no_oven():
    study = example("steps-simulated.addt")
    until = sorted(set(study.time))[-2]
    model = "parametric" if study.kind == "destructive" else "mixed"
    assert addt_core.fit(study, model, until=until).study.time.max() == until
    with pytest.raises(OptionError, match=r"no oven to leave out.*stress changed"):
        addt_core.fit(study, model, without_oven=study.tested[0, 0])


@pytest.mark.parametrize(
    ("asked", "message"),
    [
        ({"without_oven": 55}, r"no oven at 55 .* temperature \(°C\): \d+, \d+.* or \d+\."),
        ({"without_oven": "50/3"}, "no oven at 50/3"),
        ({"without_oven": "hot"}, r"\(--without-oven\) cannot be 'hot'"),
        ({"until": 0.001}, "too little is left"),
        ({"until": -1}, r"\(--until\) cannot be"),
    ],
)
def test_what_cannot_be_left_out_is_refused(asked, message):
    with pytest.raises(OptionError, match=message):
        addt_core.analyse(example("bond-simulated.csv"), "spline", **asked, **BOND)


def test_it_lives_in_the_url_and_belongs_to_one_material():
    request = Request.from_keywords("spline", {"without_oven": [70, "50"], "until": 900})
    assert request.url()["without_oven"] == ["50", "70"]
    assert Request.from_url(request.url()) == request
    assert not any(request.for_another_material("against").leaving_out)
