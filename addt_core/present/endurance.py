"""Thermal indices in an engineer's words."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace

from addt_core.analysis.answer import Answer
from addt_core.analysis.diagnostics.refits import NO_FIT
from addt_core.analysis.inference import Inference
from addt_core.analysis.thermal.adequacy import Criterion
from addt_core.analysis.thermal.index import Endurance
from addt_core.analysis.thermal.relative_index import OBSTACLES, RelativeIndex
from addt_core.data.numerals import percent, short
from addt_core.models.exhibits import Table
from addt_core.models.registry import MODELS
from addt_core.present.estimates import interval_text, time_texts, value_text
from addt_core.present.sentences import distance_from_test, threshold_basis

_QUOTED_LIFE = re.compile(r"\b[Tt]he life (?=is |depends |would be )")


def celsius(value: float) -> str:
    return f"{value:.1f} °C"


def index_text(endurance: Endurance) -> str:
    """21.6 °C, provisional."""
    return value_text(endurance.index, celsius) + ", provisional" * endurance.provisional


def lower_bound_text(endurance: Endurance) -> str:
    if endurance.lower_bound is not None:
        return celsius(endurance.lower_bound)
    if endurance.index.estimate is None:
        return ""
    return "not computed" if endurance.index.status == "not-computed" else "none found"


def halving_text(endurance: Endurance) -> str:
    return (
        "" if endurance.index.estimate is None else value_text(endurance.halving, "{:.1f} K".format)
    )


def index_sentence(inference: Inference, endurance: Endurance) -> str:
    """The thermal index for 100,000 h is 21.6 °C (one-sided 95% lower bound 12.0 °C)."""
    index, hours = endurance.index, short(inference.question.index_hours, 6)
    if index.estimate is None and index.status in OBSTACLES:
        return f"This study {OBSTACLES[index.status]}."
    if index.estimate is None and index.status == "beyond-data":
        return "The threshold is beyond the data, so this model gives no thermal index."
    if index.estimate is None:
        return f"By this model, no temperature gives a life of {hours} h."
    contents = f"The {'provisional ' * endurance.provisional}thermal index for {hours} h"
    return f"{contents} is {celsius(index.estimate)}{_bound_clause(endurance, inference.level)}."


def spread_sentence(indices: Iterable[Endurance]) -> str:
    """Empty with fewer than two indices."""
    values = [found.index.estimate for found in indices if found.index.estimate is not None]
    return f"The models span {max(values) - min(values):.1f} K." if len(values) > 1 else ""


def reach_sentence(at_index: Answer) -> str:
    """For an answer whose use temperature is the index: how far that lies from the ovens."""
    inference = at_index.inference
    heat = inference.fit.acceleration.temperature
    if at_index.thermal_index.estimate is None or inference.use is None or heat is None:
        return ""
    return f"That is {distance_from_test(inference.fit.study, heat, inference.use[heat])}."


def index_warnings(at_index: Answer, endurance: Endurance) -> list[str]:
    """For an answer whose use temperature is the index. A life that they quote is said to be so."""
    said = [
        _QUOTED_LIFE.sub(r"\g<0>at this index ", notice.message, count=1)
        for notice in at_index.notices
        if notice.severity == "warning"
    ]
    return list(filter(None, [*said, _without_hottest(at_index), provisional_sentence(endurance)]))


def provisional_sentence(endurance: Endurance) -> str:
    """Empty when the index is not provisional."""
    return " ".join(notice.message for notice in endurance.notices)


def adequacy_sentence(criteria: Sequence[Criterion]) -> str:
    outcomes = [criterion.met for criterion in criteria]
    text = f"The test meets {outcomes.count(True)} of {len(outcomes)} adequacy checks"
    unknown = outcomes.count(None)
    return f"{text}; {unknown} cannot be made." if unknown else f"{text}."


def relative_sentences(relative: RelativeIndex, inference: Inference) -> tuple[str, str]:
    """The relative index, and what it rests on."""
    found, level = relative.endurance, inference.level
    life, interval = time_texts(relative.hours, replace(inference.shown.by_the_hour, file_unit="h"))
    if interval:
        life += f" ({percent(level)} interval {interval})"
    basis = f"At its known index of {relative.known:g} °C, {relative.control} lasts {life}."
    if found.index.estimate is None:
        return f"The relative index is {value_text(found.index)}.", basis
    text = (
        f"The {'provisional ' * found.provisional}relative index is {celsius(found.index.estimate)}"
    )
    if interval := interval_text(found.index, "{:.1f}".format):
        text += f" ({percent(level)} interval {interval})"
    if found.lower_bound is not None:
        basis += (
            f" The relative index's one-sided {percent(level)} lower bound is "
            f"{celsius(found.lower_bound)}, allowing for the uncertainty of both tests."
        )
    if found.provisional:
        basis += " In one of the tests, fewer than three ovens reached the end point."
    return f"{text}.", basis


def control_sentence(control: Inference) -> str:
    fitted = f"The control is fitted by the {MODELS[control.fit.model].title} model."
    return f"{fitted} {threshold_basis(control)}".strip()


def indices_table(indices: Sequence[tuple[Inference, Endurance]]) -> Table:
    """One row a model."""
    first = indices[0][0]
    columns = {
        "model": "Model",
        "index": "Thermal index",
        "lower_bound": f"One-sided {percent(first.level)} lower bound",
        "halving_interval": "Halving interval",
    }
    rows = [
        (
            MODELS[inference.fit.model].title,
            index_text(found),
            lower_bound_text(found),
            halving_text(found),
        )
        for inference, found in indices
    ]
    caption = f"The temperature for a life of {short(first.question.index_hours, 6)} h."
    return Table(columns, rows, caption)


def _without_hottest(at_index: Answer) -> str:
    """Empty when the ovens agree."""
    if (other := at_index.without_hottest) is None:
        return ""
    life = value_text(other.life, at_index.inference.shown.estimated)
    verb = "" if other.life.status == NO_FIT else "is "
    return f"Without the {other.omitted}, the life at this index {verb}{life}."


def _bound_clause(endurance: Endurance, level: float) -> str:
    if endurance.lower_bound is not None:
        return f" (one-sided {percent(level)} lower bound {celsius(endurance.lower_bound)})"
    return "" if endurance.index.status == "not-computed" else ", with no lower bound"
