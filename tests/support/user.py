"""A user at the window, who has only the mouse and the keyboard."""

import numpy as np
from pypdf import PdfReader
from PySide6.QtCore import QPointF, Qt, QTimer
from PySide6.QtGui import QKeySequence, QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QFileDialog, QLineEdit, QMessageBox

from cep2p_gui.ring.geometry import outward, qt

LEFT = Qt.MouseButton.LeftButton
PLAIN, SHIFT, CTRL = (
    Qt.KeyboardModifier.NoModifier,
    Qt.KeyboardModifier.ShiftModifier,
    Qt.KeyboardModifier.ControlModifier,
)


class User:
    def __init__(self, window, qtbot):
        self.window, self.qtbot, self.page = window, qtbot, window.plan_page
        self.workspace, self.ring = window.workspace, window.plan_page.ring
        self.document, self.live, self.playback = (
            self.workspace.document,
            self.workspace.live,
            self.workspace.playback,
        )
        self.selection, self.messages = self.workspace.selection, []
        self._answers, self._watch = [], QTimer(window, interval=5)
        self._watch.timeout.connect(self._meet_dialog)
        self._watch.start()

    @property
    def scenario(self):
        return self.document.scenario

    def phase(self, name):
        return self.scenario.satellite(name).phase_deg

    def wait(self, condition):
        self.qtbot.waitUntil(lambda: bool(condition()), timeout=60_000)

    def settle(self):
        """The plan, once nothing is being solved."""
        self.wait(lambda: not any(runner.busy for runner in self.workspace.runners))
        return self.live.current

    def open(self, scenario):
        self.document.open(scenario)
        return self.settle()

    def at(self, phase_deg):
        return qt(complex(self.ring.figure.geometry.at(np.radians(phase_deg)))).toPoint()

    def gauge(self, index, share):
        geometry = self.ring.figure.geometry
        direction = outward(geometry.pose(self.ring.moment).callout[index])
        return qt(
            complex(geometry.centre + (geometry.rim + share * geometry.gauge_length) * direction)
        ).toPoint()

    def click(self, widget, point=None, modifiers=PLAIN):
        QTest.mouseClick(widget, LEFT, modifiers, widget.rect().center() if point is None else point)

    def move(self, point, modifiers=PLAIN):
        QTest.mouseEvent(QTest.MouseAction.MouseMove, self.ring, Qt.MouseButton.NoButton, modifiers, point)

    def drag(self, start, stop, modifiers=PLAIN, button=LEFT, release=True):
        QTest.mousePress(self.ring, button, modifiers, start)
        for point in ((start + stop) / 2, stop):
            self.move(point, modifiers)
        if release:
            QTest.mouseRelease(self.ring, button, modifiers, stop)

    def scroll(self, point, clicks):
        at, turn = QPointF(point), QPointF(0, 120 * clicks).toPoint()
        event = QWheelEvent(
            at,
            self.ring.mapToGlobal(at),
            turn * 0,
            turn,
            Qt.MouseButton.NoButton,
            PLAIN,
            Qt.ScrollPhase.NoScrollPhase,
            False,
        )
        QApplication.sendEvent(self.ring, event)

    def press(self, keys):
        self.window.activateWindow()
        self.wait(self.window.isActiveWindow)
        QTest.keySequence(self.window.focusWidget() or self.window, QKeySequence(keys))

    def type(self, field, text, enter=True):
        field.setFocus()
        field.selectAll()
        QTest.keyClicks(field, text)
        if enter:
            QTest.keyClick(field, Qt.Key.Key_Return)

    def choose(self, name):
        """Click a command in its menu."""
        action = self.window.commands[name]
        self.pick(
            next(menu for menu in self.window.commands.menus.values() if action in menu.actions()), action
        )

    def pick(self, menu, action):
        assert action.isEnabled()
        menu.popup(self.window.pos())
        self.click(menu, menu.actionGeometry(action).center())

    def report_words(self, path):
        self.will(path)
        self.choose("export_report")
        self.wait(path.exists)
        return " ".join("".join(page.extract_text() for page in PdfReader(path).pages).split())

    def will(self, *answers):
        """How to meet the next dialogs: a path for a file chooser, a button's text, or a function."""
        self._answers += answers

    @property
    def has_answered(self):
        return not self._answers

    def _meet_dialog(self):
        dialog = QApplication.activeModalWidget()
        if dialog is None or dialog.property("met") or dialog.inherits("QProgressDialog"):
            return
        dialog.setProperty("met", True)
        dialog.finished.connect(lambda: dialog.setProperty("met", False))  # a chooser may be shown again
        QTimer.singleShot(0, dialog, lambda: self._answer(dialog))

    def _answer(self, dialog):
        if isinstance(dialog, QMessageBox):
            self.messages.append(dialog.text())
        try:
            assert self._answers, f"an unexpected dialog: {self.messages[-1:] or dialog.windowTitle()}"
            answer = self._answers.pop(0)
            if callable(answer):
                answer(dialog)
            elif isinstance(dialog, QFileDialog):
                dialog.findChild(QLineEdit, "fileNameEdit").setText(str(answer))
                dialog.accept()
            else:
                self.click(next(each for each in dialog.buttons() if answer in each.text().replace("&", "")))
        except BaseException:
            dialog.reject()
            raise
