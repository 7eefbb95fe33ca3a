"""A grid of labelled fields, with one line under it for complaints."""

from collections.abc import Callable

from PySide6.QtWidgets import QComboBox, QGridLayout, QWidget

from cep2p_gui.models.entry import FIELDS
from cep2p_gui.style.widgets import Field, column, label, say, tooltip


class Form(QWidget):
    """With two `columns`, fields that are not `wide` stand side by side."""

    def __init__(self, columns: int = 1) -> None:
        super().__init__()
        self._columns, self._cell = columns, 0
        self.fields: dict[str, Field] = {}
        self.complaint = label(tone="warning", wrap=True)
        self.complaint.hide()
        self._rows: dict[QWidget, list[QWidget]] = {}
        self._grid = QGridLayout()
        for each in range(columns):
            self._grid.setColumnStretch(3 * each + 1, 1)
        self._grid.setHorizontalSpacing(6)
        self._grid.setVerticalSpacing(5)
        self.body = column(self._grid, self.complaint)
        self.setLayout(self.body)

    def add_field(
        self,
        key: str,
        apply: Callable[[str], None],
        hint: str = "",
        *,
        after: QWidget | None = None,
        wide: bool = True,
    ) -> Field:
        name, unit = FIELDS.get(key, (key, ""))
        field = self.fields[key] = Field(name, apply)
        field.setMinimumWidth(48)
        field.judged.connect(self._complain)
        self.add(name, field, after or (unit if unit else None), hint, wide=wide)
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

    def add(
        self,
        name: str,
        widget: QWidget,
        after: QWidget | str | None = None,
        hint: str = "",
        *,
        wide: bool = True,
    ) -> None:
        title, unit = label(name), label(after, "muted") if isinstance(after, str) else after
        self._rows[widget], (row, first, span) = [title, widget, *([unit] if unit else [])], self._next(wide)
        widget.setAccessibleName(name)
        for each in (title, widget):
            each.setToolTip(tooltip(hint))
        self._grid.addWidget(title, row, first)
        self._grid.addWidget(widget, row, first + 1, 1, span - 2 if unit else span - 1)
        if unit:
            self._grid.addWidget(unit, row, first + span - 1)

    def add_wide(self, widget: QWidget) -> None:
        row, first, span = self._next(wide=True)
        self._grid.addWidget(widget, row, first, 1, span)

    def _next(self, wide: bool) -> tuple[int, int, int]:
        """The grid's row, first column and number of columns. A field takes three."""
        self._cell += -self._cell % self._columns * wide
        (row, place), cells = divmod(self._cell, self._columns), self._columns if wide else 1
        self._cell += cells
        return row, 3 * place, 3 * cells

    def retitle(self, widget: QWidget, name: str, unit: str) -> None:
        title, _, after = self._rows[widget]
        title.setProperty("text", name)
        after.setProperty("text", unit)
        widget.setAccessibleName(name)

    def show_row(self, widget: QWidget, visible: bool) -> None:
        for each in self._rows[widget]:
            each.setVisible(visible)

    def add_heading(self, text: str) -> None:
        heading = label(text, "heading")
        heading.setContentsMargins(0, 8, 0, 0)
        self.add_wide(heading)

    def _complain(self, text: str) -> None:
        say(self.complaint, text)
