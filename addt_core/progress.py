"""How long work says where it has got to, and so lets whoever is watching stop it."""

from collections.abc import Callable
from contextvars import ContextVar

WATCHER: ContextVar[Callable[[str], None] | None] = ContextVar("watcher", default=None)

_STEP = ContextVar("step", default="")


def begin(step: str) -> None:
    """`step` says what is now being done, as in "fitting the linear path". The watcher, if there
    is one, may raise to stop."""
    _STEP.set(step)
    interrupt(step)


def interrupt(step: str) -> None:
    """The same for work in the middle of a step, which lasts until `resume`."""
    if watcher := WATCHER.get():
        watcher(step)


def resume() -> None:
    interrupt(_STEP.get())
