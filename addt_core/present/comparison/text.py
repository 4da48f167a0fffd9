"""A comparison as the command prints it; a notebook shows the same pieces."""

import textwrap
from dataclasses import replace

from addt_core.analysis.comparison.comparison import Comparison
from addt_core.models.exhibits import Table
from addt_core.present.comparison import remarks, sentences
from addt_core.present.comparison.conclusion import conclusion
from addt_core.present.comparison.exhibits import panels_of
from addt_core.present.comparison.explanation import explanation
from addt_core.present.plain_text import table_text

_WIDTH = 100


def comparison_text(comparison: Comparison) -> str:
    blocks = ["\n".join(map(_wrapped, findings(comparison)))]
    for title, table in tables_of(comparison):
        body = table_text(replace(table, caption=""))
        blocks.append("\n".join(filter(None, [title, body, _wrapped(table.caption)])))
    blocks.append("\n".join(_wrapped(remark, "  ") for remark in remarks_of(comparison)))
    return "\n\n".join(filter(None, blocks))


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


def tables_of(comparison: Comparison) -> list[tuple[str, Table]]:
    made = [(p.title, p.make()) for p in panels_of(comparison).values() if p.kind == "table"]
    return [(title, table) for title, table in made if isinstance(table, Table)]


def remarks_of(comparison: Comparison) -> list[str]:
    said = [f"No answer from {who}: {why}" for who, why in remarks.failures(comparison)]
    said += [f"Warning ({who}): {n.message}" for who, n in remarks.notices(comparison)]
    said += [f"In reading: {note.message}" for note in comparison.study.notes]
    return [*said, *filter(None, [sentences.intervals(comparison)])]


def _wrapped(text: str, indent: str = "") -> str:
    return textwrap.fill(text, _WIDTH, subsequent_indent=indent, break_on_hyphens=False)
