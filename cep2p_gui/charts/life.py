"""Each satellite's years of life, before the plan and after it."""

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QEvent, QPointF, Qt
from PySide6.QtGui import QFontMetrics, QHelpEvent, QMouseEvent
from PySide6.QtWidgets import QToolTip

from cep2p.facade.model import Plan, years_left
from cep2p.facade.text import short_names
from cep2p_gui.charts.chart import Chart
from cep2p_gui.models.workspace import Workspace
from cep2p_gui.style.theme import STALE_OPACITY, tint
from cep2p_gui.style.widgets import scaled, tooltip

_MOST_NAME_PIXELS = 70


def lives(plan: Plan) -> list[tuple[int, float, float]]:
    """The number of each satellite that has a usage, and its years before and after. The shortest first."""
    fleet = enumerate(zip(plan.scenario.satellites, plan.final_fuels_kg, strict=True))
    rows = ((n, years_left(x, x.fuel_kg), years_left(x, kg)) for n, (x, kg) in fleet if x.usage_kg_per_year)
    return sorted(rows, key=lambda each: each[1])


class LifeChart(Chart):
    """A grey bar for before and a coloured one for after. The dashed line is the fleet's life."""

    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace
        self._plan: Plan | None = None
        self.rows: list[tuple[int, float, float]] = []
        super().__init__("Years of life")
        self.setLabel("left", "Years of life")
        self.setMinimumHeight(100)
        self._names_font = scaled(self.font(), 0.85)
        self.getAxis("bottom").setTickFont(self._names_font)
        self._legend = self.addLegend(offset=(4, 1), colCount=2)
        self.plotItem.vb.sigResized.connect(self._name_bars)
        workspace.turns.after(workspace.live.changed, self._follow_plan)

    def draw(self) -> None:
        self.clear()
        plan, theme = self._plan, self.theme
        self.rows = lives(plan) if plan else []
        self._name_bars()
        if plan is None or not self.rows:
            return
        numbers, before, after = (np.array(each) for each in zip(*self.rows, strict=True))
        x, bars = np.arange(len(numbers)), {"width": 0.38, "pen": pg.mkPen(None)}
        self._legend.setLabelTextColor(theme.ink)
        self.addItem(
            pg.BarGraphItem(x=x - 0.2, height=before, brush=tint(theme.muted, 0.45), name="Before", **bars)
        )
        if plan.maneuvers:
            self.addItem(pg.BarGraphItem(x=x + 0.2, height=after, brush=theme.docked, name="After", **bars))
        dashed = pg.mkPen(theme.ink, style=Qt.PenStyle.DashLine)
        self.addItem(pg.InfiniteLine(after.min(), 0, dashed))
        # One that would last for ages is cut off, so that those which matter can be read.
        top = min(max(before.max(), after.max()), 10 * max(after.min(), float(np.median(after))))
        self.setYRange(0, 1.22 * (top or 1), padding=0)
        self.setXRange(-0.6, len(x) - 0.4, padding=0)

    def _name_bars(self) -> None:
        """As many names as there is room for."""
        if self._plan is None or not self.rows:
            self.getAxis("bottom").setTicks([[]])
            return
        fleet, short, metrics = (
            self._plan.fleet,
            short_names(self._plan.scenario),
            QFontMetrics(self._names_font),
        )
        names = [
            metrics.elidedText(short[fleet[number].name], Qt.TextElideMode.ElideMiddle, _MOST_NAME_PIXELS)
            for number, _, _ in self.rows
        ]
        needed = len(names) * (max(map(metrics.horizontalAdvance, names)) + 3)
        self.getAxis("bottom").setTicks(
            [list(enumerate(names))[:: int(needed / max(1, self.plotItem.vb.width())) + 1]]
        )

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if (row := self._row_at(event.position())) and not self._workspace.live.stale:
            self._workspace.selection.select([row[0]])

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        pass

    def viewportEvent(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent) and self._plan and (row := self._row_at(QPointF(event.pos()))):
            text = f"{self._plan.fleet[row[0]].name}: {row[1]:,.2f} → {row[2]:,.2f} years"
            QToolTip.showText(event.globalPos(), tooltip(text), self)
            return True
        return bool(super().viewportEvent(event))

    def _row_at(self, position: QPointF) -> tuple[int, float, float] | None:
        place = round(self.plotItem.vb.mapSceneToView(self.mapToScene(position.toPoint())).x())
        return self.rows[place] if 0 <= place < len(self.rows) else None

    def _follow_plan(self) -> None:
        live, old = self._workspace.live, self._plan
        self.plotItem.vb.setOpacity(STALE_OPACITY if live.stale else 1)
        new = self._plan = live.film.plan if live.film and live.film.scenario.has_usages else None
        if (old and (old.scenario, old.maneuvers)) != (new and (new.scenario, new.maneuvers)):
            self.draw()
