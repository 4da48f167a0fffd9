"""One unit of time in all that is said and drawn, and digits that never mislead."""

import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import addt_core
from addt_core.analysis.charts.exhibits import answer_exhibits
from addt_core.analysis.question import Requirement
from addt_core.analysis.verdict import Verdict
from addt_core.checks import Notice
from addt_core.data.examples import EXAMPLES
from addt_core.data.shown_time import ShownUnit
from addt_core.errors import OptionError
from addt_core.models.exhibits import Line, Points, Rule
from addt_core.models.findings import Estimate
from addt_core.present.estimates import bound_text, estimate_texts

YEARS = ShownUnit("h", "y")
ASKED = {"response_scale": "log", "threshold": "70%", "use": 30, "require": "0.2@14025.6"}
ASKED |= {"path": "linear", "time_scale": "sqrt", "bootstrap": 60, "bend": "off", "oven_error": 0}


def number(text):
    return float(text.split()[0].rstrip("%").replace(",", ""))


def example(key):
    return addt_core.read(EXAMPLES[key].path, **EXAMPLES[key].reading)


@pytest.fixture(scope="module")
def bond():
    return addt_core.analyse(example("bond"), "parametric", **ASKED)


@pytest.mark.parametrize(
    ("value", "texts"),
    [
        (Estimate(56.6, 12.1, 492), ("57", "12 to 490")),
        (Estimate(9.52, 8.91, 10.23), ("9.5", "8.9 to 10.2")),
        (Estimate(1002.51, 1002.32, 1002.73), ("1,002.51", "1,002.32 to 1,002.73")),
        (Estimate(5.34, 2.61, None, "beyond-data"), ("5.3", "2.6 to beyond the data")),
        (Estimate(299.373, status="not-computed"), ("299", "")),
    ],
)
def test_digits_follow_the_interval(value, texts):
    assert estimate_texts(value) == texts


def test_times_as_they_are_written():
    assert YEARS.given(14025.6) == "1.6 years"
    assert YEARS.given(5000) == "0.57 years (5,000 hours)"
    assert ShownUnit.named("h", "y").given(5000) == "0.57 years"
    assert ShownUnit.of_file("h").stated(1) == "1 hour"
    assert ShownUnit.of_file("d").stated(299.3729167) == "299 days"
    assert ShownUnit.named("megacycles", "cycles").estimated(0.12) == "120,000 cycles"


def test_a_notice_is_restated_only_where_it_quotes_a_time():
    times = ShownUnit.of_file("h").quoted([48])
    notice = Notice("lack-of-fit", "After 48 hours, not 1,048 hours.", times=times)
    days = ShownUnit.named("h", "d").restated(YEARS.restated(notice))
    assert days.message == "After 2 days, not 1,048 hours."


@given(st.floats(1e-3, 1e3), st.floats(1e-7, 0.2), st.sampled_from([-1, 1]))
def test_rounding_leaves_a_bound_on_its_own_side_of_the_requirement(years, gap, side):
    required, bound = years * 8766, years * 8766 * (1 + side * gap)
    said = number(YEARS.at_least(bound, required))
    assert np.sign(said - years) == side
    assert np.sign(said - number(YEARS.stated(required))) == side or side > 0 or gap < 0.01
    lower = estimate_texts(Estimate(3 * years, bound / 8766, 9 * years), limit=years)[1]
    assert np.sign(number(lower) - years) == side
    verdict = Verdict(Requirement(0.01, required), bound=0.01 * (1 + side * gap))
    assert np.sign(number(bound_text(verdict)) - 1) == side


def test_the_answer_and_its_charts_share_the_unit_that_was_chosen(bond):
    assert "failed by 1.6 years" in str(bond)
    assert not re.search(r"(?<![\d,(])[\d,]+ hours", str(bond))
    assert bond.figure("paths").layout.xaxis.title.text == "Time (years)"
    assert bond.figure("life-stress").layout.yaxis.title.text == "Life (years)"
    assert bond.to_frame("acceleration").attrs["headings"]["life"] == "Life (h)"


