"""The button that takes up a search which has stopped short."""

from PySide6.QtWidgets import QPushButton

from cep2p.facade.model import MORE_EFFORT

_GO_ON = (
    f"The search stopped at its limit of effort. Resume it from what it has found, with {MORE_EFFORT} times "
    "as much."
)


class AgainButton(QPushButton):
    def offer(self, *, unfinished: bool, can_go_on: bool) -> None:
        self.setText("Go on" if can_go_on else "Solve again")
        self.setToolTip(_GO_ON if can_go_on else "")
        self.setVisible(unfinished or can_go_on)
