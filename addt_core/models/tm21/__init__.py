"""Lumen maintenance of LEDs, by the steps of IES TM-21 (2021)."""

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from addt_core.arrays import Floats
from addt_core.checks import Notice
from addt_core.data.numerals import in_words
from addt_core.data.quantities import Quantity
from addt_core.data.study import Study
from addt_core.data.units import hours_in
from addt_core.data.validation import name_rows
from addt_core.errors import FitError, OptionError
from addt_core.models.acceleration import acceleration_for
from addt_core.models.options import Option, Options, to_number
from addt_core.models.scales import Scale
from addt_core.models.threshold import INITIAL, THRESHOLD, Threshold
from addt_core.models.tm21.decay import (
    FEWEST_LEDS,
    SHORTEST_TEST,
    SLACK,
    WIDEST_GAP,
    Maintenance,
    read_outs,
)
from addt_core.models.tm21.fit import LumenFit
from addt_core.models.tm21.methods import METHODS

SAMPLES = Option(
    "samples",
    "LEDs behind each mean",
    "For a file of means: how many LEDs survived at each condition. It sets the reporting limit.",
    "integer",
    unset="Needed",
    minimum=1,
    maximum=1_000_000,
    material=True,
)

_LIGHT = re.compile(r"lumen|flux|light.output|\blm\b", re.IGNORECASE)


class LumenMaintenance:
    name = "tm-21"
    title = "Lumen maintenance (TM-21)"
    options = (THRESHOLD, INITIAL, SAMPLES)
    methods = METHODS
    example = "lumen"
    warm_up: tuple[Options, ...] = ()
    takes_all_groups = takes_two_limits = False
    usual_threshold = "70%"

    def resembles(self, study: Study) -> bool:
        if not _LIGHT.search(f"{study.response_quantity.column} {study.response_quantity.unit}"):
            return False
        leds = [len(np.unique(study.unit[study.level == n])) for n in range(len(study.conditions))]
        too_few = study.kind == "repeated" and max(leds) > 1 and min(leds) < FEWEST_LEDS
        return not too_few and self.unsuitable(study) is None

    def unsuitable(self, study: Study) -> str | None:
        if (unit := hours_in(study.time_unit)) is None:
            return "The lumen procedure counts hours. State the unit of the times (--time-unit)."
        for level, condition in enumerate(study.conditions):
            lasted = unit * study.time[study.level == level].max()
            if lasted < SHORTEST_TEST - SLACK:
                place = f" at {study.describe(condition)}" * bool(study.stresses)
                return (
                    f"The lumen procedure needs a test of {SHORTEST_TEST:,.0f} h. The one{place} "
                    f"lasted {lasted:,.0f} h: go on with it, or choose a model (--model)."
                )
        if (dark := study.response <= 0).any():
            return (
                "The lumen procedure needs a flux above zero. Exclude the LEDs that failed "
                f"outright ({name_rows(study.source_row[dark]).lower()}), or choose a model "
                "(--model)."
            )
        if study.censor.any():
            return "The lumen procedure averages the readings, so it takes no censored one."
        return None

    def fit(self, study: Study, options: Options) -> LumenFit:
        starts = _starts(study, options["initial"])
        flux, start = study.response / starts, float(starts.mean())
        tested = [_maintenance(study, flux, level) for level in range(len(study.conditions))]
        are_means = all(each.leds == 1 for each in tested)
        if are_means != (options["samples"] is not None):
            raise OptionError(
                "The file holds means, and the reporting limit depends on how many LEDs are "
                "behind them. Give the number that survived at each condition (--samples)."
                if are_means
                else "The file holds single LEDs, which are counted. Leave out their number "
                "(--samples), which is for a file of means."
            )
        if are_means:
            tested = [replace(each, leds=options["samples"]) for each in tested]
        failure = _failure(
            study, options["threshold"] or self.usual_threshold, start, options["initial"]
        )
        quantity = Quantity(study.response_quantity.column, "relative flux", "%")
        relative = replace(study.with_responses(100 * flux), response_quantity=quantity)
        return LumenFit(
            study=study,
            scale=Scale("linear", -1),
            acceleration=acceleration_for(study),
            estimate=np.array([each.fitted() for each in tested]).ravel(),
            description="An exponential through the later read-outs of each condition's mean flux.",
            notices=tuple(_notices(study, tested)),
            failure=failure,
            tested=tested,
            fraction=failure.value / start,
            relative=None if are_means else relative,
        )


