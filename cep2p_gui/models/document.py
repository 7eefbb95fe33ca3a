"""The open scenario, its file and its undo history."""

import time
from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QUndoCommand, QUndoStack

from cep2p.facade.model import InputError, Scenario
from cep2p_gui.models import edits

_MERGE_WITHIN_S = 0.8


class Document(QObject):
    """Every change goes through `edit`, or through `preview` and `commit` for a gesture."""

    changed = Signal()
    replacing = Signal()
    replaced = Signal()  # another document was opened
    file_changed = Signal()
    refused = Signal(str)
    noted = Signal(str)  # what an edit did besides what was asked

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.scenario = self.committed = edits.empty()
        self.path: Path | None = None
        self.history = QUndoStack(self)
        self.history.cleanChanged.connect(self.file_changed)

    @property
    def unsaved(self) -> bool:
        return not self.history.isClean()

    @property
    def title(self) -> str:
        return self.path.name if self.path else self.scenario.name or "Untitled"

    @property
    def stem(self) -> str:
        """What to call files made from this document."""
        return self.path.stem if self.path else self.scenario.name or "constellation"

    def open(self, scenario: Scenario, path: Path | None = None, *, unsaved: bool = False) -> None:
        self.replacing.emit()
        self.history.clear()
        if unsaved:
            self.history.resetClean()
        self.path = path
        self.settle(scenario)
        self.replaced.emit()
        self.file_changed.emit()

    def saved_as(self, path: Path) -> None:
        self.path = path
        self.history.setClean()
        self.file_changed.emit()

    def edit(self, verb: str, scenario: Scenario, *, merge: object = None) -> None:
        """One undo step; quick repeats with an equal `merge`, such as wheel clicks, share one."""
        if scenario == self.committed:
            self.preview(self.committed)
        else:
            self.history.push(_Edit(self, verb, scenario, merge))

    def attempt(self, verb: str, change: Callable[[Scenario], Scenario], *, merge: object = None) -> bool:
        """Like `edit`, but an impossible change is announced through `refused`."""
        try:
            self.edit(verb, change(self.scenario), merge=merge)
        except InputError as error:
            self.refused.emit(str(error))
            return False
        return True

    def preview(self, scenario: Scenario) -> None:
        if scenario != self.scenario:
            self.scenario = scenario
            self.changed.emit()

    def commit(self, verb: str) -> None:
        self.edit(verb, self.scenario)

    def settle(self, scenario: Scenario) -> None:
        self.committed = scenario
        self.preview(scenario)


class _Edit(QUndoCommand):
    def __init__(self, document: Document, verb: str, after: Scenario, merge: object) -> None:
        super().__init__(verb)
        self._document, self._before, self._after = document, document.committed, after
        self._merge, self._at = merge, time.monotonic()

    def redo(self) -> None:
        self._document.settle(self._after)

    def undo(self) -> None:
        self._document.settle(self._before)

    def id(self) -> int:
        return -1 if self._merge is None else 1

    def mergeWith(self, other: QUndoCommand) -> bool:
        if (
            not isinstance(other, _Edit)
            or other._merge != self._merge
            or other._at - self._at > _MERGE_WITHIN_S
        ):
            return False
        self._after, self._at = other._after, other._at
        self.setObsolete(self._after == self._before)
        return True
