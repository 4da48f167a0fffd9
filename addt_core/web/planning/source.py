"""What the page plans from, a study's fit or planning values, and the controls that state it."""

import math
from dataclasses import replace
from typing import Any

from addt_core.analysis import question as asked
from addt_core.analysis.lots.uncertainty import Lot
from addt_core.analysis.planning import value_options, values
from addt_core.analysis.planning.basis import REPLICATES, TESTS, Basis, basis_from
from addt_core.analysis.request import ANALYSIS_OPTIONS, Request
from addt_core.data.quantities import TimeFromDates
from addt_core.data.study import Study
from addt_core.data.units import hours_in
from addt_core.models.interface import Fit
from addt_core.models.options import Option, to_number
from addt_core.present.planning.calendar import START_DATE, Calendar, calendar_for
from addt_core.web import question_controls
from addt_core.web.controls import Control, box_number
from addt_core.web.live import Patch
from addt_core.web.opened import READING
from addt_core.web.option_controls import option_control
from addt_core.web.page_work import request_in
from addt_core.web.planning import settings
from addt_core.web.profile_controls import DO, profile_controls, profile_offer, profile_patch
from addt_core.web.typed_times import times_patch
from addt_core.web.url_state import BLANK, Query, every, one

PAGE_TESTS = replace(TESTS, maximum=2000)

_UNPLANNED = (asked.AT.name, asked.TEST_AT.name)
_UNIT_AS = "time_unit_as"  # asks for the times in another unit
_FOR = Option(
    settings.FOR,
    "Plan for",
    "A new test of this material, or the pulls that are still to come in this one.",
    "choice",
    default="new",
    choices={"new": "A new test", settings.REST: "The rest of this"},
)
_DOUBT_LABELS = "SD of the energy, eV", "SD of log life", "SD of log scatter"
_EXAMPLE = {"ea": "0.8", "life": "100000", "scatter": "10", "threshold": "70%", "use": "30"}


def values_completion(query: Query) -> Patch:
    """Example values for a page that has just been opened, marked as guesses."""
    guesses = {} if value_options.KIND.name in query else _EXAMPLE
    if one(query, value_options.KIND.name) == "repeated":
        guesses = {value_options.SPREAD.name: "0.3"}
    patch: Patch = {name: value for name, value in guesses.items() if name not in query}
    if patch:
        patch["guessed"] = sorted({*every(query, "guessed"), *patch})
    patch |= times_patch(query, _time_unit(query))
    patch |= _profile_patch(question_controls.patched(query, patch))
    if _UNIT_AS in query:
        patch |= _in_another_unit(question_controls.patched(query, patch))
    return patch | (
        {}
        if value_options.KIND.name in query
        else {value_options.KIND.name: value_options.KIND.default}
    )


def _profile_patch(query: Query) -> Patch:
    """The stated life held at the use temperature, which a profile takes away."""
    if DO not in query:
        return {}
    patch = profile_patch(values.example_study(_time_unit(query)), query)
    if "profile" not in query and value_options.LIFE_AT.name not in query:
        patch[value_options.LIFE_AT.name] = one(query, "use")
    if patch["profile"] is None and not patch["use"]:
        patch["use"] = one(query, value_options.LIFE_AT.name) or _EXAMPLE["use"]
    return patch


def _in_another_unit(query: Query) -> Patch:
    """The same life, requirement and plans. Cycles have no length, so their numbers stay."""
    unit = one(query, _UNIT_AS)
    patch: Patch = {_UNIT_AS: None, value_options.TIME_UNIT.name: unit}
    old, new = hours_in(_time_unit(query)), hours_in(unit)
    if not old or not new:
        return patch

    def scaled(text: str) -> str:
        if math.isnan(time := to_number(text) * old / new):
            return text
        brief = float(f"{time:.6g}")  # so that there and back gives what was typed
        return f"{brief if math.isclose(brief, time, rel_tol=1e-10) else time:.12g}"

    ends = values.range_in(one(query, value_options.LIFE.name))
    patch[value_options.LIFE.name] = "..".join(map(scaled, ends)) or None
    if "require" in query:
        fraction, _, time = one(query, "require").partition("@")
        patch["require"] = f"{fraction}@{scaled(time)}"
    return patch | ({} if settings.follows_values(query) else settings.rescaled(query, old / new))


def stated_truth(query: Query) -> Fit:
    given = {k: v for k, v in query.items() if k != _unused(query).name and v != BLANK}
    return values.stated_fit(given, _request(query).question, None, {})


