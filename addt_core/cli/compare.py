"""Put one question to every suitable model, and say what the answer depends on."""

from argparse import ArgumentParser

from addt_core.analysis.comparison.materials import AGAINST_OPTIONS
from addt_core.api.comparing import compare
from addt_core.cli.executor import command_executor
from addt_core.cli.flags import (
    Flags,
    add_analysis_flags,
    add_file_flags,
    add_options,
    print_json,
    take_study,
)
from addt_core.data.study import Study
from addt_core.errors import DataError, OptionError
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
    group = parser.add_argument_group("another material or lot, for the ratio of lives")
    group.add_argument("--against", metavar="FILE", help="Its file, read with the same flags")
    group.add_argument(
        "--against-group", metavar="NAME", help="Its group, in that file or else in the same one"
    )
    add_options(parser, "that material's own values", AGAINST_OPTIONS)


def run(flags: Flags) -> None:
    as_json = flags.pop("json")
    file, group = flags.pop("against", None), flags.pop("against_group", None)
    theirs = {**flags, "file": file or flags["file"], "group": group}
    study = take_study(flags)
    against = _other_study(theirs) if file or group else None
    with command_executor(flags) as executor:
        result = compare(study, against=against, executor=executor, **flags)
    if as_json:
        print_json(result.to_dict())
    else:
        print(result)


def _other_study(flags: Flags) -> Study:
    try:
        return take_study(flags)
    except (DataError, OptionError) as error:
        said = str(error).replace("(--group)", "(--against-group)")
        raise DataError(f"In the study to compare against: {said}") from None
