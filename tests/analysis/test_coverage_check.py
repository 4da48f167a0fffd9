import numpy as np
import pytest

from addt_core.analysis.coverage_check import check_of
from addt_core.analysis.simulation import MEAN_PATH, Outcomes
from addt_core.present.check_words import coverage_table, verdict


def check(life_held, sigma_held, refused=0):
    """500 tests, of which so many hold the truth."""
    fitted = 500 - refused
    bounds = np.tile([2.0, 3.0], (fitted, 2, 1))
    bounds[:sigma_held, 0, 0] = bounds[:life_held, 1, 0] = 0.5
    truth, refusals = {"sigma": 1.0, MEAN_PATH: 1.0}, {"No fit": refused} if refused else {}
    outcomes = Outcomes(truth, np.ones((fitted, 2)), {"percentile": bounds}, {}, refusals)
    return check_of(outcomes, 0.95)


@pytest.mark.parametrize(
    ("counts", "said", "good"),
    [
        ((470, 475), "typical life keeps its word: it held the truth in 94.0% (± 1.1)", True),
        ((440, 475), "typical life is too narrow: it held the truth in 88.0% (± 1.5)", False),
        ((475, 430), "scatter is too narrow: it held the truth in 86.0% (± 1.6)", False),
        ((499, 475), "wider than it need be", True),
        ((380, 380, 100), "but 20% gave none", False),
        ((0, 0, 500), "No simulated test gave an interval", False),
    ],
)
def test_the_verdict(counts, said, good):
    sentence, is_good = verdict(check(*counts))
    assert said in sentence
    assert is_good == good


def test_the_table_shows_each_tail_and_the_refusals():
    table = coverage_table(check(360, 400, 100))
    assert table.rows[0] == ["Typical life", "90.0% (± 1.5)", "10.0%", "0.0%", "0", "100"]
    assert "100 refused: No fit." in table.caption
