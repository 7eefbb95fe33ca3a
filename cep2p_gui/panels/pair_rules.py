"""The required and forbidden pairs, each with a button that drops it."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtWidgets import QToolButton, QWidget

from cep2p.facade.model import PAIR_RULES, Rule, rules_of, with_rules
from cep2p_gui.models.document import Document
from cep2p_gui.style.widgets import column, holding, label, row


class PairRules(QWidget):
    def __init__(self, document: Document, most: int) -> None:
        super().__init__()
        self._document, self._most, self._rows = document, most, column(spacing=0)
        self._shown: list[Rule] = []
        self.buttons: list[QToolButton] = []
        self.setLayout(self._rows)
        self.hide()

    def show_rules(self, names: Sequence[str] | None = None) -> None:
        """Those about these satellites, or all."""
        rules = [
            each
            for each in rules_of(self._document.scenario)
            if each.key in PAIR_RULES and (names is None or not set(each.names).isdisjoint(names))
        ]
        if rules == self._shown:
            return
        self._shown, self.buttons = rules, []
        while (item := self._rows.takeAt(0)) and (widget := item.widget()):
            widget.hide()
            widget.deleteLater()
        for rule in rules[: self._most]:
            button = QToolButton()
            button.setText("Drop")
            button.setAccessibleName(f"Drop the rule: {rule.text}")
            button.clicked.connect(partial(self._drop, rule))
            self.buttons.append(button)
            line = row(label(rule.text, wrap=True), button)
            line.setStretch(0, 1)
            self._rows.addWidget(holding(line))
        if len(rules) > self._most:
            self._rows.addWidget(label(f"and {len(rules) - self._most:,} more", "muted"))
        self.setVisible(bool(rules))

    def _drop(self, rule: Rule) -> None:
        self._document.attempt("drop rule", lambda now: with_rules(now, [rule], hold=False))
