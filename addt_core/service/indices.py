"""Every suitable model's thermal index, and the relative index, as far as the work has got."""

from collections.abc import Collection
from dataclasses import dataclass, replace

from addt_core.analysis.censoring import obstacle
from addt_core.analysis.inference import Inference, infer
from addt_core.analysis.question import BOOTSTRAP, SEED, question_from
from addt_core.analysis.thermal.relative_index import control_seed
from addt_core.data.study import Study
from addt_core.errors import AddtError
from addt_core.models.interface import Model
from addt_core.models.options import Options
from addt_core.models.registry import MODELS
from addt_core.models.threshold import THRESHOLD
from addt_core.service.engine import Bands, Engine


@dataclass(frozen=True)
class Standing:
    """One model of one study. It has an `inference`, an `error`, or neither while it compiles.

    A `deferred` bootstrap waits for the controls to rest.
    """

    model: Model
    inference: Inference | None = None
    error: AddtError | None = None
    bands: Bands | None = None
    deferred: bool = False

    @property
    def is_busy(self) -> bool:
        compiling = self.inference is None and self.error is None
        return compiling or self.deferred or (self.bands is not None and self.bands.is_running)


@dataclass(frozen=True)
class Request:
    """`cancelled` has the keys of bootstraps that are not to run."""

    engine: Engine
    settings: Options
    cancelled: Collection[str]
    resting: bool

    def candidates(self, study: Study, leading: Model) -> list[Standing]:
        """In the registry's order. One model's failure leaves the others standing."""
        seed = SEED.parse(self.settings.get(SEED.name))
        models = [m for m in MODELS.values() if m is leading or obstacle(m, study) is None]
        return [self._follow(study, model, seed) for model in models]

    def control(self, study: Study, leading: Model, changes: Options) -> Standing:
        """By the leading model or, if that does not suit the control, by the first that does."""
        seed = control_seed(SEED.parse(self.settings.get(SEED.name)))
        model = next((m for m in (leading, *MODELS.values()) if not m.unsuitable(study)), leading)
        return replace(self, settings={**self.settings, **changes})._follow(study, model, seed)

    def _follow(self, study: Study, model: Model, seed: int) -> Standing:
        question = question_from(self.settings)
        count = BOOTSTRAP.parse(self.settings.get(BOOTSTRAP.name))
        if not self.engine.compiler.is_ready(model.name):
            return Standing(model)
        try:
            fit = self.engine.fit(study, model, self.settings)
            estimates = infer(fit, None, question)
            # A dragged slider would start a bootstrap at each step, or wait for a slow one.
            if not self.resting and (THRESHOLD in model.options or fit.slow_to_evaluate):
                return Standing(model, estimates, deferred=True)
            bands = self.engine.bands(fit, count, seed, "", question.interval)
            if bands.key in self.cancelled:
                bands = self.engine.bands(fit, count, seed, bands.key, question.interval)
            return Standing(model, infer(fit, bands.replicates, question), bands=bands)
        except AddtError as error:
            return Standing(model, error=error)
