"""Tables of an answer, and their cells as text."""

from addt_core.analysis.answer import Answer
from addt_core.data.numerals import figure, percent
from addt_core.models.exhibits import Cell, Score, Table
from addt_core.models.findings import Estimate
from addt_core.present.sentences import interval_text, value_text


def parameters_table(answer: Answer) -> Table:
    fit = answer.inquiry.fit
    columns = {"parameter": "Parameter", "estimate": "Estimate"}
    if len(answer.inquiry.draws) > 1:
        columns["interval"] = f"{percent(answer.inquiry.level)} interval"
    if any(parameter.standard_error is not None for parameter, _ in answer.parameters):
        columns["standard_error"] = "Standard error"
    rows = []
    for parameter, value in answer.parameters:
        cells: dict[str, Cell] = {
            "parameter": parameter.label + (f" ({parameter.unit})" if parameter.unit else ""),
            "estimate": value_text(value),
            "interval": "fixed" if parameter.fixed else interval_text(value),
            "standard_error": parameter.standard_error,
        }
        rows.append([cells[key] for key in columns])
    caption = ""
    if fit.loglik is not None and fit.aic is not None:
        caption = (
            f"Log-likelihood {fit.loglik:,.2f} with {fit.edf:g} parameters; AIC {fit.aic:,.2f}."
        )
    return Table(columns, rows, caption)


def cell_text(cell: Cell) -> str:
    if cell is None or cell != cell:
        return ""
    if isinstance(cell, Estimate):
        interval = interval_text(cell)
        return value_text(cell) + (f" ({interval})" if interval else "")
    if isinstance(cell, Score):
        return f"{cell:,.1f}"
    return figure(cell) if isinstance(cell, float) else str(cell)
