"""The sections about the data and the model that gives the answer."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial

from addt_core.analysis.charts.exhibits import MAIN_CHARTS, answer_exhibits
from addt_core.analysis.charts.paths import readings_chart
from addt_core.analysis.diagnostics.diagnosis import SECTION
from addt_core.analysis.intervals import CALIBRATED
from addt_core.analysis.leaving_out import left_out_words
from addt_core.errors import AddtError, without_flags
from addt_core.models.exhibits import Chart, Exhibit, Table
from addt_core.present import sentences
from addt_core.present.plots import Plot, inference_plot
from addt_core.present.report.blocks import (
    Block,
    Figure,
    Formula,
    Heading,
    Items,
    Paragraph,
    Tabulation,
)
from addt_core.present.report.contents import Contents
from addt_core.present.report.prose import prose_blocks
from addt_core.present.study_tables import conditions_table, exclusions_table
from addt_core.present.tables import life_table, parameters_table

_MOST_NOTES, _LONG_TABLE = 60, 16
_CALIBRATED = (
    "The intervals in this report are calibrated, and are not those of the plain percentile "
    "bootstrap, which takes the fit for the truth and in small tests covers less than it claims. "
    "The program's manual (docs/validation.md) gives the method and its measured coverage."
)


def data_blocks(contents: Contents) -> Iterator[Block]:
    study, unit = contents.study, contents.inference.shown
    quantities = (study.response_quantity, study.time_quantity, *study.stresses)
    columns = ", ".join(f"“{quantity.column}”" for quantity in quantities)
    text = f"{sentences.study_sentence(study, unit)} They are read from the columns {columns}."
    if study.held_out is not None:
        text += f" Another {len(study.held_out):,} are held out: compared with the fit, not fitted."
    yield Paragraph(text)
    yield Tabulation("The test", conditions_table(study))
    chart = readings_chart(study).in_unit(unit)
    caption = (
        "Each line is one unit." if study.kind == "repeated" else "Each point is one specimen."
    )
    caption += " An open triangle is a censored reading, and points towards the true value." * bool(
        study.censor.any()
    )
    yield Figure("The readings", Plot(Chart(chart.x, chart.y, chart.layers, caption), study))
    yield Heading("Exclusions")
    exclusions = exclusions_table(study)
    if left_out := left_out_words(study, contents.inference.shown):
        yield Paragraph(f"Left out of this analysis, and of the table above: {left_out}.")
    if exclusions or not left_out:
        yield Tabulation("Excluded readings", exclusions) if exclusions else Paragraph("None.")
    notes = [
        note.message if note.code == "corrected" else without_flags(note.message)
        for note in study.notes
        if note.code != "excluded"
    ]
    if notes:
        yield Heading("How the file was read")
        more = [f"And {len(notes) - _MOST_NOTES:,} more notes, which the command addt read lists."]
        yield Items(notes[:_MOST_NOTES] + more * (len(notes) > _MOST_NOTES))


def model_blocks(contents: Contents) -> Iterator[Block]:
    methods, fit = contents.model.methods, contents.inference.fit
    yield Paragraph(f"{contents.model.title}. {methods.summary}")
    for heading, text in methods.sections.items():
        yield Heading(heading)
        yield from prose_blocks(text)
    if contents.inference.replicates and contents.inference.question.interval == CALIBRATED:
        yield Heading("Calibrated intervals")
        yield Paragraph(_CALIBRATED)
    yield Heading("As fitted")
    yield Paragraph(fit.description)
    if formula := fit.formula():
        yield Formula(formula)
    yield Tabulation("Parameters", parameters_table(contents.answer))
    if notes := [n.message for n in contents.answer.notices if n.severity == "note"]:
        yield Heading("Notes on the fit")
        yield Items([without_flags(note) for note in notes])


def result_blocks(contents: Contents) -> Iterator[Block]:
    if not contents.answer.procedure:
        yield Tabulation("The answer, in the file's units", life_table(contents.answer))
    exhibits = answer_exhibits(contents.answer)
    yield from exhibit_blocks(contents, [e for e in exhibits.values() if e.section != SECTION])


def exhibit_blocks(contents: Contents, exhibits: Iterable[Exhibit]) -> list[Block]:
    """The figures, and then the tables, with any that lists every unit last."""
    inference = contents.inference
    plot = partial(inference_plot, inference=inference)
    made = (
        exhibit_block(e.title, partial(e.make, inference), plot, half=e.key not in MAIN_CHARTS)
        for e in exhibits
    )
    return sorted(filter(None, made), key=_place)


def _place(block: Block) -> int:
    if isinstance(block, Tabulation):
        return 1 + (len(block.table.rows) > _LONG_TABLE)
    return 0 if isinstance(block, Figure) else 1


def exhibit_block(
    title: str,
    make: Callable[[], Chart | Table | None],
    plot: Callable[[Chart], Plot] = Plot,
    half: bool = False,
) -> Block | None:
    """None for an exhibit that does not apply."""
    try:
        made = make()
    except AddtError as error:
        return Paragraph(f"{title} is not shown. {without_flags(str(error))}", "soft")
    if isinstance(made, Chart):
        return Figure(title, plot(made), half and not made.y.categories)
    return None if made is None else Tabulation(title, made)
