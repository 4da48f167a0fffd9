"""The Fit page's comparison: its own life, beside any pinned one and those of the other models."""

import contextlib
from collections.abc import Sequence
from dataclasses import dataclass, replace

from dash.development.base_component import Component

from addt_core.analysis.answer import Answer
from addt_core.analysis.charts.life import life_axis
from addt_core.analysis.comparison.entries import Entry, attempt, entries_for
from addt_core.analysis.comparison.forests import ForestRow, forest, two_lives
from addt_core.analysis.pipeline import answer_for
from addt_core.analysis.runner import UnfinishedError
from addt_core.data.numerals import in_words, percent
from addt_core.data.study import Study
from addt_core.errors import AddtError
from addt_core.models.exhibits import Chart, Series
from addt_core.models.registry import model_named
from addt_core.service.engine import Status, work_key
from addt_core.web.fit.pin import TONE
from addt_core.web.page_work import page_runner, request_in
from addt_core.web.unfinished import fitting_line, work_line
from addt_core.web.url_state import Query, one

_OURS, _THEIRS = Series(0), Series(5)


@dataclass(frozen=True, eq=False)
class OtherModels:
    entries: Sequence[Entry]
    status: Status


def other_models(study: Study, query: Query, resting: bool) -> OtherModels:
    """As far as their work has come. It is the work that the Compare page would do."""
    request = request_in(query)
    runner = page_runner(query, work_key(request.but(model=None), study), resting, patient=False)
    entries = []
    for entry in entries_for(runner.analysed(study, request)):
        if entry.model.name == one(query, "model"):
            continue
        with contextlib.suppress(UnfinishedError):
            found = attempt(answer_for, study, request.for_model(entry.model.name), runner)
            failed = isinstance(found, AddtError)
            entry = replace(entry, **{"error" if failed else "answer": found})  # type: ignore[arg-type]
        entries.append(entry)
    return OtherModels(entries, runner.status)


def work_view(status: Status) -> list[Component]:
    return fitting_line(status) or work_line(status, "Other models", "Other models cancelled.")


def models_chart(own: Answer, pinned: Answer | None, others: OtherModels) -> Chart | None:
    rows = [_row("This analysis", _OURS, own)]
    rows += [_row(TONE.name, TONE, pinned)] if pinned else []
    rows += [ForestRow(e.model.title, _THEIRS, two_lives(e)) for e in others.entries if e.answer]
    question = own.inference.question
    caption = f"Filled: the typical life. Open: the {percent(question.quantile[0])} life."
    caption += f" Bars: {percent(question.level)} intervals." * (len(own.inference.draws) > 1)
    if failed := [entry.model.title for entry in others.entries if entry.error]:
        caption += f" No answer from {in_words(failed)}: the Compare page says why."
    return forest(rows, life_axis(own.inference.fit.study), caption)


def _row(label: str, tone: Series, answer: Answer) -> ForestRow:
    model = model_named(answer.inference.fit.model)
    return ForestRow(f"{label}: {model.title}", tone, two_lives(Entry(model, tone, answer)))
