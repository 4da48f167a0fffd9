"""A finished planning run, as `addt plan` prints it: in words, or as JSON."""

import math
import textwrap
from dataclasses import asdict, dataclass, field

from addt_core.analysis.moves import Move
from addt_core.analysis.planning.basis import Basis, basis_notices, plan_notices
from addt_core.analysis.planning.bends import POWER, Bend
from addt_core.analysis.planning.notation import plan_text
from addt_core.analysis.planning.outlook import FalsePass, Look, Outlook, Precision, counted
from addt_core.analysis.planning.plans import Oven, Plan
from addt_core.analysis.planning.suggestion import Suggestion
from addt_core.analysis.simulation import MEAN_PATH, is_life
from addt_core.analysis.simulation_summary import Simulated
from addt_core.checks import Notice
from addt_core.present.json_form import FORMAT, Json, strict, use_json
from addt_core.present.moves import TITLE, moves_json, moves_table
from addt_core.present.plain_text import table_text
from addt_core.present.planning import chances, exhibits, under_way, words
from addt_core.present.planning.calendar import Calendar
from addt_core.version import __version__


@dataclass(frozen=True, eq=False)
class Planning:
    """The `suggestion`, if one was sought, is for the first plan. A test under way has `moves`."""

    basis: Basis
    outlooks: tuple[Outlook, ...]
    suggestion: Suggestion | None = None
    moves: tuple[Move, ...] = ()
    calendar: Calendar = field(default_factory=Calendar)

    @property
    def now(self) -> Move | None:
        return self.moves[-1] if self.moves else None

    @property
    def notices(self) -> list[Notice]:
        notices = basis_notices(self.basis)
        notices += chances.requirement_notices(self.outlooks[0], self.basis)
        for outlook in self.outlooks:
            notices += plan_notices(self.basis, outlook.plan, outlook.name)
            notices += words.outlook_notices(outlook, self.basis)
            notices += chances.stopping_notices(outlook)
        return notices


def method_sentence(basis: Basis, tests: int) -> str:
    simulation = basis.simulation
    text = f"{tests:,} simulated tests a plan, each fitted by the {simulation.request.model} model"
    if simulation.request.bootstrap:
        text += f", with {simulation.question.interval} intervals "
        text += f"from {simulation.request.bootstrap:,} replicates"
    if basis.beside:
        text += "; as many again with " + ("the estimate as" if basis.under_way else "a drawn")
        text += " truth"
    return f"{text}; seed {simulation.request.seed}."


def planning_text(planning: Planning) -> str:
    basis, outlooks, calendar = planning.basis, planning.outlooks, planning.calendar
    flag, lines = "--remaining" if basis.under_way else "--plan", list[str]()
    for outlook in outlooks:
        named = f"Plan {outlook.name}: " * (basis.under_way and len(outlooks) > 1)
        lines += [named + chances.headline(outlook, basis, planning.now, calendar)]
        meaning = chances.chances_sentence(outlook), chances.advice(outlook, basis, planning.now)
        lines += textwrap.wrap(" ".join(meaning).strip(), 100)
    lines += [words.truth_sentence(basis), basis.fit.description, ""]
    lines += [table_text(exhibits.comparison_table(outlooks, basis))]
    lines += [method_sentence(basis, outlooks[0].tests)]
    for outlook in outlooks:
        lines += ["", f'Plan {outlook.name}: {flag} "{plan_text(outlook.plan)}"']
        looks = under_way.looks_table(outlook, basis, calendar)
        ovens = under_way.crossings_table(outlook, basis, calendar)
        lines += [table_text(looks), ""] if looks else []
        lines += [table_text(ovens or exhibits.ovens_table(outlook, basis))]
        lines += textwrap.wrap(chances.pulling_sentence(outlook, basis, calendar), 100)
        lines += textwrap.wrap(chances.bend_sentence(outlook, basis), 100)
    if planning.moves:
        lines += ["", TITLE, table_text(moves_table(planning.moves, basis.inference))]
    if suggestion := planning.suggestion:
        lines += ["", textwrap.fill(words.suggestion_sentence(suggestion, basis.under_way), 100)]
        if suggestion.plan:
            lines += [table_text(exhibits.plan_table(suggestion.plan, basis.study))]
            lines += [f'To try it: {flag} "{plan_text(suggestion.plan)}"']
        if cooler := suggestion.cooler:
            lines += ["", textwrap.fill(chances.cooler_sentence(*cooler, basis), 100)]
            lines += [f'To try it: {flag} "{plan_text(cooler[1].plan)}"']
    for place, notice in enumerate(planning.notices):
        said = f"{'Note' if notice.severity == 'note' else 'Warning'}: {notice.message}"
        lines += [""] * (place == 0) + [textwrap.fill(said, 100, subsequent_indent="  ")]
    return "\n".join(lines)


def planning_json(planning: Planning) -> Json:
    basis, suggestion = planning.basis, planning.suggestion
    simulation, asked = basis.simulation, basis.inference.question.require
    document = {
        "format": FORMAT,
        "version": __version__,
        "model": simulation.request.model,
        "basis": {
            "source": "planning-values" if basis.is_stated else "study",
            "description": basis.fit.description,
            "under_way": basis.under_way,
            "kind": basis.study.kind,
            "time_unit": basis.study.time_unit,
            "threshold": basis.inference.threshold_value,
            **use_json(basis.inference),
        },
        "simulation": {
            "replicates": simulation.request.bootstrap,
            "seed": simulation.request.seed,
            "interval": simulation.question.interval,
            "level": simulation.question.level,
        },
        "requirement": asked and asdict(asked) | {"true_fraction": basis.failed_by_requirement},
        "plans": [_outlook(outlook, planning) for outlook in planning.outlooks],
        "moves": moves_json(planning.moves),
        "suggestion": suggestion and _suggestion(suggestion, planning),
        "warnings": planning.notices,
    }
    return strict(document)


