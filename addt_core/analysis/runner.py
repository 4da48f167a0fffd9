"""What does the pipeline's work. This one does it at once; `service/engine.py` has the server's."""

from collections.abc import Callable, Hashable
from concurrent.futures import Executor
from typing import Any, TypeVar

from addt_core.analysis.fitting import fit_model
from addt_core.analysis.leaving_out import narrowed
from addt_core.analysis.request import Request
from addt_core.analysis.tasks import Task, run_task
from addt_core.data.study import Study
from addt_core.models.interface import Fit

Value = TypeVar("Value")


class UnfinishedError(Exception):
    """From a runner that does not wait: the work is under way, and asking again will bring it."""


class Runner:
    """Works in this thread, sharing tasks with the `executor`, and does nothing twice."""

    def __init__(self, executor: Executor | None = None) -> None:
        self._executor = executor
        self._kept: dict[Hashable, Any] = {}

    def fit(self, study: Study, request: Request) -> Fit:
        return self.once(_fit, self.analysed(study, request), request.fitting)

    def analysed(self, study: Study, request: Request) -> Study:
        """The study without what the request leaves out. Raises OptionError."""
        asked = request.leaving_out
        return self.kept(narrowed, study, *asked) if any(asked) else study

    def once(self, make: Callable[..., Value], *arguments: object) -> Value:
        """Work of about a fit's size, kept for when it is asked for again."""
        return self.kept(make, *arguments)

    def kept(self, make: Callable[..., Value], *arguments: object) -> Value:
        """The same for what takes no time to make, and so is never put off."""
        if (key := (make, *arguments)) not in self._kept:
            self._kept[key] = make(*arguments)
        return self._kept[key]

    def quickly(self, make: Callable[..., Value], *arguments: object) -> Value:
        """Work that follows a slider. It is put off only if it proves slow."""
        return make(*arguments)

    def run(self, task: Task[Value]) -> Value:
        return self.once(run_task, task, self._executor)


def _fit(study: Study, request: Request) -> Fit:
    return fit_model(study, request.model_name, request.options)
