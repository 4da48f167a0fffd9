"""Fits and their replicates for the dashboard: remembered, cached, and made in the background."""

from dataclasses import dataclass
from functools import partial

from addt_core.analysis.bootstrap import Replicates, joined, resample
from addt_core.analysis.fitting import fit_model, own_options
from addt_core.analysis.intervals import CALIBRATED
from addt_core.data.study import Study
from addt_core.models.interface import Fit, Model
from addt_core.models.options import Options
from addt_core.service.cluster_pool import ClusterPool
from addt_core.service.compiling import BackgroundCompiler
from addt_core.service.jobs import Jobs, Progress, Work
from addt_core.service.memo import Memo
from addt_core.service.result_cache import (
    ResultCache,
    key_of,
    pack_replicates,
    unpack_replicates,
)
from addt_core.service.settings import Settings
from addt_core.service.simulations import Simulations
from addt_core.service.workers import WorkerPool


@dataclass(frozen=True)
class Bands:
    """The state of one bootstrap. `replicates` is None until it is finished."""

    key: str
    replicates: Replicates | None = None
    progress: Progress | None = None
    cancelled: bool = False

    @property
    def is_running(self) -> bool:
        return self.progress is not None and not self.progress.failure


class Engine:
    def __init__(self, settings: Settings) -> None:
        address = settings.scheduler
        pool = ClusterPool(address) if address else WorkerPool(settings.workers)
        self.jobs = Jobs(pool, settings.quotas)
        self.compiler = BackgroundCompiler()
        self.cache = ResultCache(settings.cache_folder, settings.cache_bytes)
        self.simulations = Simulations(self.jobs, self.cache)
        self._fits: Memo[Fit] = Memo(128)
        self._replicates: Memo[Replicates] = Memo(64)

    def close(self) -> None:
        self.compiler.close()
        self.jobs.close()

    def fit(self, study: Study, model: Model, settings: Options) -> Fit:
        """Settings that are not the model's own are passed over, so they cause no refit."""
        options = own_options(model, settings)
        # By identity, since a fit shows its study's labels and held-out rows. The fit keeps the
        # study alive, so the identity is not reused while the entry stands.
        key = (id(study), study.checksum, model.name, repr(options))
        return self._fits.get(key, partial(fit_model, study, model.name, options))

    def bands(
        self, fit: Fit, count: int, seed: int, cancelled: str = "", interval: str = "percentile"
    ) -> Bands:
        """Starts the bootstrap if need be, unless `cancelled` is its key. Never waits for it."""
        kind = "confidence draws" if interval == CALIBRATED else "replicates"
        key = key_of(kind, fit.study.checksum, fit.model, fit.options, count, seed)
        if count == 0:
            return Bands(key)
        if refusal := self.jobs.quotas.refusal(count):
            return Bands(key, progress=Progress(0, count, refusal))
        if key in self._replicates or self.cache.get(key):
            try:
                return Bands(key, self._replicates.get(key, partial(self._load, key)))
            except KeyError:  # evicted a moment ago
                pass
        if cancelled == key:
            self.jobs.pause(key)
            return Bands(key, cancelled=True)
        work = Work(
            partial(resample, fit, seed, interval=interval), count, partial(self._keep, key)
        )
        return Bands(key, progress=self.jobs.follow(key, work))

    def _load(self, key: str) -> Replicates:
        if (content := self.cache.get(key)) is None:
            raise KeyError(key)
        return unpack_replicates(content)

    def _keep(self, key: str, chunks: list[Replicates]) -> None:
        replicates = self._replicates.get(key, partial(joined, chunks))
        self.cache.put(key, pack_replicates(replicates))
