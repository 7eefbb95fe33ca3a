"""The widget that shows a scene, plays it and answers hovering."""

from collections.abc import Iterator

from PySide6.QtCore import QEvent, QPointF, QRectF, Qt
from PySide6.QtGui import QHelpEvent, QMouseEvent, QPainter, QPaintEvent, QPixmap, QResizeEvent
from PySide6.QtWidgets import QSizePolicy, QToolTip, QWidget

from cep2p_gui.models.film import Moment
from cep2p_gui.models.workspace import Workspace
from cep2p_gui.ring.figure import Figure
from cep2p_gui.ring.picking import Hit, details, pick
from cep2p_gui.ring.scene import Scene
from cep2p_gui.style.theme import appearance
from cep2p_gui.style.widgets import tooltip

_LARGE_PLAN = 40  # trips


def point_of(position: QPointF) -> complex:
    return complex(position.x(), position.y())


class RingView(QWidget):
    def __init__(self, scene: Scene, workspace: Workspace | None = None) -> None:
        """Without a workspace it is a still picture."""
        super().__init__()
        self.scene, self._shared = scene, workspace
        self.zoom, self.pan = 1.0, 0j
        self._figure: Figure | None = None
        self._backdrop: tuple[tuple[bool, float], QPixmap] | None = None
        self._rebuilding: Iterator[bool] = iter(())
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self.setMinimumSize(150, 150)
        self.setAccessibleName("Orbit")
        appearance.changed.connect(self.redraw)
        if workspace:
            workspace.playback.moved.connect(self.update)

    @property
    def moment(self) -> Moment:
        return self._shared.playback.moment if self._shared and self.scene.current else Moment()

    @property
    def figure(self) -> Figure:
        """What is on the screen, which may be a few frames behind `scene` for a large plan."""
        self._figure = self._figure or self._new_figure()
        return self._figure

    def show_scene(self, scene: Scene) -> None:
        if scene == self.scene:
            return
        old, self.scene = self.scene, scene
        large = scene.film is not old.film and scene.film and len(scene.film.trips) > _LARGE_PLAN
        if large and self._shared and self._figure and scene.scenario == old.scenario:
            self._rebuilding = self._rebuild()
            self._shared.turns.take(self._next_stage)
        else:
            self.redraw()

    def redraw(self) -> None:
        self._rebuilding = iter(())
        self._figure = self._backdrop = None
        self.update()

    def hit(self, position: QPointF) -> Hit | None:
        return pick(self.figure, self.moment, point_of(position))

    def paintEvent(self, event: QPaintEvent) -> None:
        if self._backdrop is None or self._backdrop[0] != self._backdrop_key:
            self._backdrop = self._new_backdrop(self.figure)
        with QPainter(self) as painter:
            painter.drawPixmap(0, 0, self._backdrop[1])
            self.figure.paint_motion(painter, self.moment)

    def _next_stage(self) -> None:
        if next(self._rebuilding, False) and self._shared:
            self._shared.turns.take(self._next_stage)

    def _rebuild(self) -> Iterator[bool]:
        """A large plan is prepared in stages between frames, while the old picture stays up."""
        figure = self._new_figure()
        yield True
        backdrop = self._new_backdrop(figure)
        yield True
        self.redraw()
        self._figure, self._backdrop = figure, backdrop

    @property
    def _backdrop_key(self) -> tuple[bool, float]:
        return self.moment.time_s > 0, self.devicePixelRatioF()

    def _new_figure(self) -> Figure:
        return Figure(self.scene, QRectF(self.rect()), self.font(), appearance.theme, self.zoom, self.pan)

    def _new_backdrop(self, figure: Figure) -> tuple[tuple[bool, float], QPixmap]:
        key = playing, ratio = self._backdrop_key
        pixmap = QPixmap(self.size() * ratio)
        pixmap.setDevicePixelRatio(ratio)
        pixmap.fill(appearance.theme.paper)
        with QPainter(pixmap) as painter:
            figure.paint_backdrop(painter, playing=playing)
        return key, pixmap

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.redraw()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self.select_maneuver_at(self.hit(event.position()))

    def select_maneuver_at(self, hit: Hit | None) -> None:
        film = self.figure.scene.current
        if self._shared:
            trip = film.trips[hit.number] if film and hit and hit.kind == "trip" else None
            self._shared.selection.select_maneuver(
                film.plan.maneuvers[trip.maneuver] if film and trip else None
            )

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent) and event.type() == QEvent.Type.ToolTip:
            text = details(self.figure, self.moment, self.hit(QPointF(event.pos())))
            QToolTip.showText(event.globalPos(), tooltip(text) or self.toolTip(), self)
            return True
        return super().event(event)
