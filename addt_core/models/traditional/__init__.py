"""The traditional two-step method of thermal endurance testing."""

from collections.abc import Iterator

import numpy as np

from addt_core.arrays import Bools, Floats
from addt_core.checks import Notice
from addt_core.data.numerals import in_words
from addt_core.data.study import Study
from addt_core.errors import FitError, OptionError
from addt_core.models import batch_means
from addt_core.models.acceleration import acceleration_for
from addt_core.models.options import EA, Options
from addt_core.models.scales import scale_for
from addt_core.models.threshold import INITIAL, THRESHOLD, resolve_threshold
from addt_core.models.traditional.fit import Procedure, TraditionalFit
from addt_core.models.traditional.methods import METHODS
from addt_core.models.traditional.scatter import BatchScatter, scatter_of
from addt_core.models.traditional.steps import polynomials_of


class Traditional:
    name = "traditional"
    title = "Traditional two-step"
    options = (THRESHOLD, INITIAL, EA)
    methods = METHODS
    example = "bond"
    warm_up: tuple[Options, ...] = ({},)

    def unsuitable(self, study: Study) -> str | None:
        return batch_means.unsuitable(
            study,
            "The traditional method",
            "For an analysis of end-point times, choose the life test (--model life-test).",
        )

    def fit(self, study: Study, options: Options) -> TraditionalFit:
        if options["threshold"] is None:
            raise OptionError(
                "The traditional method finds when each oven reached the failure threshold, so it "
                "needs one (--threshold)."
            )
        scale, acceleration = scale_for(study, "linear"), acceleration_for(study, options["ea"])
        start = np.full(1, np.nan if study.observed_start is None else study.observed_start)
        threshold = resolve_threshold(study, options["threshold"], options["initial"], start)
        stated_start = study.observed_start is None and threshold.initial is not None
        damage = scale.damage(study.response)
        points = study.batch_means(damage)
        if stated_start:
            points = np.append(points, scale.damage(threshold.initial or 0.0))
        follows_start = threshold.percent is not None and threshold.basis != "stated"
        procedure = Procedure(
            curves=polynomials_of(study, stated_start),
            covariates=acceleration.covariates(study.conditions),
            offset=acceleration.offset(study.conditions),
            threshold=float(scale.damage(threshold.value)),
            share=(threshold.percent or 0.0) / 100 if follows_start else None,
        )
        estimate = procedure.draw(points)
        times = procedure.parts(estimate[None])[1][0]
        if np.isnan(estimate[-1]):
            needed = "two ovens" if acceleration.free else "an oven"
            raise FitError(
                f"The traditional method needs an end-point time from {needed}, and "
                f"{_left_out(study, times)}. Choose another threshold (--threshold), or a model "
                "that uses every reading, such as the parametric one (--model parametric)."
            )
        scatter, used = (
            scatter_of(study, damage, points, procedure.curves),
            np.isfinite(times).sum(),
        )
        return TraditionalFit(
            study=study,
            scale=scale,
            acceleration=acceleration,
            estimate=estimate,
            description="A polynomial through each oven's batch means, and then "
            + (f"a line through {used} end-point times." if used > 1 else "one end-point time."),
            notices=tuple(_notices(study, times, scatter)),
            procedure=procedure,
            points=points,
            scatter=scatter,
        )


def _left_out(study: Study, times: Floats) -> str:
    """The ovens with no end-point time, and why."""

    def named(ovens: Bools) -> str:
        names = [study.describe(condition) or "the test" for condition in study.conditions[ovens]]
        return in_words(names)

    reasons = (
        (np.isnan(times), "did not reach the threshold in the time tested"),
        (np.isinf(times), "passed the threshold before the fitted polynomial begins"),
    )
    return ", while ".join(f"{named(ovens)} {why}" for ovens, why in reasons if ovens.any())


def _notices(study: Study, times: Floats, scatter: BatchScatter) -> Iterator[Notice]:
    if missing := np.count_nonzero(~np.isfinite(times)):
        yield Notice(
            "ovens-left-out",
            f"The traditional method leaves out {'an oven' if missing == 1 else 'ovens'}: "
            f"{_left_out(study, times)}. The other models use every oven.",
        )
    if not scatter.freedom and not scatter.within:
        yield Notice(
            "no-scatter",
            "Each polynomial passes through all its readings and no batch has replicates, so the "
            "scatter is unknown and the intervals have no width. Do not rely on them. "
            "Choose the parametric model (--model parametric).",
        )
    elif not scatter.freedom:
        yield Notice(
            "batch-variation-unknown",
            "With three read-outs an oven or fewer, each polynomial passes through all its batch "
            "means. The intervals leave out any variation between batches, and may be too narrow.",
        )
