"""Why the models of a comparison disagree, in words."""

import numpy as np

from addt_core.analysis.checks.answer import MATERIAL
from addt_core.analysis.comparison import sensitivity
from addt_core.analysis.comparison.comparison import Comparison
from addt_core.analysis.comparison.entries import Entry
from addt_core.analysis.comparison.forests import activation_energy, two_lives
from addt_core.analysis.comparison.sensitivity import TYPICAL, Disagreement
from addt_core.data.numerals import figure


def explanation(comparison: Comparison) -> str:
    """Why the two models that are furthest apart disagree."""
    if (gap := sensitivity.disagreement(comparison)) is None:
        return ""
    study = comparison.study
    text = f"{gap.longest.model.title} gives {figure(gap.ratio)} times the life that "
    text += f"{gap.shortest.model.title} gives."
    if len(study.tested) == 1:
        text += " They draw different curves through the same readings."
    else:
        brief, long = map(comparison.shown.estimated, gap.tested)
        text += (
            f" Inside the test, at {study.describe(gap.condition)}, their curves give {long} "
            f"against {brief}, a ratio of {figure(gap.in_test)}. Extrapolating to the use "
            f"condition multiplies that by {figure(gap.in_extrapolation)}{_energies(gap)}."
        )
    more = _starts(comparison, gap), _evidence(comparison, gap), _overlap(gap)
    return " ".join(filter(None, [text, *more]))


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
    return fit.study.describe_response(start)


def _overlap(gap: Disagreement) -> str:
    long, brief = two_lives(gap.longest)[0], two_lives(gap.shortest)[0]
    if long.lower is None or brief.lower is None:
        return ""
    if long.lower > (brief.upper or np.inf):
        return "Their intervals do not overlap, so at least one of the two models is wrong."
    if long.lower <= (brief.estimate or 0) and (long.estimate or 0) <= (brief.upper or np.inf):
        return "Each estimate lies inside the other's interval."
    return "Neither interval allows for the choice of model."
