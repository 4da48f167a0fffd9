"""Shelf life from lots stored at one condition, by the steps of ICH Q1E."""

from collections.abc import Iterator

import numpy as np

from addt_core.arrays import Ints
from addt_core.checks import Notice
from addt_core.data.numerals import p_text
from addt_core.data.study import Study
from addt_core.data.units import hours_in
from addt_core.errors import FitError, OptionError
from addt_core.models.acceleration import acceleration_for
from addt_core.models.options import Option, Options
from addt_core.models.q1e.fit import EXTRAPOLATION, ShelfLifeFit
from addt_core.models.q1e.lines import Pooling, Stability, Trend
from addt_core.models.q1e.methods import METHODS
from addt_core.models.scales import Scale
from addt_core.models.threshold import INITIAL, THRESHOLD, Threshold, limits_in, stated_threshold

STORAGE = Option(
    "storage",
    "Storage",
    "Sets how far past the data a shelf life may be claimed. Unstated or frozen, not at all.",
    "choice",
    choices={"room": "Room temperature", "refrigerated": "Refrigerated", "frozen": "Frozen"},
    unset="Not stated",
)
POOLING = Option(
    "pooling",
    "Lines",
    "What the lots share. Left out, the pooling tests decide.",
    "choice",
    choices={"common": "One line", "common-slope": "One slope", "separate": "Separate lines"},
    unset="By the pooling tests",
)
POOLED_ERROR = Option(
    "pooled_error",
    "Pooled error",
    "Whether separate lines share one estimate of the scatter, or each lot has its own.",
    "choice",
    default="off",
    choices={"on": "On", "off": "Off"},
)

MOST_LOTS = 200
_EXPECTED_LOTS, _CURVATURE_LEVEL = 3, 0.01


class ShelfLife:
    name = "q1e"
    title = "Shelf life (Q1E)"
    options = (THRESHOLD, INITIAL, STORAGE, POOLING, POOLED_ERROR)
    methods = METHODS
    example = "tablets"
    warm_up: tuple[Options, ...] = ()
    takes_all_groups = takes_two_limits = True
    usual_threshold = None

    def resembles(self, study: Study) -> bool:
        stored = study.kind == "destructive" and study.time_unit in ("wk", "mo", "y")
        return stored and len(study.lot_names) > 1 and len(study.conditions) == 1

    def unsuitable(self, study: Study) -> str | None:
        if len(study.conditions) > 1:
            return (
                "The shelf-life procedure takes lots stored at one condition. This study has "
                f"{len(study.conditions)}: keep the long-term one alone, or choose a model that "
                "uses them all (--model)."
            )
        if study.censor.any():
            return "The shelf-life procedure fits lines by least squares, to no censored reading."
        return None

    def fit(self, study: Study, options: Options) -> ShelfLifeFit:
        if options["threshold"] is None:
            raise OptionError(
                "A shelf life needs the acceptance limit (--threshold). Give it twice for a lower "
                "and an upper limit."
            )
        if options["storage"] in EXTRAPOLATION and hours_in(study.time_unit) is None:
            raise OptionError(
                "The limit on extrapolation (--storage) is counted in months. State the unit of "
                "the file's times (--time-unit)."
            )
        lot, names = _lots(study)
        data = Stability(study.time, study.response, lot)
        _check_lots(data, names)
        pooling: Pooling = (len(names) > 1 and options["pooling"]) or data.pooling()
        pooled_error = options["pooled_error"] == "on"
        if pooling == "separate" and not pooled_error and (count := np.bincount(lot)).min() < 3:
            raise FitError(
                f"Lot {names[count.argmin()]} has two readings, which leave it no error of its "
                "own. Add a reading, or pool the lots' errors (--pooled-error on)."
            )
        (common,), trends = data.trends("common", True), data.trends(pooling, pooled_error)
        limits = _limits(study, options, common)
        return ShelfLifeFit(
            study=study,
            scale=Scale("linear", study.direction),
            acceleration=acceleration_for(study),
            estimate=np.array([[trend.start, trend.slope] for trend in trends]).ravel(),
            description=_description(data, pooling, options),
            notices=tuple(_notices(study, data, common, limits)),
            chosen={"pooling": pooling},
            failure=limits.get(study.direction) or next(iter(limits.values())),
            data=data,
            names=names,
            pooling=pooling,
            trends=trends,
            limits={side: limit.value for side, limit in limits.items()},
            storage=options["storage"],
        )


