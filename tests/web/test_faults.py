"""Whatever breaks, the user gets a true message or the right answer, and no saved study is lost."""

import shutil
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress

import psutil
import pytest
import requests

from addt_core.service.compiling import compile_kernels
from tests.serving import running_server
from tests.visitors import (
    BOND,
    QUESTION,
    Visitor,
    headline,
    library_headline,
    suspended,
    until,
    workers_of,
)


@contextmanager
def signed_on(folder):
    """A server behind a sign-on proxy, and its one user."""
    compile_kernels()
    with running_server(folder, ADDT_MODE="shared", ADDT_USER_HEADER="X-User") as server:
        server.folder = folder
        # waitress must neither take this for the connection's address nor refuse it.
        yield server, Visitor(server.url, {"X-User": "ada", "X-Forwarded-For": "192.0.2.7"})


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    with signed_on(tmp_path_factory.mktemp("faults")) as both:
        yield both


def asking(study, replicates, seed):
    return QUESTION | {"study": study, "bootstrap": str(replicates), "seed": str(seed)}


def check_answer(user, settings):
    assert headline(user.finished("fit", settings)) == library_headline(settings)


def kill(processes):
    for process in processes:
        with suppress(psutil.NoSuchProcess):
            process.kill()


@contextmanager
def held_in_a_job(server, user, settings):
    """The workers, which are suspended so that the job cannot end before the fault."""
    with suspended(workers_of(server)) as workers:
        for _ in range(2):  # by the second answer, its first chunks have been sent
            assert "Bootstrap: 0 of" in user.live("fit", settings).text
        yield workers


@pytest.mark.slow
def test_a_worker_killed_in_a_job(site):
    (server, user), settings = site, asking("example-bond", 500, 1)
    with held_in_a_job(server, user, settings) as workers:
        kill(workers[:1])
    check_answer(user, settings)
    until(lambda: workers[0] not in workers_of(server))


def test_a_worker_that_dies_while_idle_is_replaced_unasked(site):
    server, user = site
    old = until(lambda: workers_of(server))
    kill(old[:1])
    until(lambda: len(set(workers_of(server)) - set(old)) == 2)
    check_answer(user, asking("example-bond", 50, 2))
    if sys.platform != "win32":
        own = psutil.Process(server.pid).nice()
        until(lambda: all(worker.nice() == min(own + 10, 19) for worker in workers_of(server)))


@pytest.mark.slow
def test_health_fails_while_no_worker_stays_alive(site):
    server, user = site
    until(lambda: kill(workers_of(server)) or user.get("/healthz").status_code == 503)
    check_answer(user, asking("example-bond", 50, 4))  # so that no later test has to start workers
    until(lambda: user.get("/healthz").ok)


@pytest.mark.skipif(sys.platform != "linux", reason="limits another process's file sizes")
def test_a_full_disk(site):
    """The system refuses the server every byte that it writes to a file."""
    server, user = site
    study, process = user.upload(), psutil.Process(server.pid)
    link, usual = user.share(study), process.rlimit(psutil.RLIMIT_FSIZE)
    process.rlimit(psutil.RLIMIT_FSIZE, (0, usual[1]))
    try:
        assert "not saved" in user.send("/_files/upload", BOND, name="Lost.csv").json()["error"]
        assert "not saved" in user.studies(do="rename", study=study, was="bond", text="Lost").text
        assert user.get("/healthz").status_code == 503
        check_answer(user, asking(study, 50, 3))
        user.studies(do="revoke", study=study)
        assert user.get("/_files/original", study=link).status_code == 404
    finally:
        process.rlimit(psutil.RLIMIT_FSIZE, usual)
    until(lambda: user.get("/healthz").ok)
    assert "Lost" not in user.studies().text
    assert user.get("/_files/original", study=study).content == BOND


@pytest.mark.parametrize("file", ["study.json", "originals/*"])
def test_a_damaged_study_file(site, file):
    server, user = site
    good, bad = user.upload(), user.upload()
    [path] = server.folder.glob(f"data/workspaces/*/{bad}/{file}")
    whole = path.read_bytes()
    path.write_bytes(whole[:100])
    assert "damaged" in user.get("/_files/study", study=bad).text
    assert good in user.studies().text
    check_answer(user, asking(good, 0, 1))
    path.write_bytes(whole)  # from a backup
    assert user.get("/_files/original", study=bad).content == BOND


@pytest.mark.slow
def test_a_server_killed_in_a_save_and_a_job_then_a_corrupt_cache_and_a_restore(tmp_path):
    """One story, since each start of a server takes seconds."""
    saved = []

    def keep_saving(user):
        with suppress(requests.RequestException):
            while True:
                saved.append(user.upload())

    with signed_on(tmp_path / "old") as (server, user), ThreadPoolExecutor() as threads:
        study = user.upload()
        link, cached, running = user.share(study), asking(study, 60, 1), asking(study, 500, 2)
        user.finished("fit", cached)
        saving = threads.submit(keep_saving, Visitor(server.url, user.session.headers))
        with held_in_a_job(server, user, running) as workers:
            until(lambda: len(saved) > 2)
            server.kill()
        saving.result()
    until(lambda: not any(w.is_running() and w.status() != psutil.STATUS_ZOMBIE for w in workers))

    shutil.copytree(tmp_path / "old", tmp_path / "new")
    shutil.rmtree(tmp_path / "old")
    results = tmp_path / "new" / "cache" / "results"
    for path in results.glob("cache.db*"):
        path.write_bytes(b"rubbish" * 1000)

    with signed_on(tmp_path / "new") as (server, user):
        assert "damaged" not in user.studies(all="yes").text
        for each in saved:
            assert user.get("/_files/original", study=each).content == BOND
        other = Visitor(server.url, {"X-User": "bo"})
        assert other.get("/_files/original", study=link).content == BOND
        assert other.get("/_files/original", study=study).status_code == 404
        check_answer(user, cached)
        results.rename(tmp_path / "gone")  # in one step, as the server may be writing to it
        check_answer(user, running)
