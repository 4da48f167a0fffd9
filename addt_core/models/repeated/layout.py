"""A path with random effects: laid over a test's readings in the form that the kernels take, and
given back as parameters and a formula in the file's units."""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations

import numpy as np

from addt_core.arrays import Bools, Floats, Ints
from addt_core.data.design import Design
from addt_core.data.numerals import figure
from addt_core.data.study import Study
from addt_core.kernels.nonlinear_mixed import Panel, unit_paths
from addt_core.models.acceleration import Acceleration
from addt_core.models.clock import Clock
from addt_core.models.findings import Parameter
from addt_core.models.paths.catalogue import word_for
from addt_core.models.paths.curve import Curve, tex_number

_STEP = 1e-5  # of a numerical derivative


@dataclass(frozen=True, eq=False)
class Layout:
    """`random` has the places in theta of the parameters that vary between units, ascending.
    They are correlated, unless `independent`.

    A *vector* is the mean theta and then the slopes. A *draw* adds a lower-triangular root of the
    random effects' covariance, row by row, and then sigma. All are in the curve's scaled units.
    """

    curve: Curve
    acceleration: Acceleration
    random: tuple[int, ...]
    independent: bool = False

    @cached_property
    def parameters(self) -> int:
        return len(self.curve.names)

    @cached_property
    def length(self) -> int:
        """Of a vector."""
        return self.parameters + len(self.acceleration.free)

    @cached_property
    def order(self) -> Ints:
        """The estimated entries of a vector, the random ones first."""
        estimated = [*np.flatnonzero(self.curve.free), *range(self.parameters, self.length)]
        return np.array([*self.random, *(j for j in estimated if j not in self.random)])

    @property
    def edf(self) -> int:
        size = len(self.random)
        return len(self.order) + (size if self.independent else size * (size + 1) // 2) + 1

    @property
    def random_names(self) -> tuple[str, ...]:
        return tuple(self.curve.names[place] for place in self.random)

    @property
    def has_normal_rate(self) -> bool:
        """Whether the rate itself, rather than its log, is normal between units."""
        return 1 in self.random and not self.curve.path.parameters[0].logged

    @property
    def carrier(self) -> int:
        """The entry of theta through which a faster or slower clock shows."""
        return 0 if self.curve.time_scale == "log" else 1

    def draw(self, vector: Floats, root: Floats, sigma: float) -> Floats:
        return np.concatenate([vector, root.ravel(), [sigma]])

    def theta(self, draws: Floats) -> Floats:
        return draws[..., : self.parameters]

    def slopes(self, draws: Floats) -> Floats:
        return draws[..., self.parameters : self.length]

    def root(self, draws: Floats) -> Floats:
        size = len(self.random)
        return draws[..., self.length : -1].reshape(*draws.shape[:-1], size, size)

    def unit_thetas(self, vector: Floats, effects: Floats) -> Floats:
        """(units, P), from random effects of shape (units, random)."""
        thetas = vector[None, : self.parameters].repeat(len(effects), axis=0)
        for effect, place in enumerate(self.random):
            thetas[:, place] += effects[:, effect]
        return thetas


@dataclass(frozen=True, eq=False)
class Schedule:
    """When each unit is read, in scaled time, and at what stress. `unit` and `clock` are by row."""

    time: Floats
    unit: Ints
    starts: Ints
    offset: Floats
    covariates: Floats
    clock: Clock

    @property
    def units(self) -> int:
        return len(self.offset)

    def panel(self, damage: Floats) -> Panel:
        return self.time, damage, self.starts, self.offset, self.covariates, self.clock.spans

    def taken(self, rows: Bools) -> "Schedule":
        """These rows alone. Every unit must keep one."""
        unit, clock = self.unit[rows], self.clock.take(rows)
        return Schedule(self.time[rows], unit, _starts(unit), self.offset, self.covariates, clock)

    def products(self, columns: Floats) -> Floats:
        """(units, n, n): each unit's sums of squares and products of columns of shape (n, rows)."""
        return np.add.reduceat(columns[:, None] * columns, self.starts[:-1], axis=2).T

    def log_factor(self, slopes: Floats) -> Floats:
        """(units,)"""
        return self.offset + self.covariates @ slopes

    def steady_time(self, slopes: Floats) -> Floats:
        """Each row's equivalent time at its unit's nominal stress."""
        return self.clock.times(slopes, self.time)

    def paths(self, layout: Layout, thetas: Floats, slopes: Floats) -> Floats:
        """The scaled damage of each row, from each unit's theta."""
        log_factor, time = self.log_factor(slopes), self.steady_time(slopes)
        return unit_paths(layout.curve.form, thetas, log_factor, self.starts, time)


def schedule_for(layout: Layout, rows: Study | Design) -> Schedule:
    starts = _starts(rows.unit)
    conditions = rows.stress[starts[:-1]]
    return Schedule(
        layout.curve.scaled_time(rows.time),
        rows.unit,
        starts,
        np.array(layout.acceleration.offset(conditions)),
        np.array(layout.acceleration.covariates(conditions), order="C"),
        layout.acceleration.clock(rows),
    )


def readings_of(layout: Layout, study: Study) -> tuple[Schedule, Floats]:
    """The study's schedule and its scaled damage."""
    damage = layout.curve.scaled(layout.curve.scale.damage(study.response))
    return schedule_for(layout, study), damage


def _starts(unit: Ints) -> Ints:
    return np.concatenate([[0], np.cumsum(np.bincount(unit))])


def effect_names(layout: Layout) -> list[tuple[str, str]]:
    """Each random effect's key and its words, on the scale on which it is normal."""
    logged = [False, *(parameter.logged for parameter in layout.curve.path.parameters)]
    names = [
        (f"log_{name}", f"log {word_for(name)}") if logged[place] else (name, word_for(name))
        for place, name in zip(layout.random, layout.random_names, strict=True)
    ]
    if _has_own_level(layout):
        words = f"rate at a response of {figure(layout.curve.response_unit)}"
        names = [(key, words if key == "rate" else said) for key, said in names]
    return names


def effects_curve(layout: Layout) -> Curve:
    """The curve whose `in_file_units` gives the effects that `effect_names` describes."""
    return replace(layout.curve, response_unit=1.0) if _has_own_level(layout) else layout.curve


def _has_own_level(layout: Layout) -> bool:
    """Whether it is Paris's p1 × level^p2 that is normal between units, and not p1 itself."""
    curve = layout.curve
    return (
        curve.path.proportional and curve.response_unit != 1 and "exponent" in layout.random_names
    )


def log_reference(layout: Layout, draws: Floats) -> Floats:
    """(B,): the log factor at the stress for which rates are reported."""
    acceleration = layout.acceleration
    return acceleration.log_factor(layout.slopes(draws), acceleration.reference[None])[:, 0]


def effects_in_file_units(layout: Layout, draws: Floats) -> tuple[Floats, Floats]:
    """The random effects' means (B, q) and covariance (B, q, q), at the reference stress.

    The change of units is linear, except for a random power, and a random rate on log time.
    There the covariance is right to first order.
    """
    theta, reference, random = layout.theta(draws), log_reference(layout, draws), [*layout.random]
    curve = effects_curve(layout)
    if not random:
        return np.zeros((len(draws), 0)), layout.root(draws)

    def converted(change: Floats | float) -> Floats:
        moved = theta.copy()
        moved[:, random] += change
        return curve.in_file_units(moved, reference)[:, random]

    with np.errstate(invalid="ignore", over="ignore"):
        slopes = [converted(step) - converted(-step) for step in _STEP * np.eye(len(random))]
        root = np.stack(slopes, axis=2) / (2 * _STEP) @ layout.root(draws)
        return converted(0.0), root @ root.transpose(0, 2, 1)


def parameters_of(
    layout: Layout, study: Study, draws: Floats, slope_errors: Floats | None
) -> list[Parameter]:
    curve, theta = layout.curve, layout.theta(draws)
    found = layout.acceleration.parameters(layout.slopes(draws), slope_errors)
    if curve.path.two_reactions and found and found[0].name == "ea":
        second = found[0].values * np.exp(theta[:, curve.names.index("stress_ratio")])
        found.append(Parameter("ea_2", "Activation energy, second reaction", second, "eV"))
    found += curve.parameters(study, theta, log_reference(layout, draws))
    names, (mean, covariance) = effect_names(layout), effects_in_file_units(layout, draws)
    spread = np.sqrt(np.diagonal(covariance, axis1=1, axis2=2))
    for j, (key, words) in enumerate(names):
        found.append(Parameter(f"mean_{key}", f"Mean of the {words}", mean[:, j]))
        found.append(Parameter(f"sd_{key}", f"SD of the {words} between units", spread[:, j]))
    for i, j in combinations(range(len(names)), 2):
        correlation = covariance[:, i, j] / np.maximum(spread[:, i] * spread[:, j], 1e-300)
        key, words = f"{names[i][0]}_{names[j][0]}", f"{names[i][1]} and {names[j][1]}"
        values, fixed = correlation.clip(-1, 1) * (not layout.independent), layout.independent
        found.append(Parameter(f"corr_{key}", f"Correlation of {words}", values, fixed=fixed))
    unit = study.response_quantity.unit if curve.scale.name == "linear" else None
    return [*found, Parameter("sigma", "Scatter of a reading, σ", curve.size * draws[:, -1], unit)]


def formula_of(layout: Layout, estimate: Floats) -> str:
    """The typical path at the reference stress, and then the random effects' distributions."""
    path = layout.curve.formula(layout.theta(estimate), log_reference(layout, estimate[None])[0])
    mean, covariance = effects_in_file_units(layout, estimate[None])
    effects = [
        rf"\text{{{words}}} \sim N\left({tex_number(centre)},\ {{{tex_number(spread)}}}^2\right)"
        for (_, words), centre, spread in zip(
            effect_names(layout), mean[0], np.sqrt(np.diag(covariance[0])), strict=True
        )
    ]
    between = r",\quad ".join(effects)
    return rf"\begin{{gathered}}{path} \\ {between}\end{{gathered}}" if effects else path
