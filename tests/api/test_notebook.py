import pickle
from dataclasses import replace

import numpy as np
import pandas as pd
import plotly.graph_objects
import pytest

import addt_core
from addt_core.data.examples import EXAMPLES
from addt_core.data.quantities import Quantity
from tests.reports import Page

BOND = EXAMPLES["bond"]


@pytest.fixture(scope="module")
def result():
    return addt_core.analyse(addt_core.read(BOND.path), **BOND.settings, at=50_000, bootstrap=100)


def test_a_result_shows_as_tables(result):
    page = Page(result._repr_html_())
    assert result.to_dict()["headline"] in page.text
    assert [tag for tag, _ in page.tags].count("table") == 2


def test_its_frames_hold_the_numbers_of_its_json(result):
    said, ends = result.to_dict(), ["estimate", "lower", "upper"]
    assert result.parameters.loc["ea", ends].to_dict() == said["parameters"]["ea"]
    assert result.life.loc["10% life", ends].to_dict() == said["life"]["quantiles"]["0.1"]
    assert result.life.loc["Failed by 50,000 hours", "lower"] == pytest.approx(
        said["life"]["failed_by"]["50000"]["lower"]
    )
    factors = [row["factor"]["lower"] for row in said["tables"]["acceleration"]]
    assert result.to_frame("acceleration")["factor_lower"].tolist() == factors


def test_a_figure_and_its_frame_hold_the_same_points(result):
    figure, frame = result.figure("paths"), result.to_frame("paths")
    assert isinstance(figure, plotly.graph_objects.Figure)
    drawn = np.concatenate([trace.y for trace in figure.data if trace.mode == "markers"])
    assert frame[frame.series.str.startswith("Points")].y.tolist() == drawn.tolist()
    assert frame.attrs["headings"]["y"] == "y: Strength (N)"


def test_an_unknown_name_lists_the_known(result):
    with pytest.raises(addt_core.AddtError, match=", ".join(result.exhibits)):
        result.to_frame("path")


def test_a_study_shows_as_a_table_a_frame_and_a_figure():
    study, table = addt_core.read(BOND.path), pd.read_csv(BOND.path)
    assert isinstance(study, addt_core.Study)
    assert "Unaged" in Page(study._repr_html_()).text
    assert study.to_frame().sort_values("row").response.tolist() == table.iloc[:, -1].tolist()
    assert sum(len(trace.x) for trace in study.figure().data) == len(study)
    assert pickle.loads(pickle.dumps(study)).checksum == study.checksum


def test_a_users_words_are_neither_html_nor_tex():
    name, study = "<b>$a$", addt_core.read(BOND.path)
    study = replace(study, name=name, response_quantity=Quantity(name, name, name))
    for shown in (study, addt_core.analyse(study, **BOND.settings, bootstrap=0)):
        page = Page(shown._repr_html_())
        assert name in page.text
        assert "b" not in {tag for tag, _ in page.tags}
        assert max(text.count("$") for _, text in page.texts) == 1
