"""Messages, questions, file choosers and the progress box."""

import mimetypes
import re
from collections.abc import Generator, Sequence
from pathlib import Path

from PySide6.QtCore import QEventLoop, QSettings, Qt, QTimer
from PySide6.QtWidgets import QFileDialog, QMessageBox, QProgressDialog, QWidget

Steps = Generator[float | None, None, None]
Button = QMessageBox.StandardButton
_ALL = "All files (*)"


def _box(parent: QWidget | None, icon: QMessageBox.Icon, heading: str, text: str) -> QMessageBox:
    """One plain text: Qt would guess the format of an informative text."""
    box = QMessageBox(
        icon, "cep2p", f"{heading}\n\n{text}".strip(), parent=parent, textFormat=Qt.TextFormat.PlainText
    )
    box.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
    return box


def tell(parent: QWidget | None, heading: str, text: str, details: str = "") -> None:
    box = _box(parent, QMessageBox.Icon.Warning, heading, text)
    box.setDetailedText(details)
    box.exec()
    box.deleteLater()


def ask(
    parent: QWidget, heading: str, text: str, choices: Sequence[Button], names: Sequence[str] = ()
) -> Button:
    """The first choice is the default and the last is what Escape gives. `names` relabels the buttons."""
    box = _box(parent, QMessageBox.Icon.Question, heading, text)
    for index, choice in enumerate(choices):
        button = box.addButton(choice)
        button.setText(names[index] if names else button.text())
    box.setDefaultButton(choices[0])
    box.setEscapeButton(choices[-1])
    answer = Button(box.exec())
    box.deleteLater()
    return answer


def file_to_open(parent: QWidget, title: str, filters: Sequence[str]) -> Path | None:
    return next(iter(_choose(parent, title, QFileDialog.FileMode.ExistingFile, [*filters, _ALL])), None)


def files_to_open(parent: QWidget, title: str, filters: Sequence[str]) -> list[Path]:
    return _choose(parent, title, QFileDialog.FileMode.ExistingFiles, [*filters, _ALL])


def folder_to_fill(parent: QWidget, title: str) -> Path | None:
    return next(iter(_choose(parent, title, QFileDialog.FileMode.Directory, [])), None)


def file_to_save(parent: QWidget, title: str, stem: str, filters: Sequence[str]) -> Path | None:
    """`stem` may be any text of the user's; what a file name cannot hold is replaced."""
    safe = re.sub(r'[\\/:*?"<>|]+', "_", stem)[:80].strip(". ") or "plan"
    return next(iter(_choose(parent, title, QFileDialog.FileMode.AnyFile, filters, safe)), None)


def _choose(
    parent: QWidget, title: str, mode: QFileDialog.FileMode, filters: Sequence[str], stem: str = ""
) -> list[Path]:
    """Empty if it is cancelled."""
    dialog = QFileDialog(parent, title, str(QSettings().value("folder", "")), fileMode=mode)
    dialog.setNameFilters(list(filters))
    if stem:
        dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
        dialog.setDefaultSuffix(_suffix(filters[0]))
        dialog.filterSelected.connect(lambda chosen: dialog.setDefaultSuffix(_suffix(chosen)))
        dialog.selectFile(f"{stem}.{_suffix(filters[0])}")
    path = None
    while path is None and dialog.exec():
        path = chosen = Path(dialog.selectedFiles()[0])
        if stem and not _has_file_type(path, filters):
            path = Path(f"{str(path).rstrip('.')}.{dialog.defaultSuffix()}")
        # The chooser has asked only about the name as it was typed.
        if path != chosen and path.exists() and not _may_replace(parent, path):
            path = None
    dialog.deleteLater()
    if path is None:
        return []
    QSettings().setValue("folder", str(path.parent))
    return [path, *map(Path, dialog.selectedFiles()[1:])]


def _suffix(name_filter: str) -> str:
    return name_filter.rpartition("*.")[2].rstrip(")")


def _has_file_type(path: Path, filters: Sequence[str]) -> bool:
    """Qt takes whatever follows a dot for a suffix, even the 2 of "plan v1.2"."""
    suffix = path.suffix.lower()
    known = len(suffix) > 3 and suffix in mimetypes.MimeTypes().types_map[True]
    return known or suffix[1:] in map(_suffix, filters)


def _may_replace(parent: QWidget, path: Path) -> bool:
    question = f"{path.name} already exists.", "Replace it?"
    return ask(parent, *question, (Button.Yes, Button.Cancel), ("&Replace", "Cancel")) == Button.Yes


def run_steps(parent: QWidget, text: str, steps: Steps) -> bool:
    """Run a generator a step at a time between events, behind a progress box. False if it was cancelled.

    It yields the share done, or None while it waits. What it raises is raised here.
    """
    box = QProgressDialog(text, "Cancel", 0, 1000, parent, autoClose=False, autoReset=False)
    box.setWindowTitle("cep2p")
    box.setWindowModality(Qt.WindowModality.WindowModal)
    box.show()
    pause = QEventLoop()
    try:
        for share in steps:
            box.setRange(0, 0 if share is None else 1000)
            if share is not None:
                box.setValue(round(999 * share))
            QTimer.singleShot(15 if share is None else 0, pause.quit)
            pause.exec()
            if box.wasCanceled():
                return False
    finally:
        steps.close()
        box.hide()
        box.deleteLater()
    return True
