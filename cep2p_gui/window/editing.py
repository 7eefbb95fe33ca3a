"""What the Edit menu does."""

from collections.abc import Callable

from PySide6.QtCore import QObject

from cep2p.facade.model import Satellite
from cep2p_gui.models import edits
from cep2p_gui.models.workspace import Workspace
from cep2p_gui.pages.plan import PlanPage
from cep2p_gui.window.actions import Actions


class Editing(QObject):
    def __init__(self, workspace: Workspace, page: PlanPage, actions: Actions) -> None:
        super().__init__(page)
        self._document, self._selection, self._actions = workspace.document, workspace.selection, actions
        document, history = self._document, self._document.history
        commands: dict[str, Callable[[], object]] = {
            "undo": history.undo,
            "redo": history.redo,
            "copy": page.table.copy,
            "paste": page.table.paste,
            "delete": self._delete,
            "select_all": lambda: self._selection.select(range(len(document.scenario.satellites))),
            "add": lambda: page.ring.add_satellite(edits.widest_gap(document.scenario)),
            "add_tanker": lambda: page.ring.add_tanker(edits.widest_gap(document.scenario), depot=False),
            "add_depot": lambda: page.ring.add_tanker(edits.widest_gap(document.scenario), depot=True),
            "fill": lambda: self._change("fill tank", edits.filled),
            "drain": lambda: self._change("make low on fuel", edits.drained),
            "space": lambda: document.attempt("space evenly", edits.spaced_evenly),
            "midway": lambda: document.attempt("add midway slots", edits.with_midway_slots),
        }
        for name, command in commands.items():
            actions[name].triggered.connect(command)
        for signal in (
            history.indexChanged,
            history.cleanChanged,
            self._selection.changed,
            document.replaced,
        ):
            signal.connect(self._enable)
        self._enable()

    def _delete(self) -> None:
        satellites, slots = self._selection.satellites, self._selection.slots
        self._document.attempt("delete", lambda scenario: edits.without(scenario, satellites, slots))

    def _change(self, verb: str, change: Callable[[Satellite], Satellite]) -> None:
        changed = {
            index: change(self._document.scenario.satellites[index]) for index in self._selection.satellites
        }
        self._document.attempt(verb, lambda scenario: edits.with_satellites(scenario, changed))

    def _enable(self) -> None:
        actions, history = self._actions, self._document.history
        actions.enable("undo", history.canUndo())
        actions.enable("redo", history.canRedo())
        actions["undo"].setText(f"&Undo {history.undoText()}".strip())
        actions["redo"].setText(f"&Redo {history.redoText()}".strip())
        actions.enable("copy fill drain", self._selection.satellites)
        actions.enable("delete", self._selection.satellites or self._selection.slots)
        actions.enable("space midway select_all", self._document.scenario.satellites)
