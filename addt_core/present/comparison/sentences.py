"""A comparison in an engineer's words. Each function gives "" when it has nothing to say."""

from collections import defaultdict
from collections.abc import Iterable

import numpy as np

from addt_core.analysis.checks.answer import MATERIAL
from addt_core.analysis.checks.scale import SCALE_WORDS
from addt_core.analysis.comparison import sensitivity
from addt_core.analysis.comparison.comparison import Comparison
from addt_core.analysis.comparison.entries import Entry
from addt_core.analysis.comparison.forests import activation_energy, ratios, two_lives
from addt_core.analysis.comparison.sensitivity import EARLY, TYPICAL, Disagreement, Spread
from addt_core.analysis.comparison.variations import Variation
from addt_core.analysis.diagnostics.influence import oven_name
from addt_core.data.numerals import duration, figure, percent, spoken_unit
from addt_core.models.findings import Notice
from addt_core.present import sentences

_CHOICES = {
    "model": "the model",
    "response_scale": "the response scale",
    "initial": "the initial value",
    "censored": "the treatment of censored readings",
}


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
    use = next(iter(lives)).inquiry.use
    place = "" if use is None else comparison.study.describe(use)
    total = len(comparison.entries)
    models = f"the {total}" if len(lives) == total else f"{len(lives)} of the {total}"
    span = _span(min(lives.values()), max(lives.values()), comparison)
    return _sentence(f"{f'at {place} ' if place else ''}{models} models give typical lives {span}")


def conclusion(comparison: Comparison) -> str:
    """Whether the life depends on the choices, and which choice is the most cautious."""
    spreads = sensitivity.spreads(comparison)
    ruled_out = _ruled_out(comparison)
    if not spreads:
        alone = "No other model or choice gives a life to compare with."
        return f"{alone} {ruled_out}".strip() if comparison.with_life else ""
    gaps = {choice: [s for s in spreads if s.choice == choice and s.matters] for choice in _CHOICES}
    varied = dict.fromkeys(spread.choice for spread in spreads)
    firm = _listed((_CHOICES[choice] for choice in varied if not gaps[choice]), "or")
    if matter := [_dependence(comparison, gap) for gap in gaps.values() if gap]:
        text = f"The conclusion depends on {_listed(matter)}"
        text += f", but not on {firm}." if firm else "."
    else:
        widest = percent(max(max(spread.ratio for spread in spreads) - 1, 0.01), 2)
        text = f"The conclusion does not depend on {firm}: the lives agree within {widest}."
    return f"{text} {_caution(comparison)} {ruled_out}".strip()


def explanation(comparison: Comparison) -> str:
    """Why the two models that are furthest apart disagree."""
    if (gap := sensitivity.disagreement(comparison)) is None:
        return ""
    study = comparison.study
    text = f"{gap.longest.model.title} gives {figure(gap.ratio)} times the life that "
    text += f"{gap.shortest.model.title} gives."
    if len(study.conditions) == 1:
        text += " They draw different curves through the same readings."
    else:
        brief, long = (duration(life, study.time_unit) for life in gap.tested)
        text += (
            f" Inside the test, at {study.describe(gap.condition)}, their curves give {long} "
            f"against {brief}, a ratio of {figure(gap.in_test)}. Extrapolating to the use "
            f"condition multiplies that by {figure(gap.in_extrapolation)}{_energies(gap)}."
        )
    more = _starts(comparison, gap), _evidence(comparison, gap), _overlap(gap)
    return " ".join(filter(None, [text, *more]))


def back_tests(comparison: Comparison) -> str:
    """What the typical life would have been with less data."""
    lives = defaultdict(list)
    for _, refit, test in comparison.back_tests:
        if test.life >= 0:
            lives[refit.fold.label].append(test.life)
    said = [
        f"{label[0].lower()}{label[1:]}, the refits give typical lives "
        + _span(min(found), max(found), comparison)
        for label, found in lives.items()
    ]
    return _sentence("; ".join(said)) if said else ""


