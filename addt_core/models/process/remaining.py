"""How much longer each tested unit will last, given its own readings.

A unit's readings settle where it is now, and narrow down its rate. From there it first passes the
threshold like a new unit of that process. Futures take the question's draws in turn, each with its
own slice of that distribution, so the same question gets the same answer.
"""

import numpy as np

from addt_core.arrays import Floats, Ints
from addt_core.models.draws import Draws
from addt_core.models.process.fit import ProcessFit
from addt_core.models.repeated.remaining import onward_stress

_FUTURES, _MOST_DRAWS = 400, 200
_GOLDEN = (5**0.5 - 1) / 2


def remaining_ages(draws: Draws, threshold: Floats, units: Ints) -> tuple[Floats, Floats, Ints]:
    """Each (futures, units): the age from the last reading to the threshold, and the speed at the
    unit's last stress. Then the draw that each future took."""
    used = np.arange(min(len(draws), _MOST_DRAWS))
    count = len(used) * -(-_FUTURES // len(used))
    slices = (np.argsort(np.arange(count) * _GOLDEN % 1) + 0.5) / count
    fractions = np.full((len(draws), count // len(used)), np.nan)
    fractions[used] = slices.reshape(len(used), -1)

    def measure(fit: ProcessFit, values: Floats, threshold: Floats, fractions: Floats) -> Floats:
        found = np.full((*fractions.shape, len(units), 2), np.nan)
        if (own := np.isfinite(fractions[:, 0])).any():
            found[own, :, :, 0] = _ages(fit, values[own], threshold[own], fractions[own], units)
            found[own, :, :, 1] = fit.factor(values[own], onward_stress(fit.study, units))[:, None]
        return found

    found = draws.each(measure, threshold, fractions)[used].reshape(count, len(units), 2)
    return found[:, :, 0], found[:, :, 1], np.repeat(used, count // len(used))


def _ages(
    fit: ProcessFit, draws: Floats, threshold: Floats, fractions: Floats, units: Ints
) -> Floats:
    """(draws, fractions, units). With reading error, where a unit truly is is itself uncertain."""
    schedule, last = fit.solution.increments.schedule, fit.study.unit_starts[units + 1] - 1
    own, level, blur = fit.present(draws, units)
    distance = fit.scaling.scaled(threshold)[:, None] - level
    ahead = own.clock_of(fractions.T[:, :, None], distance, blur)
    points = schedule.point[schedule.reading[last]]
    now = fit.scaling.duration * np.array(
        [schedule.ages(each)[points] for each in fit.slopes(draws)]
    )
    end = fit.age_at(draws, fit.clock_at(draws, now) + ahead)
    return np.maximum(end - now, 0).swapaxes(0, 1)
