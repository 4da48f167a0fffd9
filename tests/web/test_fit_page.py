"""The Fit page's steps, findings, remedies and pin, as its live route gives them."""

import json
from urllib.parse import urlencode

import pytest

from addt_core.checks import CHECKS
from addt_core.web.remedies import REMEDIES
from tests.visitors import QUESTION, Visitor, headline, library_headline, text_of

BOND = QUESTION | {"study": "example-bond", "bootstrap": "0"}


@pytest.fixture(scope="module")
def fit(shared_server):
    visitor = Visitor(shared_server.url)
    return lambda settings: visitor.finished("fit", settings)


def properties_of(reply, element):
    return {k: v for name, props in reply["updates"] if name == element for k, v in props.items()}


def pressed(reply, label, settings):
    """The settings once the button with this label has been pressed."""

    def buttons(node):
        if isinstance(node, dict):
            if node.get("children") == label and "data-patch" in node:
                yield json.loads(node["data-patch"])
            node = list(node.values())
        for child in node if isinstance(node, list) else ():
            yield from buttons(child)

    return {k: v for k, v in (settings | next(buttons(reply["updates"]))).items() if v}


def tabs(reply):
    named = (name for name, _ in reply["updates"] if str(name).startswith("tab-"))
    return [name[4:] for name in named if not properties_of(reply, name)["hidden"]]


def figure(reply, card):
    return properties_of(reply, f"exhibit-{card}-plot").get("figure")


def test_only_the_steps_that_apply_are_offered_and_only_the_shown_one_is_drawn(fit):
    reply = fit(BOND | {"step": "extrapolation"})
    assert tabs(reply) == ["data", "fit", "extrapolation", "quantiles", "comparison", "verdict"]
    assert figure(reply, "life-stress")
    assert not figure(reply, "paths")
    tablets = {"study": "example-tablets", "model": "q1e", "threshold": "95", "step": "quantiles"}
    reply = fit(tablets)
    assert tabs(reply) == ["data", "fit"]
    assert figure(reply, "paths")
    reply = fit(BOND | {"threshold": "120%"})
    assert tabs(reply) == ["data"]
    assert figure(reply, "readings")


@pytest.mark.parametrize("change", [{"bend": "off"}, {"oven_error": "3"}])
def test_the_fitted_paths_bands_are_sent_again_when_they_change(shared_server, fit, change):
    asked = BOND | {"step": "fit", "bootstrap": "100", "interval": "calibrated"}
    before, after = fit(asked), fit(asked | change)
    assert figure(before, "paths") != figure(after, "paths")
    visitor, have = Visitor(shared_server.url), before["signatures"]
    changed = visitor.live("fit", asked | change, have=have).json()
    assert figure(changed, "paths") == figure(after, "paths")
    slid = visitor.live("fit", asked | {"threshold": "69%"}, have=have).json()
    assert list(properties_of(slid, "exhibit-paths-plot")) == ["shapes"]


def test_the_thermal_index_waits_to_be_asked_for_unless_it_is_the_methods_purpose(fit):
    assert "Thermal index" not in text_of(fit(BOND), "findings")
    assert "Thermal index, 20,000 h" in text_of(fit(BOND | {"index_hours": "20000"}), "findings")
    assert "Thermal index" in text_of(fit(BOND | {"model": "traditional"}), "findings")


def test_a_pinned_answer_stays_in_words_and_on_the_chart_and_can_be_gone_back_to(fit):
    pinned = pressed(fit(BOND), "Pin this answer", BOND)
    changed = pinned | {"use": "40", "without_oven": "70", "step": "verdict"}
    reply = fit(changed)
    assert headline(reply) == library_headline(BOND | {"use": "40", "without_oven": "70"})
    assert "At 30 °C the mean strength falls to 70%" in text_of(reply, "findings")
    assert "use condition 30 → 40; leave out the oven at 70" in text_of(reply, "findings")
    assert "Pinned" in [trace["name"] for trace in figure(reply, "use-path")["data"]]
    assert pressed(reply, "Go back to it", changed) == pinned | {"step": "verdict"}
    assert "pinned" not in pressed(reply, "Unpin", changed)


def test_the_comparison_has_this_analysis_the_pinned_one_and_the_other_models(fit):
    pinned = urlencode(QUESTION | {"use": "40", "bootstrap": "0"})
    reply = fit(BOND | {"step": "comparison", "pinned": pinned})
    assert figure(reply, "models")["layout"]["yaxis"]["ticktext"][::-1] == [
        "This analysis: Monotone spline",
        "Pinned: Monotone spline",
        "Parametric path",
        "Traditional two-step",
    ]


@pytest.mark.parametrize("pinned", ["nonsense", "model=spline&use=warm", "model=spline&group=X"])
def test_a_pin_that_has_no_answer_says_so_and_leaves_the_answer_alone(fit, pinned):
    reply = fit(BOND | {"pinned": pinned})
    assert headline(reply) == library_headline(BOND)
    assert "There is no answer for what was pinned" in text_of(reply, "findings")


@pytest.mark.parametrize(
    ("fault", "warning", "button"),
    [
        ({"without_oven": "70", "until": "2016"}, "Left out of this analysis", "Put them back"),
        ({"response_scale": "linear"}, "fits clearly better", "Use the square-root scale"),
        ({"bootstrap": "5"}, "too few replicates", "Use 1,000 replicates"),
    ],
)
def test_a_warnings_button_removes_its_cause(fit, fault, warning, button):
    reply = fit(BOND | fault)
    assert warning in text_of(reply, "findings")
    mended = {"bootstrap": "0"} | pressed(reply, button, BOND | fault)
    assert warning not in text_of(fit(mended), "findings")


def test_every_remedy_is_for_a_warning_that_exists():
    doubts = {code for code, check in CHECKS.items() if check.severities != ("note",)}
    assert {code for _, codes in REMEDIES for code in codes.split()} - doubts == set()


@pytest.mark.parametrize(
    ("rows", "asked"),
    [
        (b"Duration (h),Temperature (C)\n700,25\n80,45\n", False),
        (b"90%@25; 10%@45", False),
        (b"Elapsed (h),Temperature (C)\n0,25\n8,45\n16,30\n", True),
    ],
)
def test_what_a_row_holds_is_asked_only_of_a_loggers_record(shared_server, rows, asked):
    visitor = Visitor(shared_server.url)
    stored = visitor.send("/_profiles/add", rows, name="van.csv", study=visitor.upload()).json()
    reply = visitor.finished("fit", BOND | stored["patch"])
    assert headline(reply).startswith("Under the profile “van”")
    assert ("A row holds" in text_of(reply, "question")) == asked
