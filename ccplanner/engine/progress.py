"""Lets whoever started a long calculation follow it and stop it."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

Watcher = Callable[[str, float], None]

_watcher: ContextVar[Watcher | None] = ContextVar("watcher", default=None)
_outer_step: ContextVar[tuple[str, float] | None] = ContextVar("outer_step", default=None)


class Cancelled(Exception):
    """Raised by a watcher to abandon the calculation."""


@contextmanager
def watching(watcher: Watcher) -> Iterator[None]:
    """Calls `watcher(task, fraction done)` every few milliseconds of this thread's work."""
    token = _watcher.set(watcher)
    try:
        yield
    finally:
        _watcher.reset(token)


def report(task: str, done: float) -> None:
    if watcher := _watcher.get():
        watcher(*(_outer_step.get() or (task, done)))


@contextmanager
def step(task: str, done: float) -> Iterator[None]:
    """Marks one step of a larger task. Work inside it can be cancelled, but reports the larger task's progress."""
    report(task, done)
    token = _outer_step.set(_outer_step.get() or (task, done))
    try:
        yield
    finally:
        _outer_step.reset(token)
