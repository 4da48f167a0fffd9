"""A document as one HTML file, with no script and nothing to fetch."""

import html
from collections.abc import Iterable, Sequence
from pathlib import Path

from addt_core.models.exhibits import Table
from addt_core.present.printable import printable
from addt_core.present.report import blocks
from addt_core.present.report.blocks import Block, Document, Figure, Text, in_rows, name_of
from addt_core.present.report.layout import caption_of, image_address, printed_table
from addt_core.present.report.mathematics import lines_of, mathml, tree_of

_TAGS = {"strong": "strong", "emphasis": "em", "code": "code"}
_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"


def html_of(document: Document) -> bytes:
    style = Path(__file__).with_name("report.css").read_text(encoding="utf-8")
    sections = list(enumerate(document.sections, 1))
    contents = "".join(f'<li><a href="#s{n}">{escaped(s.title)}</a></li>' for n, s in sections)
    parts = [
        '<!doctype html>\n<html lang="en">\n<head>\n<meta charset="utf-8">',
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f"{_tag('title', document.title)}\n<style>\n{style}</style>\n</head>\n<body>\n<header>",
        _tag("h1", document.title),
        _tag("p", document.author, "author") if document.author else "",
        _tag("p", document.byline, "soft"),
        f"</header>\n<main>\n{_blocks(document.opening)}",
        f'<div class="grounds">{_blocks(document.grounds)}</div>',
        f'<nav aria-label="Contents"><ol>{contents}</ol></nav>' * bool(contents),
    ]
    for number, section in sections:
        heading = f"<h2><span>{number}</span> {escaped(section.title)}</h2>"
        parts.append(f'<section id="s{number}">\n{heading}\n{_blocks(section.blocks)}\n</section>')
    return "\n".join([*parts, "</main>\n</body>\n</html>\n"]).encode()


def escaped(text: str) -> str:
    return html.escape(printable(text))


def table_html(table: Table, caption: str = "") -> str:
    """`caption` is HTML."""
    printed = printed_table(table)
    looks = ["number" if numeric else "" for numeric in printed.numeric]

    def row(tag: str, texts: Sequence[str]) -> str:
        cells = (_tag(tag, text, look) for text, look in zip(texts, looks, strict=True))
        return f"<tr>{''.join(cells)}</tr>\n"

    body = "".join(row("td", texts) for texts in printed.rows)
    return (
        f"<table>{f'<caption>{caption}</caption>' if caption else ''}"
        f"<thead>{row('th', printed.headings)}</thead><tbody>{body}</tbody></table>"
        + (_tag("p", printed.note, "soft") if printed.note else "")
    )


def _tag(name: str, text: str, look: str = "") -> str:
    return f"<{name}" + f' class="{look}"' * bool(look) + f">{escaped(text)}</{name}>"


def _blocks(given: Sequence[Block]) -> str:
    return "\n".join(_figures(b) if isinstance(b, list) else _block(b) for b in in_rows(given))


def _block(block: Block) -> str:
    match block:
        case blocks.Heading(text):
            return _tag("h3", text)
        case blocks.Paragraph(text, look):
            return f'<p class="{look}">{_inline(text)}</p>'
        case blocks.Items(items, numbered):
            tag = "ol" if numbered else "ul"
            return f"<{tag}>{''.join(f'<li>{_inline(item)}</li>' for item in items)}</{tag}>"
        case blocks.Formula(tex):
            lines = (f'<math display="block">{mathml(line)}</math>' for line in lines_of(tex))
            return f'<div class="formula">{"".join(lines)}</div>'
        case blocks.Command():
            return _tag("pre", block.text)
        case blocks.Callout(label, text, tone, large):
            kind = f"callout {tone}" + " large" * large
            return f'<p class="{kind}">{_tag("strong", label)} {escaped(text)}</p>'
        case blocks.Facts(pairs):
            return _terms("facts", (_tag("dt", key) + _tag("dd", value) for key, value in pairs))
        case blocks.Measures(measures):
            said = (
                f"{_tag('dt', m.label)}<dd>{_tag('strong', m.value)} {escaped(m.interval)}</dd>"
                for m in measures
            )
            return _terms("measures", said)
        case blocks.Tabulation(title, table):
            caption = _tag("strong", f"{name_of(block)}. {title}")
            return f'<div class="table">{table_html(table, caption)}</div>'
    return _figures([block])


def _terms(look: str, entries: Iterable[str]) -> str:
    return f'<dl class="{look}">{"".join(f"<div>{entry}</div>" for entry in entries)}</dl>'


def _figures(row: list[Figure]) -> str:
    drawn = []
    for figure in row:
        image = image_address(figure, len(row) > 1)
        title = _tag("strong", f"{name_of(figure)}. {figure.title}.")
        drawn.append(
            f'<figure><img alt="{escaped(figure.title)}" src="{image}">'
            f"<figcaption>{title} {escaped(caption_of(figure))}</figcaption></figure>"
        )
    return f'<div class="figures">{"".join(drawn)}</div>'


def _inline(text: Text) -> str:
    parts = []
    for span in blocks.spans_of(text):
        if span.kind == "math":
            parts.append(f"<math>{mathml(tree_of(span.text))}</math>")
        else:
            tag = _TAGS.get(span.kind)
            parts.append(_tag(tag, span.text) if tag else escaped(span.text))
    return "".join(parts)
