"""The `addt` command. Each subcommand is a module with `add_flags` and `run`."""

import argparse
import atexit
import gc
import importlib
import io
import os
import re
import sys
from collections.abc import Container, Sequence
from typing import Any

from addt_core.errors import AddtError
from addt_core.version import __version__

# A subcommand's module is imported only when it is named, since that takes up to a second.
_COMMANDS = {
    "serve": "Run the dashboard",
    "read": "Show how a file is read",
    "fit": "Fit one model, and give the life",
    "compare": "Put one question to every suitable model",
    "plan": "Try test plans by simulation",
    "report": "Write a report as PDF, HTML or Excel",
}

_ALLOCATIONS_BETWEEN_COLLECTIONS = 100_000  # at Python's 700, collecting is a tenth of a start


def main(arguments: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # Windows would give a file or a pipe its code page, which has no σ.
            chosen = stream.isatty() or "PYTHONIOENCODING" in os.environ
            stream.reconfigure(encoding=None if chosen else "utf-8", errors="replace")
    given = _join_negative_values(sys.argv[1:] if arguments is None else arguments)
    if arguments is None:  # the process is ours
        gc.set_threshold(_ALLOCATIONS_BETWEEN_COLLECTIONS)
        atexit.register(gc.freeze)  # or Python would search all that it is about to give back
    try:
        flags = vars(build_parser([a for a in given if a in _COMMANDS][:1]).parse_args(given))
        _module(flags.pop("command")).run({k: v for k, v in flags.items() if v is not None})
        sys.stdout.flush()
    except AddtError as error:
        print(f"addt: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:  # the reader, such as `head`, has had enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    return 0


def build_parser(with_flags: Container[str] = _COMMANDS) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser("addt", description="Life from accelerated degradation tests.")
    parser.add_argument("--version", action="version", version=f"%(prog)s {__version__}")
    commands = parser.add_subparsers(dest="command", required=True)
    for name, summary in _COMMANDS.items():
        # No abbreviations: a flag added later would break the scripts that used them.
        command = commands.add_parser(name, help=summary, allow_abbrev=False)
        if name in with_flags:
            for action in (None, "store"):
                command.register("action", action, _LastValue)
            command.description = _module(name).__doc__
            _module(name).add_flags(command)
    return parser


def _module(command: str) -> Any:
    return importlib.import_module(f"{__name__}.{command}")


class _LastValue(argparse.Action):
    """A flag that takes one value. Given twice it keeps the last, with a warning."""

    def __call__(
        self,
        parser: argparse.ArgumentParser,
        namespace: argparse.Namespace,
        value: Any,
        flag: str | None = None,
    ) -> None:
        if flag and (earlier := getattr(namespace, self.dest)) is not self.default:
            warning = f"{flag} takes one value, so {value!r} is used, and not {earlier!r}."
            print(f"addt: warning: {warning}", file=sys.stderr)
        setattr(namespace, self.dest, value)


def _join_negative_values(arguments: Sequence[str]) -> list[str]:
    """argparse takes -1e-3 and -5% for flags, unless they are joined to theirs."""
    joined: list[str] = []
    for argument in arguments:
        if re.match(r"-[\d.]", argument) and joined and re.fullmatch(r"--[a-z-]+", joined[-1]):
            joined[-1] += "=" + argument
        else:
            joined.append(argument)
    return joined
