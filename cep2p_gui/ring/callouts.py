"""The satellites: markers on the ring, and gauges and names round it."""

from functools import lru_cache

import numpy as np
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QFont, QFontMetricsF, QPainter, QPainterPath, QTransform

from cep2p.facade.model import Role
from cep2p.facade.text import amount
from cep2p_gui.models.film import Moment
from cep2p_gui.ring import symbols
from cep2p_gui.ring.geometry import STAR, Geometry, Pose, outward
from cep2p_gui.style.theme import Theme, pen, tint


class Callouts:
    def __init__(self, geometry: Geometry, theme: Theme) -> None:
        self._geometry, self._theme, self._scene = geometry, theme, geometry.scene
        satellites, film = self._scene.scenario.satellites, self._scene.current
        active, at_fault = (film.plan.active, film.plan.at_fault) if film else ((), ())
        self._by_role: dict[Role, list[int]] = {}
        for index, each in enumerate(satellites):
            self._by_role.setdefault(each.role, []).append(index)
        self._tanker = np.array([each.tanker for each in satellites], bool)
        self._at_fault = [index for index, each in enumerate(satellites) if each.name in at_fault]
        self._texts = [
            name + STAR * (each.name in active) for name, each in zip(geometry.names, satellites, strict=True)
        ]
        self._picked = sorted(self._scene.satellites)
        self._partners = (
            film.pairs[self._scene.maneuver].tolist() if film and self._scene.maneuver is not None else []
        )

    def paint(self, painter: QPainter, pose: Pose, moment: Moment) -> None:
        self._gauges(painter, pose)
        self._exchanges(painter, pose, moment)
        self._markers(painter, pose)
        if self._geometry.upright:
            self._upright_labels(painter, pose)
        elif self._geometry.named:
            self._radial_labels(painter, pose)

    def _gauges(self, painter: QPainter, pose: Pose) -> None:
        geometry, theme, width = self._geometry, self._theme, self._geometry.gauge_width
        direction = outward(pose.callout)
        base, length = geometry.centre + geometry.rim * direction, geometry.gauge_length * direction
        symbols.lines(painter, pen(theme.line), pose.marker, base)
        picked = self._picked + self._partners
        halo = base[picked] - 3 * direction[picked], (base + length + 3 * direction)[picked]
        symbols.lines(painter, pen(tint(theme.donor, 0.3), width + 7), *halo)
        symbols.lines(painter, pen(tint(theme.line, 0.6), width), base, base + length)
        level, enough = (
            base + length * pose.fuel_kg / geometry.capacities,
            pose.fuel_kg >= geometry.minimums - 1e-6,
        )
        own = (enough & ~self._tanker, theme.donor), (enough & self._tanker, theme.tanker)
        for which, colour in (*own, (~enough, theme.receiver)):
            which = which & (pose.fuel_kg > 0)
            symbols.lines(painter, pen(colour, width), base[which], level[which])
        mark, across = (
            base + length * geometry.minimums / geometry.capacities,
            1j * direction * (width * 0.68 + 0.5),
        )
        symbols.lines(painter, pen(theme.ink, 1.5 if width > 4 else 1), mark - across, mark + across)

    def _exchanges(self, painter: QPainter, pose: Pose, moment: Moment) -> None:
        """A pipe between the gauges of a pair while fuel flows."""
        film, geometry = self._scene.current, self._geometry
        if film is None or not film.trips:
            return
        flowed = film.exchanged(moment)
        for pair in film.pairs[(flowed > 0) & (flowed < 1)]:
            start, end = geometry.centre + (geometry.rim + geometry.gauge_length * 0.6) * outward(
                pose.callout[pair]
            )
            inset = (end - start) / abs(end - start) * geometry.gauge_width * 0.6
            symbols.circles(
                painter,
                None,
                tint(self._theme.docked, 0.35),
                [pose.marker[pair].mean()],
                2.7 * geometry.marker,
            )
            symbols.lines(
                painter, pen(self._theme.docked, 2.5), np.array([start + inset]), np.array([end - 2 * inset])
            )
            symbols.polygons(
                painter, self._theme.docked, [symbols.arrowhead(end - inset, inset, geometry.gauge_width)]
            )

    def _markers(self, painter: QPainter, pose: Pose) -> None:
        theme, size = self._theme, self._geometry.marker
        symbols.circles(
            painter, pen(theme.ink, 1.5), theme.picked, pose.marker[self._picked].tolist(), size * 1.3 + 3.5
        )
        for role, members in sorted(self._by_role.items()):
            symbols.satellites(painter, theme.role(role), role, pose.marker[members].tolist(), size)
        for index in self._at_fault:
            inward = -outward(pose.callout[index]) * (size * 2.3 + 6)
            symbols.warning(painter, theme, complex(pose.marker[index] + inward), size * 0.6 + 3)

    def _upright_labels(self, painter: QPainter, pose: Pose) -> None:
        geometry, centred = self._geometry, Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextDontClip
        width, height = geometry.label_size.real, geometry.line_height
        painter.setFont(geometry.font)
        for text, corner, fuel in zip(
            self._texts, geometry.label_centres(pose) - geometry.label_size / 2, pose.fuel_kg, strict=True
        ):
            painter.setPen(QColor(self._theme.ink))
            painter.drawText(QRectF(corner.real, corner.imag, width, height), centred, text)
            if geometry.shows_kg:
                painter.setPen(QColor(self._theme.muted))
                painter.drawText(
                    QRectF(corner.real, corner.imag + height, width, height), centred, f"{amount(fuel, 1)} kg"
                )

    def _radial_labels(self, painter: QPainter, pose: Pose) -> None:
        """As outlines: text at ever new angles would defeat the glyph cache."""
        geometry, ink, world = self._geometry, QColor(self._theme.ink), painter.transform()
        font = geometry.font.toString()
        for text, direction in zip(self._texts, outward(pose.callout).tolist(), strict=True):
            outline, width = _outline(font, text)
            flipped = direction.real < 0
            start = geometry.centre + direction * (geometry.rim + geometry.gauge_length + 4 + width * flipped)
            along = -direction if flipped else direction
            painter.setTransform(
                QTransform(along.real, along.imag, -along.imag, along.real, start.real, start.imag) * world
            )
            painter.fillPath(outline, ink)
        painter.setTransform(world)


@lru_cache(maxsize=2048)
def _outline(font_description: str, text: str) -> tuple[QPainterPath, float]:
    font, path = QFont(), QPainterPath()
    font.fromString(font_description)
    font.setHintingPreference(QFont.HintingPreference.PreferNoHinting)
    metrics = QFontMetricsF(font)
    path.addText(0, metrics.capHeight() / 2, font, text)
    return path, metrics.horizontalAdvance(text)