def _lots(study: Study) -> tuple[Ints, tuple[str, ...]]:
    """With no groups, what was read several times is a lot."""
    if study.lot is not None:
        return study.lot, study.lot_names
    if study.kind == "repeated":
        return study.unit, study.unit_names
    return np.zeros(len(study), dtype=np.int64), ("",)


def _check_lots(data: Stability, names: tuple[str, ...]) -> None:
    if len(names) > MOST_LOTS:
        raise FitError(
            f"The shelf-life procedure takes at most {MOST_LOTS} lots, and there are "
            f"{len(names):,}. Check the column of lots (--group-column)."
        )
    for lot, name in enumerate(names):
        if np.ptp(data.time[data.lot == lot]) == 0:
            raise FitError(
                f"Lot {name} was read at one time only, so it has no slope. Add its later "
                "read-outs, or exclude its readings."
            )
    if len(data.time) <= 2 * len(names):
        raise FitError(
            "Each lot's line passes through its two readings, so the scatter is unknown and no "
            "bound can be set. Add another read-out."
        )


def _limits(study: Study, options: Options, common: Trend) -> dict[int, Threshold]:
    """By side. A lone limit is on the side that it lies, unless the readings straddle it and have
    a trend: then it is the one that they are heading past."""
    start = np.array([common.start])
    stated = [
        stated_threshold(study, text, options["initial"], start)
        for text in limits_in(options["threshold"])
    ]
    stated.sort(key=lambda limit: limit.value)
    if len(stated) == 2 and stated[0].value < stated[1].value:
        return {-1: stated[0], 1: stated[1]}
    if len(stated) > 1:
        raise OptionError("Give one limit (--threshold), or a lower and a higher one.")
    (limit,) = stated
    straddled = study.response.min() <= limit.value <= study.response.max()
    heading = _heading(common) if straddled else 0
    return {heading or (1 if limit.value > common.start else -1): limit}


def _heading(trend: Trend) -> int:
    """The sign of a slope that is clear of zero, and otherwise 0."""
    return int(np.sign(trend.slope)) if trend.slope**2 > 4 * trend.covariance[1, 1] else 0


def _description(data: Stability, pooling: Pooling, options: Options) -> str:
    if data.lots == 1:
        return "One straight line is fitted."
    error = "one pooled error" if options["pooled_error"] == "on" else "its own error"
    fitted = {
        "common": "they share one line",
        "common-slope": "they share one slope",
        "separate": f"each has its own line, with {error}",
    }[pooling]
    if options["pooling"]:
        return f"The lots are not pooled by the tests: as asked, {fitted}."
    slopes, starts = (p_text(test.p_value) for test in data.tests())
    found = {
        "common": f"agree in slope ({slopes}) and intercept ({starts})",
        "common-slope": f"agree in slope ({slopes}) but not in intercept ({starts})",
        "separate": f"differ in slope ({slopes})",
    }[pooling]
    return f"The lots {found}, so {fitted}."


def _notices(
    study: Study, data: Stability, common: Trend, limits: dict[int, Threshold]
) -> Iterator[Notice]:
    label = study.response_quantity.label
    if data.lots < _EXPECTED_LOTS:
        yield Notice(
            "few-lots",
            f"The procedure expects three lots, and there {('is one', 'are two')[data.lots - 1]}. "
            "The shelf life says little of the lots still to be made.",
        )
    if study.kind == "repeated" and study.units > data.lots:
        yield Notice(
            "readings-not-independent",
            "Units were read several times, and the procedure takes each reading as a separate "
            "sample, so its bound may be too close. Compare the mixed model (--model mixed).",
        )
    if (bend := data.curvature()) and bend.p_value < _CURVATURE_LEVEL:
        yield Notice(
            "not-straight",
            f"The {label} does not change along a straight line ({p_text(bend.p_value)}), "
            "which the procedure assumes. Compare a curved path (--model parametric).",
        )
    if (heading := _heading(common)) and heading not in limits:
        moves, taken, other = ("rises", "a lower", "an upper")
        if heading < 0:
            moves, taken, other = "falls", other, taken
        yield Notice(
            "limit-behind",
            f"The {label} {moves}, away from the limit, which is taken as {taken} one. If it is "
            f"{other} limit, the product fails when new. Give both limits (--threshold, twice).",
        )
    if study.response_quantity.unit == "%" and any(each.percent for each in limits.values()):
        yield Notice(
            "percent-of-initial",
            f"The {label} is itself in %, and the limit is taken as a percentage of its initial "
            "value. For a limit on the readings' own scale, give a value without the percent sign.",
        )
