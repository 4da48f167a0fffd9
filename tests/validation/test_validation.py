import numpy as np
import pytest

from addt_core.analysis.simulation import simulate
from addt_core.analysis.simulation_summary import summarise
from addt_core.present.accuracy import stored_results
from validation import jobs
from validation.coverage import repeat_jobs
from validation.designs import CASES
from validation.document import pages
from validation.headline import headline_rows


def test_the_document_shows_the_stored_results():
    written = pages(stored_results())
    assert {path: path.read_text("utf-8") for path in written} == written
    assert all(f"Coverage of `{model}`" in "".join(written.values()) for model, _ in CASES)


def test_the_leading_table_takes_the_worst_of_the_other_models():
    results = stored_results()
    results["papers"]["extrapolation"] = [
        {
            "Test and truth": name,
            "Too high": figure,
            "False pass": "1%",
            "Covered": figure,
            "Width": "1",
        }
        for name, figure in {
            "`semor`, 4 ovens: plain bend": "9.0%",
            "`nprals`, 4 ovens: plain bend": "11.0%",
            "`nprals`, 4 ovens: slighter bend": "50.0%",
            "`mixed`, 3 ovens: plain bend": "2.0%",
            "`semor`, 3 ovens: straight line": "100.0%",
            "`process`, 3 ovens: straight line": "94.0%",
        }.items()
    ]
    rows = {row["Truth, and what is counted"]: row for row in headline_rows(results)}
    assert rows["Plain bend: interval too high"]["Other models"] == "11.0% / –"
    assert rows["Plain bend: interval too high"]["`mixed`"] == "– / 2.0%"
    assert rows["Straight line: covered"]["Other models"] == "– / 94.0%"


@pytest.mark.parametrize(("model", "name"), CASES)
def test_each_design_has_stored_figures_for_the_measures_that_its_model_gives(model, name):
    cells = stored_results()["coverage"][f"{model}/{name}"]["calibrated"]
    assert "mean_path" in cells
    assert all(0 <= cell["covered"] <= 1 for cell in cells.values())


@pytest.mark.slow
def test_a_seeded_slice_of_the_small_designs_covers_as_it_should():
    """150 tests cannot judge a cell, so the cells are pooled, at a level that misses more often."""
    covered = {"percentile": [], "calibrated": []}
    for seed, model in enumerate(("spline", "parametric", "mixed", "semor", "nprals")):
        whole = CASES[model, "small"].simulation(model, seed)
        simulation = whole.but(bootstrap=19, level=0.8)
        for accuracy in summarise(simulate(simulation, 30)).measures.values():
            for interval, coverage in accuracy.coverage.items():
                covered[interval].append(coverage.covered.value)
    assert np.mean(covered["calibrated"]) == pytest.approx(0.8, abs=0.08)
    assert np.mean(covered["percentile"]) < 0.72


def test_a_stopped_run_resumes_where_it_was(tmp_path, monkeypatch):
    monkeypatch.setattr(jobs, "KEPT", tmp_path)
    started = []

    def run(indices):
        started.append(indices.start)
        if len(started) == 2:
            raise KeyboardInterrupt
        return list(indices)

    job = jobs.Job("counting", 60, run, store=None)
    with pytest.raises(KeyboardInterrupt):
        jobs.finished_chunks(job, None)
    assert np.concatenate(jobs.finished_chunks(job, None)).tolist() == list(range(60))
    assert started == [0, 25, 25, 50]


@pytest.mark.parametrize(
    ("change", "repeats"),
    [
        ({}, 0),
        ({"covered": 0.91}, 1),
        ({"covered": 0.99}, 1),
        ({"too_low": 0.052}, 1),
        ({"covered": 0.91, "first": 0.9}, 0),
    ],
)
def test_a_missed_cell_is_repeated_once(change, repeats):
    cell = {"covered": 0.94, "too_high": 0.01, "too_low": 0.05} | change
    results = {"coverage": {"mixed/small": {"calibrated": {"ea": cell}}}}
    assert len(list(repeat_jobs(results))) == repeats
