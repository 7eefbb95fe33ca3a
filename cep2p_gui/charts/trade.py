"""Fuel against one setting, a line for each strategy."""

import math

import numpy as np
import pyqtgraph as pg
from numpy.typing import ArrayLike
from PySide6.QtCore import QEvent, QPointF, Qt, Signal
from PySide6.QtGui import QHelpEvent, QMouseEvent
from PySide6.QtWidgets import QToolTip

from cep2p.facade.flight import Floats
from cep2p.facade.model import PARAMETER_NAMES, STRATEGIES, SweepPoint, current_value, year_prices
from cep2p.facade.text import words
from cep2p_gui.charts.chart import Chart
from cep2p_gui.models.workspace import Workspace
from cep2p_gui.style.theme import series_number
from cep2p_gui.style.widgets import tooltip

# Strategies often tie, so each symbol is smaller than the one drawn before it.
_SYMBOLS = (("s", 14), ("t1", 13), ("d", 15), ("o", 8), ("p", 13), ("star", 12))
_REACH = 12
_FEWEST_TICKS = 3


def _log_ticks(least: float, most: float) -> list[tuple[float, str]]:
    """Places and labels: the roundest numbers of which the range holds enough, or else its ends."""
    powers = range(math.floor(math.log10(least)), math.floor(math.log10(most)) + 1)
    for steps in ((1,), (1, 2, 5), range(1, 10)):
        values = [float(f"{step}e{power}") for power in powers for step in steps]
        values = [each for each in values if least <= each <= most]
        if len(values) >= _FEWEST_TICKS:
            break
    else:
        values = [least, most]
    return [(math.log10(each), f"{each:g}") for each in values]


class TradeChart(Chart):
    """Thrust is on a logarithmic axis, as its values are spaced by equal ratios."""

    chosen = Signal(object)

    def __init__(self, workspace: Workspace) -> None:
        super().__init__("Trade study")
        self._study, self._document = workspace.study, workspace.document
        self.setLabel("left", "Fuel used (kg)")
        self.showGrid(x=True, y=True, alpha=0.3)
        self.plotItem.layout.setContentsMargins(12, 16, 24, 10)
        self._legend = self.addLegend(offset=(-10, 6))
        self._study.changed.connect(self.draw)
        self._document.changed.connect(self._mark_current)
        self._current = pg.InfiniteLine(
            label="this scenario", labelOpts={"position": 0.98, "anchors": [(0, 0), (1, 0)]}
        )
        self.draw()

    def draw(self) -> None:
        self.clear()
        self._legend.setLabelTextColor(self.theme.ink)
        self.setLabel("bottom", PARAMETER_NAMES[self._study.parameter])
        points = self._study.points
        for strategy in STRATEGIES:
            self._add_line([point for point in points if point.plan.strategy == strategy])
        if missing := sorted({point.value for point in points if not point.plan.found}):
            look = {"symbol": "x", "symbolSize": 11, "symbolBrush": self.theme.warning, "symbolPen": None}
            self.plot(self._x(missing), np.zeros(len(missing)), pen=None, name="No plan for some", **look)
        self._current.setPen(pg.mkPen(self.theme.muted, style=Qt.PenStyle.DashLine))
        self._current.label.setColor(self.theme.muted)
        self.addItem(self._current, ignoreBounds=True)
        self.setXRange(*self._x(self._study.span), padding=0.04)
        self.getAxis("bottom").setTicks([_log_ticks(*self._study.span)] if self._is_logarithmic else None)
        self.setYRange(
            0, 1.08 * (max((point.plan.fuel_used_kg or 0 for point in points), default=0) or 1), padding=0.03
        )
        self._mark_current()

    @property
    def _is_logarithmic(self) -> bool:
        return self._study.parameter == "thrust_n"

    def _x(self, values: ArrayLike) -> Floats:
        values = np.asarray(values, float)
        return np.log10(values) if self._is_logarithmic else values

    def _add_line(self, points: list[SweepPoint]) -> None:
        """The line is broken where there is no plan."""
        found = np.array([point.plan.found for point in points])
        if not found.any():
            return
        plan = points[0].plan
        colour, (symbol, size) = self.theme.series(plan), _SYMBOLS[series_number(plan) % len(_SYMBOLS)]
        x, fuel = np.array([(each.value, each.plan.fuel_used_kg) for each in points if each.plan.found]).T
        look = {"symbol": symbol, "symbolSize": size, "symbolBrush": colour, "symbolPen": self.theme.paper}
        joined, pen = np.append(found[1:], False)[found], pg.mkPen(colour, width=2)
        self.plot(
            self._x(x), fuel, pen=pen, connect=joined, antialias=True, name=words.plan_name(plan), **look
        )

    def position_of(self, point: SweepPoint) -> QPointF:
        at = QPointF(float(self._x(point.value)), point.plan.fuel_used_kg or 0)
        in_scene = self.plotItem.vb.mapViewToScene(at)
        return QPointF(self.mapFromScene(in_scene))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if point := self._near(event.position()):
            self.chosen.emit(point)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        self.setCursor(
            Qt.CursorShape.PointingHandCursor if self._near(event.position()) else Qt.CursorShape.ArrowCursor
        )

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        pass

    def viewportEvent(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent) and (point := self._near(QPointF(event.pos()))):
            plan = point.plan
            result = (
                f"{words.amount(plan.fuel_used_kg)} kg, {words.standing(plan)}"
                if plan.found
                else words.standing(plan)
            )
            if point.parameter == "life_years" and (kg := year_prices(self._study.points).get(point.value)):
                result += f"\nEach further year, since the point before: {words.amount(kg)} kg"
            QToolTip.showText(
                event.globalPos(),
                tooltip(f"{words.plan_name(plan)} at {point.value:g}: {result}\nClick to apply"),
                self,
            )
            return True
        return bool(super().viewportEvent(event))

    def _near(self, position: QPointF) -> SweepPoint | None:
        gaps = [
            (self.position_of(point) - position).manhattanLength() for point in reversed(self._study.points)
        ]
        return self._study.points[-1 - int(np.argmin(gaps))] if gaps and min(gaps) <= _REACH else None

    def _mark_current(self) -> None:
        value = current_value(self._document.scenario, self._study.parameter)
        self._current.setValue(0 if value is None else float(self._x(value)))
        self._current.setVisible(bool(self._study.points) and value is not None)
