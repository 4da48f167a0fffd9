"""How much longer each tested unit will last, given its own readings.

Futures are drawn from the model linearised about the fit: the serial correlation by its likelihood,
then the common parameters, then the unit's own. With serial correlation, a unit's deviation from
its path at the last reading is real and fades slowly, and new deviations build up; both count.
"""

from dataclasses import dataclass

import numpy as np

from addt_core.arrays import Floats, Ints
from addt_core.kernels.paths import path_times, path_values
from addt_core.models.exhibits import Table, View
from addt_core.models.repeated.likelihood import LinearModel, MixedSolution
from addt_core.models.repeated.population import PopulationFit
from addt_core.models.repeated.remaining import onward_stress, remaining_table

_FUTURES = 1000

# A model for each plausible serial correlation, and how many futures it gets.
Models = list[tuple[LinearModel, int]]


@dataclass(frozen=True, eq=False)
class _Futures:
    """`thetas` is (futures, units, P), and `slopes` (futures, stresses)."""

    thetas: Floats
    slopes: Floats
    serial: Floats
    sigma: Floats


def error_models(fit: PopulationFit) -> Models:
    correlations, weights = fit.serial.plausible
    counts = 2 * np.diff(np.rint(np.cumsum([0, *weights]) * _FUTURES / 2)).astype(int)
    pairs = zip(correlations, counts, strict=True)
    return [(fit.trial.solution.linear(value), int(count)) for value, count in pairs if count]


def remaining_lives(
    fit: PopulationFit, models: Models, threshold: float, units: Ints
) -> tuple[Floats, Floats]:
    """Draws (futures, units) of the time from the last reading to the limit at the unit's
    nominal stress, and each future's slopes. They are seeded, so an answer is repeatable."""
    solution, curve, rng = fit.trial.solution, fit.layout.curve, np.random.default_rng(1993)
    schedule, futures = solution.schedule, _futures(fit, models, units, rng)
    first, last = schedule.starts[units], schedule.starts[units + 1] - 1
    slopes, shape = fit.layout.slopes(solution.vector), futures.thetas.shape[:2]
    time, drift = schedule.steady_time(slopes), schedule.clock.drift(slopes, schedule.time)
    now = time[last] * np.exp((futures.slopes - slopes) @ drift[last].T)
    thetas = futures.thetas.reshape(-1, fit.layout.parameters)
    log_factor = schedule.offset[units] + futures.slopes @ schedule.covariates[units].T
    log_factor = log_factor.reshape(-1, 1)

    def wait(deviation: Floats) -> Floats:
        level = (curve.scaled(threshold) - deviation).reshape(-1, 1)
        return np.maximum(path_times(curve.form, thetas, log_factor, level).reshape(shape) - now, 0)

    if not fit.serial.used:
        return curve.duration * wait(np.zeros(shape)), futures.slopes
    times = np.broadcast_to(now, shape).reshape(-1, 1, 1)
    latest = solution.damage[last] - path_values(curve.form, thetas, log_factor, times).reshape(
        shape
    )
    spacing = np.where(last > first, (time[last] - time[first]) / np.maximum(last - first, 1), 0)
    spacing[spacing == 0] = time.max() * schedule.units / len(time)
    fresh = futures.sigma[:, None] * _mirrored(rng, shape)
    steps = np.clip(wait(latest) / spacing, 0.01, 1e4)
    for _ in range(3):  # the deviation at failure depends on how many read-outs away that is
        kept = futures.serial[:, None] ** steps
        left = wait(kept * latest + np.sqrt(1 - kept * kept) * fresh)
        steps = np.sqrt(steps * np.clip(left / spacing, 0.01, 1e4))
    return curve.duration * left, futures.slopes


def remaining_life(fit: PopulationFit, view: View) -> Table | None:
    if view.threshold is None or view.threshold_value is None:
        return None
    study, last, acceleration = fit.study, fit.study.unit_starts[1:] - 1, fit.acceleration
    moved = bool(study.stresses) and view.use is not None and fit.layout.curve.path.scales_time
    models, threshold = error_models(fit), float(view.threshold[0])

    def lives(units: Ints) -> list[Floats]:
        left, slopes = remaining_lives(fit, models, threshold, units)
        with np.errstate(over="ignore"):
            age = left * acceleration.factor(slopes, study.stress[last[units]])
            on_test = age / acceleration.factor(slopes, onward_stress(study, units))
        if not moved:
            return [on_test]
        return [on_test, acceleration.time(slopes, view.service, age[:, None])[:, 0]]

    allows = f"{'allows for' if fit.serial.used else 'assumes no'} serial correlation"
    return remaining_table(study, view, lives, moved, allows)


def _futures(fit: PopulationFit, models: Models, units: Ints, rng: np.random.Generator) -> _Futures:
    solution, counts = fit.trial.solution, [count for _, count in models]
    parts = [_parameters(solution, model, units, count, rng) for model, count in models]
    thetas, slopes = (np.concatenate(arrays) for arrays in zip(*parts, strict=True))
    serial, sigma = np.repeat(
        [[model.serial, model.sigma] for model, _ in models], counts, axis=0
    ).T
    return _Futures(thetas, slopes, serial, sigma)


def _parameters(
    solution: MixedSolution, model: LinearModel, units: Ints, count: int, rng: np.random.Generator
) -> tuple[Floats, Floats]:
    layout, q, root = solution.layout, len(model.root), model.root
    lower = np.tril(model.swept[units, :-1, :-1])
    coupling = (lower + np.tril(lower, -1).transpose(0, 2, 1))[:, :q]  # Z' V^-1 X
    change = _mirrored(rng, (count, len(layout.order))) @ _square_root(model.covariance)
    scores = model.scores[units] - np.einsum("uqp,fp->fuq", coupling, change)
    spread = _square_root(np.eye(q) - root.T @ coupling[:, :, :q] @ root)
    noise = np.einsum("uij,fuj->fui", spread, _mirrored(rng, (count, len(units), q)))
    vectors = np.tile(solution.vector, (count, 1))
    vectors[:, layout.order] += model.step + change
    thetas = np.repeat(layout.theta(vectors)[:, None], len(units), axis=1)
    effects = (scores @ root + model.sigma * noise) @ root.T
    if centre := solution.centre:
        moved = layout.slopes(vectors - solution.vector)
        effects[:, :, centre.effect] /= centre.factor(moved)[:, None]
    thetas[:, :, layout.random] += effects
    return thetas, layout.slopes(vectors)


def _mirrored(rng: np.random.Generator, shape: tuple[int, ...]) -> Floats:
    """Standard normals in opposite pairs, next to each other along the first axis."""
    half = rng.standard_normal((shape[0] // 2, 1, *shape[1:]))
    return np.concatenate([half, -half], axis=1).reshape(shape)


def _square_root(covariance: Floats) -> Floats:
    values, axes = np.linalg.eigh(covariance)
    return (axes * np.sqrt(values.clip(0))[..., None, :]) @ np.swapaxes(axes, -1, -2)
