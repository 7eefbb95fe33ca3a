"""A lane for each satellite: when it coasts, when it is in transfer or thrusts, and when it is docked."""

from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QEvent, QLineF, QPointF, QRect, QRectF, Qt
from PySide6.QtGui import QColor, QHelpEvent, QMouseEvent, QPainter, QPaintEvent, QPixmap
from PySide6.QtWidgets import QFrame, QScrollArea, QToolTip, QWidget

from cep2p.facade.flight import Timeline, Train
from cep2p.facade.model import Role
from cep2p.facade.text import short_names, words
from cep2p_gui.models.film import Film
from cep2p_gui.models.workspace import Workspace
from cep2p_gui.ring import symbols
from cep2p_gui.style.theme import STALE_OPACITY, Theme, appearance, pen, tint
from cep2p_gui.style.widgets import column, scaled, tooltip

# The fuel chart under the timeline uses the same margins, so that the two share a time axis.
LEFT_MARGIN, RIGHT_MARGIN = 58, 18
_SCROLL_BAR = 10
_LANE = 14
_MOST_LISTED = 9
_LEAST_BURN_PITCH = 3  # pixels; burns that are closer together are drawn as one stripe
_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter


class Span(NamedTuple):
    kind: str  # "forward", "return" or "docked"
    start_s: float
    end_s: float
    maneuver: int


class Lane(NamedTuple):
    name: str
    role: Role
    group: int | None
    spans: tuple[Span, ...] = ()
    trains: tuple[Train, ...] = ()


def lanes_of(film: Film) -> list[Lane]:
    """Each group together, its hub first, then the satellites that take no part."""
    group_of: dict[int, int | None] = {
        satellite: number
        for number, group in enumerate(film.notation.groups)
        for satellite in film.pairs[group].ravel().tolist()
    }
    group_of |= {satellite: None for satellite in range(len(film.timelines)) if satellite not in group_of}
    lanes = []
    for satellite, group in group_of.items():
        line = film.timelines[satellite]
        trains = tuple(film.thrusts.get(satellite, ()))
        lanes.append(Lane(line.satellite.name, line.satellite.role, group, _spans(film, line), trains))
    return lanes


def _spans(film: Film, line: Timeline) -> tuple[Span, ...]:
    """Two count as docked for as long as both are in the slot."""
    spans = [Span(each.leg.trip, each.start_s, each.end_s, each.maneuver) for each in line.travels]
    for stay in line.stays:
        for each in stay.exchanges:
            stays = film.timelines[film.index[each.partner]].stays
            theirs = next(x for x in stays if any(one.maneuver == each.maneuver for one in x.exchanges))
            together = max(stay.start_s, theirs.start_s), min(stay.end_s, theirs.end_s)
            spans.append(Span("docked", *together, each.maneuver))
    return tuple(spans)


def _span_lines(lane: Lane, span: Span, period_s: float) -> list[str]:
    trains = [each for each in lane.trains if span.start_s <= each.start_s < span.end_s]
    return [
        f"{span.kind.title()}: periods {span.start_s / period_s:.2f} to {span.end_s / period_s:.2f}",
        *(f"    Thrust: {each.text}" for each in trains),
    ]


def _paint_span(painter: QPainter, theme: Theme, kind: str, role: Role, box: QRectF) -> None:
    """Solid going out, hollow and dashed coming back, and taller while docked. Thrust is a stripe."""
    if kind == "docked":
        painter.fillRect(
            QRectF(
                box.center().x() - max(3, box.width()) / 2,
                box.top() - 2,
                max(3, box.width()),
                box.height() + 4,
            ),
            theme.docked,
        )
    elif kind == "thrust":
        painter.fillRect(QRectF(box.left(), box.center().y() - 2, max(1, box.width()), 4), theme.ink)
    elif kind == "forward":
        painter.fillRect(box, theme.role(role))
    else:
        painter.setPen(pen(theme.role(role), dashed=True))
        painter.setBrush(tint(theme.role(role), 0.3))
        painter.drawRect(box.adjusted(0, 0, -1, -1))


