"""Checks on an answer: those that depend on the threshold, the use condition or the bootstrap."""

import contextlib
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from addt_core.analysis.checks.held_out import held_out_notices
from addt_core.analysis.checks.outliers import suspect_notice
from addt_core.analysis.checks.scale import scale_notices
from addt_core.analysis.checks.wandering import wandering_notices
from addt_core.analysis.diagnostics.acceleration import compares_ovens, line_in_use, shape_finding
from addt_core.analysis.diagnostics.lack_of_fit import lack_of_fit_finding
from addt_core.analysis.evidence import Evidence
from addt_core.analysis.fitting import fit_model
from addt_core.analysis.inference import Inference, infer, is_withheld
from addt_core.analysis.intervals import fewest_replicates
from addt_core.analysis.service import service_notices
from addt_core.analysis.thermal.index import index_obstacle
from addt_core.arrays import Floats
from addt_core.checks import Notice
from addt_core.data.numerals import percent
from addt_core.data.validation import rebuild_study
from addt_core.errors import AddtError, OptionError
from addt_core.models.exposure import Exposure
from addt_core.models.findings import Estimate
from addt_core.models.interface import Fit
from addt_core.models.threshold import limits_in

# Two lives differ materially from this ratio on.
MATERIAL = 1.15

_EA_STEP = 0.1  # eV
_MISFITS = ("lack-of-fit", "path-misfits", "early-rise", "early-fall")


def check_assumptions(inference: Inference) -> Iterator[Notice]:
    """Those checks among which are all that block a verdict. None of them refits the model."""
    fit, evidence = inference.fit, inference.evidence
    if not is_withheld(fit):
        checks = [shape_finding] if compares_ovens(fit) else []
        if fit.has_mean_path and not any(n.code in _MISFITS for n in fit.notices):
            checks.append(lack_of_fit_finding)
        found = line_in_use(inference), *map(evidence.once, checks)
        yield from (notice for notice in found if notice.outcome == "flagged")
    yield from inference.notices
    yield from _few_replicates(inference)
    yield from fit.question_notices(inference)


def check_answer(inference: Inference, parameters: dict[str, Estimate]) -> Iterator[Notice]:
    """The rest, which only warn."""
    fit = inference.fit
    yield from inference.evidence.once(_suspects)
    yield from scale_notices(inference.evidence)
    yield from wandering_notices(inference.evidence)
    yield from _assumed_ea(inference)
    yield from _bootstrap_quality(inference, parameters.get("ea"))
    if inference.threshold is not None:
        yield from _reach(inference, float(inference.threshold[0]))
        if inference.use is not None:
            yield from _distribution_ends(inference, inference.threshold[:1], inference.service)
            yield from _other_initial_value(inference)
            yield from history_effect(inference)
            yield from () if inference.duty else _use_above_test(fit, inference.use)
    yield from service_notices(inference)
    yield from _other_limits(inference)
    yield from held_out_notices(inference)
    if index_obstacle(inference) == "needs-time-unit":
        yield Notice(
            "no-time-unit",
            "The file names no unit of time, so lives are in its own numbers. State the unit "
            "(--time-unit) to get a thermal index.",
        )


def typical_life(evidence: Evidence, inference: Inference, **changes: str) -> float:
    """The estimated life under another fit, or a changed question. NaN when there is none."""
    question = replace(inference.question, **changes)  # type: ignore[arg-type]
    try:
        return infer(evidence.fit, None, question, evidence).estimated_life
    except OptionError:
        return np.nan


def _suspects(evidence: Evidence) -> list[Notice]:
    found = suspect_notice(evidence.fit.study)
    return [found] if found else []


