"""A dialog whose settings make a scenario, shown as it will be."""

from functools import partial

from PySide6.QtWidgets import QDialog, QDialogButtonBox, QWidget

from cep2p.facade.model import InputError, Scenario
from cep2p_gui.models import edits, entry
from cep2p_gui.panels.form import Form
from cep2p_gui.ring.scene import Scene
from cep2p_gui.ring.view import RingView
from cep2p_gui.style.widgets import Field, say


class PreviewDialog(QDialog):
    """Subclasses fill `form`, lay out the parts and implement `make`. `scenario` is the result."""

    def __init__(self, parent: QWidget, title: str, accept: str) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.scenario: Scenario | None = None
        self.form, self.ring = Form(), RingView(Scene(edits.empty(), legend=False))
        self.ring.setMinimumSize(320, 320)
        self.buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        self.accept_button = self.buttons.addButton(accept, QDialogButtonBox.ButtonRole.AcceptRole)
        self.accept_button.setDefault(True)
        self.buttons.accepted.connect(self.accept)
        self.buttons.rejected.connect(self.reject)

    def make(self) -> Scenario:
        raise NotImplementedError

    def add_number(self, key: str, text: str = "", hint: str = "") -> Field:
        field = self.form.add_field(key, partial(self._check, key), hint)
        field.show_value(text)
        field.textEdited.connect(self.refresh)
        return field

    def number(self, key: str) -> float | None:
        """None if the field is empty."""
        text = self.form.fields[key].text()
        return entry.typed(text, key) if text.strip() else None

    def refresh(self) -> None:
        try:
            self.scenario, complaint = self.make(), ""
        except InputError as error:
            self.scenario, complaint = None, self.explain(error)
        say(self.form.complaint, complaint)
        self.accept_button.setEnabled(self.scenario is not None)
        self.ring.show_scene(Scene(self.scenario or edits.empty(), legend=False))

    def explain(self, error: InputError) -> str:
        return entry.in_plain_words(error)

    def _check(self, key: str, text: str) -> None:
        self.number(key)
