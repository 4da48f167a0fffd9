"""Fitting a model by name: check the options and the study, fit, and add the common notices."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cache
from typing import Any

from addt_core.analysis.censoring import CENSORED, check_suits, treated, treatment_notices
from addt_core.analysis.checks.data import check_fit, no_degradation
from addt_core.analysis.extrapolation.prior import EA_SD, fit_with_prior
from addt_core.analysis.leaving_out import left_out_notices
from addt_core.data.study import Study
from addt_core.errors import FitError, OptionError
from addt_core.models.interface import Fit, Model
from addt_core.models.options import (
    EA,
    RESPONSE_SCALE,
    Option,
    Options,
    did_you_mean,
    parse_options,
)
from addt_core.models.registry import STANDARDS, every_model, model_named
from addt_core.models.threshold import INITIAL, THRESHOLD
from addt_core.progress import begin

# Taken by the fit of every model, and so found in every `Fit.options`.
COMMON_OPTIONS = (
    EA_SD,
    CENSORED,
)


def options_of(model: Model) -> tuple[Option, ...]:
    """All that the model's fit depends on, beside the study."""
    return (*model.options, *COMMON_OPTIONS)


def all_model_options() -> Mapping[str, Option]:
    """Every option that some model has, with the choices of all the models that have it."""
    return _merged(tuple(every_model()))


@cache
def _merged(names: tuple[str, ...]) -> Mapping[str, Option]:
    merged: dict[str, Option] = {}
    own = (option for name in names for option in model_named(name).options)
    for option in (*own, *COMMON_OPTIONS):
        first = merged.get(option.name, option)
        merged[option.name] = replace(first, choices={**option.choices, **first.choices})
    return merged


def own_options(model: Model, given: Options) -> dict[str, Any]:
    """The model's options, parsed. Any other model's options are passed over."""
    return parse_options(options_of(model), given)


def checked_options(model: Model, given: Options) -> dict[str, Any]:
    """The model's options, parsed. Raises OptionError for a request that it would not honour."""
    known = all_model_options()
    allowed = {option.name for option in (*options_of(model), THRESHOLD, INITIAL)}
    for name, value in given.items():
        if name in allowed:
            continue
        if name not in known:
            raise OptionError(f"There is no option '{name}'.{did_you_mean(name, list(known))}")
        option = known[name]
        if option.parse(value) not in (option.default, "off"):
            takers = [n for n, m in every_model().items() if name in {o.name for o in m.options}]
            raise OptionError(
                f"{option.label} ({option.flag}) does not apply to the {model.name} model. Leave "
                f"it out, or choose a model that has it: {', '.join(takers)}."
            )
    return own_options(model, given)


def fit_model(study: Study, name: str, given: Options) -> Fit:
    model = model_named(name)
    options = checked_options(model, given)
    labels = left_out_notices(study) + treatment_notices(study, options[CENSORED.name])
    study = treated(study, options[CENSORED.name])
    check_suits(model, study)
    scale = options.get(RESPONSE_SCALE.name, "linear")
    begin(f"fitting {name} to {len(study):,} readings on the {scale} scale")
    fit = _fit_with_any_prior(model, study, options)
    begin(f"checking the {name} fit")
    doubts = (note for note in study.notes if note.doubt) if name in STANDARDS else check_fit(fit)
    notices = (*labels, *fit.acceleration.notices, *doubts, *fit.notices)
    return replace(
        fit,
        model=name,
        options=options,
        notices=tuple({notice.code + notice.message: notice for notice in notices}.values()),
    )


def _fit_with_any_prior(model: Model, study: Study, options: Options) -> Fit:
    if not (sd := options[EA_SD.name]):
        return _fit(model, study, options)
    if (ea := options.get(EA.name)) is None:
        raise OptionError(
            "An uncertainty (--ea-sd) belongs to an assumed activation energy. Give that too "
            "(--ea), or leave the uncertainty out."
        )
    return fit_with_prior(lambda at: _fit(model, study, {**options, EA.name: at}), ea, sd)


def _fit(model: Model, study: Study, options: Options) -> Fit:
    """A model that is fitted to the threshold would blame it for readings that only scatter."""
    try:
        return model.fit(study, options)
    except (FitError, OptionError):
        needs_a_trend = options.get(THRESHOLD.name) and model.name not in STANDARDS
        if needs_a_trend and (flat := no_degradation(study, study.response)):
            raise FitError(flat.message) from None
        raise
