"""Lu and Meeker's (1993) two stages: fit each unit alone, and then pool the estimates."""

from dataclasses import dataclass

import numpy as np

from addt_core.arrays import Bools, Floats, Ints
from addt_core.errors import FitError
from addt_core.models.clock import slope_step
from addt_core.models.repeated.layout import Layout, Schedule
from addt_core.models.repeated.unit_fits import (
    UnitFits,
    fit_determined_units,
    fit_units,
    own_entries,
)

_NUDGE = 1e-7
_SETTLED = 0.02  # the last step in the slopes, in standard errors


@dataclass(frozen=True, eq=False)
class Stages:
    """`fits` are the units' own, of which those `kept` make the `draw`."""

    draw: Floats
    fits: UnitFits
    kept: Bools


def two_stages(layout: Layout, schedule: Schedule, damage: Floats, typical: Floats) -> Stages:
    """`typical` is a draw from which to set out. Raises FitError with a short reason."""
    random, slopes = list(layout.random), layout.slopes(typical)
    fits, kept = fit_determined_units(layout, schedule, damage, typical)
    common = np.flatnonzero(layout.curve.free & ~own_entries(layout))
    if kept.sum() < len(slopes) + len(random) + 1 or fits.df[kept].sum() <= len(common):
        raise FitError("too few units could be fitted alone")
    if len(common):
        fits = _settle_common(layout, schedule, damage, fits, kept, slopes, common)
    if len(slopes) and schedule.clock.is_steady:
        fits, slopes = _settle_slopes(layout, schedule, damage, fits, kept, slopes)
    elif len(slopes):
        fits, slopes = _settle_retimed(layout, schedule, damage, fits, kept, slopes, common)
    mean = fits.thetas[kept].mean(axis=0)
    deviations = (fits.thetas[kept] - mean)[:, random]
    between = deviations.T @ deviations / (kept.sum() - 1)
    # The slopes were fitted to the carrier, and took up that many of its degrees of freedom.
    widen = np.sqrt((kept.sum() - 1) / (kept.sum() - 1 - len(slopes)))
    widen = np.where(np.array(random) == layout.carrier, widen, 1.0)
    squares, df = fits.squares[kept], fits.df[kept]
    pooled = max(squares.sum() / (df.sum() - len(common)), 1e-18)
    variance = np.where(df > 0, squares / np.maximum(df, 1), pooled).clip(1e-18)
    within = (variance[:, None, None] * fits.inverse[kept][:, random][:, :, random]).mean(axis=0)
    root = _excess_root(between * np.outer(widen, widen), within)
    return Stages(layout.draw(np.concatenate([mean, slopes]), root, np.sqrt(pooled)), fits, kept)


def _settle_common(
    layout: Layout,
    schedule: Schedule,
    damage: Floats,
    fits: UnitFits,
    kept: Bools,
    slopes: Floats,
    common: Ints,
) -> UnitFits:
    """The `common` entries of theta that minimise the units' total sum of squares (Gauss-Newton).

    Lu and Meeker average each unit's own estimates of them, which needs far more readings a unit.
    """
    rows, nudges = kept[schedule.unit], _NUDGE * np.eye(layout.parameters)[common]
    for _ in range(40):
        fitted, *nudged = (
            schedule.paths(layout, fits.thetas + nudge, slopes)[rows] for nudge in (0, *nudges)
        )
        pull = (np.array(nudged) - fitted) @ (damage[rows] - fitted) / _NUDGE
        follow = -fits.inverse @ fits.grams[:, :, common]  # how a unit's own entries respond
        follow[:, common] = np.eye(len(common))
        step = np.linalg.lstsq((fits.grams @ follow)[kept][:, common].sum(axis=0), pull)[0]
        total = fits.squares[kept].sum()
        if step @ pull < 1e-5 * total / rows.sum() + 1e-12:
            return fits
        for share in 0.5 ** np.arange(8) / max(2 * np.abs(step).max(), 1):
            thetas = fits.thetas + share * np.where(kept[:, None], follow @ step, 0)
            trial = fit_units(layout, schedule, damage, thetas, slopes, kept)
            if trial.squares[kept].sum() < total:
                fits = trial
                break
        else:
            return fits
    raise FitError("the parameters that the units share did not settle")


