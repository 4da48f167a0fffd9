import numpy as np
import pytest

import addt_core
from addt_core.data.validation import rebuild_study
from addt_core.models.mixed.remaining import error_models, remaining_lives
from tests.models.repeated.panels import answer, panel, straight
from tests.studies import speed


def covered(study, until, **options):
    """Given readings up to `until`, how many units reach their last reading when predicted."""
    early = rebuild_study(study, study.take(study.time <= until))
    fit, end = addt_core.fit(early, "mixed", path="linear", **options), study.time.max()
    count, models = 0, error_models(fit)
    for unit, reading in enumerate(study.response[study.time == end]):
        lives = remaining_lives(fit, models, reading, np.array([unit]))[0]
        lower, upper = np.quantile(lives, [0.025, 0.975])
        count += lower <= end - until <= upper
    return count


def test_the_interval_covers_when_errors_drift():
    studies = [
        panel(each=15, times=np.linspace(0, 4000, 21), sigma=0.1, serial=0.8, seed=seed)
        for seed in range(12)
    ]
    assert 0.9 <= sum(covered(study, 2000) for study in studies) / 180 <= 0.99
    assert sum(covered(study, 2000, serial="off") for study in studies) / 180 < 0.7


def test_the_lasers_are_predicted_better_with_serial_correlation(published):
    """Their later drift is more persistent than the first 2,000 h show, so 95% is not reached."""
    study = addt_core.read(published / "gaas_laser.csv")
    assert covered(study, 2000) >= 11
    assert covered(study, 2000, serial="off") <= 8


def test_the_table_has_each_units_own_remaining_life():
    rates = []

    def recorded(age, z):
        rates.extend(1e-3 * np.exp(0.25 * z[0, :, 0]))
        return straight(age, z)

    study = panel(recorded, ovens=(60, 80), sigma=0.005)
    rows = answer(study, "mixed", path="linear", threshold=3, use=30)["tables"]["remaining-life"]
    assert {row["status"] for row in rows} == {"failed", "running"}
    for row in rows:
        index = int(row["unit"])
        pace = speed(60 if index < 8 else 80, 80, 0.6)
        left, found = max(2 / (rates[index] * pace) - 2000, 0), row["remaining"]
        assert found["estimate"] == pytest.approx(left, rel=0.03, abs=20)
        assert found["lower"] <= found["estimate"] <= found["upper"]
        in_use = found["estimate"] * pace / speed(30, 80, 0.6)
        assert row["remaining_in_use"]["estimate"] == pytest.approx(in_use, rel=0.6)
