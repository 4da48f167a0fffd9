"""An answer as the strict JSON that `addt fit --json` prints. docs/reference.md lists the keys."""

import math
from typing import Any

import numpy as np

from addt_core.analysis.answer import Answer
from addt_core.analysis.charts.exhibits import answer_exhibits
from addt_core.analysis.diagnostics.diagnosis import diagnose
from addt_core.analysis.extrapolation.what_if import WhatIf
from addt_core.analysis.inference import NOT_COMPUTED, Inference
from addt_core.analysis.life import Life
from addt_core.analysis.lots.choice import Lots
from addt_core.analysis.service import Service
from addt_core.analysis.thermal.index import Endurance
from addt_core.analysis.verdict import Verdict
from addt_core.checks import Notice
from addt_core.data.histories import MOST_STEPS
from addt_core.data.study import LeftOut, Study
from addt_core.models.exhibits import Table
from addt_core.models.findings import Estimate
from addt_core.present.extrapolation import allowance_sentence
from addt_core.present.lots import lots_sentence
from addt_core.present.sentences import extrapolation, headline
from addt_core.version import __version__

FORMAT = 1

Json = dict[str, Any]


def study_json(study: Study) -> Json:
    return {
        "kind": study.kind,
        "rows": len(study),
        "units": study.units,
        "time_unit": study.time_unit,
        "direction": "rising" if study.direction > 0 else "falling",
        "response_unit": study.response_quantity.unit,
        "censored": int(np.count_nonzero(study.censor)),
        "held_out": 0 if study.held_out is None else len(study.held_out),
        **({"left_out": _left_out(study.left_out)} if study.left_out else {}),
        **({"histories": _histories(study)} if study.histories else {}),
        "stresses": [
            {"column": s.column, "relation": s.relation, "unit": s.unit, "levels": levels.tolist()}
            for s, levels in zip(study.stresses, map(np.unique, study.tested.T), strict=True)
        ],
    }


def _left_out(left_out: LeftOut) -> Json:
    ovens = [list(oven) for oven in left_out.ovens]
    return {"ovens": ovens, "until": left_out.until, "rows": len(left_out.readings)}


def _histories(study: Study) -> list[Json]:
    """Each level's. `spans` are given if they are few."""
    found = []
    for level, history in enumerate(study.level_histories):
        ends, stress = history.until(study.durations[level])
        spans = [
            {"until": end, "stress": own}
            for end, own in zip(
                ends[:MOST_STEPS].tolist(), stress[:MOST_STEPS].tolist(), strict=True
            )
        ]
        found.append(
            {
                "name": study.describe_level(level),
                "nominal": history.nominal.tolist(),
                "readings": int(np.count_nonzero(study.level == level)),
                "changes": len(ends) - 1,
                "spans": spans if len(ends) <= MOST_STEPS else None,
            }
        )
    return found


def reading_json(study: Study) -> Json:
    """What `addt read --json` prints."""
    notes = [{"code": n.code, "message": n.message, "rows": n.rows} for n in study.notes]
    return strict(
        {
            "format": FORMAT,
            "data": study_json(study),
            "roles": study.roles,
            "properties": study.properties,
            "property": study.property_name,
            "notes": notes,
        }
    )


def answer_json(answer: Answer, seed: int) -> Json:
    inference = answer.inference
    fit, replicates = inference.fit, inference.replicates
    parameters = {}
    for parameter, value in answer.parameters:
        parameters[parameter.name] = strict(value)
        if parameter.standard_error is not None:
            parameters[parameter.name]["standard_error"] = parameter.standard_error
    document = {
        "format": FORMAT,
        "version": __version__,
        "model": fit.model,
        "description": fit.description,
        "data": study_json(fit.study),
        "options": {**fit.options, **fit.chosen},
        "parameters": parameters,
        "loglik": fit.loglik,
        "edf": fit.edf,
        "aic": fit.aic,
        "question": _question(inference),
        "headline": headline(answer),
        "life": answer.life
        and _life(answer.life, inference)
        | {
            "straight_line": answer.straight_line,
            "without_hottest": answer.without_hottest and answer.without_hottest.life,
        },
        **({"service": _service(answer.service)} if answer.service else {}),
        "thermal_index": index_json(answer.endurance, inference.level),
        "halving_interval": answer.endurance.halving,
        "requirement": answer.verdict
        and verdict_json(answer.verdict, inference) | {"break_even_ea": answer.break_even_ea},
        "what_if": answer.what_if and _what_if(answer.what_if, inference),
        "allowance": _allowance(inference),
        "bootstrap": {
            "replicates": replicates.requested if replicates else 0,
            "failed": replicates.failed if replicates else 0,
            "failures": replicates.failures if replicates else {},
            "seed": seed,
            "interval": inference.question.interval,
            "level": inference.level,
        },
        "diagnostics": {
            key: {
                "title": n.brief,
                "outcome": n.outcome,
                "verdict": n.message,
                "p_value": n.p_value,
            }
            for key, n in diagnose(inference).items()
        },
        **({"lots": _lots(answer.lots)} if answer.lots else {}),
        **({"procedure": _procedure(answer, seed)} if answer.procedure else {}),
        "tables": _tables(answer),
        "warnings": answer.notices,
    }
    return strict(document)


