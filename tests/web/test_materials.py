"""A setting belongs to its material, and a study remembers its own."""

import io
import json
import re

import pandas as pd
import pytest

import addt_core
from tests.visitors import BOND, QUESTION, Visitor, headline, text_of
from tests.web.test_access import data, save_analysis

QUICK = QUESTION | {"bootstrap": "0"}
FRAME = pd.read_csv(io.BytesIO(BOND))
DOUBLED = FRAME.assign(**{"Strength (N)": 2 * FRAME["Strength (N)"]})
SLOWER = FRAME.assign(**{"Time (h)": 3 * FRAME["Time (h)"]})
TWO = pd.concat([FRAME.assign(Material="Epoxy"), SLOWER.assign(Material="Acrylic")])


@pytest.fixture(scope="module")
def owner(shared_server):
    return Visitor(shared_server.url)


def uploaded(who, frame, **options):
    study = who.upload("bond.csv", frame.to_csv(index=False).encode())
    for name, value in options.items():
        data("act", {"do": "answer", "name": name, "value": value}, who, study)
    return study


def ratio(**stated):
    ours, theirs = addt_core.read(FRAME), addt_core.read(DOUBLED)
    asked = {**QUICK, "model": "traditional", "response_scale": None, **stated}
    found = addt_core.compare(ours, against=theirs, **asked).to_dict()["against"]
    return found["ratios"][0]["life"]["estimate"], found["conclusion"]


def test_a_stated_value_is_not_used_for_the_other_material():
    start = addt_core.read(FRAME).observed_start
    value, said = ratio(initial=start)
    assert value == pytest.approx(1)
    assert "The initial value stated for study is not used for the other study" in said
    assert ratio(ea=1.5)[0] > 2
    assert ratio(ea=1.5, against_ea=1.5)[0] == pytest.approx(1)


def test_compare_follows_the_chosen_model_and_outlasts_a_left_over_group(owner):
    asked = QUICK | {"study": uploaded(owner, TWO, group="Epoxy"), "model": "traditional"}
    asked |= {"models": ["spline", "traditional"]}
    said = text_of(owner.finished("compare", asked | {"against_group": "Acrylic"}), "answer")
    assert re.search(r"\(Epoxy\) lasts 0.333 times as long as bond \(Acrylic\), by Trad", said)
    reply = owner.finished("compare", asked | {"against_group": "Silicone"})
    assert "There is no group 'Silicone'" in text_of(reply, "status")
    assert "At 30 °C" in headline(reply)

    asked |= {"against_group": "Acrylic", "control_group": "Acrylic", "control_index": "50"}
    assert "relative index is" in text_of(owner.finished("report", asked), "answer")
    report = owner.post("/_live/report/file", {"settings": asked, "format": "html"}).text
    assert "bond (Epoxy)" in report
    assert "--models spline" in report
    assert "Parametric" not in report
    assert "--against bond.csv --against-group Acrylic --control bond.csv" in report
    assert "Ratio of lives" in report
    brief = {"settings": asked | {"brief": "yes"}, "format": "html"}
    assert "Ratio of lives" not in (report := owner.post("/_live/report/file", brief).text)
    assert "lasts 0.333 times as long" in report


def test_the_controls_boxes_have_their_units_and_its_group_is_named(owner):
    asked = QUICK | {"study": uploaded(owner, TWO, group="Epoxy"), "control_index": "50"}
    reply = owner.finished("thermal-index", asked | {"control_group": "Acrylic"})
    assert "bond (Acrylic) lasts" in text_of(reply, "relative-index")
    box = {"setting": "control_threshold", "part": "number", "index": -1, "form": "percent"}
    assert json.dumps(box) in json.dumps(reply)

    humid = asked | {"control": "example-humid", "control_threshold": "50"}
    reply = owner.finished("thermal-index", humid)
    assert "needs its humidity in service" in text_of(reply, "relative-index")
    assert "Its use humidity" in text_of(reply, "control-material")
    reply = owner.finished("thermal-index", humid | {"control_use": "50"})
    assert "relative index is" in text_of(reply, "relative-index")


def test_a_study_reopens_with_its_question_for_its_owner_and_through_its_link(owner, shared_server):
    study, asked = uploaded(owner, TWO, group="Epoxy"), QUICK | {"use": "35", "ea": "0.7"}
    for settings in (asked | {"against": "example-seal"}, asked | {"quantile": "7"}):
        owner.post("/_live/fit/remember", settings | {"study": study})
    save_analysis(owner, study, "&model=spline&threshold=60%25")
    data("act", {"do": "exclude", "readings": [3], "text": "Void"}, owner, study)
    colleague, link = Visitor(shared_server.url), owner.share(study)
    for who, named in ((owner, study), (colleague, link)):
        assert who.live("fit", {"study": named}).json()["patch"] == asked
    assert "threshold=60%25\\u0026group=Epoxy" in colleague.page(
        "/fit", f"?study={link}"
    ).text.replace("&", "\\u0026")

    before = headline(owner.finished("fit", asked | {"study": study}))
    data("act", {"do": "set", "name": "group", "value": "Acrylic"}, owner, study)
    assert owner.live("fit", {"study": study}).json()["patch"] == QUICK | {"use": "35"}
    pinned = owner.finished("fit", asked | {"study": study, "group": "Epoxy"})
    assert headline(pinned) == before
    assert "--group Epoxy" in json.dumps(pinned)


def test_each_property_keeps_its_own_question_and_the_last_one_reopens(owner):
    study = uploaded(owner, FRAME.assign(**{"Elongation (%)": FRAME["Strength (N)"] ** 2 / 30}))
    asked = {"Strength": QUICK, "Elongation": QUICK | {"threshold": "50%"}}
    for name, settings in asked.items():
        owner.post("/_live/fit/remember", settings | {"study": study, "property": name})

    def opened(**named):
        return owner.live("fit", {"study": study, **named}).json()["patch"]

    assert opened() == asked["Elongation"] | {"property": "Elongation"}
    assert opened(property="Strength") == QUICK | {"property": "Strength"}
