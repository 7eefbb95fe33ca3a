"""An operator's rules as small marks, drawn the same way on the ring and in its legend."""

import numpy as np
from PySide6.QtGui import QPainter

from cep2p_gui.ring import symbols
from cep2p_gui.ring.geometry import Points
from cep2p_gui.style.theme import Theme, pen

NAMES = {
    "keeps_slot": "Keeps slot",
    "stays_put": "Stays put",
    "keeps_fuel": "Keeps fuel",
    "required_pairs": "Always",
    "forbidden_pairs": "Never",
}
_CORNERS = np.array([1 + 1j, -1 + 1j, -1 - 1j, 1 - 1j])


def frames(painter: QPainter, theme: Theme, key: str, centres: Points, size: float) -> None:
    """A whole square round one that stays put, and its corners round one that keeps its slot."""
    corners, reach = centres[:, None] + size * _CORNERS, 0.5 if key == "stays_put" else 0.24
    for side in (1, -1):
        ends = corners + reach * (np.roll(corners, side, axis=1) - corners)
        symbols.lines(painter, pen(theme.ink, 1.4 if size > 6 else 1), corners.ravel(), ends.ravel())


def padlocks(painter: QPainter, theme: Theme, centres: Points, size: float) -> None:
    symbols.circles(painter, None, theme.paper, centres.tolist(), 1.45 * size)
    symbols.circles(painter, pen(theme.ink, size / 3.5), None, (centres - 0.4j * size).tolist(), 0.48 * size)
    body = size * np.array([0.8 - 0.25j, 0.8 + 0.9j, -0.8 + 0.9j, -0.8 - 0.25j])
    symbols.polygons(painter, theme.ink, ((centre + body).tolist() for centre in centres))


def links(painter: QPainter, theme: Theme, key: str, starts: Points, ends: Points, size: float) -> None:
    """A dotted line between two, with a tick on it for always or a cross for never."""
    colour, middles = theme.docked if key == "required_pairs" else theme.warning, (starts + ends) / 2
    dotted = pen(colour, 1.1)
    dotted.setDashPattern([1.2, 2.5])
    symbols.lines(painter, dotted, starts, ends)
    symbols.circles(painter, pen(colour, 1.1), theme.paper, middles.tolist(), size)
    tick, cross = ((-0.55, -0.15 + 0.4j), (-0.15 + 0.4j, 0.5 - 0.4j)), 0.42 * _CORNERS.reshape(2, 2).T
    for start, end in tick if key == "required_pairs" else cross:
        symbols.lines(painter, pen(colour, 1.5), middles + size * start, middles + size * end)
