"""The satellites, as a table's rows and columns."""

from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt, Signal
from PySide6.QtGui import QColor, QFont

from cep2p.facade.model import RULE_FLAGS, InputError
from cep2p.facade.text import shared_prefix, short_names
from cep2p_gui.models import edits, entry
from cep2p_gui.models.document import Document
from cep2p_gui.models.film import Film, fleet_for
from cep2p_gui.style.theme import GLYPHS, appearance
from cep2p_gui.style.widgets import tooltip

Index = QModelIndex | QPersistentModelIndex
Role = Qt.ItemDataRole
ROOT = QModelIndex()

_LONGEST_WHOLE_NAME = 9  # characters
_HEADER_ROLES = frozenset((Role.DisplayRole, Role.ToolTipRole, Role.TextAlignmentRole))


class SatelliteModel(QAbstractTableModel):
    """Long names go without the prefix that they share, which then heads their column."""

    judged = Signal(str)

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self._document = document
        self._film: Film | None = None
        self._read()
        document.changed.connect(self._follow)

    def rowCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else len(self._satellites)

    def columnCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else len(self.fields)

    def flags(self, index: Index) -> Qt.ItemFlag:
        flag = Qt.ItemFlag
        way = flag.ItemIsUserCheckable if self.fields[index.column()] in RULE_FLAGS else flag.ItemIsEditable
        return flag.ItemIsEnabled | flag.ItemIsSelectable | way

    def title(self, field: str) -> str:
        name, unit = entry.named(self._scenario, field)
        if field == "name":
            return f"{name}\n{self._prefix.strip()[:10]}…" if self._prefix else name
        name = entry.COLUMN_TITLES.get(field, name)
        return f"{name}\n({unit})" if unit else name.replace(" ", "\n")

    def text(self, row: int, field: str) -> str:
        body = self._satellites[row]
        if field == "name":
            return self._short.get(body.name, body.name)
        return (
            ""
            if field in RULE_FLAGS
            else entry.cell(self._scenario, body, field, 6 if field.endswith("_deg") else 5)
        )

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole) -> Any:
        if role not in _HEADER_ROLES:  # Qt asks for many, for every row, whenever the table is resized
            return None
        if orientation == Qt.Orientation.Vertical:
            kind = self._roles[section] if section < len(self._roles) else "receiver"
            return {Role.DisplayRole: GLYPHS[kind], Role.ToolTipRole: kind.capitalize()}.get(Role(role))
        field = self.fields[min(section, len(self.fields) - 1)]
        left = field in ("name", *RULE_FLAGS)
        return {
            Role.DisplayRole: self.title(field),
            Role.ToolTipRole: entry.heading(self._scenario, field),
            Role.TextAlignmentRole: Qt.AlignmentFlag.AlignLeft if left else Qt.AlignmentFlag.AlignRight,
        }.get(Role(role))

    def data(self, index: Index, role: int = Role.DisplayRole) -> Any:
        body, field = self._satellites[index.row()], self.fields[index.column()]
        assumed = field in body.assumed
        if role == Role.DisplayRole:
            return self.text(index.row(), field)
        if role == Role.EditRole:
            return entry.cell(self._scenario, body, field, 12)
        if role == Role.CheckStateRole and field in RULE_FLAGS:
            return Qt.CheckState.Checked if getattr(body, field) else Qt.CheckState.Unchecked
        if role == Role.TextAlignmentRole and field != "name":
            return Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
        if role == Role.ForegroundRole and field == "fuel_kg" and self._roles[index.row()] == "receiver":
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
            ticked = role == Role.CheckStateRole and Qt.CheckState(value) == Qt.CheckState.Checked
            value = ticked if role == Role.CheckStateRole else entry.entered(self._scenario, value, field)
            changed = edits.with_field(self._document.scenario, [index.row()], field, value)
        except InputError as error:
            self.judged.emit(entry.in_plain_words(error))
            return False
        self._document.edit(f"set {entry.named(self._scenario, field)[0].lower()}", changed)
        return True

    def follow_plan(self, film: Film | None) -> None:
        """A plan for the longest life decides who is a receiver."""
        self._film = film
        if [each.role for each in fleet_for(self._document.scenario, film)] != self._roles:
            self._refresh()

    def _read(self) -> None:
        scenario = self._scenario = self._document.scenario
        self._satellites, self.fields = scenario.satellites, entry.table_fields(scenario)
        self._roles = [each.role for each in fleet_for(scenario, self._film)]
        long = any(len(each.name) > _LONGEST_WHOLE_NAME for each in scenario.constellation)
        self._short, self._prefix = (short_names(scenario), shared_prefix(scenario)) if long else ({}, "")

    def _follow(self) -> None:
        self.judged.emit("")
        self._refresh()

    def _refresh(self) -> None:
        scenario = self._document.scenario
        if len(scenario.satellites) != len(self._satellites) or entry.table_fields(scenario) != self.fields:
            self.beginResetModel()
            self._read()
            self.endResetModel()
        elif self._satellites:
            self._read()
            self.dataChanged.emit(self.index(0, 0), self.index(self.rowCount() - 1, len(self.fields) - 1))
            self.headerDataChanged.emit(Qt.Orientation.Vertical, 0, self.rowCount() - 1)
            self.headerDataChanged.emit(Qt.Orientation.Horizontal, 0, len(self.fields) - 1)
