"""Show how a file is read."""

from argparse import ArgumentParser

from addt_core.cli.flags import Flags, add_file_flags, print_json, take_study
from addt_core.present.json_form import reading_json
from addt_core.present.plain_text import study_text


def add_flags(parser: ArgumentParser) -> None:
    add_file_flags(parser)


def run(flags: Flags) -> None:
    study = take_study(flags)
    if flags["json"]:
        print_json(reading_json(study))
    else:
        print(study_text(study))
