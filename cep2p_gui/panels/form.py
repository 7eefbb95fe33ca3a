"""A grid of labelled fields, with one line under it for complaints."""

from collections.abc import Callable

from PySide6.QtWidgets import QComboBox, QGridLayout, QWidget

from cep2p_gui.models.entry import FIELDS
from cep2p_gui.style.widgets import Field, column, label, say, tooltip


class Form(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.fields: dict[str, Field] = {}
        self.complaint = label(tone="warning", wrap=True)
        self.complaint.hide()
        self._rows: dict[QWidget, list[QWidget]] = {}
        self._grid = QGridLayout()
        self._grid.setColumnStretch(1, 1)
        self._grid.setHorizontalSpacing(6)
        self._grid.setVerticalSpacing(5)
        self.body = column(self._grid, self.complaint)
        self.setLayout(self.body)

    def add_field(
        self, key: str, apply: Callable[[str], None], hint: str = "", *, after: QWidget | None = None
    ) -> Field:
        name, unit = FIELDS.get(key, (key, ""))
        field = self.fields[key] = Field(name, apply)
        field.setMinimumWidth(48)
        field.judged.connect(self._complain)
        self.add(name, field, after or (unit if unit else None), hint)
        return field

    def add_choice(
        self, name: str, options: dict[str, str], apply: Callable[[str], object], hint: str = ""
    ) -> QComboBox:
        box = QComboBox()
        for key, text in options.items():
            box.addItem(text, key)
        box.activated.connect(lambda: apply(box.currentData()))
        self.add(name, box, None, hint)
        return box

    def add(self, name: str, widget: QWidget, after: QWidget | str | None = None, hint: str = "") -> None:
        title, unit = label(name), label(after, "muted") if isinstance(after, str) else after
        row, self._rows[widget] = self._grid.rowCount(), [title, widget, *([unit] if unit else [])]
        widget.setAccessibleName(name)
        for each in (title, widget):
            each.setToolTip(tooltip(hint))
        self._grid.addWidget(title, row, 0)
        self._grid.addWidget(widget, row, 1, 1, 1 if unit else 2)
        if unit:
            self._grid.addWidget(unit, row, 2)

    def add_wide(self, widget: QWidget) -> None:
        self._grid.addWidget(widget, self._grid.rowCount(), 0, 1, 3)

    def show_row(self, widget: QWidget, visible: bool) -> None:
        for each in self._rows[widget]:
            each.setVisible(visible)

    def add_heading(self, text: str) -> None:
        heading = label(text, "heading")
        heading.setContentsMargins(0, 8, 0, 0)
        self.add_wide(heading)

    def _complain(self, text: str) -> None:
        say(self.complaint, text)
