"""What the pyqtgraph charts share."""

import pyqtgraph as pg
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QPainter
from PySide6.QtWidgets import QGraphicsScene

from cep2p_gui.style.theme import Theme, appearance


class Chart(pg.PlotWidget):  # type: ignore[misc]
    """Follows the application's theme unless it is given one. Subclasses implement `draw`.

    pyqtgraph reads labels as HTML, so no text of the user's goes into one.
    """

    def __init__(self, name: str, theme: Theme | None = None) -> None:
        super().__init__(enableMenu=False)
        self._theme = theme
        self.setAccessibleName(name)
        # pyqtgraph's items change their bounds unannounced, which leaves freed items in Qt's index.
        self.scene().setItemIndexMethod(QGraphicsScene.ItemIndexMethod.NoIndex)
        self.setAntialiasing(True)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.plotItem.hideButtons()
        self.plotItem.setMouseEnabled(False, False)
        self.plotItem.layout.setContentsMargins(6, 10, 12, 4)
        for side in ("left", "bottom"):
            self.getAxis(side).enableAutoSIPrefix(False)
            self.getAxis(side).setStyle(maxTickLevel=1, maxTextLevel=1, tickLength=3)
            self.getAxis(side).setTickDensity(0.7)
        self._style()
        appearance.changed.connect(self._restyle)

    @property
    def theme(self) -> Theme:
        return self._theme or appearance.theme

    def draw(self) -> None:
        raise NotImplementedError

    def paint_on(self, painter: QPainter, area: QRectF) -> None:
        """For exports, laid out for the area's size. pyqtgraph's own SVG exporter fails on this Qt."""
        size = self.size()
        self.resize(area.size().toSize())
        self.grab()  # lays it out, even if it is not showing
        items = [item for item in self.scene().items() if hasattr(item, "setExportMode")]
        for item in items:
            item.setExportMode(True, {"antialias": True, "resolutionScale": 1})
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.fillRect(area, self.theme.paper)
        self.scene().render(painter, area, self.sceneRect())
        for item in items:
            item.setExportMode(False)
        self.resize(size)

    def _style(self) -> None:
        self.setBackground(self.theme.paper)
        for side in ("left", "bottom"):
            self.getAxis(side).setPen(self.theme.line)
            self.getAxis(side).setTextPen(self.theme.muted)

    def _restyle(self) -> None:
        self._style()
        self.draw()
