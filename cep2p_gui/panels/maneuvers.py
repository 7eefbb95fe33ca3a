"""The maneuvers in the paper's notation, each opening into its burns. A group has a row over its own."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QHeaderView, QTreeWidget, QTreeWidgetItem

from cep2p.facade.flight import Entry
from cep2p.facade.text import amount, words
from cep2p_gui.models.film import Film, same_flight
from cep2p_gui.models.workspace import Workspace
from cep2p_gui.style.widgets import scaled, tooltip

_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
_TIME = Qt.ItemDataRole.UserRole
_MANEUVER = _TIME + 1


class ManeuverTable(QTreeWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace, self._selection = workspace, workspace.selection
        self._film: Film | None = None
        self._items: dict[int, QTreeWidgetItem] = {}
        self.setAccessibleName("Maneuvers")
        self.setHeaderLabels(["Maneuver", "Period", "m/s", "kg"])
        for column, hint in enumerate(
            (
                "(donor, receiver) → rendezvous → (whose slots they end in; … goes on)",
                "When",
                "ΔV",
                "Fuel burned",
            )
        ):
            self.headerItem().setToolTip(column, hint)
            if column:
                self.headerItem().setTextAlignment(column, _RIGHT)
                self.setColumnWidth(column, self.fontMetrics().horizontalAdvance("000.00") + 9)
        self.header().setStretchLastSection(False)
        self.header().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        self.setUniformRowHeights(True)
        self.setIndentation(14)
        self.itemExpanded.connect(self._fill)
        self.itemSelectionChanged.connect(self._lead)
        workspace.turns.after(workspace.live.changed, self._show)
        self._selection.maneuver_changed.connect(self._follow)

    def _show(self) -> None:
        live = self._workspace.live
        self.setEnabled(not live.stale)
        previous, self._film = self._film, live.film
        if same_flight(previous, self._film):
            return
        self.blockSignals(True)
        self.clear()
        self._items = {}
        for group in self._film.notation.groups if self._film else ():
            self._add_group(group)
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
            periods = each.exchange_start_s / film.scenario.period_s
            item = self._items[number] = _item(
                film.notation.of(number), periods, each.delta_v_m_s, each.fuel_kg
            )
            item.setData(0, _MANEUVER, number)
            item.setChildIndicatorPolicy(QTreeWidgetItem.ChildIndicatorPolicy.ShowIndicator)
            parent.addChild(item)

    def _fill(self, item: QTreeWidgetItem) -> None:
        film, number = self._film, item.data(0, _MANEUVER)
        if film and not item.childCount():
            donor = film.plan.maneuvers[number].donor
            entries = (
                each
                for each in film.entries
                if each.maneuver == number and (each.burn or each.satellite == donor)
            )
            legs: dict[int, QTreeWidgetItem] = {}
            for each in entries:
                if each.leg and film.scenario.is_oblate and id(each.leg) not in legs:
                    legs[id(each.leg)] = _add_leg(item, film, each)
                legs.get(id(each.leg), item).addChild(_event(film, each))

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


def _add_leg(parent: QTreeWidgetItem, film: Film, first: Entry) -> QTreeWidgetItem:
    """A drift leg, to hold its four burns; and under it, how its ΔV divides."""
    leg, scenario = first.leg, film.scenario
    assert leg is not None
    route = " → ".join(words.slot_name(scenario, each) for each in (leg.from_deg, leg.to_deg))
    item = _item(f"{leg.satellite} {route}", first.start_s / scenario.period_s, leg.delta_v_m_s, leg.fuel_kg)
    split = QTreeWidgetItem([words.split_text(leg)])
    split.setFont(0, scaled(parent.treeWidget().font(), 0.9))
    split.setToolTip(0, tooltip(f"{split.text(0)}\nThe same burns do both, for less than the sum"))
    parent.addChildren([item, split])
    split.setFirstColumnSpanned(True)
    for each in (item, split):
        each.setData(0, _TIME, first.start_s)
        each.setData(0, _MANEUVER, first.maneuver)
    return item


def _event(film: Film, entry: Entry) -> QTreeWidgetItem:
    periods, change = entry.start_s / film.scenario.period_s, entry.before_kg - entry.after_kg
    if (leg := entry.leg) and (burn := entry.burn):
        start, end = (words.slot_name(film.scenario, each) for each in (leg.from_deg, leg.to_deg))
        if film.scenario.is_oblate:
            texts = [f"Leaves {start}", "Starts to drift", "Ends its drift", f"Reaches {end}"]
            other = f"Cross track {burn.cross_track_m_s:+.3f} m/s"
        else:
            texts = [f"{entry.satellite} leaves {start}", f"{entry.satellite} reaches {end}"]
            other = f"Radial {burn.radial_m_s:+.3f} m/s"
        item = _item(texts[leg.burns.index(burn)], periods, burn.delta_v_m_s, change)
        item.setToolTip(2, f"{other}, along track {burn.along_track_m_s:+.3f} m/s")
    else:
        item = _item(f"{entry.satellite} gives {entry.partner} {amount(change)} kg", periods, None, None)
    item.setData(0, _TIME, entry.start_s)
    item.setData(0, _MANEUVER, entry.maneuver)
    return item


def _item(text: str, periods: float, delta_v: float | None, fuel: float | None) -> QTreeWidgetItem:
    item = QTreeWidgetItem(
        [
            text,
            f"{periods:.{2 if periods < 1000 else 0}f}",
            amount(delta_v, 1),
            amount(fuel),
        ]
    )
    item.setToolTip(0, tooltip(text))
    for column in (1, 2, 3):
        item.setTextAlignment(column, _RIGHT)
    return item
