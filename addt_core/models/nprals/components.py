"""How units differ from their level's mean path: principal components of the covariance."""

from dataclasses import dataclass

import numpy as np

from addt_core.arrays import Floats
from addt_core.kernels.local_linear import local_lines
from addt_core.models.nprals.alignment import Alignment, Cells, smoother_weights


@dataclass(frozen=True, eq=False)
class Components:
    """One level's covariance matrix V, of the paper's section 3, at its read-out `times`.

    `variances` has V's eigenvalues, largest first, and `shapes` has its smoothed eigenvectors in
    rows. The first `kept` stand out from measurement error. `deviations` has each unit's distance
    from the mean path, rebuilt from those alone.
    """

    times: Floats
    variances: Floats
    shapes: Floats
    kept: int
    deviations: Floats

    @property
    def shares(self) -> Floats:
        return self.variances / max(self.variances.sum(), 1e-300)

    @property
    def loadings(self) -> Floats:
        """(kept, times): a unit's deviation is a standard normal mix of these rows."""
        return np.sqrt(self.variances[: self.kept, None]) * self.shapes[: self.kept]


def components_of(cells: Cells, alignment: Alignment, noise: float) -> list[Components]:
    """Each level is smoothed over the same share of its duration as the anchor."""
    ages = cells.ages(alignment.log_factors)
    fitted = cells.smooth(ages, cells.means, alignment.bandwidth, ages)
    share = alignment.bandwidth / cells.times[cells.of(alignment.anchor)][-1]
    found = []
    for level, table in enumerate(cells.tables):
        own = cells.of(level)
        found.append(_components(cells.times[own], table - fitted[own], share, noise))
    return found


def _components(times: Floats, misses: Floats, share: float, noise: float) -> Components:
    units, count = misses.shape
    freedom = max(units - 1, 1)
    variances, vectors = np.linalg.eigh(misses.T @ misses / freedom)
    rank = min(units, count)
    variances, vectors = np.maximum(variances[::-1][:rank], 0), vectors.T[::-1][:rank]
    vectors = vectors * np.where(vectors @ np.arange(1, count + 1) < 0, -1, 1)[:, None]
    even = np.ones(count)
    lines = local_lines(times, even, even, np.array([0, count]), share * times[-1], times)
    shapes = vectors @ smoother_weights(lines, times, even).T
    # Pure noise gives eigenvalues up to about this (Marchenko and Pastur).
    kept = max(int((variances > noise**2 * (1 + np.sqrt(count / freedom)) ** 2).sum()), 1)
    signal = np.sqrt(np.maximum(1 - noise**2 / np.maximum(variances[:kept], 1e-200), 0))
    deviations = (misses @ vectors[:kept].T * signal) @ shapes[:kept]
    return Components(times, variances, shapes, kept, deviations - deviations.mean(axis=0))
