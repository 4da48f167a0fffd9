"""The question's controls, and the guesses that fill them at first. Several pages share them."""

import contextlib
import math
from dataclasses import replace

import numpy as np

from addt_core.analysis import proposals
from addt_core.analysis import question as asked
from addt_core.analysis.fitting import options_of
from addt_core.analysis.request import Request
from addt_core.analysis.runner import UnfinishedError
from addt_core.data.shown_time import units_for
from addt_core.data.study import Study
from addt_core.data.units import TIME_UNITS, ZERO_CELSIUS, from_kelvin, hours_in, to_kelvin
from addt_core.errors import AddtError, OptionError
from addt_core.models.options import Option, to_number
from addt_core.models.registry import STANDARDS, model_named
from addt_core.models.threshold import INITIAL, THRESHOLD, limits_in
from addt_core.service.compiling import uncompiled
from addt_core.service.engine import PageRunner
from addt_core.web import properties
from addt_core.web.context import workbench
from addt_core.web.controls import Badge, Control, box_number, round_range
from addt_core.web.live import Patch
from addt_core.web.opened import assumed_group, recalled, study_in
from addt_core.web.option_controls import option_control
from addt_core.web.profile_controls import profile_controls, profile_offer, profile_patch
from addt_core.web.properties import SECOND_LIMIT
from addt_core.web.typed_times import as_typed, times_patch
from addt_core.web.url_state import BLANK, Query, every, one


def whole_question(query: Query, standards: bool = False) -> tuple[Study, Query, Patch]:
    """The study, the completed settings, and the patch that completed them. Raises AddtError.

    On a page that has no use for the `standards`, a model stands in for one, but not in the URL.
    """
    study = study_in(query)
    patch: Patch = {**recalled(study, query), **assumed_group(query)}
    patch |= properties.named_patch(study, patched(query, patch))
    study = study_in(patched(query, patch))
    patch |= properties.switch_patch(study, patched(query, patch))
    patch |= completion(study, patched(query, patch))
    for name, own in properties.together(study, patched(query, patch)).items():
        if name != study.property_name and not {"model", "threshold"} <= own.keys():
            with contextlib.suppress(AddtError):  # the answer says why it cannot be read
                other = properties.whole_study(patched(query, patch)).of_property(name)
                own = recalled(other, {"study": query["study"], "property": name}) | own
                own = patched(own, completion(other, own))
                patch |= properties.kept_for(name, own, study.property_name)
    query = patched(query, patch)
    if one(query, "model") in STANDARDS and not standards:
        query["model"] = proposals.propose_model(study).name
    return study, query, patch


def completion(study: Study, query: Query) -> Patch:
    """What to change so that the settings ask a whole question of this study."""
    patch = profile_patch(study, query)
    if "model" not in query and (standard := proposals.propose_standard(study)):
        patch["model"] = standard.name
    query = patched(query, patch)
    standard = STANDARDS.get(one(query, "model"))
    if _takes_two_limits(query) and len(limits := _limits(query)) == 2:
        patch |= {"threshold": limits[0], SECOND_LIMIT: limits[1]}
    if "model" not in query:
        # The page must not wait for kernels to compile.
        patch["model"] = (model := proposals.propose_from_readings(study, uncompiled())).name
    guesses: Patch = {}
    if "threshold" not in query:
        usual = standard.usual_threshold if standard else None
        guesses["threshold"] = usual or proposals.propose_threshold(study)
        if "response_scale" not in query and "model" not in query:
            ready = None if model in uncompiled() else model
            guesses["response_scale"] = proposals.propose_scale(study, ready)
    if "profile" not in query and len(every(query, "use")) != len(study.stresses):
        guesses["use"] = proposals.propose_use(study) or None
    if guesses:
        marked = {*every(query, "guessed"), *(name for name, value in guesses.items() if value)}
        patch |= guesses | {"guessed": sorted(marked)}
    if "threshold_as" in query:
        as_percent = one(query, "threshold_as") == "percent"
        restated = restated_threshold(study, patched(query, patch), as_percent)
        patch |= {"threshold_as": None, "threshold": restated}
    return patch | times_patch(query, study.time_unit)


def _takes_two_limits(query: Query) -> bool:
    standard = STANDARDS.get(one(query, "model"))
    return standard is not None and standard.takes_two_limits


def _limits(query: Query) -> list[str]:
    return [limit for text in every(query, "threshold") for limit in limits_in(text)]


def patched(query: Query, patch: Patch) -> Query:
    return {name: value for name, value in {**query, **patch}.items() if value}


