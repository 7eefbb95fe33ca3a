"""The satellites as a table."""

from functools import partial
from typing import Any

from PySide6.QtCore import (
    QAbstractTableModel,
    QItemSelection,
    QItemSelectionModel,
    QModelIndex,
    QPersistentModelIndex,
    Qt,
    Signal,
)
from PySide6.QtGui import QColor, QFont, QKeyEvent, QKeySequence
from PySide6.QtWidgets import QApplication, QHeaderView, QTableView

from cep2p.facade.model import InputError
from cep2p_gui.models import edits, entry
from cep2p_gui.models.document import Document
from cep2p_gui.models.entry import FIELDS
from cep2p_gui.models.selection import Selection
from cep2p_gui.style.theme import GLYPHS, appearance
from cep2p_gui.style.widgets import tooltip

Index = QModelIndex | QPersistentModelIndex
Role = Qt.ItemDataRole
ROOT = QModelIndex()


class SatelliteModel(QAbstractTableModel):
    judged = Signal(str)

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self._document, self._satellites = document, document.scenario.satellites
        self.fields = entry.table_fields(document.scenario)
        document.changed.connect(self._follow)

    def rowCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else len(self._satellites)

    def columnCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else len(self.fields)

    def flags(self, index: Index) -> Qt.ItemFlag:
        return Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable | Qt.ItemFlag.ItemIsEditable

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole) -> Any:
        if orientation == Qt.Orientation.Vertical:
            kind = self._satellites[section].role if section < len(self._satellites) else "receiver"
            return {Role.DisplayRole: GLYPHS[kind], Role.ToolTipRole: kind.capitalize()}.get(Role(role))
        title = entry.heading(self.fields[section]).replace(" (", "\n(")
        alignment = Qt.AlignmentFlag.AlignRight if section else Qt.AlignmentFlag.AlignLeft
        return {Role.DisplayRole: title, Role.TextAlignmentRole: alignment}.get(Role(role))

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        body, field = self._satellites[index.row()], self.fields[index.column()]
        assumed = field in body.assumed
        if role in (Role.DisplayRole, Role.EditRole):
            return entry.cell(body, field, 6 if role == Role.DisplayRole else 12)
        if role == Role.TextAlignmentRole and field != "name":
            return Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
        if role == Role.ForegroundRole and field == "fuel_kg" and not body.is_donor:
            return QColor(appearance.theme.receiver)
        if role == Role.FontRole and assumed:
            font = QFont()
            font.setItalic(True)
            return font
        if role == Role.ToolTipRole:
            return tooltip(body.name if field == "name" else "Assumed, not measured" * assumed)
        return None

    def setData(self, index: Index, value: Any, role: int = Role.EditRole) -> bool:
        field = self.fields[index.column()]
        if value == self.data(index, Role.EditRole):
            return False
        try:
            value = entry.entered(value, field)
            changed = edits.with_field(self._document.scenario, [index.row()], field, value)
        except InputError as error:
            self.judged.emit(entry.in_plain_words(error))
            return False
        self._document.edit(f"set {FIELDS[field][0].lower()}", changed)
        return True

    def _follow(self) -> None:
        satellites, fields = self._document.scenario.satellites, entry.table_fields(self._document.scenario)
        self.judged.emit("")
        if len(satellites) != len(self._satellites) or fields != self.fields:
            self.beginResetModel()
            self._satellites, self.fields = satellites, fields
            self.endResetModel()
        elif satellites != self._satellites:
            self._satellites = satellites
            self.dataChanged.emit(self.index(0, 0), self.index(len(satellites) - 1, len(fields) - 1))
            self.headerDataChanged.emit(Qt.Orientation.Vertical, 0, len(satellites) - 1)


class SatelliteTable(QTableView):
    def __init__(self, document: Document, selection: Selection | None = None) -> None:
        super().__init__()
        self._document, self._selection, self._following = document, selection, False
        self.satellites = SatelliteModel(document)
        self.setModel(self.satellites)
        self.setAccessibleName("Satellites")
        self.setShowGrid(False)
        self.setWordWrap(False)
        self.setCornerButtonEnabled(False)
        self.setTabKeyNavigation(False)
        self.setHorizontalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
        self.verticalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 7)
        self.horizontalHeader().setHighlightSections(False)
        self.horizontalHeader().setStretchLastSection(True)
        self.satellites.modelReset.connect(self._fit_columns)
        document.replaced.connect(self._fit_columns)
        self._fit_columns()
        if selection:
            self.selectionModel().selectionChanged.connect(self._lead)
            selection.changed.connect(self._follow)
            self.satellites.modelReset.connect(self._follow)

    def copy(self) -> None:
        cells = self.selectedIndexes()
        if cells:
            fields = [self.satellites.fields[column] for column in sorted({cell.column() for cell in cells})]
            QApplication.clipboard().setText(entry.copied(self._document.scenario, self._rows(), fields))

    def paste(self) -> None:
        text, rows = QApplication.clipboard().text(), self._rows()
        field = self.satellites.fields[min((cell.column() for cell in self.selectedIndexes()), default=0)]
        notes: list[str] = []
        pasted = partial(entry.pasted, text=text, rows=rows, first_field=field, notes=notes)
        if self._document.attempt("paste", pasted) and notes:
            self._document.noted.emit(" ".join(notes))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.Copy):
            self.copy()
        else:
            super().keyPressEvent(event)

    def _rows(self) -> list[int]:
        ranges = self.selectionModel().selection()
        return sorted({row for each in ranges.toList() for row in range(each.top(), each.bottom() + 1)})

    def _fit_columns(self) -> None:
        measure = self.fontMetrics().horizontalAdvance
        longest = max((measure(each.name) for each in self._document.scenario.satellites), default=0)
        for column, field in enumerate(self.satellites.fields):
            content = min(longest, 130) if field == "name" else measure("000.000")
            self.setColumnWidth(column, max(content, measure(FIELDS[field][0])) + 12)

    def _lead(self) -> None:
        if self._selection and not self._following:
            self._selection.select(self._rows())

    def _follow(self) -> None:
        rows = sorted(self._selection.satellites) if self._selection else []
        if rows == self._rows():
            return
        ranges, model = QItemSelection(), self.satellites
        for row in (row for row in rows if row < model.rowCount()):
            ranges.select(model.index(row, 0), model.index(row, len(model.fields) - 1))
        self._following = True
        self.selectionModel().select(ranges, QItemSelectionModel.SelectionFlag.ClearAndSelect)
        self._following = False
        if rows:
            self.scrollTo(model.index(rows[0], 0))
