"""The response scale on which the scatter is most even, judged with no model."""

import numpy as np

from addt_core.arrays import Floats, Ints
from addt_core.data.study import EXACT, Readings, Study
from addt_core.models.scales import Scale

CLEARLY_BETTER = 6.0  # in AIC: a likelihood ratio of 20

_POWERS = {"linear": 1.0, "log": 0.0, "sqrt": 0.5}
_FEWEST_DEGREES_OF_FREEDOM = 5


def better_scale(scores: dict[str, float], present: str, by: float = CLEARLY_BETTER) -> str | None:
    """The best scale, if its AIC is lower than the present one's by this much."""
    if present not in scores:
        return None
    best = min(scores, key=scores.__getitem__)
    return best if scores[present] - scores[best] > by else None


def scatter_scores(study: Study) -> dict[str, float]:
    """The AIC of each scale, up to a constant, if the scatter were normal and even on it."""
    exact, batch = study.take(study.censor == EXACT), study.batch[study.censor == EXACT]
    if (exact.response <= 0).any():
        return {}
    scores = {}
    for name, power in _POWERS.items():
        values = Scale(name, 1).damage(exact.response)
        if study.kind == "destructive":
            errors, rows, freedom = _about_batch_means(values, batch)
        else:
            errors, rows, freedom = _about_neighbours(values, exact, batch)
        if freedom < _FEWEST_DEGREES_OF_FREEDOM or np.abs(errors).max() <= 1e-9 * np.ptp(values):
            return {}
        log_slope = np.log(power or 1) + (power - 1) * np.log(exact.response[rows]).mean()
        scores[name] = float(freedom * (np.log(errors @ errors) - 2 * log_slope))
    return scores


def _about_batch_means(values: Floats, batch: Ints) -> tuple[Floats, Ints, float]:
    """The errors, the rows that have one, and their degrees of freedom."""
    _, batch, sizes = np.unique(batch, return_inverse=True, return_counts=True)
    rows = np.flatnonzero(sizes[batch] > 1)
    errors = values - (np.bincount(batch, values) / sizes)[batch]
    return errors[rows], rows, len(values) - len(sizes)


def _about_neighbours(
    values: Floats, readings: Readings, batch: Ints
) -> tuple[Floats, Ints, float]:
    """Each reading against the line through its unit's two neighbouring ones (Gasser, Sroka and
    Jennen-Steinmetz, 1986). What a batch has in common is the path's bend, and is taken off.
    These errors overlap, so each is worth 18/35 of a degree of freedom."""
    time, unit = readings.time, readings.unit
    rows = 1 + np.flatnonzero((unit[:-2] == unit[2:]) & (time[:-2] < time[2:]))
    late = (time[rows] - time[rows - 1]) / (time[rows + 1] - time[rows - 1])
    gap = values[rows] - (1 - late) * values[rows - 1] - late * values[rows + 1]
    errors, kept, freedom = _about_batch_means(
        gap / np.sqrt(1 + late**2 + (1 - late) ** 2), batch[rows]
    )
    return errors, rows[kept], freedom * 18 / 35
