"""Every suitable model's thermal index, and the relative index, as far as the work has got."""

from collections.abc import Collection
from dataclasses import dataclass

from addt_core.analysis.censoring import obstacle
from addt_core.analysis.inference import Inference
from addt_core.analysis.pipeline import inference_for
from addt_core.analysis.request import Request
from addt_core.analysis.runner import UnfinishedError
from addt_core.analysis.thermal.relative_index import control_model
from addt_core.data.study import Study
from addt_core.errors import AddtError
from addt_core.models.interface import Model
from addt_core.models.registry import MODELS
from addt_core.service.engine import Engine, PageRunner, Status, work_key


@dataclass(frozen=True)
class Rating:
    """One model of one study. It has an `inference`, an `error`, or neither until it is fitted."""

    model: Model
    status: Status | None
    inference: Inference | None = None
    error: AddtError | None = None

    @property
    def is_busy(self) -> bool:
        return self.status is not None and self.status.busy


@dataclass(frozen=True)
class Rater:
    """`cancelled` has the keys of the work that is not to run."""

    engine: Engine
    cancelled: Collection[str]
    resting: bool

    def candidates(self, study: Study, request: Request) -> list[Rating]:
        """In the registry's order. One model's failure leaves the others standing."""
        models = [m for m in MODELS.values() if m.name == request.model or not obstacle(m, study)]
        return [self._rating(study, model, request) for model in models]

    def control(self, study: Study, request: Request) -> Rating:
        return self._rating(study, control_model(study, request), request)

    def _rating(self, study: Study, model: Model, request: Request) -> Rating:
        try:
            request = request.for_model(model.name)
            key = work_key(request, study)
            cancelled = key in self.cancelled
            runner = PageRunner(self.engine, key, cancelled=cancelled, resting=self.resting)
            inference = inference_for(study, request, runner)
        except UnfinishedError:
            return Rating(model, runner.status)
        except AddtError as error:
            return Rating(model, None, error=error)
        return Rating(model, runner.status, inference)
