"""Work done off the window's thread."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from threading import Event
from typing import Any

from PySide6.QtCore import QObject, QThread, Signal

from cep2p.facade.model import InputError, SolverError

Report = Callable[[Any], None]
Work = Callable[[Report, Event], Any]


def abandonable(work: Work) -> Work:
    """For work that cannot be interrupted and changes nothing: cancelling it gives None at once, and
    leaves it to finish unheard."""

    def wait_for(report: Report, cancel: Event) -> Any:
        executor = ThreadPoolExecutor(1)
        future = executor.submit(work, lambda value: None if cancel.is_set() else report(value), cancel)
        executor.shutdown(wait=False)
        while not wait([future], 0.02).done:
            if cancel.is_set():
                return None
        return future.result()

    return wait_for


class _Thread(QThread):
    reported = Signal(object)

    def __init__(self, work: Work, parent: QObject) -> None:
        super().__init__(parent)
        self._work, self.cancel = work, Event()
        self.result: Any = None
        self.error: Exception | None = None

    def run(self) -> None:
        try:
            self.result = self._work(self.reported.emit, self.cancel)
        except Exception as error:  # raised again, or shown, in the window's thread
            self.error = error


class Runner(QObject):
    """Runs one piece of work at a time. Work submitted meanwhile waits, and only the newest is kept."""

    reported = Signal(object)
    done = Signal(object)
    failed = Signal(str)
    busy_changed = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._thread: _Thread | None = None
        self._waiting: Work | None = None
        self.cancelled = False  # the latest work was cut short

    @property
    def busy(self) -> bool:
        return self._thread is not None

    @property
    def superseded(self) -> bool:
        """What is being reported comes from work that newer work has replaced."""
        return self._waiting is not None

    def submit(self, work: Work, *, interrupt: bool = True) -> None:
        self._waiting, self.cancelled = work, False
        if self._thread is None:
            self._start_next()
        elif interrupt:
            self._thread.cancel.set()

    def hurry(self) -> None:
        """Interrupt the running work if newer work is waiting."""
        if self._thread and self._waiting:
            self._thread.cancel.set()

    def cancel(self) -> None:
        self._waiting = None
        if self._thread:
            self.cancelled = True
            self._thread.cancel.set()

    def close(self) -> None:
        self.cancel()
        self.blockSignals(True)
        if self._thread:
            self._thread.wait()

    def _start_next(self) -> None:
        work, self._waiting = self._waiting, None
        self._thread = _Thread(work, self) if work else None
        if self._thread:
            self._thread.reported.connect(self.reported)
            self._thread.finished.connect(self._finish)
            self._thread.start()
        self.busy_changed.emit()

    def _finish(self) -> None:
        thread = self._thread
        assert thread is not None
        thread.wait()
        thread.deleteLater()
        try:
            if thread.error is None:
                self.done.emit(thread.result)
            elif isinstance(thread.error, InputError | SolverError):
                self.failed.emit(str(thread.error))
            else:
                raise thread.error
        finally:
            self._start_next()
