"""What an answer allows for on the way from the ovens to service, in words."""

import math

from addt_core.analysis.answer import Answer
from addt_core.analysis.extrapolation.what_if import coolest_oven, is_below_ovens
from addt_core.analysis.inference import Inference
from addt_core.data.numerals import short
from addt_core.models.interface import ScaledFit

_FEW = {1: "One oven", 2: "Two ovens"}


def allowance_sentence(inference: Inference) -> str:
    """What the interval allows for, and what no data can show."""
    fit, allowance = inference.fit, inference.allowance
    heat = fit.acceleration.temperature
    if heat is None or not fit.acceleration.can_move(heat) or inference.threshold is None:
        return ""
    if len(inference.draws) == 1:
        return "The estimate follows the bend that the ovens show." * inference.follows_bend
    ovens = _about_ovens(allowance.oven_error if allowance else 0.0)
    if allowance is None:
        said = "The interval takes the ovens as exact and the Arrhenius line as fitted"
    elif allowance.bend == "off":
        said = f"The interval allows for {ovens}, but for no bend in the Arrhenius line"
    elif inference.follows_bend:
        said = "The estimate follows a bend in the Arrhenius line, and the interval allows for it"
        said += f" and for {ovens}" * bool(ovens)
    elif allowance.ovens in _FEW:
        said = f"{_FEW[allowance.ovens]} cannot rule out a bend in the Arrhenius line, so the "
        said += "interval allows in full for one" + f" and for {ovens}" * bool(ovens)
    else:
        said = "The interval allows for a bend in the Arrhenius line" + f" and for {ovens}" * bool(
            ovens
        )
        said += ", as far as the data leave room"
    if is_below_ovens(inference):
        said += f"; no data can show a bend below {coolest_name(inference)}"
    return f"{said}."


def straight_label(inference: Inference) -> str:
    return (
        "On the straight line" if isinstance(inference.fit, ScaledFit) else "Without that allowance"
    )


def what_if_label(inference: Inference) -> str:
    return f"If {short(inference.question.ea_below or 0, 4)} eV below {coolest_name(inference)}"


def break_even_sentence(answer: Answer) -> str:
    """The energy is rounded up, so that the sentence is true as it stands."""
    if (ea := answer.break_even_ea) is None:
        return ""
    below = f"the activation energy below {coolest_name(answer.inference)}"
    if ea == 0:
        return f"Demonstrated whatever {below} is."
    return f"Demonstrated as long as {below} is at least {math.ceil(100 * ea) / 100:.2f} eV."


def coolest_name(inference: Inference) -> str:
    fit = inference.fit
    return fit.study.stresses[fit.acceleration.temperature or 0].describe(coolest_oven(fit) or 0.0)


def _about_ovens(error: float | str) -> str:
    if isinstance(error, str):
        return "oven errors"
    return f"oven errors of SD {short(error)} K" if error else ""
