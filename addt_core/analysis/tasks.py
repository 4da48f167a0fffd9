"""Long work that can be split anywhere and run anywhere."""

from collections.abc import Iterable
from concurrent.futures import Executor
from typing import Any, Protocol, TypeVar

Whole = TypeVar("Whole", covariant=True)


class Task(Protocol[Whole]):
    """Work of `total` items, which gives the same result however it is split.

    A task is a frozen dataclass. Its fields are its cache key, and it is pickled to reach workers.
    `chunk` is how many items are worth sending to one.
    """

    @property
    def title(self) -> str: ...
    @property
    def total(self) -> int: ...
    @property
    def chunk(self) -> int: ...

    def __call__(self, items: range) -> Any: ...

    def gathered(self, pieces: Iterable[Any]) -> Whole:
        """The results of all its items, in order, as one."""


def run_task(task: Task[Whole], executor: Executor | None = None) -> Whole:
    items = range(task.total)
    if executor is None or task.total <= task.chunk:
        return task.gathered([task(items)])
    chunks = [items[first : first + task.chunk] for first in items[:: task.chunk]]
    return task.gathered(executor.map(task, chunks))
