"""The main page: the orbit, with the fleet on its left and the plan on its right."""

from collections.abc import Mapping

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QFrame, QScrollArea, QTabWidget, QWidget

from cep2p_gui.charts.fuel import FuelChart
from cep2p_gui.charts.timeline import TimelineChart
from cep2p_gui.models.entry import in_plain_words
from cep2p_gui.models.workspace import Workspace
from cep2p_gui.panels.inspector import Inspector
from cep2p_gui.panels.maneuvers import ManeuverTable
from cep2p_gui.panels.mission import MissionForm
from cep2p_gui.panels.satellite_table import SatelliteTable
from cep2p_gui.panels.summary import Summary
from cep2p_gui.panels.transport import Transport
from cep2p_gui.ring.editor import RingEditor
from cep2p_gui.style.widgets import column, holding, label, row, say, splitter, tool_button


class PlanPage(QWidget):
    def __init__(self, workspace: Workspace, actions: Mapping[str, QAction]) -> None:
        super().__init__()
        document, selection = workspace.document, workspace.selection
        self.ring, self.transport = RingEditor(workspace), Transport(workspace, actions)
        self.ring.on_selection = [actions[name] for name in ("fill", "drain", "copy", "delete")]
        self.ring.on_ring = [actions[name] for name in ("space", "midway", "paste", "select_all", "fit")]
        views = [tool_button(actions[name]) for name in ("diagram", "rotating", "inertial")]
        switch = row(None, *views, None, tool_button(actions["fit"]), margin=3, spacing=0)
        centre = holding(column(switch, self.ring, self.transport, spacing=0))

        self.table, self.inspector = SatelliteTable(document, selection), Inspector(document, selection)
        self.mission, self.complaint = MissionForm(document), label(tone="warning", wrap=True)
        self.complaint.hide()
        self.table.satellites.judged.connect(self._complain)
        document.refused.connect(self._refused)
        scroll = QScrollArea(widgetResizable=True)
        scroll.setFrameShape(QFrame.Shape.NoFrame)
        scroll.setWidget(holding(column(self.mission, None, margin=10)))
        self.tabs = QTabWidget()
        fleet = column(self.table, column(self.complaint, self.inspector, margin=10), spacing=0)
        fleet.setStretch(0, 1)
        self.tabs.addTab(holding(fleet), "Satellites")
        self.tabs.addTab(scroll, "Mission")
        self.tabs.setCornerWidget(
            holding(row(tool_button(actions["add"]), tool_button(actions["delete"]), margin=2, spacing=0))
        )

        self.summary, self.maneuvers = Summary(workspace), ManeuverTable(workspace)
        self.timeline, self.fuel_chart = TimelineChart(workspace), FuelChart(workspace)
        parts = (self.maneuvers, 150, 1), (self.timeline, 200, 1), (self.fuel_chart, 160, 1)
        results = column(self.summary, splitter("results", Qt.Orientation.Vertical, *parts), spacing=0)
        results.setStretch(1, 1)
        em = self.fontMetrics().height()
        sides = splitter(
            "plan",
            Qt.Orientation.Horizontal,
            (self.tabs, 19 * em + 4, 0),
            (centre, 600, 1),
            (holding(results), 27 * em, 0),
        )
        sides.setCollapsible(1, False)
        self.setLayout(column(sides))

    def _complain(self, text: str) -> None:
        say(self.complaint, text)

    def _refused(self, message: str) -> None:
        self._complain(in_plain_words(message))
