"""Write a report as PDF, HTML or Excel. It needs a threshold, and any use condition."""

import sys
import warnings
from argparse import ArgumentParser

from addt_core.analysis.comparison.entries import INCLUDED
from addt_core.analysis.comparison.materials import AGAINST_OPTIONS
from addt_core.analysis.moves import MOVES
from addt_core.analysis.thermal.adequacy import LIMITS
from addt_core.analysis.thermal.relative_index import CONTROL_INDEX, CONTROL_OPTIONS
from addt_core.api.reporting import report
from addt_core.cli.executor import command_executor
from addt_core.cli.flags import (
    EachName,
    Flags,
    add_analysis_flags,
    add_file_flags,
    add_options,
    print_json,
)
from addt_core.cli.second_study import add_second_study, take_studies
from addt_core.models.registry import every_model


def add_flags(parser: ArgumentParser) -> None:
    parser.add_argument("--out", required=True, metavar="FILE", help="NAME.pdf, .html or .xlsx")
    parser.add_argument("--brief", action="store_true", help="The first two pages alone")
    parser.add_argument(
        "--model",
        metavar="NAME",
        action=EachName,
        help=f"{', '.join(every_model())}. Default: the first that suits.",
    )
    for name in ("title", "author", "notes"):
        parser.add_argument(f"--{name}", metavar="TEXT", help=f"The report's {name}, as typed")
    add_file_flags(parser)
    add_analysis_flags(parser)
    add_options(
        parser, "the comparison, and the limits of the adequacy checks", (INCLUDED, MOVES, *LIMITS)
    )
    add_second_study(parser, "against", AGAINST_OPTIONS)
    add_second_study(parser, "control", (CONTROL_INDEX, *CONTROL_OPTIONS))


def run(flags: Flags) -> None:
    as_json = flags.pop("json")
    study, others = take_studies(flags, "against", "control")
    flags |= others
    with command_executor(flags) as executor, warnings.catch_warnings(record=True) as raised:
        result = report(study, executor=executor, **flags)
    for warning in raised:
        print(f"addt: warning: {warning.message}", file=sys.stderr)
    if as_json:
        print_json(result.to_dict() | {"report": flags["out"]})
        return
    if "model" not in flags:
        print(f"No model was named, so the first that suits is used: {result.fit.model}.")
    print(f"{result}\n\nThe report is in {flags['out']}.")
