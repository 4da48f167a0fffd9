"""The weights of fits that the data hardly tell apart."""

import numpy as np

from addt_core.arrays import Floats

# A fit this far behind in AIC has under 1% of the best one's weight, and is passed over.
CLOSE_AIC = 9.2


def akaike_weights(aics: Floats) -> Floats:
    behind = aics - aics.min()
    weights = np.where(behind < CLOSE_AIC, np.exp(-behind / 2), 0.0)
    return weights / weights.sum()


def hedged_weights(aics: Floats, unknowns: Floats, pieces: int) -> Floats:
    """For paths with so many unknowns, through so many independent batches or readings.

    With few batches, a path's bends cannot be told from batch effects. AIC takes them for bends,
    and AICc (Hurvich & Tsai, 1989) for batch effects, so each is given half the say.
    """
    correction = 2 * (unknowns + 1) * (unknowns + 2) / np.maximum(pieces - unknowns - 2, 0.5)
    return (akaike_weights(aics) + akaike_weights(aics + correction)) / 2


def pick(weights: Floats, rng: np.random.Generator) -> int:
    """An index, drawn with these probabilities."""
    return int(weights.cumsum()[:-1].searchsorted(rng.random(), side="right"))