def requirement(comparison: Comparison) -> str:
    """At most 1% failed by 130,000 hours: not demonstrated by any of the 5 models."""
    verdicts = defaultdict(list)
    for entry in comparison.answered:
        if entry.answer and entry.answer.verdict and entry.fit.has_distribution:
            verdicts[entry.answer.verdict.verdict.replace("-", " ")].append(entry.model.title)
    if (asked := comparison.question.require) is None or not verdicts:
        return ""
    said = "; ".join(f"{verdict} by {_listed(names)}" for verdict, names in verdicts.items())
    if len(verdicts) == 1 and sum(map(len, verdicts.values())) == len(comparison.entries) > 1:
        verdict = next(iter(verdicts))
        said = f"{verdict} by {'any' if verdict.startswith('not') else 'every'} model"
    time = sentences.stated_time(asked.time, comparison.study)
    level = percent(comparison.question.level)
    text = f"At most {percent(asked.fraction)} failed by {time}, at one-sided {level}: {said}."
    if leaning := [e for e in comparison.answered if e.answer and e.answer.verdict_leans]:
        who = _listed(entry.model.title for entry in leaning)
        text += f" By {who}, that leans on one {oven_name(leaning[0].fit)}."
    return text


def fractions_failed(comparison: Comparison) -> str:
    """Failed by 130,000 hours: from 2.51% (Life test) to 46.8% (Two-stage)."""
    said = []
    for time in comparison.question.at:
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
        said.append(f"Failed by {sentences.stated_time(time, comparison.study)}: {span}.")
    return " ".join(said)


def materials(comparison: Comparison) -> str:
    """Whether this study lasts longer than the other."""
    if comparison.against is None:
        return ""
    ours, theirs = study_names(comparison)
    known = [(e, pair[0]) for e, _, pair in ratios(comparison) if pair[0].estimate is not None]
    if not known:
        return f"No model gives a life for both {ours} and {theirs}."
    entry, ratio = known[0]
    interval, level = sentences.interval_text(ratio), percent(comparison.question.level)
    text = f"{ours} lasts {sentences.value_text(ratio)} times as long as {theirs}, by "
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


def intervals(comparison: Comparison) -> str:
    """How the intervals were made."""
    made = [e.inquiry.replicates for e in comparison.answered if e.inquiry.replicates]
    if not made:
        return ""
    return (
        f"{comparison.question.interval.capitalize()} intervals from {made[0].requested:,} "
        f"bootstrap replicates a model, seed {comparison.seed}."
    )


def study_names(comparison: Comparison) -> tuple[str, str]:
    """Names that tell the two studies apart."""
    assert comparison.against is not None
    pair = comparison.study, comparison.against.study
    ours, theirs = (
        f"{study.name} ({group})" if (group := study.roles.get("group")) else study.name
        for study in pair
    )
    return (ours, theirs) if ours != theirs else (ours, f"the other {theirs}")


def notices(comparison: Comparison) -> list[tuple[str, Notice]]:
    """Each model's warnings, with the models that give each. Notes are left to its own page."""
    givers: dict[Notice, list[str]] = defaultdict(list)
    for entry in comparison.answered:
        for notice in entry.answer.notices if entry.answer else ():
            if notice.severity != "note":
                givers[notice].append(entry.model.title)
    every = len(comparison.answered)
    found = [("Every model" if len(n) == every > 1 else _listed(n), x) for x, n in givers.items()]
    for entry in comparison.against.entries if comparison.against else ():
        who = f"{entry.model.title} on {study_names(comparison)[1]}"
        said = entry.answer.notices if entry.answer else ()
        found += [(who, notice) for notice in said if notice.severity != "note"]
    return found


def failures(comparison: Comparison) -> list[tuple[str, str]]:
    """The models that gave no answer, and why."""
    givers = defaultdict(list)
    for entry in comparison.entries:
        if entry.error:
            givers[str(entry.error)].append(entry.model.title)
    found = [(_listed(names), reason) for reason, names in givers.items()]
    for ours, theirs, _ in ratios(comparison):
        if theirs.error and not ours.error:
            found.append((f"{ours.model.title} on {study_names(comparison)[1]}", str(theirs.error)))
    return found


def _dependence(comparison: Comparison, gaps: list[Spread]) -> str:
    spans = (f"{_life_name(comparison, g.which)} {_span(*g.ends, comparison)}" for g in gaps)
    return f"{_CHOICES[gaps[0].choice]} ({'; '.join(spans)})"


