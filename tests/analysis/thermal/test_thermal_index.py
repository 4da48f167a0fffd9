from dataclasses import replace

import numpy as np
import pytest

import addt_core
from addt_core.analysis.bootstrap import bootstrap
from addt_core.analysis.inference import infer
from addt_core.analysis.question import question_from
from addt_core.analysis.request import Request
from addt_core.analysis.thermal.adequacy import adequacy
from addt_core.analysis.thermal.end_points import observed_end_points
from addt_core.analysis.thermal.exhibits import end_point_table, endurance_chart
from addt_core.analysis.thermal.index import endurance
from addt_core.analysis.thermal.relative_index import (
    CONTROL_OPTIONS,
    control_request,
    relative_index,
)
from addt_core.errors import OptionError
from addt_core.models.exhibits import Points, Rule
from tests.studies import changed, oven_test, study_of


def long_test(scale=1500, **changes):
    usual = {"times": (200, 500, 1000, 2000, 4000, 7000), "sigma": 1}
    return oven_test(lambda age: 100 * np.exp(-np.sqrt(age / scale)), **(usual | changes))


def asked(study, model="spline", replicates=0, seed=1, **question):
    question = {"threshold": "70%", "interval": "percentile"} | question
    fit = addt_core.fit(study, model, threshold=question["threshold"])
    drawn = bootstrap(fit, replicates, seed) if replicates else None
    return infer(fit, drawn, question_from(question))


def life_at(study, celsius, **options):
    found = addt_core.analyse(study, "spline", threshold="70%", use=celsius, bootstrap=0, **options)
    return found.to_dict()["life"]["mean_path"]["estimate"]


def test_the_life_at_the_index_is_as_asked_and_halves_over_the_halving_interval():
    study = long_test()
    found = endurance(asked(study, index_hours=20_000))
    assert life_at(study, found.index.estimate) == pytest.approx(20_000)
    assert life_at(study, found.index.estimate + found.halving.estimate) == pytest.approx(10_000)


def test_the_one_sided_bound_is_the_lower_end_of_the_interval_at_twice_the_tail():
    found = addt_core.analyse(long_test(), "spline", threshold="70%", bootstrap=200).to_dict()
    wider = addt_core.analyse(long_test(), "spline", threshold="70%", bootstrap=200, level=0.9)
    index = found["thermal_index"]
    assert index["lower_bound"] == pytest.approx(wider.to_dict()["thermal_index"]["lower"])
    assert index["lower"] < index["lower_bound"] < index["estimate"]
    assert (index["provisional"], index["ovens_reached"]) == (False, 3)
    assert found["halving_interval"]["lower"] < found["halving_interval"]["upper"]


@pytest.mark.parametrize("model", ["spline", "parametric", "traditional"])
def test_two_ovens_at_the_end_point_make_it_provisional_in_words_and_json(model):
    result = addt_core.analyse(oven_test(), model, threshold="70%", use=30, bootstrap=0)
    assert result.to_dict()["thermal_index"]["provisional"] is True
    assert "Thermal index, 100,000 h, provisional: " in repr(result)
    assert "only two ovens reached the end point" in repr(result)


def test_observed_end_points_interpolate_batch_means_or_take_the_median_unit():
    study = study_of([0, 10, 20, 10, 20], [100, 90, 80, 80, 40], [50, 50, 50, 70, 70])
    np.testing.assert_allclose(observed_end_points(study, 70), [np.nan, 12.5])
    time, unit = np.tile([0, 10, 20], 3), np.repeat([0, 1, 2], 3)
    study = study_of(time, time * np.array([1, 2, 0.1])[unit], unit=unit)
    np.testing.assert_allclose(observed_end_points(study, 15), [15])


def test_one_low_batch_that_the_next_contradicts_is_no_end_point():
    assert np.isnan(observed_end_points(study_of([0, 10, 20, 30], [100, 69, 82, 75]), 70)).all()


def test_a_batch_censored_short_of_the_threshold_has_not_reached_it():
    study = study_of([0, 10, 20, 20], [100, 90, 60, 60], censor=[0, 0, 1, 1])
    assert np.isnan(observed_end_points(study, 70)).all()


def outcomes(inference, **limits):
    return {c.key: c.met for c in adequacy(inference, endurance(inference).index.estimate, limits)}


