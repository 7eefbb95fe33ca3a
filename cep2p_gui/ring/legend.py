"""The key under the ring."""

from typing import get_args

import numpy as np
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QFont, QFontMetricsF, QPainter

from cep2p.facade.model import Role, Scenario, rules_of
from cep2p.facade.text import words
from cep2p_gui.ring import marks, symbols
from cep2p_gui.ring.geometry import STAR
from cep2p_gui.style.theme import Theme, pen

_ROLES: dict[str, Role] = {each.capitalize(): each for each in get_args(Role)}
_ENTRIES = ("Moves", "Fuel, minimum", "Forward", "Return", "Rendezvous", "Empty slot")
_RULES = {name: key for key, name in marks.NAMES.items()}
_TILT = "Tilt, up to"
_THRUST = "Thrusting"
_SYMBOL, _GAP = 26, 15


class Legend:
    def __init__(self, font: QFont, width: float, scenario: Scenario) -> None:
        present = {"donor", "receiver", *(each.role for each in scenario.tankers)}
        tilt = [f"{_TILT} {words.angle(max(scenario.tilts_deg))}"] if any(scenario.tilts_deg) else []
        keys = {each.key for each in rules_of(scenario)}
        extras = tuple(name for key, name in marks.NAMES.items() if key in keys)
        if scenario.is_oblate and scenario.has_thrusts:
            extras = (_THRUST, *extras)
        entries = (*(name for name, role in _ROLES.items() if role in present), *tilt, *_ENTRIES)
        self._font = QFont(font)
        self._font.setPixelSize(int(np.clip(width / 75, 11, 14)))
        self._metrics = QFontMetricsF(self._font)
        self._rows = [entries + extras]
        if self._width(entries + extras) >= width:
            second = entries[-4:] + extras
            self._rows = [
                entries[:-4],
                *([second] if self._width(second) < width else [entries[-4:], extras]),
            ]
        self._row_height = self._metrics.height() + 3
        self.height = self._row_height * len(self._rows) + 6

    def _width(self, entries: tuple[str, ...]) -> float:
        return sum(_SYMBOL + self._metrics.horizontalAdvance(each) + _GAP for each in entries)

    def paint(self, painter: QPainter, area: QRectF, theme: Theme) -> None:
        """Along the bottom of `area`."""
        top = area.bottom() - self.height
        painter.fillRect(QRectF(area.left(), top, area.width(), self.height), QColor(theme.paper))
        painter.setFont(self._font)
        for number, entries in enumerate(self._rows):
            x, y = area.center().x() - (self._width(entries) - _GAP) / 2, top + 2 + number * self._row_height
            for entry in entries:
                _symbol(painter, theme, entry, complex(x + _SYMBOL / 2 - 1, y + self._row_height / 2))
                painter.setPen(QColor(theme.muted))
                painter.drawText(
                    QRectF(x + _SYMBOL, y, 200, self._row_height), Qt.AlignmentFlag.AlignVCenter, entry
                )
                x += self._width((entry,))


def _symbol(painter: QPainter, theme: Theme, entry: str, at: complex) -> None:
    def line(start: complex, end: complex, colour: str, width: float, dashed: bool = False) -> None:
        symbols.lines(
            painter, pen(colour, width, dashed=dashed), np.array([at + start]), np.array([at + end])
        )

    if entry in _ROLES:
        symbols.satellites(painter, theme.role(_ROLES[entry]), _ROLES[entry], [at + 3], 5)
    elif entry in ("Forward", "Return"):
        line(-12, 3, theme.ink, 1.5, entry == "Return")
        symbols.polygons(painter, theme.ink, [symbols.arrowhead(at + 9, 1, 6.5)])
    elif entry == "Rendezvous":
        symbols.circles(painter, pen(theme.docked, 2), None, [at + 3], 5.5)
    elif entry == "Empty slot":
        symbols.circles(painter, pen(theme.muted, 1.2), None, [at + 3], 3)
    elif (key := _RULES.get(entry)) == "keeps_fuel":
        marks.padlocks(painter, theme, np.array([at + 3]), 5)
    elif key in ("keeps_slot", "stays_put"):
        marks.frames(painter, theme, key, np.array([at + 3]), 6.1)
    elif key:
        marks.links(painter, theme, key, np.array([at - 10]), np.array([at + 11]), 5)
    elif entry.startswith(_TILT):
        line(-7, 11, theme.line, 1.5)
        symbols.tilts(painter, theme, np.array([at + 2]), np.array([1 + 0j]), np.array([-0.6]), 9)
    elif entry == _THRUST:
        symbols.circles(painter, None, theme.muted, [at + 3], 2.6)
        symbols.rays(painter, theme.ink, np.array([at + 3]), 2.6)
    elif entry == "Moves":
        painter.setPen(QColor(theme.ink))
        painter.drawText(QRectF(at.real - 7, at.imag - 10, 20, 20), Qt.AlignmentFlag.AlignCenter, STAR)
    else:
        line(-11, 9, theme.line, 7)
        line(-11, 3, theme.donor, 7)
        line(-3 - 5.5j, -3 + 5.5j, theme.ink, 1.5)
