"""The closing sections: how to reproduce the report, and its references."""

import re
from collections.abc import Iterator, Mapping
from typing import Any

from addt_core.analysis.by_name import joined
from addt_core.data.manifest import fingerprint_of
from addt_core.present.recipes import UNSAVED, command_pieces
from addt_core.present.report.blocks import Block, Command, Facts, Items, Paragraph
from addt_core.present.report.contents import Contents
from addt_core.version import __version__


def reproduction_blocks(each: Mapping[str, Contents]) -> Iterator[Block]:
    """`each` is by property, or has one entry with no name."""
    contents = next(iter(each.values()))
    origin = contents.origin if "" in each else contents.origin.of_any_property
    made = contents.inference.replicates if "" in each else None
    facts = [("Program", f"ADDT Workbench {__version__}")]
    for name, checksum in origin.checksums:
        facts += [("Data file", name), ("Its SHA-256", checksum)]
    for name, own in each.items():
        facts.append(
            (f"SHA-256 of the readings{name and f' of {name}'}", fingerprint_of(own.study))
        )
    if (profile := contents.request.question.profile) and profile.checksum:
        facts += [("Service profile", profile.name), ("Its SHA-256", profile.checksum)]
    facts.append(("Seed", str(contents.comparison.seed)))
    if made:
        facts.append(
            ("Bootstrap", f"{made.requested:,} replicates, of which {made.failed:,} failed")
        )
    yield Facts(facts)
    lead = "This command"
    if not origin.file:
        lead = f"The readings came from a data frame. With it saved as {UNSAVED}, this command"
    elif origin.file not in dict(origin.checksums) and origin.file.endswith(".addt"):
        lead = "The study file holds the data with its edits. With it, this command"
    yield Paragraph(f"{lead} makes the report again, apart from its title, author and notes:")
    keywords = _keywords({name: own.keywords for name, own in each.items()})
    yield Command(command_pieces("report", origin, keywords | {"out": "report.pdf"}))
    yield Paragraph("This one prints the answer with every digit:")
    keywords = _keywords({n: c.request.for_model(c.model.name).keywords() for n, c in each.items()})
    yield Command([*command_pieces("fit", origin, keywords), "--json"])


def _keywords(each: Mapping[str, dict[str, Any]]) -> dict[str, Any]:
    return each[""] if "" in each else joined(each)


def reference_blocks(each: Mapping[str, Contents]) -> Iterator[Block]:
    """The sources of every model that answered. Of two citations of one paper, the fuller."""
    entries = [e for c in each.values() for e in (*c.comparison.answered, *c.comparison.procedures)]
    cited = [source for entry in entries for source in entry.model.methods.sources]
    fullest = {_paper(source): source for source in sorted(cited, key=_fullness)}
    yield Items(sorted(fullest.values()), numbered=True)


def _paper(source: str) -> tuple[str, ...]:
    """The authors' surnames, which come before the year or the title."""
    authors = re.split(r"\(\d{4}\)|(?<=[a-z])\. |[A-Z]\. [A-Z][a-z]+ [a-z]{4}", source)[0]
    return tuple(re.findall(r"[A-Z][a-z]+", authors))


def _fullness(source: str) -> tuple[bool, bool, int]:
    return bool(re.search(r"\(\d{4}\)", source)), bool(re.search(r"\d+-\d+", source)), -len(source)
