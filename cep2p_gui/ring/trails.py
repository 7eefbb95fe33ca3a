"""The lines that stand for trips: routed arrows, or true paths."""

from collections.abc import Iterable
from functools import cache, cached_property

import numpy as np
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QFont, QPainter, QPen

from cep2p.facade.model import Role
from cep2p_gui.models.film import Film, Moment
from cep2p_gui.ring import symbols
from cep2p_gui.ring.geometry import Geometry, Points
from cep2p_gui.ring.routes import bows
from cep2p_gui.style.theme import STALE_OPACITY, Theme, pen, tint

_MOST_PATH_POINTS = 40_000
_MEAN_PATH_POINTS = 400  # a mean path has no loops, however long it takes
_SMALLEST_NUMBERED = 65  # the ring's radius, in pixels
_NO_PEN = Qt.PenStyle.NoPen


class Trails:
    def __init__(self, geometry: Geometry, film: Film, theme: Theme) -> None:
        self._geometry, self._film, self._theme, self._scene = geometry, film, theme, geometry.scene
        self._routed = self._scene.view == "diagram" or self._scene.stale
        starts = np.radians([trip.leg.from_deg for trip in film.trips])
        starts, ends = geometry.layout.angle([starts, starts + film.sweeps])
        routes, gap = bows(geometry, starts, ends - starts)
        width = min(gap * 0.3, geometry.marker * 0.3, 60 / len(film.trips))  # thin lines also draw faster
        self._width = float(np.clip(width, 0.9, 2.4) if self._routed else np.clip(width * 0.7, 1, 1.6))
        self.lines = routes if self._routed else self._true_paths()
        self._strokes = self._make_strokes()

    def _true_paths(self) -> list[Points]:
        film, period = self._film, self._scene.scenario.period_s
        flights = film.spans[:, 1] - film.spans[:, 0]
        if self._scene.view == "inertial":
            flights = np.minimum(flights, 1.25 * period)  # the ellipse only repeats itself
        count = int(min(60 + 24 * flights.max() / period, max(60, _MOST_PATH_POINTS / len(flights))))
        if self._scene.mean_paths:
            count = _MEAN_PATH_POINTS
        times = film.spans[:, :1] + flights[:, None] * np.linspace(0, 1, count)
        paths = self._scene.mean_paths or film.paths
        state = paths.at(times, np.array([trip.satellite for trip in film.trips])[:, None])
        turned = film.paths.rate * times if self._scene.view == "inertial" else 0
        return list(self._geometry.at(state.phase + turned, state.radius - 1))

    def nearest(self, point: complex, within: float) -> int | None:
        """The trip whose line passes nearest to the point."""
        gaps = []
        for line in self.lines:
            step = np.diff(line)
            along = np.clip(
                ((point - line[:-1]) * step.conj()).real / np.maximum(np.abs(step) ** 2, 1e-12), 0, 1
            )
            gaps.append(np.abs(line[:-1] + along * step - point).min())
        return int(np.argmin(gaps)) if min(gaps) <= within else None

    def paint_whole(self, painter: QPainter, *, faint: bool) -> None:
        """The inertial view has no lasting lines once it plays: its ellipses come and go."""
        if faint and self._scene.view == "inertial":
            return
        painter.setOpacity(0.22 if faint else 1)
        for index in self._order:
            self._strokes[index].paint(painter)
        self._paint_numbers(painter, self._numbers)
        painter.setOpacity(1)

    def paint_progress(self, painter: QPainter, moment: Moment) -> None:
        """What has been flown by `moment`."""
        progress, inertial = self._film.progress(moment).tolist(), self._scene.view == "inertial"
        for index in self._order:
            if 0 < progress[index] < 1:
                self._strokes[index].paint(painter, 1 if inertial else progress[index])
            elif progress[index] == 1 and not inertial:
                self._strokes[index].paint(painter)
        if not inertial:
            self._paint_numbers(painter, [index for index in self._numbers if progress[index] >= 0.5])

    def _paint_numbers(self, painter: QPainter, trips: Iterable[int]) -> None:
        font = QFont(self._geometry.font)
        font.setPixelSize(max(8, font.pixelSize() - 2))
        font.setBold(True)
        painter.setFont(font)
        for index in trips:
            (number, at, size), colour = self._numbers[index], self._strokes[index].colour
            symbols.circles(painter, pen(colour, 1.2), self._theme.paper, [at], size)
            painter.drawText(
                QRectF(at.real - 20, at.imag - 20, 40, 40), Qt.AlignmentFlag.AlignCenter, str(number)
            )

    @cached_property
    def _numbers(self) -> dict[int, tuple[int, complex, float]]:
        """By trip: its place in a tour, and the centre and radius of a badge, where there is room for one."""
        badges: dict[int, tuple[int, complex, float]] = {}
        trips, lines = self._film.trips, self._film.timelines
        legs = [len(lines[each.satellite].travels) for each in trips]
        tours = [index for index in range(len(trips)) if legs[index] > 2]
        legible = self._scene.view != "inertial" and self._geometry.radius > _SMALLEST_NUMBERED
        for index in sorted(tours, key=lambda each: -legs[each]) if legible else ():
            number, line = trips[index].number, self.lines[index]
            size = self._geometry.font.pixelSize() * (0.42 + 0.14 * len(str(number)))
            places = line[(len(line) * np.array([0.5, 0.35, 0.65])).astype(int)]
            if np.abs(np.diff(line)).sum() < 6 * size:  # it would hide so short an arrow, so it stands beside
                inward = self._geometry.centre - places[:1]
                places = places[:1] + (size + 3) * inward / np.abs(inward)
            for at in places.tolist():
                if all(abs(at - other) > size + radius + 1 for _, other, radius in badges.values()):
                    badges[index] = number, at, size
                    break
        return badges

    @cached_property
    def _order(self) -> list[int]:
        """The selected maneuver is drawn last."""
        trips = self._film.trips
        return sorted(range(len(trips)), key=lambda index: trips[index].maneuver == self._scene.maneuver)

    def _make_strokes(self) -> list["_Stroke"]:
        @cache
        def pen_for(role: Role, returning: bool, picked: bool) -> QPen:
            dimmed = self._scene.maneuver is not None and not picked
            colour = tint(self._theme.role(role), 0.25 if dimmed else 1)
            grey = tint(self._theme.muted, STALE_OPACITY)
            return pen(grey if self._scene.stale else colour, self._width + 1.2 * picked, dashed=returning)

        looks = (
            (
                self._film.plan.fleet[each.satellite].role,
                each.leg.trip == "return",
                each.maneuver == self._scene.maneuver,
            )
            for each in self._film.trips
        )
        return [
            _Stroke(line, pen_for(*look), self._routed) for line, look in zip(self.lines, looks, strict=True)
        ]


