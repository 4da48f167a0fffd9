"""The lots side by side: their readings, their lives, and the tests between them."""

from functools import partial

import numpy as np

from addt_core.analysis.lots.choice import Lots, term_name
from addt_core.analysis.lots.differences import POOLING_LEVEL, Differences
from addt_core.data.numerals import percent
from addt_core.models.exhibits import (
    Axis,
    Cell,
    Chart,
    Exhibit,
    Layer,
    Line,
    Points,
    Series,
    Table,
    View,
)


def lot_exhibits(lots: Lots) -> list[Exhibit]:
    if isinstance(found := lots.differences, str):
        return []
    tables = [Exhibit("lot-tests", "Tests between lots", partial(_tests, lots, found), "table")]
    if lots.borrowing:
        tables.insert(0, Exhibit("lot-lives", "Each lot", partial(_lives, lots), "table", True))
    return [Exhibit("lots", "Lots on one clock", partial(_chart, lots, found)), *tables]


def _chart(lots: Lots, found: Differences, view: View) -> Chart:
    """Each oven's times are turned into the harshest one's, so that only the lots differ."""
    study, cells = lots.study, found.cells
    curve = lots.borrowing.offsets.curve if lots.borrowing else found.pooled
    shared = len(found.pooled.vector)
    factors = found.pooled.family.columns @ curve.vector[2:shared] + curve.family.offset
    age = cells.time * np.exp(factors - factors[-1])[cells.level]
    means, fitted = (found.scale.measured(found.size * v) for v in (cells.mean, curve.fitted))
    layers: list[Layer] = []
    if lots.pooled:
        layers.append(Line(np.sort(age), fitted[np.argsort(age)], "neutral"))
    for lot, name in enumerate(study.lot_names):
        own = np.flatnonzero(found.cell_lot == lot)
        own = own[np.argsort(age[own])]
        if lots.borrowing and "slopes" not in lots.borrowing.offsets.terms:
            layers.append(Line(age[own], fitted[own], Series(lot)))
        layers.append(Points(age[own], means[own], Series(lot, f"Lot {name}")))
    title, caption = study.time_title(), "Each lot's mean at each read-out."
    if len(study.conditions) > 1:
        harshest = study.describe(study.conditions[-1])
        title = study.time_title(f"Time as if at {harshest}")
        caption += f" Times at the other conditions are shortened to what they are at {harshest}."
    return Chart(Axis(title), Axis(study.response_quantity.title), layers, caption)


def _lives(lots: Lots, view: View) -> Table:
    assert lots.borrowing is not None
    study, found, offsets = lots.study, lots.borrowing.differences, lots.borrowing.offsets
    assert study.lot is not None
    starts = found.scale.measured(found.size * offsets.curve.start + offsets.starts)
    energies = [p for p in found.acceleration.parameters(offsets.values[:, 2:]) if not p.fixed]
    columns: dict[str, tuple[str, list[Cell]]] = {
        "lot": ("Lot", list(study.lot_names)),
        "readings": ("Readings", np.bincount(study.lot).tolist()),
    }
    if "start" in offsets.terms:
        columns["start"] = ("Start", list(map(study.describe_response, starts)))
    if "speed" in offsets.terms:
        columns["speed"] = ("Speed", np.exp(offsets.values[:, 1]).tolist())
    for energy in energies if "slopes" in offsets.terms else ():
        heading = "Ea, ± eV" if energy.name == "ea" else f"{energy.label}, ±"
        columns[energy.name] = (heading, energy.values.tolist())
    columns["life"] = (study.time_title("Life"), list(lots.each.values()))
    headings = {key: heading for key, (heading, _) in columns.items()}
    rows = list(zip(*(cells for _, cells in columns.values()), strict=True))
    caption = "Speeds and energies are against the average lot's. " * ("speed" in columns)
    return Table(headings, rows, f"{caption}In brackets: {percent(view.level)} intervals.")


def _tests(lots: Lots, found: Differences, view: View) -> Table:
    apart = lots.borrowing.offsets.terms if lots.borrowing else ()
    named = [("All together", found.overall, "agree" if found.agree else "differ")]
    for term, test in found.tests.items():
        name = term_name(found, term).capitalize()
        named.append((name, test, "each its own" if term in apart else "shared"))
    rows = [(n, t.ratio, f"{t.count}, {t.freedom}", t.p_value, said) for n, t, said in named]
    columns = {"test": "Test", "f": "F", "freedom": "df", "p_value": "p", "result": "Result"}
    against = "batches" if lots.study.kind == "destructive" else "units"
    caption = f"Lots differ at p < {POOLING_LEVEL}, judged against the scatter between {against}."
    return Table(columns, rows, caption)
