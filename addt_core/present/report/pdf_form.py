"""A document as a PDF. It reaches `report.typ` as JSON, so no text is ever read as typst."""

import json
import re
from collections.abc import Sequence
from dataclasses import asdict
from functools import cache
from pathlib import Path
from typing import Any

from addt_core.present.fonts import FontChoice, fonts_for, shipped_files
from addt_core.present.printable import printable
from addt_core.present.report import blocks
from addt_core.present.report.blocks import Block, Document, Figure, Text, in_rows, name_of
from addt_core.present.report.layout import caption_of, printed_table, svg_of
from addt_core.present.report.mathematics import lines_of, tree_of

_COMMAND_WIDTH = 92
_ON_WINDOWS = "\n# On Windows, join these into one line, without the backslashes at their ends."
_LONG_WORD = re.compile(r"\S{66,}")  # longer than a checksum


def pdf_of(document: Document) -> bytes:
    import typst

    content = {
        "title": document.title,
        "author": document.author,
        "byline": document.byline,
        "fonts": fonts_of(document).families,
        "opening": _blocks(document.opening),
        "grounds": _blocks(document.grounds),
        "sections": [{"title": s.title, "blocks": _blocks(s.blocks)} for s in document.sections],
    }
    source = Path(__file__).with_name("report.typ").read_bytes()
    inputs = {"document": json.dumps(_printable(content))}
    return typst.compile(source, font_paths=_fonts(), sys_inputs=inputs, format="pdf")


def fonts_of(document: Document) -> FontChoice:
    words = (text for block in document.blocks() for text in blocks.words_of(block))
    return fonts_for(printable("".join([document.title, document.author, *words])))


@cache
def _fonts() -> Any:
    import typst

    return typst.Fonts(font_paths=[str(path) for path in shipped_files()])


def _printable(value: Any, key: str = "") -> Any:
    if isinstance(value, dict):
        return {name: _printable(item, name) for name, item in value.items()}
    if isinstance(value, list | tuple):
        return [_printable(item) for item in value]
    if not isinstance(value, str) or key in ("svg", "command"):
        return value
    # A zero-width space lets a word that is wider than the page break.
    return _LONG_WORD.sub(lambda word: "\u200b".join(word[0]), printable(value))


def _blocks(given: Sequence[Block]) -> list[dict[str, Any]]:
    return [_figures(b) if isinstance(b, list) else _block(b) for b in in_rows(given)]


def _block(block: Block) -> dict[str, Any]:
    kind = {"kind": type(block).__name__.lower()}
    match block:
        case blocks.Paragraph(text, look):
            leads = blocks.plain(text).endswith(":")  # so it stays with what follows
            return kind | {"spans": _spans(text), "look": look, "leads": leads}
        case blocks.Items(items, numbered):
            return kind | {"items": [_spans(item) for item in items], "numbered": numbered}
        case blocks.Formula(tex):
            return kind | {"lines": lines_of(tex)}
        case blocks.Command(pieces):
            return kind | {"command": printable(_continued(pieces))}
        case blocks.Tabulation(title, table):
            return kind | {"title": f"{name_of(block)}. {title}", **asdict(printed_table(table))}
    return kind | asdict(block)


def _figures(row: list[Figure]) -> dict[str, Any]:
    figures = [
        {
            "title": f"{name_of(f)}. {f.title}.",
            "note": caption_of(f),
            "svg": svg_of(f, len(row) > 1),
        }
        for f in row
    ]
    return {"kind": "figures", "figures": figures}


def _spans(text: Text) -> list[dict[str, Any]]:
    return [
        {"kind": span.kind, "body": tree_of(span.text) if span.kind == "math" else span.text}
        for span in blocks.spans_of(text)
    ]


def _continued(pieces: Sequence[str]) -> str:
    """On lines that still run as one command when they are copied from the page to bash."""
    lines = [pieces[0]]
    for piece in pieces[1:]:
        if len(lines[-1]) + len(piece) < _COMMAND_WIDTH:
            lines[-1] += f" {piece}"
        else:
            lines.append(f"  {piece}")
    return " \\\n".join(lines) + (_ON_WINDOWS if len(lines) > 1 else "")
