"""The animation as a GIF."""

import io
from collections.abc import Sequence
from pathlib import Path

from PIL import Image
from PySide6.QtGui import QImage, QPainter

from cep2p.facade.files import write_atomically
from cep2p_gui.dialogs.prompts import Steps
from cep2p_gui.exports.background import in_thread
from cep2p_gui.exports.pictures import Rings
from cep2p_gui.models.film import Film, Moment
from cep2p_gui.models.playback import Clock

_FRAME_MS, _HOLD_MS = 60, 1500
_SPEED = 1.5


def save_gif(path: Path, rings: Rings, films: Sequence[Film]) -> Steps:
    clock, moments = Clock(films), [Moment()]
    while moments[-1].time_s < clock.duration_s:
        moments.append(clock.after(moments[-1], _SPEED * _FRAME_MS / 1000))

    def frame(moment: Moment) -> Image.Image:
        image = QImage(rings.size, QImage.Format.Format_RGB32)
        with QPainter(image) as painter:
            rings.paint(painter, moment, f" · period {moment.time_s / films[0].scenario.period_s:.1f}")
        image.convertTo(QImage.Format.Format_RGB888)
        size = image.width(), image.height()
        return Image.frombytes("RGB", size, bytes(image.constBits()), "raw", "RGB", image.bytesPerLine())

    # One palette for all frames, or the colours would shimmer.
    palette = frame(moments[len(moments) // 3]).quantize(255, Image.Quantize.FASTOCTREE)
    frames = []
    for moment in moments:
        frames.append(frame(moment).quantize(palette=palette, dither=Image.Dither.NONE))
        yield len(frames) / len(moments)
    out, holds = io.BytesIO(), [_HOLD_MS, *[_FRAME_MS] * (len(frames) - 2), _HOLD_MS]
    yield from in_thread(
        lambda _: frames[0].save(
            out, "GIF", save_all=True, append_images=frames[1:], duration=holds, loop=0, optimize=False
        )
    )
    write_atomically(path, out.getvalue())
