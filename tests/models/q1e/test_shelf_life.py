"""The shelf-life procedure. The published figures are those of LeBlond, Griffith & Aubuchon (2011)
and of JMP 12, as the R package expirest reproduces them."""

import numpy as np
import pandas as pd
import pytest

import addt_core
from addt_core.cli import main
from addt_core.errors import FitError, OptionError, UnsuitableModelError

MONTHS = np.array([0, 3, 6, 9, 12, 18, 24])


@pytest.fixture
def analysed(published):
    def analyse(name, threshold, **options):
        study = addt_core.read(published / f"stability/{name}.csv", group="all")
        return addt_core.analyse(study, "q1e", threshold=threshold, **options).to_dict()

    return analyse


def stored(path=lambda months: 101 - 0.2 * months, starts=(0, 0, 0), scatter=0.4):
    rng, months = np.random.default_rng(1), np.tile(MONTHS, len(starts))
    potency = path(months) + np.repeat(starts, len(MONTHS)) + rng.normal(0, scatter, len(months))
    lots = np.repeat(list("ABCDE"[: len(starts)]), len(MONTHS))
    return pd.DataFrame({"Lot": lots, "Months": months, "Potency (%)": potency})


def answer(frame, threshold=95, **options):
    study = addt_core.read(frame, group="all")
    return addt_core.analyse(study, "q1e", threshold=threshold, **options).to_dict()


def codes(found):
    return {warning["code"] for warning in found["warnings"]}


@pytest.mark.parametrize(
    ("name", "limits", "slopes", "intercepts", "pooling", "months", "lot"),
    [
        ("potency_common_line", 95, (0.229, 0.797), (0.436, 0.651), "common", 25.9958, None),
        ("potency_common_slope", 95, (0.183, 0.834), (21.738, 0), "common-slope", 23.3973, "b5"),
        ("potency_separate_lines", 95, (1.955, 0.170), (72.124, 0), "separate", 15.8449, "b8"),
        ("moisture", [1.5, 3.5], (0.748, 0.483), (0.354, 0.705), "common", 45.3460, None),
        ("moisture", 3.5, (0.748, 0.483), (0.354, 0.705), "common", 52.3853, None),
        (
            "concentration_four_lots",
            95,
            (0.329, 0.804),
            (19.888, 0),
            "common-slope",
            23.4751,
            "2_12",
        ),
    ],
)
def test_published_shelf_lives(analysed, name, limits, slopes, intercepts, pooling, months, lot):
    found = analysed(name, limits)
    tests = [(row["f"], row["p_value"]) for row in found["tables"]["pooling"]]
    np.testing.assert_allclose(tests, [slopes, intercepts], atol=1e-3)
    assert found["procedure"]["shelf_life"] == pytest.approx(months, abs=1e-3)
    assert (found["procedure"]["pooling"], found["procedure"]["limiting"]) == (pooling, lot)


@pytest.mark.parametrize(
    ("name", "options", "each"),
    [
        ("potency_common_slope", {}, {"b3": 28.9763, "b4": 37.4111, "b5": 23.3973}),
        ("potency_separate_lines", {}, {"b4": 40.7918, "b5": 23.1480, "b8": 15.8449}),
        (
            "potency_separate_lines",
            {"pooled_error": "on"},
            {"b4": 38.9816, "b5": 24.1099, "b8": 15.6061},
        ),
    ],
)
def test_published_life_of_each_lot(analysed, name, options, each):
    assert analysed(name, 95, **options)["procedure"]["each"] == pytest.approx(each, abs=1e-3)


@pytest.mark.parametrize(
    ("name", "parameter", "value", "within"),
    [
        ("potency_common_line", "start", 100.567, 1e-3),
        ("potency_common_line", "slope", -0.192994, 1e-6),
        ("potency_common_slope", "slope", -0.213121, 1e-6),
        ("moisture", "start", 2.45678, 1e-5),
        ("moisture", "slope", 0.002272, 1e-6),
        ("concentration_four_lots", "slope", -0.202214, 1e-6),
    ],
)
def test_published_lines(analysed, name, parameter, value, within):
    found = analysed(name, 1)["parameters"][parameter]["estimate"]
    assert found == pytest.approx(value, abs=within)


@pytest.mark.parametrize(
    ("options", "months"),
    [
        ({"pooling": "common"}, 29.9857),
        ({"pooling": "separate"}, 23.1160),
        ({"pooling": "separate", "pooled_error": "on"}, 23.2442),
    ],
)
def test_published_lives_with_the_lines_forced(analysed, options, months):
    found = analysed("concentration_four_lots", 95, **options)["procedure"]["shelf_life"]
    assert found == pytest.approx(months, abs=1e-3)


