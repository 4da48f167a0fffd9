"""How much longer each tested unit will last, given its own readings.

Futures are drawn from the model linearised about the fit: the serial correlation by its likelihood,
then the common parameters, then the unit's own. With serial correlation, a unit's deviation from
its path at the last reading is real and fades slowly, and new deviations build up; both count.
"""

from dataclasses import dataclass

import numpy as np

from addt_core.arrays import Floats, Ints
from addt_core.kernels.paths import path_times, path_values
from addt_core.models.crossings import observed_crossings
from addt_core.models.exhibits import Cell, Table, View
from addt_core.models.findings import Estimate
from addt_core.models.repeated.likelihood import LinearModel, MixedSolution
from addt_core.models.repeated.population import PopulationFit

_FUTURES, _UNITS_AT_ONCE = 1000, 50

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


def remaining_table(fit: PopulationFit, view: View) -> Table | None:
    if view.threshold is None or view.threshold_value is None:
        return None
    study, last = fit.study, fit.study.unit_starts[1:] - 1
    moved = bool(study.stresses) and view.use is not None and fit.layout.curve.path.scales_time
    crossed = observed_crossings(study, view.threshold_value).crossed
    alive, found = np.flatnonzero(~crossed), dict[int, list[Cell]]()
    models = error_models(fit)
    present = np.array(
        [study.level_histories[study.level[row]].onward(study.time[row]) for row in last]
    )
    for begin in range(0, len(alive), _UNITS_AT_ONCE):
        units = alive[begin : begin + _UNITS_AT_ONCE]
        left, slopes = remaining_lives(fit, models, float(view.threshold[0]), units)
        with np.errstate(over="ignore"):
            age = left * fit.acceleration.factor(slopes, study.stress[last[units]])
            lives = [age / fit.acceleration.factor(slopes, present[units])]
        if moved:
            lives.append(fit.acceleration.time(slopes, view.service, age[:, None])[:, 0])
        kinds = [_estimates(each, view.level) for each in lives]
        found |= {int(unit): list(cells) for unit, *cells in zip(units, *kinds, strict=True)}
    unit = f" ({study.time_unit})" if study.time_unit else ""
    columns = {
        "unit": "Unit",
        "condition": "Condition",
        "last_reading": f"Last read at{unit}",
        "status": "Status",
        "remaining": f"Remaining life on test{unit}",
    } | ({"remaining_in_use": f"If moved to use{unit}"} if moved else {})
    spent: list[Cell] = [Estimate(0.0, 0.0, 0.0)] * (1 + moved)
    rows: list[list[Cell]] = [
        [
            name,
            study.describe(present[index]),
            float(study.time[row]),
            "failed" if crossed[index] else "running",
            *found.get(index, spent),
        ]
        for index, (name, row) in enumerate(zip(study.unit_names, last, strict=True))
    ]
    caption = (
        f"From each unit's last reading: the median, and a {100 * view.level:.4g}% prediction "
        f"interval that {'allows for' if fit.serial.used else 'assumes no'} serial correlation."
    )
    return Table(columns, rows, caption)


def _estimates(lives: Floats, level: float) -> list[Estimate]:
    tails = [0.5, (1 - level) / 2, (1 + level) / 2]
    found = []
    for column in np.quantile(lives, tails, axis=0, method="inverted_cdf").T:
        middle, lower, upper = (float(value) if np.isfinite(value) else None for value in column)
        found.append(Estimate(middle, lower, upper, "never" if upper is None else None))
    return found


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
