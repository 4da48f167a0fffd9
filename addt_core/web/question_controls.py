"""The question's controls, and the guesses that fill them at first. Several pages share them."""

import math

import numpy as np

from addt_core.analysis import proposals
from addt_core.analysis import question as asked
from addt_core.data.study import Study
from addt_core.data.units import TIME_UNITS, ZERO_CELSIUS, from_kelvin, hours_in, to_kelvin
from addt_core.errors import OptionError
from addt_core.models.options import to_number
from addt_core.models.threshold import INITIAL, THRESHOLD
from addt_core.service.compiling import uncompiled
from addt_core.web.context import workbench
from addt_core.web.controls import Badge, Control, round_range
from addt_core.web.live import Patch
from addt_core.web.option_controls import option_control
from addt_core.web.typed_times import as_typed, times_patch
from addt_core.web.url_state import Query, every, one


def whole_question(query: Query) -> tuple[Study, Query, Patch]:
    """The study, the completed settings, and the patch that completed them. Raises AddtError."""
    study = workbench().study(one(query, "study"))
    patch = completion(study, query)
    return study, patched(query, patch), patch


def completion(study: Study, query: Query) -> Patch:
    """What to change so that the settings ask a whole question of this study."""
    patch: Patch = {}
    if "model" not in query:
        patch["model"] = proposals.propose_model(study).name
    guesses: Patch = {}
    if "threshold" not in query:
        guesses["threshold"] = proposals.propose_threshold(study)
        if "response_scale" not in query and "model" not in query:
            model = proposals.propose_model(study)
            ready = None if model in uncompiled() else model  # the page must not wait to compile
            guesses["response_scale"] = proposals.propose_scale(study, ready)
    if len(every(query, "use")) != len(study.stresses):
        guesses["use"] = proposals.propose_use(study) or None
    if guesses:
        marked = {*every(query, "guessed"), *(name for name, value in guesses.items() if value)}
        patch |= guesses | {"guessed": sorted(marked)}
    if "threshold_as" in query:
        patch |= {"threshold_as": None, "threshold": _converted(study, query)}
    return patch | times_patch(query, study.time_unit)


def patched(query: Query, patch: Patch) -> Query:
    return {name: value for name, value in {**query, **patch}.items() if value}


def analysis_settings(query: Query) -> Query:
    """The settings without a requirement that is only half typed.

    Raises OptionError, in the page's terms, for a time that `completion` could not convert.
    """
    halves = one(query, "require").split("@")
    for time in filter(None, [*halves[1:], *every(query, "at")]):
        if math.isnan(to_number(time)):
            raise OptionError(
                f"“{time}” cannot be read as a time. Type a number in the file's unit or, if the "
                "Data page knows that unit, one such as 5 years, 18 months or 2.5 d."
            )
    return query if all(halves) else patched(query, {"require": None})


def question_controls(study: Study, query: Query) -> list[Control]:
    quantile = _number(one(query, "quantile"), asked.QUANTILE.default[0], 100)
    level = _number(one(query, "level"), asked.LEVEL.default, 100)
    return [
        *threshold_controls(study, query),
        *use_controls(study, query),
        Control(
            "quantile",
            "Quantile",
            "Gives the time by which this percentage has failed.",
            "number",
            quantile,
            slider=(1, 99, 1),
            unit="%",
            form="fraction",
        ),
        Control(
            "level",
            "Confidence level",
            asked.LEVEL.help,
            "number",
            level,
            slider=(50, 99.5, 0.5),
            unit="%",
            form="fraction",
        ),
    ]


def further_controls(study: Study, query: Query) -> list[Control]:
    """The questions that are asked less often."""
    unit = study.time_unit
    fraction, _, time = one(query, "require").partition("@")
    about = "Fill in both boxes for a verdict on a requirement, such as at most 1% by 10 years."
    example, how = unit or "", "Type a number in the file's unit."
    if unit and hours_in(unit):
        example, bare = "e.g. 5 y", TIME_UNITS[unit].plural
        how = f"Type a unit, as in 5 years. A bare number is in {bare}."
    controls = [
        Control(
            "require",
            "Require at most",
            about,
            "number",
            _number(fraction, None, 100),
            unit="%",
            form="requirement",
            index=0,
        ),
        Control(
            "require",
            "… failed by",
            f"The time in the requirement. {how}",
            "text",
            as_typed(time, unit),
            placeholder=example,
            form="requirement",
            index=1,
        ),
        Control(
            "at",
            asked.AT.label,
            f"Gives the fraction that has failed by this time. {how}",
            "text",
            as_typed(one(query, "at"), unit),
            placeholder=example,
        ),
    ]
    if any(stress.relation == "arrhenius" for stress in study.stresses):
        controls.append(option_control(asked.INDEX_HOURS, query))
    return controls


