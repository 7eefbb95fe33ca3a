"""Play, step, scrub and speed."""

from collections.abc import Mapping

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction, QMouseEvent
from PySide6.QtWidgets import QComboBox, QSlider, QWidget

from cep2p.facade.text import words
from cep2p_gui.models.playback import SPEEDS
from cep2p_gui.models.workspace import Workspace
from cep2p_gui.style.widgets import label, row, tool_button

_STEPS = 2000


class _Scrubber(QSlider):
    """Jumps to where it is clicked."""

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self.setSliderPosition(round(_STEPS * (event.position().x() - 6) / max(1, self.width() - 12)))
        super().mousePressEvent(event)


class Transport(QWidget):
    def __init__(self, workspace: Workspace, actions: Mapping[str, QAction]) -> None:
        super().__init__()
        self._workspace, self._playback = workspace, workspace.playback
        self.buttons = {name: tool_button(actions[name]) for name in ("rewind", "previous", "play", "next")}
        self.slider = _Scrubber(Qt.Orientation.Horizontal)
        self.slider.setRange(0, _STEPS)
        self.slider.setSingleStep(10)
        self.slider.setPageStep(100)
        self.slider.setAccessibleName("Mission time")
        self.slider.valueChanged.connect(self._scrub)
        self.clock = label(tone="muted")
        self.clock.setFixedWidth(self.fontMetrics().horizontalAdvance("000.00 periods, 000.0 days"))
        self.speed = QComboBox()
        self.speed.setAccessibleName("Speed")
        self.speed.addItems([f"{each:g}×" for each in SPEEDS])
        self.speed.activated.connect(self._set_speed)
        layout = row(*self.buttons.values(), self.slider, self.clock, self.speed, margin=5, spacing=4)
        layout.insertSpacing(5, 6)
        self.setLayout(layout)
        self._playback.moved.connect(self._show)
        self._playback.state_changed.connect(self._show)
        self._show()

    def _scrub(self, value: int) -> None:
        self._playback.scrub(value / _STEPS * self._playback.clock.duration_s)

    def _set_speed(self, index: int) -> None:
        self._playback.set_speed(SPEEDS[index])

    def _show(self) -> None:
        time_s, duration_s = self._playback.moment.time_s, self._playback.clock.duration_s
        self.slider.setEnabled(duration_s > 0)
        self.slider.blockSignals(True)
        self.slider.setValue(round(_STEPS * time_s / duration_s) if duration_s else 0)
        self.slider.blockSignals(False)
        self.speed.setCurrentIndex(SPEEDS.index(self._playback.speed))
        self.clock.setText(
            f"{time_s / self._workspace.document.scenario.period_s:.2f} periods, {words.duration(time_s)}"
        )
