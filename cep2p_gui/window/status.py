"""The status bar: a hint or a message, and the progress of whatever is being solved."""

from PySide6.QtCore import QTimer
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QProgressBar, QStatusBar, QToolButton

from cep2p_gui.models.entry import in_plain_words
from cep2p_gui.models.workspace import Workspace
from cep2p_gui.style.widgets import label

HINT = "Drag a satellite to move it, or its gauge to set its fuel. Double-click adds. Space plays. F1 helps."
_MESSAGE_MS = 10_000


class Status(QStatusBar):
    def __init__(self, workspace: Workspace, cancel: QAction) -> None:
        super().__init__(sizeGripEnabled=False)
        self._workspace, self._cancel = workspace, cancel
        self.hint, self.activity, self.progress = (
            label(HINT, "muted"),
            label(tone="muted"),
            QProgressBar(textVisible=False),
        )
        self.hint.setMinimumWidth(1)
        self.hint.setContentsMargins(6, 3, 0, 3)
        self.progress.setFixedWidth(130)
        self.cancel = QToolButton()
        self.cancel.setText("Cancel")
        self.cancel.setStyleSheet("padding: 0 6px; font-weight: 600")
        self.cancel.clicked.connect(cancel.trigger)
        cancel.triggered.connect(self._cancel_all)
        self.addWidget(self.hint, 1)
        for widget in (self.activity, self.progress, self.cancel):
            self.addPermanentWidget(widget)
        # A solve that ends within this time is never shown as work in progress.
        self._soon = QTimer(self, singleShot=True, interval=200)
        self._soon.timeout.connect(self._show)
        for runner in workspace.runners:
            runner.busy_changed.connect(self._changed)
            runner.reported.connect(self._changed)
        for signal in (workspace.document.refused, workspace.document.noted):
            signal.connect(self._relay)
        self._show()

    def tell(self, text: str) -> None:
        self.showMessage(text, _MESSAGE_MS)

    def _relay(self, message: str) -> None:
        self.tell(in_plain_words(message))

    def _cancel_all(self) -> None:
        for runner in self._workspace.runners:
            runner.cancel()

    def _changed(self) -> None:
        busy = any(runner.busy for runner in self._workspace.runners)
        self._cancel.setEnabled(busy)
        if not busy:
            self._soon.stop()
            self._show()
        elif not self._soon.isActive():
            self._soon.start()

    def _show(self) -> None:
        workspace, done, total, text = self._workspace, 0, 0, "Solving"
        plan, study = workspace.live.current, workspace.study
        if workspace.live.runner.busy and plan and plan.gap_percent is not None:
            text = (
                "Checking separations"
                if plan.gap_percent <= 0.01
                else f"Solving: within {plan.gap_percent:.2f}% of the bound"
            )
        for batch in (workspace.comparison, workspace.examples):
            if batch.runner.busy:
                done, total, text = batch.finished, len(batch.requests), "Comparing"
        if study.runner.busy:
            done, total, text = study.finished, study.expected, "Running the study"
        self.activity.setText(text)
        self.progress.setRange(0, total)
        self.progress.setValue(done)
        for widget in (self.activity, self.progress, self.cancel):
            widget.setVisible(any(runner.busy for runner in workspace.runners))
