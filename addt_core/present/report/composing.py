"""Putting a report together, and writing it in one of its forms."""

import datetime
from dataclasses import replace

from addt_core.present.report import evidence, record, sections
from addt_core.present.report.blocks import Callout, Document, Paragraph, Section, numbered
from addt_core.present.report.contents import Contents, Cover
from addt_core.present.report.html_form import html_of
from addt_core.present.report.opening import opening_blocks
from addt_core.present.report.pdf_form import fonts_of, pdf_of
from addt_core.present.report.workbook import workbook_of
from addt_core.present.study_tables import readings_table
from addt_core.present.tables import estimates_table, life_table
from addt_core.version import __version__

SECTIONS = {
    "The data": sections.data_blocks,
    "The model": sections.model_blocks,
    "Results": sections.result_blocks,
    "Diagnostics": evidence.diagnostic_blocks,
    "Comparison of models": evidence.comparison_blocks,
    "Thermal index": evidence.index_blocks,
    "Reproducing this report": record.reproduction_blocks,
    "References": record.reference_blocks,
}
WRITERS = {"pdf": pdf_of, "html": html_of, "xlsx": workbook_of}


def document_of(contents: Contents, cover: Cover) -> Document:
    study, today = contents.study, datetime.date.today()
    parts = [Section(title, list(make(contents))) for title, make in SECTIONS.items()]
    if notes := cover.notes.strip():
        parts.insert(0, Section("Author's notes", [Paragraph(notes)]))
    document = Document(
        title=" ".join(cover.title.splitlines()).strip() or default_title(study.title),
        author=" ".join(cover.author.splitlines()).strip(),
        byline=f"{today.day} {today:%B %Y} · Made with ADDT Workbench {__version__}",
        opening=list(opening_blocks(contents)),
        sections=parts,
        sheets=[
            ("Data", readings_table(study)),
            ("Answer", life_table(contents.answer)),
            ("Parameters", estimates_table(contents.answer)),
        ],
    )
    return numbered(document)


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
