"""The maneuvers, in words or in the paper's notation, each opening into its burns."""

from collections.abc import Callable

from PySide6.QtCore import QModelIndex, QPersistentModelIndex, QRect, QSize, Qt
from PySide6.QtGui import QColor, QPainter, QResizeEvent
from PySide6.QtWidgets import QHeaderView, QStyleOptionViewItem, QTreeWidget, QTreeWidgetItem

from cep2p.facade.flight import Entry, Stage, Train
from cep2p.facade.model import Burn
from cep2p.facade.text import amount, short_names, words
from cep2p_gui.models.film import Film, same_flight
from cep2p_gui.models.workspace import Workspace
from cep2p_gui.style.theme import appearance
from cep2p_gui.style.widgets import scaled, tooltip

_TOP = Qt.AlignmentFlag.AlignTop
_RIGHT = Qt.AlignmentFlag.AlignRight | _TOP
_TIME = Qt.ItemDataRole.UserRole
_MANEUVER, _DETAIL = _TIME + 1, _TIME + 2
_STAGE = _TIME + 3  # of a train's row: its index in the film's stages
_INDENT = 14
_LONGEST_WHOLE_NAME = 7  # characters
_PAPER_HINT = "(donor, receiver) → rendezvous → (whose slots they end in; … goes on)"