def _settle_slopes(
    layout: Layout,
    schedule: Schedule,
    damage: Floats,
    fits: UnitFits,
    kept: Bools,
    slopes: Floats,
) -> tuple[UnitFits, Floats]:
    """The slopes that leave the units' rates with no least-squares trend against the stresses."""
    lead, covariates = layout.carrier, schedule.covariates
    centred = covariates[kept] - covariates[kept].mean(axis=0)
    if np.linalg.matrix_rank(centred, tol=1e-9) < len(slopes):
        raise FitError("the units that could be fitted alone cover too few stress levels")
    natural = lead == 1 and not layout.curve.path.parameters[0].logged
    for _ in range(50):
        rates, trade = fits.thetas[kept, lead], fits.trade[kept]
        step = np.linalg.lstsq(centred.T @ (trade[:, None] * covariates[kept]), centred.T @ rates)[
            0
        ]
        if np.abs(step).max() < 1e-6:
            return fits, slopes
        step /= max(np.abs(step).max(), 1.0) if natural else 1.0
        slopes, thetas = slopes + step, fits.thetas.copy()
        if natural:
            thetas[:, lead] *= np.exp(-layout.curve.exponent * (covariates @ step))
        else:
            thetas[:, lead] -= fits.trade * (covariates @ step)
        fits = fit_units(layout, schedule, damage, thetas, slopes, kept)
    raise FitError("the effect of stress did not settle")


def _settle_retimed(
    layout: Layout,
    schedule: Schedule,
    damage: Floats,
    fits: UnitFits,
    kept: Bools,
    slopes: Floats,
    common: Ints,
) -> tuple[UnitFits, Floats]:
    """The slopes when stress changed during the test, so that they shape each unit's own path.

    Each is a Gauss-Newton step, which the `common` entries and the units' own entries follow.
    """
    own, size = np.flatnonzero(own_entries(layout)), len(common)
    nudges = (
        _NUDGE * np.eye(layout.length)[[*own, *common, *range(layout.parameters, layout.length)]]
    )
    history = schedule.clock.histories[schedule.starts[1:] - 1]
    for _ in range(30):
        fitted, *nudged = (
            schedule.paths(layout, fits.thetas + layout.theta(by), slopes + layout.slopes(by))
            for by in (0 * nudges[0], *nudges)
        )
        columns = np.vstack([(np.array(nudged) - fitted) / _NUDGE, damage - fitted])
        products = schedule.products(columns)[kept]
        shared = products[:, : len(own), len(own) :]
        follow = fits.inverse[kept][:, own][:, :, own] @ shared
        gram = (products[:, len(own) :, len(own) :] - shared.transpose(0, 2, 1) @ follow).sum(
            axis=0
        )
        by_common = np.linalg.lstsq(gram[:size, :size], gram[:size, size:])[0]
        gram = gram[size:, size:] - gram[size:, :size] @ by_common
        follow = follow[:, :, size:] - follow[:, :, :size] @ by_common
        lead = follow[:, own.tolist().index(layout.carrier)]
        variance = max(gram[-1, -1] / max(fits.df[kept].sum() - size, 1), 1e-18)
        rates = fits.thetas[kept, layout.carrier] + lead[:, -1]
        step, errors = slope_step(gram[:-1] / variance, lead[:, :-1], rates, history[kept])
        if errors < _SETTLED:
            return fits, slopes
        slopes, thetas, change = slopes + step, fits.thetas.copy(), np.append(-step, 1.0)
        thetas[np.ix_(kept, own)] += (follow @ change).clip(-1, 1)
        thetas[:, common] += (by_common @ change).clip(-1, 1)
        fits = fit_units(layout, schedule, damage, thetas, slopes, kept)
    raise FitError("the effect of stress did not settle")


def _excess_root(between: Floats, within: Floats) -> Floats:
    """A lower-triangular root of between - within, less any direction in which that is negative.

    Directions are measured against `within`, so that the parameters' units do not matter.
    """
    values, axes = np.linalg.eigh(within)
    sizes = np.sqrt(np.maximum(values, 1e-14 * values[-1:]))
    values, turn = np.linalg.eigh((axes / sizes).T @ between @ (axes / sizes))
    root = (axes * sizes) @ turn * np.sqrt((values - 1).clip(0))
    return np.linalg.qr(root.T).R.T