def _starts(study: Study, initial: str | float | None) -> Floats:
    """Each row's initial flux: its own LED's, where the file tells the LEDs apart."""
    if not isinstance(initial, str | None):
        if initial <= 0:
            raise OptionError("The initial flux (--initial) must be above zero.")
        return np.full(len(study), initial)
    if initial == "fitted":
        raise OptionError(
            "The lumen procedure divides by the flux that was read at time zero, and never by a "
            "fitted one. Leave the initial value out (--initial), or state it."
        )
    new = study.baseline
    series = study.unit if study.kind == "repeated" else np.zeros(len(study), dtype=np.int64)
    count = np.bincount(series[new], minlength=series.max() + 1)[series]
    if (count == 0).any():
        raise OptionError(
            f"{name_rows(study.source_row[count == 0])}: there is no reading at time zero to "
            "divide by. Add it, or state the initial flux (--initial 100, for readings in %)."
        )
    if study.kind == "destructive" and len(study.conditions) > 1 and np.ptp(study.response[new]):
        raise OptionError(
            "The readings at time zero differ, and nothing says whose each one is. Name the column "
            "that tells the LEDs apart (--unit), or give each reading as a share of its own start."
        )
    return np.bincount(series[new], study.response[new])[series] / count


def _maintenance(study: Study, flux: Floats, level: int) -> Maintenance:
    """An LED that is not there at the last read-out is left out of every mean."""
    rows = np.flatnonzero((study.level == level) & (study.time > 0))
    hours, unit = study.time[rows] * (hours_in(study.time_unit) or np.nan), study.unit[rows]
    when = read_outs(hours)
    survivors = np.unique(unit[when == when.max()])
    kept = np.isin(unit, survivors) | (study.kind == "destructive")
    when = np.unique(when[kept], return_inverse=True)[1]
    means = (np.bincount(when, values[kept]) / np.bincount(when) for values in (hours, flux[rows]))
    found = Maintenance(next(means), next(means), len(survivors))
    if found.used.sum() < 2:
        raise FitError(
            f"The lumen procedure fits the later read-outs, and {_place(study, level)} has only "
            f"one. It expects one every {WIDEST_GAP:,.0f} h."
        )
    return found


def _failure(study: Study, text: str, start: float, initial: str | float | None) -> Threshold:
    number = to_number(text.removesuffix("%"))
    fraction = number / (100 if text.endswith("%") else start)
    if not 0 < fraction < 1:
        raise OptionError(
            f"The lumen procedure cannot take the threshold (--threshold) {text!r}. Give one "
            f"percentage, such as 70%, or one flux below the initial "
            f"{study.describe_response(start)}."
        )
    value = np.array([fraction * start])
    if not text.endswith("%"):
        return Threshold(value)
    return Threshold(
        value, number, "observed" if isinstance(initial, str | None) else "stated", start
    )


def _place(study: Study, level: int) -> str:
    return (
        f"the test at {study.describe(study.conditions[level])}" if study.stresses else "the test"
    )


def _notices(study: Study, tested: list[Maintenance]) -> Iterator[Notice]:
    gaps = [np.diff(each.hours[each.used]).max() for each in tested]
    if max(gaps) > WIDEST_GAP + SLACK:
        yield Notice(
            "read-outs-far-apart",
            f"In {_place(study, int(np.argmax(gaps)))}, read-outs are up to {max(gaps):,.0f} h "
            f"apart. The procedure allows {WIDEST_GAP:,.0f} h, so this result does not follow it.",
        )
    if study.kind == "repeated" and (lost := study.units - sum(t.leds for t in tested)) > 0:
        yield Notice(
            "leds-lost",
            f"{lost} of the {study.units} LEDs did not reach the last read-out, and are in no "
            "mean. The life says nothing of such failures.",
        )
    if len(study.lot_names) > 1:
        yield Notice(
            "groups-averaged",
            f"The groups {in_words(study.lot_names[:6])} are averaged together. If they are "
            "different products or drive currents, take one at a time (--group).",
        )
