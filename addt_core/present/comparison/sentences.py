"""A comparison in an engineer's words. Each function gives "" when it has nothing to say."""

from collections import defaultdict

import numpy as np

from addt_core.analysis.comparison.comparison import Comparison
from addt_core.analysis.comparison.entries import PASSED_OVER
from addt_core.analysis.comparison.forests import ratios, two_lives
from addt_core.analysis.diagnostics.influence import oven_name
from addt_core.analysis.fitting import all_model_options
from addt_core.analysis.lots.uncertainty import lot_title
from addt_core.analysis.question import QUESTION_OPTIONS
from addt_core.data.numerals import in_words, percent
from addt_core.present import sentences
from addt_core.present.comparison.phrases import life_span, sentence, study_names
from addt_core.present.estimates import estimate_texts
from addt_core.present.extrapolation import what_if_label


def headline(comparison: Comparison) -> str:
    """At 100 °C the 3 models give typical lives from 2.26 to 4.25 years."""
    if not comparison.answered:
        return "No model could answer this question."
    lives = {
        e: life for e in comparison.with_life if (life := two_lives(e)[0].estimate) is not None
    }
    if len(lives) < 2:
        entry = next(iter(lives or comparison.with_life or comparison.answered))
        assert entry.answer is not None
        said = sentences.headline(entry.answer)
        return f"{entry.model.title}: {said[0].lower()}{said[1:]}" if lives else said
    place = next(iter(lives)).inference.in_use
    total = len(comparison.entries)
    models = f"the {total}" if len(lives) == total else f"{len(lives)} of the {total}"
    span = life_span(min(lives.values()), max(lives.values()), comparison)
    lots = dict.fromkeys(lot_title(lot.name) for e in lives if (lot := e.inference.question.lot))
    span += f", for {in_words(lots, 'or')}" if lots else ""
    return sentence(f"{place} {models} models give typical lives {span}".lstrip())


def back_tests(comparison: Comparison) -> str:
    """What the typical life would have been with less data."""
    lives = defaultdict(list)
    for _, refit, test in comparison.back_tests:
        if test.life >= 0:
            lives[refit.fold.label].append(test.life)
    said = [
        f"{label[0].lower()}{label[1:]}, "
        + (
            "the refits give typical lives "
            if len(found) > 1
            else "the refit gives a typical life "
        )
        + life_span(min(found), max(found), comparison)
        for label, found in lives.items()
    ]
    return sentence("; ".join(said)) if said else ""


def requirement(comparison: Comparison) -> str:
    """At most 1% failed by 130,000 hours: not demonstrated by any of the 5 models."""
    verdicts = defaultdict(list)
    for entry in comparison.answered:
        if entry.answer and entry.answer.verdict and entry.fit.has_distribution:
            verdicts[entry.answer.verdict.verdict.replace("-", " ")].append(entry.model.title)
    if (asked := comparison.question.require) is None or not verdicts:
        return ""
    said = "; ".join(f"{verdict} by {in_words(names)}" for verdict, names in verdicts.items())
    if len(verdicts) == 1 and sum(map(len, verdicts.values())) == len(comparison.entries) > 1:
        verdict = next(iter(verdicts))
        said = f"{verdict} by {'any' if verdict.startswith('not') else 'every'} model"
    time = comparison.shown.given(asked.time)
    level = percent(comparison.question.level)
    text = f"At most {percent(asked.fraction)} failed by {time}, at one-sided {level}: {said}."
    if leaning := [e for e in comparison.answered if e.answer and e.answer.verdict_leans]:
        who = in_words(entry.model.title for entry in leaning)
        contents = "That" if len(leaning) == len(verdicts["demonstrated"]) else f"By {who}, that"
        text += f" {contents} leans on one {oven_name(leaning[0].fit)}."
    return text + _supposed(comparison)


def _supposed(comparison: Comparison) -> str:
    """If 0.3 eV below 80 °C: contradicted by Monotone spline."""
    verdicts, label = defaultdict(list), ""
    for entry in comparison.answered:
        supposed = entry.answer and entry.answer.what_if
        if supposed and supposed.verdict and entry.fit.has_distribution:
            verdicts[supposed.verdict.verdict.replace("-", " ")].append(entry.model.title)
            label = what_if_label(entry.inference)
    said = "; ".join(f"{verdict} by {in_words(names)}" for verdict, names in verdicts.items())
    return f" {label}: {said}." if said else ""


