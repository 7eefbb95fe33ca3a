"""Icons from the resources, in the theme's ink."""

from functools import cache
from importlib import resources

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QIcon, QPainter, QPixmap
from PySide6.QtSvg import QSvgRenderer

from cep2p_gui.style.theme import Theme, appearance


def icon(name: str) -> QIcon:
    return _icon(name, appearance.theme)


@cache
def _icon(name: str, theme: Theme) -> QIcon:
    source = (resources.files("cep2p_resources") / "icons" / f"{name}.svg").read_bytes()
    made = QIcon()
    for mode, colour in ((QIcon.Mode.Normal, theme.ink), (QIcon.Mode.Disabled, theme.line)):
        renderer = QSvgRenderer(source.replace(b"currentColor", colour.encode()))
        for size in (18, 36, 72):
            pixmap = QPixmap(size, size)
            pixmap.fill(Qt.GlobalColor.transparent)
            with QPainter(pixmap) as painter:
                renderer.render(painter, QRectF(pixmap.rect()))
            made.addPixmap(pixmap, mode)
    return made
