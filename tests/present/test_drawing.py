"""Charts as images, and as the numbers behind them."""

import csv
import io
from concurrent.futures import ThreadPoolExecutor
from xml.etree import ElementTree

import matplotlib
import numpy as np
import pytest

from addt_core.models.exhibits import Axis, Band, Chart, Line, Points, Rule, Series, Zone
from addt_core.present.axes import Ruler, all_ticks, ruler_for
from addt_core.present.drawing import image_of
from addt_core.present.plots import Plot, csv_of, numbers_of
from tests.reports import AWKWARD
from tests.studies import oven_test

X = np.array([1.0, 2.0, 3.0])


def words_in(svg):
    return [text.text for text in ElementTree.fromstring(svg).iterfind(".//{*}text")]


def csv_rows(plot):
    return list(csv.reader(io.StringIO(csv_of(numbers_of(plot)).decode("utf-8-sig"))))


def test_an_image_names_its_axes_levels_rules_and_zones():
    layers = [
        Band(X, X - 1, X + 1, 0),
        Points(X, X, 0),
        Line(X, X, "use"),
        Rule("y", 2.0, "Threshold"),
        Zone("x", 2.0, np.inf, "Beyond"),
    ]
    plot = Plot(Chart(Axis("Time (h)"), Axis("Force (N)"), layers), oven_test(), "30 °C")
    wanted = {"Time (h)", "Force (N)", "50 °C", "Use, 30 °C", "Threshold", "Beyond"}
    assert wanted <= set(words_in(image_of(plot, "svg")))
    assert image_of(plot, "png").startswith(b"\x89PNG")


def test_a_point_is_drawn_where_its_ticks_are():
    chart = Chart(Axis("x", "log", (1, 1000)), Axis("y"), [Points(np.array([100.0]), X[:1], 0)])
    svg = ElementTree.fromstring(image_of(Plot(chart), "svg"))
    tick = next(text for text in svg.iterfind(".//{*}text") if text.text == "100")
    assert float(svg.find(".//{*}use").get("x")) == pytest.approx(float(tick.get("x")), abs=0.01)


def test_a_users_words_stay_as_typed_whatever_their_matplotlibrc_says():
    layers = [Line(X, X, "accent", "_hidden $a$"), Rule("x", 2.0, "<b>\x00")]
    with matplotlib.rc_context({"text.usetex": True}):
        drawn = words_in(image_of(Plot(Chart(Axis(AWKWARD), Axis("$a$"), layers)), "svg"))
        assert matplotlib.rcParams["text.usetex"]
    assert {AWKWARD, "$a$", "_hidden $a$", "<b>\ufffd"} <= set(drawn)


def test_threads_draw_the_same_image():
    plot = Plot(Chart(Axis("x"), Axis("y", "log"), [Line(X, X**9, "accent", "Line")]))
    with ThreadPoolExecutor(3) as threads:
        assert len(set(threads.map(lambda _: image_of(plot, "svg"), range(6)))) == 1


@pytest.mark.parametrize(
    ("scale", "low", "high", "labels"),
    [
        ("linear", -0.25, 0.25, ["-0.2", "-0.1", "0", "0.1", "0.2"]),
        ("linear", 0, 2.5e12, ["0", "5e+11", "1e+12", "1.5e+12", "2e+12", "2.5e+12"]),
        ("percent", 0, 1, ["0%", "20%", "40%", "60%", "80%", "100%"]),
        ("log", 10.5, 13.5, ["1e11", "1e12", "1e13"]),
        ("log", np.log10(1.9), np.log10(5.1), ["2", "3", "4", "5"]),
    ],
)
def test_ticks_are_round(scale, low, high, labels):
    assert [label for _, label in all_ticks(Ruler(Axis("", scale), low, high), 4)] == labels


def test_the_numbers_are_untransformed_and_keep_every_digit():
    broken = np.array([1 / 3, np.nan, 3.0])
    layers = [Line(broken, X, 0), Band(X[:2], np.array([-np.inf, 1.0]), X[1:], "use")]
    plot = Plot(Chart(Axis("T", "arrhenius"), Axis("Life", "log"), layers), oven_test(), "30 °C")
    assert csv_rows(plot) == [
        ["Series", "Piece", "x: T", "y: Life", "Lower", "Upper", "Label"],
        ["Line: 50 °C", "1", repr(1 / 3), "1.0", "", "", ""],
        ["Line: 50 °C", "2", "3.0", "3.0", "", "", ""],
        ["Band: Use, 30 °C", "", "1.0", "", "", "2.0", "no lower bound"],
        ["Band: Use, 30 °C", "", "2.0", "", "1.0", "3.0", ""],
    ]


def test_a_forest_plot_names_its_rows():
    points = Points(X[:2], np.array([0.16, 0.84]), Series(0))
    plot = Plot(Chart(Axis("Life"), Axis("", categories=("Spline", "Mixed")), [points]))
    assert [row[2] for row in csv_rows(plot)] == ["Row", "Spline", "Mixed"]
    assert {"Spline", "Mixed"} <= set(words_in(image_of(plot, "svg")))


def test_no_text_in_a_csv_starts_a_formula():
    points = Points(-X, X, "accent", "=1+1", text=["=A1", " @x", 'a,"b"\n'])
    head, *rows = csv_rows(Plot(Chart(Axis("=1+1"), Axis("-y"), [points])))
    assert head == ["Series", "x: =1+1", "y: -y", "Label"]
    assert rows[0] == ["Points: =1+1", "-1.0", "1.0", "'=A1"]
    assert [row[3] for row in rows[1:]] == ["' @x", 'a,"b"\n']


@pytest.mark.parametrize(
    ("lives", "labels"),
    [
        ([22_000, 78_000], ["30,000", "50,000", "70,000"]),
        ([42_000, 78_000], ["50,000", "60,000", "70,000"]),
        ([0.05, 2e5], ["1", "100", "10,000"]),
    ],
)
def test_the_ticks_of_a_log_axis_leave_room_for_their_labels(lives, labels):
    chart = Chart(Axis("Life", "log"), Axis(""), [Points(np.array(lives), np.zeros(2), "accent")])
    assert [label for _, label in all_ticks(ruler_for(chart, "x"), 4)] == labels
