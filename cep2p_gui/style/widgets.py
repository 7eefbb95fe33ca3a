"""Small widgets and layout helpers. Labels and tooltips here always show text as text."""

import html
from collections.abc import Callable, Sequence

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QAction, QFont, QKeyEvent
from PySide6.QtWidgets import QBoxLayout, QLabel, QLayout, QLineEdit, QSplitter, QToolButton, QWidget

from cep2p.facade.model import InputError
from cep2p_gui.models.entry import in_plain_words

Item = QWidget | QLayout | None


def label(text: str = "", tone: str = "", *, wrap: bool = False) -> QLabel:
    made = QLabel(text, textFormat=Qt.TextFormat.PlainText, wordWrap=wrap)
    made.setProperty("tone", tone)
    if wrap:
        made.setMinimumWidth(40)  # or one long word would widen the window
    return made


def say(on: QLabel, text: str | None) -> None:
    """Show the text, or hide the label if there is none."""
    on.setText(text or "")
    on.setVisible(bool(text))


def tooltip(text: str) -> str:
    return f'<p style="white-space: pre">{html.escape(text)}</p>' if text else ""


def scaled(font: QFont, factor: float, *, bold: bool = False) -> QFont:
    made = QFont(font)
    made.setPointSizeF(font.pointSizeF() * factor)
    made.setWeight(QFont.Weight.DemiBold if bold else QFont.Weight.Normal)
    return made


def row(*items: Item, margin: int = 0, spacing: int = 6) -> QBoxLayout:
    """Left to right; None is a stretch."""
    return _box(QBoxLayout.Direction.LeftToRight, items, margin, spacing)


def column(*items: Item, margin: int = 0, spacing: int = 6) -> QBoxLayout:
    return _box(QBoxLayout.Direction.TopToBottom, items, margin, spacing)


def _box(direction: QBoxLayout.Direction, items: Sequence[Item], margin: int, spacing: int) -> QBoxLayout:
    box = QBoxLayout(direction)
    box.setContentsMargins(margin, margin, margin, margin)
    box.setSpacing(spacing)
    for item in items:
        if item is None:
            box.addStretch(1)
        elif isinstance(item, QLayout):
            box.addLayout(item)
        else:
            box.addWidget(item)
    return box


def holding(layout: QLayout) -> QWidget:
    widget = QWidget()
    widget.setLayout(layout)
    return widget


def splitter(name: str, orientation: Qt.Orientation, *parts: tuple[QWidget, int, int]) -> QSplitter:
    """Parts are (widget, first size, stretch). The name is the key under which its layout is remembered."""
    made = QSplitter(orientation, handleWidth=1)
    made.setObjectName(name)
    for index, (widget, _, stretch) in enumerate(parts):
        made.addWidget(widget)
        made.setStretchFactor(index, stretch)
    made.setSizes([size for _, size, _ in parts])
    return made


def tool_button(action: QAction) -> QToolButton:
    """One of a group of actions shows as a segment of a switch, and a toggle has an outline."""
    button = QToolButton()
    button.setDefaultAction(action)
    button.setProperty("segment", action.actionGroup() is not None)
    button.setProperty("toggle", action.isCheckable() and action.actionGroup() is None)
    return button


class Field(QLineEdit):
    """Hands finished text to `apply`. If that raises InputError the text stays, marked, for correcting."""

    judged = Signal(str)  # the complaint, or nothing

    def __init__(self, name: str, apply: Callable[[str], None]) -> None:
        super().__init__()
        self.setAccessibleName(name)
        self._apply, self._value = apply, ""
        self.editingFinished.connect(self.finish)

    def show_value(self, text: str) -> None:
        self._value = text
        self.setText(text)
        self.setCursorPosition(0)
        self._judge("")

    def finish(self) -> None:
        if not self.isModified():
            return
        self.setModified(False)
        try:
            self._apply(self.text())
        except InputError as error:
            self._judge(in_plain_words(error))
        else:
            self._judge("")

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape and self.text() != self._value:
            self.show_value(self._value)
        else:
            super().keyPressEvent(event)

    def _judge(self, complaint: str) -> None:
        if complaint or self.property("invalid"):
            self.setProperty("invalid", bool(complaint))
            self.style().polish(self)
            self.judged.emit(complaint)