def _oven(oven: Oven) -> Json:
    steps = [{"condition": condition, "until": until} for condition, until in oven.steps]
    own = {"condition": oven.condition, "times": oven.times, "counts": oven.counts}
    return own | ({"steps": steps} if steps else {})


def _outlook(outlook: Outlook, planning: Planning) -> Json:
    plan, basis, calendar = outlook.plan, planning.basis, planning.calendar
    allowing, straight = outlook.bend_widths or (None, None)
    ovens = [
        _oven(oven) | {"typical_life": life, "reaches_threshold": asdict(reaches)}
        for oven, life, reaches in zip(
            plan.ovens, basis.oven_lives(plan), outlook.reaches, strict=True
        )
    ]
    return {
        "name": outlook.name,
        "headline": chances.headline(outlook, basis, planning.now, calendar),
        "advice": chances.advice(outlook, basis, planning.now),
        "plan": plan_text(plan),
        "specimens": plan.specimens,
        "readings": plan.readings,
        "duration": plan.duration,
        "unaged": plan.unaged,
        "ovens": ovens,
        "tests": outlook.tests,
        "refused": sum(outlook.refusals.values()),
        "refusals": outlook.refusals,
        "fit_warnings": outlook.warnings,
        "precision": {key: _precision(key, each) for key, each in outlook.precision.items()},
        "overall_precision": outlook.overall and _precision(MEAN_PATH, outlook.overall),
        "demonstrated": _chance(outlook.demonstrated),
        "assurance": _chance(outlook.assurance if basis.is_uncertain else outlook.demonstrated),
        "truth_meets": _chance(outlook.meets),
        "what_if": _what_if(outlook, basis),
        "bend": outlook.bend
        and _bend(outlook.bend) | {"width": allowing, "straight_line_width": straight},
        "looks": [_look(look, plan, calendar) for look in outlook.looks],
        "false_pass": outlook.false_pass and _false_pass(outlook.false_pass, outlook.tests),
        "threshold_times": _threshold_times(outlook, planning),
    }


def _chance(chance: Simulated | None) -> Json | None:
    return asdict(chance) if chance else None


def _what_if(outlook: Outlook, basis: Basis) -> Json | None:
    if not any(outlook.what_if):
        return None
    right, overall = map(_chance, outlook.what_if)
    ea = basis.inference.question.ea_below
    return {"ea_below": ea, "demonstrated": right, "assurance": overall or right}


def _bend(bend: Bend) -> Json:
    factor = math.exp(bend.overstated) if bend.overstated < 700 else None
    return {"power": POWER, "ea_drop": bend.drop, "below": bend.below, "life_factor": factor}


def _look(look: Look, plan: Plan, calendar: Calendar) -> Json:
    return {
        "time": look.time,
        "date": calendar.day(look.time),
        "readings": plan.readings_at(look.time),
        "assurance": _chance(look.assurance),
        "by_then": _chance(look.by_then),
        "median_width": look.width,
    }


def _false_pass(false: FalsePass, tests: int) -> Json:
    """Of all tests, and then of those whose truth misses the requirement."""
    found = {"first_look": false.first, "last_look": false.last}
    given = {
        f"{name}_if_missed": counted(round(chance.value * tests), false.missed)
        for name, chance in found.items()
    }
    return {name: asdict(v) for name, v in (found | given).items()} | {"missed": false.missed}


def _threshold_times(outlook: Outlook, planning: Planning) -> list[Json]:
    if outlook.oven_lives is None:
        return []
    histories = planning.basis.course(outlook.plan).histories
    return [
        {"condition": history.nominal.tolist(), "estimate": life, "lower": lower, "upper": upper}
        | {"date": planning.calendar.day(life)}
        for history, (life, lower, upper) in zip(histories, outlook.oven_lives, strict=True)
    ]


def _precision(key: str, precision: Precision) -> Json:
    found = {
        "truth": precision.truth,
        "logarithmic": is_life(key),
        "within": asdict(precision.within),
        "bias": precision.errors.mean() if len(precision.errors) else None,
        "answered": len(precision.errors),
        "beyond_data": precision.beyond_data,
        "unbounded": precision.unbounded,
        "interval": precision.interval and asdict(precision.interval),
    }
    if is_life(key):
        size = precision.within.value
        found["within_factor"] = math.exp(size) if size < 700 else None
    return found


def _suggestion(suggestion: Suggestion, planning: Planning) -> Json:
    cooler = suggestion.cooler
    return {
        "verdict": suggestion.verdict,
        "message": words.suggestion_sentence(suggestion, planning.basis.under_way),
        "plan": suggestion.plan and plan_text(suggestion.plan),
        "candidates": suggestion.tried,
        "error_ratio": asdict(suggestion.ratio),
        "before": suggestion.before and _outlook(suggestion.before, planning),
        "after": suggestion.after and _outlook(suggestion.after, planning),
        "cooler_oven": cooler
        and {
            "message": chances.cooler_sentence(*cooler, planning.basis),
            "before": _outlook(cooler[0], planning),
            "after": _outlook(cooler[1], planning),
        },
    }
