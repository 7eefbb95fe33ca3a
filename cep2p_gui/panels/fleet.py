"""The fleet's side of the window: a search field, the table, and the selection's values."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QLineEdit, QTabBar, QWidget

from cep2p_gui.models.entry import in_plain_words
from cep2p_gui.models.workspace import Workspace
from cep2p_gui.panels.inspector import Inspector
from cep2p_gui.panels.satellite_table import SatelliteTable
from cep2p_gui.style.widgets import column, label, row, say, tooltip

_WORTH_SEARCHING = 16  # satellites
_LONGEST_NOTE = 330  # characters


class FleetPanel(QWidget):
    """The search field and the choice of columns appear only when they are of use."""

    found = Signal(int)  # a satellite to bring into view

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._document, self._selection = document, selection = workspace.document, workspace.selection
        self.table, self.inspector = SatelliteTable(document, selection), Inspector(workspace)
        self.finder = QLineEdit(placeholderText="Find by name", clearButtonEnabled=True)
        self.finder.setAccessibleName("Find")
        self.pages = QTabBar(drawBase=False, expanding=False)
        self.pages.setStyleSheet("QTabBar::tab { padding: 4px 8px }")
        self.complaint, self.note = label(tone="warning", wrap=True), label(tone="muted", wrap=True)
        top = row(self.finder, self.pages)
        top.setContentsMargins(6, 0, 6, 0)
        top.setStretch(0, 1)
        below = column(self.note, self.complaint, self.inspector, margin=10)
        layout = column(top, self.table, below, spacing=2)
        layout.setStretch(1, 1)
        self.setLayout(layout)
        self._matches: list[int] = []
        self._next = 0
        self.finder.textChanged.connect(self._search)
        self.finder.returnPressed.connect(self._go_to_next)
        self.pages.currentChanged.connect(lambda index: self.table.turn_to(self.pages.tabText(index)))
        self.table.paged.connect(self._show_pages)
        self.table.satellites.judged.connect(lambda text: say(self.complaint, text))
        workspace.live.changed.connect(lambda: self.table.satellites.follow_plan(workspace.live.film))
        document.refused.connect(lambda text: say(self.complaint, in_plain_words(text)))
        document.noted.connect(self._note)
        document.changed.connect(self._follow)
        document.replaced.connect(self.finder.clear)
        for each in (self.complaint, self.pages):
            each.hide()
        self._follow()

    def begin_search(self) -> None:
        self.finder.show()
        self.finder.setFocus()
        self.finder.selectAll()

    def _follow(self) -> None:
        self.note.hide()
        self.finder.setVisible(
            len(self._document.scenario.satellites) > _WORTH_SEARCHING or bool(self.finder.text())
        )
        self._filter()

    def _filter(self) -> None:
        wanted, fleet = self.finder.text().strip().casefold(), self._document.scenario.satellites
        self._matches = [
            number
            for number, each in enumerate(fleet)
            if wanted in each.name.casefold() or wanted == str(each.catalogue_number or "")
        ]
        self.table.show_rows(self._matches)

    def _search(self) -> None:
        self._filter()
        self._next, wanted = 0, self.finder.text().strip()
        self._selection.select(self._matches if wanted else ())
        say(self.complaint, "No satellite has that in its name." if wanted and not self._matches else None)

    def _go_to_next(self) -> None:
        if self._matches:
            number, self._next = self._matches[self._next % len(self._matches)], self._next + 1
            self._selection.select([number])
            self.found.emit(number)

    def _show_pages(self, names: list[str], current: str) -> None:
        if names == [self.pages.tabText(each) for each in range(self.pages.count())]:
            return
        self.pages.blockSignals(True)
        while self.pages.count():
            self.pages.removeTab(0)
        for name in names:
            self.pages.addTab(name)
        self.pages.setCurrentIndex(names.index(current) if current in names else 0)
        self.pages.blockSignals(False)
        self.pages.setVisible(bool(names))

    def _note(self, text: str) -> None:
        say(self.note, text if len(text) <= _LONGEST_NOTE else f"{text[:_LONGEST_NOTE]}…")
        self.note.setToolTip(tooltip(text.replace(". ", ".\n")))