def fractions_failed(comparison: Comparison, count: int | None = None) -> str:
    """Failed by 130,000 hours: from 2.51% (Life test) to 46.8% (Two-stage)."""
    said = []
    for time in comparison.question.at[:count]:
        found = sorted(
            (value.estimate, entry.model.title)
            for entry in comparison.answered
            if entry.answer and entry.answer.life
            if (value := entry.answer.life.failed_by.get(time)) and value.estimate is not None
        )
        if not found:
            continue
        least, most = (f"{percent(share)} ({title})" for share, title in (found[0], found[-1]))
        span = least if len(found) == 1 else f"from {least} to {most}"
        if len(found) < len(comparison.entries):
            span += f", by {len(found)} of the {len(comparison.entries)} models"
        said.append(f"Failed by {comparison.shown.given(time)}: {span}.")
    return " ".join(said)


def materials(comparison: Comparison) -> str:
    """Whether this study lasts longer than the other, and what was stated for this one alone."""
    if comparison.against is None:
        return ""
    alone = comparison.request.material.keys() - comparison.against.request.material.keys()
    declared = (*all_model_options().values(), *QUESTION_OPTIONS)
    labels = {o.name: o.label.partition(",")[0].lower() for o in declared if o.name in alone}
    if not labels:
        return _longer(comparison)
    ours, theirs = study_names(comparison)
    stated = (
        f"The {in_words(labels.values())} stated for {ours} {'are' if len(labels) > 1 else 'is'}"
    )
    return f"{_longer(comparison)} {stated} not used for {theirs}."


def _longer(comparison: Comparison) -> str:
    """By the model that was chosen or, if that gives no ratio, by the first that does."""
    ours, theirs = study_names(comparison)
    known = [(e, pair[0]) for e, _, pair in ratios(comparison) if pair[0].estimate is not None]
    if not known:
        return f"No model gives a life for both {ours} and {theirs}."
    entry, ratio = min(known, key=lambda pair: pair[0].model.name != comparison.request.model)
    (times, interval), level = estimate_texts(ratio, limit=1.0), percent(comparison.question.level)
    text = f"{ours} lasts {times} times as long as {theirs}, by "
    text += entry.model.title + (f" ({level} interval {interval})." if interval else ".")
    if any(value.lower is None for _, value in known):
        return text
    longer = sum((value.lower or 0) > 1 for _, value in known)
    shorter = sum((value.upper or np.inf) < 1 for _, value in known)
    if longer and shorter:
        return f"{text} The models contradict each other on which lasts longer."
    if not longer + shorter:
        return f"{text} No model shows a difference."
    count = longer + shorter
    who = "Every model shows" if count == len(known) else f"{count} of {len(known)} models show"
    return f"{text} {who} that {ours if longer else theirs} lasts longer."


def variation(comparison: Comparison) -> str:
    """Which kinds of variation the data support, each with its share."""
    if (sources := comparison.sources) is None:
        return ""
    if sources.unknown:
        return (
            "No stochastic process describes these paths, so wandering cannot be told from smooth "
            "paths of another shape."
        )
    kinds = {
        "units that differ in rate": sources.units,
        "paths that wander": sources.wandering,
        "reading error": sources.reading,
    }
    found = [
        f"{name} ({percent(source.share, 2) if source.share >= 0.01 else 'under 1%'})"
        for name, source in kinds.items()
        if source.supported
    ]
    absent = in_words((name for name, source in kinds.items() if not source.supported), "or")
    if not found:
        return f"The data cannot tell whether the scatter comes from {absent}."
    text = f"As shares of the scatter at the end of the test, the data support {in_words(found)}"
    text += f", but not {absent}." if absent else "."
    if sources.wander:
        return f"{text} Only the stochastic process model allows for the wandering."
    return text if sources.wandering.supported else f"{text} So a model of smooth paths will do."


def passed_over(comparison: Comparison) -> str:
    """The values that were asked for, and that some model lacks."""
    notices = (n for entry in comparison.answered if entry.answer for n in entry.answer.notices)
    return " ".join(notice.message for notice in notices if notice.code == PASSED_OVER)


def intervals(comparison: Comparison) -> str:
    """How the intervals were made."""
    made = [
        r
        for e in comparison.answered
        if (r := e.inference.replicates) and len(e.inference.draws) > 1
    ]
    if not made:
        return ""
    return (
        f"{comparison.question.interval.capitalize()} intervals from {made[0].requested:,} "
        f"bootstrap replicates a model, seed {comparison.seed}."
    )
