"""The relative thermal index: the temperature at which a candidate lasts as long as a control
material does at the control's known index."""

from dataclasses import dataclass, replace

import numpy as np

from addt_core.analysis.answer import answer
from addt_core.analysis.censoring import obstacle
from addt_core.analysis.inference import Inference, infer
from addt_core.analysis.request import Request, facts_of
from addt_core.analysis.thermal.index import (
    Endurance,
    asked_at,
    endurance_at,
    hours_at,
    index_obstacle,
    temperatures_reached,
)
from addt_core.checks import Notice
from addt_core.data.study import Study
from addt_core.data.units import ZERO_CELSIUS
from addt_core.errors import OptionError
from addt_core.models.findings import Estimate
from addt_core.models.interface import Model
from addt_core.models.options import Option
from addt_core.models.registry import MODELS

CONTROL_INDEX = Option(
    "control_index",
    "Control's known index, °C",
    "The temperature rating that the control material has earned in service.",
    "number",
    unset="",
    minimum=-ZERO_CELSIUS,
    exclusive=True,
)
CONTROL_THRESHOLD = Option(
    "control_threshold",
    "Control's threshold",
    "The control's own end point, such as 50% or 1.6, if it differs from this material's.",
    "text",
    unset="The same",
)
CONTROL_USE = Option(
    "control_use",
    "Control's use condition",
    "The value in service of each of the control's stresses but temperature.",
    "number",
    repeatable=True,
)
CONTROL_OPTIONS = (CONTROL_THRESHOLD, CONTROL_USE, *facts_of("control"))

OBSTACLES = {
    "not-applicable": "has no thermal index: that needs ageing at two or more temperatures, "
    "timed in hours, days or the like",
    "withheld": "gives no life that can be trusted, so it has no thermal index",
    "needs-time-unit": "names no unit of time, and a thermal index needs one (--time-unit)",
    "not-computed": "needs a failure threshold (--threshold), and a use value for any other "
    "stress (--use)",
}


@dataclass(frozen=True)
class RelativeIndex:
    """`hours` is the control's life at its `known` index. `endurance` is the candidate's for
    that life, and counts the ovens of whichever test has fewer at the end point."""

    control: str
    known: float
    hours: Estimate
    endurance: Endurance


def control_request(candidate: Study, control: Study, request: Request) -> Request:
    """The candidate's request, without what is stated in the candidate's own numbers."""
    own = request.given.get(CONTROL_THRESHOLD.name)
    threshold = own or request.question.threshold
    units = {study.response_quantity.unit for study in (candidate, control)}
    if not own and len(units) > 1 and "%" not in str(threshold):
        raise OptionError(
            f"The control, {control.title}, is measured in other units, so it needs a threshold of "
            "its own. Give one, or state the threshold as a percentage."
        )
    others = iter(request.given.get(CONTROL_USE.name) or shared_use(candidate, control, request))
    use = [
        tested.max() if stress.relation == "arrhenius" else next(others, None)
        for stress, tested in zip(control.stresses, control.conditions.T, strict=True)
    ]
    if None in use:
        label = control.stresses[use.index(None)].label
        raise OptionError(f"The control, {control.title}, needs its {label} in service. Give it.")
    steady = request.but(profile=None, profile_offset=None, test_at=None)
    return steady.for_another_material("control").but(threshold=threshold, use=use)


def control_model(control: Study, request: Request) -> Model:
    """The request's or, if that does not suit the control, the first that does."""
    leading = MODELS[request.model_name]
    able = (m for m in (leading, *MODELS.values()) if not obstacle(m, control))
    return next((m for m in able if not m.unsuitable(control)), leading)


def control_notices(control: Inference, known: float) -> list[Notice]:
    """The doubts about the control's life at its known index."""
    return [notice for notice in answer(asked_at(control, known)).notices if notice.doubt]


def shared_use(candidate: Study, control: Study, request: Request) -> list[float]:
    """The candidate's use condition without its temperature, if the control's is of that kind."""
    ours, theirs = (
        [(s.relation, s.unit) for s in study.stresses if s.relation != "arrhenius"]
        for study in (candidate, control)
    )
    values = zip(candidate.stresses, request.question.use or (), strict=False)
    return [value for s, value in values if s.relation != "arrhenius"] if ours == theirs else []


def relative_index(candidate: Inference, control: Inference, known: float) -> RelativeIndex:
    """Pairs the two bootstraps, draw by draw. Until both have run, there is no interval."""
    for role, inference in (("candidate", candidate), ("control", control)):
        if status := index_obstacle(inference):
            raise OptionError(f"The {role}, {inference.fit.study.title}, {OBSTACLES[status]}.")
    hours = hours_at(control, np.array([known]))[:, 0]
    if not 0 < hours[0] < np.inf:
        raise OptionError(
            f"The control, {control.fit.study.title}, has no life at {known:g} °C for this "
            "threshold. Choose a threshold that its test reached."
        )
    if len(hours) == 1:
        candidate = infer(candidate.fit, None, candidate.question, candidate.evidence)
    # A control replicate beyond its data lasts longer than any, which lowers the index most.
    paired = np.resize(np.where(np.isnan(hours), np.inf, hours)[1:], len(candidate.draws) - 1)
    found = endurance_at(candidate, np.append(hours[0], paired))
    ovens = min(found.ovens, len(temperatures_reached(control)))
    found = replace(found, ovens=ovens)
    return RelativeIndex(control.fit.study.title, known, control.estimate(hours), found)
