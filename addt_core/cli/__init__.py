"""The `addt` command. Each subcommand is a module with `add_flags` and `run`."""

import argparse
import io
import os
import re
import sys
from collections.abc import Sequence
from typing import Any

from addt_core.cli import compare, fit, plan, read, report, serve
from addt_core.errors import AddtError
from addt_core.version import __version__

_COMMANDS = {
    "serve": serve,
    "read": read,
    "fit": fit,
    "compare": compare,
    "plan": plan,
    "report": report,
}


def main(arguments: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # Windows would give a file or a pipe its code page, which has no σ.
            chosen = stream.isatty() or "PYTHONIOENCODING" in os.environ
            stream.reconfigure(encoding=None if chosen else "utf-8", errors="replace")
    given = _join_negative_values(sys.argv[1:] if arguments is None else arguments)
    flags = vars(build_parser().parse_args(given))
    try:
        _COMMANDS[flags.pop("command")].run({k: v for k, v in flags.items() if v is not None})
        sys.stdout.flush()
    except AddtError as error:
        print(f"addt: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:  # the reader, such as `head`, has had enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    return 0


def build_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser("addt", description="Life from accelerated degradation tests.")
    parser.add_argument("--version", action="version", version=f"%(prog)s {__version__}")
    commands = parser.add_subparsers(dest="command", required=True)
    for name, module in _COMMANDS.items():
        # No abbreviations: a flag added later would break the scripts that used them.
        command = commands.add_parser(
            name, help=module.__doc__, description=module.__doc__, allow_abbrev=False
        )
        for action in (None, "store"):
            command.register("action", action, _LastValue)
        module.add_flags(command)
    return parser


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
