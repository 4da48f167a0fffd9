"""The checks of the Arrhenius line and of the hottest oven's shape, in words and charts."""

from dataclasses import replace

import numpy as np

from addt_core.analysis.charts.life import stress_axis
from addt_core.analysis.diagnostics.check import judged, untested
from addt_core.analysis.evidence import Evidence
from addt_core.analysis.inference import Inference, is_withheld
from addt_core.analysis.ovens.comparison import LINE_LEVEL, WIDEST_DRAWN, Departure, Ovens, harshest
from addt_core.analysis.ovens.speeds import Speeds
from addt_core.arrays import Floats
from addt_core.checks import Notice
from addt_core.data.numerals import short
from addt_core.models.acceleration import transformed
from addt_core.models.exhibits import Axis, Chart, Layer, Line, Points
from addt_core.models.interface import Fit, ScaledFit

_MATERIAL_SPEED = np.log(1.05)  # distance from the line, in an oven or in use
_MATERIAL_SHAPE = 0.02  # of all the degradation seen
# Speeds take up most of a plateau that moves steadily, so what is left to see is slight.
_MATERIAL_TREND, _TREND_LEVEL = 0.01, 0.02


def compares_ovens(fit: Fit) -> bool:
    return len(fit.study.conditions) > 1 and fit.study.has_ovens


def is_thermal(fit: Fit) -> bool:
    """Whether temperature is the only stress that varies."""
    return np.flatnonzero(fit.acceleration.span > 0).tolist() == [fit.acceleration.temperature]


def line_name(fit: Fit) -> str:
    return "Arrhenius line" if is_thermal(fit) else "acceleration relation"


def hottest_name(fit: Fit) -> str:
    index = harshest(fit.study, fit.acceleration)[0]
    if index == fit.acceleration.temperature:
        return "hottest oven"
    return f"highest {fit.study.stresses[index].label}"


def line_in_use(inference: Inference) -> Notice:
    """The line's check for this question, and what the answer makes of a line that fails."""
    fit, allowance = inference.fit, inference.allowance
    if is_withheld(fit):
        return untested("not-arrhenius", "this fit gives no life")
    found = line_finding(inference.evidence, inference.use, inference.follows_bend)
    if found.outcome != "flagged":
        return found
    assumed = fit.acceleration.assumed_ea is not None and not fit.acceleration.prior
    if allowance and allowance.explains_speeds and not assumed:
        said = (
            "The estimate follows the bend" if inference.follows_bend else "Intervals allow for it"
        )
        return replace(found, message=f"{found.message} {said}.", allowed_for=True)
    return replace(found, message=f"{found.message} The life in use may be far out.")


def line_finding(evidence: Evidence, use: Floats | None = None, matters: bool = False) -> Notice:
    """A departure matters by what it does to the life at the `use` condition. With none, that is
    taken to be as far below the test as the test is wide."""
    fit = evidence.fit
    if len(fit.study.tested) == 1:
        return untested("not-arrhenius", "there is only one condition")
    if not isinstance(fit, ScaledFit):
        return untested("not-arrhenius", "this model does not put the ovens on one line")
    if not fit.study.has_ovens:
        return _steps_finding(evidence, use, matters)
    ovens = evidence.ovens()
    if isinstance(ovens, str):
        return untested("not-arrhenius", ovens)
    if isinstance(ovens.line, str):
        return untested("not-arrhenius", ovens.line)
    each = "oven" if is_thermal(fit) else "condition"
    sound = f"Each {each}'s own speed agrees with the {line_name(fit)}"
    fault = ""
    if ovens.line.p_value < LINE_LEVEL:
        fault, in_use = _bend(fit, ovens), abs(_curving(fit, ovens.speeds, use))
        matters = matters or max(ovens.line.size, in_use) > _MATERIAL_SPEED
    return judged("not-arrhenius", ovens.line.p_value, matters, fault, sound, LINE_LEVEL)


def _steps_finding(evidence: Evidence, use: Floats | None, matters: bool) -> Notice:
    fit, speeds = evidence.fit, evidence.line.speeds
    if not len(speeds.misses(fit.acceleration.centred(fit.study.tested))[1]):
        reason = "the stress changed, and not in enough clear steps to give each its own speed"
        return untested("not-arrhenius", reason)
    line = line_name(fit)
    matters = matters or (
        speeds.p_value < LINE_LEVEL and abs(_curving(fit, speeds, use)) > _MATERIAL_SPEED
    )
    fault = f"The steps' own speeds do not lie on one {line} {{p}}, or their order matters"
    sound = f"Each step's own speed agrees with the {line}"
    return judged("not-arrhenius", speeds.p_value, matters, fault, sound, LINE_LEVEL)


def _curving(fit: Fit, speeds: Speeds, use: Floats | None) -> float:
    acceleration = fit.acceleration
    columns = acceleration.spanned(fit.study.tested)
    at = 2 * columns.min(axis=0) if use is None else acceleration.spanned(use[None])[0]
    return speeds.curving(columns, harshest(fit.study, acceleration)[0], at)