def test_the_published_lower_limit_of_moisture_is_met_later(analysed):
    found = analysed("moisture", [1.5, 10])["procedure"]
    assert (found["shelf_life"], found["limit"]) == pytest.approx((50.7665, 1.5), abs=1e-3)


@pytest.mark.parametrize(
    ("storage", "months"), [(None, 24), ("frozen", 24), ("refrigerated", 30), ("room", 36)]
)
def test_the_claim_stops_at_the_limit_on_extrapolation(analysed, storage, months):
    found = analysed("moisture", [3.5, 1.5], storage=storage)
    assert found["procedure"]["claimable"] == pytest.approx(months)
    assert f"{months} months can be claimed" in found["headline"]


def test_a_short_study_may_only_double_and_counts_months_in_any_unit():
    frame = stored(lambda months: 101 - 0.01 * months, scatter=0.01).query("Months <= 9")
    days = frame.assign(Months=frame["Months"] * 30.4375).rename(columns={"Months": "Days"})
    assert answer(frame, storage="room")["procedure"]["claimable"] == pytest.approx(18)
    assert answer(days, storage="refrigerated")["procedure"]["claimable"] == pytest.approx(
        13.5 * 30.4375
    )


def test_the_command_takes_all_the_lots_and_two_limits(published, capsys):
    flags = ["--model", "q1e", "--threshold", "1.5", "--threshold", "3.5", "--storage", "room"]
    assert main(["fit", str(published / "stability/moisture.csv"), *flags]) == 0
    printed = capsys.readouterr().out
    assert "36 months can be claimed (45.3 months calculated)" in printed
    assert "no significant change under acceleration" in printed


def test_a_bound_that_starts_outside_gives_no_shelf_life():
    found = answer(stored(starts=(0, 0, -6.5)))
    assert (found["procedure"]["shelf_life"], found["procedure"]["limiting"]) == (0, "C")
    assert "outside-at-start" in codes(found)


def test_a_bound_that_never_crosses_is_claimed_only_as_far_as_the_data():
    found = answer(stored(), threshold=110)
    assert (found["procedure"]["shelf_life"], found["procedure"]["claimable"]) == (None, 24)
    assert "limit-behind" in codes(found)


def test_a_bend_and_too_few_lots_are_warned_of():
    assert codes(answer(stored())) == set()
    assert codes(answer(stored(lambda months: 96 + 6 * np.exp(-months / 4)))) >= {"not-straight"}
    assert codes(answer(stored(starts=(0,)))) == {"few-lots"}


def test_readings_with_no_scatter_give_the_crossing_itself():
    found = answer(stored(scatter=0))["procedure"]
    assert (found["shelf_life"], found["pooling"]) == (pytest.approx(30), "common")


def test_row_order_and_the_sign_of_the_response_change_nothing():
    frame = stored(starts=(0, 1, -1))
    usual = answer(frame)["procedure"]["each"]
    mirrored = frame.sample(frac=1, random_state=1).assign(**{"Potency (%)": -frame["Potency (%)"]})
    assert answer(mirrored, threshold=-95)["procedure"]["each"] == pytest.approx(usual)


def test_what_it_cannot_do_is_refused_with_the_reason():
    frame = stored()
    with pytest.raises(FitError, match="Lot C was read at one time"):
        answer(frame.query("Lot != 'C' or Months == 0"))
    with pytest.raises(OptionError, match="a lower and a higher"):
        answer(frame, threshold=[90, 95, 105])
    with pytest.raises(OptionError, match="own rules"):
        answer(frame, lots="random")
    ovens = pd.concat([frame.assign(**{"Temperature (°C)": oven}) for oven in (25, 40)])
    with pytest.raises(UnsuitableModelError, match="one condition"):
        answer(ovens)


def test_a_requirement_is_never_demonstrated():
    found = answer(stored(), require="0.1@1")["requirement"]
    assert (found["verdict"], found["status"]) == ("not-demonstrated", "not-applicable")


def test_a_shelf_life_just_short_of_a_whole_month_is_not_rounded_up_to_it():
    found = answer(stored(lambda months: 101 - 6 / 23.96 * months, (0,), scatter=1e-5))
    assert found["headline"] == "The shelf life is 23.96 months."


def test_no_test_is_planned_from_the_procedure():
    with pytest.raises(OptionError, match="Plan from another model"):
        addt_core.plan(addt_core.read(stored(), group="all"), "q1e", threshold=95)
