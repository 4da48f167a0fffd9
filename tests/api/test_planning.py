import json
from concurrent.futures import ThreadPoolExecutor

import pandas as pd
import pytest

import addt_core
from addt_core.cli import main
from addt_core.data.examples import EXAMPLES
from addt_core.models.registry import MODELS
from tests.studies import oven_test

VALUES = {"ea": 0.8, "life": 50_000, "scatter": 5, "threshold": "70%", "use": 30}
QUICK = {"tests": 20, "bootstrap": 0}
ASKED = {"threshold": "70%", "use": 30} | QUICK
PLAN = "0x4; 55@2400,4800x3; 85@240,480x2,1"


def flags(settings):
    return [f"--{name.replace('_', '-')}={value}" for name, value in settings.items()]


@pytest.mark.parametrize("name", MODELS)
def test_every_model_can_stand_for_the_truth(name):
    example = EXAMPLES[MODELS[name].example]
    own = {option.name for option in MODELS[name].options} | {"threshold", "use"}
    settings = {key: value for key, value in example.settings.items() if key in own}
    result = addt_core.plan(addt_core.read(example.path), name, **settings, **QUICK)
    found = json.loads(json.dumps(result.to_dict(), allow_nan=False))["plans"][0]
    life = found["precision"]["mean_path"]
    assert life["answered"] + life["beyond_data"] + life["unbounded"] + found["refused"] == 20
    assert life["answered"] >= 15
    assert abs(life["bias"]) < life["within"]["value"]
    assert found["headline"] in repr(result)


def test_an_executor_changes_nothing():
    settings = VALUES | {"tests": 25, "bootstrap": 19, "plan": ["start", PLAN]}
    with ThreadPoolExecutor(2) as executor:
        shared = addt_core.plan(executor=executor, **settings)
    assert shared.to_dict() == addt_core.plan(**settings).to_dict()


def test_a_plan_that_cannot_answer_says_so():
    result = addt_core.plan(plan="0x5; 70@500,1000x5", **VALUES, **QUICK)
    assert result.to_dict()["plans"][0]["refused"] == 20
    assert "in none of 20 simulated tests" in repr(result)
    assert "20 refused: The life at 30 °C cannot be worked out" in repr(result)


def test_a_nonparametric_truth_says_when_it_cannot_reach_a_plan():
    longer = "0x5; 50@1000,2000x5; 65@1000,2000x5; 80@2000,4000x5"
    with pytest.raises(addt_core.AddtError, match=r"Plan A cannot be simulated\. The spline says"):
        addt_core.plan(oven_test(), "spline", plan=longer, **ASKED)
    formula = addt_core.plan(oven_test(), "parametric", path="first-order", plan=longer, **ASKED)
    assert "ages specimens 2 times as far as the study did" in repr(formula)


def test_a_study_at_one_temperature_says_nothing_of_another():
    study, asked = oven_test(ovens=(80,)), ASKED | {"use": 80, "path": "first-order"}
    with pytest.raises(addt_core.AddtError, match="the study was all at 80 °C"):
        addt_core.plan(study, "parametric", plan=PLAN, **asked)
    assert addt_core.plan(study, "parametric", plan=PLAN, ea=0.8, **asked).to_dict()["plans"]


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        ({"ea": None, "life": None}, "activation energy (--ea), typical life (--life)"),
        ({"kind": "repeated"}, "unit-to-unit spread (--spread)"),
        ({"spread": 0.3}, "does not apply to a destructive test"),
        ({"threshold": 70}, "as a percentage of the initial value"),
        ({"threshold": "100%"}, "differs from the initial value"),
        ({"threshold": "0%", "shape": "exponential"}, "above zero"),
        ({"use": [30, 50]}, "one use temperature"),
        ({"model": "semor"}, "--model"),
        ({"tests": 3}, "--tests"),
        ({"plan": [PLAN] * 5}, "At most 4 plans"),
        ({"scater": 5}, "no option 'scater'"),
        ({"study": oven_test(), "model": "spline"}, "--life is a planning value"),
    ],
)
def test_bad_values_are_refused(changes, said):
    with pytest.raises(addt_core.AddtError) as caught:
        addt_core.plan(**VALUES | QUICK | changes)
    assert said in str(caught.value)


def test_the_example_is_a_study_of_the_plan():
    example = addt_core.plan(plan=PLAN, **VALUES, **QUICK).example()
    assert (len(example), example.conditions.ravel().tolist()) == (13, [55, 85])


def test_the_command_prints_the_librarys_json_and_writes_the_schedule(tmp_path, capsys):
    settings, path = VALUES | QUICK | {"plan": PLAN}, tmp_path / "pulls.csv"
    assert main(["plan", *flags(settings), "--json", "--schedule", str(path)]) == 0
    printed = capsys.readouterr()
    assert (json.loads(printed.out), printed.err) == (addt_core.plan(**settings).to_dict(), "")
    assert pd.read_csv(path).iloc[:, 1:7].fillna(-1).to_numpy().tolist() == [
        [0, 0, -1, 4, 1, 4],
        [240, 10, 85, 2, 11, 12],
        [480, 20, 85, 1, 13, 13],
        [2400, 100, 55, 3, 5, 7],
        [4800, 200, 55, 3, 8, 10],
    ]


@pytest.mark.parametrize(
    ("more", "rows", "units"),
    [({"plan": PLAN}, 13, 13), ({"kind": "repeated", "spread": 0.3}, 264, 24)],
)
def test_the_workbooks_sheet_of_readings_can_be_filled_in_and_read(tmp_path, more, rows, units):
    addt_core.plan(**VALUES, **QUICK, **more).save_schedule(tmp_path / "pulls.xlsx")
    sheet = pd.read_excel(tmp_path / "pulls.xlsx", "Readings A", engine="calamine")
    speed = 2 ** (sheet.filter(like="Temp").iloc[:, 0].fillna(0) / 10 - 7)
    sheet["Response"] = 100 - speed * sheet["Time (h)"] / 200 - sheet["Specimen"] / 70
    study = addt_core.read(sheet)
    assert (len(study), study.units, study.time_unit) == (rows, units, "h")


def test_the_command_will_not_write_over_the_study(tmp_path, capsys):
    path = tmp_path / "bond.csv"
    path.write_bytes(content := EXAMPLES["bond"].path.read_bytes())
    assert main(["plan", str(path), "--model=spline", *flags(ASKED), f"--schedule={path}"]) == 2
    assert "the study's own file" in capsys.readouterr().err
    assert path.read_bytes() == content
