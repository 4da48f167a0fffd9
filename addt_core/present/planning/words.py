"""What a plan will deliver, in an engineer's words."""

import math
from collections.abc import Mapping

from addt_core.analysis.planning.basis import Basis
from addt_core.analysis.planning.outlook import Outlook
from addt_core.analysis.planning.plans import Plan
from addt_core.analysis.planning.suggestion import Suggestion
from addt_core.analysis.simulation import MEAN_PATH, THERMAL_INDEX, is_life
from addt_core.analysis.simulation_summary import Simulated
from addt_core.checks import Notice
from addt_core.data.numerals import figure, percent, short, writer_within
from addt_core.data.shown_time import ShownUnit
from addt_core.present.sentences import Measure

_OFTEN = 0.05  # of tests
_VAST = math.log(1e6)


def measure_label(key: str) -> str:
    kind, _, value = key.partition(":")
    if kind == "quantile":
        return f"{percent(float(value))} life"
    if kind == "failed_by":
        return f"Fraction failed by {short(float(value), 6)}"
    names = {MEAN_PATH: "Typical life", THERMAL_INDEX: "Thermal index", "ea": "Activation energy"}
    return (names | {"sigma": "Scatter, σ"})[key]


def shown_measures(outlook: Outlook) -> list[str]:
    keys = [key for key in outlook.precision if is_life(key)]
    return keys + [key for key in (THERMAL_INDEX, "ea") if key in outlook.precision]


def factor_text(log_factor: float) -> str:
    return "over a million" if log_factor > _VAST else figure(math.exp(log_factor))


def width_text(width: float) -> str:
    """Of a life's interval, from its width in logs: the upper bound over the lower."""
    return "open" if math.isinf(width) else factor_text(width)


def within_text(key: str, size: Simulated, with_error: bool = False) -> str:
    """ "×/÷ 1.85", "± 3.2 K", and with the Monte Carlo error "×/÷ 1.85 (± 0.05)"."""
    if math.isnan(size.value):
        return "too few answers"
    if is_life(key):
        text = f"×/÷ {factor_text(size.value)}"
        error = math.exp(size.value) * size.error if size.value <= _VAST else math.nan
    else:
        text = f"± {figure(size.value, 2)} {'K' if key == THERMAL_INDEX else 'eV'}"
        error = size.error
    return f"{text} (± {figure(error, 1)})" if with_error and error > 0 else text


def chance_text(chance: Simulated, digits: int = 0) -> str:
    """ "87% (± 2)". Only all and none are written as 100% and 0%."""
    if math.isnan(chance.value):
        return "none given"
    while 0 < chance.value < 1 and round(100 * chance.value, digits) in (0, 100):
        digits += 1
    if not chance.error:
        return f"{100 * chance.value:.0f}%"
    error = f"{100 * chance.error:.{digits}f}"
    error = error if float(error) else figure(100 * chance.error, 1)
    return f"{100 * chance.value:.{digits}f}% (± {error})"


def schedule_unit(basis: Basis) -> ShownUnit:
    """A plan's own times are shown in the unit that it is written in, unless another is asked."""
    shown = basis.inference.shown
    return shown if shown.asked else basis.study.own_unit


def truth_sentence(basis: Basis) -> str:
    life = basis.inference.shown.estimated(basis.truths[MEAN_PATH])
    source = "The readings so far give" if basis.under_way else "The study's fit gives"
    source = "The planning values give" if basis.is_stated else source
    text = f"{source} a typical life of {life}{_place(basis)}"
    asked, failed = basis.inference.question.require, basis.failed_by_requirement
    if asked and failed is not None and not math.isnan(failed):
        text += f", with {percent(failed, 2)} failed by {basis.inference.shown.given(asked.time)}"
    return f"{text}."


def plan_sentence(plan: Plan, basis: Basis) -> str:
    what = "specimens" if plan.kind == "destructive" else "units"
    ovens = len(plan.ovens)
    where = f" in {ovens} oven{'s' * (ovens > 1)}" if basis.study.stresses else ""
    length = schedule_unit(basis).stated(plan.duration)
    if basis.under_way:
        return f"{plan.readings:,} more readings{where}, up to {length}."
    return f"{plan.specimens:,} {what}{where}, over {length}."


