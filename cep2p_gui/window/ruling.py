"""The commands that set an operator's rules."""

from functools import partial

from PySide6.QtCore import QObject

from cep2p.facade.model import PAIR_RULES, RULE_FLAGS
from cep2p_gui.models import edits
from cep2p_gui.models.entry import FIELDS
from cep2p_gui.models.workspace import Workspace
from cep2p_gui.window.actions import Actions


class Ruling(QObject):
    """A command is ticked while its rule holds of all that is selected."""

    def __init__(self, workspace: Workspace, actions: Actions) -> None:
        super().__init__(workspace)
        self._workspace, self._actions = workspace, actions
        for key in RULE_FLAGS:
            actions[key].triggered.connect(partial(self._set_flag, key))
        for key in PAIR_RULES:
            actions[key].triggered.connect(partial(self._set_pair, key))
        self._by_maneuver = False
        workspace.selection.changed.connect(partial(self._follow, by_maneuver=False))
        workspace.selection.maneuver_changed.connect(partial(self._follow, by_maneuver=True))
        workspace.live.changed.connect(self._show)
        self._show()

    def _follow(self, *, by_maneuver: bool) -> None:
        self._by_maneuver = by_maneuver and self._workspace.selection.receiver is not None
        self._show()

    def _pair(self) -> tuple[str, str] | None:
        """The selected maneuver's or, if they were selected since, two satellites, the richer first."""
        selection, plan = self._workspace.selection, self._workspace.live.current
        if len(selection.satellites) == 2 and not self._by_maneuver:
            bodies = (self._workspace.live.fleet[each] for each in sorted(selection.satellites))
            donor, receiver = sorted(bodies, key=lambda each: (not each.tanker, -each.spare_kg))
            return donor.name, receiver.name
        number = selection.maneuver_in(plan)
        return (
            None
            if plan is None or number is None
            else (plan.maneuvers[number].donor, plan.maneuvers[number].receiver)
        )

    def _set_flag(self, key: str) -> None:
        value, picked = self._actions[key].isChecked(), self._workspace.selection.satellites
        verb = f"set {FIELDS[key][0].lower()}"
        self._workspace.document.attempt(verb, lambda now: edits.with_field(now, picked, key, value))

    def _set_pair(self, key: str) -> None:
        action = self._actions[key]
        if pair := self._pair():
            change = partial(edits.with_pair, pair=pair, key=key if action.isChecked() else None)
            self._workspace.document.attempt(
                action.iconText().lower() if action.isChecked() else "drop rule", change
            )

    def _show(self) -> None:
        scenario, pair = self._workspace.document.scenario, self._pair()
        bodies = [scenario.satellites[each] for each in self._workspace.selection.satellites]
        for key in RULE_FLAGS:
            self._actions[key].setEnabled(bool(bodies))
            self._actions[key].setChecked(bool(bodies) and all(getattr(each, key) for each in bodies))
        for key in PAIR_RULES:
            self._actions[key].setEnabled(bool(pair))
            self._actions[key].setChecked(pair in getattr(scenario, key))
