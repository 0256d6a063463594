"""Lets whoever started a long calculation follow it and stop it."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

Watcher = Callable[[str, float], None]

_watcher: ContextVar[Watcher | None] = ContextVar("watcher", default=None)
_muted: ContextVar[tuple[str, float] | None] = ContextVar("muted", default=None)


class Cancelled(Exception):
    """Raised by a watcher to abandon the calculation."""


@contextmanager
def watching(watcher: Watcher) -> Iterator[None]:
    """Call `watcher(task, fraction done)` every few milliseconds of this thread's work."""
    token = _watcher.set(watcher)
    try:
        yield
    finally:
        _watcher.reset(token)


def report(task: str, done: float) -> None:
    if watcher := _watcher.get():
        watcher(*(_muted.get() or (task, done)))


@contextmanager
def step(task: str, done: float) -> Iterator[None]:
    """One step of a larger task: work inside it can still be cancelled, but reports the larger task's progress."""
    report(task, done)
    token = _muted.set(_muted.get() or (task, done))
    try:
        yield
    finally:
        _muted.reset(token)
