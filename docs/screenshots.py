"""Takes the manual's pictures from the real window."""

import os
import re
import tempfile
from pathlib import Path

from PIL import Image
from PySide6.QtCore import QSettings
from PySide6.QtGui import QFont
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QWidget

import cep2p
from cep2p_gui.dialogs.new_constellation import NewConstellation
from cep2p_gui.window.main_window import MainWindow

DOCS = Path(__file__).parent
IMAGES = DOCS / "images"
SETTLING_MS = 500  # for the window's delayed updates and its last repaint


def save(widget: QWidget, name: str) -> None:
    """With a palette of 256 colours, which makes the file about a third as large."""
    path = IMAGES / f"{name}.png"
    QTest.qWait(SETTLING_MS)
    widget.grab().save(str(path))
    with Image.open(path) as picture:
        small = picture.convert("RGB").quantize(dither=Image.Dither.NONE)
    small.save(path, optimize=True)


def run(window: MainWindow, *commands: str) -> None:
    """Give the commands, and wait until everything is solved."""
    for command in commands:
        window.commands[command].trigger()
    while any(runner.busy for runner in window.workspace.runners):
        QTest.qWait(50)


def tutorial_fleet(scratch: Path) -> cep2p.Scenario:
    """From the table that the tutorial prints."""
    tutorial = (DOCS / "tutorial.md").read_text("utf-8")
    table = re.findall(r"```csv fleet.csv\n(.*?)```", tutorial, re.DOTALL)[0]
    (scratch / "fleet.csv").write_text(table, "utf-8")
    return cep2p.import_fleet(scratch / "fleet.csv", altitude_km=1200, duration_periods=30).scenario


def picture_the_tutorial(window: MainWindow, scratch: Path) -> None:
    dialog = NewConstellation(window)
    dialog.count.setValue(0)
    dialog.show()
    save(dialog, "tutorial-new")
    dialog.reject()

    window.resize(1280, 720)
    window.workspace.document.open(tutorial_fleet(scratch))
    run(window, "Light")
    window.workspace.selection.select([1])
    save(window, "tutorial-plan")
    run(window, "compare")
    save(window, "tutorial-compare")


def picture_the_examples(window: MainWindow) -> None:
    window.resize(1360, 780)
    pictures = (
        ("plan", "more-years", ["plan"]),
        ("bunched", "o3b-like", ["ce"]),
        ("tour", "figure1", ["mixed"]),
        ("compare", "c7", ["Dark", "compare"]),
    )
    for name, example, commands in pictures:
        window.files.open_example(example)
        run(window, *commands)
        window.workspace.selection.select([2])
        save(window, name)


def main(scratch: Path) -> None:
    QSettings.setDefaultFormat(QSettings.Format.IniFormat)
    QSettings.setPath(QSettings.Format.IniFormat, QSettings.Scope.UserScope, str(scratch))
    window = MainWindow(scratch)
    window.showNormal()
    picture_the_tutorial(window, scratch)
    picture_the_examples(window)
    window.close()


if __name__ == "__main__":
    os.environ["QT_QPA_PLATFORM"] = "offscreen"
    application = QApplication([])
    application.setFont(QFont("DejaVu Sans", 9))
    IMAGES.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as folder:
        main(Path(folder))