def bootstrap_controls(query: Query) -> list[Control]:
    return [option_control(o, query) for o in (asked.INTERVAL, asked.BOOTSTRAP, asked.SEED)]


def threshold_controls(study: Study, query: Query) -> list[Control]:
    text, response = one(query, "threshold"), study.response_quantity
    is_percent = text.endswith("%")
    start = proposals.response_start(study)
    end = study.direction * (study.direction * study.response).max()
    end = (
        max(end + 0.15 * (end - start), 0)
        if study.response.min() > 0
        else end + 0.15 * (end - start)
    )
    ends = np.array([start + 0.02 * (end - start), end])
    if is_percent and start:
        ends *= 100 / start
    threshold = Control(
        "threshold",
        "Fails at",
        f"The {response.label} that counts as failure.",
        "number",
        _number(text.removesuffix("%")),
        guess_badge(query, THRESHOLD.name),
        slider=round_range(ends.min(), ends.max()),
        unit="%" if is_percent else response.unit or "",
        form="percent" if is_percent else "plain",
    )
    if not is_percent and (study.observed_start == 0 or start == 0):
        return [threshold]
    kinds = {
        "value": f"Value{f' ({response.unit})' * bool(response.unit)}",
        "percent": "% of initial",
    }
    about = "State the threshold as a value, or as a percentage of the initial value."
    kind = Control(
        "threshold_as", "", about, "segments", "percent" if is_percent else "value", choices=kinds
    )
    return [threshold, kind]


def initial_controls(study: Study, query: Query) -> list[Control]:
    """The base of a percent threshold."""
    if not one(query, "threshold").endswith("%"):
        return []
    given = one(query, "initial")
    stated = _number(given)
    choices = dict(INITIAL.choices) if study.observed_start is not None else {"fitted": "Fitted"}
    basis = "" if stated is not None else given or next(iter(choices))
    unit = study.response_quantity.unit or ""
    return [
        Control("initial", INITIAL.label, INITIAL.help, "segments", basis, choices=choices),
        Control("initial", "… or stated", INITIAL.help, "number", stated, unit=unit, form="other"),
    ]


def use_controls(study: Study, query: Query) -> list[Control]:
    controls = []
    values = every(query, "use")
    for index, (stress, tested) in enumerate(zip(study.stresses, study.conditions.T, strict=True)):
        low, high = float(tested.min()), float(tested.max())
        if stress.relation == "arrhenius":
            unit = stress.unit or "°C"
            low = float(from_kelvin(min(ZERO_CELSIUS, float(to_kelvin(low, unit)) - 20), unit))
            slider = (float(math.floor(low)), float(math.ceil(high)), 1.0)
        elif stress.relation == "logit":
            slider = (1, 99, 1) if (stress.unit or "").startswith("%") else (0.01, 0.99, 0.01)
        else:
            low = low / 10 if low > 0 else low - (high - low or 1)
            first, last, step = round_range(low, high)
            slider = (max(first, step) if low > 0 else first, last, step)
        controls.append(
            Control(
                "use",
                f"Use {stress.label}",
                f"The {stress.label} in service, at which the life is wanted.",
                "number",
                _number(values[index]) if index < len(values) else None,
                guess_badge(query, "use", index),
                slider=slider,
                unit=stress.unit or "",
                index=index,
            )
        )
    return controls


def guess_badge(query: Query, name: str, index: int = 0) -> Badge:
    """Once one of a setting's values is edited, the others have marks such as "use:1"."""
    marks = every(query, "guessed")
    apart = any(mark.startswith(f"{name}:") for mark in marks)
    return "guess" if (f"{name}:{index}" if apart else name) in marks else ""


def _converted(study: Study, query: Query) -> str:
    """The same threshold, stated the other way."""
    text = one(query, "threshold")
    number = _number(text.removesuffix("%"))
    base = _number(one(query, "initial")) or proposals.response_start(study)
    if (
        number is None
        or not base
        or text.endswith("%") == (one(query, "threshold_as") == "percent")
    ):
        return text
    return (
        f"{float(f'{number * base / 100:.4g}'):.12g}"
        if text.endswith("%")
        else f"{100 * number / base:.4g}%"
    )


def _number(text: str, default: float | None = None, factor: float = 1) -> float | None:
    number = to_number(text)
    shown = default if math.isnan(number) else number
    return None if shown is None else float(f"{shown * factor:.12g}")