def test_each_adequacy_check_turns_on_its_own_limit():
    inference = asked(long_test(), index_hours=20_000)
    lenient = {"least_coolest_hours": 1000, "most_extrapolation": 30, "line_significance": 0.001}
    assert set(outcomes(inference, **lenient).values()) == {True}
    for key, limit in {
        "ovens": {"least_ovens": 4},
        "spacing": {"least_spacing": 16},
        "hottest": {"least_hottest_hours": 300},
        "coolest": {"least_coolest_hours": 5000},
        "extrapolation": {"most_extrapolation": 15},
        "line": {"line_significance": 0.999},
    }.items():
        assert [k for k, met in outcomes(inference, **lenient | limit).items() if not met] == [key]
    with pytest.raises(OptionError, match="Oven spacing"):
        outcomes(inference, least_spacing="wide")


def test_adequacy_is_in_hours_and_kelvin_whatever_the_file_uses():
    study = long_test()
    other = changed(
        study,
        time=study.time / 24,
        time_quantity=replace(study.time_quantity, unit="d"),
        stress=study.stress * 1.8 + 32,
        stresses=[replace(study.stresses[0], unit="°F")],
    )
    assert adequacy(asked(other), 20, {}) == adequacy(asked(study), 20, {})


def test_the_graph_and_table_show_an_oven_that_stopped_short():
    inferences = [asked(oven_test(), model, 30) for model in ("traditional", "spline")]
    chart = endurance_chart(inferences, endurance(inferences[0]))
    (arrow,) = [p for p in chart.layers if isinstance(p, Points) and p.symbol == "up"]
    assert (arrow.x[0], arrow.y[0]) == pytest.approx((50, 2000))
    assert any("provisional" in rule.label for rule in chart.layers if isinstance(rule, Rule))
    _, observed, traditional, spline = end_point_table(inferences).rows[0]
    assert observed.status == traditional.status == "not-reached"
    assert spline == pytest.approx(6140, rel=0.1)


def test_the_relative_index_is_where_the_candidate_lasts_as_long_as_the_control():
    candidate, control = long_test(4000, seed=1), long_test(ea=0.7, seed=2)
    found = relative_index(asked(candidate), asked(control), 40)
    assert found.hours.estimate == pytest.approx(life_at(control, 40))
    assert life_at(candidate, found.endurance.index.estimate) == pytest.approx(found.hours.estimate)


def test_a_material_against_itself_has_the_known_index_and_the_doubt_of_two_tests():
    study = long_test()
    candidate = asked(study, replicates=400, index_hours=life_at(study, 40))
    control = asked(study, replicates=400, seed=2)
    relative, alone = relative_index(candidate, control, 40).endurance.index, endurance(candidate)
    assert relative.estimate == pytest.approx(40)
    width = alone.index.upper - alone.index.lower
    assert relative.upper - relative.lower == pytest.approx(np.sqrt(2) * width, rel=0.15)
    assert relative_index(candidate, asked(study), 40).endurance.index.status == "not-computed"


def test_a_weak_control_makes_the_relative_index_provisional_or_is_refused():
    candidate = asked(long_test())
    assert relative_index(candidate, asked(oven_test()), 40).endurance.provisional
    with pytest.raises(OptionError, match=r"The control, .* no unit of time"):
        relative_index(candidate, asked(long_test(time_unit=None)), 40)
    with pytest.raises(OptionError, match="no life at 40 °C"):
        relative_index(candidate, asked(oven_test(), threshold="10%"), 40)


def test_the_candidates_own_numbers_are_not_carried_over_to_the_control():
    study = oven_test()
    other = replace(study, response_quantity=replace(study.response_quantity, unit="MPa"))

    def theirs(**given):
        return control_request(study, other, Request.from_url(given, CONTROL_OPTIONS)).given

    settings = theirs(threshold="70%", initial="95", ea="0.8")
    assert (settings["threshold"], {"initial", "ea"} & settings.keys()) == ("70%", set())
    assert theirs(threshold="70%", ea="0.8", control_ea="1.1")["ea"] == 1.1
    with pytest.raises(OptionError, match="threshold of its own"):
        theirs(threshold="60")
    own = theirs(threshold="60", control_threshold="12")
    assert own["threshold"] == "12"
