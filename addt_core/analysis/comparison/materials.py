"""Two materials or lots side by side: the ratio of their lives, by each model."""

import math
from dataclasses import dataclass

from addt_core.analysis.comparison.entries import Entry
from addt_core.analysis.inference import NOT_COMPUTED
from addt_core.analysis.question import Question
from addt_core.analysis.request import Request, facts_of
from addt_core.data import units
from addt_core.data.study import Study
from addt_core.data.units import from_kelvin, to_kelvin
from addt_core.errors import OptionError
from addt_core.models.findings import Estimate

AGAINST_OPTIONS = facts_of("against")


@dataclass(frozen=True, eq=False)
class Against:
    """The other study's entries, model for model. Its times x `time_factor` are in our unit."""

    study: Study
    request: Request
    entries: tuple[Entry, ...]
    time_factor: float


def time_factor(ours: Study, theirs: Study) -> float:
    if (factor := units.time_factor(theirs.time_unit, ours.time_unit)) is None:
        raise OptionError(
            f"The two studies' times are in {ours.time_unit or 'no stated unit'} and in "
            f"{theirs.time_unit or 'no stated unit'}, so their lives cannot be compared. Name the "
            "unit in each file's time heading, as in 'Time (h)'."
        )
    return factor


def their_request(ours: Study, theirs: Study, request: Request) -> Request:
    """The same question in the other study's units. Raises OptionError if it cannot be asked."""
    request = request.for_another_material("against")
    _check_alike(ours, theirs, request.question)
    use = request.question.use
    if use is None and not request.question.profile and ours.stresses and len(ours.conditions) == 1:
        use = tuple(ours.conditions[0])
    if use is not None and len(use) == len(ours.stresses):
        use = tuple(
            value
            if our.relation != "arrhenius" or our.unit == their.unit
            else float(from_kelvin(to_kelvin(value, our.unit or "°C"), their.unit or "°C"))
            for value, our, their in zip(use, ours.stresses, theirs.stresses, strict=True)
        )
    return request.but(use=use, at=None, require=None, test_at=None)


def life_ratio(ours: Estimate, theirs: Estimate, factor: float) -> Estimate:
    """Our life over theirs, with each side of the interval recovered from the two lives' own
    intervals on the log scale (Zou and Donner, 2008). It therefore suits any interval method."""
    if not ours.estimate or not theirs.estimate:
        absent = ours if not ours.estimate else theirs
        return Estimate(None, status=absent.status if absent.estimate is None else "unbounded")
    ratio = ours.estimate / (theirs.estimate * factor)
    if NOT_COMPUTED in (ours.status, theirs.status):
        return Estimate(ratio, status=NOT_COMPUTED)
    down = math.hypot(_reach(ours.estimate, ours.lower), _reach(theirs.estimate, theirs.upper))
    up = math.hypot(_reach(ours.estimate, ours.upper), _reach(theirs.estimate, theirs.lower))
    upper = ratio * math.exp(up) if up < 700 else None
    return Estimate(ratio, ratio * math.exp(-down), upper, None if upper else "unbounded")


def _reach(estimate: float, bound: float | None) -> float:
    return abs(math.log(bound / estimate)) if bound else math.inf


def _check_alike(ours: Study, theirs: Study, question: Question) -> None:
    def stresses(study: Study) -> list[tuple[str, str | None]]:
        return [(s.relation, None if s.relation == "arrhenius" else s.unit) for s in study.stresses]

    if stresses(ours) != stresses(theirs):
        one, other = (", ".join(s.title for s in t.stresses) or "none" for t in (ours, theirs))
        raise OptionError(
            f"The two studies have different stresses ({one}; and {other}), so one use condition "
            "cannot apply to both. Choose a study with the same stresses (--against)."
        )
    if ours.direction != theirs.direction:
        raise OptionError(
            "The response rises in one study and falls in the other, so one threshold cannot "
            "apply to both. Choose a study of the same response (--against)."
        )
    our_unit, their_unit = ours.response_quantity.unit, theirs.response_quantity.unit
    relative = (question.threshold or "%").endswith("%")
    if our_unit and their_unit and our_unit != their_unit and not relative:
        raise OptionError(
            f"The two studies' responses are in {our_unit} and in {their_unit}, so one value "
            "cannot be the threshold of both. Give it as a percentage of each one's own initial "
            "value (--threshold 70%)."
        )
