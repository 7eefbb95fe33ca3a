"""Each tank against time, on the playback cursor."""

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QMouseEvent

from cep2p_gui.charts.chart import Chart
from cep2p_gui.charts.timeline import LEFT_MARGIN, RIGHT_MARGIN
from cep2p_gui.models.film import Film, Moment, same_flight
from cep2p_gui.models.workspace import Workspace
from cep2p_gui.style.theme import STALE_OPACITY, tint


class FuelChart(Chart):
    """Donors are solid lines and receivers dashed. A selected pair stands out, with its minimums."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__("Fuel against time")
        self._workspace, self._film = workspace, workspace.live.charted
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
        for side in (0, 1) if film else ():
            assert film is not None
            colour = self.theme.role(side == 0)
            self._add_curves(
                film, film.pairs[:, side], tint(colour, 0.85 if picked is None else 0.25), 1, side
            )
            if picked is not None:
                body = film.scenario.satellites[film.pairs[picked, side]]
                self._add_curves(film, film.pairs[picked : picked + 1, side], tint(colour, 1), 2.2, side)
                self.addItem(
                    pg.InfiniteLine(
                        body.min_fuel_kg, 0, pg.mkPen(self.theme.muted, style=Qt.PenStyle.DotLine)
                    )
                )
                name = pg.TextItem(color=colour, anchor=(0, 0.9))
                name.setPlainText(body.name)
                name.setPos(0, body.fuel_kg)
                self.addItem(name)
        self.cursor_line.setPen(self.theme.ink)
        self.addItem(self.cursor_line)
        self.setXRange(0, (film.scenario if film else scenario).duration_periods, padding=0)
        self.setYRange(0, 1.2 * max((each.capacity_kg for each in scenario.satellites), default=1), padding=0)
        self._follow_clock()

    def _add_curves(
        self, film: Film, satellites: np.typing.NDArray[np.intp], colour: object, width: float, side: int
    ) -> None:
        points = np.vstack([np.vstack([film.history(index), [np.nan, np.nan]]) for index in satellites])
        pen = pg.mkPen(colour, width=width, style=Qt.PenStyle.DashLine if side else Qt.PenStyle.SolidLine)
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
            gaps = np.abs(film.fuel(Moment(at.x() * film.scenario.period_s))[film.pairs] - at.y()).min(axis=1)
            if gaps.min() <= reach:
                self._workspace.selection.select_maneuver(film.plan.maneuvers[gaps.argmin()].receiver)

    def _in_data(self, position: QPointF) -> QPointF:
        return self.plotItem.vb.mapSceneToView(self.mapToScene(position.toPoint()))

    def _follow_plan(self) -> None:
        self.plotItem.vb.setOpacity(STALE_OPACITY if self._workspace.live.stale else 1)
        previous, self._film = self._film, self._workspace.live.charted
        if not same_flight(previous, self._film):
            self.draw()

    def _follow_clock(self) -> None:
        self.cursor_line.setValue(
            self._workspace.playback.moment.time_s / self._workspace.document.scenario.period_s
        )
