"""What every registered model must do, tried on the model's own example."""

import json
import pickle
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

import addt_core
from addt_core.analysis.bootstrap import bootstrap
from addt_core.analysis.charts.exhibits import exhibits_of
from addt_core.analysis.inference import infer
from addt_core.analysis.question import question_from
from addt_core.data.design import design_of
from addt_core.data.examples import EXAMPLES
from addt_core.data.units import TIME_UNITS
from addt_core.errors import UnsuitableModelError
from addt_core.models.exhibits import Chart, Table
from addt_core.models.registry import MODELS
from addt_core.present.figures import inference_figure
from tests.studies import changed

pytestmark = pytest.mark.parametrize("name", MODELS)

REPLICATES = 60


@cache
def case(name):
    """The example, and its usual question with the threshold as a value on the linear scale."""
    example = EXAMPLES[MODELS[name].example]
    study = addt_core.read(example.path)
    own = {option.name for option in MODELS[name].options} - {"response_scale"}
    settings = {key: value for key, value in example.settings.items() if key in own}
    threshold = example.settings["threshold"]
    settings["threshold"] = (
        study.observed_start * float(threshold[:-1]) / 100 if "%" in threshold else float(threshold)
    )
    if "use" in example.settings:
        settings["use"] = np.atleast_1d(example.settings["use"]).astype(float).tolist()
    return study, settings


def analyse(name, study=None, **changes):
    usual, settings = case(name)
    options = {"bootstrap": REPLICATES, "quantile": [0.1, 0.3], "interval": "percentile"}
    return addt_core.analyse(study or usual, name, **(options | settings | changes)).to_dict()


usual_answer = cache(analyse)


def numbers(answer, time_factor=1.0, bounds=True):
    """The lives and the activation energy, with NaN for null."""
    life = answer["life"]
    lives = [life.get("median", life["mean_path"]), *life["quantiles"].values()]
    keys = ("estimate", "lower", "upper") if bounds else ("estimate",)
    found = np.array([[value[key] for key in keys] for value in lives], dtype=float) / time_factor
    ea = answer["parameters"].get("ea", dict.fromkeys(keys))
    return np.vstack([found, np.array([ea[key] for key in keys], dtype=float)])


def assert_same(found, expected):
    np.testing.assert_allclose(found, expected, rtol=2e-3)


def fit_and_view(name, replicates=39):
    study, settings = case(name)
    fit = addt_core.fit(study, name, **{k: v for k, v in settings.items() if k != "use"})
    drawn = bootstrap(fit, replicates, 1, interval="calibrated") if replicates else None
    return fit, infer(fit, drawn, question_from(settings))


def test_the_example_gives_a_life_inside_its_interval_as_strict_json(name):
    answer = usual_answer(name)
    assert json.loads(json.dumps(answer, allow_nan=False)) == answer
    assert answer["bootstrap"]["failed"] <= 1
    estimate, lower, upper = numbers(answer)[0]
    assert 0 < lower < estimate < upper
    if fit_and_view(name, 0)[0].has_distribution:
        assert numbers(answer)[1, 0] <= numbers(answer)[2, 0]


def test_row_order_changes_nothing(name):
    study, _ = case(name)
    shuffled = changed(study, np.random.default_rng(1).permutation(len(study)))
    np.testing.assert_array_equal(numbers(analyse(name, shuffled)), numbers(usual_answer(name)))


def test_the_unit_of_time_changes_nothing(name):
    study, _ = case(name)
    hours = TIME_UNITS[study.time_unit].hours
    factor, unit = (hours * 3600, "s") if hours else (1e6, "cycles")
    quantity = replace(study.time_quantity, unit=unit)
    answer = analyse(name, changed(study, time=study.time * factor, time_quantity=quantity))
    assert_same(numbers(answer, factor), numbers(usual_answer(name)))
    assert answer["thermal_index"] == pytest.approx(usual_answer(name)["thermal_index"], abs=0.05)


@pytest.mark.parametrize("factor", [1e6, 1e-5])
def test_the_unit_of_the_response_changes_nothing(name, factor):
    study, settings = case(name)
    scaled = changed(study, response=study.response * factor)
    answer = analyse(name, scaled, threshold=settings["threshold"] * factor)
    assert_same(numbers(answer), numbers(usual_answer(name)))


