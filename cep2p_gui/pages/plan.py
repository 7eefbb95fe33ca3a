"""The main page: the orbit, with the fleet on its left and the plan on its right."""

from collections.abc import Mapping

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QFrame, QScrollArea, QTabWidget, QWidget

from cep2p.facade.model import PAIR_RULES, RULE_FLAGS
from cep2p_gui.charts.chart import Chart
from cep2p_gui.charts.fuel import FuelChart
from cep2p_gui.charts.life import LifeChart
from cep2p_gui.charts.timeline import TimelineChart
from cep2p_gui.models.workspace import Workspace
from cep2p_gui.panels.fleet import FleetPanel
from cep2p_gui.panels.maneuvers import ManeuverTable
from cep2p_gui.panels.mission import MissionForm
from cep2p_gui.panels.summary import Summary
from cep2p_gui.panels.transport import Transport
from cep2p_gui.ring.editor import RingEditor
from cep2p_gui.ring.layout import is_bunched
from cep2p_gui.style.widgets import column, holding, row, splitter, tool_button


class PlanPage(QWidget):
    def __init__(self, workspace: Workspace, actions: Mapping[str, QAction]) -> None:
        super().__init__()
        self._workspace, self._actions, em = workspace, actions, self.fontMetrics().height()
        parts = (self._fleet_side(), 26 * em, 0), (self._centre(), 500, 1), (self._plan_side(), 27 * em, 0)
        sides = splitter("sides", Qt.Orientation.Horizontal, *parts)
        sides.setCollapsible(1, False)
        self.setLayout(column(sides))
        self.fleet.found.connect(self.ring.bring_into_view)
        self.ring.arranged.connect(self._show_controls)
        workspace.playback.state_changed.connect(self._follow_playing)
        self._show_controls()

    @property
    def chart(self) -> Chart:
        """The one that is showing."""
        return self.life_chart if self.charts.currentWidget() is self.life_chart else self.fuel_chart

    def find_satellite(self) -> None:
        self.tabs.setCurrentWidget(self.fleet)
        self.fleet.begin_search()

    def _fleet_side(self) -> QWidget:
        self.fleet, self.mission = FleetPanel(self._workspace), MissionForm(self._workspace.document)
        self.table, self.inspector, self.complaint = (
            self.fleet.table,
            self.fleet.inspector,
            self.fleet.complaint,
        )
        self.table.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        self.table.customContextMenuRequested.connect(
            lambda at: self.ring.selection_menu().popup(self.table.viewport().mapToGlobal(at))
        )
        scroll = QScrollArea(widgetResizable=True)
        scroll.setFrameShape(QFrame.Shape.NoFrame)
        scroll.setWidget(holding(column(self.mission, None, margin=10)))
        self.tabs = QTabWidget()
        self.tabs.addTab(self.fleet, "Satellites")
        self.tabs.addTab(scroll, "Mission")
        buttons = (tool_button(self._actions[name]) for name in ("add", "delete"))
        self.tabs.setCornerWidget(holding(row(*buttons, margin=2, spacing=0)))
        return self.tabs

    def _centre(self) -> QWidget:
        actions = self._actions
        self.ring, self.transport = RingEditor(self._workspace), Transport(self._workspace, actions)
        self.ring.on_selection = [actions[name] for name in ("fill", "drain", "copy", "delete")]
        self.ring.on_rules = [actions[name] for name in RULE_FLAGS]
        self.ring.on_pair = [actions[name] for name in PAIR_RULES]
        self.ring.on_ring = [actions[name] for name in ("space", "midway", "paste", "select_all", "fit")]
        views = [tool_button(actions[name]) for name in ("diagram", "rotating", "inertial")]
        self.even = tool_button(actions["even"])
        switch = row(None, *views, None, self.even, tool_button(actions["fit"]), margin=3, spacing=0)
        return holding(column(switch, self.ring, self.transport, spacing=0))

    def _plan_side(self) -> QWidget:
        workspace, vertical = self._workspace, Qt.Orientation.Vertical
        self.summary, self.maneuvers = Summary(workspace, self._actions), ManeuverTable(workspace)
        self.maneuvers.addActions([self._actions[name] for name in PAIR_RULES])
        self.keep_pair, self.never_pair = (tool_button(self._actions[name]) for name in PAIR_RULES)
        self._pair_buttons = holding(row(self.keep_pair, self.never_pair, None, margin=4))
        self.timeline, self.fuel_chart = TimelineChart(workspace), FuelChart(workspace)
        self.life_chart, self.charts = LifeChart(workspace), QTabWidget()
        self.charts.addTab(self.life_chart, "Life")
        self.charts.addTab(
            splitter("in time", vertical, (self.timeline, 190, 1), (self.fuel_chart, 140, 1)), "Timeline"
        )
        listing = holding(column(self.maneuvers, self._pair_buttons, spacing=0))
        results = column(
            self.summary,
            splitter("plan and charts", vertical, (listing, 215, 2), (self.charts, 310, 3)),
            spacing=0,
        )
        results.setStretch(1, 1)
        return holding(results)

    def _show_controls(self) -> None:
        """Each appears when there is a use for it."""
        scene, actions, live = self.ring.scene, self._actions, self._workspace.live
        actions["even"].setChecked(scene.is_even)
        actions["even"].setEnabled(scene.view != "inertial")
        actions["dim"].setChecked(scene.dims)
        actions["pin"].setChecked(bool(live.baseline))
        actions["pin"].setEnabled(bool(live.baseline or (live.current and live.current.found)))
        self.even.setVisible(scene.is_even or is_bunched(scene.scenario))
        self._pair_buttons.setVisible(self._workspace.selection.receiver is not None and bool(live.charted))
        if (has_life := scene.scenario.has_usages) != self.charts.isTabVisible(0):
            self.charts.setTabVisible(0, has_life)
            self.charts.setCurrentIndex(0 if has_life else 1)
            self.charts.tabBar().setVisible(has_life)

    def _follow_playing(self) -> None:
        if self._workspace.playback.playing:
            self.charts.setCurrentIndex(1)
