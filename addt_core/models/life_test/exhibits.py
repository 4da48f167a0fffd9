"""The life test's probability plot and tables."""

from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from addt_core.data.study import EXACT, LEFT_CENSORED, RIGHT_CENSORED
from addt_core.models.exhibits import Cell, Chart, Exhibit, Line, Table, View
from addt_core.models.repeated.probability import probability_chart

if TYPE_CHECKING:
    from addt_core.models.life_test.fit import LifeTestFit

_STATUS = {EXACT: "failed", RIGHT_CENSORED: "not failed by then", LEFT_CENSORED: "failed before"}


def exhibits_of(fit: "LifeTestFit") -> list[Exhibit]:
    times = "Pseudo failure times" if fit.pseudo else "Failure times"
    found = [
        Exhibit(
            "probability", "Probability plot", partial(_probability, fit), follows_question=True
        ),
        Exhibit("failure-times", times, partial(_failure_times, fit), "table"),
    ]
    if fit.separate.df > 0:
        found += [
            Exhibit("levels", "Each level alone", partial(_levels, fit), "table"),
            Exhibit(
                "likelihood-ratio", "Joint against separate fits", partial(_test, fit), "table"
            ),
        ]
    return found


def _probability(fit: "LifeTestFit", view: View) -> Chart | None:
    ends = np.array([0.02, 0.98])
    lives = np.exp(
        fit.separate.location[:, None] + fit.separate.scale[:, None] * fit.family.quantile(ends)
    )
    alone = [
        Line(life, ends, level, style="dashed")
        for level, life in enumerate(lives)
        if fit.separate.df > 0 and np.isfinite(life).all()
    ]
    points = "pseudo failure times" if fit.pseudo else "the units' observed crossings"
    points += ". Dashed lines fit each level alone" if alone else ""
    if fit.distribution == "weibull":
        return probability_chart(fit, view, fit.lives.crossings, "weibull", alone, points)
    return probability_chart(fit, view, fit.lives.crossings, "normal", alone, points)


def _failure_times(fit: "LifeTestFit", view: View) -> Table:
    study, lives = fit.study, fit.lives
    rows: list[list[Cell]] = [
        [
            study.unit_names[unit],
            study.describe(study.conditions[level]),
            float(time),
            _STATUS[code],
        ]
        for unit, level, time, code in zip(
            lives.units, lives.level, lives.time, lives.censor, strict=True
        )
    ]
    columns = {"unit": "Unit", "condition": "Condition", "time": study.time_quantity.title}
    caption = "Crossings are interpolated on a straight line between readings."
    if fit.pseudo:
        caption = "These were not observed: each is where the unit's own fitted path crosses."
    return Table(columns | {"status": "Status"}, rows, caption)


def _levels(fit: "LifeTestFit", view: View) -> Table:
    rows: list[list[Cell]] = []
    for level, condition in enumerate(fit.study.conditions):
        censor = fit.lives.censor[fit.lives.level == level]
        own = (fit.separate.location[level], fit.separate.scale[level])
        counts = [len(censor), int(np.count_nonzero(censor != RIGHT_CENSORED))]
        fitted = [float(value) if np.isfinite(value) else None for value in own]
        rows.append([fit.study.describe(condition), *counts, *fitted])
    columns = {
        "condition": "Condition",
        "units": "Units",
        "failed": "Failed",
        "location": "Location of log life, μ",
        "scale": "Scale of log life, σ",
    }
    return Table(
        columns, rows, "A level needs one failure for its location, and two for its scale."
    )


def _test(fit: "LifeTestFit", view: View) -> Table:
    return Table(
        {"statistic": "Likelihood ratio", "df": "Degrees of freedom", "p": "p"},
        [[fit.separate.ratio, fit.separate.df, fit.separate.p_value]],
        "A small p says that the levels differ in scatter, or do not follow the stress relation.",
    )
