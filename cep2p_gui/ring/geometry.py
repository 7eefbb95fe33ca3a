"""Where everything goes on the screen. Points are complex numbers, x + iy, with y downward."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QFont, QFontMetricsF

from cep2p.facade.flight import Floats
from cep2p.facade.text import short_names, words
from cep2p_gui.models.film import Moment
from cep2p_gui.ring.layout import Layout, least_gap
from cep2p_gui.ring.scene import Scene
from cep2p_gui.ring.spreading import TURN, spread

Points = NDArray[np.complex128]

STAR = "★"
BEFORE_ANGLE = " · "
_TRUE_PATH_BAND = 0.2  # the greatest exaggerated height, as a share of the ring's radius


def qt(point: complex) -> QPointF:
    return QPointF(point.real, point.imag)


def outward(angle: ArrayLike) -> Points:
    """Phase 0 is to the right, and phases grow anticlockwise."""
    return np.exp(-1j * np.asarray(angle))


def _fitted(scene: Scene, metrics: QFontMetricsF, width: float) -> list[str]:
    """The names; without the prefix that they share if any is long, and only then cut."""
    names = [each.name for each in scene.scenario.satellites]
    if any(metrics.horizontalAdvance(each) > 0.75 * width for each in names):
        names = list(short_names(scene.scenario).values())
    return [metrics.elidedText(each, Qt.TextElideMode.ElideMiddle, width) for each in names]


@dataclass(frozen=True)
class Pose:
    """The satellites at one moment. Gauges and names stand outside the ring, at the `callout` angles."""

    marker: Points
    callout: Floats
    fuel_kg: Floats
    turned: float  # how far the ring itself has turned


class Geometry:
    """Sizes for one scene in one rectangle. Zooming widens the ring and leaves the symbols their size."""

    def __init__(self, scene: Scene, area: QRectF, font: QFont, zoom: float = 1.0, pan: complex = 0) -> None:
        self.scene, self.area = scene, area
        satellites, half = scene.scenario.satellites, max(40.0, min(area.width(), area.height()) / 2)
        self.centre = complex(area.center().x(), area.center().y()) + pan
        self.font = QFont(font)
        self.font.setPixelSize(int(np.clip(6.5 + half / 50, 9, 16)))
        metrics = QFontMetricsF(self.font)
        self.line_height = metrics.height()
        self.names = _fitted(scene, metrics, half * 0.27)
        self.shows_kg = half > 200 or (half > 150 and scene.legend and scene.is_even)
        gap, count = least_gap(scene.scenario), max(1, len(satellites))
        self.layout = scene.held or (Layout.even(scene.scenario) if scene.is_even else Layout())
        digits = 1 if gap > np.radians(0.1) else 2
        told = self.layout.is_even and scene.legend
        self.angles = (
            [words.place(scene.scenario, each.phase_deg, digits, padded=True) for each in satellites]
            if told
            else []
        )
        name_width = max(map(metrics.horizontalAdvance, self.names), default=0) + metrics.horizontalAdvance(
            STAR
        )
        angle_width = max((metrics.horizontalAdvance(BEFORE_ANGLE + each) for each in self.angles), default=0)
        kg_width = metrics.horizontalAdvance(
            f"{max((each.capacity_kg for each in satellites), default=0):,.1f} kg"
        )
        self.label_size = complex(
            max(name_width, kg_width * self.shows_kg), self.line_height * (1 + self.shows_kg)
        )
        self.gauge_length = float(np.clip(half * 0.125, 12, 56))

        # Names stand upright if there is room, else along the radius, else only when zoomed in.
        rim = half - self.gauge_length - 8
        upright = min(
            rim - self.label_size.imag + max(0, area.height() / 2 - half),
            rim - self.label_size.real + max(0, area.width() / 2 - half),
        )
        self.upright = count * (abs(self.label_size) + 2) < 0.8 * TURN * (upright + self.gauge_length)
        radial = max(20.0, rim - name_width - angle_width)
        named = self.upright or count * self.line_height * 0.85 < TURN * (radial + self.gauge_length)
        self.rim = zoom * max(20.0, upright if self.upright else radial if named else rim)
        self.named = named or count * self.line_height * 0.85 < TURN * (zoom * radial + self.gauge_length)
        self.naming_zoom = max(1.0, (count * self.line_height / TURN - self.gauge_length) / radial)
        pitch = TURN * self.rim / count
        self.marker = float(np.clip(min(pitch * 0.27, half * 0.03), 1.5, 11))
        self.gauge_width = float(np.clip(min(pitch * 0.45, half * 0.036), 1, 13))
        self._spacing = (self.gauge_width + 2) / self.rim
        if self.named:
            needed = abs(self.label_size) + 2 if self.upright else self.line_height * 0.85
            self._spacing = max(self._spacing, needed / (self.rim + self.gauge_length))
        self._homes = np.radians([each.phase_deg for each in satellites])
        self._fit_ring()

    def _fit_ring(self) -> None:
        """`stretch` is pixels per ring radius of height."""
        room = self.rim - self.marker - 7
        height = max(1e-12, self._greatest_height())
        if self.scene.view == "diagram":
            self.radius, self.stretch = room, 1.3 * self.marker / height
        elif self.scene.view == "inertial":
            self.radius = self.stretch = room / (1 + height)
        else:
            factor = max(_TRUE_PATH_BAND / height, 1.0)
            power = 10 ** np.floor(np.log10(factor)) / 2
            self.radius = room / (1 + max(_TRUE_PATH_BAND, height))
            self.stretch = self.radius * float(factor // power * power)

    def _greatest_height(self) -> float:
        """Of any path that is drawn, above or below the ring, in ring radii."""
        film = self.scene.current
        if film is None or not film.trips:
            return 1e-3
        if mean_paths := self.scene.mean_paths:
            return mean_paths.greatest_height
        return float(np.abs(film.paths.apsides - 1).max())

    @property
    def exaggeration(self) -> float:
        return self.stretch / self.radius

    def at(self, phase: ArrayLike, height: ArrayLike = 0.0) -> Points:
        return self.centre + (self.radius + self.stretch * np.asarray(height)) * outward(
            self.layout.angle(phase)
        )

    def phase_deg(self, point: complex) -> float:
        return float(np.degrees(self.layout.phase(-np.angle(point - self.centre)))) % 360

    @cached_property
    def capacities(self) -> Floats:
        return np.array([max(each.capacity_kg, 1e-12) for each in self.scene.scenario.satellites])

    @cached_property
    def minimums(self) -> Floats:
        return np.array([each.min_fuel_kg for each in self.scene.fleet])

    def pose(self, moment: Moment) -> Pose:
        film, scenario = self.scene.current, self.scene.scenario
        if film is None or not film.trips or moment.time_s == 0:
            fuel = np.array([each.fuel_kg for each in scenario.satellites])
            return Pose(
                self.at(self._homes), spread(self.layout.angle(self._homes), self._spacing), fuel, 0.0
            )
        state = (self.scene.mean_paths or film.paths).at(moment.time_s)
        turned = TURN * moment.time_s / scenario.period_s if self.scene.view == "inertial" else 0.0
        angle, marker = (
            self.layout.angle(state.phase + turned),
            self.at(state.phase + turned, state.radius - 1),
        )
        # Partners that have met are drawn side by side rather than one on top of the other.
        donor, receiver = film.pairs.T
        apart = (
            0.95
            * self.marker
            * np.clip(1 - np.abs(marker[donor] - marker[receiver]) / (2 * self.marker), 0, 1)
        )
        aside = np.zeros((2, len(marker)))
        for side, members in zip(aside, (donor, receiver), strict=True):
            np.maximum.at(side, members, apart)
        marker += (aside[0] - aside[1]) * outward(angle)
        angle += 1e-6 * np.sign(aside[0] - aside[1])
        return Pose(marker, spread(angle, self._spacing), film.fuel(moment), turned)

    def gauge_share(self, pose: Pose, satellite: int, point: complex) -> float:
        """How far along a satellite's gauge a point lies."""
        along = ((point - self.centre) / outward(pose.callout[satellite])).real
        return float((along - self.rim) / self.gauge_length)

    def label_centres(self, pose: Pose) -> Points:
        """For upright labels, whose boxes just clear the ends of the gauges."""
        direction, half = outward(pose.callout), self.label_size / 2
        with np.errstate(divide="ignore"):
            clear = np.minimum(
                (half.real + 2) / np.abs(direction.real), (half.imag + 2) / np.abs(direction.imag)
            )
        return self.centre + direction * (self.rim + self.gauge_length + 3 + clear)
