"""The closing sections: how to reproduce the report, and its references."""

import re
from collections.abc import Iterator

from addt_core.data.manifest import fingerprint_of
from addt_core.present.recipes import UNSAVED, command_pieces
from addt_core.present.report.blocks import Block, Command, Facts, Items, Paragraph
from addt_core.present.report.contents import Contents
from addt_core.version import __version__


def reproduction_blocks(contents: Contents) -> Iterator[Block]:
    origin, made = contents.origin, contents.inference.replicates
    facts = [("Program", f"ADDT Workbench {__version__}")]
    for name, checksum in origin.checksums:
        facts += [("Data file", name), ("Its SHA-256", checksum)]
    facts.append(("SHA-256 of the readings", fingerprint_of(contents.study)))
    if (profile := contents.inference.question.profile) and profile.checksum:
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
    yield Command(command_pieces("report", origin, contents.keywords | {"out": "report.pdf"}))
    yield Paragraph("This one prints the answer with every digit:")
    keywords = contents.request.for_model(contents.model.name).keywords()
    yield Command([*command_pieces("fit", origin, keywords), "--json"])


def reference_blocks(contents: Contents) -> Iterator[Block]:
    """The sources of every model that answered. Of two citations of one paper, the fuller."""
    cited = [s for entry in contents.comparison.answered for s in entry.model.methods.sources]
    fullest = {_paper(source): source for source in sorted(cited, key=_fullness)}
    yield Items(sorted(fullest.values()), numbered=True)


def _paper(source: str) -> tuple[str, ...]:
    """The authors' surnames, which come before the year or the title."""
    authors = re.split(r"\(\d{4}\)|(?<=[a-z])\. |[A-Z]\. [A-Z][a-z]+ [a-z]{4}", source)[0]
    return tuple(re.findall(r"[A-Z][a-z]+", authors))


def _fullness(source: str) -> tuple[bool, bool, int]:
    return bool(re.search(r"\(\d{4}\)", source)), bool(re.search(r"\d+-\d+", source)), -len(source)