def analysis_settings(query: Query) -> Query:
    """The settings without a requirement that is only half typed, or the last profile's offset.

    Raises OptionError for a box whose fault the command would word in terms of its own.
    """
    threshold = one(query, "threshold")
    if threshold.removesuffix("%") == BLANK:
        raise OptionError("“Fails at” is empty. Type the value that counts as failure.")
    if BLANK in every(query, "use"):
        raise OptionError("A use condition is empty. Type its value in service.")
    if threshold and math.isnan(to_number(threshold.removesuffix("%"))):
        raise OptionError(f"“Fails at” cannot be “{threshold}”. Type a number.")
    if _takes_two_limits(query) and SECOND_LIMIT in query:
        query = query | {"threshold": [threshold, one(query, SECOND_LIMIT)]}
    for option in (asked.QUANTILE, asked.LEVEL):
        for text in every(query, option.name):
            _check_percentage(option, text)
    fraction, time = _requirement_halves(query)
    if fraction:
        _check_percentage(replace(asked.QUANTILE, label="Require at most"), fraction)
    for text in filter(None, [time, *every(query, "at")]):
        if math.isnan(to_number(text)):
            raise OptionError(
                f"“{text}” cannot be read as a time. Type a number in the file's unit or, if the "
                "Data page knows that unit, one such as 5 years, 18 months or 2.5 d."
            )
    if to_number(time) <= 0:
        raise OptionError(f"The requirement's time cannot be {time}. Type a time above zero.")
    unused = [] if fraction and time else ["require"]
    unused += [] if "profile" in query else [asked.PROFILE_OFFSET.name]
    return patched(query, dict.fromkeys(unused))


def _check_percentage(option: Option, fraction: str) -> None:
    try:
        option.parse(fraction)
    except OptionError:
        low, high = f"{100 * option.minimum:g}", f"{100 * option.maximum:g}"
        span = f"above {low} and below {high}" if option.exclusive else f"from {low} to {high}"
        typed = _percent_box(option, [fraction]).shown
        raise OptionError(
            f"“{option.label}” cannot be “{typed}”. Type a percentage {span}."
        ) from None


def _requirement_halves(query: Query) -> tuple[str, str]:
    share, _, time = one(query, "require").partition("@")
    if share.endswith("%") and not math.isnan(number := to_number(share[:-1])):
        share = f"{number / 100:.12g}"
    return share, time


def _percent_box(option: Option, fractions: list[str]) -> Control:
    default = 100 * (option.default[0] if option.repeatable else option.default)
    box = Control(option.name, option.label, option.help, "number", unit="%", form="fraction")
    values = [box_number(text, 100) for text in fractions] or [default]
    joined = "; ".join(replace(box, value=value).shown for value in values)
    return replace(box, value=joined if values[1:] else values[0], placeholder=f"{default:g}")


def question_controls(study: Study, query: Query) -> list[Control]:
    quantile, level = (_percent_box(o, every(query, o.name)) for o in (asked.QUANTILE, asked.LEVEL))
    about = "Gives the time by which this percentage has failed."
    return [
        *properties.together_controls(study, query),
        *threshold_controls(study, query),
        *_second_limit_controls(study, query),
        *_use_or_service_controls(study, query),
        *lots_controls(study, query),
        replace(quantile, help=about, slider=(1, 99, 1)),
        replace(level, slider=(50, 99.5, 0.5)),
    ]


def lots_controls(study: Study, query: Query) -> list[Control]:
    applies = len(study.lot_names) > 1 and one(query, "model") not in STANDARDS
    return [option_control(asked.LOTS, query)] if applies or asked.LOTS.name in query else []


def _use_or_service_controls(study: Study, query: Query) -> list[Control]:
    """A standard's procedure takes no profile."""
    if one(query, "model") not in STANDARDS or "profile" in query:
        return service_controls(study, query)
    return use_controls(study, query)


def _second_limit_controls(study: Study, query: Query) -> list[Control]:
    if not _takes_two_limits(query):
        return []
    about = "With a limit on each side, the confidence bound is two-sided."
    value, unit = box_number(one(query, SECOND_LIMIT)), study.response_quantity.unit or ""
    return [Control(SECOND_LIMIT, "… or at", about, "number", value, unit=unit, placeholder="None")]


def requirement_controls(study: Study, query: Query) -> list[Control]:
    fraction, time = _requirement_halves(query)
    about = "Fill in both boxes for a verdict on a requirement, such as at most 1% by 10 years."
    unit, (example, how) = study.time_unit, _typing_a_time(study)
    return [
        Control(
            "require",
            "Require at most",
            about,
            "number",
            box_number(fraction, 100),
            "needed" if time and not fraction else "",
            unit="%",
            placeholder="e.g. 1",
            form="requirement",
            index=0,
        ),
        Control(
            "require",
            "… failed by",
            f"The time in the requirement. {how}",
            "text",
            as_typed(time, unit),
            "needed" if fraction and not time else "",
            placeholder=example,
            form="requirement",
            index=1,
        ),
    ]


