"""Notes on settings of the extrapolation that change nothing in this answer."""

from collections.abc import Iterator

from addt_core.analysis.extrapolation.what_if import is_below_ovens
from addt_core.analysis.inference import Inference, can_bend
from addt_core.analysis.intervals import CALIBRATED
from addt_core.analysis.question import BEND, EA_BELOW, OVEN_ERROR
from addt_core.checks import Notice


def idle_settings(inference: Inference) -> Iterator[Notice]:
    fit, question = inference.fit, inference.question
    heat, reason = fit.acceleration.temperature, ""
    if heat is None or not fit.acceleration.can_move(heat):
        reason = "this fit has no activation energy"
    elif not can_bend(fit):
        reason = "this method keeps to its standard steps"
    elif question.interval != CALIBRATED:
        reason = "only calibrated intervals allow for it"
    stated = {
        BEND.flag: question.bend == "on",
        OVEN_ERROR.flag: question.oven_error not in ("auto", 0),
    }
    idle = [(option, reason) for option in (BEND, OVEN_ERROR) if reason and stated[option.flag]]
    if (
        question.ea_below is not None
        and inference.use is not None
        and not is_below_ovens(inference)
    ):
        idle.append((EA_BELOW, "nothing in service is cooler than the ovens"))
    for option, why in idle:
        yield Notice(
            "extrapolation-unused", f"“{option.label}” ({option.flag}) has no effect: {why}."
        )
