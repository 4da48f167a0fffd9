"""Runs the studies, and rewrites the stored results and the manual's tables of them."""

import argparse
import json
import re
import subprocess
import sys
from collections.abc import Iterator
from contextlib import nullcontext
from typing import Any

from addt_core.api.processes import process_pool
from addt_core.durable import replace_file
from addt_core.present.accuracy import RESULTS, stored_results
from validation.coverage import coverage_jobs, repeat_jobs
from validation.document import pages
from validation.extrapolation import extrapolation_jobs
from validation.interim import interim_jobs
from validation.jobs import KEPT, PUBLISHED, Job, finished_chunks
from validation.lots import lots_jobs
from validation.nprals_paper import nprals_paper_jobs
from validation.paths import path_jobs
from validation.semor_paper import semor_paper_jobs
from validation.spline_paper import spline_paper_jobs
from validation.step_stress import step_stress_jobs
from validation.verdicts import verdict_jobs


def main(arguments: list[str]) -> None:
    parser = argparse.ArgumentParser(prog="python tasks.py validate", description=__doc__)
    parser.add_argument("--only", type=re.compile, default="", help="a pattern in a study's name")
    parser.add_argument("--workers", type=int, default=1, help="processes (1)")
    parser.add_argument("--background", action="store_true", help="return at once, and keep a log")
    asked = parser.parse_args(arguments)
    if asked.background:
        return _start_detached(["--only", asked.only.pattern, "--workers", str(asked.workers)])
    if not PUBLISHED.is_dir():
        print("Without ../shared/data, the studies of published data keep their stored results.")
    results, count = stored_results(), 0
    many = asked.workers > 1
    with process_pool(asked.workers) if many else nullcontext() as pool:
        for job in filter(lambda job: asked.only.search(job.key), _jobs(results)):
            job.store(results, finished_chunks(job, pool))
            save(results)
            count += 1
    if not count:
        parser.error("no study matches. Try calibrated/mixed, percentile, papers or repeat.")
    return None


def save(results: dict[str, Any]) -> None:
    text = json.dumps(results, indent=1, ensure_ascii=False)
    one_line_a_cell = re.sub(r"\{[^{}]*\}", lambda cell: " ".join(cell[0].split()), text)
    replace_file(RESULTS, f"{one_line_a_cell}\n".encode())
    for path, page in pages(results).items():
        replace_file(path, page.encode())


def _jobs(results: dict[str, Any]) -> Iterator[Job]:
    yield from coverage_jobs()
    yield from repeat_jobs(results)
    yield from extrapolation_jobs()
    yield from path_jobs()
    yield from verdict_jobs()
    yield from lots_jobs()
    yield from step_stress_jobs()
    yield from interim_jobs()
    yield from semor_paper_jobs()
    yield from nprals_paper_jobs()
    yield from spline_paper_jobs()


def _start_detached(arguments: list[str]) -> None:
    KEPT.mkdir(exist_ok=True)
    with (KEPT / "log.txt").open("w") as log:
        command = [sys.executable, "-m", "validation", *arguments]
        process = subprocess.Popen(
            command, stdin=subprocess.DEVNULL, stdout=log, stderr=log, start_new_session=True
        )
    print(f"Running as process {process.pid}. Progress is in {log.name}.")


if __name__ == "__main__":
    try:
        main(sys.argv[1:])
    except KeyboardInterrupt:
        sys.exit("\nStopped. Run it again to resume.")
