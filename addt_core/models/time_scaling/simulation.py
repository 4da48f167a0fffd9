"""Simulated tests from a path that is known only as far as it was observed."""

from addt_core.arrays import Floats
from addt_core.data.design import Design
from addt_core.errors import FitError
from addt_core.models.interface import ScaledFit

# A simulated path goes on straight past the fitted one, but only to this multiple of its age.
_FURTHEST = 2.0


def planned_ages(fit: ScaledFit, design: Design, oldest: float) -> Floats:
    """The typical unit's age at each planned reading. `oldest` is where the fitted path ends."""
    estimate = fit.estimate[None]
    ages = design.time * fit.factor(estimate, design.stress)[0]
    tested = fit.study.time * fit.factor(estimate, fit.study.stress)[0]
    excess = ages.max() / max(oldest, tested.max())
    if excess > _FURTHEST and design.stop_at is None:
        raise FitError(
            f"This test would age its units {excess:.3g} times as far as the fitted path goes, "
            "and a path with no assumed shape says nothing there. Shorten the test, lower its "
            "stress, or simulate from the mixed model."
        )
    return ages
