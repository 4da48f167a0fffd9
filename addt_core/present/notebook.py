"""Studies, answers and comparisons as a notebook shows them: HTML, and DataFrames."""

from typing import TYPE_CHECKING

from addt_core.analysis.answer import Answer
from addt_core.analysis.comparison.comparison import Comparison
from addt_core.analysis.properties import ProductAnswer
from addt_core.data.study import Study
from addt_core.models.exhibits import Table
from addt_core.present import properties, sentences
from addt_core.present.comparison.text import findings, remarks_of, tables_of
from addt_core.present.report.html_form import escaped, table_html
from addt_core.present.service import service_sentence
from addt_core.present.study_tables import conditions_table
from addt_core.present.tables import flattened, life_table, parameters_table

if TYPE_CHECKING:
    import pandas as pd


def study_html(study: Study) -> str:
    parts = [_lead(study.name), _said(sentences.study_sentence(study))]
    parts.append(table_html(conditions_table(study)))
    return _without_tex(parts + [_said(f"Note: {note.message}") for note in study.notes])


def answer_html(answer: Answer) -> str:
    inference = answer.inference
    context = [*sentences.context(answer), service_sentence(answer)]
    context += [sentences.requirement_text(answer)] if answer.verdict else []
    parts = [_lead(sentences.headline(answer)), _said(" ".join(context))]
    parts += [_lead(f"Warning: {n.message}") for n in answer.notices if n.severity != "note"]
    parts += [table_html(life)] if (life := life_table(answer, inference.shown)).rows else []
    parts += [_said(inference.fit.description), table_html(parameters_table(answer))]
    parts += [_said(f"Note: {n.message}") for n in answer.notices if n.severity == "note"]
    return _without_tex(parts)


def product_html(product: ProductAnswer) -> str:
    said = [*properties.context(product), properties.service_text(product)]
    said.append(properties.verdict_sentence(product))
    parts = [_lead(properties.headline(product)), _said(" ".join(filter(None, said)))]
    parts.append(table_html(properties.properties_table(product)))
    for who, message in properties.warnings(product):
        parts.append(_lead(f"Warning{who and f' ({who})'}: {message}"))
    return _without_tex(parts)


def comparison_html(comparison: Comparison, title: str = "") -> str:
    parts = [f"<h3>{escaped(title)}</h3>"] * bool(title) + list(map(_said, findings(comparison)))
    parts += [f"<h4>{escaped(name)}</h4>{table_html(t)}" for name, t in tables_of(comparison)]
    return _without_tex([*parts, *map(_said, remarks_of(comparison))])


def frame_of(table: Table) -> "pd.DataFrame":
    """Its columns have the table's keys, and `attrs["headings"]` has their titles and units."""
    import pandas as pd

    table = flattened(table)
    frame = pd.DataFrame(list(table.rows), columns=list(table.columns))
    for key in frame.columns[frame.isna().all()]:
        frame[key] = frame[key].astype(float)
    frame.attrs["headings"] = table.columns
    return frame


def _lead(text: str) -> str:
    return f"<p><strong>{escaped(text)}</strong></p>"


def _said(text: str) -> str:
    return f"<p>{escaped(text)}</p>" if text else ""


def _without_tex(parts: list[str]) -> str:
    """A notebook typesets what stands between two dollars, or \\( and \\), in one run of text."""
    return "".join(parts).replace("$", "<span>$</span>").replace("\\", "<span>\\</span>")
