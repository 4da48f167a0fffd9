"""The first page: the answer, every warning about it, and the question."""

from collections.abc import Iterator
from dataclasses import replace

from addt_core.analysis.answer import Answer
from addt_core.analysis.comparison.comparison import Comparison
from addt_core.analysis.diagnostics.influence import oven_name
from addt_core.data.numerals import percent
from addt_core.errors import without_flags
from addt_core.models.options import RESPONSE_SCALE
from addt_core.models.threshold import limits_in
from addt_core.present import endurance, sentences
from addt_core.present.comparison import remarks
from addt_core.present.comparison import sentences as compared
from addt_core.present.comparison.conclusion import conclusion
from addt_core.present.report.blocks import (
    Block,
    Callout,
    Facts,
    Heading,
    Measures,
    Paragraph,
    Tone,
)
from addt_core.present.report.contents import Contents
from addt_core.present.service import profile_sentence, service_sentence

VERDICT_TONES: dict[str, Tone] = {"demonstrated": "good", "contradicted": "bad"}


def opening_blocks(contents: Contents) -> Iterator[Block]:
    answer, inference, comparison = contents.answer, contents.inference, contents.comparison
    yield Paragraph(sentences.headline(answer), "headline")
    if context := sentences.context(answer):
        yield Paragraph(" ".join(context))
    answered = inference.threshold is not None or answer.procedure
    if answered and (measures := list(_measures(answer))):
        yield Measures(measures)
    if service := service_sentence(answer):
        yield Paragraph(without_flags(service))
    if answer.verdict:
        said = sentences.requirement_text(answer)
        tone = VERDICT_TONES.get(answer.verdict.verdict, "warning")
        if answer.verdict_leans:
            said, tone = (
                f"{said} It leans on one {oven_name(inference.fit)}: see the warnings.",
                "warning",
            )
        yield Callout("Requirement.", said, tone)
    if comparison.entries and (firmness := _firmness(comparison)):
        yield Heading("How firm the answer is")
        yield Paragraph(firmness)
    yield Heading("Warnings")
    yield from (warnings := list(_warnings(contents)))
    if not warnings:
        yield Paragraph("None was raised about this answer.")
    if any(notice not in answer.notices for _, notice in remarks.notices(comparison)):
        yield Paragraph("The other models' warnings are listed with the comparison.", "soft")
    yield Heading("The question")
    yield Facts(list(_question(contents)))


def _firmness(comparison: Comparison) -> str:
    """What the other models and choices make of the same question."""
    if len(comparison.with_life) < 2:
        return conclusion(comparison)
    speakers = compared.headline, compared.fractions_failed, compared.requirement, conclusion
    return " ".join(
        said for speak in (*speakers, compared.variation) if (said := speak(comparison))
    )


def _warnings(contents: Contents) -> Iterator[Callout]:
    notices = contents.answer.notices
    for notice in notices:
        if notice.severity == "withhold":
            yield Callout("No life.", without_flags(notice.message), "bad")
    said = [("Fit", notice.message) for notice in notices if notice.severity == "warning"]
    for check in contents.checks:
        verdict = check.message
        if check.outcome == "flagged" and not any(verdict in text for _, text in said):
            said.append((check.brief, verdict))
    if contents.inference.replicates is None and not contents.answer.procedure:
        said.append(("Intervals", "No bootstrap was run, so the estimates have no intervals."))
    said += [("Thermal index", text) for text in contents.index_warnings]
    if about_index := _index_warning(contents):
        said.append(("Thermal index", about_index))
    if names := [option.label.lower() for option in contents.rival_options]:
        text = f"This model takes no {' or '.join(names)}. That was used only in the comparison."
        said.append(("Settings", text))
    yield from (Callout(f"{label}.", without_flags(text), "warning") for label, text in said)


def _index_warning(contents: Contents) -> str:
    unmet = [f"“{c.required}” (found: {c.found})" for c in contents.criteria if c.met is False]
    checks = (
        f"The test does not meet the adequacy check{'s' * (len(unmet) > 1)} {'; '.join(unmet)}."
    )
    provisional = endurance.provisional_sentence(contents.answer.endurance)
    return f"{provisional} {checks * bool(unmet)}".strip()


def _measures(answer: Answer) -> Iterator[sentences.Measure]:
    level = percent(answer.inference.level)
    for measure in sentences.measures(answer):
        interval = f"{level} interval {measure.interval}" if measure.interval else ""
        yield replace(measure, interval=interval)


def _question(contents: Contents) -> Iterator[tuple[str, str]]:
    inference, study = contents.inference, contents.study
    fit, response = inference.fit, study.response_quantity
    about = sentences.study_sentence(study)
    if excluded := len(study.origin.excluded):
        about += f" {excluded:,} more {'was' if excluded == 1 else 'were'} excluded."
    yield "Study", f"{study.title}. {about}"
    threshold = str(inference.question.threshold)
    target = (
        f"{threshold} of its initial value" if "%" in threshold else response.with_unit(threshold)
    )
    verb = "rises" if study.direction > 0 else "falls"
    if contents.answer.procedure:
        yield "Limit" + "s" * (len(limits_in(threshold)) > 1), f"A {response.label} of {target}."
    else:
        yield "Failure", f"The {response.label} {verb} to {target}."
    if duty := inference.duty:
        yield "Service", profile_sentence(duty, study)
    elif study.stresses and inference.use is not None:
        yield "Use condition", study.describe(inference.use)
    model = contents.model.title
    if scale := fit.options.get(RESPONSE_SCALE.name):
        model += f", on the {RESPONSE_SCALE.choices[scale].lower()} response scale"
    chosen = " No model was named, so this is the first that suits the study." * contents.proposed
    yield "Model", f"{model}.{chosen}"
    if (made := inference.replicates) and len(inference.draws) > 1:
        method = f"{percent(inference.level)}, {inference.question.interval}"
        yield "Intervals", f"{method}, from {made.requested:,} bootstrap replicates."
