"""A service profile as one fit sees it: in the study's units, checked, and as an exposure."""

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from addt_core.analysis.question import Question
from addt_core.arrays import Floats
from addt_core.data.numerals import short, to_digits
from addt_core.data.profiles import Profile, Spans, spans_of
from addt_core.data.quantities import Stress
from addt_core.data.units import from_kelvin, to_kelvin
from addt_core.data.validation import name_rows, stress_fault
from addt_core.errors import OptionError
from addt_core.models.acceleration import transformed, untransformed
from addt_core.models.draws import Draws
from addt_core.models.exposure import Exposure, Steady
from addt_core.models.interface import Fit, ScaledFit
from addt_core.models.varying import Varying, varying

_MOST_SPEEDS = 50_000_000  # conditions times draws
_LONGEST_TEXT = 40

read_spans = lru_cache(maxsize=2)(spans_of)  # once, whatever the offset or the ovens in the fit


@dataclass(frozen=True, eq=False)
class Duty:
    """`spans` has the offset added. `exposure` is steady if they are all at one condition."""

    profile: Profile
    offset: float
    spans: Spans
    exposure: Exposure
    mean: Floats

    @property
    def period(self) -> float | None:
        """One pass of the profile. Shares have none."""
        return float(self.spans.lengths.sum()) if self.spans.ordered else None

    @property
    def name(self) -> str:
        """ "profile Boulder + 20 K"."""
        text = self.profile.name or self.profile.text
        brief = self.profile.name or len(text) <= _LONGEST_TEXT
        name = f"profile “{text}”" if brief else f"profile of {len(self.spans.lengths)} rows"
        sign = "+" if self.offset > 0 else "−"
        return name + f" {sign} {short(abs(self.offset), 6)} K" * bool(self.offset)


def duty_for(fit: Fit, question: Question, draws: int) -> Duty | None:
    """Raises AddtError when the profile is malformed, or this fit cannot follow it."""
    study, acceleration, profile = fit.study, fit.acceleration, question.profile
    if profile is None:
        if question.profile_offset:
            raise OptionError(
                "An offset (--profile-offset) is added to a profile's temperatures. Give a profile "
                "(--profile), or leave the offset out."
            )
        return None
    if question.use is not None:
        raise OptionError(
            "A profile (--profile) stands in for the use condition (--use). Give only one of them."
        )
    if not study.stresses:
        raise OptionError("A profile (--profile) does not apply: this study has no stress.")
    lowest = tuple(study.tested.min(axis=0).tolist())
    asked = question.log_rows, question.profile_offset
    duty = duty_of(profile, study.stresses, study.time_unit, *asked, lowest)
    for index, stress in enumerate(study.stresses):
        tested = acceleration.highest[index]
        if acceleration.can_move(index):
            continue
        if (other := ~np.isclose(duty.spans.conditions[:, index], tested, rtol=1e-9)).any():
            remedy = "Assume an activation energy (--ea), or add"
            raise OptionError(
                f"{_rows(duty.spans, other)}: the ageing at "
                f"{stress.describe(duty.spans.conditions[other, index][0])} cannot be worked out "
                f"from a test at one {stress.label}, {stress.describe(tested)}. "
                f"{remedy if index == acceleration.temperature else 'Add'} results at another "
                f"{stress.label}."
            )
    if isinstance(duty.exposure, Varying) and not isinstance(fit, ScaledFit):
        raise OptionError(
            "In this fit, stress changes the path's shape as well as its speed, so time at one "
            "stress cannot be added to time at another, and a profile has no life. Ask for the "
            "life at the profile's harshest condition instead (--use), or choose a path that "
            "stress only speeds up (--path, --shape-change off), if that fits."
        )
    if draws * len(duty.exposure.conditions) > _MOST_SPEEDS:
        most = _MOST_SPEEDS // len(duty.exposure.conditions) - 1
        raise OptionError(f"This profile takes at most {most:,} replicates (--bootstrap).")
    return duty


