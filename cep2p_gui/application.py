"""Starting Qt and the window, and meeting unexpected errors."""

import gc
import logging
import sys
import traceback
from pathlib import Path
from types import TracebackType

from pyqtgraph.util.garbage_collector import GarbageCollector
from PySide6.QtCore import QSettings, QStandardPaths, QTimer
from PySide6.QtWidgets import QApplication

from cep2p.facade.files import examples
from cep2p_gui.dialogs import prompts
from cep2p_gui.window.main_window import MainWindow

FIRST_EXAMPLE = "more-years"

_log = logging.getLogger(__name__)


class ErrorDialog:
    """For `sys.excepthook`: keep a copy of the work, say what happened, and carry on."""

    def __init__(self, window: MainWindow) -> None:
        self._window, self._showing, self._last = window, False, ""

    def __call__(self, kind: type[BaseException], error: BaseException, trace: TracebackType | None) -> None:
        details = "".join(traceback.format_exception(kind, error, trace))
        # An error in painting recurs as soon as its dialog closes, and must not lock the user out.
        if not self._showing and details != self._last:
            _log.error("Unexpected error in the window", exc_info=error)
            self._showing, self._last = True, details
            QTimer.singleShot(0, self._window, lambda: self._show(f"{kind.__name__}: {error}", details))

    def _show(self, summary: str, details: str) -> None:
        self._window.workspace.playback.pause()
        self._window.files.recovery.write()
        advice = "Your constellation is unchanged, and you can save it as usual."
        prompts.tell(
            self._window, "Something unexpected went wrong.", f"{summary[:300]}\n\n{advice}", details
        )
        self._showing = False


def run(source: str | None) -> int:
    application = QApplication(sys.argv[:1])
    application.setOrganizationName("cep2p")
    application.setApplicationName("cep2p")
    application.setDesktopFileName("cep2p")
    QSettings.setDefaultFormat(QSettings.Format.IniFormat)
    data = QStandardPaths.writableLocation(QStandardPaths.StandardLocation.AppLocalDataLocation)
    _collector = GarbageCollector()  # collects in this thread only; Qt objects must not die in another
    window = MainWindow(Path(data) / "recovery")
    sys.excepthook = ErrorDialog(window)
    is_example = source is None or (source.lower() in examples() and not Path(source).is_file())
    window.files.open_example(source.lower() if source and is_example else FIRST_EXAMPLE)
    window.show()
    gc.freeze()  # or each full collection would walk everything that Qt has loaded, and drop frames

    def begin() -> None:
        if source and not is_example:
            window.files.open_path(Path(source))
        window.files.offer_recovery()

    QTimer.singleShot(0, window, begin)
    return application.exec()
