"""What the trials of the wheel and of the image share: commands, checks, and a running server."""

import re
import subprocess
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from threading import Thread
from typing import Any

ROOT = Path(__file__).resolve().parents[1]


def require(condition: object, fault: str) -> None:
    if not condition:
        sys.exit(f"FAILED: {fault}")


def passed(what: str) -> None:
    print(f"ok  {what}", flush=True)


def run(*command: str | Path, **how: Any) -> "subprocess.CompletedProcess[str]":
    done = subprocess.run(command, encoding="utf-8", errors="replace", **how)
    words = " ".join(map(str, command))
    require(done.returncode == 0, f"{words} ended with {done.returncode}.\n{done.stdout or ''}")
    return done


def output(*command: str | Path, **how: Any) -> str:
    return run(*command, stdout=subprocess.PIPE, **how).stdout


@contextmanager
def serving(
    command: Sequence[str | Path], **how: Any
) -> Iterator[tuple["subprocess.Popen[str]", str]]:
    """Runs an `addt serve` command on a free loopback port. Yields its process and address."""
    whole = [*command, "--host", "127.0.0.1", "--port", "0"]
    how = {"stdin": subprocess.DEVNULL} | how
    with subprocess.Popen(whole, stdout=subprocess.PIPE, text=True, **how) as process:
        try:
            said = process.stdout.readline() if process.stdout else ""
            address = re.findall(r"(http://\S+)/ ", said)
            require(address, f"The server did not start. {said}")
            # Its log may share the pipe, which would fill.
            Thread(target=sys.stdout.writelines, args=[process.stdout], daemon=True).start()
            yield process, address[0]
        finally:
            process.terminate()
