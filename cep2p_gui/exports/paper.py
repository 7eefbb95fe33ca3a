"""Laying content down A4 pages, in plain text throughout."""

from collections.abc import Iterator, Sequence

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QFont, QFontMetricsF, QPainter, QPdfWriter
from PySide6.QtWidgets import QApplication

from cep2p_gui.style.theme import LIGHT

_WIDTH, _HEIGHT, _MARGIN = 794, 1123, 56  # at 96 units to the inch
TEXT_WIDTH = _WIDTH - 2 * _MARGIN


class Pages:
    def __init__(self, writer: QPdfWriter, painter: QPainter) -> None:
        self._writer, self.painter, self._y, self._page = writer, painter, float(_MARGIN), 0
        painter.scale(writer.width() / _WIDTH, writer.width() / _WIDTH)
        self._number_page()

    def take(self, height: float, *, keep: float = 0) -> QRectF:
        """The next box of this height, on a new page if it and `keep` more do not fit."""
        if self._y + height + keep > _HEIGHT - _MARGIN:
            self._writer.newPage()
            self._y = _MARGIN
            self._number_page()
        self._y += height
        return QRectF(_MARGIN, self._y - height, TEXT_WIDTH, height)

    def text(self, text: str, size: int = 11, *, bold: bool = False, colour: str = LIGHT.ink) -> None:
        wrap = Qt.TextFlag.TextWordWrap
        box = self.take(
            self._use(size, bold, colour).boundingRect(QRectF(0, 0, TEXT_WIDTH, 0), wrap, text).height() + 5
        )
        self._use(size, bold, colour)
        self.painter.drawText(box, wrap, text)

    def heading(self, text: str) -> None:
        self.take(14, keep=90)
        self.text(text, 14, bold=True)

    def table(self, rows: Sequence[Sequence[str]], first_share: float = 0.16) -> Iterator[None]:
        """The first row is the header, and is repeated on each page."""
        for number, row in enumerate(rows):
            page, box = self._page, self.take(17)
            if number and self._page != page:
                self._row(box, rows[0], first_share, header=True)
                box = self.take(17)
            self._row(box, row, first_share, header=not number)
            if number % 60 == 59:
                yield None

    def _row(self, box: QRectF, cells: Sequence[str], first_share: float, *, header: bool) -> None:
        self.painter.fillRect(box if header else box.adjusted(0, box.height() - 0.5, 0, 0), LIGHT.faint)
        metrics, first = self._use(10, False, LIGHT.ink), first_share * TEXT_WIDTH
        width = (TEXT_WIDTH - first) / (len(cells) - 1)
        if header and max(map(metrics.horizontalAdvance, cells[1:])) > width - 3:
            metrics = self._use(8, False, LIGHT.ink)
        for place, text in enumerate(cells):
            cell = QRectF(
                box.left() + (first + (place - 1) * width if place else 3),
                box.top(),
                (width if place else first) - 3,
                box.height(),
            )
            side = Qt.AlignmentFlag.AlignRight if place else Qt.AlignmentFlag.AlignLeft
            self.painter.drawText(
                cell,
                side | Qt.AlignmentFlag.AlignVCenter,
                metrics.elidedText(text, Qt.TextElideMode.ElideMiddle, cell.width()),
            )

    def _use(self, size: int, bold: bool, colour: str) -> QFontMetricsF:
        font = QFont(QApplication.font())
        font.setPixelSize(size)
        font.setBold(bold)
        self.painter.setFont(font)
        self.painter.setPen(QColor(colour))
        return QFontMetricsF(font, self._writer)

    def _number_page(self) -> None:
        self._page += 1
        self._use(9, False, LIGHT.muted)
        self.painter.drawText(
            QRectF(_MARGIN, _HEIGHT - 44, TEXT_WIDTH, 20),
            Qt.AlignmentFlag.AlignRight,
            f"cep2p · {self._page}",
        )
