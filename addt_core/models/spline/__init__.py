"""The monotone B-spline model of Xie, King, Hong & Yang (2018), for destructive tests."""

from collections.abc import Iterator

from addt_core.checks import Notice
from addt_core.data.study import Study
from addt_core.kernels.monotone_spline import SLOPE_LIMITS, SLOPE_STEP
from addt_core.models import batch_means
from addt_core.models.acceleration import acceleration_for
from addt_core.models.applied import inseparable_slopes
from addt_core.models.options import BATCH, EA, KNOTS, RESPONSE_SCALE, Option, Options
from addt_core.models.scales import scale_for
from addt_core.models.spline.batches import batches_of
from addt_core.models.spline.fitted import SplineFit
from addt_core.models.spline.methods import METHODS
from addt_core.models.spline.selection import SplineSearch, select

DEGREE = Option(
    "degree",
    "Degree",
    "1 joins the knots with straight lines; higher degrees are smoother.",
    "integer",
    minimum=1,
    maximum=5,
    slider=(1, 5),
)

_DEGREE_NAMES = ("Linear", "Quadratic", "Cubic", "Quartic", "Quintic")
_HALF_CHI_SQUARED_95 = 1.92


class Spline:
    name = "spline"
    title = "Monotone spline"
    options = (RESPONSE_SCALE, DEGREE, KNOTS, BATCH, EA)
    methods = METHODS
    example = "bond"
    warm_up: tuple[Options, ...] = ({},)
    follows_histories = True

    def unsuitable(self, study: Study) -> str | None:
        return batch_means.unsuitable(
            study,
            "The monotone spline",
            "For repeated measures with no path assumed, choose SEMOR (--model semor) or NPRALS "
            "(--model nprals).",
        )

    def fit(self, study: Study, options: Options) -> SplineFit:
        scale = scale_for(study, options["response_scale"])
        acceleration = acceleration_for(study, options["ea"])
        batches = batches_of(study, scale, acceleration)
        # A corner in the spline could stand in for a step in the stress.
        smooth = bool(inseparable_slopes(study, acceleration))
        selection = select(batches, options["degree"], options["knots"], options["batch"], smooth)
        best = selection.best
        return SplineFit(
            study=study,
            scale=scale,
            acceleration=acceleration,
            estimate=best.found,
            description=_describe(selection, options),
            loglik=best.loglik,
            edf=best.edf,
            notices=(*_batch_notices(selection), *_acceleration_notices(selection)),
            chosen={
                "degree": best.shape.degree,
                "knots": len(best.shape.interior),
                "batch": "on" if best.shape.correlated else "off",
            },
            selection=selection,
        )


def _describe(selection: SplineSearch, options: Options) -> str:
    shape = selection.best.shape
    knots = len(shape.interior)
    text = f"{_DEGREE_NAMES[shape.degree - 1]} spline with {knots or 'no'} knot{'s' * (knots != 1)}"
    if options["degree"] is None or options["knots"] is None:
        text += ", chosen by AIC"
    text += "; with a batch effect" if shape.correlated else "; no batch effect"
    if (p := selection.batch_p) is not None:
        text += " (p < 0.001)" if p < 0.001 else f" (p = {p:.3f})"
    return text + "."


def _batch_notices(selection: SplineSearch) -> Iterator[Notice]:
    if (
        selection.best.shape.correlated
        and selection.batch_p is not None
        and selection.batch_p < 0.05
    ):
        yield Notice(
            "batch-effect",
            "Specimens from one batch err together, and the intervals allow for it. More batches "
            "would narrow them more than more specimens a batch.",
        )


def _acceleration_notices(selection: SplineSearch) -> Iterator[Notice]:
    best = selection.best
    if not best.batches.has_slope or best.slope <= 0:
        return
    cause = (
        "The milder conditions degraded too little to overlap the harsher ones, so the data set "
        "no upper limit on the acceleration"
    )
    remedy = "Age them for longer, or assume an activation energy (--ea)."
    farthest = best.batches.solve(best.shape, SLOPE_LIMITS[1])
    gap = best.loglik - farthest.loglik
    if best.slope > SLOPE_LIMITS[1] - SLOPE_STEP or gap < 0.01:
        yield Notice("ea-not-identified", f"{cause}, and no life is given. {remedy}")
    elif gap < _HALF_CHI_SQUARED_95:
        yield Notice("ea-unbounded", f"{cause}. Rely on the lower bound of the life. {remedy}")
