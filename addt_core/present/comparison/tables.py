"""The tables of a comparison, for reading. The JSON has the same numbers in the file's units."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence

from addt_core.analysis.checks.scale import RULED_OUT, comparable_aic
from addt_core.analysis.comparison import forests
from addt_core.analysis.comparison.comparison import Comparison
from addt_core.analysis.comparison.scores import CrossValidation
from addt_core.data.numerals import figure, percent
from addt_core.data.shown_time import TimeTitle
from addt_core.errors import without_flags
from addt_core.models.exhibits import Cell, Table
from addt_core.present.comparison.phrases import study_names
from addt_core.present.comparison.sentences import back_tests
from addt_core.present.estimates import bound_text, bracketed, share_texts

_NONE = "–"


def lives_table(comparison: Comparison) -> Table | None:
    study, question = comparison.study, comparison.question
    columns = {"model": "Model", "life": study.time_title("Typical life")}
    columns |= {
        f"quantile_{p:.12g}": study.time_title(f"{percent(p)} life") for p in question.quantile
    }
    columns |= {f"at_{t:.12g}": f"Failed by {comparison.shown.given(t)}" for t in question.at}
    columns |= {"ea": "Activation energy (eV)", "verdict": "Requirement (bound)"}
    rows = []
    for entry in comparison.answered:
        assert entry.answer is not None
        row: dict[str, Cell] = {"model": entry.model.title, "ea": forests.activation_energy(entry)}
        if life := entry.answer.life:
            row["life"] = life.typical
            for fraction, value in life.quantiles.items():
                row[f"quantile_{fraction:.12g}"] = value
            row |= {f"at_{t:.12g}": bracketed(*share_texts(v)) for t, v in life.failed_by.items()}
        if (verdict := entry.answer.verdict) and entry.fit.has_distribution:
            row["verdict"] = bracketed(verdict.verdict.replace("-", " "), bound_text(verdict))
        rows.append(row)
    level = percent(question.level)
    caption = f"In brackets: {level} intervals." * any(
        len(entry.inference.draws) > 1 for entry in comparison.answered
    )
    if study.kind == "repeated":
        caption += (
            " The typical life is that of a unit with the average parameters, which need not be "
            "the median life. A model with no path gives the median."
        )
    if question.require:
        caption += f" The bound is the one-sided {level} upper bound on the fraction failed."
    return _table(columns, rows, caption.strip())


def fit_table(comparison: Comparison) -> Table | None:
    unit = comparison.study.response_quantity.unit
    columns = {
        "model": "Model",
        "aic": "AIC",
        "reading_error": "Error in a reading" + f" ({unit})" * bool(unit),
        "crossing_error": "Error in a unit's life",
        "fitted": "What was fitted",
    }
    readings, crossings = comparison.reading_errors, comparison.crossing_errors
    rows, reasons = [], defaultdict(list)
    for entry in comparison.answered:
        name, title, aic = entry.model.name, entry.model.title, comparable_aic(entry.fit)
        row: dict[str, Cell] = {"model": title, "fitted": entry.fit.description}
        row["aic"] = None if aic is None else f"{aic:,.1f}"
        if aic is None:
            why = "no likelihood" if entry.fit.aic is None else "its likelihood does not compare"
            reasons[f"No AIC ({why})"].append(title)
        if reading := readings.get(name):
            row["reading_error"] = reading.error
            if reading.reason:
                reasons[f"No error in a reading ({_brief(reading.reason)})"].append(title)
        if crossing := crossings.get(name):
            error = crossing.error
            row["crossing_error"] = None if error is None else f"×{figure(math.exp(error))}"
            if crossing.reason:
                reasons[f"No error in a life ({_brief(crossing.reason)})"].append(title)
        rows.append(row)
    caption = "Lower is better. AIC is for the readings as measured, so it compares across scales."
    if readings:
        left = "units" if comparison.study.kind == "repeated" else "batches"
        counts = [_counted(readings, "aged readings"), _counted(crossings, "crossings")]
        over = " and ".join(filter(None, counts))
        caption += f" Errors are root-mean-square, cross-validated with whole {left} left out"
        caption += f", over the {over} that all could predict." if over else "."
    caption += "".join(f" {why}: {', '.join(names)}." for why, names in reasons.items())
    return _table(columns, rows, caption)


def variations_table(comparison: Comparison) -> Table | None:
    study = comparison.study
    columns = {
        "model": "Model",
        "choice": "Choice",
        "life": study.time_title("Typical life"),
        "quantile": study.time_title(f"{percent(comparison.question.quantile[0])} life"),
        "aic": "AIC",
        "remark": "Remark",
    }
    rows = []
    for varied in comparison.variations:
        row: dict[str, Cell] = {"model": varied.entry.model.title, "choice": varied.label}
        ruled_out = "the data rule this scale out" * varied.rejected
        row["remark"] = _brief(varied.error) or ruled_out or _brief(varied.warning) or None
        if not varied.error and (comparison.with_life or not comparison.answered):
            lives = forests.varied_lives(varied)
            row["life"], row["quantile"] = lives
        rows.append(row | {"aic": None if varied.aic is None else f"{varied.aic:,.1f}"})
    caption = "One choice is changed at a time. These AICs compare within a model."
    if any(varied.rejected for varied in comparison.variations):
        caption += f" A scale is ruled out when its AIC is over {RULED_OUT:g} above the best."
    return _table(columns, rows, caption)


def back_tests_table(comparison: Comparison) -> Table | None:
    study = comparison.study
    measured = f" ({name})" if (name := comparison.study.response_quantity.unit) else ""
    columns = {
        "test": "Refit",
        "model": "Model",
        "predicted": "Predicted",
        "inside": "In 95% range",
        "error": f"Error{measured}",
        "optimism": f"Optimism{measured}",
        "life": study.time_title("Typical life"),
        "remark": "Remark",
    }
    rows = []
    impossible: dict[str, None] = {}
    for entry, refit, test in comparison.back_tests:
        if not refit.fold.held.any():
            impossible[refit.fold.label] = None
            continue
        row: dict[str, Cell] = {"test": refit.fold.label, "model": entry.model.title}
        row |= {"error": test.error, "optimism": test.optimism, "inside": test.inside}
        if refit.fit and entry.fit.has_mean_path:
            row["predicted"] = f"{test.predicted} of {test.held}"
        if refit.fit and entry in comparison.with_life:
            row["life"] = forests.as_estimate(test.life)
        rest = "the rest are beyond the data" if test.predicted < test.held else None
        rows.append(row | {"remark": _brief(test.reason) or rest})
    caption = (
        f"{back_tests(comparison)} Each refit predicts the readings that it left out. Optimism is "
        "how much more they had degraded than predicted. The range allows for scatter alone."
    )
    untried = (f"One back-test is not possible: {_brief(reason)}." for reason in impossible)
    return _table(columns, rows, " ".join([caption, *untried]))


def ratios_table(comparison: Comparison) -> Table | None:
    if (against := comparison.against) is None:
        return None
    study, (our_name, their_name) = comparison.study, study_names(comparison)
    columns = {
        "model": "Model",
        "life": TimeTitle.of(our_name, study.time_unit),
        "other_life": TimeTitle.of(their_name, study.time_unit),
        "ratio": "Ratio of typical lives",
        "quantile_ratio": f"Ratio of {percent(comparison.question.quantile[0])} lives",
    }
    rows: list[dict[str, Cell]] = [
        {
            "model": ours.model.title,
            "life": forests.two_lives(ours)[0],
            "other_life": forests.two_lives(theirs)[0].scaled(against.time_factor),
            "ratio": pair[0],
            "quantile_ratio": pair[1],
        }
        for ours, theirs, pair in forests.ratios(comparison)
        if ours.answer and theirs.answer
    ]
    level = percent(comparison.question.level)
    return _table(
        columns, rows, f"A difference is shown when a ratio's {level} interval excludes 1."
    )


def _table(
    columns: dict[str, str], rows: Sequence[Mapping[str, Cell]], caption: str
) -> Table | None:
    """Without the columns that are empty throughout."""
    kept = {k: title for k, title in columns.items() if any(r.get(k) is not None for r in rows)}
    cells = [
        [("" if key == "remark" else _NONE) if row.get(key) is None else row[key] for key in kept]
        for row in rows
    ]
    return Table(kept, cells, caption.strip()) if rows else None


def _counted(scores: Mapping[str, CrossValidation], items: str) -> str:
    scored = [score for score in scores.values() if score.error is not None]
    return f"{scored[0].count:,} of {scored[0].total:,} {items}" if scored else ""


def _brief(message: str) -> str:
    """A reason without its remedies, to fit in a cell."""
    said = without_flags(message).removesuffix(".").split(". ")
    text = ": ".join(said[: 2 if said[0].endswith("refits failed") else 1])
    return text if text[:2].isupper() else text[:1].lower() + text[1:]
