"""The life after each read-out, in its chart and in a report."""

import numpy as np
import pytest

import addt_core
from addt_core.analysis.moves import Moves
from addt_core.analysis.pipeline import inference_for
from addt_core.analysis.request import Request
from addt_core.analysis.runner import Runner
from addt_core.analysis.tasks import run_task
from addt_core.models.exhibits import Band, Line
from addt_core.present.moves import TITLE, moves_chart
from tests.studies import oven_test

ASKED = {"threshold": "70%", "use": 30, "path": "linear", "time_scale": "linear", "random": "none"}
ASKED |= {"response_scale": "log", "interval": "percentile"}


def test_each_point_is_the_analysis_up_to_its_read_out():
    study = oven_test()
    request = Request.from_keywords("parametric", ASKED | {"bootstrap": 39, "show_in": "h"})
    chart = moves_chart(run_task(Moves(study, request)), inference_for(study, request, Runner()))
    band, line = (next(x for x in chart.layers if isinstance(x, kind)) for kind in (Band, Line))
    assert line.x.tolist() == np.unique(study.time)[1:].tolist()
    then = addt_core.analyse(study, "parametric", **ASKED, bootstrap=39, until=line.x[1])
    life = then.to_dict()["life"]["mean_path"]
    drawn = line.y[1], band.lower[1], band.upper[1]
    assert drawn == pytest.approx((life["estimate"], life["lower"], life["upper"]))


def test_a_report_has_them_when_asked(tmp_path):
    out, asked = tmp_path / "report.html", ASKED | {"models": "parametric", "bootstrap": 0}
    addt_core.report(oven_test(), "parametric", out=out, moves="yes", **asked)
    text = out.read_text(encoding="utf-8")
    assert all(part in text for part in (TITLE, "The life after each read-out", "--moves"))
