"""The symbols, drawn the same way on the ring, in its legend and on the timeline."""

from collections.abc import Iterable

import numpy as np
from pyqtgraph.functions import create_qpolygonf, ndarray_from_qpolygonf
from PySide6.QtCore import QLineF, QPointF, Qt
from PySide6.QtGui import QColor, QPainter, QPen, QPolygonF

from cep2p.facade.flight import Floats
from cep2p.facade.model import Role
from cep2p_gui.ring.geometry import Points, qt
from cep2p_gui.style.theme import Theme, pen

_STEEPEST = 1.05  # radians
_RAYS = np.exp(2j * np.pi * (np.arange(8) + 0.5) / 8)
_CORNERS: dict[Role, tuple[complex, ...]] = {
    "receiver": (1.25, 1.25j, -1.25, -1.25j),
    "tanker": (1.05 + 1.05j, -1.05 + 1.05j, -1.05 - 1.05j, 1.05 - 1.05j),
    "depot": (1.1 + 1.1j, -1.1 + 1.1j, -1.1 - 0.35j, -1.4j, 1.1 - 0.35j),
}


def polyline(points: Points) -> QPolygonF:
    polygon = create_qpolygonf(len(points))
    ndarray_from_qpolygonf(polygon)[:] = np.ascontiguousarray(points).view(float).reshape(-1, 2)
    return polygon


def lines(painter: QPainter, with_pen: QPen, starts: Points, ends: Points) -> None:
    if len(starts):
        painter.setPen(with_pen)
        painter.drawLines(
            [
                QLineF(a.real, a.imag, b.real, b.imag)
                for a, b in zip(starts.tolist(), ends.tolist(), strict=True)
            ]
        )


def circles(
    painter: QPainter,
    outline: QPen | None,
    fill: str | QColor | None,
    centres: Iterable[complex],
    radius: float,
) -> None:
    painter.setPen(outline or Qt.PenStyle.NoPen)
    painter.setBrush(Qt.BrushStyle.NoBrush if fill is None else QColor(fill))
    for centre in centres:
        painter.drawEllipse(QPointF(centre.real, centre.imag), radius, radius)


def polygons(painter: QPainter, fill: str | QColor, shapes: Iterable[list[complex]]) -> None:
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(QColor(fill))
    for corners in shapes:
        painter.drawConvexPolygon(polyline(np.array(corners)))


def satellites(
    painter: QPainter, fill: str | QColor, role: Role, centres: Iterable[complex], size: float
) -> None:
    """Donors are discs, receivers diamonds, tankers squares and depots houses."""
    if role == "donor":
        circles(painter, None, fill, centres, size)
    else:
        polygons(painter, fill, ([centre + size * corner for corner in _CORNERS[role]] for centre in centres))


def tilts(
    painter: QPainter, theme: Theme, centres: Points, level: Points, share: Floats, size: float
) -> None:
    """A stroke through each place, turned from `level` by its share of the greatest tilt."""
    half = size * level * np.exp(1j * _STEEPEST * share)
    lines(painter, pen(theme.ink, float(np.clip(size / 9, 0.8, 1.6))), centres - half, centres + half)


def rays(painter: QPainter, colour: str | QColor, centres: Points, size: float) -> None:
    """The mark of thrust, round markers of this size. It points no way, as a train's burns point several."""
    inner, outer = 1.3 * size + 1, 1.9 * size + 2.5
    starts, ends = ((centres[:, None] + reach * _RAYS).ravel() for reach in (inner, outer))
    lines(painter, pen(colour, float(np.clip(size / 4.5, 1, 2))), starts, ends)


def arrowhead(tip: complex, heading: complex, size: float) -> list[complex]:
    back = size * heading / (abs(heading) or 1)
    return [tip, tip - back * (1 + 0.42j), tip - back * (1 - 0.42j)]


def warning(painter: QPainter, theme: Theme, centre: complex, size: float) -> None:
    polygons(painter, theme.warning, [[centre + size * corner for corner in (-1.05j, 1 + 0.75j, -1 + 0.75j)]])
    painter.setPen(pen(theme.paper, size * 0.22))
    for start, end in ((-0.45j, 0.2j), (0.35j, 0.56j)):
        painter.drawLine(qt(centre + size * start), qt(centre + size * end))