def index_json(endurance: Endurance, level: float) -> Json:
    if endurance.index.estimate is None:
        return strict(endurance.index)
    return strict(endurance.index) | {
        "lower_bound": endurance.lower_bound,
        "one_sided_level": level,
        "ovens_reached": endurance.ovens,
        "provisional": endurance.provisional,
    }


def strict(value: Any) -> Any:
    """Plain Python values, with None for NaN and infinity."""
    if isinstance(value, Estimate):
        bounds = {"estimate": value.estimate, "lower": value.lower, "upper": value.upper}
        return strict(bounds | ({"status": value.status} if value.status else {}))
    if isinstance(value, Notice):
        return {"code": value.code, "message": value.message, "severity": value.severity}
    if hasattr(value, "items"):
        return {_key(key): strict(item) for key, item in value.items()}
    if isinstance(value, list | tuple | np.ndarray):
        return [strict(item) for item in value]
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    return value


def _key(key: str | float) -> str:
    return key if isinstance(key, str) else format(key, ".12g")


def _question(inference: Inference) -> Json:
    failure = inference.failure
    return {
        "threshold": failure and failure.value,
        "percent": failure and failure.percent,
        "initial": failure and failure.initial,
        "initial_basis": failure and failure.basis,
        **use_json(inference),
        "index_hours": inference.question.index_hours,
    }


def use_json(inference: Inference) -> Json:
    """A profile stands in for the use condition."""
    if inference.duty is None:
        return {"use": inference.use}
    duty = inference.duty
    return {"use": None, "profile": str(duty.profile), "profile_offset": duty.offset}


def _service(service: Service) -> Json:
    return {
        "time": service.time,
        "equivalent_temperature": service.equivalent_temperature,
        "mean_kinetic_temperature": service.mean_kinetic_temperature,
        "consumed": service.consumed,
        "equivalent_test": {str(at): time for at, time in service.equivalent_tests.items()},
    }


def _life(life: Life, inference: Inference) -> Json:
    typical = {"mean_path": life.typical}
    if not inference.fit.has_mean_path:
        typical = {"mean_path": Estimate(None, status="not-applicable"), "median": life.typical}
    return typical | {
        "quantiles": life.quantiles,
        "failed_by": life.failed_by,
        "extrapolation": extrapolation(inference, life.typical),
    }


def _what_if(supposed: WhatIf, inference: Inference) -> Json:
    return {
        "ea_below": supposed.ea,
        "life": supposed.life and _life(supposed.life, inference),
        "requirement": supposed.verdict and verdict_json(supposed.verdict, inference),
    }


def _allowance(inference: Inference) -> Json:
    allowance = inference.allowance
    return {
        "bend": allowance.bend if allowance else "off",
        "oven_error": allowance.oven_error if allowance else 0.0,
        "follows_bend": inference.follows_bend,
        "sentence": allowance_sentence(inference),
    }


def verdict_json(verdict: Verdict, inference: Inference) -> Json:
    return {
        "verdict": verdict.verdict,
        "bound": verdict.bound,
        "estimate": verdict.estimate,
        "fraction": verdict.requirement.fraction,
        "time": verdict.requirement.time,
        "one_sided_level": inference.level,
        "life_bound": verdict.life_bound,
        "reasons": [reason.code for reason in verdict.reasons],
        "remedies": {reason.code: reason.check.remedy for reason in verdict.reasons},
    } | ({} if verdict.bound is not None else {"status": verdict.status or NOT_COMPUTED})


def _lots(lots: Lots) -> Json:
    found = None if isinstance(lots.differences, str) else lots.differences
    return {
        "pooled": lots.pooled,
        "limiting": lots.limiting,
        "each": lots.each,
        "new_lot": lots.asked == "random",
        "p_value": found and found.overall.p_value,
        "tests": {term: test.p_value for term, test in found.tests.items()} if found else {},
        "apart": lots.borrowing.offsets.terms if lots.borrowing else (),
        "reason": lots_sentence(lots),
    }


def _procedure(answer: Answer, seed: int) -> Json:
    assert answer.procedure is not None
    beside = {"beside": answer_json(answer.beside, seed)} if answer.beside else {}
    return {**answer.procedure.facts, **beside}


def _tables(answer: Answer) -> Json:
    tables, inference = {}, answer.inference.in_file_unit
    for key, exhibit in answer_exhibits(answer).items():
        if exhibit.kind == "table" and isinstance(table := exhibit.make(inference), Table):
            tables[key] = [dict(zip(table.columns, row, strict=True)) for row in table.rows]
    return tables