def headline(outlook: Outlook, basis: Basis, rough: bool = False) -> str:
    plan, life, lost = f"Plan {outlook.name}", outlook.life, outlook.no_life.value
    if math.isnan(life.within.value):
        given = len(life.errors) or "none"
        return (
            f"{plan} gives a life{_place(basis)} in {given} of {outlook.tests:,} simulated tests."
        )
    factor, level = factor_text(life.within.value), percent(basis.inference.level)
    factor = f"roughly {factor}" if rough else factor
    if lost > _OFTEN:
        return (
            f"{plan} gives no life in {percent(lost, 2)} of tests. Of the rest, {level} find it "
            f"within a factor of {factor}."
        )
    return f"{plan} finds the life{_place(basis)} within a factor of {factor}, in {level} of tests."


def range_sentence(outlook: Outlook, basis: Basis) -> str:
    size, truth = outlook.life.within.value, outlook.life.truth
    if basis.under_way or not size <= _VAST:
        return truth_sentence(basis)
    shown, ends = basis.inference.shown, (truth * math.exp(-size), truth * math.exp(size))
    within = writer_within(truth * shown.factor, ends[0] * shown.factor, ends[1] * shown.factor)
    low, high = (within(time * shown.factor) for time in ends)
    between = f"between {low} and {shown.with_unit(high)}"
    return f"{truth_sentence(basis)} If so, expect an estimate {between}."


def first_sentence(outlook: Outlook, basis: Basis) -> str:
    """In place of `range_sentence`, while there is only a first estimate."""
    text = f"{truth_sentence(basis)} These figures are rough, from {outlook.tests} quick tests"
    if not basis.form:
        return f"{text}."
    return (
        f"{text}, and may flatter: they take the path's shape as known, which a real test must "
        "find."
    )


def measures(outlook: Outlook, basis: Basis) -> list[Measure]:
    """Beside the headline."""
    found = []
    for key in () if basis.under_way else shown_measures(outlook)[1:]:
        precision = outlook.precision[key]
        fewer = len(precision.errors) < len(outlook.life.errors) * (1 - _OFTEN)
        aside = f"given by {percent(len(precision.errors) / outlook.tests, 2)}" if fewer else ""
        text = within_text(key, precision.within)
        found.append(Measure(key.partition(":")[0], measure_label(key), text, aside))
    chances = (
        [("require", demonstration_label(basis), outlook.demonstrated)]
        if basis.inference.question.require
        else []
    )
    if outlook.assurance:
        chances = [
            ("require", "Chance of demonstrating", outlook.assurance),
            ("if-right", "… if the estimate is right", outlook.demonstrated),
        ]
    chances.append(("what-if", what_if_label(basis), outlook.what_if[1] or outlook.what_if[0]))
    for key, label, chance in chances:
        if chance is not None:
            value, _, error = chance_text(chance).partition(" ")
            found.append(Measure(key, label, value, error.strip("()")))
    return found


def what_if_label(basis: Basis) -> str:
    return f"… supposing {basis.inference.question.ea_below or 0:g} eV below the coolest oven"


def demonstration_label(basis: Basis) -> str:
    asked = basis.inference.question.require
    assert asked is not None
    time = basis.inference.shown.given(asked.time)
    return f"Chance of demonstrating at most {percent(asked.fraction)} failed by {time}"


def refusal_text(refusals: Mapping[str, int], most: int = 2) -> str:
    """The commonest reasons, each with its count."""
    ranked = sorted(refusals.items(), key=lambda item: (-item[1], item[0]))
    said = [f"{count:,} refused: {reason}" for reason, count in ranked[:most]]
    rest = sum(count for _, count in ranked[most:])
    return ". ".join(said + [f"{rest:,} refused for other reasons"] * bool(rest))


