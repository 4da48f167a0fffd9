"""How to reproduce a report, in short and in full, and its references."""

import re
from collections.abc import Iterator, Mapping
from pathlib import PurePath
from typing import Any

from addt_core.analysis.by_name import joined
from addt_core.data.manifest import fingerprint_of
from addt_core.data.options import OF_ONE_FILE
from addt_core.data.origin import Origin
from addt_core.present.recipes import UNSAVED, commands
from addt_core.present.report.blocks import Block, Command, Facts, Items, Paragraph
from addt_core.present.report.contents import ROLES, Contents
from addt_core.present.report.product import ProductContents
from addt_core.version import __version__

_LONGEST_COMMAND, _MOST_FILES = 900, 3  # on the second page


def brief_record(contents: Contents | ProductContents) -> Iterator[Block]:
    each = contents.each
    files = [f"{name} (SHA-256 {checksum[:16]}…)" for name, checksum in _checksums(each)]
    if (more := len(files) - _MOST_FILES) > 0:
        files[_MOST_FILES:] = [f"and {more} more"]
    made = f"Made with ADDT Workbench {__version__}{' from ' * bool(files)}{', '.join(files)}."
    lead, forms = _report_commands(each, brief=True, out="brief.pdf")
    shells, pieces = next(iter(forms.items()))
    lead, command = lead + (shells and f", for {shells},"), Command(pieces)
    if len(command.text) > _LONGEST_COMMAND:
        yield Paragraph(f"{made} The command is too long for this page: the full report gives it.")
        return
    yield Paragraph(f"{made} {lead} makes these two pages, and without --brief the full report:")
    yield command


def reproduction_blocks(contents: Contents | ProductContents) -> Iterator[Block]:
    each = contents.each
    first = next(iter(each.values()))
    facts = [("Program", f"ADDT Workbench {__version__}")]
    for name, checksum in _checksums(each):
        facts += [("File", name), ("Its SHA-256", checksum)]
    for name, own in each.items():
        facts.append(
            (f"SHA-256 of the readings{name and f' of {name}'}", fingerprint_of(own.study))
        )
    facts.append(("Seed", str(first.comparison.seed)))
    if "" in each and (made := first.inference.replicates):
        facts.append(
            ("Bootstrap", f"{made.requested:,} replicates, of which {made.failed:,} failed")
        )
    yield Facts(facts)
    lead, forms = _report_commands(each, out="report.pdf")
    yield Paragraph(f"{lead} makes the report again, apart from its title, author and notes:")
    yield from _command_blocks(forms)
    yield Paragraph("This one prints the answer with every digit:")
    keywords = _keywords({n: c.request.for_model(c.model.name).keywords() for n, c in each.items()})
    yield from _command_blocks(commands("fit", _origin(each), keywords | {"json": True}))


def _command_blocks(forms: Mapping[str, list[str]]) -> Iterator[Block]:
    for shells, pieces in forms.items():
        if shells:
            yield Paragraph(f"For {shells}:")
        yield Command(pieces)


def _origin(each: Mapping[str, Contents]) -> Origin:
    """`each` is by property, or has one entry with no name."""
    origin = next(iter(each.values())).origin
    return origin if "" in each else origin.of_any_property


def _checksums(each: Mapping[str, Contents]) -> list[tuple[str, str]]:
    """Of the data, any second material's, and any profile."""
    first = next(iter(each.values()))
    origins = (first.origin, *(other.origin for other in first.others.values()))
    found = [pair for origin in origins for pair in origin.checksums]
    if (profile := first.request.question.profile) and profile.checksum:
        found.append((profile.name, profile.checksum))
    return list(dict.fromkeys(found))


def _report_commands(each: Mapping[str, Contents], **last: Any) -> tuple[str, dict[str, list[str]]]:
    """The words that lead up to "makes", and the command's forms, which end with these flags."""
    origin, needs = _origin(each), []
    if not origin.file:
        needs.append(f"The readings came from a data frame: save it as {UNSAVED}.")
    elif origin.file not in dict(origin.checksums) and origin.file.endswith(".addt"):
        needs.append("The study file holds the data with its edits.")
    keywords = _keywords({name: own.keywords for name, own in each.items()})
    for role, other in next(iter(each.values())).others.items():
        theirs = other.origin if "" in each else other.origin.of_any_property
        file, group = theirs.file, theirs.options.get("group")
        same = bool(file) and (file, theirs.checksums) == (origin.file, origin.checksums)
        lent = {k: v for k, v in _reading(origin).items() if same or k not in OF_ONE_FILE}
        if _reading(theirs) != lent:  # which is how the command would read it
            file = f"{role}.addt"
            needs.append(f"The {ROLES[role]} was read in another way: save its study as {file}.")
        elif not file or (file == origin.file and theirs.checksums != origin.checksums):
            file = role + (PurePath(file).suffix or ".csv")
            needs.append(f"Save the {ROLES[role]}'s data as {file}.")
        keywords |= {role: file} | ({f"{role}_group": group} if group else {})
    lead = " ".join([*needs, "This command"])
    return lead, commands("report", origin, keywords | last)


def _reading(origin: Origin) -> dict[str, Any]:
    return {name: value for name, value in origin.options.items() if name != "group"}


def _keywords(each: Mapping[str, dict[str, Any]]) -> dict[str, Any]:
    return each[""] if "" in each else joined(each)


def reference_blocks(contents: Contents | ProductContents) -> Iterator[Block]:
    """The sources of every model that answered. Of two citations of one paper, the fuller."""
    compared = [own.comparison for own in contents.each.values()]
    entries = [entry for each in compared for entry in (*each.answered, *each.procedures)]
    cited = [source for entry in entries for source in entry.model.methods.sources]
    fullest = {_paper(source): source for source in sorted(cited, key=_fullness)}
    yield Items(sorted(fullest.values()), numbered=True)


def _paper(source: str) -> tuple[str, ...]:
    """The authors' surnames, which come before the year or the title."""
    authors = re.split(r"\(\d{4}\)|(?<=[a-z])\. |[A-Z]\. [A-Z][a-z]+ [a-z]{4}", source)[0]
    return tuple(re.findall(r"[A-Z][a-z]+", authors))


def _fullness(source: str) -> tuple[bool, bool, int]:
    return bool(re.search(r"\(\d{4}\)", source)), bool(re.search(r"\d+-\d+", source)), -len(source)
