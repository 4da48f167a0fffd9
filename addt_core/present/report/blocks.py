"""A document as plain blocks. The PDF, the HTML and the workbook are all written from these.

A `str` anywhere is plain text, and is never read as markup.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Literal

from addt_core.models.exhibits import Table
from addt_core.present.plots import Plot
from addt_core.present.sentences import Measure
from addt_core.present.tables import cell_text


@dataclass(frozen=True)
class Span:
    """The text of a `math` span is TeX, and always the product's own."""

    kind: Literal["text", "strong", "emphasis", "code", "math"]
    text: str


Tone = Literal["good", "note", "warning", "bad"]
Text = str | tuple[Span, ...]


@dataclass(frozen=True)
class Heading:
    """Inside a section."""

    text: str


@dataclass(frozen=True)
class Paragraph:
    text: Text
    look: Literal["plain", "headline", "soft"] = "plain"


@dataclass(frozen=True)
class Items:
    items: Sequence[Text]
    numbered: bool = False


@dataclass(frozen=True)
class Formula:
    tex: str


@dataclass(frozen=True)
class Command:
    """A line for a shell, in pieces that a printed page may break between."""

    pieces: Sequence[str]

    @property
    def text(self) -> str:
        return " ".join(self.pieces)


@dataclass(frozen=True)
class Callout:
    """`label` says in a word what the colour says."""

    label: str
    text: str
    tone: Tone
    large: bool = False


@dataclass(frozen=True)
class Facts:
    pairs: Sequence[tuple[str, str]]


@dataclass(frozen=True)
class Measures:
    measures: Sequence[Measure]


@dataclass(frozen=True)
class Tabulation:
    title: str
    table: Table
    number: int = 0


@dataclass(frozen=True)
class Figure:
    """Two `half` figures in succession stand side by side."""

    title: str
    plot: Plot
    half: bool = False
    number: int = 0
    tall: bool = False


Words = Heading | Paragraph | Items | Formula | Command | Callout | Facts | Measures
Block = Words | Tabulation | Figure


@dataclass(frozen=True)
class Section:
    title: str
    blocks: Sequence[Block]


@dataclass(frozen=True)
class Document:
    """`opening` is the first page, and `grounds` the second. A brief report has no `sections`.
    `sheets` are tables for the workbook alone, by their names."""

    title: str
    author: str
    byline: str
    opening: Sequence[Block]
    sections: Sequence[Section]
    sheets: Sequence[tuple[str, Table]] = ()
    grounds: Sequence[Block] = ()

    def blocks(self) -> Iterator[Block]:
        yield from self.opening
        yield from self.grounds
        for section in self.sections:
            yield from section.blocks


def numbered(document: Document) -> Document:
    """With its figures and its tables each counted from 1."""
    counts: Counter[type] = Counter()

    def number(block: Block) -> Block:
        if not isinstance(block, Figure | Tabulation):
            return block
        counts[type(block)] += 1
        return replace(block, number=counts[type(block)])

    opening = [number(block) for block in document.opening]
    grounds = [number(block) for block in document.grounds]
    sections = [Section(s.title, [number(b) for b in s.blocks]) for s in document.sections]
    return replace(document, opening=opening, grounds=grounds, sections=sections)


def spans_of(text: Text) -> tuple[Span, ...]:
    return (Span("text", text),) if isinstance(text, str) else text


def plain(text: Text) -> str:
    return "".join(span.text for span in spans_of(text))


def name_of(block: Figure | Tabulation) -> str:
    return f"{'Figure' if isinstance(block, Figure) else 'Table'} {block.number}"


def in_rows(blocks: Sequence[Block]) -> Iterator[Block | list[Figure]]:
    """The blocks, with the figures gathered into rows of one or two."""
    waiting: list[Figure] = []
    for block in blocks:
        pairs = isinstance(block, Figure) and block.half
        if waiting and not (pairs and len(waiting) == 1 and waiting[0].half):
            yield waiting
            waiting = []
        if isinstance(block, Figure):
            waiting.append(block)
        else:
            yield block
    if waiting:
        yield waiting


def words_of(block: Block) -> list[str]:
    """The text that a block prints, apart from formulas."""
    match block:
        case Items(items):
            return [plain(item) for item in items]
        case Facts(pairs):
            return [text for pair in pairs for text in pair]
        case Measures(measures):
            return [f"{m.label} {m.value} {m.interval}" for m in measures]
        case Tabulation(title, table):
            cells = [cell_text(c) for row in table.rows for c in row if isinstance(c, str)]
            return [title, table.caption, *table.columns.values(), *cells]
        case Figure(title, plot):
            return [title, plot.chart.caption, plot.words()]
        case Formula():
            return []
    return [plain(block.text)]
