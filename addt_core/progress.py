"""How a long fit says where it has got to, and so lets whoever is watching stop it."""

from collections.abc import Callable
from contextvars import ContextVar

WATCHER: ContextVar[Callable[[str], None] | None] = ContextVar("watcher", default=None)


def begin(step: str) -> None:
    """`step` names what is now being fitted. The watcher, if there is one, may raise to stop."""
    if watcher := WATCHER.get():
        watcher(step)
