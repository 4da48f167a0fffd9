"""The procedures that are listed apart from the models, since they answer another question."""

from addt_core.analysis.comparison.comparison import Comparison
from addt_core.errors import without_flags
from addt_core.models.exhibits import Table
from addt_core.present.sentences import headline


def procedures_table(comparison: Comparison) -> Table:
    rows = [
        (
            entry.model.title,
            without_flags(headline(entry.answer) if entry.answer else str(entry.error)),
        )
        for entry in comparison.procedures
        if entry.answer or entry.error
    ]
    caption = (
        "A procedure follows a standard's steps, and answers that standard's question. It is not "
        "ranked with the models, and no compliance is claimed."
    )
    return Table({"procedure": "Procedure", "answer": "Its answer"}, rows, caption)
