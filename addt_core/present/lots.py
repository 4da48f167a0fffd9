"""Which lot an answer is for, and why."""

from addt_core.analysis.lots.choice import Lots, term_names
from addt_core.data.numerals import p_text


def lots_sentence(lots: Lots) -> str:
    count, found = len(lots.study.lot_names), lots.differences
    if isinstance(found, str):
        return f"The {count} lots are pooled."
    tested = p_text(found.overall.p_value)
    said = f"The {count} lots {'agree' if found.agree else f'differ in {term_names(found)}'}"
    said += f" ({tested})"
    if lots.borrowing is None:
        return f"{said}, {'so they are pooled' if found.agree else 'but are pooled as asked'}."
    if lots.limiting is None:
        return f"{said}. The interval allows for how a new lot may differ, judged from so few."
    shared = tuple(term for term in found.codings if term not in lots.borrowing.offsets.terms)
    said += ", but as asked this is the worst." if found.agree else ", so this is the worst."
    return f"{said} They share one {term_names(found, shared)}." if shared else said
