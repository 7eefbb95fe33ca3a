"""Builds dist/cep2p: a folder that runs without Python."""

import shutil
import subprocess
import sys
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtGui import QGuiApplication, QImage, QPainter
from PySide6.QtSvg import QSvgRenderer

ROOT = Path(__file__).resolve().parents[1]


def draw_icon(path: Path) -> None:
    image = QImage(256, 256, QImage.Format.Format_ARGB32)
    image.fill(Qt.GlobalColor.transparent)
    with QPainter(image) as painter:
        QSvgRenderer(str(ROOT / "resources/cep2p_resources/icons/cep2p.svg")).render(painter)
    path.parent.mkdir(exist_ok=True)
    image.save(str(path))


def main() -> None:
    _application = QGuiApplication(["", "-platform", "offscreen"])
    icon, bundle = ROOT / "build" / "cep2p.png", ROOT / "dist" / "cep2p"
    draw_icon(icon)
    options = ["--noconfirm", "--log-level", "WARN", "packaging/cep2p.spec"]
    subprocess.run([sys.executable, "-m", "PyInstaller", *options], cwd=ROOT, check=True)
    for file in (icon, ROOT / "packaging" / "cep2p.desktop", ROOT / "packaging" / "add-to-menu.sh"):
        shutil.copy(file, bundle)
    print(f"Built {bundle}")


if __name__ == "__main__":
    main()
