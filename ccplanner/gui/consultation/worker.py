"""One background thread for work that outlasts a frame."""

import threading
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from PySide6.QtCore import QObject, Qt, Signal

from ccplanner.engine import progress


@dataclass(eq=False)
class _Job:
    done: Callable[[Any], None]
    failed: Callable[[Exception], None]


class Worker(QObject):
    """Holds one request at a time: a newer one cancels it, and its answer is never delivered.

    `work` must hold plain data only, since Qt objects may not be touched or destroyed on another thread.
    """

    progressed = Signal(str, float)
    idle = Signal()
    _finished = Signal(int, object, object)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._job: _Job | None = None
        self._ticket = 0
        self._waiting: tuple[int, Callable[[], Any]] | None = None
        self._closing = False
        self._wake = threading.Condition()
        self._finished.connect(self._deliver, Qt.ConnectionType.QueuedConnection)
        self._thread = threading.Thread(target=self._serve, daemon=True)
        self._thread.start()

    @property
    def busy(self) -> bool:
        return self._job is not None

    def submit(
        self,
        work: Callable[[], Any],
        done: Callable[[Any], None],
        failed: Callable[[Exception], None],
        patience: float = 0,
    ) -> None:
        """Starts the work in place of any other.

        Work that ends within `patience` seconds is done on this thread, so that the window does not flicker.
        """
        self.cancel()
        deadline = time.perf_counter() + patience

        def impatient(_task: str, _done: float) -> None:
            if time.perf_counter() > deadline:
                raise progress.Cancelled

        if patience:
            value, fault = _attempt(work, impatient)
            if not isinstance(fault, progress.Cancelled):
                return failed(fault) if fault else done(value)
        self._job = _Job(done, failed)
        with self._wake:
            self._waiting = self._ticket, work
            self._wake.notify()
        self.progressed.emit("Working", 0)

    def cancel(self) -> None:
        with self._wake:
            self._ticket += 1
            self._job = None
            self._waiting = None
        self.idle.emit()

    def close(self) -> None:
        self.cancel()
        with self._wake:
            self._closing = True
            self._wake.notify()
        self._thread.join()

    def _serve(self) -> None:
        while True:
            with self._wake:
                self._wake.wait_for(lambda: self._waiting or self._closing)
                request = self._waiting
                self._waiting = None
            if request is None:
                return
            self._run(*request)

    def _run(self, ticket: int, work: Callable[[], Any]) -> None:
        last = time.perf_counter()

        def watch(task: str, done: float) -> None:
            nonlocal last
            if ticket != self._ticket:
                raise progress.Cancelled
            if time.perf_counter() - last > 0.05:
                last = time.perf_counter()
                self.progressed.emit(task, done)

        self._finished.emit(ticket, *_attempt(work, watch))

    def _deliver(self, ticket: int, value: object, fault: Exception | None) -> None:
        if (job := self._job) is None or ticket != self._ticket:
            return
        self.cancel()
        if fault:
            job.failed(fault)
        else:
            job.done(value)


def _attempt(work: Callable[[], Any], watcher: progress.Watcher) -> tuple[Any, Exception | None]:
    try:
        with progress.watching(watcher):
            return work(), None
    except Exception as fault:
        return None, fault
