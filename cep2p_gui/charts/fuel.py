"""Each tank against time, on the playback cursor."""

from itertools import count

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QMouseEvent

from cep2p_gui.charts.chart import Chart
from cep2p_gui.charts.timeline import LEFT_MARGIN, RIGHT_MARGIN
from cep2p_gui.models.film import Film, Moment, same_flight
from cep2p_gui.models.workspace import Workspace
from cep2p_gui.style.theme import STALE_OPACITY, tint


def _shrinking(ratio: float) -> float:
    """The least round number, 1, 2, 5, 10 and so on, that is not under this."""
    return next(step * 10.0**power for power in count() for step in (1, 2, 5) if step * 10.0**power >= ratio)


class FuelChart(Chart):
    """Receivers are dashed lines and others solid. A selected pair stands out, with its minimums.

    A tanker that would dwarf the rest is drawn to a smaller scale, which its label gives.
    """

    def __init__(self, workspace: Workspace) -> None:
        super().__init__("Fuel against time")
        self._workspace, self._film = workspace, workspace.live.charted
        self._shrink = np.ones(0)
        self.cursor_line = pg.InfiniteLine()
        self.setLabel("left", "Fuel (kg)")
        self.setLabel("bottom", "Time (periods)")
        self.getAxis("left").setWidth(LEFT_MARGIN - 8)
        self.plotItem.layout.setContentsMargins(8, 6, RIGHT_MARGIN, 2)
        self.setMinimumHeight(100)
        workspace.turns.after(workspace.live.changed, self._follow_plan)
        workspace.selection.maneuver_changed.connect(self.draw)
        workspace.playback.moved.connect(self._follow_clock)
        self.draw()

    def draw(self) -> None:
        self.clear()
        film, scenario = self._film, self._workspace.document.scenario
        picked = self._workspace.selection.maneuver_in(film.plan if film else None)
        top_kg = max((each.capacity_kg for each in scenario.constellation), default=0) or 1
        if film:
            self._shrink = np.array(
                [_shrinking(x.fuel_kg / top_kg) if x.tanker else 1 for x in film.scenario.satellites]
            )
            self._draw_tanks(film, [] if picked is None else film.pairs[picked].tolist())
        self.cursor_line.setPen(self.theme.ink)
        self.addItem(self.cursor_line)
        self.setXRange(0, (film.scenario if film else scenario).duration_periods, padding=0)
        self.setYRange(0, 1.2 * top_kg, padding=0)
        self._follow_clock()

    def _draw_tanks(self, film: Film, picked: list[int]) -> None:
        bodies, taking_part = film.plan.fleet, np.unique(film.pairs).tolist()
        for role in dict.fromkeys(bodies[index].role for index in taking_part):
            self._add_curves(
                film, [i for i in taking_part if bodies[i].role == role], 0.25 if picked else 0.85, 1
            )
        for index in picked:
            self._add_curves(film, [index], 1, 2.2)
            dotted = pg.mkPen(self.theme.muted, style=Qt.PenStyle.DotLine)
            self.addItem(pg.InfiniteLine(bodies[index].min_fuel_kg / self._shrink[index], 0, dotted))
        for index in (each for each in taking_part if each in picked or self._shrink[each] > 1):
            name, shrink = (
                pg.TextItem(
                    color=self.theme.role(bodies[index].role), anchor=(0, 1), fill=tint(self.theme.paper, 0.8)
                ),
                self._shrink[index],
            )
            name.setPlainText(bodies[index].name + f" ÷ {shrink:,g}" * bool(shrink > 1))
            name.setPos(0, bodies[index].fuel_kg / shrink)
            self.addItem(name)

    def _add_curves(self, film: Film, satellites: list[int], opacity: float, width: float) -> None:
        role = film.plan.fleet[satellites[0]].role
        points = np.vstack(
            [np.vstack([film.history(i) / [1, self._shrink[i]], [np.nan, np.nan]]) for i in satellites]
        )
        style = Qt.PenStyle.DashLine if role == "receiver" else Qt.PenStyle.SolidLine
        pen = pg.mkPen(tint(self.theme.role(role), opacity), width=width, style=style)
        curve = pg.PlotCurveItem(
            points[:, 0] / film.scenario.period_s, points[:, 1], pen=pen, connect="finite", antialias=True
        )
        self.addItem(curve)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._select_near(event.position())
        self.mouseMoveEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if event.buttons() and self._film:
            self._workspace.playback.scrub(self._in_data(event.position()).x() * self._film.scenario.period_s)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        pass

    def _select_near(self, position: QPointF) -> None:
        if film := self._film:
            at, reach = self._in_data(position), 5 * self.plotItem.vb.viewPixelSize()[1]
            fuel = film.fuel(Moment(at.x() * film.scenario.period_s)) / self._shrink
            gaps = np.abs(fuel[film.pairs] - at.y()).min(axis=1)
            if gaps.min() <= reach:
                self._workspace.selection.select_maneuver(film.plan.maneuvers[gaps.argmin()])

    def _in_data(self, position: QPointF) -> QPointF:
        return self.plotItem.vb.mapSceneToView(self.mapToScene(position.toPoint()))

    def _follow_plan(self) -> None:
        self.plotItem.vb.setOpacity(STALE_OPACITY if self._workspace.live.stale else 1)
        previous, self._film = self._film, self._workspace.live.charted
        if self._film is None or not same_flight(previous, self._film):
            self.draw()

    def _follow_clock(self) -> None:
        self.cursor_line.setValue(
            self._workspace.playback.moment.time_s / self._workspace.document.scenario.period_s
        )
