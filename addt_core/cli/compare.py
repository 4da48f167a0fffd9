"""Put one question to every suitable model, and say what the answer depends on."""

from argparse import ArgumentParser

from addt_core.analysis.comparison.materials import AGAINST_OPTIONS
from addt_core.api.comparing import compare
from addt_core.cli.executor import command_executor
from addt_core.cli.flags import Flags, add_analysis_flags, add_file_flags, print_result
from addt_core.cli.second_study import add_second_study, take_studies
from addt_core.models.registry import every_model


def add_flags(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--model",
        action="append",
        metavar="NAME",
        help=f"Compare only these. Repeatable. One of: {', '.join(every_model())}",
    )
    add_file_flags(parser)
    add_analysis_flags(parser)
    add_second_study(parser, "against", AGAINST_OPTIONS)


def run(flags: Flags) -> None:
    as_json = flags.pop("json")
    study, others = take_studies(flags, "against")
    with command_executor(flags) as executor:
        result = compare(study, against=others.get("against"), executor=executor, **flags)
    print_result(result, as_json)
