"""Takes the manual's pictures from the real window."""

import os
import tempfile
from pathlib import Path

from PySide6.QtCore import QSettings
from PySide6.QtGui import QFont
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from cep2p_gui.window.main_window import MainWindow

IMAGES = Path(__file__).parent / "images"


def main(scratch: Path) -> None:
    QSettings.setDefaultFormat(QSettings.Format.IniFormat)
    QSettings.setPath(QSettings.Format.IniFormat, QSettings.Scope.UserScope, str(scratch))
    window = MainWindow(scratch)
    window.showNormal()
    window.resize(1360, 780)
    pictures = (
        ("plan", "more-years", ["Light"]),
        ("bunched", "o3b-like", ["ce"]),
        ("tour", "figure1", ["mixed"]),
        ("compare", "c7", ["Dark", "compare"]),
    )
    for name, example, commands in pictures:
        window.files.open_example(example)
        for command in commands:
            window.commands[command].trigger()
        while any(runner.busy for runner in window.workspace.runners):
            QTest.qWait(50)
        window.workspace.selection.select([2])
        QTest.qWait(500)
        window.grab().save(str(IMAGES / f"{name}.png"))
    window.close()


if __name__ == "__main__":
    os.environ["QT_QPA_PLATFORM"] = "offscreen"
    application = QApplication([])
    application.setFont(QFont("DejaVu Sans", 9))
    IMAGES.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as folder:
        main(Path(folder))
