"""A comparison as the command prints it, and as a notebook shows it."""

import html
import textwrap
from dataclasses import replace

from addt_core.analysis.comparison.comparison import Comparison
from addt_core.models.exhibits import Table
from addt_core.present.comparison import remarks, sentences
from addt_core.present.comparison.conclusion import conclusion
from addt_core.present.comparison.exhibits import panels_of
from addt_core.present.comparison.explanation import explanation
from addt_core.present.plain_text import table_text
from addt_core.present.tables import cell_text

_WIDTH = 100


def comparison_text(comparison: Comparison) -> str:
    blocks = ["\n".join(map(_wrapped, findings(comparison)))]
    for title, table in _tables(comparison):
        body = table_text(replace(table, caption=""))
        blocks.append("\n".join(filter(None, [title, body, _wrapped(table.caption)])))
    blocks.append("\n".join(_wrapped(remark, "  ") for remark in _remarks(comparison)))
    return "\n\n".join(filter(None, blocks))


def comparison_html(comparison: Comparison) -> str:
    def tag(name: str, text: str) -> str:
        # A notebook would read the text between two dollar signs as TeX.
        return f"<{name}>{html.escape(text).replace('$', '<span>$</span>')}</{name}>"

    parts = [tag("p", sentence) for sentence in findings(comparison)]
    for title, table in _tables(comparison):
        rows = ["".join(tag("th", heading) for heading in table.columns.values())]
        rows += ["".join(tag("td", cell_text(cell)) for cell in row) for row in table.rows]
        body = "".join(f"<tr>{row}</tr>" for row in rows)
        parts += [tag("h4", title), f"<table>{body}</table>", tag("small", table.caption)]
    return "\n".join([*parts, *(tag("p", remark) for remark in _remarks(comparison))])


def findings(comparison: Comparison) -> list[str]:
    """Every sentence that there is to say, the headline first."""
    if not comparison.entries:
        return []
    speakers = (
        sentences.headline,
        conclusion,
        explanation,
        sentences.variation,
        sentences.passed_over,
        sentences.fractions_failed,
        sentences.requirement,
        sentences.materials,
    )
    return [said for speak in speakers if (said := speak(comparison))]


def _tables(comparison: Comparison) -> list[tuple[str, Table]]:
    made = [(p.title, p.make()) for p in panels_of(comparison).values() if p.kind == "table"]
    return [(title, table) for title, table in made if isinstance(table, Table)]


def _remarks(comparison: Comparison) -> list[str]:
    said = [f"No answer from {who}: {why}" for who, why in remarks.failures(comparison)]
    said += [f"Warning ({who}): {n.message}" for who, n in remarks.notices(comparison)]
    said += [f"In reading: {note.message}" for note in comparison.study.notes]
    return [*said, *filter(None, [sentences.intervals(comparison)])]


def _wrapped(text: str, indent: str = "") -> str:
    return textwrap.fill(text, _WIDTH, subsequent_indent=indent, break_on_hyphens=False)