def basis_in(fit: Fit, query: Query, lot: Lot | None = None) -> Basis:
    return basis_from(fit, _request(query), lot, settings.is_under_way(query))


def calendar_in(query: Query, study: Study) -> Calendar:
    """Raises OptionError."""
    given = one(query, settings.START) or one(query, START_DATE.name)
    return calendar_for(study, given, settings.is_under_way(query))


def test_controls(study: Study | None, query: Query) -> list[Control]:
    """Which test is planned, and when it starts. A file of dates has said when its own did."""
    controls, under_way = [], settings.is_under_way(query)
    if study is not None:
        controls.append(replace(option_control(_FOR, query), kind="segments"))
    dated = study is not None and under_way and isinstance(study.time_quantity, TimeFromDates)
    timed = hours_in(study.time_unit if study else _time_unit(query))
    if (timed and not dated) or settings.START in query:
        start = replace(START_DATE, name=settings.START, unset="yyyy-mm-dd")
        controls.append(option_control(start, query))
    return controls


def doubt_controls(query: Query) -> list[Control]:
    controls = []
    for (value, doubt), label in zip(value_options.DOUBTS, _DOUBT_LABELS, strict=True):
        ranged = len(values.range_in(one(query, value.name))) == 2
        option = replace(doubt, label=label, unset="From range" if ranged else doubt.unset)
        controls.append(option_control(option, query))
    return controls


def value_controls(query: Query) -> list[Control]:
    stated = "initial" in query
    percent = "" if stated else "%"
    units = {"life": _time_unit(query), "scatter": percent, "batch_scatter": percent}
    units |= {"ea": "eV", "life_at": "°C"}
    controls = [
        replace(option_control(option, query), unit=units.get(option.name, ""))
        for option in value_options.VALUE_OPTIONS
        if option is not _unused(query)
        and all(option is not doubt for _, doubt in value_options.DOUBTS)
    ]
    special: dict[str, dict[str, Any]] = {
        value_options.TIME_UNIT.name: {"setting": _UNIT_AS},
        **{name: {"required": True} for name in (*_EXAMPLE, value_options.SPREAD.name)},
    }
    controls = [replace(control, **special.get(control.setting, {})) for control in controls]
    text = one(query, "threshold")
    is_value = stated and not text.endswith("%")
    threshold = Control(
        "threshold",
        "Fails at",
        "The percentage of the initial value that counts as failure. Above 100 for a rise.",
        "number",
        box_number(text.removesuffix("%")),
        question_controls.guess_badge(query, "threshold"),
        unit="" if is_value else "%",
        form="plain" if is_value else "percent",
        required=True,
    )
    use = replace(asked.USE, label="Use temperature", help="The temperature in service.", unset="")
    use_control = replace(
        option_control(replace(use, repeatable=False), query), unit="°C", required=True
    )
    service = [use_control, profile_offer(query)]
    if "profile" in query:
        service = profile_controls(values.example_study(_time_unit(query)), query)
    return [controls[0], threshold, *service, *controls[1:]]


def aim_controls(study: Study | None, query: Query) -> list[Control]:
    """The requirement and the thermal index; with planning values, the rest of the question."""
    if study is not None:
        further = question_controls.further_controls(study, query)
        return [control for control in further if control.setting not in _UNPLANNED]
    study = values.example_study(_time_unit(query))
    shared = question_controls.question_controls(study, query)
    kept = [replace(c, slider=None) for c in shared if c.setting in ("quantile", "level")]
    return aim_controls(study, query) + kept


def simulation_controls(query: Query) -> list[Control]:
    return [option_control(o, query) for o in (PAGE_TESTS, asked.INTERVAL, asked.SEED)]


def _request(query: Query) -> Request:
    """The question and the seed. The model and its options are those of the truth."""
    names = {option.name for option in ANALYSIS_OPTIONS} - {*_UNPLANNED, REPLICATES.name}
    names |= {"study", *READING}
    return request_in({name: value for name, value in query.items() if name in names}).but(
        bootstrap=REPLICATES.default
    )


def _unused(query: Query) -> Option:
    return (
        value_options.BATCH_SCATTER
        if one(query, value_options.KIND.name) == "repeated"
        else value_options.SPREAD
    )


def _time_unit(query: Query) -> str:
    unit = one(query, value_options.TIME_UNIT.name)
    return unit if unit in value_options.TIME_UNIT.choices else value_options.TIME_UNIT.default
