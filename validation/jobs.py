"""Long work in chunks, each kept on disk so that a run resumes where it stopped."""

import hashlib
import pickle
import sys
from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from addt_core.durable import replace_file

ROOT = Path(__file__).resolve().parents[1]
KEPT = ROOT / ".validation"
PUBLISHED = ROOT.parent / "shared" / "data"
_SOURCES = ("addt_core/analysis", "addt_core/models", "addt_core/kernels", "validation")
_CHUNK, _BAR = 25, 30


@dataclass(frozen=True)
class Job:
    """`run` does the tests of a range. `store` puts what all the chunks say into the results."""

    key: str
    tests: int
    run: Callable[[range], Any]
    store: Callable[[dict[str, Any], list[Any]], None]


def finished_chunks(job: Job, executor: Executor | None) -> list[Any]:
    folder = KEPT / _fingerprint() / job.key
    folder.mkdir(parents=True, exist_ok=True)
    chunks = [range(at, min(at + _CHUNK, job.tests)) for at in range(0, job.tests, _CHUNK)]
    files = {chunk: folder / f"{chunk.start}-{chunk.stop}.pickle" for chunk in chunks}
    left = [chunk for chunk in chunks if not files[chunk].exists()]
    done = job.tests - sum(map(len, left))
    _show(job, done)
    for chunk, found in zip(left, (executor.map if executor else map)(job.run, left), strict=True):
        replace_file(files[chunk], pickle.dumps(found))
        done += len(chunk)
        _show(job, done)
    return [pickle.loads(file.read_bytes()) for file in files.values()]


def store_rows(results: dict[str, Any], table: str, rows: list[dict[str, str]]) -> None:
    """Add rows to one of the papers' tables, in place of any with the same first cell."""
    every = [*results["papers"].get(table, []), *rows]
    results["papers"][table] = list({next(iter(row.values())): row for row in every}.values())


def _show(job: Job, done: int) -> None:
    filled, ended = _BAR * done // job.tests, done == job.tests
    if ended or sys.stderr.isatty():
        line = f"\r{job.key:<45} [{'#' * filled:<{_BAR}}] {done:,} of {job.tests:,}"
        print(line, end="\n" if ended else "", file=sys.stderr, flush=True)


@cache
def _fingerprint() -> str:
    """Chunks that other source computed are not taken up."""
    files = sorted(file for folder in _SOURCES for file in (ROOT / folder).rglob("*.py"))
    return hashlib.sha256(b"".join(file.read_bytes() for file in files)).hexdigest()[:12]
