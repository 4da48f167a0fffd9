"""Fit one model, and give the life with its interval."""

from argparse import ArgumentParser

from addt_core.api.analysing import analyse
from addt_core.cli.executor import command_executor
from addt_core.cli.flags import (
    EachName,
    Flags,
    add_analysis_flags,
    add_file_flags,
    print_result,
    take_study,
)
from addt_core.models.registry import every_model


def add_flags(parser: ArgumentParser) -> None:
    models = ", ".join(every_model())
    parser.add_argument("--model", required=True, metavar="NAME", action=EachName, help=models)
    add_file_flags(parser)
    add_analysis_flags(parser)


def run(flags: Flags) -> None:
    as_json = flags.pop("json")
    study = take_study(flags)
    with command_executor(flags) as executor:
        result = analyse(study, executor=executor, **flags)
    print_result(result, as_json)
