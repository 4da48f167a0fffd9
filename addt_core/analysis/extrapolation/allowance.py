"""The allowance for a bent Arrhenius line, for ovens that are off, and for a prior on its slope.

A model's draws take the line as straight and the ovens as exact. If the ovens' true log speeds
leave a line by d, the fitted line has moved by H d, which is known. So a draw that takes one bend
and one set of oven errors ages faster than its model says by bend(x) - x'H d. Each draw takes
them in proportion to their prior weight, and to how well they explain the ovens' own speeds. Those
say nothing about the line itself, so the model's draws stand, and nothing is refitted.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.special import fdtrc

from addt_core.analysis.extrapolation.bends import Bends, no_bends, possible_bends
from addt_core.analysis.extrapolation.line import OvenLine
from addt_core.analysis.ovens.comparison import LINE_LEVEL
from addt_core.arrays import Floats, Ints
from addt_core.models.acceleration import Acceleration
from addt_core.models.findings import Parameter
from addt_core.models.formulas import ScaledFormulas

# Prior weights: of a bend, and of ovens that are off. Both at once could hide any bend from any
# test, so that case keeps only a share of its weight.
_BENT, _OFF, _BOTH = 1 / 3, 0.2, 0.1
# Most of a bend's weight is on those that the test would show by this many standard errors. The
# weight of slighter ones falls with the fourth power of their size, to this share.
_PLAIN, _SLIGHT = 2.5, 0.02
# The SD of ovens that are off, in kelvin, is half-t with 3 degrees of freedom and this scale.
_USUAL_ERROR = 1.2
_ERRORS = np.array([0.3, 0.6, 1.0, 1.5, 2.2, 3.3, 5.0, 8.0])
_ERROR_WEIGHTS = (1 + (_ERRORS / _USUAL_ERROR) ** 2 / 3) ** -2 * np.gradient(_ERRORS)
# Speeds are explained when a bend, with ovens off by no more than this, leaves them this p-value.
_CREDIBLE_ERROR, _EXPLAINED = 2.2, 0.01
_COLD = -2.5  # in warmth: about 25 K below the coolest oven


@dataclass(frozen=True, eq=False)
class Departures:
    """A `Relation`. Each draw is faster by its bend, and by its `line`: a constant, and a slope
    for each stress. Under a prior, `energies` are the draws' activation energies.

    No life depends on the rest, which are in log speed, and are for simulating tests: how far each
    tested oven is `off`, and the `oven_sd` of another.
    """

    acceleration: Acceleration
    coolest: float
    bends: Bends
    lines: Floats
    energies: Floats | None = None
    off: Floats | None = None
    oven_sd: Floats | None = None

    @property
    def estimate(self) -> "Departures":
        energies = None if self.energies is None else self.energies[:1]
        return replace(self, bends=self.bends[:1], lines=self.lines[:1], energies=energies)

    def equivalent(self, conditions: Floats) -> tuple[Floats, Floats]:
        columns = self.acceleration.centred(conditions)
        bend = self.bends.at(columns[:, self.acceleration.temperature] - self.coolest)
        faster = bend + self.lines[:, :1] + self.lines[:, 1:] @ columns.T
        return conditions, np.exp(np.clip(faster, -300, 300))

    def parameters(self, fitted: list[Parameter]) -> list[Parameter]:
        if self.energies is None:
            return fitted
        ea = Parameter("ea", "Activation energy, from the prior and the data", self.energies, "eV")
        return [ea if parameter.name == ea.name else parameter for parameter in fitted]


@dataclass(frozen=True, eq=False)
class Allowance:
    """For one fit. `bend` is auto, on or off, and `oven_error` is an SD in kelvin, or auto."""

    line: OvenLine
    bend: str
    oven_error: float | str

    @property
    def rejects_line(self) -> bool:
        return self.line.speeds.p_value < LINE_LEVEL

    @property
    def ovens(self) -> int:
        """How many temperatures were tested."""
        return len(np.unique(self.line.warmth))

    @property
    def bend_chance(self) -> float:
        return float(self._chances[1:].sum())

    @property
    def explains_speeds(self) -> bool:
        """Whether what is allowed for can have made the ovens' speeds what they are."""
        if self.bend == "off" and self.oven_error == "auto":
            return False  # errors that are taken as large as needed would explain a bend away
        ratio, count = self._misfits[self._prior[:, 0] > 0], len(self.line.missed[1])
        ratio = ratio[:, self._errors[0] <= max(_CREDIBLE_ERROR, self._errors[0][0])]
        return not count or bool(
            fdtrc(count, self.line.speeds.freedom, ratio.min() / count) > _EXPLAINED
        )

    def follows_bend(self, service: Floats | None) -> bool:
        """Whether the estimate leaves the line: the data reject it, a bend is the likeliest cause,
        and the line overstates the life at one of these conditions."""
        if self.bend != "auto":
            return self.bend == "on"
        if not self.rejects_line or self.bend_chance <= 0.5:
            return False
        return service is None or bool(self.departures(True).equivalent(service)[1].max() > 1)

    def departures(self, follow: bool, count: int = 0, seed: int = 0) -> Departures:
        """Of the estimate and of this many draws. Draw i depends only on the seed and i."""
        acceleration, ovens = self.line.fit.acceleration, len(self.line.warmth)
        rng = np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(1,)))
        # Evenly spread shares leave less noise in a bound than random ones.
        shares = (rng.random() + np.arange(count) * (5**0.5 - 1) / 2) % 1
        noise = rng.standard_normal((count, 2 * ovens + 1))
        bends, lines = (
            np.zeros(count + 1, dtype=np.int64),
            np.zeros((count + 1, len(self.line.mover))),
        )
        off, oven_sd = np.zeros((count + 1, ovens)), np.zeros(count + 1)
        if count:
            order, cumulative = self._ranked
            places = np.minimum(cumulative.searchsorted(shares), len(cumulative) - 1)
            ranks, errors = np.divmod(places, len(self._errors[0]))
            bends[1:] = order[ranks]
            cautious, off[1:] = self._oven_errors(bends[1:], errors, noise[:, 1:])
            lines[1:] = -cautious @ self.line.error_mover.T
            oven_sd[1:] = self._errors[0][errors] * self.line.per_kelvin.mean()
        if follow:
            bends[0] = self._typical_bend
        if bends.any():
            lines -= self._bend_moves[bends]
        energies = None
        if prior := acceleration.prior:
            change = np.append(0.0, prior.sd * noise[:, 0])
            lines += change[:, None] * self.line.tilt
            energies = (acceleration.assumed_ea or 0.0) + change
        chosen = self._bends[bends] if bends.any() else no_bends(len(bends))
        return Departures(acceleration, self.line.coolest, chosen, lines, energies, off, oven_sd)

    @cached_property
    def _bend_moves(self) -> Floats:
        """How far each bend has moved the fitted line. A model that weighs its ovens in its own
        way may have come out steeper than H says, and that is taken back too."""
        moves = self._at_ovens @ self.line.mover.T
        free = (
            isinstance(self.line.fit, ScaledFormulas)
            and self.line.fit.acceleration.assumed_ea is None
        )
        if (
            free
            and self.rejects_line
            and (steeper := self.line.ea - self.line.slopes[1][self.line.heat]) > 0
        ):
            moves[1:] += steeper * self.line.tilt
        return moves

    @cached_property
    def _bends(self) -> Bends:
        return possible_bends(self.line.ea, self.line.warmth, self.line.slopes[0][self.line.heat])

    @cached_property
    def _at_ovens(self) -> Floats:
        return self._bends.at(self.line.warmth)

    @cached_property
    def _errors(self) -> tuple[Floats, Floats]:
        """The SDs that the ovens may have, and their prior weights."""
        if not isinstance(self.oven_error, str):
            return np.array([self.oven_error]), np.ones(1)
        weights = _OFF * _ERROR_WEIGHTS / _ERROR_WEIGHTS.sum()
        return np.append(0.0, _ERRORS), np.append(1 - _OFF, weights)

    @cached_property
    def _variances(self) -> Floats:
        """(errors, contrasts)"""
        return 1 + np.outer(self._errors[0] ** 2, self.line.missed[2])

    @cached_property
    def _shown(self) -> Floats:
        """(bends, contrasts): what each bend would show."""
        return self._at_ovens @ self.line.missed[0].T

    @cached_property
    def _misfits(self) -> Floats:
        """(bends, errors): the squared distance of the observed speeds."""
        return (self.line.missed[1] - self._shown) ** 2 @ (1 / self._variances).T

    @cached_property
    def _prior(self) -> Floats:
        bent = {"auto": _BENT, "on": 1.0, "off": 0.0}[self.bend]
        plainness = _SLIGHT + np.minimum((self._shown[1:] ** 2).sum(axis=1) / _PLAIN**2, 1) ** 2
        if self.bend == "on":  # there is a bend, however slight
            plainness = np.ones(len(plainness))
        prior = np.outer(np.append(1 - bent, bent * plainness / plainness.sum()), self._errors[1])
        prior[1:, 1:] *= _BOTH
        return prior

    @cached_property
    def _chances(self) -> Floats:
        """(bends, errors), by Bayes's rule with Student's t."""
        freedom, count = self.line.speeds.freedom, self._variances.shape[1]
        loglik = -(freedom + count) / 2 * np.log1p(self._misfits / freedom)
        loglik -= np.log(self._variances).sum(axis=1) / 2
        chances = self._prior * np.exp(np.minimum(loglik - loglik[self._prior > 0].max(), 0))
        return chances / chances.sum()

    @cached_property
    def _ranked(self) -> tuple[Ints, Floats]:
        """The bends, least harmful in the cold first, and the cumulative chances in that order."""
        cold = np.append(1.0, self.line.speeds.weights @ self.line.columns)
        cold[1 + self.line.heat] = self.line.coolest + _COLD
        harm = self._bends.at(np.array([_COLD]))[:, 0] - self._bend_moves @ cold
        harm[0] = -np.inf
        order = np.argsort(harm)
        return order, self._chances[order].cumsum()

    @property
    def _typical_bend(self) -> int:
        order, cumulative = self._ranked
        middle = int(cumulative.searchsorted(1 - self.bend_chance / 2))
        return int(order[min(middle // len(self._errors[0]), len(order) - 1)])

    def _oven_errors(self, bends: Ints, errors: Ints, noise: Floats) -> tuple[Floats, Floats]:
        """(draws, ovens), in log speed: drawn from the prior, and moved to meet what was seen.
        The first are cautious. The second move the line alike, and leave it as the ovens did."""
        contrasts, observed, _ = self.line.missed
        sd, ovens = self._errors[0][errors, None] * self.line.per_kelvin, len(self.line.per_kelvin)
        drawn = sd * noise[:, :ovens]
        scatter = drawn @ contrasts.T + noise[:, ovens : ovens + len(observed)]
        seen, unseen = (
            sd**2 * (part / self._variances[errors] @ contrasts)
            for part in (observed - self._shown[bends], scatter)
        )
        # What looks like ovens that are off may be a change of shape, or a bend the other way. So
        # it may not lengthen the life in the cold: half of such draws take it the other way round.
        lengthens = seen @ self.line.error_mover[1 + self.line.heat] < 0
        turned = -2 * seen * (lengthens & (noise[:, -1] < 0))[:, None]
        line = turned @ self.line.error_mover.T
        errors_seen = drawn - unseen + seen
        return errors_seen + turned, errors_seen + line[:, :1] + line[:, 1:] @ self.line.columns.T
