"""Flags that several subcommands share, built from the declared options."""

import json
from argparse import Action, ArgumentParser, Namespace
from collections.abc import Iterable
from typing import Any

from addt_core.analysis.by_name import own_settings
from addt_core.analysis.fitting import all_model_options
from addt_core.analysis.question import LOG_ROWS, WORKERS
from addt_core.analysis.request import ANALYSIS_OPTIONS
from addt_core.cli.waiting import saying_steps
from addt_core.data.options import ALL, READ_OPTIONS
from addt_core.data.reader import read
from addt_core.data.study import Study
from addt_core.errors import QuestionError
from addt_core.models.options import Option
from addt_core.models.registry import takes_all_groups
from addt_core.models.threshold import THRESHOLD

Flags = dict[str, Any]


class EachName(Action):
    """Keeps every NAME=VALUE that is about one property, and the last value without a name."""

    def __call__(self, parser: Any, flags: Namespace, value: Any, flag: str | None = None) -> None:
        before = getattr(flags, self.dest, None) if self.dest in own_settings() else None
        kept = [before] if isinstance(before, str) else before or []
        values = [*(each for each in kept if "=" in each + value), value]
        setattr(flags, self.dest, values if len(values) > 1 else value)


def add_file_flags(parser: ArgumentParser, optional: bool = False) -> None:
    parser.add_argument(
        "file",
        metavar="FILE",
        nargs="?" if optional else None,
        help="CSV, text, a workbook, R data or a study file",
    )
    parser.add_argument("--json", action="store_true", help="Print JSON instead of words")
    group = parser.add_argument_group("reading the file (detected when left out)")
    for option in READ_OPTIONS:
        choices = f" ({' | '.join(option.choices)})" if option.choices else ""
        group.add_argument(
            option.flag,
            metavar=option.metavar,
            action="append" if option.repeatable else "store",
            help=(option.help + choices).replace("%", "%%"),
        )


def add_analysis_flags(parser: ArgumentParser) -> None:
    models = {
        k: v for k, v in all_model_options().items() if k not in {o.name for o in ANALYSIS_OPTIONS}
    }
    add_options(parser, "the model", models.values())
    add_options(parser, "the question", (*ANALYSIS_OPTIONS, WORKERS))


def add_options(parser: ArgumentParser, title: str, options: Iterable[Option]) -> None:
    group = parser.add_argument_group(title)
    for option in options:
        if option.name == LOG_ROWS.name:  # declared with the file
            continue
        group.add_argument(
            option.flag,
            metavar={"choice": "NAME", "integer": "N"}.get(option.kind, "VALUE"),
            action="append" if option.repeatable or option.name == THRESHOLD.name else EachName,
            help=option.usage.replace("%", "%%"),
        )


def take_study(flags: Flags) -> Study:
    """Read the file, and remove the flags that were about it."""
    answers = {o.name: flags.pop(o.name) for o in READ_OPTIONS if o.name in flags}
    if LOG_ROWS.name in answers:  # which is about a profile as well as a history
        flags[LOG_ROWS.name] = answers[LOG_ROWS.name]
    with saying_steps("reading the file"):
        if takes_all_groups(flags.get("model")):
            return _with_all_groups(flags.pop("file"), answers)
        return read(flags.pop("file"), **answers)


def _with_all_groups(file: str, answers: Flags) -> Study:
    """Unless one is chosen, here or in a study file."""
    try:
        return read(file, **answers)
    except QuestionError as question:
        if question.keyword != "group":
            raise
        return read(file, **answers, group=ALL)


def print_result(result: Any, as_json: bool) -> None:
    if as_json:
        print_json(result.to_dict())
    else:
        print(result)


def print_json(document: object) -> None:
    print(json.dumps(document, indent=2, allow_nan=False))