def _assumed_ea(inference: Inference) -> Iterator[Notice]:
    fit = inference.fit
    if fit.acceleration.assumed_ea is None or fit.acceleration.prior:
        return
    lives = [
        (ea, typical_life(refit, inference))
        for ea, refit in inference.evidence.once(_at_other_energies)
    ]
    shown, known = inference.shown, {ea: life for ea, life in lives if np.isfinite(life)}
    others = [f"{shown.estimated(life)} at {ea:.3g} eV" for ea, life in known.items()]
    yield Notice(
        "assumed-ea",
        f"The activation energy of {fit.acceleration.assumed_ea:g} eV is assumed, not estimated, "
        "and the intervals leave out its uncertainty."
        + (f" The life would be {' and '.join(others)}." if others else ""),
        times=shown.quoted(estimated=known.values()),
    )


def _at_other_energies(evidence: Evidence) -> list[tuple[float, Evidence]]:
    """The fit again, a step either side of the assumed activation energy."""
    fit, refits = evidence.fit, []
    for ea in (fit.options["ea"] - _EA_STEP, fit.options["ea"] + _EA_STEP):
        if ea > 1e-9:
            with contextlib.suppress(AddtError):  # the notice names those that exist
                refit = fit_model(fit.study, fit.model, {**fit.options, "ea": ea})
                refits.append((ea, Evidence(refit)))
    return refits


def history_effect(inference: Inference) -> Iterator[Notice]:
    """How far the ovens' departures from their set points move the life."""
    study = inference.fit.study
    if study.histories is None or not all(history.held for history in study.level_histories):
        return
    if (refit := inference.evidence.once(_at_set_points)) is None:
        return
    counted, without = typical_life(inference.evidence, inference), typical_life(refit, inference)
    if 0 < counted < np.inf and 0 < without < np.inf and counted != without:
        change, shown = counted / without - 1, inference.shown
        moved = f"{percent(abs(change), 2)} {'longer' if change > 0 else 'shorter'}"
        yield Notice(
            "history-moves-life",
            f"Counting what the ovens really did makes the life {moved}: "
            f"{shown.estimated(counted)}, against {shown.estimated(without)} if each had held "
            "steady.",
            times=shown.quoted(estimated=[counted, without]),
        )


def _at_set_points(evidence: Evidence) -> Evidence | None:
    fit = evidence.fit
    try:
        steady = rebuild_study(fit.study, replace(fit.study, histories=None))
        return Evidence(fit_model(steady, fit.model, fit.options))
    except AddtError:
        return None


def _bootstrap_quality(inference: Inference, ea: Estimate | None) -> Iterator[Notice]:
    replicates = inference.replicates
    if replicates is None or not replicates.requested:
        return
    if replicates.failed > 0.01 * replicates.requested:
        reason = max(replicates.failures, key=replicates.failures.__getitem__).rstrip(".")
        effect = "The intervals leave them out, and may be too narrow"
        yield Notice(
            "failed-refits",
            f"{replicates.failed} of {replicates.requested} bootstrap refits failed (most often: "
            f"{reason}). {effect if len(inference.draws) > 1 else 'There are no intervals'}. Try a "
            "simpler model.",
        )
    if ea and ea.estimate and ea.lower is not None and ea.lower <= 0 < ea.estimate:
        yield Notice(
            "ea-uncertain",
            "The interval of the activation energy includes zero: the data do not show that heat "
            "speeds up ageing. Do not rely on a life at another temperature.",
        )


def _few_replicates(inference: Inference) -> Iterator[Notice]:
    replicates, level = inference.replicates, percent(inference.level)
    advised = 2 * (fewest_replicates(inference.level) + 1)
    if replicates is None or not replicates.requested:
        return
    if len(inference.draws) == 1:
        count = len(replicates.values)
        yield Notice(
            "few-replicates",
            f"{count} replicate{' is' if count == 1 else 's are'} too few for a {level} interval, "
            f"so none is given. Use at least {advised} (--bootstrap).",
        )
    elif replicates.requested < advised:
        yield Notice(
            "few-replicates",
            f"{replicates.requested} replicates are too few for a {level} interval. Use at "
            f"least {advised} (--bootstrap).",
            allowed_for=True,
        )


