"""The model's options, and the stages of a fit: check, search, assemble."""

import math
from collections.abc import Sequence

import numpy as np

from addt_core.data.study import EXACT, Study
from addt_core.errors import FitError
from addt_core.models.acceleration import acceleration_for
from addt_core.models.findings import Notice
from addt_core.models.interface import Fit
from addt_core.models.options import BATCH, EA, REFERENCE, RESPONSE_SCALE, Option, Options
from addt_core.models.parametric.fit import fit_class
from addt_core.models.parametric.likelihood import BETWEEN, SPEEDS
from addt_core.models.parametric.methods import METHODS
from addt_core.models.parametric.scatter import FAMILIES
from addt_core.models.parametric.selection import choose, misfit, switch
from addt_core.models.parametric.trial import Choice, can_estimate_batch
from addt_core.models.paths import PATH, RANDOM, SHAPE_CHANGE, START, TIME_SCALE
from addt_core.models.paths.choice import shape_notices
from addt_core.models.scales import scale_for

DISTRIBUTION = Option(
    "distribution",
    "Distribution",
    "How specimens scatter about the path, on the response scale.",
    "choice",
    default="normal",
    choices={name: family.label.capitalize() for name, family in FAMILIES.items()},
)


class Parametric:
    name = "parametric"
    title = "Parametric path"
    options = (
        *(RESPONSE_SCALE, PATH, TIME_SCALE, SHAPE_CHANGE, DISTRIBUTION, BATCH, RANDOM),
        *(START, EA, REFERENCE),
    )
    methods = METHODS
    follows_histories = True
    example = "bond"
    warm_up: Sequence[Options] = ({}, {"path": "linear", "random": "rate"})

    def unsuitable(self, study: Study) -> str | None:
        if study.kind == "destructive":
            return None
        return (
            "The parametric model takes each reading to be a separate specimen, but here the same "
            "units were read again and again, so its intervals would be too narrow. Use the "
            "mixed-effects model, mixed (--model mixed), which has the same paths."
        )

    def fit(self, study: Study, options: Options) -> Fit:
        scale = scale_for(study, options["response_scale"])
        acceleration = acceleration_for(study, options["ea"], options["reference"])
        _check(study, options)
        found = choose(study, scale, acceleration, options)
        best, curve = found.best, found.best.curve
        if best.fault and curve.path.two_reactions:
            raise FitError(f"These data cannot identify two reactions: {best.fault.message}")
        return fit_class(best)(
            study=study,
            scale=scale,
            acceleration=acceleration,
            estimate=best.maximum.vector,
            description=_description(found, options, study.describe(acceleration.reference)),
            loglik=best.maximum.loglik,
            edf=best.edf,
            notices=(*_notices(study, found, options), *misfit(study, found, options)),
            chosen={
                "path": best.path.name,
                "batch": switch(best.batch),
                "shape_change": switch(best.path.moving),
                "random": ("rate" if best.speeds else "none",),
            },
            choice=found,
        )


def _check(study: Study, options: Options) -> None:
    if np.ptp(study.response) == 0:
        raise FitError(
            f"Every {study.response_quantity.label} reading is the same, so there is no "
            "degradation to fit. Check the response column (--response)."
        )
    if options["batch"] == "on" and not can_estimate_batch(study):
        raise FitError(
            "A batch effect needs specimens that were pulled together and read differently, and "
            "this test has none. Turn the batch effect off (--batch off)."
        )


def _description(found: Choice, options: Options, reference: str) -> str:
    curve = found.best.curve
    scatter = FAMILIES[options["distribution"]].label_for(curve.scale.name)
    text = f"A {curve.title}"
    if curve.path.name == "paris" and curve.scale.direction < 0:
        text += f" (a decay of order {1 + found.best.maximum.vector[2]:.1f})"
    if curve.scale.name != "linear":
        text += f", fitted on the {curve.scale.name.replace('sqrt', 'square-root')} scale"
    text += f", with {scatter} scatter{' and a batch effect' if found.best.batch else ''}"
    if found.best.speeds:
        text += ", and specimens that differ in speed"
    if reference:
        text += f"; its formula is for {reference}"
    return f"{text}." if options["path"] or found.best.fault else f"{text}. AIC chose the path."


def _notices(study: Study, found: Choice, options: Options) -> list[Notice]:
    best, curve = found.best, found.best.curve
    notices = []
    if best.fault:
        message = f"The {curve.title} gives no life: {best.fault.message}"
        notices.append(Notice(best.fault.code, message, "withhold"))
    notices += found.note(best) + shape_notices(best, study, options["shape_change"])
    if best.speeds and not best.fault:
        notices.append(_speeds_notice(abs(best.maximum.vector[SPEEDS])))
    if best.neglects_speeds:
        message = (
            "The scatter grows where the path is steep, as if specimens differed in speed. This "
            "fit leaves that out, so its early failures may come too late. Check the response "
            "scale, or let the speed vary (--random rate)."
        )
        notices.append(Notice("specimen-speeds", message, "warning"))
    if best.batch and best.maximum.vector[BETWEEN] == 0:
        message = (
            "The variation between batches is estimated at zero, its boundary: batches differ no "
            "more than their specimens explain. The estimates are those without a batch effect, "
            "and it has no standard error. Let the data decide (--batch auto)."
        )
        notices.append(Notice("batch-on-boundary", message))
    if curve.time_scale != options["time_scale"]:
        message = f"The {curve.title} estimates its own power of time, so it runs on plain time."
        notices.append(Notice("time-scale-unused", message, "note"))
    if options["distribution"] == "sev":
        message = (
            "With this skewed scatter the path is the characteristic value, below which 63% of "
            "specimens lie, and not their mean. For the median life, ask for the 50% quantile."
        )
        notices.append(Notice("path-is-characteristic", message, "note"))
    if censored := np.count_nonzero(study.censor != EXACT):
        message = (
            f"{censored} of the {len(study)} readings {'is' if censored == 1 else 'are'} censored. "
            "Each counts as a bound on the true value, in the fit and in the bootstrap."
        )
        notices.append(Notice("censored-readings", message, "note"))
    return notices


def _speeds_notice(sd: float) -> Notice:
    if not sd:
        message = (
            "The variation in the specimens' speeds is estimated at zero, its boundary: their "
            "scatter does not grow as they degrade. Let the data decide what varies (--random)."
        )
        return Notice("variance-on-boundary", message)
    message = (
        "The scatter grows where the path is steep, so specimens are taken to differ in speed: the "
        f"fastest 1% age {math.exp(2.326 * sd):.2f} times as fast as the typical one. That sets "
        "the early failures."
    )
    return Notice("specimen-speeds", message)
