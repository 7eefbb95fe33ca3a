"""Redrawing a large plan takes several views some milliseconds each. They take turns, between frames."""

from collections.abc import Callable

from PySide6.QtCore import QObject, QTimer, SignalInstance

_BETWEEN_MS = 8


class Turns(QObject):
    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._waiting: dict[Callable[[], None], None] = {}
        self._timer = QTimer(self, singleShot=True, interval=_BETWEEN_MS)
        self._timer.timeout.connect(self._next)

    def take(self, work: Callable[[], None]) -> None:
        """Work that is already waiting keeps its place, and is done once."""
        self._waiting[work] = None
        if not self._timer.isActive():
            self._timer.start()

    def after(self, signal: SignalInstance, work: Callable[[], None]) -> None:
        signal.connect(lambda: self.take(work))

    def _next(self) -> None:
        work = next(iter(self._waiting))
        del self._waiting[work]
        try:
            work()
        finally:
            if self._waiting:
                self._timer.start()
