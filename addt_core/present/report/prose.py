"""A Methods entry's Markdown as blocks. Users' text never comes this way."""

import re
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any

from addt_core.present.report.blocks import Block, Formula, Items, Paragraph, Span

if TYPE_CHECKING:
    from markdown_it.tree import SyntaxTreeNode

_DISPLAYED, _INLINE = re.compile(r"\$\$(.+?)\$\$", re.DOTALL), re.compile(r"\$([^$]+)\$")
_KINDS = {"em": "emphasis", "strong": "strong"}


def prose_blocks(markdown: str) -> list[Block]:
    """A table becomes a list, with an item for each row."""
    from markdown_it import MarkdownIt
    from markdown_it.tree import SyntaxTreeNode

    parser = MarkdownIt("commonmark", {"html": False}).enable("table")
    blocks: list[Block] = []
    for index, part in enumerate(_DISPLAYED.split(markdown)):
        if index % 2:
            blocks.append(Formula(part.strip()))
        else:  # TeX passes through as a code span that starts with a dollar
            tokens = parser.parse(_INLINE.sub(r"`$\1`", part))
            blocks += map(_block, SyntaxTreeNode(tokens).children)
    return blocks


def _block(node: "SyntaxTreeNode") -> Block:
    if node.type.endswith("_list"):
        return Items([tuple(_spans(item)) for item in node.children], node.type == "ordered_list")
    if node.type == "table":
        return Items([tuple(_row(row.children)) for row in node.children[-1].children])
    return Paragraph(tuple(_spans(node)))


def _row(cells: Sequence["SyntaxTreeNode"]) -> Iterator[Span]:
    for index, cell in enumerate(cells):
        yield from _spans(cell, "text" if index else "strong")
        yield Span("text", ". " if index else ": ")


def _spans(node: "SyntaxTreeNode", kind: Any = "text") -> Iterator[Span]:
    if node.type == "code_inline":
        tex = node.content.startswith("$")
        yield Span("math" if tex else "code", node.content.removeprefix("$"))
    elif node.type in ("softbreak", "hardbreak"):
        yield Span(kind, " ")
    elif node.children:
        for child in node.children:
            yield from _spans(child, _KINDS.get(node.type, kind))
    elif node.content:
        yield Span(kind, node.content)
