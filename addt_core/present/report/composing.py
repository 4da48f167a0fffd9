"""Putting a report together, and writing it in one of its forms."""

import datetime
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace
from functools import partial

from addt_core.models.exhibits import Table
from addt_core.present import moves
from addt_core.present.report import evidence, record, sections
from addt_core.present.report.blocks import Block, Callout, Document, Section, numbered
from addt_core.present.report.contents import Contents, Cover
from addt_core.present.report.grounds import second_page
from addt_core.present.report.html_form import html_of
from addt_core.present.report.opening import answer_blocks, first_page
from addt_core.present.report.pdf_form import fonts_of, pdf_of
from addt_core.present.report.product import ProductContents, together_blocks
from addt_core.present.report.workbook import workbook_of
from addt_core.present.study_tables import readings_table
from addt_core.present.tables import estimates_table, life_table
from addt_core.version import __version__

_ALWAYS = {
    "The data": sections.data_blocks,
    "The model": sections.model_blocks,
    "Results": sections.result_blocks,
}
_EVIDENCE = {
    "Diagnostics": evidence.diagnostic_blocks,
    "Comparison of models": evidence.comparison_blocks,
    "Thermal index": evidence.index_blocks,
}
_CLOSING = {
    "Reproducing this report": record.reproduction_blocks,
    "References": record.reference_blocks,
}
WRITERS = {"pdf": pdf_of, "html": html_of, "xlsx": workbook_of}


def sections_of(contents: Contents | ProductContents) -> dict[str, Callable[[], Iterable[Block]]]:
    """By title. A procedure's steps are fixed, so it has no evidence to weigh."""
    found: dict[str, Callable[[], Iterable[Block]]] = {}
    if isinstance(contents, ProductContents):
        found["The properties together"] = partial(together_blocks, contents)
    for name, own in contents.answered.items():
        makers: dict[str, Callable[[Contents], Iterator[Block]]]
        makers = {"The answer": answer_blocks} if name else {}
        makers |= _ALWAYS
        makers |= {} if own.answer.procedure else _EVIDENCE
        makers |= {moves.TITLE: evidence.moves_blocks} if own.moves else {}
        for title, make in makers.items():
            found[f"{name}: {title.lower()}" if name else title] = partial(make, own)
    return found | {title: partial(make, contents) for title, make in _CLOSING.items()}


def document_of(
    contents: Contents | ProductContents, cover: Cover, brief: bool = False
) -> Document:
    """A brief one is the first two pages of the full one."""
    study, today = next(iter(contents.answered.values())).study, datetime.date.today()
    grounds, parts = second_page(contents, cover.notes.strip()), []
    if not brief:
        parts = [Section(title, list(make())) for title, make in sections_of(contents).items()]
        parts[:0] = grounds.in_full
    document = Document(
        title=" ".join(cover.title.splitlines()).strip() or default_title(study.title),
        author=" ".join(cover.author.splitlines()).strip(),
        byline=f"{today.day} {today:%B %Y} · Made with ADDT Workbench {__version__}",
        opening=list(first_page(contents)),
        grounds=grounds.blocks,
        sections=parts,
        sheets=list(_sheets(contents.answered)),
    )
    return numbered(document)


def _sheets(each: Mapping[str, Contents]) -> Iterator[tuple[str, Table]]:
    """A sheet's name must be short, plain and unlike any other, which a property's need not be."""
    for number, (name, own) in enumerate(each.items(), 1):
        ending = name and f" {number} {''.join(filter(str.isalnum, name))[:16]}".rstrip()
        yield f"Data{ending}", readings_table(own.study)
        yield f"Answer{ending}", life_table(own.answer)
        yield f"Parameters{ending}", estimates_table(own.answer)


def default_title(study_name: str) -> str:
    return f"Life assessment: {study_name}"


def file_of(document: Document, kind: str) -> bytes:
    """`kind` is a key of WRITERS."""
    if kind == "pdf" and (warning := font_warning(document)):
        document = replace(
            document, opening=[*document.opening, Callout("Fonts.", warning, "warning")]
        )
    return WRITERS[kind](document)


def font_warning(document: Document) -> str:
    """What to say when a PDF of this document would lack some characters."""
    return fonts_of(document).warning("PDF", "the HTML report")