def test_a_unit_that_is_asked_for_changes_words_and_plots_but_no_number_in_the_json(bond):
    days = addt_core.analyse(example("bond"), "parametric", show_in="days", **ASKED)
    assert not re.search("hours|years", str(days))
    assert "failed by 584.4 days" in str(days)
    ours, theirs = days.to_dict(), bond.to_dict()
    assert ours["life"]["mean_path"] == theirs["life"]["mean_path"]
    assert (ours["requirement"], ours["tables"]) == (theirs["requirement"], theirs["tables"])
    assert days.to_frame("acceleration")["life"].tolist() == pytest.approx(
        (bond.to_frame("acceleration")["life"] / 24).tolist()
    )
    for key, exhibit in answer_exhibits(days._answer).items():
        if made := exhibit.make(days._answer.inference):
            titles = (
                made.columns.values() if exhibit.kind == "table" else (made.x.title, made.y.title)
            )
            assert not any("(h)" in title for title in titles), key


def test_the_picture_has_the_headlines_life_and_the_verdicts_bound(bond):
    found = bond.to_dict()
    life, bound = found["life"]["mean_path"], found["requirement"]["life_bound"]
    layers = answer_exhibits(bond._answer)["use-path"].make(bond._answer.inference).layers
    (bar,) = (each for each in layers if isinstance(each, Line) and each.style == "bar")
    marks = {e.tone: e for e in layers if isinstance(e, Points) and e.symbol == "mark"}
    assert 8766 * bar.x == pytest.approx([life["lower"], life["upper"]])
    assert 8766 * marks["use"].x == pytest.approx([life["estimate"]])
    assert 8766 * marks["verdict"].x == pytest.approx([bound])
    assert f"20% life is {marks['verdict'].label.partition('at least ')[2]}," in str(bond)
    rules = {each.label: each.value for each in layers if isinstance(each, Rule)}
    assert rules["Required 1.6 years"] == pytest.approx(1.6)
    (path,) = (e for e in layers if isinstance(e, Line) and (e.tone, e.style) == ("use", "solid"))
    there = np.interp(np.log(marks["use"].x), np.log(path.x), path.y)
    assert there == pytest.approx(found["question"]["threshold"], rel=0.005)


def test_a_contradiction_gives_the_bound_that_decides_it():
    result = addt_core.analyse(example("bond"), "parametric", **ASKED | {"require": "0.2@876600"})
    said = re.search(
        r"contradicted\. Even .* upper bound on the 20% life is only (.*)\.", str(result)
    )
    assert result.to_dict()["requirement"]["life_bound"] / 8766 < number(said[1]) < 100
    assert f"20% life: at most {said[1]}" in [
        trace.name for trace in result.figure("use-path").data
    ]


def test_properties_share_the_limiting_ones_unit():
    limits = {"Strength": "50%", "Elongation": "90%"}
    asked = {"threshold": limits, "use": 60, "lots": "pooled", "bootstrap": 0, "path": "linear"}
    result = addt_core.analyse(example("gasket"), "parametric", **asked)
    found = result.to_dict()["properties"]
    lives = sorted(each["life"]["mean_path"]["estimate"] for each in found.values())
    assert lives[0] < 8766 < lives[1]
    assert all(" hours" in each["headline"] for each in found.values())


@pytest.mark.parametrize(
    ("key", "unit", "said"), [("tablets", "y", "years"), ("lumen", "d", "days")]
)
def test_a_standard_keeps_its_own_unit_unless_another_is_asked(key, unit, said):
    asked = {**EXAMPLES[key].settings, "bootstrap": 0}
    fit = addt_core.analyse(example(key), **asked, show_in=unit)
    assert said in fit._answer.procedure.headline
    assert fit.figure().layout.xaxis.title.text == f"Time ({said})"


@pytest.mark.parametrize(
    ("file_unit", "unit", "message"),
    [("megacycles", "y", "Choose cycles, kilocycles or megacycles"), (None, "h", "--time-unit")],
)
def test_a_unit_that_the_times_cannot_be_put_in_is_refused(file_unit, unit, message):
    with pytest.raises(OptionError, match=message):
        ShownUnit.named(file_unit, unit)
