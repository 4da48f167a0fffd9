"""The rest of a test: what is kept, how a unit goes on, and what the looks add up to."""

import math
from dataclasses import replace

import numpy as np
import pytest

import addt_core
from addt_core.analysis.planning.basis import check_plan
from addt_core.analysis.planning.candidates import candidates
from addt_core.analysis.planning.notation import parse_plan, plan_text
from addt_core.analysis.planning.one_test import MEETS, OVEN_LIVES, PASSED, WIDTHS
from addt_core.analysis.planning.outlook import outlook_of
from addt_core.analysis.planning.plans import Oven, Plan
from addt_core.analysis.planning.trials import Trials
from addt_core.analysis.simulation import MEAN_PATH, Outcomes
from addt_core.api.planning import basis_for
from addt_core.data.design import design_of
from addt_core.data.examples import EXAMPLES
from addt_core.models.simulated import scores_given
from tests.studies import oven_test

ASKED = {"threshold": "70%", "use": 30, "path": "first-order", "bootstrap": 0}


def under_way(example, model, **more):
    settings = {k: v for k, v in EXAMPLES[example].settings.items() if k != "model"}
    study = addt_core.read(EXAMPLES[example].path)
    return basis_for(study, model, settings | more, under_way=True)


def rest(basis, text):
    plan = parse_plan(text, basis.study, "A", under_way=True)
    check_plan(basis, plan, "A")
    return plan


@pytest.fixture(scope="module")
def ovens():
    return basis_for(oven_test(), "parametric", ASKED, under_way=True)


def test_the_readings_so_far_are_kept(ovens):
    study, end = ovens.study, ovens.study.time.max()
    plan = rest(ovens, f"50@{2 * end:g},{3 * end:g}x2,3")
    first, second = (ovens.example(plan, index) for index in (0, 1))
    for example in (first, second):
        assert np.array_equal(example.response[example.time <= end], study.response)
        assert example.time[example.time > end].tolist() == [2 * end] * 2 + [3 * end] * 3
    assert not np.isin(first.response[first.time > end], second.response).any()


@pytest.mark.parametrize(
    ("example", "model", "options"),
    [
        ("amplifier", "mixed", {"serial": "off"}),
        ("amplifier", "mixed", {"serial": "on"}),
        ("crack", "semor", {}),
        ("led", "nprals", {}),
        ("drift", "process", {"process": "gamma", "path": "linear", "random": "rate"}),
        ("drift", "process", {"path": "linear", "random": "rate", "reading_error": "on"}),
    ],
)
def test_a_unit_goes_on_from_its_own_readings(example, model, options):
    """Read again a moment later, each is nearer to itself than a new unit would be."""
    fit = under_way(example, model, **options).fit
    study, rng = fit.study, np.random.default_rng(1)
    last = study.unit_starts[1:] - 1
    rows = np.insert(np.arange(len(study)), last + 1, last)
    later = np.append(False, np.diff(rows) == 0)
    own = study.take(rows)
    design = replace(
        design_of(study),
        **{name: getattr(own, name) for name in ("stress", "unit")},
        time=own.time * np.where(later, 1.001, 1),
        floor=np.full(len(rows), -np.inf),
        ceiling=np.full(len(rows), np.inf),
        stop_at=None,
    )
    known = np.where(later, np.nan, fit.scale.damage(own.response))

    def miss(given):
        found = [fit.responses(design, rng, given)[later] for _ in range(8)]
        return np.sqrt(np.nanmean((np.mean(found, axis=0) - study.response[last]) ** 2))

    assert miss(known) < 0.5 * miss(None)


def test_a_units_scores_have_the_posterior_of_a_linear_model():
    """4,000 units, each read at 1 and 2 with errors of SD 0.5, and at 3 not yet."""
    unit, time = np.repeat(np.arange(4000), 3), np.tile([1.0, 2, 3], 4000)
    read = np.tile([1.0, 3.0, np.nan], 4000)
    rng = np.random.default_rng(2)
    scores = scores_given(lambda z: (read - z[unit, 0] * time) / 0.5, unit, 1, rng)
    assert scores.mean() == pytest.approx(4 * 7 / 21, abs=0.01)
    assert scores.std() == pytest.approx(21**-0.5, rel=0.04)


