"""The flags that name a second study: another material, or the control of a relative index."""

from argparse import ArgumentParser
from collections.abc import Iterable

from addt_core.cli.flags import Flags, add_options, take_study
from addt_core.data.options import OF_ONE_FILE
from addt_core.data.study import Study
from addt_core.errors import DataError, OptionError
from addt_core.models.options import Option

_ROLES = {
    "against": ("another material or lot, for the ratio of lives", "the study to compare against"),
    "control": ("a control material, for the relative thermal index", "the control's study"),
}


def add_second_study(parser: ArgumentParser, role: str, options: Iterable[Option]) -> None:
    group = parser.add_argument_group(_ROLES[role][0])
    about = "Its file, read with the same flags, but for --history and --ignore-row"
    group.add_argument(f"--{role}", metavar="FILE", help=about)
    group.add_argument(
        f"--{role}-group", metavar="NAME", help="Its group, in that file or else in the same one"
    )
    add_options(parser, "that material's own values", options)


def take_studies(flags: Flags, *roles: str) -> tuple[Study, dict[str, Study]]:
    """The study, and those that were named for these roles. Removes the flags about them."""
    named = {role: (flags.pop(role, None), flags.pop(f"{role}_group", None)) for role in roles}
    reading = dict(flags)
    study, others = take_study(flags), {}
    for role, (file, group) in named.items():
        if not (file or group):
            continue
        theirs = {**reading, "group": group}
        if file and file != reading["file"]:
            theirs = {k: v for k, v in theirs.items() if k not in OF_ONE_FILE} | {"file": file}
        try:
            others[role] = take_study(theirs)
        except (DataError, OptionError) as error:
            said = str(error).replace("(--group)", f"(--{role}-group)")
            raise DataError(f"In {_ROLES[role][1]}: {said}") from None
    return study, others
