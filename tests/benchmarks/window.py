"""The window's frame rate, its stalls while solving, and the time from a drop to the new plan.

It draws on the display if there is one, and off screen otherwise.
"""

import gc
import os
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import numpy as np
from PySide6.QtCore import QEvent, QEventLoop, QObject, QSettings, Qt, QTimer
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QWidget
from solver import load, timed
from tables import line
from tracing import Version

import cep2p
from cep2p_gui.ring.geometry import qt
from cep2p_gui.window.main_window import MainWindow

PEER_LIMIT_S = 3  # a peer that takes longer is counted as if it had not


class Paints(QObject):
    def __init__(self, widget):
        super().__init__(widget)
        self.times = []
        widget.installEventFilter(self)

    def eventFilter(self, watched, event):
        if event.type() == QEvent.Type.Paint:
            self.times.append(time.perf_counter())
        return False


def wait(until):
    loop, timer = QEventLoop(), QTimer(interval=2, timerType=Qt.TimerType.PreciseTimer)
    ticks = [time.perf_counter()]
    timer.timeout.connect(lambda: (ticks.append(time.perf_counter()), until() and loop.quit()))
    timer.start()
    loop.exec()
    timer.stop()
    return np.diff(ticks)


def frame_rate(widget, until):
    paints = Paints(widget)
    wait(until)
    widget.removeEventFilter(paints)
    return (len(paints.times) - 1) / (paints.times[-1] - paints.times[0])


def empty_window_rate():
    """The peer: a window that draws nothing, on a timer like the playback's."""
    widget, timer, end = (
        QWidget(),
        QTimer(interval=15, timerType=Qt.TimerType.PreciseTimer),
        time.perf_counter() + 2,
    )
    timer.timeout.connect(widget.update)
    widget.show()
    timer.start()
    rate = frame_rate(widget, lambda: time.perf_counter() > end)
    timer.stop()
    return rate


def main(folder):
    QSettings.setDefaultFormat(QSettings.Format.IniFormat)
    QSettings.setPath(QSettings.Format.IniFormat, QSettings.Scope.UserScope, str(folder))
    ceiling, window = empty_window_rate(), MainWindow(folder)
    document, live, playback = window.workspace.document, window.workspace.live, window.workspace.playback
    ring = window.plan_page.ring
    window.showNormal()
    gc.freeze()  # as the application does

    def solved(scenario):
        document.open(scenario)
        wait(lambda: not live.runner.busy)

    print(line("Measure", "Result", "Peer", "Result ÷ peer"), line("---", "---:", "---:", "---:"), sep="\n")
    for width, height, name, view in (
        (1280, 720, "block64", "diagram"),
        (1280, 720, "mixed64", "diagram"),
        (1280, 720, "block64", "rotating"),
        (1280, 720, "block64", "inertial"),
        (1920, 1080, "block64", "diagram"),
    ):
        window.resize(width, height)
        solved(load(name))
        ring.set_view(view)
        playback.set_speed(4)
        playback.rewind()
        playback.toggle()
        rate = frame_rate(ring, lambda: not playback.playing)
        print(
            line(
                f"Frames a second, {name}, {view} view, {width}×{height}",
                f"{rate:.0f}",
                f"{ceiling:.0f}",
                f"{rate / ceiling:.2f}",
            )
        )

    window.resize(1280, 720)
    end = time.perf_counter() + 1
    idle = wait(lambda: time.perf_counter() > end)[50:].max()
    for name in ("block64", "block128", "block256"):
        solved(load(name))
        QTest.qWait(400)
        live.solve()
        worst = wait(lambda: not live.runner.busy).max()
        print(
            line(
                f"Longest stall while solving {name} (ms)",
                f"{1000 * worst:.0f}",
                f"{1000 * idle:.0f}",
                f"{worst / idle:.0f}",
            )
        )

    def dropped(index, turn_deg):
        """The seconds and the fuel of each plan shown after a drag, and when the search ends."""
        geometry, phase = ring.figure.geometry, document.scenario.satellites[index].phase_deg
        start, stop = (qt(complex(geometry.at(np.radians(phase + turn)))).toPoint() for turn in (0, turn_deg))
        shown, before = [], document.scenario

        def note():
            if (
                live.current
                and live.current.found
                and (not shown or live.current.fuel_used_kg != shown[-1][1])
            ):
                ring.repaint()
                shown.append((time.perf_counter() - started, live.current.fuel_used_kg))
            return not live.runner.busy

        QTest.mousePress(ring, Qt.MouseButton.LeftButton, pos=start)
        started = time.perf_counter()
        QTest.mouseEvent(
            QTest.MouseAction.MouseMove,
            ring,
            Qt.MouseButton.NoButton,
            Qt.KeyboardModifier.ShiftModifier,
            stop,
        )
        QTest.mouseRelease(ring, Qt.MouseButton.LeftButton, pos=stop)
        wait(note)
        assert document.scenario != before
        assert live.current.status == "optimal"
        return shown, time.perf_counter() - started

    def report(measure, seconds, peer_s):
        print(line(measure, f"{seconds:.3f}", f"{peer_s:.3f}", f"{seconds / peer_s:.2f}"))

    solved(replace(load("c2"), transfer_model="lambert", time_split="best"))
    both = [(dropped(index, 4.3)[1], timed(cep2p.solve, document.scenario)[0]) for index in range(16)]
    report("Drop to proven plan, 16 satellites, `lambert` and `best` (s)", *np.median(both, axis=0))

    both, peer = [], Version.peer()
    for name in ("belt64-0", "belt64-2", "belt64-4"):
        for index, turn_deg in zip(range(3, 64, 8), (6, -9, 14, -25, 40, -7, 11, -90), strict=True):
            solved(load(name))
            QTest.qWait(400)
            shown, _ = dropped(index, turn_deg)
            near_kg = 1.02 * shown[-1][1]
            theirs = peer.run(document.scenario, "ce", PEER_LIMIT_S).reaches(near_kg) or PEER_LIMIT_S
            both.append((next(seconds for seconds, kg in shown if kg <= near_kg), theirs))
    for name, which in (("median", np.median), ("slowest", np.max)):
        report(f"Drop to a plan within 2%, belts of 64, {name} of 24 (s)", *which(both, axis=0))
    window.workspace.close()


if __name__ == "__main__":
    if not os.environ.get("DISPLAY"):
        os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    application = QApplication([])
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