@lru_cache(maxsize=3)  # every refit and every move of a slider asks for the same one
def duty_of(
    profile: Profile,
    stresses: tuple[Stress, ...],
    time_unit: str | None,
    rows: str,
    offset: float,
    lowest: tuple[float, ...],
) -> Duty:
    """`lowest` has the mildest tested level of each stress."""
    spans = read_spans(profile, stresses, time_unit, rows)
    if offset:
        spans = replace(spans, conditions=_warmed(spans.conditions, stresses, offset))
    for stress, values in zip(stresses, spans.conditions.T, strict=True):
        faulty, rule = stress_fault(stress, values)
        if faulty.any():
            raise OptionError(
                f"{_rows(spans, faulty)}: the {stress.label} cannot be {values[faulty][0]:g}. It "
                f"{rule}."
            )
    exposure: Exposure = Steady(spans.conditions[:1])
    if np.ptp(spans.conditions, axis=0).any():
        exposure = varying(
            spans.lengths, spans.conditions, stresses, np.array(lowest), spans.ordered
        )
    mean = np.average(spans.conditions, axis=0, weights=spans.lengths)
    shown = [to_digits(value, 4) for value in mean]  # as captions state it
    mean = np.clip(shown, spans.conditions.min(axis=0), spans.conditions.max(axis=0))
    return Duty(profile, offset, spans, exposure, mean)


def equivalent_conditions(duty: Duty, draws: Draws) -> Floats:
    """(B, stresses): the constant condition with the profile's mean speed, in each draw.

    Temperature makes up the speed, or else the first stress that varies. Others keep their means.
    """
    exposure, acceleration = duty.exposure, draws.formulas.acceleration
    if not isinstance(exposure, Varying):
        return np.repeat(exposure.conditions, len(draws), axis=0)
    heat, index = acceleration.temperature, int(np.argmax(np.ptp(exposure.conditions, axis=0) > 0))
    index = heat if heat is not None and acceleration.can_move(heat) else index
    stress, own = acceleration.stresses[index], exposure.conditions[:, index]
    low, high = transformed(stress, np.array([own.min(), own.max()]))
    reach = 1.0 if len(acceleration.stresses) > 1 and index == heat else 0.0
    x = np.linspace(low - reach, min(high + reach, high / 2) if reach else high, 49)
    grid = np.tile(duty.mean, (len(x), 1))
    grid[:, index] = untransformed(stress, x)
    excess = np.log(draws.factor(grid) / draws.mean_speed(exposure)[:, None])
    rising = np.where(excess[:, -1] >= excess[:, 0], 1, -1)[:, None]
    left, each = (rising * excess[:, 1:-1] <= 0).sum(axis=1), np.arange(len(draws))
    before, after = excess[each, left], excess[each, left + 1]
    found = np.tile(duty.mean, (len(draws), 1))
    with np.errstate(all="ignore"):  # any level serves where the stress has no effect
        level = untransformed(stress, x[left] + (x[1] - x[0]) * before / (before - after))
    found[:, index] = np.where(np.isfinite(level), level, duty.mean[index])
    found[stress_fault(stress, found[:, index])[0], index] = duty.mean[index]
    return found


def _warmed(conditions: Floats, stresses: tuple[Stress, ...], offset: float) -> Floats:
    hot = [index for index, stress in enumerate(stresses) if stress.relation == "arrhenius"]
    if not hot:
        raise OptionError(
            "An offset (--profile-offset) needs a temperature, and this study has none. Leave it "
            "out."
        )
    unit, warmed = stresses[hot[0]].unit or "°C", conditions.copy()
    warmed[:, hot[0]] = from_kelvin(to_kelvin(conditions[:, hot[0]], unit) + offset, unit).round(9)
    return warmed


def _rows(spans: Spans, faulty: np.ndarray) -> str:
    return f"{spans.subject}, {name_rows(spans.source_row[faulty]).lower()}"