@pytest.mark.parametrize(("unit", "slope", "offset"), [("°F", 1.8, 32), ("K", 1, 273.15)])
def test_the_unit_of_temperature_changes_nothing(name, unit, slope, offset):
    study, settings = case(name)
    if not study.stresses:  # give it one oven
        celsius = addt_core.read(EXAMPLES["bond"].path).stresses
        study = changed(study, stress=np.full((len(study), 1), 80.0), stresses=celsius)
    use = settings.get("use", [80.0])
    stress = study.stress.copy()
    stress[:, 0] = stress[:, 0] * slope + offset
    stresses = (replace(study.stresses[0], unit=unit), *study.stresses[1:])
    converted = changed(study, stress=stress, stresses=stresses)
    answer = analyse(name, converted, use=[use[0] * slope + offset, *use[1:]])
    assert_same(numbers(answer), numbers(usual_answer(name)))
    assert answer["thermal_index"] == pytest.approx(usual_answer(name)["thermal_index"], abs=0.05)


def test_a_rising_response_lasts_as_long_as_its_falling_mirror(name):
    study, settings = case(name)
    mirrored = changed(study, response=-study.response)
    assert mirrored.direction == -study.direction
    answer = analyse(name, mirrored, threshold=-settings["threshold"], bootstrap=0)
    assert_same(numbers(answer, bounds=False), numbers(usual_answer(name), bounds=False))


def test_the_seed_alone_decides_the_bands(name):
    assert analyse(name, workers=2) == usual_answer(name)
    other, usual = numbers(analyse(name, seed=2)), numbers(usual_answer(name))
    assert other[0, 0] == usual[0, 0]
    assert other[0, 1] != usual[0, 1]


def test_the_fraction_failed_inverts_the_quantile_life(name):
    life = usual_answer(name)["life"]["quantiles"]["0.3"]["estimate"]
    (failed,) = analyse(name, at=life or 1000, bootstrap=0)["life"]["failed_by"].values()
    if fit_and_view(name, 0)[0].has_distribution:
        assert failed["estimate"] == pytest.approx(0.3, abs=0.01)
    else:
        assert life is None
        assert failed["status"] == "not-applicable"


def test_a_pickled_fit_draws_the_same_replicates(name):
    fit, _ = fit_and_view(name, 0)
    copy = pickle.loads(pickle.dumps(fit))
    np.testing.assert_array_equal(bootstrap(copy, 3, 5).values, bootstrap(fit, 3, 5).values)


def test_a_simulated_test_gives_a_like_life(name):
    fit, _ = fit_and_view(name, 0)
    simulated = fit.simulate(design_of(fit.study), np.random.default_rng(3))
    estimate, lower, upper = np.log(numbers(usual_answer(name))[0])
    again = np.log(numbers(analyse(name, simulated, bootstrap=0))[0, 0])
    assert again != estimate
    assert abs(again - estimate) < 1.5 * (upper - lower)


@pytest.mark.parametrize("replicates", [0, 39])
def test_every_exhibit_can_be_drawn(name, replicates):
    fit, view = fit_and_view(name, replicates)
    for exhibit in exhibits_of(fit).values():
        made = exhibit.make(view)
        if isinstance(made, Chart):
            assert exhibit.kind == "chart"
            assert json.dumps(inference_figure(made, view), allow_nan=False)
        elif isinstance(made, Table):
            assert exhibit.kind == "table"
            assert {len(row) for row in made.rows} == {len(made.columns)}
        else:
            assert exhibit.key not in ("paths", "quantiles")


def test_the_other_kind_of_test_is_refused_with_a_reason(name):
    other = "amplifier" if case(name)[0].kind == "destructive" else "bond"
    with pytest.raises(UnsuitableModelError, match="--model"):
        addt_core.fit(addt_core.read(EXAMPLES[other].path), name, threshold="70%")


def test_it_has_a_methods_entry(name):
    methods = MODELS[name].methods
    assert methods.summary
    assert methods.sources
    assert len(methods.sections) >= 3
