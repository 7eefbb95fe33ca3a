"""Copies of unsaved work, for after a crash."""

import contextlib
import json
import uuid
from dataclasses import dataclass
from pathlib import Path

from PySide6.QtCore import QLockFile, QObject, QTimer, Signal

from cep2p.facade.files import scenario_json, write_atomically, write_failure
from cep2p.facade.model import Scenario
from cep2p_gui.models.document import Document

_DELAY_MS = 500


@dataclass(frozen=True)
class Orphan:
    """Work left by a window that never closed."""

    scenario: Scenario
    path: Path | None
    copy: Path


class Recovery(QObject):
    """Keeps a copy while the document is unsaved. A lock file tells other windows that it is in use."""

    failed = Signal(str)

    def __init__(self, document: Document, folder: Path) -> None:
        super().__init__(document)
        self._document, self._copy = document, folder / f"{uuid.uuid4().hex}.json"
        self._lock = _lock_for(self._copy)
        self._timer = QTimer(self, singleShot=True, interval=_DELAY_MS)
        self._timer.timeout.connect(self.write)
        document.changed.connect(self._schedule)
        document.file_changed.connect(self._schedule)

    def write(self) -> bool:
        document = self._document
        try:
            if document.unsaved:
                self._copy.parent.mkdir(parents=True, exist_ok=True)
                if not self._lock.isLocked():
                    self._lock.tryLock(0)
                saved = {
                    "path": document.path and str(document.path),
                    "scenario": scenario_json.dumps(document.committed),
                }
                write_atomically(self._copy, json.dumps(saved))
            elif self._lock.isLocked():
                self._copy.unlink(missing_ok=True)
        except OSError as error:
            self.failed.emit(f"No recovery copy is being kept: {write_failure(error)}")
            return False
        return True

    def close(self) -> None:
        self._timer.stop()
        with contextlib.suppress(OSError):
            self._copy.unlink()
        self._lock.unlock()

    def orphans(self) -> list[Orphan]:
        """Newest first. A copy that cannot be read is left where it is."""
        found = []
        for copy in self._copy.parent.glob("*.json"):
            lock = _lock_for(copy)
            if copy != self._copy and lock.tryLock(0):
                with contextlib.suppress(OSError, ValueError, KeyError, TypeError):
                    saved = json.loads(copy.read_bytes())
                    path = Path(saved["path"]) if saved["path"] else None
                    found.append(
                        (copy.stat().st_mtime, Orphan(scenario_json.loads(saved["scenario"]), path, copy))
                    )
                lock.unlock()
        return [orphan for _, orphan in sorted(found, key=lambda each: -each[0])]

    def _schedule(self) -> None:
        if not self._timer.isActive():
            self._timer.start()


def _lock_for(copy: Path) -> QLockFile:
    lock = QLockFile(str(copy.with_suffix(".lock")))
    lock.setStaleLockTime(0)  # stale only when its process has gone
    return lock
