"""When there is no plan: the changes that give one, each a button."""

from functools import partial

from PySide6.QtWidgets import QGridLayout, QPushButton, QWidget

from cep2p.facade.model import Remedy
from cep2p.facade.text import amount
from cep2p_gui.models.live_plan import LivePlan
from cep2p_gui.style.widgets import column, label, say


class Remedies(QWidget):
    def __init__(self, live: LivePlan) -> None:
        super().__init__()
        self._live, self._grid = live, QGridLayout()
        self._shown: tuple[Remedy, ...] = ()
        self.heading, self.note = label("What would work", "heading"), label(tone="muted", wrap=True)
        self.buttons: list[QPushButton] = []
        self._grid.setColumnStretch(0, 1)
        self._grid.setHorizontalSpacing(10)
        self.setLayout(column(self.heading, self._grid, self.note))
        self.setContentsMargins(0, 8, 0, 0)
        live.changed.connect(self._show)
        live.runner.busy_changed.connect(self._show)
        self._show()

    def _show(self) -> None:
        plan, busy = self._live.current, self._live.runner.busy
        remedies = plan.remedies if plan else ()
        looking = plan is not None and plan.status == "infeasible" and busy
        self.setVisible(bool(remedies) or looking)
        say(self.note, ("Trying more…" if remedies else "Trying changes…") if busy else None)
        if remedies[: len(self._shown)] != self._shown:
            self._shown, self.buttons = (), []
            while item := self._grid.takeAt(0):
                if widget := item.widget():
                    widget.hide()
                    widget.deleteLater()
        for remedy in remedies[len(self._shown) :]:
            self._add(remedy)
        self._shown = remedies

    def _add(self, remedy: Remedy) -> None:
        row, button = len(self.buttons), QPushButton("Apply")
        fuel = label(f"{amount(remedy.fuel_kg)} kg", "muted")
        fuel.setToolTip("The fuel of a plan that was found with this change")
        button.setAccessibleName(remedy.text)
        button.clicked.connect(partial(self._live.apply, remedy))
        self.buttons.append(button)
        for place, widget in enumerate((label(remedy.text, wrap=True), fuel, button)):
            self._grid.addWidget(widget, row, place)