def _caution(comparison: Comparison) -> str:
    def said(varied: Variation, which: int) -> str:
        name, life = varied.entry.model.title, _life(varied.lives[which], comparison)
        if varied.choice != "model":
            name += f" with {'' if varied.choice == 'censored' else 'the '}{varied.label}"
        return f"{name} ({_life_name(comparison, which)} {life})"

    typical, early = (sensitivity.most_cautious(comparison, which) for which in (TYPICAL, EARLY))
    if typical is None or early is None:
        which, only = (EARLY, early) if typical is None else (TYPICAL, typical)
        return f"The most cautious choice is {said(only, which)}." if only else ""
    text = f"The most cautious choice is {said(typical, TYPICAL)}"
    if not typical.lives[EARLY] <= MATERIAL * early.lives[EARLY]:
        text += f"; for early failures it is {said(early, EARLY)}"
    return f"{text}."


def _ruled_out(comparison: Comparison) -> str:
    rejected = dict.fromkeys(SCALE_WORDS[v.value] for v in comparison.variations if v.rejected)
    if not rejected:
        return ""
    scales = f"{_listed(rejected)} scale{'s' * (len(rejected) > 1)}"
    return f"Fits that the data rule out, on the {scales}, are not counted."


def _evidence(comparison: Comparison, gap: Disagreement) -> str:
    """Whether cross-validation can choose between the two."""
    pair = gap.longest, gap.shortest
    for scores in (comparison.reading_errors, comparison.crossing_errors):
        errors = [score.error for e in pair if (score := scores.get(e.model.name)) and score.error]
        if len(errors) == 2 and max(errors) <= MATERIAL * min(errors):
            return "Both predict held-out data about equally well."
        if len(errors) == 2:
            return f"{pair[errors[1] < errors[0]].model.title} predicts held-out data better."
    return ""


def _energies(gap: Disagreement) -> str:
    long, brief = (activation_energy(entry) for entry in (gap.longest, gap.shortest))
    if not (long and brief and long.estimate and brief.estimate) or long.status == "fixed":
        return ""
    return f" (activation energy {figure(long.estimate)} against {figure(brief.estimate)} eV)"


def _starts(comparison: Comparison, gap: Disagreement) -> str:
    """Paths that start apart have different distances to go to one threshold."""
    pair = gap.longest, gap.shortest
    own = {v.entry: v.lives[TYPICAL] for v in comparison.variations if v.value == "fitted"}
    if not all(0 < own.get(entry, 0) < np.inf for entry in pair):
        return ""
    ratio = own[pair[0]] / own[pair[1]]
    if max(ratio, 1 / ratio) ** 2 > gap.ratio:  # it explains less than half of the gap
        return ""
    starts = [_start(entry) for entry in pair]
    return (
        f"The curves start at different values, {starts[0]} and {starts[1]}: with the threshold "
        f"taken from each one's own start, the ratio is {figure(ratio)}."
    )


def _start(entry: Entry) -> str:
    fit = entry.fit
    start = float(fit.scale.measured(fit.start(fit.estimate[None]))[0])
    return fit.study.response_quantity.with_unit(figure(start))


def _overlap(gap: Disagreement) -> str:
    long, brief = two_lives(gap.longest)[0], two_lives(gap.shortest)[0]
    if long.lower is None or brief.lower is None:
        return ""
    if long.lower > (brief.upper or np.inf):
        return "Their intervals do not overlap, so at least one of the two models is wrong."
    if long.lower <= (brief.estimate or 0) and (long.estimate or 0) <= (brief.upper or np.inf):
        return "Each estimate lies inside the other's interval."
    return "Neither interval allows for the choice of model."


def _life_name(comparison: Comparison, which: int) -> str:
    return (
        "typical life" if which == TYPICAL else f"{percent(comparison.question.quantile[0])} life"
    )


def _unit(comparison: Comparison) -> tuple[float, str]:
    """One unit for all lives in use, as in the tables, with the factor from the file's."""
    lives = [life for entry in comparison.answered if (life := two_lives(entry)[0].estimate)]
    return spoken_unit(float(np.median(lives or [0])), comparison.study.time_unit)


def _life(life: float, comparison: Comparison) -> str:
    factor, unit = _unit(comparison)
    return "zero" if life == 0 else "never" if life == np.inf else f"{figure(life * factor)} {unit}"


def _span(low: float, high: float, comparison: Comparison) -> str:
    first, last = _life(low, comparison), _life(high, comparison)
    if first == last:
        return f"of {last}"
    return f"from {first if high == np.inf else first.split()[0]} to {last}"


def _listed(words: Iterable[str], last: str = "and") -> str:
    *most, final = list(words) or [""]
    return f"{', '.join(most)} {last} {final}" if most else final


def _sentence(text: str) -> str:
    return f"{text[0].upper()}{text[1:]}."
