"""The satellites: markers on the ring, and gauges and names round it."""

from functools import lru_cache

import numpy as np
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QFont, QFontMetricsF, QPainter, QPainterPath, QTransform

from cep2p.facade.flight import Ints
from cep2p.facade.model import RULE_FLAGS, Role, rule_flags
from cep2p.facade.text import amount
from cep2p_gui.models.film import Moment
from cep2p_gui.ring import marks, symbols
from cep2p_gui.ring.geometry import BEFORE_ANGLE, STAR, Geometry, Pose, outward, qt
from cep2p_gui.style.theme import Theme, pen, tint

_IDLE_OPACITY = 0.36
_BETWEEN_BURNS_OPACITY = 0.35
_MOST_POINTED_OUT = 12


class Callouts:
    def __init__(self, geometry: Geometry, theme: Theme) -> None:
        self._geometry, self._theme, self._scene = geometry, theme, geometry.scene
        satellites, film = self._scene.fleet, self._scene.current
        active, at_fault = (film.plan.active, film.plan.at_fault) if film else ((), ())
        self._roles: list[Role] = [each.role for each in satellites]
        self._ruled = {key: np.array([key in rule_flags(x) for x in satellites], bool) for key in RULE_FLAGS}
        self._tanker = np.array([each.tanker for each in satellites], bool)
        self._at_fault = [index for index, each in enumerate(satellites) if each.name in at_fault]
        self._texts = [
            name + STAR * (each.name in active) for name, each in zip(geometry.names, satellites, strict=True)
        ]
        self._picked = sorted(self._scene.satellites)
        self._partners = (
            film.pairs[self._scene.maneuver].tolist() if film and self._scene.maneuver is not None else []
        )

        bright = np.full(len(satellites), not (film and film.trips and self._scene.dims))
        bright[[*self._picked, *(film.pairs.ravel() if film else ())]] = True
        self._layers = (_IDLE_OPACITY, np.flatnonzero(~bright)), (1.0, np.flatnonzero(bright))

    def paint(self, painter: QPainter, pose: Pose, moment: Moment) -> None:
        geometry, texts = self._geometry, self._texts
        angles = geometry.angles if moment.time_s == 0 else []  # they are where the satellites start
        if angles and not geometry.upright:
            texts = [name + BEFORE_ANGLE + angle for name, angle in zip(texts, angles, strict=True)]
        self._halos(painter, pose)
        self._exchanges(painter, pose, moment)
        self._thrust(painter, pose, moment)
        for opacity, some in (each for each in self._layers if len(each[1])):
            painter.setOpacity(opacity)
            self._gauges(painter, pose, some)
            self._markers(painter, pose, some)
            if geometry.upright:
                self._upright_labels(
                    painter, pose, some, angles or [f"{amount(kg, 1)} kg" for kg in pose.fuel_kg]
                )
            elif geometry.named:
                self._radial_labels(painter, pose, some, texts)
        painter.setOpacity(1)
        if not geometry.named and len(self._picked) <= _MOST_POINTED_OUT:
            self._point_out(painter, pose)
        for index in self._at_fault:
            inward = -outward(pose.callout[index]) * (geometry.marker * 2.3 + 6)
            symbols.warning(
                painter, self._theme, complex(pose.marker[index] + inward), geometry.marker * 0.6 + 3
            )

    def _halos(self, painter: QPainter, pose: Pose) -> None:
        geometry, theme = self._geometry, self._theme
        direction = outward(pose.callout[self._picked + self._partners])
        ends = (
            geometry.centre + (geometry.rim + each) * direction for each in (-3, geometry.gauge_length + 3)
        )
        symbols.lines(painter, pen(tint(theme.donor, 0.3), geometry.gauge_width + 7), *ends)
        markers = pose.marker[self._picked].tolist()
        symbols.circles(painter, pen(theme.ink, 1.5), theme.picked, markers, geometry.marker * 1.3 + 3.5)

    def _gauges(self, painter: QPainter, pose: Pose, some: Ints) -> None:
        geometry, theme, width = self._geometry, self._theme, self._geometry.gauge_width
        direction, fuel_kg, tanker = outward(pose.callout[some]), pose.fuel_kg[some], self._tanker[some]
        capacities, minimums = geometry.capacities[some], geometry.minimums[some]
        base, length = geometry.centre + geometry.rim * direction, geometry.gauge_length * direction
        symbols.lines(painter, pen(theme.line), pose.marker[some], base)
        symbols.lines(painter, pen(tint(theme.line, 0.6), width), base, base + length)
        level, enough = base + length * fuel_kg / capacities, fuel_kg >= minimums - 1e-6
        own = (enough & ~tanker, theme.donor), (enough & tanker, theme.tanker)
        for which, colour in (*own, (~enough, theme.receiver)):
            which = which & (fuel_kg > 0)
            symbols.lines(painter, pen(colour, width), base[which], level[which])
        mark, across = base + length * minimums / capacities, 1j * direction * (width * 0.68 + 0.5)
        symbols.lines(painter, pen(theme.ink, 1.5 if width > 4 else 1), mark - across, mark + across)
        marks.padlocks(
            painter, theme, (base + 0.8 * length)[self._ruled["keeps_fuel"][some]], max(2.5, width / 2)
        )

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

    def _thrust(self, painter: QPainter, pose: Pose, moment: Moment) -> None:
        """The mark stays on, paler, between a train's burns. They come too fast to play without flashing."""
        film, ink = self._scene.current, self._theme.ink
        if film is None or not film.thrusts:
            return
        thrusting = film.thrusting(moment)
        for burning, colour in ((False, tint(ink, _BETWEEN_BURNS_OPACITY)), (True, QColor(ink))):
            members = [satellite for satellite, state in thrusting.items() if state == burning]
            symbols.rays(painter, colour, pose.marker[members], self._geometry.marker)

    def _markers(self, painter: QPainter, pose: Pose, some: Ints) -> None:
        theme, size = self._theme, self._geometry.marker
        for role in sorted(set(self._roles)):
            members = [index for index in some.tolist() if self._roles[index] == role]
            symbols.satellites(painter, theme.role(role), role, pose.marker[members].tolist(), size)
        for key in ("keeps_slot", "stays_put"):
            marks.frames(painter, theme, key, pose.marker[some[self._ruled[key][some]]], size * 1.3 + 1.5)

    def _point_out(self, painter: QPainter, pose: Pose) -> None:
        """In a ring too crowded for names, the selection's are written inside it."""
        geometry, metrics, taken = self._geometry, QFontMetricsF(self._geometry.font), list[QRectF]()
        painter.setFont(geometry.font)
        for index in self._picked:
            text, inward = self._scene.fleet[index].name[:30], -outward(pose.callout[index])
            box = QRectF(0, 0, metrics.horizontalAdvance(text) + 8, metrics.height() + 2)
            reach = (
                geometry.marker + 9 + (abs(inward.real) * box.width() + abs(inward.imag) * box.height()) / 2
            )
            box.moveCenter(qt(complex(pose.marker[index] + inward * reach)))
            if not any(map(box.intersects, taken)):
                taken.append(box)
                painter.fillRect(box, QColor(self._theme.picked))
                painter.setPen(QColor(self._theme.ink))
                painter.drawText(box, Qt.AlignmentFlag.AlignCenter, text)

    def _upright_labels(self, painter: QPainter, pose: Pose, some: Ints, below: list[str]) -> None:
        geometry, centred = self._geometry, Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextDontClip
        width, height = geometry.label_size.real, geometry.line_height
        painter.setFont(geometry.font)
        corners = geometry.label_centres(pose) - geometry.label_size / 2
        for text, corner, second in ((self._texts[each], corners[each], below[each]) for each in some):
            painter.setPen(QColor(self._theme.ink))
            painter.drawText(QRectF(corner.real, corner.imag, width, height), centred, text)
            if geometry.shows_kg:
                painter.setPen(QColor(self._theme.muted))
                painter.drawText(QRectF(corner.real, corner.imag + height, width, height), centred, second)

    def _radial_labels(self, painter: QPainter, pose: Pose, some: Ints, texts: list[str]) -> None:
        """As outlines: text at ever new angles would defeat the glyph cache."""
        geometry, ink, world = self._geometry, QColor(self._theme.ink), painter.transform()
        font = geometry.font.toString()
        directions, seen = outward(pose.callout[some]), geometry.area.adjusted(-150, -150, 150, 150)
        for index, direction in zip(some.tolist(), directions.tolist(), strict=True):
            if not seen.contains(qt(geometry.centre + direction * geometry.rim)):
                continue
            outline, width = _outline(font, texts[index])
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