def _reach(inference: Inference, threshold: float) -> Iterator[Notice]:
    """Whether the test saw the path where it crosses the threshold."""
    fit, study = inference.fit, inference.fit.study
    deepest = fit.deepest()
    assert inference.failure is not None
    asked = study.describe_response(inference.failure.value)
    if deepest is not None and threshold > deepest:
        usable = float(fit.scale.measured(deepest))
        base = inference.failure.initial
        share = f" ({percent(usable / base)} of the initial value)" if base else ""
        yield Notice(
            "beyond-data",
            f"The threshold {asked} is beyond the data: the fitted path goes no further than "
            f"{study.describe_response(usable)}{share}, the deepest usable threshold. Choose a "
            "shallower one, age for longer, or assume a shape with a parametric model.",
        )
        return
    past = study.direction * (study.response - inference.failure.value)
    mean_past = study.batch_means(past) >= 0
    if not (past >= 0 if study.kind == "repeated" else mean_past).any():
        yield Notice(
            "threshold-not-reached",
            f"No {'unit' if study.kind == 'repeated' else 'batch mean'} reached the threshold "
            f"{asked} in the test, so the life rests on the shape of the path beyond the data.",
        )


def _other_limits(inference: Inference) -> Iterator[Notice]:
    limits, failure = limits_in(inference.question.threshold or ""), inference.failure
    if failure is not None and len(set(limits)) > 1:
        yield Notice(
            "one-limit-used",
            f"{len(limits)} thresholds were given, and this model takes one: "
            f"{inference.fit.study.describe_response(failure.value)}. For a lower and an upper "
            "limit, choose the shelf-life procedure (--model q1e). For several properties, name "
            "each (--threshold NAME=VALUE).",
        )


def _distribution_ends(inference: Inference, threshold: Floats, use: Exposure) -> Iterator[Notice]:
    fit = inference.fit
    ends = np.array([0.0, fit.study.time.max() * 1e40])
    at_start, ever = inference.draws.estimate.failed_by(threshold, use, ends)[0, 0]
    if at_start >= 0.001 and (at_start < 0.5 or fit.study.observed_start is not None):
        yield Notice(
            "failed-at-start",
            f"About {percent(at_start, 2)} of units are past the threshold when new, through "
            "scatter alone. Lives for smaller fractions are zero.",
            "warning" if at_start >= min(inference.quantiles) / 2 else "note",
        )
    if ever <= 0.999:
        yield Notice(
            "some-never-fail",
            f"By this model about {percent(1 - ever, 2)} of units never reach the threshold.",
            "warning" if ever < 0.95 else "note",
        )


def _other_initial_value(inference: Inference) -> Iterator[Notice]:
    fit, basis = inference.fit, inference.failure and inference.failure.basis
    if basis not in ("observed", "fitted") or not fit.has_mean_path:
        return
    other = "fitted" if basis == "observed" else "observed"
    ours, theirs = (
        typical_life(inference.evidence, inference),
        typical_life(inference.evidence, inference, initial=other),
    )
    if 0 < min(ours, theirs) * MATERIAL < max(ours, theirs) < np.inf and not np.isnan(theirs):
        shown = inference.shown
        starts = {
            "observed": fit.study.observed_start or 0.0,
            "fitted": float(fit.scale.measured(inference.draws.estimate.start())[0]),
        }
        said = {name: fit.study.describe_response(value) for name, value in starts.items()}
        yield Notice(
            "initial-value-matters",
            f"The life depends on which initial value is used: {shown.estimated(ours)} from the "
            f"{basis} {said[str(basis)]}, as here, but {shown.estimated(theirs)} from the {other} "
            f"{said[other]} (--initial {other}).",
            times=shown.quoted(estimated=[ours, theirs]),
        )


def _use_above_test(fit: Fit, use: Floats) -> Iterator[Notice]:
    for index, stress in enumerate(fit.study.stresses):
        if use[index] > fit.acceleration.highest[index] and not np.isclose(
            use[index], fit.acceleration.highest[index]
        ):
            yield Notice(
                "use-above-test",
                f"The use condition, {stress.describe(use[index])}, is above the highest that was "
                "tested. Other mechanisms may act there. Check that it is in the file's unit.",
            )
