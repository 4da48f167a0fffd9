"""Tables of an answer, and their cells as text."""

from collections.abc import Sequence
from functools import partial

from addt_core.analysis.answer import Answer
from addt_core.data.numerals import figure, percent, short, whole_years
from addt_core.data.shown_time import ShownUnit
from addt_core.data.study import Study
from addt_core.models.exhibits import Cell, Score, Table
from addt_core.models.findings import Estimate
from addt_core.present.estimates import STATUS_WORDS, bracketed, estimate_texts


def parameters_table(answer: Answer) -> Table:
    fit = answer.inference.fit
    columns = {"parameter": "Parameter", "estimate": "Estimate"}
    if len(answer.inference.draws) > 1:
        columns["interval"] = f"{percent(answer.inference.level)} interval"
    if any(parameter.standard_error is not None for parameter, _ in answer.parameters):
        columns["standard_error"] = "Standard error"
    rows = []
    for parameter, value in answer.parameters:
        estimate, interval = estimate_texts(value)
        cells: dict[str, Cell] = {
            "parameter": parameter.label + (f" ({parameter.unit})" if parameter.unit else ""),
            "estimate": estimate,
            "interval": "fixed" if parameter.fixed else interval,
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
        return bracketed(*estimate_texts(cell))
    if isinstance(cell, Score):
        return f"{cell:,.1f}"
    return figure(cell) if isinstance(cell, float) else str(cell)


def estimates_table(answer: Answer) -> Table:
    """The parameters as numbers, which `parameters_table` gives as text."""
    columns = {"name": "Name", "parameter": "Parameter", "unit": "Unit", "estimate": "Estimate"}
    rows = [(p.name, p.label, p.unit, value, p.standard_error) for p, value in answer.parameters]
    return Table(columns | {"standard_error": "Standard error"}, rows)


def life_table(answer: Answer, shown: ShownUnit | None = None) -> Table:
    """The life measures in this unit, or else in the file's own, as the JSON has them."""
    inference, life, index = answer.inference, answer.life, answer.thermal_index
    study, rows = inference.fit.study, list[tuple[Cell, ...]]()
    stated = shown.stated if shown else partial(_row_time, study)
    shown = shown or study.own_unit
    if life:
        typical = "Life of the typical path" if inference.fit.has_mean_path else "Median life"
        rows.append((typical, life.typical.scaled(shown.factor), shown.unit))
        rows += [
            (f"{percent(p)} life", v.scaled(shown.factor), shown.unit)
            for p, v in life.quantiles.items()
        ]
        rows += [(f"Failed by {stated(t)}", v, "fraction") for t, v in life.failed_by.items()]
    rows.append((f"Thermal index, {short(inference.question.index_hours, 6)} h", index, "°C"))
    absent = [Estimate(None, status=status) for status in ("not-applicable", "not-computed")]
    rows = [row for row in rows if row[1] not in absent]
    caption = f"In brackets: {percent(inference.level)} intervals." * (len(inference.draws) > 1)
    return Table({"measure": "Measure", "estimate": "Estimate", "unit": "Unit"}, rows, caption)


def _row_time(study: Study, time: float) -> str:
    """Programs look a row up by this: whole years, or else the time in the file's unit."""
    unit = study.own_unit
    return whole_years(time, unit.unit) or short(time, 6) + f" {unit.name}" * bool(unit.unit)


def flattened(table: Table) -> Table:
    """With each column of estimates as columns of plain numbers: the estimate, its bounds, and
    the reason for any that is absent."""
    columns: dict[str, str] = {}
    values: list[Sequence[Cell]] = []
    for index, (key, heading) in enumerate(table.columns.items()):
        cells = [row[index] for row in table.rows]
        columns[key] = heading
        values.append([c.estimate if isinstance(c, Estimate) else c for c in cells])
        if not any(isinstance(cell, Estimate) for cell in cells):
            continue
        for part in ("lower", "upper", "status"):
            found = [getattr(cell, part, None) for cell in cells]
            if part != "status" or any(found):
                alone = key == "estimate"
                name = part.capitalize() if alone else f"{heading}, {part}"
                columns[part if alone else f"{key}_{part}"] = name
                values.append([STATUS_WORDS.get(each or "", each) for each in found])
    return Table(columns, list(zip(*values, strict=True)), table.caption)
