from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from scipy.special import ndtri

import addt_core
from addt_core.analysis.planning import suggestion
from addt_core.analysis.planning.bends import Bend
from addt_core.analysis.planning.candidates import candidates, starting_plan
from addt_core.analysis.planning.notation import parse_plan, plan_text
from addt_core.analysis.planning.outlook import outlook_of
from addt_core.analysis.planning.plans import Oven, Plan
from addt_core.analysis.planning.trials import Trials
from addt_core.analysis.simulation import MEAN_PATH, Outcomes
from addt_core.analysis.tasks import run_task
from addt_core.api.planning import basis_for
from addt_core.data.examples import EXAMPLES
from addt_core.present.planning.chances import cooler_sentence
from addt_core.present.planning.words import suggestion_sentence
from tests.studies import PLAIN_EXAMPLES

VALUES = {"ea": 0.8, "life": 50_000, "scatter": 5, "threshold": "70%", "use": 30, "bootstrap": 0}


@pytest.mark.parametrize("example", PLAIN_EXAMPLES)
def test_candidates_keep_to_the_budget(example):
    settings = dict(EXAMPLES[example].settings)
    basis = basis_for(addt_core.read(EXAMPLES[example].path), settings.pop("model"), settings)
    plan = starting_plan(basis)
    others = candidates(basis, plan)
    assert others
    for other in others:
        assert (other.specimens, other.duration) == (plan.specimens, plan.duration)
        assert (other.conditions[-1] == plan.conditions[-1]).all()
        assert len(other.ovens) >= (3 if basis.study.stresses else 1)
        assert basis.depth(other) <= basis.depth(plan) * 1.000001
        assert parse_plan(plan_text(other), basis.study, "B") == other


@pytest.mark.slow
def test_a_poor_plan_is_improved_and_confirmed_on_fresh_tests(monkeypatch):
    monkeypatch.setattr(suggestion, "_SCREENING_TESTS", 1)
    basis, stages = basis_for(None, None, VALUES), []
    poor = parse_plan("0x6; 75@100,200x10; 85@50,100x10; 35@5000x1", basis.study, "A")
    runner = SimpleNamespace(run=lambda stage: stages.append(stage) or run_task(stage))
    found = suggestion.suggest(basis, poor, "A", 40, runner)
    assert found.verdict == "more-precise"
    assert found.ratio.value + 2 * found.ratio.error < 0.6
    numbers = [n for stage in stages for n in stage.tests]
    assert len(set(numbers)) == len(numbers)
    assert min(numbers) >= 40
    assert stages[-2].plans == (poor, found.plan)
    before, after = found.cooler
    assert (before.plan, len(after.plan.ovens), after.plan.specimens) == (poor, 4, poor.specimens)
    assert after.bend.overstated < before.bend.overstated
    assert "A fourth, cooler oven" in cooler_sentence(before, after, basis)


def test_an_oven_at_the_use_condition_is_kept():
    basis = basis_for(None, None, VALUES)
    others = candidates(basis, parse_plan("0x6; 30@4000x9; 85@200,400x20", basis.study, "A"))
    assert {(len(plan.ovens), plan.ovens[0].condition) for plan in others} == {(3, (30,))}


def test_too_few_specimens_leave_nothing_to_suggest():
    plan = "0x1; 60@3000x2; 80@600x2"
    found = addt_core.plan(**VALUES, plan=plan, tests=20, suggest=True).to_dict()["suggestion"]
    assert (found["verdict"], found["plan"]) == ("no-candidates", None)


def outlook(name, spread, refused, seed, ea_spread=0.1):
    errors = np.random.default_rng(seed).normal(0, (spread, ea_spread), (800 - refused, 2))
    outcomes = Outcomes({MEAN_PATH: 1.0, "ea": 1.0}, np.exp(errors), {}, {}, {"No fit": refused})
    plan = Plan("destructive", (Oven((50,), (1,), (1,)),))
    return outlook_of(name, plan, Trials(outcomes, np.zeros(1, int)), 0.95, False)


@pytest.mark.parametrize(
    ("spread", "refused", "verdict", "said"),
    [
        (0.35, 80, "more-precise", "A better allocation finds the life within a factor of"),
        (0.49, 80, "no-gain", "No gain was confirmed: keep plan A"),
        (0.35, 240, "no-gain", "gave no life in 30%"),
        (0.5, 0, "answers-more-often", "instead of 10%"),
        (0.8, 0, "no-gain", "No gain"),
    ],
)
def test_a_gain_must_be_clear_and_cost_nothing(spread, refused, verdict, said):
    found = suggestion.judged(outlook("A", 0.5, 80, 1), outlook("S", spread, refused, 2), 9)
    assert found.verdict == verdict
    assert (found.plan is None) == (verdict == "no-gain")
    assert said in suggestion_sentence(found)


@pytest.mark.parametrize(
    ("spread", "verdict", "tests"),
    [(0.25, "more-precise", 200), (0.44, "more-precise", 800), (0.7, "no-gain", 200)],
)
def test_confirmation_stops_early_only_when_the_outcome_is_plain(spread, verdict, tests):
    basis = basis_for(None, None, VALUES)
    own = starting_plan(basis)

    def trials(plan, numbers):
        """Errors that are spread evenly over a normal law, whichever tests are asked for."""
        errors = ndtri((np.arange(len(numbers)) + 0.5) / len(numbers))[:, None]
        lives = np.exp(errors * (0.5 if plan == own else spread))
        bounds = {"percentile": np.stack([lives / 2, lives * 2], axis=-1)}
        outcomes = Outcomes({MEAN_PATH: 1.0}, lives, bounds, {"percentile": lives[:, 0] > 0})
        return Trials(outcomes, np.zeros(len(plan.ovens), int))

    runner = SimpleNamespace(run=lambda stage: [trials(p, stage.tests) for p in stage.plans])
    found = suggestion.suggest(basis, own, "A", 400, runner)
    assert (found.verdict, found.after.tests) == (verdict, tests)


@pytest.mark.parametrize(
    ("spread", "overstated", "verdict"),
    [(0.22, 1.0, "sees-bends"), (0.15, 3.3, "no-gain"), (0.15, 2.5, "more-precise")],
)
def test_the_bend_that_a_plan_would_miss_is_weighed(spread, overstated, verdict):
    before = replace(outlook("A", 0.2, 0, 1), bend=Bend(2.5))
    after = replace(outlook("S", spread, 0, 2), bend=Bend(overstated))
    assert suggestion.judged(before, after, 9).verdict == verdict


@pytest.mark.parametrize(("ea_spread", "said"), [(0.1, False), (0.15, True)])
def test_a_gain_in_the_life_does_not_hide_a_loss_elsewhere(ea_spread, said):
    found = suggestion.judged(outlook("A", 0.5, 0, 1), outlook("S", 0.3, 0, 2, ea_spread), 9)
    assert ("finds the activation energy less precisely" in suggestion_sentence(found)) == said
