"""The satellites as a table."""

from collections.abc import Collection
from functools import partial

from PySide6.QtCore import QItemSelection, QItemSelectionModel, QTimer, Signal
from PySide6.QtGui import QKeyEvent, QKeySequence, QResizeEvent
from PySide6.QtWidgets import QApplication, QHeaderView, QTableView

from cep2p.facade.model import BODY_RANGES, PLANE_FIELDS, RULE_FLAGS
from cep2p_gui.models import entry
from cep2p_gui.models.document import Document
from cep2p_gui.models.selection import Selection
from cep2p_gui.panels.satellite_model import SatelliteModel

_PAGES = {
    "Tanks": (*BODY_RANGES, "usage_kg_per_year"),
    "Orbits": ("phase_deg", *PLANE_FIELDS),
    "More": entry.FURTHER_FIELDS,
    "Rules": RULE_FLAGS,
}
_WIDEST_NAME, _NARROWEST_NAME = 220, 64


class SatelliteTable(QTableView):
    """No column is ever cut off. If there is no room for them all, they are shown a page at a time."""

    paged = Signal(list, str)  # the pages, if any, and the one showing

    def __init__(self, document: Document, selection: Selection | None = None) -> None:
        super().__init__()
        self._document, self._selection, self._following = document, selection, False
        self.satellites = SatelliteModel(document)
        self._page, self._hidden = "Tanks", set[int]()
        self._widths: dict[str, int] = {}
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
        self.horizontalHeader().setMinimumSectionSize(20)
        self.satellites.modelReset.connect(self._measure)
        document.replaced.connect(self._measure)
        self._soon = QTimer(self, singleShot=True, interval=300)  # not at every step of a drag
        self._soon.timeout.connect(self._measure)
        self.satellites.dataChanged.connect(lambda: self._soon.start())
        self._measure()
        if selection:
            self.selectionModel().selectionChanged.connect(self._lead)
            selection.changed.connect(self._follow)
            self.satellites.modelReset.connect(self._follow)

    def copy(self) -> None:
        cells = self.selectedIndexes()
        if cells:
            fields = [self.satellites.fields[column] for column in sorted({cell.column() for cell in cells})]
            whole = len(fields) >= len(self._shown_fields())
            fields = list(self.satellites.fields) if whole else fields
            QApplication.clipboard().setText(entry.copied(self._document.scenario, self._rows(), fields))

    def paste(self) -> None:
        text, rows = QApplication.clipboard().text(), self._rows()
        first = min((cell.column() for cell in self.selectedIndexes()), default=0)
        fields = [
            each for each in self.satellites.fields[first:] if not first or each in self._shown_fields()
        ]
        notes: list[str] = []
        pasted = partial(entry.pasted, text=text, rows=rows, fields=fields, notes=notes)
        if self._document.attempt("paste", pasted) and notes:
            self._document.noted.emit(" ".join(notes))

    def turn_to(self, page: str) -> None:
        self._page = page
        self._fit_columns()

    def show_rows(self, rows: Collection[int]) -> None:
        hidden = set(range(self.satellites.rowCount())).difference(rows)
        for row in hidden | self._hidden:
            self.setRowHidden(row, row in hidden)
        self._hidden = hidden

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._fit_columns()

    def _shown_fields(self) -> list[str]:
        return [
            field for column, field in enumerate(self.satellites.fields) if not self.isColumnHidden(column)
        ]

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.Copy):
            self.copy()
        else:
            super().keyPressEvent(event)

    def _rows(self) -> list[int]:
        ranges = self.selectionModel().selection()
        return sorted({row for each in ranges.toList() for row in range(each.top(), each.bottom() + 1)})

    def _measure(self) -> None:
        model, measure = self.satellites, self.fontMetrics().horizontalAdvance
        self._widths = {}
        for field in model.fields:
            texts = [model.text(row, field) for row in range(model.rowCount())]
            texts = sorted(texts, key=lambda text: len(text) + text.count("W"))[-4:]  # a W is twice as wide
            self._widths[field] = max(map(measure, [*texts, *model.title(field).split("\n")])) + 9
        self._fit_columns()

    def _fit_columns(self) -> None:
        """The names take what room is left, and the other columns share any beyond that."""
        fields, widths, room = self.satellites.fields, self._widths, self.viewport().width()
        if tuple(widths) != fields:
            return
        wanted = min(widths["name"], _WIDEST_NAME)
        pages = [name for name, own in _PAGES.items() if not set(own).isdisjoint(fields)]
        shown = list(fields[1:])
        if (
            self._selection is None
            or min(wanted, 2 * _NARROWEST_NAME) + sum(map(widths.__getitem__, shown)) <= room
        ):
            pages = []
        else:
            self._page = self._page if self._page in pages else pages[0]
            shown = [each for each in shown if each in _PAGES[self._page]]
        left = room - sum(map(widths.__getitem__, shown))
        name = max(min(wanted, left), min(wanted, _NARROWEST_NAME))
        extra = max(0, left - name) // (len(shown) + 1)
        for column, field in enumerate(fields):
            self.setColumnHidden(column, field not in ("name", *shown))
            self.setColumnWidth(column, (name if field == "name" else widths[field]) + extra)
        self.paged.emit(pages, self._page)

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