class ManeuverTable(QTreeWidget):
    """In words, a maneuver has a second line across the whole width. A group has a row over its own.

    The rows under a maneuver, and under a train of burns, are made only when it is opened.
    """

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace, self._selection = workspace, workspace.selection
        self._film: Film | None = None
        self._items: dict[int, QTreeWidgetItem] = {}
        self._names: dict[str, str] = {}
        self.setAccessibleName("Maneuvers")
        self.setHeaderLabels(["Maneuver", "When", "m/s", "kg"])
        for column, hint in enumerate(("From the start of the mission", "ΔV", "Fuel burned"), 1):
            self.headerItem().setToolTip(column, hint)
            self.headerItem().setTextAlignment(column, _RIGHT)
            self.setColumnWidth(column, self.fontMetrics().horizontalAdvance("000.00") + 9)
        self.header().setStretchLastSection(False)
        self.header().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        self.setIndentation(_INDENT)
        self.setVerticalScrollMode(QTreeWidget.ScrollMode.ScrollPerPixel)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        appearance.changed.connect(self._rebuild)
        self.itemExpanded.connect(self._fill)
        self.itemSelectionChanged.connect(self._lead)
        workspace.turns.after(workspace.live.changed, self._show)
        self._selection.maneuver_changed.connect(self._follow)

    def drawRow(
        self, painter: QPainter, option: QStyleOptionViewItem, index: QModelIndex | QPersistentModelIndex
    ) -> None:
        super().drawRow(painter, option, index)
        item = self.itemFromIndex(index)
        if detail := item.data(0, _DETAIL):
            painter.setPen(QColor(appearance.theme.muted))
            box = self._detail_box(item).translated(0, self.visualItemRect(item).top())
            painter.drawText(box, Qt.TextFlag.TextWordWrap, detail)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        if event.size().width() != event.oldSize().width():
            self._fit_rows()

    def _detail_box(self, item: QTreeWidgetItem) -> QRect:
        left = _INDENT + 3
        while parent := item.parent():
            left += _INDENT
            item = parent
        return QRect(left, self.fontMetrics().height() + 3, self.viewport().width() - left - 4, 200)

    def _fit_rows(self) -> None:
        """Where long names leave no room for the first line, the donor moves to the second."""
        film, metrics = self._film, self.fontMetrics()
        if film is None or appearance.paper_notation:
            return
        for number, item in self._items.items():
            each, box = film.plan.maneuvers[number], self._detail_box(item)
            gift, detail = (
                film.notation.gift(number, self._named),
                film.notation.whereabouts(number, self._named),
            )
            if metrics.horizontalAdvance(gift) > self.columnWidth(0) - box.left() - 6:
                gift = f"{amount(each.exchange_kg)} kg to {self._named(each.receiver)}"
                detail = f"From {self._named(each.donor)}. {detail}"
            item.setText(0, gift)
            item.setData(0, _DETAIL, detail)
            item.setSizeHint(
                0, QSize(0, metrics.boundingRect(box, Qt.TextFlag.TextWordWrap, detail).bottom() + 6)
            )

    def _show(self) -> None:
        live = self._workspace.live
        self.setEnabled(not live.stale)
        previous, self._film = self._film, live.film
        if not same_flight(previous, self._film):
            self._rebuild()

    def _rebuild(self) -> None:
        paper, film = appearance.paper_notation, self._film
        self.headerItem().setText(1, "Period" if paper else "When")
        self.headerItem().setToolTip(0, _PAPER_HINT if paper else "")
        long = film and any(len(each.name) > _LONGEST_WHOLE_NAME for each in film.scenario.constellation)
        self._names = short_names(film.scenario) if film and long else {}
        self.blockSignals(True)
        self.clear()
        self._items = {}
        for group in self._film.notation.groups if self._film else ():
            self._add_group(group)
        self._fit_rows()
        self.blockSignals(False)
        self._follow()

    def _add_group(self, group: list[int]) -> None:
        film, parent = self._film, self.invisibleRootItem()
        assert film is not None
        maneuvers = [film.plan.maneuvers[number] for number in group]
        if len(group) > 1:
            fuel = f" · {amount(sum(each.fuel_kg for each in maneuvers))} kg"
            text = film.notation.of_group(group) + fuel * (len(film.notation.groups) > 1)
            parent = QTreeWidgetItem(self, [text])
            parent.setToolTip(0, tooltip(text))
            parent.setFont(0, scaled(self.font(), 1, bold=True))
            parent.setFirstColumnSpanned(True)
            parent.setExpanded(True)
        for number, each in zip(group, maneuvers, strict=True):
            notation, text = film.notation, film.notation.of(number)
            item = self._items[number] = _item(
                film, text, each.exchange_start_s, each.delta_v_m_s, each.fuel_kg
            )
            item.setToolTip(0, tooltip(notation.sentence(number, "\n")))
            item.setData(0, _MANEUVER, number)
            item.setChildIndicatorPolicy(QTreeWidgetItem.ChildIndicatorPolicy.ShowIndicator)
            parent.addChild(item)

    def _named(self, name: str) -> str:
        return self._names.get(name, name)

    def _fill(self, item: QTreeWidgetItem) -> None:
        film, number = self._film, item.data(0, _MANEUVER)
        if film is None or item.childCount():
            return
        if (stage := item.data(0, _STAGE)) is None:
            self._fill_maneuver(item, film, number)
        else:
            entries = film.stages[stage].entries
            item.addChildren([_finite_burn(film, each, count) for count, each in enumerate(entries, 1)])

    def _fill_maneuver(self, item: QTreeWidgetItem, film: Film, number: int) -> None:
        donor = film.plan.maneuvers[number].donor
        legs: dict[int, QTreeWidgetItem] = {}
        first_trains: dict[int, Train] = {}
        for index, stage in enumerate(film.stages):
            entry = stage.first
            if entry.maneuver != number or not (entry.burn or entry.satellite == donor):
                continue
            leg = id(entry.leg)
            if entry.leg and film.scenario.is_oblate and leg not in legs:
                legs[leg] = _add_leg(item, film, entry, self._named)
            if stage.train is None:
                legs.get(leg, item).addChild(_event(film, entry, self._named))
                continue
            if leg in first_trains:
                legs[leg].addChild(_coast(film, first_trains[leg].end_s, entry))
            first_trains[leg] = stage.train
            row = _thrust(film, stage, index)
            row.setSizeHint(0, QSize(0, 2 * self.fontMetrics().height() + 8))
            legs[leg].addChild(row)

    def _lead(self) -> None:
        for item in self.selectedItems() if self._film else ():
            assert self._film is not None
            number = item.data(0, _MANEUVER)
            self._selection.select_maneuver(None if number is None else self._film.plan.maneuvers[number])
            if item.data(0, _TIME) is not None:
                self._workspace.playback.seek(item.data(0, _TIME))

    def _follow(self) -> None:
        number = self._selection.maneuver_in(self._film.plan if self._film else None)
        item = None if number is None else self._items.get(number)
        if item is None:
            if any(each.data(0, _MANEUVER) is not None for each in self.selectedItems()):
                self.clearSelection()
        elif not any(each.data(0, _MANEUVER) == number for each in self.selectedItems()):
            self.setCurrentItem(item)


