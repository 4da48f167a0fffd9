"""The life test's probability plot and tables."""

from functools import partial

import numpy as np

from addt_core.data.study import EXACT, LEFT_CENSORED, RIGHT_CENSORED, Study
from addt_core.models.exhibits import Cell, Chart, Exhibit, Line, Table, View
from addt_core.models.interface import ScaledFit
from addt_core.models.life_test.lives import Lives
from addt_core.models.life_test.regression import FAMILIES, SeparateFits
from addt_core.models.probability import probability_chart

_STATUS = {EXACT: "failed", RIGHT_CENSORED: "not failed by then", LEFT_CENSORED: "failed before"}


def exhibits_of(
    fit: ScaledFit, lives: Lives, separate: SeparateFits, distribution: str, pseudo: bool
) -> list[Exhibit]:
    times = "Pseudo failure times" if pseudo else "Failure times"
    probability = partial(_probability, fit, lives, separate, distribution, pseudo)
    found = [
        Exhibit("probability", "Probability plot", probability, follows_question=True),
        Exhibit("failure-times", times, partial(_failure_times, fit.study, lives, pseudo), "table"),
    ]
    if separate.df > 0:
        found += [
            Exhibit(
                "levels", "Each level alone", partial(_levels, fit.study, lives, separate), "table"
            ),
            Exhibit(
                "likelihood-ratio", "Joint against separate fits", partial(_test, separate), "table"
            ),
        ]
    return found


def _probability(
    fit: ScaledFit,
    lives: Lives,
    separate: SeparateFits,
    distribution: str,
    pseudo: bool,
    view: View,
) -> Chart | None:
    ends = np.array([0.02, 0.98])
    ranges = np.exp(
        separate.location[:, None] + separate.scale[:, None] * FAMILIES[distribution].quantile(ends)
    )
    alone = [
        Line(life, ends, level, style="dashed")
        for level, life in enumerate(ranges)
        if separate.df > 0 and np.isfinite(life).all()
    ]
    points = "pseudo failure times" if pseudo else "the units' observed crossings"
    points += ". Dashed lines fit each level alone" if alone else ""
    if distribution == "weibull":
        return probability_chart(fit, view, lives.crossings, "weibull", alone, points)
    return probability_chart(fit, view, lives.crossings, "normal", alone, points)


def _failure_times(study: Study, lives: Lives, pseudo: bool, view: View) -> Table:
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
    columns = {"unit": "Unit", "condition": "Condition", "time": study.time_title()}
    caption = "Crossings are interpolated on a straight line between readings."
    if pseudo:
        caption = "These were not observed: each is where the unit's own fitted path crosses."
    return Table(columns | {"status": "Status"}, rows, caption)


def _levels(study: Study, lives: Lives, separate: SeparateFits, view: View) -> Table:
    rows: list[list[Cell]] = []
    for level, condition in enumerate(study.conditions):
        censor = lives.censor[lives.level == level]
        own = (separate.location[level], separate.scale[level])
        counts = [len(censor), int(np.count_nonzero(censor != RIGHT_CENSORED))]
        fitted = [float(value) if np.isfinite(value) else None for value in own]
        rows.append([study.describe(condition), *counts, *fitted])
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


def _test(separate: SeparateFits, view: View) -> Table:
    return Table(
        {"statistic": "Likelihood ratio", "df": "Degrees of freedom", "p": "p"},
        [[separate.ratio, separate.df, separate.p_value]],
        "A small p says that the levels differ in scatter, or do not follow the stress relation.",
    )