def outlook_notices(outlook: Outlook, basis: Basis) -> list[Notice]:
    """The tests that gave no life, and intervals that are not to be trusted."""
    life, notices = outlook.life, []
    if lost := outlook.tests - len(life.errors):
        causes = [refusal_text(outlook.refusals)] if outlook.refusals else []
        causes += [f"{life.beyond_data:,} found it beyond their data"] * bool(life.beyond_data)
        causes += [f"{life.unbounded:,} found it zero or endless"] * bool(life.unbounded)
        message = (
            f"Plan {outlook.name} gave no life in {lost:,} of {outlook.tests:,} tests. "
            f"{'. '.join(causes)}."
        )
        often = outlook.no_life.value > _OFTEN
        notices.append(Notice("no-life", message, "warning" if often else "note"))
    level = basis.inference.level
    if (given := life.interval) and given.covered.value + 3 * given.covered.error < level - 0.02:
        message = (
            f"With plan {outlook.name}, the {percent(level)} interval for the life held the truth "
            f"in only {percent(given.covered.value, 2)} of tests: it will look surer than it is."
        )
        notices.append(Notice("intervals-narrow", message))
    return notices


def suggestion_sentence(suggestion: Suggestion, under_way: bool = False) -> str:
    before, after, ratio = suggestion.before, suggestion.after, suggestion.ratio
    better = "Pulling at other times" if under_way else "A better allocation"
    if (before is None or after is None) and under_way:
        return (
            "There are no other times to try: what is left is already pulled as late as it can be."
        )
    if before is None or after is None:
        return (
            "There is no other allocation to try: these are too few specimens to share among three "
            "ovens, or the use condition leaves no room for them below the highest."
        )
    fresh = f"on {after.tests:,} fresh tests of each"
    old, new = (within_text(MEAN_PATH, each.life.within) for each in (before, after))
    cost = ""
    if after.plan.readings != before.plan.readings:
        cost = f" It takes {after.plan.readings:,} readings instead of {before.plan.readings:,}."
    if worse := _less_precise(before, after):
        cost += f" It finds the {' and the '.join(worse)} less precisely."
    if suggestion.verdict == "more-precise":
        was, now = (factor_text(each.life.within.value) for each in (before, after))
        return (
            f"{better} finds the life within a factor of {now} instead of {was}, which "
            f"is like having about {short(ratio.value**-2, 2)} times the specimens. The error is "
            f"{100 * (1 - ratio.value):.0f}% (± {100 * ratio.error:.0f}) smaller on the log scale, "
            f"{fresh}.{cost}"
        )
    if suggestion.verdict == "sees-bends":
        was, now = (
            "none"
            if each.bend is None or math.isinf(each.bend.overstated)
            else f"one of {factor_text(each.bend.overstated)}"
            for each in (before, after)
        )
        return (
            f"{better} detects a smaller bend in the Arrhenius line: as a factor in life, {now} "
            f"instead of {was}. Its precision is {new}, against {old}, {fresh}.{cost}"
        )
    lost_old, lost_new = chance_text(before.no_life), chance_text(after.no_life)
    if suggestion.verdict == "answers-more-often":
        return (
            f"{better} gives no life in {lost_new} of tests instead of {lost_old}, "
            f"{fresh}. Its precision is {new}, against {old}.{cost}"
        )
    text = (
        f"No gain was confirmed: keep plan {before.name}. The best of {suggestion.tried} other "
        f"allocations gave {new} against {old}, {fresh}"
    )
    if not math.isnan(ratio.value):
        text += f", a ratio of {ratio.value:.2f} (± {ratio.error:.2f}) on the log scale"
    if after.no_life.value > before.no_life.value + 0.01:
        text += f"; it gave no life in {lost_new} of tests, against {lost_old}"
    if after.bend and before.bend and after.bend.overstated > before.bend.overstated:
        text += "; it would miss a larger bend"
    return text + "."


def _less_precise(before: Outlook, after: Outlook) -> list[str]:
    """The other measures, which the search ignores, that are worse by two Monte Carlo errors."""
    sizes = {
        k: (before.precision[k].within, after.precision[k].within) for k in shown_measures(after)
    }
    return [
        measure_label(key).lower()
        for key, (old, new) in sizes.items()
        if key != MEAN_PATH and new.value - old.value > 2 * math.hypot(old.error, new.error)
    ]


def _place(basis: Basis) -> str:
    place = basis.inference.in_use
    return f" {place}" if place else ""
