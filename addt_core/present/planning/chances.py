"""What a plan's chances mean: for the requirement, for a bend, and for a test under way."""

import math

from addt_core.analysis.moves import Move
from addt_core.analysis.planning.basis import Basis
from addt_core.analysis.planning.bends import POWER, Bend
from addt_core.analysis.planning.outlook import Outlook
from addt_core.analysis.simulation_summary import Simulated
from addt_core.analysis.verdict import CONTRADICTED, DEMONSTRATED
from addt_core.checks import Notice
from addt_core.data.numerals import figure, in_words, percent
from addt_core.present.estimates import bracketed
from addt_core.present.planning import words
from addt_core.present.planning.calendar import Calendar

_HOPELESS, _LIKELY, _ROOM = 0.05, 0.8, 0.1  # chances
_FEWEST_FOR_ADVICE = 20  # tests


def has_passed(now: Move | None) -> bool:
    return now is not None and now.verdict == DEMONSTRATED


def headline(outlook: Outlook, basis: Basis, now: Move | None, calendar: Calendar) -> str:
    """For a test under way it answers "can we stop?". `now` is the answer so far."""
    if not basis.under_way:
        return words.headline(outlook, basis)
    going_on = f"Going on to {when_text(outlook.plan.duration, basis, calendar)}"
    if outlook.assurance is not None:
        chance = _rounded(outlook.assurance, outlook.tests)
        if has_passed(now):
            return (
                f"The readings so far demonstrate the requirement. {going_on}, the chance that it "
                f"stays so is {chance}."
            )
        state = "The requirement is not demonstrated yet. " * (now is not None)
        if now is not None and now.verdict == CONTRADICTED:
            state = "The readings so far contradict the requirement. "
        what = "it" if state else "the requirement"
        return f"{state}{going_on}, the chance of demonstrating {what} is {chance}."
    if not outlook.looks or math.isnan(width := outlook.looks[-1].width):
        return words.headline(outlook, basis)
    so_far = "" if math.isnan(old := width_of(now)) else f" It is {words.width_text(old)} now."
    return (
        f"{going_on}, expect the life's interval to be {words.width_text(width)}, upper over "
        f"lower.{so_far}"
    )


def width_of(move: Move | None) -> float:
    """In natural logs: infinite if it is open, and NaN if there is no interval."""
    life = move.life if move else None
    if life is None or life.estimate is None or life.status == "not-computed":
        return math.nan
    return math.log(life.upper / life.lower) if life.lower and life.upper else math.inf


def when_text(time: float, basis: Basis, calendar: Calendar) -> str:
    return bracketed(words.schedule_unit(basis).stated(time), calendar.day(time))


def chances_sentence(outlook: Outlook) -> str:
    """Where a page has measures."""
    overall, right = outlook.assurance, outlook.demonstrated
    if overall is None or right is None:
        return ""
    return (
        f"The chance of demonstrating the requirement is {words.chance_text(overall)} overall, "
        f"and {words.chance_text(right)} if the estimate is right."
    )


def advice(outlook: Outlook, basis: Basis, now: Move | None = None) -> str:
    """No honest plan passes more often than the truth meets the requirement. So the gap between
    those two is all that a better plan can win."""
    overall, right, meets = outlook.assurance, outlook.demonstrated, outlook.meets
    if meets is None or outlook.tests < _FEWEST_FOR_ADVICE or _is_hopeless(outlook):
        return ""
    material = (
        f"The chance that the material meets the requirement is {_rounded(meets, outlook.tests)}"
    )
    if _estimate_fails(basis):
        material += ", although at the estimate it does not"
    better = "more or later pulls" if basis.under_way else "a better plan"
    if overall is None:
        return f"{material}."
    if has_passed(now):
        return f"{material}. You can stop, if it was agreed beforehand that this look would count."
    if overall.value >= _LIKELY:
        return f"{material}, and plan {outlook.name} is likely to show it."
    if meets.value - overall.value < _ROOM:
        return f"{material}. That is what limits the chance, so {better} would add little."
    if right is not None and right.value >= _LIKELY:
        return (
            f"{material}. Plan {outlook.name} is enough if the estimate is right, and {better} "
            "would guard against its being wrong."
        )
    return f"{material}, so {better} could raise the chance of showing it."


def requirement_notices(outlook: Outlook | None, basis: Basis) -> list[Notice]:
    """That no plan will help is said only if all that the truth may be agrees."""
    failed = basis.failed_by_requirement
    if failed is None or not _estimate_fails(basis):
        return []
    message = f"On this basis the requirement is not met: {percent(failed)} fail by then. "
    if not basis.is_uncertain:
        message += (
            "If these values are right, a test that demonstrated it would be wrong, and a better "
            "plan will not help. If they are rough, give their ranges."
        )
    elif outlook and outlook.meets and _is_hopeless(outlook):
        remedy = "going on" if basis.under_way else "a better plan"
        message += (
            f"Allowing for what is not known, {words.chance_text(outlook.meets)} of the simulated "
            f"truths meet it, so {remedy} will not help."
        )
    else:
        return []
    return [Notice("requirement-not-met", message)]


