"""The first page: the question, the answer, the verdict, and the two charts that show them."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import islice

from addt_core.analysis.answer import Answer
from addt_core.analysis.charts.exhibits import answer_exhibits
from addt_core.analysis.charts.properties import PROPERTIES
from addt_core.analysis.diagnostics.influence import oven_name
from addt_core.analysis.inference import Inference
from addt_core.analysis.properties import ProductAnswer
from addt_core.data.numerals import percent
from addt_core.errors import without_flags
from addt_core.models.threshold import limits_in
from addt_core.present import endurance, properties, sentences
from addt_core.present.comparison import sentences as compared
from addt_core.present.estimates import STATUS_WORDS
from addt_core.present.report.blocks import (
    Block,
    Callout,
    Facts,
    Figure,
    Heading,
    Measures,
    Paragraph,
    Tone,
)
from addt_core.present.report.contents import Contents
from addt_core.present.report.product import ProductContents
from addt_core.present.report.sections import exhibit_blocks
from addt_core.present.report.warning_list import NO_LIFE, gists, warnings_of
from addt_core.present.sentences import Measure
from addt_core.present.service import profile_sentence, service_sentence

_VERDICT_TONES: dict[str, Tone] = {"demonstrated": "good", "contradicted": "bad"}
_IDLE = STATUS_WORDS["not-applicable"]
MOST_ASKED = 4  # of the quantiles, and of the times
_MOST_GISTS = 3
_MOST_PROPERTIES = 4  # of which each gets a sentence


def first_page(contents: Contents | ProductContents) -> Iterator[Block]:
    yield Heading("The question")
    yield Facts(list(_question(contents)))
    yield Heading("The answer")
    yield from answer_blocks(contents)
    yield from _gravest(contents)
    yield from (replace(figure, half=True, tall=True) for figure in _charts(contents))


def answer_blocks(contents: Contents | ProductContents) -> Iterator[Block]:
    answer, each = contents.answer, leading_first(contents)
    if isinstance(answer, ProductAnswer):
        headline, verdict = properties.headline(answer), properties.verdict_sentence(answer)
        context, measures = properties.context(answer), properties.measures(answer)
        context.append(f"{answer.limiting}: {' '.join(sentences.context(answer))}")
    else:
        headline, verdict = sentences.headline(answer), sentences.requirement_text(answer)
        context, measures = sentences.context(answer), sentences.measures(answer)
        measures *= answer.inference.threshold is not None or bool(answer.procedure)
    yield Paragraph(headline, "headline")
    if answer.verdict:
        yield _verdict(answer, verdict, [own.answer for own in each.values()])
    quoted = any(own.quotes_index for own in each.values())
    unasked = {"batch"} | (set() if quoted else {"index"})
    if measures := [m for m in measures if m.key not in unasked and m.value != _IDLE]:
        yield from _measure_blocks(measures, answer.inference)
    if context:
        yield Paragraph(without_flags(" ".join(context)), "soft")
    yield from _of_each(each, "Service.", lambda own: service_sentence(own.answer))
    yield from _of_each(each, "Other material.", lambda own: compared.materials(own.comparison))
    yield from _of_each(dict(sorted(each.items(), key=_by_index)), "Control.", _relative_index)


def leading_first(contents: Contents | ProductContents) -> dict[str, Contents]:
    """The properties that have an answer, with the limiting one first."""
    limiting = contents.answer.limiting if isinstance(contents, ProductContents) else ""
    return {limiting: contents.answered[limiting]} | contents.answered


def _measure_blocks(measures: Sequence[Measure], inference: Inference) -> Iterator[Block]:
    """Any number of quantiles and times may be asked for, and the page must stay legible."""
    asked = ([m for m in measures if m.key == key] for key in ("quantile", "at"))
    required = inference.question.require
    judged = required and sentences.quantile_label(required.fraction)
    rest = [m for each in asked for m in each[MOST_ASKED:] if m.label != judged]
    named = f"{percent(inference.level)} interval"
    kept = (m for m in measures if m not in rest)
    yield Measures([replace(m, interval=m.interval and f"{named} {m.interval}") for m in kept])
    if rest:
        yield Paragraph(f"The full report's Results give {len(rest):,} more of these.", "soft")


def _verdict(answer: Answer, said: str, each: Sequence[Answer]) -> Callout:
    assert answer.verdict is not None
    tone = _VERDICT_TONES.get(answer.verdict.verdict, "warning")
    if tone == "good" and any(own.verdict_leans for own in each):
        said = f"{said} It leans on one {oven_name(answer.inference.fit)}: see the warnings."
        tone = "warning"
    return Callout("Verdict.", without_flags(said), tone, large=True)


def _of_each(
    each: Mapping[str, Contents], label: str, say: Callable[[Contents], str]
) -> Iterator[Block]:
    said = [f"{name}: {text}" if name else text for name, o in each.items() if (text := say(o))]
    if (more := len(said) - _MOST_PROPERTIES) > 0:
        said[_MOST_PROPERTIES:] = [f"The full report gives this for {more} more of the properties."]
    if said:
        yield Callout(label, without_flags(" ".join(said)), "note")


def _relative_index(contents: Contents) -> str:
    if contents.relative is None:
        return ""
    return " ".join(endurance.relative_sentences(contents.relative, contents.inference))


def _by_index(named: tuple[str, Contents]) -> float:
    """The lowest relative index rates the product."""
    relative = named[1].relative
    index = relative.endurance.index.estimate if relative else None
    return float("-inf") if index is None else index


def _gravest(contents: Contents | ProductContents) -> Iterator[Callout]:
    """So that the first page, read alone, does not look surer than the report is."""
    if not (warnings := warnings_of(contents)):
        return
    said, count = gists(warnings), len(warnings)
    rest = "The rest follow" if len(said) > _MOST_GISTS else "Details follow"
    yield Callout(
        f"{count} warning{'s' * (count > 1)}.",
        f"{' '.join(said[:_MOST_GISTS])} {rest} under Warnings.",
        "bad" if warnings[0].rank == NO_LIFE else "warning",
    )


def _charts(contents: Contents | ProductContents) -> list[Figure]:
    """The answer as a path to the threshold, and the way to it from the ovens."""
    further = (key for key in answer_exhibits(contents.answer) if key.startswith("life-stress"))
    lives = list(_figures(contents, PROPERTIES, *further, "quantiles"))
    lives.sort(key=lambda figure: figure.plot.chart.x.scale != "arrhenius")
    path = islice(_figures(contents, "use-path", "paths"), 1)
    return [*path, *(lives[:1] or _figures(contents, "residuals-time"))]


def _figures(contents: Contents | ProductContents, *keys: str) -> Iterator[Figure]:
    """Those of these exhibits that there are, for the limiting property."""
    name, own = next(iter(leading_first(contents).items()))
    exhibits = answer_exhibits(contents.answer)
    for key in filter(exhibits.__contains__, keys):
        for block in exhibit_blocks(own, [exhibits[key]]):
            if isinstance(block, Figure):
                whose = f" ({name})" * bool(name and key != PROPERTIES)
                yield replace(block, title=block.title + whose)


def _question(contents: Contents | ProductContents) -> Iterator[tuple[str, str]]:
    name, own = next(iter(leading_first(contents).items()))
    inference, study = own.inference, own.study
    response, threshold = study.response_quantity, str(inference.question.threshold)
    target = (
        f"{threshold} of its initial value" if "%" in threshold else response.with_unit(threshold)
    )
    about = sentences.study_sentence(study, inference.shown)
    yield "Study", f"{study.title}{name and f' ({name})'}. {about}"
    if isinstance(contents, ProductContents) and (count := len(contents.answer.each)) > 1:
        yield "Failure", f"The first of {count} properties reaches its threshold."
    elif own.answer.procedure:
        yield "Limit" + "s" * (len(limits_in(threshold)) > 1), f"A {response.label} of {target}."
    else:
        verb = "rises" if study.direction > 0 else "falls"
        yield "Failure", f"The {response.label} {verb} to {target}."
    if duty := inference.duty:
        yield "Service", profile_sentence(duty, study, inference.shown)
    elif study.stresses and inference.use is not None:
        yield "Use condition", study.describe(inference.use)
    if asked := inference.question.require:
        time, level = inference.shown.given(asked.time), percent(inference.level)
        text = f"At most {percent(asked.fraction)} failed by {time}, with {level} confidence."
        yield "Requirement", text
