"""Anything that can paint itself, as PNG, SVG or PDF."""

from collections.abc import Callable, Sequence
from pathlib import Path

from PySide6.QtCore import QBuffer, QMarginsF, QRectF, QSize, QSizeF, Qt
from PySide6.QtGui import QColor, QFont, QImage, QPageSize, QPainter, QPdfWriter
from PySide6.QtSvg import QSvgGenerator
from PySide6.QtWidgets import QApplication

from cep2p.facade.files import write_atomically
from cep2p.facade.model import InputError
from cep2p_gui.exports.svg import flattened
from cep2p_gui.models.film import Moment
from cep2p_gui.ring.figure import Figure
from cep2p_gui.ring.scene import Scene
from cep2p_gui.style.theme import Theme

Painting = Callable[[QPainter, QRectF], None]

FILTERS = ("PNG image (*.png)", "SVG drawing (*.svg)", "PDF document (*.pdf)")
_PNG_SCALE = 2


class Rings:
    """Titled scenes in a row, each in a square."""

    def __init__(self, scenes: Sequence[tuple[str, Scene]], side: int, theme: Theme) -> None:
        self._titles, self._theme, self._side = [title for title, _ in scenes], theme, side
        self._font = QFont(QApplication.font())
        self._font.setPixelSize(max(13, side // 42))
        self._head = 2 * self._font.pixelSize()
        self.size = QSize(side * len(scenes), side + self._head)
        boxes = (QRectF(number * side + 10, self._head, side - 20, side - 6) for number in range(len(scenes)))
        self._figures = [
            Figure(scene, box, self._font, theme) for (_, scene), box in zip(scenes, boxes, strict=True)
        ]

    def paint(self, painter: QPainter, moment: Moment, suffix: str = "") -> None:
        painter.fillRect(0, 0, self.size.width(), self.size.height(), self._theme.paper)
        for title, figure in zip(self._titles, self._figures, strict=True):
            figure.paint(painter, moment)
            painter.setFont(self._font)
            painter.setPen(QColor(self._theme.ink))
            text = painter.fontMetrics().elidedText(
                title + suffix, Qt.TextElideMode.ElideLeft, self._side - 12
            )
            painter.drawText(
                QRectF(figure.area.left(), 0, figure.area.width(), self._head),
                Qt.AlignmentFlag.AlignCenter,
                text,
            )


def save_picture(path: Path, size: QSize, paint: Painting) -> None:
    """The suffix chooses the format. The file is written whole or not at all."""
    buffer, area, kind = QBuffer(), QRectF(0, 0, size.width(), size.height()), path.suffix.lower()
    buffer.open(QBuffer.OpenModeFlag.WriteOnly)
    device: QImage | QSvgGenerator | QPdfWriter
    if kind == ".png":
        device = QImage(size * _PNG_SCALE, QImage.Format.Format_RGB32)
        device.setDevicePixelRatio(_PNG_SCALE)
    elif kind == ".svg":
        device = QSvgGenerator()
        device.setOutputDevice(buffer)
        device.setSize(size)
        device.setViewBox(area)
        device.setTitle("cep2p")
        device.setResolution(_screen_dpi())
    elif kind == ".pdf":
        device = pdf_writer(
            buffer,
            QPageSize(
                QSizeF(size) * 72 / _screen_dpi(),
                QPageSize.Unit.Point,
                "",
                QPageSize.SizeMatchPolicy.ExactMatch,
            ),
        )
    else:
        raise InputError(f"{path.name} must end in .png, .svg or .pdf")
    with QPainter(device) as painter:
        paint(painter, area)
    if isinstance(device, QImage):
        device.save(buffer, "PNG")  # type: ignore[call-overload]
    content = bytes(buffer.data().data())
    write_atomically(path, flattened(content) if kind == ".svg" else content)


def pdf_writer(buffer: QBuffer, page: QPageSize) -> QPdfWriter:
    """At the screen's resolution, so that text keeps its size against the drawing."""
    writer = QPdfWriter(buffer)
    writer.setCreator("cep2p")
    writer.setResolution(_screen_dpi())
    writer.setPageSize(page)
    writer.setPageMargins(QMarginsF())
    return writer


def _screen_dpi() -> int:
    return round(QApplication.primaryScreen().logicalDotsPerInchX())
