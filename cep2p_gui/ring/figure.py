"""One picture of the orbit, for the screen, an image, an animation frame or the report."""

from functools import cached_property

import numpy as np
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QFont, QFontMetricsF, QPainter

from cep2p.facade.model import EARTH_RADIUS_KM, PAIR_RULES
from cep2p.facade.text import slot_name
from cep2p_gui.models.film import Moment
from cep2p_gui.ring import marks, symbols
from cep2p_gui.ring.callouts import Callouts
from cep2p_gui.ring.geometry import Geometry, Points, Pose, outward
from cep2p_gui.ring.legend import Legend
from cep2p_gui.ring.scene import Scene
from cep2p_gui.ring.trails import Trails
from cep2p_gui.style.theme import Theme, appearance, pen, tint

_CENTRED = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap


class Figure:
    """The backdrop does not change while the plan plays, so a widget can keep it; the rest does."""

    def __init__(
        self, scene: Scene, area: QRectF, font: QFont, theme: Theme, zoom: float = 1.0, pan: complex = 0
    ) -> None:
        self.scene, self.area, self._theme = scene, area, theme
        self._zoomed = zoom > 1
        self._legend = Legend(font, area.width(), scene.scenario) if scene.legend else None
        ring_area = area.adjusted(0, 0, 0, -self._legend.height if self._legend else 0)
        self.geometry = Geometry(scene, ring_area, font, zoom, pan)
        self._callouts = Callouts(self.geometry, theme)
        self.trails = Trails(self.geometry, scene.film, theme) if scene.film and scene.film.trips else None

    def paint(self, painter: QPainter, moment: Moment) -> None:
        self.paint_backdrop(painter, playing=moment.time_s > 0)
        self.paint_motion(painter, moment)

    def paint_backdrop(self, painter: QPainter, *, playing: bool) -> None:
        geometry, theme = self.geometry, self._theme
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.fillRect(self.area, QColor(theme.paper))
        if self.scene.view == "inertial":
            earth = geometry.radius * EARTH_RADIUS_KM / self.scene.scenario.radius_km
            symbols.circles(
                painter, pen(tint(theme.donor, 0.4)), tint(theme.donor, 0.12), [geometry.centre], earth
            )
        symbols.circles(painter, pen(theme.line, 1.5), None, [geometry.centre], geometry.radius)
        self._paint_centre(painter)
        if not playing:
            self._paint_pairs(painter)
        if self.trails:
            self.trails.paint_whole(painter, faint=playing)
        if not (playing and self.scene.view == "inertial"):
            self._paint_slots(painter, 0.0)
        if not playing and appearance.paper_notation:
            self._paint_slot_names(painter, geometry.pose(Moment()))
        self._paint_captions(painter)

    def paint_motion(self, painter: QPainter, moment: Moment) -> None:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.save()
        painter.setClipRect(self.geometry.area)
        pose = self.geometry.pose(moment)
        if self.trails and moment.time_s > 0 and not self.scene.stale:
            self.trails.paint_progress(painter, moment)
        if pose.turned:
            self._paint_slots(painter, pose.turned)
        self._callouts.paint(painter, pose, moment)
        for point in self.approach_points(pose)[self._badged].tolist():
            symbols.warning(painter, self._theme, point, self.geometry.marker * 0.45 + 3)
        painter.restore()

    def approach_points(self, pose: Pose) -> Points:
        """Where the close approaches are marked: beside the place, like a badge, clear of the arrows."""
        geometry, size = self.geometry, self.geometry.marker
        badge = geometry.radius + size + 2 + 1j * (size * 1.3 + 5)
        return geometry.centre + badge * outward(self._approach_phases + pose.turned)

    @cached_property
    def _badged(self) -> list[int]:
        """One approach for each place, since several may happen close together."""
        badged: list[int] = []
        along = self._approach_phases % (2 * np.pi) * self.geometry.radius
        for index in np.argsort(along).tolist():
            if not badged or along[index] - along[badged[-1]] > self.geometry.marker + 12:
                badged.append(index)
        return badged

    @cached_property
    def _approach_phases(self) -> np.typing.NDArray[np.float64]:
        film = self.scene.current
        if film is None or not film.plan.close_approaches:
            return np.zeros(0)
        approaches = film.plan.close_approaches
        paths = self.scene.mean_paths or film.paths
        phases = paths.at(
            [each.time_s for each in approaches], [film.index[each.satellites[0]] for each in approaches]
        ).phase
        return self.geometry.layout.angle(phases)

    def _paint_slots(self, painter: QPainter, turned: float) -> None:
        geometry, theme, scenario, film = self.geometry, self._theme, self.scene.scenario, self.scene.current
        size = min(geometry.marker * 0.45, np.pi * geometry.radius / max(1, len(scenario.slots_deg)) * 0.6)
        if turned and size < 2.5:
            return  # specks that whirl round would only blur the picture
        empty = geometry.at(np.radians(scenario.empty_slots_deg) + turned)
        symbols.circles(
            painter, pen(theme.ink, 1.5), theme.picked, empty[sorted(self.scene.slots)].tolist(), size + 5
        )
        symbols.circles(painter, pen(theme.muted, 1.2 if size > 3 else 1), theme.paper, empty.tolist(), size)
        homes = geometry.at(np.radians([each.phase_deg for each in scenario.satellites]) + turned)
        symbols.circles(painter, None, theme.muted, homes.tolist(), size)
        if (tilted := np.flatnonzero(tilts := np.array(scenario.tilts_deg))).size and geometry.marker > 3:
            painter.setOpacity(0.5 if self.scene.dims else 1)
            level = 1j * (homes[tilted] - geometry.centre) / geometry.radius
            symbols.tilts(
                painter, theme, homes[tilted], level, tilts[tilted] / tilts.max(), geometry.marker * 2.1
            )
            painter.setOpacity(1)
        if film:
            meetings = geometry.at(np.radians(film.rendezvous_deg) + turned)
            outline = pen(theme.docked, float(np.clip(geometry.marker / 4, 1, 2)))
            symbols.circles(painter, outline, None, meetings.tolist(), geometry.marker * 1.45 + 1)

    def _paint_pairs(self, painter: QPainter) -> None:
        geometry, scenario = self.geometry, self.scene.scenario
        for key in (each for each in PAIR_RULES if getattr(scenario, each)):
            phases = [
                [scenario.satellite(name).phase_deg for name in pair] for pair in getattr(scenario, key)
            ]
            starts, ends = geometry.at(np.radians(phases)).T
            marks.links(
                painter, self._theme, key, starts, ends, float(np.clip(geometry.marker * 0.7, 3.5, 7))
            )

    def _paint_slot_names(self, painter: QPainter, pose: Pose) -> None:
        """Rendezvous slots are named where a name fits between the gauges."""
        geometry, film = self.geometry, self.scene.current
        if film is None or not geometry.shows_kg:
            return
        metrics, reach = QFontMetricsF(geometry.font), geometry.rim + geometry.gauge_length * 0.35
        gauges = geometry.centre + reach * outward(pose.callout)
        taken = [(point, geometry.gauge_width * 0.7) for point in gauges.tolist()]
        painter.setFont(geometry.font)
        painter.setPen(QColor(self._theme.docked))
        for slot_deg in film.rendezvous_deg if geometry.upright else ():
            text = slot_name(self.scene.scenario, slot_deg)
            half = metrics.horizontalAdvance(text) / 2 + 1
            aside = (half + geometry.gauge_width * 0.7 + 2) / reach
            for at in (
                geometry.centre
                + reach * outward(geometry.layout.angle(np.radians(slot_deg)) + np.array([0, aside, -aside]))
            ).tolist():
                if all(abs(at - point) > half + size for point, size in taken):
                    painter.drawText(QRectF(at.real - 50, at.imag - 20, 100, 40), _CENTRED, text)
                    taken.append((at, half))
                    break

    def _paint_centre(self, painter: QPainter) -> None:
        geometry, theme = self.geometry, self._theme
        if self.scene.notice:
            self._paint_notice(painter, *self.scene.notice)
        elif self.scene.view == "inertial":
            painter.setFont(geometry.font)
            painter.setPen(QColor(theme.muted))
            painter.drawText(
                QRectF(geometry.centre.real - 50, geometry.centre.imag - 20, 100, 40), _CENTRED, "Earth"
            )
        else:  # the direction of motion
            size = min(geometry.radius * 0.08, 22)
            arc = geometry.centre + size * outward(np.linspace(0.6, 5.4, 30))
            painter.setPen(pen(theme.line, 1.5))
            painter.drawPolyline(symbols.polyline(arc))
            heading = -1j * (arc[-1] - geometry.centre)
            symbols.polygons(
                painter, theme.line, [symbols.arrowhead(arc[-1] + heading * 0.4, heading, size * 0.55)]
            )

    def _paint_notice(self, painter: QPainter, heading: str, text: str) -> None:
        geometry, film = self.geometry, self.scene.current
        width = min(geometry.radius * 1.4, 440)
        font, bold = QFont(geometry.font), QFont(geometry.font)
        bold.setBold(True)
        bold.setPixelSize(font.pixelSize() + 2)
        box = QRectF(geometry.centre.real - width / 2, 0, width, 0)
        tall = [
            QFontMetricsF(f).boundingRect(box, _CENTRED, t).height()
            for f, t in ((bold, heading), (font, text))
        ]
        if sum(tall) > geometry.radius * 1.3:
            text, tall[1] = "", 0  # too small a ring; the text is in its tooltip
        top = geometry.centre.imag - (sum(tall) + 6) / 2
        painter.setFont(bold)
        painter.setPen(QColor(self._theme.warning if film and not film.plan.found else self._theme.ink))
        painter.drawText(QRectF(box.left(), top, width, tall[0]), _CENTRED, heading)
        painter.setFont(font)
        painter.setPen(QColor(self._theme.ink))
        painter.drawText(QRectF(box.left(), top + tall[0] + 6, width, tall[1]), _CENTRED, text)

    def _paint_captions(self, painter: QPainter) -> None:
        if self._legend is None:
            return
        self._legend.paint(painter, self.area, self._theme)
        averaged = "Mean of each orbit\n" if self.scene.mean_paths else ""
        captions = {
            "rotating": f"Rotating frame\n{averaged}Height exaggerated\n×{self.geometry.exaggeration:,.6g}",
            "inertial": "Inertial frame\nTo scale",
        }
        caption = "Plan out of date" if self.scene.stale else captions.get(self.scene.view, "")
        if self.geometry.layout.is_even and not self._zoomed:
            caption = f"Evenly spaced, not to scale\n{caption}"
        painter.setFont(self.geometry.font)
        painter.setPen(QColor(self._theme.muted))
        painter.drawText(self.area.adjusted(10, 8, 0, 0), Qt.AlignmentFlag.AlignTop, caption)
