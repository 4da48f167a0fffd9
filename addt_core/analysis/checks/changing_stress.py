"""What a test whose stress changes can and cannot show."""

from collections.abc import Iterator

import numpy as np

from addt_core.checks import Notice
from addt_core.data.histories import tolerances
from addt_core.models.applied import inseparable_slopes
from addt_core.models.interface import Fit


def history_notices(fit: Fit) -> Iterator[Notice]:
    if fit.study.histories:
        yield from _uncounted(fit)
        yield from _like_curvature(fit)


def _uncounted(fit: Fit) -> Iterator[Notice]:
    study, acceleration = fit.study, fit.acceleration
    assert study.spent is not None
    departure = np.abs(study.spent.stress - study.spent.nominal).max(axis=0)
    allowed = tolerances(study.stresses, acceleration.highest)
    for index, stress in enumerate(study.stresses):
        if not acceleration.can_move(index) and departure[index] > allowed[index]:
            heat = index == acceleration.temperature
            yield Notice(
                "history-not-counted",
                f"The {stress.label} strayed from {stress.describe(acceleration.highest[index])} "
                f"during the test, but a test at one {stress.label} does not say what that did, so "
                "it is not counted." + " Assume an activation energy to count it (--ea)." * heat,
            )


def _like_curvature(fit: Fit) -> Iterator[Notice]:
    study, acceleration = fit.study, fit.acceleration
    for place in inseparable_slopes(study, acceleration):
        index = acceleration.free[place]
        stress, heat = study.stresses[index], index == acceleration.temperature
        effect = "The activation energy" if heat else f"The effect of {stress.label}"
        yield Notice(
            "ea-or-curvature",
            f"{effect} can barely be separated from the path's curvature: all "
            f"{'units' if study.kind == 'repeated' else 'specimens'} met each {stress.label} at "
            "about the same stage of their ageing, so only the turns of the path at the steps tell "
            "the two apart. A wrong path, or a reading that jumps at a step, would bias it and the "
            "life. Age some in another order of steps, or at a constant stress"
            f"{', or assume an activation energy (--ea)' * heat}.",
        )
