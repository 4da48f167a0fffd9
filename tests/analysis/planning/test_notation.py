import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from addt_core import AddtError, read
from addt_core.analysis.planning.notation import parse_plan, plan_text
from addt_core.analysis.planning.plans import Oven, Plan, design_for, plan_of
from addt_core.data.design import design_of
from addt_core.data.examples import EXAMPLES
from tests.studies import oven_test

STUDY = oven_test()
REPEATED = read(EXAMPLES["amplifier"].path)


def test_a_plan_is_read_as_it_is_written():
    plan = parse_plan("70@168..672/168x6,4,4,6; 0x10; 50 @ 336, 1008 × 5;", STUDY, "A")
    cool, hot = Oven((50,), (336, 1008), (5, 5)), Oven((70,), (168, 336, 504, 672), (6, 4, 4, 6))
    assert plan == Plan("destructive", (cool, hot), 10)
    assert (plan.specimens, plan.duration) == (40, 1008)


def test_a_run_of_times_ends_where_it_says():
    assert parse_plan("50@0..1/0.3x4", REPEATED, "A").ovens[0].times == (0, 0.3, 0.6, 0.9, 1)


@pytest.mark.parametrize("example", EXAMPLES)
def test_a_studys_own_plan_survives_being_written(example):
    study = read(EXAMPLES[example].path, **EXAMPLES[example].reading)
    plan = plan_of(study)
    assert parse_plan(plan_text(plan), study, "A") == plan
    assert plan.specimens == study.units
    assert plan.duration == study.time.max()


@pytest.mark.parametrize("study", [STUDY, REPEATED])
def test_a_studys_own_plan_has_its_design(study):
    design = design_for(plan_of(study), design_of(study))
    for column in ("time", "stress", "unit"):
        assert np.array_equal(getattr(design, column), getattr(study, column))


@pytest.mark.parametrize(
    ("study", "text", "said"),
    [
        (STUDY, "", "has 0 ovens"),
        (STUDY, "50@100", "cannot be read"),
        (STUDY, "100,200x3", "oven 1: the stress cannot be ''"),
        (STUDY, "50@100x3; warm@100x3", "oven 2: the stress cannot be 'warm'"),
        (STUDY, "-300@100x3", "absolute zero"),
        (STUDY, "50@100x3; 50@200x3", "2 ovens at 50 °C"),
        (STUDY, "50@500,1,000x3", "thousands without a comma"),
        (STUDY, "50@1,000x3", "thousands without a comma"),
        (STUDY, "50@10, 12,500x3", "thousands without a comma"),
        (STUDY, "50@1,500x3", "thousands without a comma"),
        (STUDY, "50@1,008,2,016x3", "thousands without a comma"),
        (STUDY, "50@0,100x3", "Count them as unaged"),
        (STUDY, "50@100,200,300x3,4", "3 read-out times and 2 numbers"),
        (STUDY, "50@100x2.5", "whole number"),
        (STUDY, "50@100x0", "whole number"),
        (STUDY, "50@nanx3", "not a read-out time"),
        (STUDY, "50@1..1e14/1e-9x3", "from 1 to 40 read-out times"),
        (STUDY, "50@1..40/1x99999", "at most 100,000"),
        (STUDY, "0x3; 0x4; 50@100x3", "more than one number of unaged"),
        (REPEATED, "0x3; 150@100,200x3", "Start each oven's read-out times with 0"),
        (REPEATED, "150@100,200x3,4", "give one number"),
        (REPEATED, "150@100x3", "twice or more"),
    ],
)
def test_a_bad_plan_is_refused_with_the_reason(study, text, said):
    with pytest.raises(AddtError, match="Plan B") as caught:
        parse_plan(text, study, "B")
    assert said in str(caught.value)


@given(st.text("0125.,/@x; -e", max_size=25), st.sampled_from([STUDY, REPEATED]))
def test_any_text_is_a_plan_or_a_clear_refusal(text, study):
    try:
        plan = parse_plan("50@" + text, study, "A")
    except AddtError:
        return
    assert parse_plan(plan_text(plan), study, "A") == plan
