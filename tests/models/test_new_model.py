"""A model that is only registered works everywhere."""

import json

import pytest

import addt_core
from addt_core.cli import main
from addt_core.data.examples import EXAMPLES
from addt_core.models.registry import MODELS
from tests.models.straight_line import StraightLine
from tests.studies import oven_test, speed

STUDY = oven_test(lambda age: 100 - age / 40, sigma=0.5)
QUESTION = {"threshold": 70, "use": 30, "bootstrap": 80}


@pytest.fixture(autouse=True)
def _registered(monkeypatch):
    monkeypatch.setitem(MODELS, "line", StraightLine())


@pytest.mark.slow
def test_it_is_analysed_compared_reported_and_planned_from(tmp_path):
    result = addt_core.report(STUDY, "line", out=tmp_path / "line.html", **QUESTION)
    life = result.to_dict()["life"]["mean_path"]
    assert life["lower"] < 1200 / speed(30, 80, 0.8) < life["upper"]
    assert "Straight line" in (tmp_path / "line.html").read_text(encoding="utf-8")
    compared = addt_core.compare(STUDY, ["line", "spline"], **QUESTION).to_dict()["models"]
    assert {each["model"]: each for each in compared}["line"]["life"]["mean_path"] == life
    plan = addt_core.plan(STUDY, "line", threshold=70, use=30, tests=20)
    assert len(plan.example()) == len(STUDY)


def test_the_command_takes_it(capsys):
    flags = ["--model", "line", "--bootstrap", "0", "--json"]
    assert main(["fit", str(EXAMPLES["bond"].path), *flags]) == 0
    assert json.loads(capsys.readouterr().out)["parameters"]["ea"]["estimate"] > 0
