"""A finished planning run, as `addt plan` prints it: in words, or as JSON."""

import math
import textwrap
from dataclasses import asdict, dataclass

from addt_core.analysis.planning.basis import Basis, basis_notices, plan_notices
from addt_core.analysis.planning.notation import plan_text
from addt_core.analysis.planning.outlook import Outlook, Precision
from addt_core.analysis.planning.plans import Oven
from addt_core.analysis.planning.suggestion import Suggestion
from addt_core.analysis.simulation import is_life
from addt_core.checks import Notice
from addt_core.present.json_form import FORMAT, Json, strict, use_json
from addt_core.present.plain_text import table_text
from addt_core.present.planning import exhibits, words
from addt_core.version import __version__


@dataclass(frozen=True, eq=False)
class Planning:
    """The `suggestion`, if one was sought, is for the first plan."""

    basis: Basis
    outlooks: tuple[Outlook, ...]
    suggestion: Suggestion | None = None

    @property
    def notices(self) -> list[Notice]:
        notices = basis_notices(self.basis)
        for outlook in self.outlooks:
            notices += plan_notices(self.basis, outlook.plan, outlook.name)
            notices += words.outlook_notices(outlook, self.basis)
        return notices


def method_sentence(basis: Basis, tests: int) -> str:
    simulation = basis.simulation
    text = f"{tests:,} simulated tests a plan, each fitted by the {simulation.request.model} model"
    if simulation.request.bootstrap:
        text += f", with {simulation.question.interval} intervals "
        text += f"from {simulation.request.bootstrap:,} replicates"
    return f"{text}; seed {simulation.request.seed}."


def planning_text(planning: Planning) -> str:
    basis, outlooks = planning.basis, planning.outlooks
    lines = [words.headline(outlook, basis) for outlook in outlooks]
    lines += [words.truth_sentence(basis), basis.fit.description, ""]
    lines += [table_text(exhibits.comparison_table(outlooks, basis))]
    lines += [method_sentence(basis, outlooks[0].tests)]
    for outlook in outlooks:
        lines += ["", f'Plan {outlook.name}: --plan "{plan_text(outlook.plan)}"']
        lines += [table_text(exhibits.ovens_table(outlook, basis))]
    if suggestion := planning.suggestion:
        lines += ["", textwrap.fill(words.suggestion_sentence(suggestion), 100)]
        if suggestion.plan:
            lines += [table_text(exhibits.plan_table(suggestion.plan, basis.study))]
            lines += [f'To try it: --plan "{plan_text(suggestion.plan)}"']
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
        "plans": [_outlook(outlook, basis) for outlook in planning.outlooks],
        "suggestion": suggestion and _suggestion(suggestion, basis),
        "warnings": planning.notices,
    }
    return strict(document)


def _oven(oven: Oven) -> Json:
    steps = [{"condition": condition, "until": until} for condition, until in oven.steps]
    own = {"condition": oven.condition, "times": oven.times, "counts": oven.counts}
    return own | ({"steps": steps} if steps else {})


def _outlook(outlook: Outlook, basis: Basis) -> Json:
    plan = outlook.plan
    ovens = [
        _oven(oven) | {"typical_life": life, "reaches_threshold": asdict(reaches)}
        for oven, life, reaches in zip(
            plan.ovens, basis.oven_lives(plan), outlook.reaches, strict=True
        )
    ]
    return {
        "name": outlook.name,
        "headline": words.headline(outlook, basis),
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
        "demonstrated": outlook.demonstrated and asdict(outlook.demonstrated),
    }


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


def _suggestion(suggestion: Suggestion, basis: Basis) -> Json:
    return {
        "verdict": suggestion.verdict,
        "message": words.suggestion_sentence(suggestion),
        "plan": suggestion.plan and plan_text(suggestion.plan),
        "candidates": suggestion.tried,
        "error_ratio": asdict(suggestion.ratio),
        "before": suggestion.before and _outlook(suggestion.before, basis),
        "after": suggestion.after and _outlook(suggestion.after, basis),
    }
