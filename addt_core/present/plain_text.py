"""Studies and answers as the command prints them."""

import textwrap

from addt_core.analysis.answer import Answer
from addt_core.analysis.charts.exhibits import exhibits_of
from addt_core.analysis.diagnostics.check import summary
from addt_core.analysis.diagnostics.diagnosis import diagnose
from addt_core.analysis.lots.exhibits import lot_exhibits
from addt_core.analysis.properties import ProductAnswer
from addt_core.checks import Notice
from addt_core.data.numerals import percent
from addt_core.data.study import Study
from addt_core.models.exhibits import Table
from addt_core.present import properties, sentences
from addt_core.present.service import service_sentence
from addt_core.present.tables import cell_text, parameters_table

_WIDTH = 100


def study_text(study: Study) -> str:
    lines = [sentences.study_sentence(study), ""]
    named = [("Time", study.time_quantity), ("Response", study.response_quantity)]
    for role, quantity in [*named, *(("Stress", stress) for stress in study.stresses)]:
        relation = f", {quantity.relation}" if hasattr(quantity, "relation") else ""
        lines.append(f"{role + ':':10}{quantity.column} ({quantity.unit or 'no unit'}{relation})")
    for role, name in (("unit", "Unit"), ("censor", "Censored"), ("held_out", "Held out")):
        if study.roles.get(role):
            lines.append(f"{name + ':':10}{study.roles[role]}")
    if others := [name for name in study.properties if name != study.property_name]:
        lines.append(f"{'Also:':10}{', '.join(others)} (--property)")
    if study.notes:
        lines += ["", *(_item("Note", note.message) for note in study.notes)]
    return "\n".join(lines)


def answer_text(answer: Answer) -> str:
    inference = answer.inference
    lines = [sentences.headline(answer), *sentences.context(answer)]
    for measure in sentences.measures(answer):
        interval = f" ({percent(inference.level)} interval {measure.interval})"
        lines.append(f"{measure.label}: {measure.value}{interval if measure.interval else ''}")
    lines += filter(None, [service_sentence(answer)])
    if answer.verdict:
        lines.append(sentences.requirement_text(answer))
    lines += ["", inference.fit.description, table_text(parameters_table(answer))]
    if (replicates := inference.replicates) and len(inference.draws) > 1:
        lines.append(
            f"{inference.question.interval.capitalize()} intervals from {replicates.requested:,} "
            f"bootstrap replicates, seed {replicates.seed}."
        )
    own = exhibits_of(inference.fit).values() if answer.procedure else ()
    for exhibit in (*own, *(lot_exhibits(answer.lots) if answer.lots else ())):
        if exhibit.kind == "table" and isinstance(table := exhibit.make(inference), Table):
            lines += ["", exhibit.title, table_text(table)]
    if checks := diagnose(inference).values():
        lines += ["", f"Diagnostics. {summary(checks)}", *map(_check_text, checks)]
    said = [_item("Note" if n.severity == "note" else "Warning", n.message) for n in answer.notices]
    said += [_item("In reading", note.message) for note in inference.fit.study.notes]
    return "\n".join([*lines, *([""] if said else []), *said])


def product_text(product: ProductAnswer) -> str:
    """The properties together, and then each in full."""
    lines = [properties.headline(product), *properties.context(product)]
    lines += filter(None, [properties.verdict_sentence(product)])
    lines += ["", table_text(properties.properties_table(product))]
    if lowest := product.lowest_index:
        lines.append(f"The lowest thermal index is that of {properties.spoken(product, lowest)}.")
    lines += [_item("Warning", notice.message) for notice in product.product_notices]
    for name, each in product.answered.items():
        lines += ["", name, "-" * len(name), answer_text(each)]
    return "\n".join(lines)


def table_text(table: Table) -> str:
    rows = [list(table.columns.values()), *([cell_text(c) for c in row] for row in table.rows)]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = ["  " + "  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]
    return "\n".join([*lines, *filter(None, [table.caption])])


def _check_text(check: Notice) -> str:
    mark = {"passed": "ok", "flagged": "!!", "untested": "--"}[check.outcome]
    text = f"  {mark} {check.brief}. {check.message}"
    return textwrap.fill(text, _WIDTH, subsequent_indent=" " * 5, break_on_hyphens=False)


def _item(kind: str, message: str) -> str:
    return textwrap.fill(
        f"{kind}: {message}", _WIDTH, subsequent_indent="  ", break_on_hyphens=False
    )
