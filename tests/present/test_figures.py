import numpy as np
import plotly.graph_objects as go
import pytest

from addt_core.data.numerals import figure, percent
from addt_core.data.shown_time import duration
from addt_core.models.exhibits import Axis, Band, Chart, Line, Points, Rule, Zone
from addt_core.present.axes import band_outlines, ruler_for
from addt_core.present.figures import plotly_figure
from addt_core.present.thinning import thinned


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (figure(46_349), "46,300"),
        (figure(0.0099996), "0.0100"),
        (figure(-5.3), "-5.30"),
        (figure(1.2e12), "1.20e+12"),
        (percent(0.99996), "99.996%"),
        (duration(46_349, "h"), "5.29 years"),
        (duration(46_349, None), "46,300 time units"),
    ],
)
def test_numbers_have_three_significant_digits(text, expected):
    assert text == expected


def test_a_band_is_open_where_a_bound_is_infinite_and_absent_where_it_is_nan():
    x = np.arange(6.0)
    band = Band(x, x + 1, np.array([2, 3, 4, np.inf, np.inf, np.nan]), "use")
    chart = Chart(Axis("x"), Axis("y", "log"), [band, Line(x, x + 1.5, "use")])
    rulers = ruler_for(chart, "x"), ruler_for(chart, "y")
    closed, opened = band_outlines(band, *rulers)
    assert (set(closed[0]), closed[2]) == ({0, 1, 2}, False)
    assert (set(opened[0]), opened[2]) == ({2, 3, 4}, True)
    assert opened[1].max() > rulers[1].high


@pytest.mark.parametrize(("rules", "side"), [([], "left"), ([1], "center"), ([1, 5], "right")])
def test_no_rule_strikes_through_a_zones_label(rules, side):
    layers = [Zone("y", 5, np.inf, "Longer"), *(Rule("x", at, "") for at in rules)]
    chart = Chart(Axis("x", limits=(0, 10)), Axis("y", limits=(0, 10)), layers)
    assert plotly_figure(chart)["layout"]["shapes"][0]["label"]["textposition"] == f"top {side}"


def test_labels_stay_text():
    label = "<b>$a$</b>"
    layers = [Points(np.ones(1), np.ones(1), "accent", label, text=[label]), Rule("y", 1, label)]
    drawn = go.Figure(plotly_figure(Chart(Axis(label), Axis(label), layers))).to_json()
    assert "b>" not in drawn.replace("\\u003e", ">")
    assert "$" not in drawn


def test_a_large_chart_is_thinned_keeps_its_extremes_and_says_so():
    y = np.random.default_rng(0).normal(size=100_000)
    chart = thinned(Chart(Axis("x"), Axis("y"), [Points(np.arange(len(y)), y, "accent")]))
    (points,) = chart.layers
    assert len(points.x) < 3100
    assert (points.y.min(), points.y.max()) == (y.min(), y.max())
    assert "all are analysed" in chart.caption