class _Stroke:
    """A line whose points are evenly spread over its trip, ready to be drawn whole or in part."""

    def __init__(self, line: Points, with_pen: QPen, headed: bool) -> None:
        self._line, self._pen, self._head = line, with_pen, None
        self.colour = with_pen.color()
        if headed:
            length = abs(line[-1] - line[-2]) * (len(line) - 1)
            size = min(3 + 3.2 * with_pen.widthF(), 0.3 * length)
            line = self._upto(1 - 0.85 * size / (length or 1))
            self._head = symbols.polyline(
                np.array(symbols.arrowhead(self._line[-1], self._line[-1] - line[-1], size))
            )
        self._whole = symbols.polyline(line)

    def paint(self, painter: QPainter, share: float = 1) -> None:
        painter.setPen(self._pen)
        painter.drawPolyline(self._whole if share == 1 else symbols.polyline(self._upto(share)))
        if share == 1 and self._head:
            painter.setPen(_NO_PEN)
            painter.setBrush(self._pen.brush())
            painter.drawConvexPolygon(self._head)

    def _upto(self, share: float) -> Points:
        whole, part = divmod(share * (len(self._line) - 1), 1)
        points = self._line[: int(whole) + 2].copy()
        points[-1] += (1 - part) * (points[-2] - points[-1]) * (len(points) == whole + 2)
        return points
