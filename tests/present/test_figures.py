import numpy as np
import plotly.graph_objects as go
import pytest

import addt_core
from addt_core.analysis.charts.paths import readings_chart
from addt_core.analysis.leaving_out import WITHOUT_OVEN, narrowed
from addt_core.data.examples import EXAMPLES
from addt_core.data.numerals import figure, percent
from addt_core.data.shown_time import duration
from addt_core.models.exhibits import Axis, Band, Chart, Line, Points, Rule, Zone
from addt_core.present.axes import band_opacity, band_outlines, ruler_for
from addt_core.present.figures import plotly_figure
from addt_core.present.labels import ALONG, label_places
from addt_core.present.palette import style_of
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
    layers = [Zone("y", 7, np.inf, "Longer than"), *(Rule("x", at, "") for at in rules)]
    chart = Chart(Axis("x", limits=(0, 10)), Axis("y", limits=(0, 10)), layers)
    assert plotly_figure(chart)["layout"]["shapes"][0]["label"]["textposition"] == f"bottom {side}"


def unit_square(*layers):
    return Chart(Axis("x", limits=(0, 1)), Axis("y", limits=(0, 1)), layers)


@pytest.mark.parametrize("gap", [(0.0, 0.3), (0.35, 0.7), (0.7, 1.0), None])
def test_a_rules_label_finds_the_gap_in_the_data_or_stands_apart(gap):
    x, y = (each.ravel() for each in np.mgrid[0:1:80j, 0.3:0.7:30j])
    kept = (x < gap[0]) | (x > gap[1]) if gap else x >= 0
    rule = Rule("y", 0.5, "Threshold")
    chart = unit_square(Points(x[kept], y[kept], "accent"), rule)
    place = label_places(chart, ruler_for(chart, "x"), ruler_for(chart, "y"), (0.02, 0.06))[rule]
    left = place.at - ALONG[place.side] * 0.18
    if gap:
        assert place.apart is None
        assert gap[0] <= left <= gap[1] - 0.18
    else:
        assert place.apart > 0.7 or place.apart + 0.06 < 0.3


def test_the_labels_of_two_close_upright_rules_do_not_meet():
    rules = Rule("x", 0.5, "Required 10 years"), Rule("x", 0.52, "Life 11 years (8 to 15)")
    chart = unit_square(*rules)
    places = label_places(chart, ruler_for(chart, "x"), ruler_for(chart, "y"), (0.015, 0.06))
    assert [(places[rule].side, places[rule].row) for rule in rules] == [("right", 0), ("left", 0)]


def test_shading_fades_as_it_covers_more():
    def opacity(height):
        chart = unit_square(Band(np.array([0.0, 1]), np.zeros(2), np.full(2, height), "accent"))
        return band_opacity(chart, ruler_for(chart, "x"), ruler_for(chart, "y"))

    assert opacity(0.05) == opacity(0.15) > 3 * opacity(0.9)
    wide = plotly_figure(unit_square(Zone("x", 0.1, np.inf, "Longer")))["layout"]["shapes"]
    assert [shape.get("fillcolor", "edge") for shape in wide] == ["rgba(128,136,148,0.0)", "edge"]


def test_crossed_stresses_get_an_entry_for_each_value_not_each_condition():
    study = addt_core.read(EXAMPLES["humid"].path)
    drawn = plotly_figure(readings_chart(study), study)["data"]
    named = [trace["name"] for trace in drawn if trace["showlegend"]]
    assert named == ["Unaged", "50 °C", "60 °C", "70 °C", "20% humidity", "80% humidity"]
    looks = {(t["marker"]["color"], t["marker"]["symbol"]) for t in drawn if t["x"] != [None]}
    assert len(looks) == len(study.conditions) + 1


@pytest.mark.parametrize(("example", "oven"), [("bond", "50"), ("bond", "60"), ("humid", "50")])
def test_the_other_ovens_keep_their_looks_when_one_is_left_out(example, oven):
    def looks(study):
        return {style_of(level, study) for level in range(len(study.conditions))}

    whole = addt_core.read(EXAMPLES[example].path)
    assert looks(narrowed(whole, WITHOUT_OVEN.parse(oven), None)) < looks(whole)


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
