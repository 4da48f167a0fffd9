"""Try test plans by simulation, from a study's fit or from planning values."""

from argparse import ArgumentParser
from pathlib import Path

from addt_core.analysis.fitting import all_model_options
from addt_core.analysis.planning.notation import EXAMPLE
from addt_core.analysis.planning.value_options import ENERGY, ENERGY_SD, TIME_UNIT, VALUE_OPTIONS
from addt_core.analysis.question import LOG_ROWS, WORKERS
from addt_core.api.planning import PLAN_OPTIONS, plan
from addt_core.cli.executor import command_executor
from addt_core.cli.flags import Flags, add_file_flags, add_options, print_result, take_study
from addt_core.data.options import READ_OPTIONS
from addt_core.errors import OptionError
from addt_core.models.registry import MODELS
from addt_core.present.planning.calendar import START_DATE
from addt_core.present.planning.schedule import FILE_TYPES


def add_flags(parser: ArgumentParser) -> None:
    add_file_flags(parser, optional=True)
    parser.add_argument("--model", metavar="NAME", help=f"Needed with FILE: {', '.join(MODELS)}")
    parser.add_argument(
        "--plan",
        action="append",
        metavar="TEXT",
        help=f'STRESS@TIMESxSPECIMENS for each oven, with 0xN unaged: "{EXAMPLE}". Repeatable. '
        'Default: "start", which is the study\'s own plan, or one that suits the planning values.',
    )
    parser.add_argument(
        "--remaining",
        action="append",
        metavar="TEXT",
        help="In place of --plan, for the test in FILE: the pulls that are still to come, with "
        'times counted from its start: "50@3360,4032x6". Repeatable.',
    )
    parser.add_argument(
        "--suggest", action="store_true", help="Look for a better allocation of the first plan"
    )
    parser.add_argument(
        "--schedule",
        metavar="FILE",
        help="Write the pull schedule: .csv or .xlsx. With --start-date or --remaining it has a "
        "row for each reading, and once filled in it can be appended to the study",
    )
    values = [option for option in VALUE_OPTIONS if option not in (ENERGY, ENERGY_SD, TIME_UNIT)]
    title = "planning values, with --ea, --ea-sd (here no prior) and --time-unit, in place of FILE"
    add_options(parser, title, values)
    asked = {option.name for option in PLAN_OPTIONS}
    add_options(
        parser, "the model", [o for o in all_model_options().values() if o.name not in asked]
    )
    add_options(parser, "the question", (*PLAN_OPTIONS, WORKERS))


def run(flags: Flags) -> None:
    as_json, schedule = flags.pop("json"), flags.pop("schedule", None)
    if schedule is not None:  # refused now, and not after the long part
        path = Path(schedule)
        if path.suffix[1:].lower() not in FILE_TYPES or not path.parent.is_dir():
            raise OptionError(
                f"The schedule (--schedule) cannot be written to {schedule}. Name a .csv or .xlsx "
                "file in a folder that exists."
            )
        if "file" in flags and path.resolve() == Path(flags["file"]).resolve():
            raise OptionError("The schedule (--schedule) would replace the study's own file.")
    dated = {k: v for k, v in flags.items() if k == START_DATE.name}  # which dates the pulls too
    study = take_study(flags) if "file" in flags else None
    flags.pop(START_DATE.name, None)
    for option in READ_OPTIONS:
        if option.name in flags and option.name not in (TIME_UNIT.name, LOG_ROWS.name):
            raise OptionError(f"{option.flag} is about a file. Name the file, or leave it out.")
    with command_executor(flags) as executor:
        result = plan(study, executor=executor, **flags | dated)
    print_result(result, as_json)
    if schedule is not None:
        result.save_schedule(schedule)
