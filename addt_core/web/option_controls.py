"""Controls made from declared options, so that a new model needs no page code."""

import math
from dataclasses import replace

from addt_core.analysis.censoring import CENSORED, obstacle
from addt_core.data.study import Study
from addt_core.errors import without_flags
from addt_core.models.interface import Fit, Model
from addt_core.models.options import RESPONSE_SCALE, Option, to_number
from addt_core.models.registry import MODELS, PROCEDURES, every_model
from addt_core.models.threshold import INITIAL, THRESHOLD
from addt_core.web.controls import AUTOMATIC, Badge, Control, box_number, round_range
from addt_core.web.url_state import Query, every, one

_LONGEST_SEGMENTS = 26  # characters that fit across the sidebar


def model_control(study: Study, model: Model, standards: bool = False) -> Control:
    """The models that suit the study, then the procedures, and then the models that do not."""
    models = every_model() if standards else MODELS
    reasons = {name: obstacle(each, study) for name, each in models.items()}
    groups = {
        name: "Procedures" if name in PROCEDURES else "Not for this study" if why else "Models"
        for name, why in reasons.items()
    }
    order = ("Models", "Procedures", "Not for this study")
    names = sorted(models, key=lambda name: (order.index(groups[name]), bool(reasons[name])))
    return Control(
        "model",
        "",
        model.methods.summary,
        "select",
        model.name,
        choices={name: models[name].title for name in names},
        disabled={name: without_flags(why).split(". ")[0] for name, why in reasons.items() if why},
        hints={name: models[name].methods.summary for name in names},
        groups=groups,
        form="model",
    )


def options_by_model() -> dict[str, dict[str, list[str] | None]]:
    """Each model's options, with the only words that they take, if any. The question's and the
    response scale, which outlive any change of model, are left out."""
    shared = (THRESHOLD.name, INITIAL.name, RESPONSE_SCALE.name)
    return {
        name: {
            option.name: list(option.choices) if option.kind == "choice" else None
            for option in model.options
            if option.name not in shared
        }
        for name, model in every_model().items()
    }


def model_controls(model: Model, fit: Fit | None, query: Query) -> list[Control]:
    """Without a fit, every option shows, since any of them may be what has to change."""
    controls = []
    for declared in model.options:
        option = fit.control(declared) if fit else declared
        if declared.name in query:
            option = option or declared
        if option and option.name not in (THRESHOLD.name, INITIAL.name):
            controls.append(
                option_control(option, query, fit.chosen.get(option.name) if fit else None)
            )
    return controls


def censoring_controls(study: Study, query: Query) -> list[Control]:
    return [option_control(CENSORED, query)] if study.censor.any() else []


def option_control(option: Option, query: Query, chosen: object = None) -> Control:
    """`chosen` is what the fit took for an option that was left to it."""
    given, name = one(query, option.name), option.name
    badge: Badge = "guess" if name in every(query, "guessed") else ""
    control = Control(
        name, option.label, option.help, "number", badge=badge, placeholder=option.unset
    )
    if option.repeatable and option.choices:
        values = every(query, name) or (list(chosen) if isinstance(chosen, tuple | list) else [])
        badge = "reset" if given else "auto"
        return replace(
            control,
            kind="multiple",
            value=values,
            choices=option.choices,
            badge=badge,
            placeholder="",
        )
    if option.kind == "choice":
        choices = dict(option.choices)
        if option.default is None:
            choices = {AUTOMATIC: option.unset} | choices
        brief = len(choices) <= 3 and len("".join(choices.values())) <= _LONGEST_SEGMENTS
        value = given or option.default or AUTOMATIC
        return replace(
            control, kind="segments" if brief else "select", value=value, choices=choices
        )
    if option.repeatable or option.kind == "text":
        return replace(
            control,
            kind="text",
            value=", ".join(every(query, name)),
            form="list" if option.repeatable else "plain",
        )
    number = to_number(option.default if chosen is None else chosen)
    if option.choices:  # a number, or the default word
        control = replace(control, placeholder=option.choices.get(option.default, option.unset))
        number, given = math.nan, "" if given == option.default else given
    elif option.default is not None:  # which is used while the box is empty
        control = replace(control, placeholder=replace(control, value=option.default).shown)
    if option.slider:
        whole = option.kind == "integer"
        slider = (*option.slider, 1) if whole else round_range(*option.slider)
        low, high, step = slider
        low = max(low, step) if option.exclusive else low
        control = replace(control, slider=(low, high, step), badge="reset" if given else "auto")
        number = float(f"{number:.3g}")
    return replace(control, value=box_number(given) if given or math.isnan(number) else number)