def shape_finding(evidence: Evidence) -> Notice:
    fit = evidence.fit
    if not isinstance(fit, ScaledFit):
        return untested("hottest-shape", "this model lets the shape change with stress")
    ovens = evidence.ovens()
    if isinstance(ovens, str):
        return untested("hottest-shape", ovens)
    hottest = _hottest_shape(fit, ovens.shape)
    if hottest.outcome == "flagged" or isinstance(trend := ovens.trend, str):
        return hottest
    stress = fit.study.stresses[harshest(fit.study, fit.acceleration)[0]].label
    follows = judged(
        "shape-follows-stress",
        trend.p_value,
        trend.size > _MATERIAL_TREND,
        f"The path's plateau or shape changes with {stress} {{p}}, but this fit lets stress change "
        "only its speed, so the life in use may be far out",
        f"The path keeps its shape at every {stress}",
        _TREND_LEVEL,
    )
    return follows if follows.outcome == "flagged" else hottest


def _hottest_shape(fit: Fit, shape: Departure | str) -> Notice:
    if isinstance(shape, str):
        return untested("hottest-shape", shape)
    index, _ = harshest(fit.study, fit.acceleration)
    place = fit.study.stresses[index].describe(fit.acceleration.highest[index])
    return judged(
        "hottest-shape",
        shape.p_value,
        shape.size > _MATERIAL_SHAPE,
        f"The path at {place} has another shape than the others {{p}}, so a different mechanism "
        "may act there",
        f"The path at {place} has the shape of the others, only faster",
    )


def speeds_chart(evidence: Evidence) -> Chart | None:
    """With several stresses there is no one axis, so each speed is set against the relation's."""
    fit = evidence.fit
    study, ovens = fit.study, evidence.ovens()
    if isinstance(ovens, str):
        return None
    own, on_line = (np.exp(f - ovens.on_line.max()) for f in (ovens.own.log_factors, ovens.on_line))
    index, _ = harshest(study, fit.acceleration)
    across, axis = study.conditions[:, index], stress_axis(study, index)
    if np.count_nonzero(fit.acceleration.span) > 1:
        across, axis = on_line, Axis("Speed by the relation", "log")
    order, drawn = np.argsort(across), np.flatnonzero(ovens.margin < WIDEST_DRAWN)
    layers: list[Layer] = [
        Line(across[order], on_line[order], "accent", line_name(fit).capitalize())
    ]
    for level in drawn.tolist():
        ends = own[level] * np.exp(ovens.margin[level] * np.array([-1, 1]))
        layers.append(Line(across[[level, level]], ends, level))
        layers.append(Points(across[[level]], own[[level]], level))
    caption = "Each speed is found with no relation assumed. Its 95% bar should meet the line."
    if len(drawn) < len(own):
        caption += " Those that degraded too little to tell are not drawn."
    return Chart(axis, Axis("Own speed, relative to the fastest", "log"), layers, caption)


def shapes_chart(evidence: Evidence) -> Chart | None:
    study, ovens = evidence.fit.study, evidence.ovens()
    if isinstance(ovens, str):
        return None
    curve, cells = ovens.own, ovens.own.family.cells
    age = cells.time * np.exp(curve.log_factors - curve.log_factors.max())[cells.level]
    shown = age > 1e-5 * age.max()
    order = np.flatnonzero(shown)[np.argsort(age[shown])]
    layers: list[Layer] = [Line(age[order], ovens.scale.measured(curve.fitted[order]), "neutral")]
    for level in range(len(study.conditions)):
        here = shown & (cells.level == level)
        layers.append(Points(age[here], ovens.scale.measured(cells.mean[here]), level))
    return Chart(
        Axis(study.time_title("Equivalent time at the fastest condition"), "log"),
        Axis(study.response_quantity.title),
        layers,
        "Each read-out's mean, slid along in time to match best. All should follow one curve.",
    )


def _bend(fit: Fit, ovens: Ovens) -> str:
    study, acceleration, own = fit.study, fit.acceleration, ovens.own.log_factors
    names = [study.describe(condition) for condition in study.conditions]
    known = np.flatnonzero(ovens.margin < WIDEST_DRAWN)
    if is_thermal(fit) and acceleration.assumed_ea is None and len(known) > 2:
        heat = acceleration.temperature or 0
        across = transformed(study.stresses[heat], study.conditions[known, heat])
        steps = np.diff(own[known]) / np.diff(across)
        first, second = (
            f"{steps[step]:.2f} eV from {names[known[step]]} to {names[known[step + 1]]}"
            for step in sorted([steps.argmin(), steps.argmax()])
        )
        if len(known) == len(own) or np.abs(own - ovens.on_line)[known].max() > _MATERIAL_SPEED:
            return (
                f"The ovens do not lie on one Arrhenius line {{p}}: the activation energy is "
                f"{first}, but {second}"
            )
    distance = own - ovens.on_line
    clear = np.abs(distance) >= ovens.margin
    level = int((np.abs(distance) * (clear if clear.any() else 1)).argmax())
    ratio = np.exp(abs(distance[level]))
    pace = f"{short(ratio, 2)} times" if ratio < 20 else "far"
    assumed = "assumed " * (acceleration.assumed_ea is not None)
    return (
        f"The conditions do not follow the {assumed}{line_name(fit)} {{p}}: ageing at "
        f"{names[level]} is {pace} {'faster' if distance[level] > 0 else 'slower'} than it gives"
    )
