"""Each unit's path by least squares on its own readings: the first of Lu and Meeker's stages."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from addt_core.arrays import Bools, Floats
from addt_core.checks import Notice
from addt_core.kernels.path_fit import fit_path
from addt_core.models.clock import STEADY
from addt_core.models.repeated.identification import UNKNOWN, relative_errors, unidentified
from addt_core.models.repeated.layout import Layout, Schedule
from addt_core.models.repeated.likelihood import MixedSolution

# Past this relative standard error, a unit's estimates are too skewed to average.
_MEASURABLE = 1 / 3


@dataclass(frozen=True, eq=False)
class UnitFits:
    """One entry a unit. `grams` is J'J, and `inverse` that of its part for the unit's own entries,
    zero elsewhere. `trade` is the change in the carrier that matches a log factor of one."""

    thetas: Floats
    squares: Floats
    df: Floats
    grams: Floats
    inverse: Floats
    trade: Floats

    def errors(self, sigma: float) -> Floats:
        """(units, P): the standard errors of theta, for readings with this scatter."""
        return sigma * np.sqrt(np.abs(np.diagonal(self.inverse, axis1=1, axis2=2)))


def own_entries(layout: Layout) -> Bools:
    """The entries of theta that each unit has to itself: the random ones, and its speed."""
    return np.isin(np.arange(layout.parameters), [*layout.random, layout.carrier])


def fit_units(
    layout: Layout,
    schedule: Schedule,
    damage: Floats,
    thetas: Floats,
    slopes: Floats,
    moving: Bools,
) -> UnitFits:
    """Fit each unit's own entries of theta, from `thetas`. One that is not `moving` stays."""
    size, longest = layout.parameters, np.diff(schedule.starts).max()
    # The unit's log factor goes in as one more entry, never free, to learn what it trades against.
    vectors = np.column_stack([thetas, schedule.log_factor(slopes)])
    grams, squares = np.zeros((schedule.units, size + 1, size + 1)), np.zeros(schedule.units)
    zeros, ones, form = np.zeros(longest), np.ones((longest, 1)), layout.curve.form
    free, time = own_entries(layout), schedule.steady_time(slopes)
    masks = np.append(free, False) & moving[:, None]
    for unit, (first, end) in enumerate(pairwise(schedule.starts.tolist())):
        rows, unity = slice(first, end), ones[: end - first]
        points = time[rows], zeros[: end - first], damage[rows], unity[:, 0], unity
        squares[unit] = fit_path(
            form, vectors[unit], masks[unit], points, STEADY.spans, grams[unit]
        )
    grams = np.nan_to_num(grams, posinf=0, neginf=0)
    places, lead = np.flatnonzero(free), layout.carrier
    values, axes = np.linalg.eigh(grams[:, places[:, None], places])
    values = np.maximum(values, 1e-14 * values[:, -1:] + 1e-100)
    inverse = np.zeros((schedule.units, size, size))
    inverse[:, places[:, None], places] = (axes / values[:, None]) @ axes.transpose(0, 2, 1)
    trade = grams[:, size, lead] / np.maximum(grams[:, lead, lead], 1e-300)
    df = np.diff(schedule.starts) - float(len(places))
    lower = grams[:, :size, :size]
    whole = lower + np.tril(lower, -1).transpose(0, 2, 1)
    return UnitFits(vectors[:, :size], squares, df, whole, inverse, trade)


def fit_determined_units(
    layout: Layout, schedule: Schedule, damage: Floats, typical: Floats
) -> tuple[UnitFits, Bools]:
    """Fits that set out from the draw `typical`, and which of them the readings determine.

    A unit is judged by how well its read-outs would measure a typical path. Judging by its own
    estimate would keep the units that happen to be fast, and bias the rest. Its own fit must only
    not run away.
    """
    fits, able, settled = _attempt(layout, schedule, damage, typical)
    return fits, able & settled


def runaway_fault(solution: MixedSolution) -> Notice | None:
    """Leaving out units for the shape of their own readings biases what is made of the rest."""
    _, able, settled = _attempt(solution.layout, solution.schedule, solution.damage, solution.draw)
    lost = np.count_nonzero(able & ~settled)
    if lost <= 0.05 * able.sum():
        return None
    message = (
        f"Fitted alone, {lost} of the units do not have the shape of the "
        f"{solution.layout.curve.title}, and the rest are no fair sample without them. Choose a "
        "simpler path (--path), or the mixed model."
    )
    return unidentified("some units cannot be fitted alone", message, False)


def _attempt(
    layout: Layout, schedule: Schedule, damage: Floats, typical: Floats
) -> tuple[UnitFits, Bools, Bools]:
    """The fits, which units' read-outs could measure a path, and which fits did not run away."""
    thetas, slopes = np.tile(layout.theta(typical), (schedule.units, 1)), layout.slopes(typical)

    def known(fits: UnitFits, limit: float) -> Bools:
        errors = relative_errors(layout.curve, fits.thetas, fits.errors(typical[-1]))
        return (errors.max(axis=1) <= limit) & (fits.df >= 0) & np.isfinite(fits.squares)

    still = np.zeros(schedule.units, dtype=bool)
    able = known(fit_units(layout, schedule, damage, thetas, slopes, still), _MEASURABLE)
    fits = fit_units(layout, schedule, damage, thetas, slopes, able)
    return fits, able, known(fits, UNKNOWN)
