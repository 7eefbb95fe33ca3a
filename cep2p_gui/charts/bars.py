"""Fuel by strategy against the lower bound, as in the paper's Figure 6."""

from collections.abc import Sequence

import pyqtgraph as pg
from PySide6.QtCore import Qt
from PySide6.QtGui import QBrush, QColor

from cep2p.facade.model import Plan
from cep2p.facade.text import amount, plan_name
from cep2p_gui.charts.chart import Chart
from cep2p_gui.style.theme import Theme, series_number

_Style = Qt.BrushStyle
_HATCHES = (
    _Style.HorPattern,
    _Style.BDiagPattern,
    _Style.FDiagPattern,
    _Style.NoBrush,
    _Style.VerPattern,
    _Style.CrossPattern,
    _Style.DiagCrossPattern,
)


class StrategyBars(Chart):
    """One scenario's plans as labelled bars, or the paper's examples as groups of bars."""

    def __init__(self, theme: Theme | None = None) -> None:
        super().__init__("Fuel by strategy", theme)
        self.plans: Sequence[Plan] = ()
        self.grouped = False
        self.setLabel("left", "Fuel used (kg)")
        self.showGrid(y=True, alpha=0.3)
        self._legend = pg.LegendItem(colCount=6, horSpacing=4, offset=(8, -1))
        self._legend.setParentItem(self.plotItem)
        self._legend.anchor((0.5, 0), (0.5, 0), (20, -4))
        self.plotItem.layout.setContentsMargins(6, 32, 12, 4)

    def show_plans(self, plans: Sequence[Plan], *, grouped: bool = False) -> None:
        self.plans, self.grouped = plans, grouped
        self.draw()

    def draw(self) -> None:
        self.clear()
        self._legend.clear()
        self._legend.setLabelTextColor(self.theme.ink)
        groups: dict[str, list[Plan]] = {}
        for plan in self.plans:
            groups.setdefault(plan.scenario.name.upper() if self.grouped else "", []).append(plan)
        size = max(map(len, groups.values()), default=0)
        pitch, bound_line = size + 1.0, None
        ticks: list[tuple[float, str]] = []
        for number, (name, plans) in enumerate(groups.items()):
            for place, plan in enumerate(plans):
                bar = self._add_bar(number * pitch + place, plan)
                if self.grouped and number == 0:
                    self._legend.addItem(bar, plan_name(plan))
            start = number * pitch
            ticks += (
                [(start + (size - 1) / 2, name)] if self.grouped else list(enumerate(map(plan_name, plans)))
            )
            if bound := next((plan.assignment_bound_kg for plan in plans if plan.assignment_bound_kg), None):
                dashed = pg.mkPen(self.theme.ink, width=1.6, style=Qt.PenStyle.DashLine)
                last = max(
                    place for place, plan in enumerate(plans) if plan.assignment_bound_kg
                )  # of pairs only
                line = self.plot(
                    [start - 0.6, start + last + 0.6], [bound, bound], pen=dashed, antialias=True
                )
                if bound_line is None:
                    self._legend.addItem(
                        bound_line := line,
                        "Bound"
                        if self.grouped
                        else f"Lower bound (paper){' on pairs' * (last < size - 1)}, {amount(bound)} kg",
                    )
        self.getAxis("bottom").setTicks([ticks])
        self.setXRange(-0.7, max(1, len(groups)) * pitch - 1.3, padding=0)
        self.setYRange(
            0, (max((plan.fuel_used_kg or 0 for plan in self.plans), default=0) or 1) * 1.18, padding=0
        )

    def _add_bar(self, x: float, plan: Plan) -> pg.BarGraphItem:
        shape = {
            "x": [x],
            "height": [plan.fuel_used_kg or 0],
            "width": 0.88 if self.grouped else 0.62,
            "pen": pg.mkPen(None),
        }
        bar = pg.BarGraphItem(brush=self.theme.series(plan), **shape)
        self.addItem(bar)
        if not self.grouped:
            text = pg.TextItem(
                amount(plan.fuel_used_kg) if plan.found else "no plan", self.theme.ink, anchor=(0.5, 0.95)
            )
            text.setPos(x, plan.fuel_used_kg or 0)
            self.addItem(text)
            return bar
        hatch = QBrush(QColor(self.theme.paper), _HATCHES[series_number(plan) % len(_HATCHES)])
        self.addItem(pg.BarGraphItem(brush=hatch, **shape))
        return _Key(bar, hatch)


class _Key(pg.ItemSample):  # type: ignore[misc]
    """A legend swatch with its hatching, so that the bars are not told apart by colour alone."""

    def __init__(self, bar: pg.BarGraphItem, hatch: QBrush) -> None:
        super().__init__(bar)
        self._hatch = hatch

    def paint(self, painter: pg.QtGui.QPainter, *_: object) -> None:
        for brush in (pg.mkBrush(self.item.opts["brush"]), self._hatch):
            painter.fillRect(2, 4, 16, 16, brush)

    def mouseClickEvent(self, event: object) -> None:
        pass
