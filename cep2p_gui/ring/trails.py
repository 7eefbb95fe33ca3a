"""The lines that stand for trips: routed arrows, or true paths."""

from functools import cached_property

import numpy as np
from PySide6.QtGui import QColor, QPainter

from cep2p.flight.paths import Floats
from cep2p_gui.models.film import Film, Moment
from cep2p_gui.ring import symbols
from cep2p_gui.ring.geometry import Geometry, Points, outward
from cep2p_gui.ring.spreading import lanes
from cep2p_gui.style.theme import Theme, pen, tint

_MOST_PATH_POINTS = 40_000


class Trails:
    def __init__(self, geometry: Geometry, film: Film, theme: Theme) -> None:
        self._geometry, self._film, self._theme, self._scene = geometry, film, theme, geometry.scene
        self._routed = self._scene.view == "diagram" or self._scene.stale
        self._lanes = np.array(lanes(self._starts, film.sweeps))
        room = 0.8 * geometry.radius - geometry.marker
        self._lane_gap = min(room / (self._lanes.max() + 2), max(2.0 * geometry.marker, 10))
        self._width = (
            float(np.clip(min(self._lane_gap * 0.22, geometry.marker * 0.3), 0.9, 2.4))
            if self._routed
            else 1.0
        )

    @cached_property
    def _starts(self) -> Floats:
        return np.radians([trip.leg.from_deg for trip in self._film.trips])

    @cached_property
    def lines(self) -> list[Points]:
        return self._arrows() if self._routed else self._true_paths()

    def _arrows(self) -> list[Points]:
        """Each dips into its own lane inside the ring and runs the way the satellite really goes."""
        geometry, sweep = self._geometry, self._film.sweeps[:, None]
        edge = geometry.radius - geometry.marker * 1.2 - 1
        depth = (self._lanes[:, None] + 1.3) * self._lane_gap
        # Arrows that share a slot fan out from it: deep ones nearest to its centre.
        aside = geometry.marker * np.maximum(1.9 - 0.75 * self._lanes[:, None], 0.35) / edge
        aside = np.minimum(aside, np.abs(sweep) / 4)
        span = np.abs(sweep) - 2 * aside
        ramp = np.minimum(span / 2, 1.15 * depth / edge)
        bend = np.linspace(0.22, np.pi / 2, 13)  # part of a quarter ellipse, so the ends slant
        across, down = 1 - np.cos(bend), np.sin(bend)
        across, down = ((each - each[0]) / (1 - each[0]) for each in (across, down))
        steps = int(np.clip(np.abs(sweep).max() * np.sqrt(geometry.radius) * 0.8, 2, 160))
        rise = ramp * across
        along = np.hstack(
            [rise, ramp + (span - 2 * ramp) * np.linspace(0, 1, steps + 2)[1:-1], span - rise[:, ::-1]]
        )
        dip = np.concatenate([down, np.ones(steps), down[::-1]])
        angle = self._starts[:, None] + np.sign(sweep) * (aside + along)
        points = geometry.centre + (edge - depth * dip) * outward(angle)
        flat = np.r_[13 : 13 + steps]
        return [
            line if length > 1e-9 else np.delete(line, flat)
            for line, length in zip(points, (span - 2 * ramp)[:, 0], strict=True)
        ]

    def _true_paths(self) -> list[Points]:
        film, period = self._film, self._scene.scenario.period_s
        flights = film.spans[:, 1] - film.spans[:, 0]
        if self._scene.view == "inertial":
            flights = np.minimum(flights, 2 * period)  # the ellipse only repeats itself
        count = int(min(60 + 48 * flights.max() / period, max(60, _MOST_PATH_POINTS / len(flights))))
        times = film.spans[:, :1] + flights[:, None] * np.linspace(0, 1, count)
        state = film.paths.at(times, np.array([trip.satellite for trip in film.trips])[:, None])
        turned = film.paths.rate * times if self._scene.view == "inertial" else 0
        return list(self._geometry.at(state.phase + turned, state.radius - 1))

    @cached_property
    def _distances(self) -> list[Floats]:
        """How far along each line its points are: by length for an arrow, by time for a true path."""
        if not self._routed:
            return [np.arange(len(line), dtype=float) for line in self.lines]
        return [np.concatenate([[0], np.cumsum(np.abs(np.diff(line)))]) for line in self.lines]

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
        if not (faint and self._scene.view == "inertial"):
            for index in self._order:
                self._paint(painter, index, self.lines[index], 0.22 if faint else 1.0, head=True)

    def paint_progress(self, painter: QPainter, moment: Moment) -> None:
        """What has been flown by `moment`."""
        progress = self._film.progress(moment)
        for index in (index for index in self._order if progress[index] > 0):
            line, distance = self.lines[index], self._distances[index]
            if self._scene.view == "inertial":
                if progress[index] < 1:
                    self._paint(painter, index, line, 0.7, head=False)
                continue
            reached = progress[index] * distance[-1]
            tip = np.interp(reached, distance, line)
            flown = np.append(line[: np.searchsorted(distance, reached)], tip)
            self._paint(
                painter, index, line if progress[index] == 1 else flown, 1.0, head=progress[index] == 1
            )

    @cached_property
    def _order(self) -> list[int]:
        """The selected maneuver is drawn last."""
        trips = self._film.trips
        return sorted(range(len(trips)), key=lambda index: trips[index].maneuver == self._scene.maneuver)

    def _paint(self, painter: QPainter, index: int, line: Points, opacity: float, *, head: bool) -> None:
        trip, scene, width = self._film.trips[index], self._scene, self._width
        colour: QColor = tint(self._theme.muted, 0.3)
        if not scene.stale:
            picked = trip.maneuver == scene.maneuver
            width += 1.2 * picked
            dimmed = scene.maneuver is not None and not picked
            colour = tint(self._theme.role(trip.by_donor), opacity * (0.25 if dimmed else 1))
        if head and self._routed:
            distance = self._distances[index]
            size = min(3 + 3.2 * width, 0.45 * distance[-1])
            neck = np.interp(distance[-1] - 0.85 * size, distance, line)
            symbols.polygons(painter, colour, [symbols.arrowhead(line[-1], line[-1] - neck, size)])
            line = np.append(line[: np.searchsorted(distance, distance[-1] - 0.85 * size)], neck)
        painter.setPen(pen(colour, width, dashed=trip.leg.trip == "return"))
        painter.drawPolyline(symbols.polyline(line))