def _typing_a_time(study: Study) -> tuple[str, str]:
    """An example, and the rule."""
    if (unit := study.time_unit) and hours_in(unit):
        bare = TIME_UNITS[unit].plural
        return "e.g. 5 y", f"Type a unit, as in 5 years. A bare number is in {bare}."
    return unit or "", "Type a number in the file's unit."


def unit_controls(study: Study, query: Query) -> list[Control]:
    units = units_for(study.time_unit)
    if len(units) < 2 and asked.SHOW_IN.name not in query:
        return []
    about = "The unit of time in every sentence, table and plot."
    choices = {unit: asked.SHOW_IN.choices[unit] for unit in units}
    return [option_control(replace(asked.SHOW_IN, choices=choices, help=about), query)]


def further_controls(study: Study, query: Query) -> list[Control]:
    """The questions that are asked less often."""
    unit, (example, how) = study.time_unit, _typing_a_time(study)
    controls = [
        *requirement_controls(study, query),
        Control(
            "at",
            asked.AT.label,
            f"Gives the fraction that has failed by this time. {how}",
            "text",
            "; ".join(as_typed(each, unit) for each in every(query, "at")),
            placeholder=example,
            form="times",
        ),
    ]
    if {"profile", asked.TEST_AT.name} & query.keys():
        units = "/".join(stress.unit or "" for stress in study.stresses)
        controls.append(replace(option_control(asked.TEST_AT, query), unit=units, placeholder=""))
    if any(stress.relation == "arrhenius" for stress in study.stresses):
        controls.append(option_control(asked.INDEX_HOURS, query))
    return controls


def further_group_controls(study: Study, query: Query) -> list[Control]:
    """For `study_page.further_group`."""
    groups = further_controls, unit_controls, initial_controls
    return [control for group in groups for control in group(study, query)]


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
    standard = STANDARDS.get(one(query, "model"))
    if is_percent and standard and standard.usual_threshold:  # which its readings seldom reach
        ends = np.array([50.0, 99.0])
    threshold = Control(
        "threshold",
        "Fails at",
        f"The {response.label} that counts as failure.",
        "number",
        box_number(text.removesuffix("%")),
        guess_badge(query, THRESHOLD.name),
        slider=round_range(ends.min(), ends.max()),
        unit="%" if is_percent else response.unit or "",
        form="percent" if is_percent else "plain",
        required=True,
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
    stated = None if given in INITIAL.choices else box_number(given)
    choices = dict(INITIAL.choices) if study.observed_start is not None else {"fitted": "Fitted"}
    basis = "" if stated is not None else given or next(iter(choices))
    unit = study.response_quantity.unit or ""
    return [
        Control("initial", INITIAL.label, INITIAL.help, "segments", basis, choices=choices),
        Control("initial", "… or stated", INITIAL.help, "number", stated, unit=unit, form="other"),
    ]


def service_controls(study: Study, query: Query) -> list[Control]:
    """A constant use condition, or a profile."""
    if "profile" in query:
        return profile_controls(study, query)
    return [*use_controls(study, query), profile_offer(query)] if study.stresses else []


def use_controls(study: Study, query: Query) -> list[Control]:
    controls = []
    values = every(query, "use")
    for index, (stress, tested) in enumerate(zip(study.stresses, study.tested.T, strict=True)):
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
                box_number(values[index]) if index < len(values) else None,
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


def restated_threshold(study: Study, query: Query, as_percent: bool) -> str:
    """The same threshold as a percentage, or as a value, in as few digits as do not move it."""
    text = one(query, "threshold")
    if text.endswith("%") == as_percent:
        return text
    if math.isnan(number := to_number(text.removesuffix("%"))):
        return BLANK + "%" * as_percent
    if not (base := _initial_value(study, query)):
        return text
    exact, start = (100 * number / base, 100) if as_percent else (number * base / 100, base)
    rounded = (float(f"{exact:.{digits}g}") for digits in range(1, 13))
    near = next((each for each in rounded if abs(each - exact) <= 1e-5 * abs(exact - start)), exact)
    return f"{near:.12g}" + "%" * as_percent


def _initial_value(study: Study, query: Query) -> float:
    """The base of a percentage, as the chosen model has it. 0 while its fit is under way."""
    initial = one(query, INITIAL.name)
    if not math.isnan(stated := to_number(initial)):
        return stated
    if initial == "fitted" or study.observed_start is None:
        try:
            model = model_named(one(query, "model"))
            own = {option.name: query.get(option.name) for option in options_of(model)}
            fit = PageRunner(workbench().engine).fit(study, Request.from_keywords(model.name, own))
            if math.isfinite(start := fit.scale.measured(fit.start(fit.estimate[None]))[0]):
                return float(start)
        except UnfinishedError:
            return 0
        except AddtError:  # the answer says why
            pass
    return proposals.response_start(study)