def _add_leg(
    parent: QTreeWidgetItem, film: Film, first: Entry, named: Callable[[str], str]
) -> QTreeWidgetItem:
    """A drift leg, to hold its four impulses or its trains; and under it, how its ΔV divides."""
    leg = first.leg
    assert leg is not None
    route = " → ".join(_slot(film, each) for each in (leg.from_deg, leg.to_deg))
    item = _item(film, f"{named(leg.satellite)}: {route}", first.start_s, leg.delta_v_m_s, leg.fuel_kg)
    split = QTreeWidgetItem([words.split_text(leg, "\n")])
    split.setFont(0, scaled(parent.treeWidget().font(), 0.9))
    split.setToolTip(0, tooltip(f"{split.text(0)}\nThe same burns do both, for less than the sum"))
    parent.addChildren([item, split])
    split.setFirstColumnSpanned(True)
    for each in (item, split):
        _locate(each, first.maneuver, first.start_s)
    return item


def _thrust(film: Film, stage: Stage, index: int) -> QTreeWidgetItem:
    train = stage.train
    assert train is not None
    text = f"Thrusts for {words.duration(train.end_s - train.start_s)}"
    item = _item(film, text, train.start_s, train.delta_v_m_s, stage.first.before_kg - stage.last.after_kg)
    item.setToolTip(0, tooltip(train.text))
    item.setData(0, _DETAIL, train.burns_text)
    item.setData(0, _STAGE, index)
    item.setChildIndicatorPolicy(QTreeWidgetItem.ChildIndicatorPolicy.ShowIndicator)
    return _locate(item, stage.first.maneuver, train.start_s)


def _coast(film: Film, start_s: float, next_burn: Entry) -> QTreeWidgetItem:
    item = _item(film, f"Coasts for {words.burn_time(next_burn.start_s - start_s)}", start_s, None, None)
    return _locate(item, next_burn.maneuver, start_s)


def _finite_burn(film: Film, entry: Entry, count: int) -> QTreeWidgetItem:
    """Its fuel is too little for the column, so it is in the tooltip."""
    burn = entry.burn
    assert burn is not None
    item = _item(
        film, f"Burn {count}, {words.burn_time(burn.duration_s)}", burn.time_s, burn.delta_v_m_s, None
    )
    item.setText(3, "")
    item.setToolTip(2, f"{_parts(burn)}; burns {amount(entry.before_kg - entry.after_kg, 3)} kg")
    return _locate(item, entry.maneuver, burn.time_s)


def _parts(burn: Burn) -> str:
    parts = {
        "radial": burn.radial_m_s,
        "along track": burn.along_track_m_s,
        "cross track": burn.cross_track_m_s,
    }
    return ", ".join(f"{name} {m_s:+.4g} m/s" for name, m_s in parts.items() if m_s).capitalize()


def _locate(item: QTreeWidgetItem, maneuver: int, time_s: float) -> QTreeWidgetItem:
    """Selecting the row selects this maneuver, and goes to this time."""
    item.setData(0, _TIME, time_s)
    item.setData(0, _MANEUVER, maneuver)
    return item


def _event(film: Film, entry: Entry, named: Callable[[str], str]) -> QTreeWidgetItem:
    name, change = named(entry.satellite), entry.before_kg - entry.after_kg
    if (leg := entry.leg) and (burn := entry.burn):
        start, end = (_slot(film, each) for each in (leg.from_deg, leg.to_deg))
        if film.scenario.is_oblate:
            texts = [f"Leaves {start}", "Starts to drift", "Ends its drift", f"Reaches {end}"]
        else:
            texts = [f"{name} leaves {start}", f"{name} reaches {end}"]
        item = _item(film, texts[leg.burns.index(burn)], entry.start_s, burn.delta_v_m_s, change)
        item.setToolTip(2, _parts(burn))
    else:
        item = _item(film, film.notation.gift(entry.maneuver, named), entry.start_s, None, None)
    return _locate(item, entry.maneuver, entry.start_s)


def _slot(film: Film, slot_deg: float) -> str:
    if appearance.paper_notation:
        return words.slot_name(film.scenario, slot_deg)
    return words.place(film.scenario, slot_deg, 2)


def _item(film: Film, text: str, time_s: float, delta_v: float | None, fuel: float | None) -> QTreeWidgetItem:
    periods = time_s / film.scenario.period_s
    item = QTreeWidgetItem(
        [
            text,
            f"{periods:.{2 if periods < 1000 else 0}f}" if appearance.paper_notation else words.clock(time_s),
            amount(delta_v, 1),
            amount(fuel),
        ]
    )
    item.setToolTip(0, tooltip(text))
    item.setToolTip(1, f"{words.duration(time_s)}, {periods:.2f} periods")
    item.setTextAlignment(0, _TOP)
    for column in (1, 2, 3):
        item.setTextAlignment(column, _RIGHT)
    return item