class Lanes(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace, self._film = workspace, workspace.live.charted
        self.lanes: list[Lane] = []
        self._cursor = LEFT_MARGIN
        self._picture: tuple[object, QPixmap] | None = None
        self.setAccessibleName("Timeline")
        self.setFont(scaled(self.font(), 0.9))
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        workspace.turns.after(workspace.live.changed, self._follow_plan)
        workspace.playback.moved.connect(self._follow_clock)
        workspace.selection.maneuver_changed.connect(self._redraw)
        appearance.changed.connect(self._redraw)

    @property
    def lane_height(self) -> int:
        return int(np.clip(self.height() // max(1, len(self.lanes)), _LANE, 26))

    def x_of(self, time_s: float) -> float:
        duration_s = self._film.scenario.duration_s if self._film else 1
        return LEFT_MARGIN + (self.width() - LEFT_MARGIN - RIGHT_MARGIN + _SCROLL_BAR) * time_s / duration_s

    def paintEvent(self, event: QPaintEvent) -> None:
        """While playing only the cursor moves, so the lanes in view are kept as a picture."""
        area, ratio = self.visibleRegion().boundingRect().united(event.rect()), self.devicePixelRatioF()
        if self._picture is None or self._picture[0] != (area, self.size(), ratio):
            pixmap = QPixmap(area.size() * ratio)
            pixmap.setDevicePixelRatio(ratio)
            with QPainter(pixmap) as painter:
                painter.setFont(self.font())
                painter.translate(-area.topLeft())
                self._paint_lanes(painter, area)
            self._picture = (area, self.size(), ratio), pixmap
        with QPainter(self) as painter:
            painter.drawPixmap(area.topLeft(), self._picture[1])
            if self._film:
                painter.fillRect(self._cursor, 0, 1, self.height(), appearance.theme.ink)

    def _redraw(self) -> None:
        self._picture = None
        self.update()

    def _paint_lanes(self, painter: QPainter, area: QRect) -> None:
        theme, film, height = appearance.theme, self._film, self.lane_height
        painter.fillRect(area, theme.paper)
        if film is None:
            return
        painter.setOpacity(STALE_OPACITY if self._workspace.live.stale else 1)
        picked, metrics = self._workspace.selection.maneuver_in(film.plan), self.fontMetrics()
        start, end = self.x_of(0), self.x_of(film.scenario.duration_s)
        cut = any(metrics.horizontalAdvance(each.name) > LEFT_MARGIN - 10 for each in self.lanes)
        short = short_names(film.scenario) if cut else {}
        rows = range(area.top() // height, min(len(self.lanes), area.bottom() // height + 1))
        for row in rows:
            lane, middle = self.lanes[row], row * height + height // 2
            is_picked = any(span.maneuver == picked for span in lane.spans)
            if is_picked or (lane.group or 0) % 2:
                band = theme.picked if is_picked else theme.panel
                painter.fillRect(0, row * height, self.width(), height, band)
            painter.setPen(QColor(theme.ink))
            name = metrics.elidedText(
                short.get(lane.name, lane.name), Qt.TextElideMode.ElideMiddle, LEFT_MARGIN - 10
            )
            painter.drawText(QRect(0, row * height, LEFT_MARGIN - 7, height), _RIGHT, name)
            painter.fillRect(QRectF(start, middle, end - start, 1), theme.line)
            for kind, from_s, to_s, _ in lane.spans:
                left, right = round(self.x_of(from_s)), round(self.x_of(to_s))
                _paint_span(painter, theme, kind, lane.role, QRectF(left, middle - 4, right - left, 8))
            for from_s, to_s in (each for train in lane.trains for each in self._stripes(train)):
                left, right = round(self.x_of(from_s)), round(self.x_of(to_s))
                _paint_span(painter, theme, "thrust", lane.role, QRectF(left, middle - 4, right - left, 8))
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        middles = {self.lanes[row].name: (row + 0.5) * height + 1 for row in rows}
        for approach in film.plan.close_approaches or ():
            for name in middles.keys() & approach.satellites:
                symbols.warning(painter, theme, complex(self.x_of(approach.time_s), middles[name]), 6.5)

    def _stripes(self, train: Train) -> list[tuple[float, float]]:
        """The times of each burn if there is room to tell them apart, or else of the whole train."""
        if self.x_of(train.end_s) - self.x_of(train.start_s) < _LEAST_BURN_PITCH * (len(train.burns) - 1):
            return [(train.start_s, train.end_s)]
        return [(each.time_s, each.end_s) for each in train.burns]

    def mousePressEvent(self, event: QMouseEvent) -> None:
        lane = self._lane_at(event.position())
        if self._film:
            spans = self._nearest(lane, event.position().x()) if lane else []
            self._workspace.selection.select_maneuver(
                self._film.plan.maneuvers[spans[0].maneuver] if spans else None
            )
            if event.position().x() >= LEFT_MARGIN:
                self.mouseMoveEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        self._workspace.playback.scrub((event.position().x() - self.x_of(0)) / (self.x_of(1) - self.x_of(0)))

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent) and self._film and (lane := self._lane_at(QPointF(event.pos()))):
            scenario = self._film.scenario
            spans = sorted(self._nearest(lane, event.pos().x())[:_MOST_LISTED], key=lambda span: span.start_s)
            lines = [line for span in spans for line in _span_lines(lane, span, scenario.period_s)]
            near = [
                words.approach_text(scenario, each)
                for each in self._film.plan.close_approaches or ()
                if lane.name in each.satellites
            ]
            QToolTip.showText(event.globalPos(), tooltip("\n".join([lane.name, *lines, *near[:10]])), self)
            return True
        return super().event(event)

    def _nearest(self, lane: Lane, x: float) -> list[Span]:
        return sorted(
            lane.spans, key=lambda span: max(self.x_of(span.start_s) - x, x - self.x_of(span.end_s))
        )

    def _lane_at(self, position: QPointF) -> Lane | None:
        row = int(position.y() // self.lane_height)
        return self.lanes[row] if 0 <= row < len(self.lanes) else None

    def _follow_plan(self) -> None:
        self._redraw()
        if self._film is self._workspace.live.charted:
            return
        self._film = self._workspace.live.charted
        self.lanes = lanes_of(self._film) if self._film else []
        if self._film:
            self.setMinimumHeight(_LANE * len(self.lanes))
        self._follow_clock()

    def _follow_clock(self) -> None:
        old, self._cursor = self._cursor, round(self.x_of(self._workspace.playback.moment.time_s))
        if old != self._cursor:
            self.update(min(old, self._cursor) - 1, 0, abs(old - self._cursor) + 3, self.height())

    def resizeEvent(self, event: object) -> None:
        self._follow_clock()


class _Key(QWidget):
    """Where a plan has finite burns, its legs have coasts of their own, so thrust takes that word's place."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._live = workspace.live
        workspace.turns.after(workspace.live.changed, self.update)

    def paintEvent(self, event: QPaintEvent) -> None:
        theme, x, middle = appearance.theme, 8.0, self.height() // 2
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), theme.panel)
            film = self._live.charted
            for kind in (
                "thrust" if film and film.thrusts else "coast",
                "forward",
                "docked",
                "return",
                "close pass",
            ):
                if kind == "coast":
                    painter.setPen(pen(theme.muted))
                    painter.drawLine(QLineF(x, middle, x + 13, middle))
                elif kind == "close pass":
                    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
                    symbols.warning(painter, theme, complex(x + 7, middle + 1), 6)
                else:
                    _paint_span(
                        painter,
                        theme,
                        kind,
                        "donor",
                        QRectF(x + 7 * (kind == "docked"), middle - 4, 6 if kind == "docked" else 13, 8),
                    )
                painter.setPen(QColor(theme.muted))
                painter.drawText(
                    QRectF(x + 17, 0, 200, self.height()), Qt.AlignmentFlag.AlignVCenter, kind.capitalize()
                )
                x += 27 + self.fontMetrics().horizontalAdvance(kind.capitalize())


class TimelineChart(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace, self.lanes, key = workspace, Lanes(workspace), _Key(workspace)
        key.setFont(self.lanes.font())
        key.setFixedHeight(self.fontMetrics().height() + 8)
        self._scroll = QScrollArea(widgetResizable=True)
        self._scroll.setFrameShape(QFrame.Shape.NoFrame)
        self._scroll.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOn)
        self._scroll.setWidget(self.lanes)
        self.setLayout(column(key, self._scroll, spacing=0))
        workspace.selection.maneuver_changed.connect(self._reveal)

    def _reveal(self) -> None:
        number, height = (
            self._workspace.selection.maneuver_in(self._workspace.live.current),
            self.lanes.lane_height,
        )
        for row, lane in enumerate(self.lanes.lanes):
            if any(span.maneuver == number for span in lane.spans):
                self._scroll.ensureVisible(0, row * height + height // 2, 0, height // 2)