def test_a_stepped_oven_goes_on_at_its_last_stress():
    basis = under_way("steps", "mixed")
    study, end = basis.study, basis.study.time.max()
    last = study.level_histories[0].stress[-1, 0]
    example = basis.example(rest(basis, f"{last:g}@{1.1 * end:g}x2"))
    assert (len(example), example.units) == (len(study) + 2, study.units)
    steps = {history.stress.tobytes() for history in example.level_histories}
    assert steps == {history.stress.tobytes() for history in study.level_histories}


@pytest.mark.parametrize(
    ("example", "model", "text", "said"),
    [
        ("amplifier", "mixed", "150@4000,5000x7", "readings up to 4,000, so one at 4,000 is not"),
        ("amplifier", "mixed", "150@5000x8", "has 7 units there"),
        ("amplifier", "mixed", "155@5000x7", "no units there. Its ovens are at 150 °C"),
        ("amplifier", "life-test", "150@5000x7", "cannot say how a unit goes on"),
        ("bond", "spline", "70@9000x5", "The spline says nothing outside"),
    ],
)
def test_what_cannot_follow_is_refused(example, model, text, said):
    with pytest.raises(addt_core.AddtError, match=said):
        rest(under_way(example, model), text)


def test_other_times_keep_the_specimens_and_the_end(ovens):
    end = ovens.study.time.max()
    plan = rest(ovens, f"50@{1.5 * end:g},{2 * end:g}x4")
    others = candidates(ovens, plan)
    assert len(others) > 1
    for other in others:
        assert (other.specimens, other.duration) == (8, 2 * end)
        assert rest(ovens, plan_text(other)) == other


def test_a_false_pass_is_a_pass_whose_truth_misses():
    passed = np.array([[1, 0], [0, 1], [1, 1], [0, 0], [1, 0], [np.nan, np.nan]])
    notes = {
        PASSED: passed,
        WIDTHS: np.array([[2, 1], [3, 1], [4, 2], [np.inf, 3], [5, 4], [np.nan, np.nan]]),
        MEETS: np.array([[0.0], [0], [1], [0], [0], [1]]),
        OVEN_LIVES: np.arange(6.0)[:, None],
    }
    bounds, last = {"calibrated": np.ones((5, 1, 2))}, {"calibrated": passed[:5, 1] == 1}
    outcomes = Outcomes({MEAN_PATH: 1.0}, np.ones((5, 1)), bounds, last, {"No fit": 1})
    plan = Plan("destructive", (Oven((50,), (10, 20), (1, 1)),))
    trials = Trials(outcomes, np.zeros(1, int), notes)
    found = outlook_of("A", plan, trials, 0.95, required=True)
    assert (found.assurance.value, found.demonstrated, found.meets.value) == (2 / 6, None, 2 / 6)
    looks = [(x.time, x.assurance.value, x.by_then.value, x.width) for x in found.looks]
    assert looks == [(10, 3 / 6, 3 / 6, 4), (20, 2 / 6, 4 / 6, 2)]
    false = found.false_pass
    assert (false.first.value, false.last.value, false.missed) == (3 / 6, 1 / 6, 4)
    assert outlook_of("A", plan, trials, 0.95, True, passed=True).false_pass.first.value == 4 / 6


def test_the_whole_answer_for_a_test_under_way():
    study, asked = oven_test(), ASKED | {"random": "none", "require": "0.1@25000"}
    asked |= {"path": "linear", "time_scale": "linear", "response_scale": "log"}
    end = study.time.max()
    result = addt_core.plan(
        study,
        "parametric",
        remaining=f"50@{end + 240:g},{end + 480:g}x4",
        start_date="2026-01-01",
        **asked | {"bootstrap": 39, "tests": 20},
    )
    found = result.to_dict()
    plan, whole = (
        found["plans"][0],
        addt_core.analyse(study, "parametric", **asked | {"bootstrap": 1000}),
    )
    assert found["moves"][-1]["life"] == whole.to_dict()["life"]["mean_path"]
    assert [move["time"] for move in found["moves"]] == np.unique(study.time)[1:].tolist()
    days = [np.datetime64("2026-01-01") + int(end + more) // 24 for more in (240, 480)]
    assert [look["date"] for look in plan["looks"]] == list(map(str, days))
    assert plan["looks"][-1]["assurance"] == plan["assurance"]
    assert 0 < plan["looks"][-1]["median_width"] < math.inf
    for oven, life in zip(
        plan["threshold_times"], result._planning.basis.lives(study.conditions), strict=True
    ):
        assert oven["lower"] < life < oven["upper"]
    assert "first-look" in {warning["code"] for warning in found["warnings"]}
    assert "How the answer has moved" in repr(result)
