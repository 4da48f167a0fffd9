import sqlite3
from contextlib import closing, suppress

import pytest

from addt_core.data.examples import EXAMPLES
from addt_core.service.compiling import compile_kernels
from tests.service.benches import BOND, bench_in
from tests.serving import running_server
from tests.visitors import Visitor, files_in, text_of, until


def results_in(folder):
    if not (path := folder / "cache/results/cache.db").exists():
        return 0
    with closing(sqlite3.connect(path)) as database, suppress(sqlite3.OperationalError):
        return database.execute("SELECT COUNT(*) FROM Cache").fetchone()[0]
    return 0


@pytest.mark.slow
def test_a_demonstration_has_results_ready_and_saves_nothing(tmp_path):
    compile_kernels()
    study = bench_in(tmp_path / "data").add(BOND).id
    before = files_in(tmp_path / "data")
    with running_server(tmp_path, ADDT_MODE="demo") as server:
        visitor = Visitor(server.url)
        front = visitor.page("/").text
        assert ("data-upload" in front, "Your studies" in front) == (False, False)
        assert "analysis-save" not in visitor.page("/fit", "?study=example-bond").text
        edit = {"study": "example-bond", "revision": 0, "do": "hold-out", "readings": [20]}
        for refused in (
            visitor.send("/_files/upload", BOND.data, name="bond.csv"),
            visitor.post("/_data/act", edit),
            visitor.studies(do="duplicate", study="example-bond"),
            visitor.get("/_files/original", study=study),
        ):
            assert "takes and saves nothing" in refused.text
        until(lambda: results_in(tmp_path))
        name, example = next(iter(EXAMPLES.items()))
        first = visitor.live("fit", {"study": f"example-{name}", **example.settings}).json()
        assert "intervals from" in text_of(first, "status")
        assert visitor.get("/healthz").ok
    assert files_in(tmp_path / "data") == before