def stopping_notices(outlook: Outlook) -> list[Notice]:
    if (false := outlook.false_pass) is None:
        return []
    first, last = (words.chance_text(each, 1) for each in (false.first, false.last))
    message = "Stopping at the first look that passes raises the chance of a false pass"
    if not false.first.value:
        message += f", though none of these {outlook.tests:,} simulated tests had one."
    elif false.first.value == false.last.value:
        message += f", though in these {outlook.tests:,} simulated tests it is {last} either way."
    else:
        message += f": to {first} with plan {outlook.name}, from {last} if only its last counts."
    return [Notice("first-look", f"{message} Agree beforehand which look counts.")]


def bend_text(bend: Bend | None, basis: Basis) -> str:
    """ "life ÷ 1.8: 0.21 eV less below 70 °C"."""
    if bend is None or math.isinf(bend.overstated):
        return "" if bend is None else "none"
    return (
        f"life ÷ {words.factor_text(bend.overstated)}: {figure(bend.drop, 2)} eV less below "
        f"{_temperature(bend.below, basis)}"
    )


def bend_sentence(outlook: Outlook, basis: Basis) -> str:
    if (bend := outlook.bend) is None:
        return ""
    if math.isinf(bend.overstated):
        text = f"Plan {outlook.name} could not detect a bend in the Arrhenius line."
    else:
        text = (
            f"The smallest bend that plan {outlook.name} would detect, in {percent(POWER)} of "
            f"tests, is a fall of {figure(bend.drop, 2)} eV below "
            f"{_temperature(bend.below, basis)}, which changes the life by a factor of "
            f"{words.factor_text(bend.overstated)}."
        )
    if outlook.bend_widths:
        allowing, straight = map(words.width_text, outlook.bend_widths)
        text += (
            f" Allowing for a bend, the life's interval is {allowing}, upper over lower; on a "
            f"straight line it would be {straight}."
        )
    return text


def cooler_sentence(before: Outlook, after: Outlook, basis: Basis) -> str:
    """What one more oven buys, for the same specimens."""
    oven = after.plan.ovens[0]
    which = "A fourth" if len(after.plan.ovens) == 4 else "One more"
    text = (
        f"{which}, cooler oven, at {oven.history.describe(basis.study.stresses)}, would take "
        f"{after.plan.specimens_in(oven)} of the same "
        f"{'specimens' if after.plan.kind == 'destructive' else 'units'}. "
    )
    old, new = (
        "none"
        if each.bend is None or math.isinf(each.bend.overstated)
        else f"a factor of {words.factor_text(each.bend.overstated)} in life"
        for each in (before, after)
    )
    text += f"The smallest bend that is detected goes from {old} to {new}"
    if before.bend_widths and after.bend_widths:
        old, new = (words.width_text(each[0]) for each in (before.bend_widths, after.bend_widths))
        text += f", and the interval that allows for one from {old} to {new}, upper over lower"
    return f"{text} (medians of {after.tests:,} tests)."


def pulling_sentence(outlook: Outlook, basis: Basis, calendar: Calendar) -> str:
    """When to pull what is left, so that each oven is seen at the threshold."""
    if outlook.oven_lives is None:
        return ""
    said = []
    for oven, (life, *_) in zip(outlook.plan.ovens, outlook.oven_lives, strict=False):
        if math.isfinite(life) and life > oven.times[-1]:
            name = oven.history.describe(basis.study.stresses)
            day, time = calendar.day(life), words.schedule_unit(basis).estimated(life, 2)
            said.append(f"{name and f'at {name} '}until about {bracketed(time, day)}")
    if said:
        keep = "keep some specimens" if outlook.plan.kind == "destructive" else "go on reading"
        return f"To see the threshold reached, {keep} {in_words(said)}."
    if all(math.isfinite(life) for life in outlook.oven_lives[: len(outlook.plan.ovens), 0]):
        return "Each oven is likely to have reached the threshold by its last pull."
    return ""


def _rounded(chance: Simulated, tests: int) -> str:
    """A simulation shows neither certainty nor impossibility: none in n is under 3 in n."""
    whole, least = round(100 * chance.value), min(max(math.ceil(300 / tests), 2), 99)
    return {0: f"under {least}%", 100: f"over {100 - least}%"}.get(whole, f"{whole}%")


def _estimate_fails(basis: Basis) -> bool:
    asked, failed = basis.inference.question.require, basis.failed_by_requirement
    return asked is not None and failed is not None and failed > asked.fraction


def _is_hopeless(outlook: Outlook) -> bool:
    enough = outlook.tests >= _FEWEST_FOR_ADVICE
    return enough and outlook.meets is not None and outlook.meets.value < _HOPELESS


def _temperature(value: float, basis: Basis) -> str:
    return basis.study.stresses[basis.fit.acceleration.temperature or 0].describe(value)
