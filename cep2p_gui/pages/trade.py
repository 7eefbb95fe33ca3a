"""The trade study: choose what to vary, watch it fill in, click a point to apply it."""

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QCheckBox, QComboBox, QLineEdit, QPushButton, QSpinBox, QWidget

from cep2p.facade.model import (
    MAX_SWEEP_VALUES,
    PARAMETER_NAMES,
    STRATEGIES,
    InputError,
    Parameter,
    Strategy,
    SweepPoint,
    spaced_values,
    strategies_for,
    usual_range,
    varied,
)
from cep2p_gui.charts.trade import TradeChart
from cep2p_gui.models import entry
from cep2p_gui.models.workspace import Workspace
from cep2p_gui.panels.again import AgainButton
from cep2p_gui.style.widgets import column, label, row, say


class TradePage(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace, self._study = workspace, workspace.study
        self.parameter, self.first, self.last = QComboBox(), QLineEdit(), QLineEdit()
        self.parameter.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self._offer_parameters()
        self.count = QSpinBox(minimum=2, maximum=MAX_SWEEP_VALUES, value=21)
        self.strategies = {key: QCheckBox(rules.name) for key, rules in STRATEGIES.items()}
        self._offered: list[Strategy] = []
        self.run = QPushButton("Run")
        self.again = AgainButton()
        self.chart, self.note, self.complaint = (
            TradeChart(workspace),
            label(tone="muted", wrap=True),
            label(tone="warning", wrap=True),
        )
        for name, field in (("From", self.first), ("To", self.last)):
            field.setAccessibleName(name)
            field.setFixedWidth(80)
            field.returnPressed.connect(self._start)
        controls = [
            label("Vary"),
            self.parameter,
            label("from"),
            self.first,
            label("to"),
            self.last,
            label("in"),
            self.count,
        ]
        top = row(*controls, label("points"), None, *self.strategies.values(), None, self.run, margin=8)
        footer = row(self.note, self.again)
        footer.setStretch(0, 1)
        self.setLayout(column(top, self.chart, column(self.complaint, footer, margin=8), spacing=0))
        self.again.clicked.connect(self._go_on)
        self.parameter.activated.connect(self._suggest_range)
        self.run.clicked.connect(self._toggle)
        self.chart.chosen.connect(self._apply)
        workspace.document.replaced.connect(self._suggest_range)
        for signal in (self._study.changed, self._study.runner.busy_changed, workspace.document.changed):
            signal.connect(self._show)
        self._suggest_range()
        self._show()

    def showEvent(self, event: QShowEvent) -> None:
        """An empty chart explains nothing, so the first visit to a small fleet starts a study."""
        if not self._study.expected and 0 < len(self._workspace.document.scenario.satellites) <= 32:
            self._start()

    def _offer_parameters(self) -> None:
        """Life comes first, if satellites have usages. Thrust comes last, under drift or if they have any."""
        scenario = self._workspace.document.scenario
        keys: list[Parameter] = [each for each in PARAMETER_NAMES if each not in ("life_years", "thrust_n")]
        if scenario.has_usages:
            keys.insert(0, "life_years")
        if scenario.is_oblate or scenario.has_thrusts:
            keys.append("thrust_n")
        offered = [self.parameter.itemData(index) for index in range(self.parameter.count())]
        if keys == offered:
            return
        chosen = self.parameter.currentData()
        self.parameter.clear()
        for key in keys:
            self.parameter.addItem(PARAMETER_NAMES[key], key)
        if chosen in keys and keys[0] == offered[0]:
            self.parameter.setCurrentIndex(keys.index(chosen))
        else:
            self._suggest_range()

    def _suggest_range(self) -> None:
        first, last = usual_range(self._workspace.document.scenario, self.parameter.currentData())
        self.first.setText(entry.shown(first, 6))
        self.last.setText(entry.shown(last, 6))

    def _toggle(self) -> None:
        if self._study.runner.busy:
            self._study.runner.cancel()
        else:
            self._start()

    def _go_on(self) -> None:
        self.setFocus()  # the button is about to hide, and would pass the focus to the toolbar
        self._study.go_on()

    def _start(self) -> None:
        parameter, strategies = (
            self.parameter.currentData(),
            [key for key, box in self.strategies.items() if box.isChecked()],
        )
        try:
            if not strategies:
                raise InputError("tick at least one strategy")
            first, last = (entry.typed(each.text(), parameter) for each in (self.first, self.last))
            values = spaced_values(parameter, first, last, self.count.value())
            self._study.run(self._workspace.document.scenario, parameter, values, strategies)
        except InputError as error:
            say(self.complaint, entry.in_plain_words(error))

    def _apply(self, point: SweepPoint) -> None:
        if self._workspace.document.attempt(
            "apply study point", lambda now: varied(now, point.parameter, point.value)
        ):
            self._workspace.live.set_strategy(point.plan.strategy)
            name = STRATEGIES[point.plan.strategy].name
            self.note.setText(f"Applied {point.value:g} with {name}. The Plan page shows it.")

    def _offer_strategies(self) -> None:
        """A tanker is to be compared with the best that the peers can do, if any of them can give."""
        scenario = self._workspace.document.scenario
        if (offered := strategies_for(scenario)) == self._offered:
            return
        self._offered = offered
        peers = [key for key in offered if not STRATEGIES[key].tankers_give]
        dropped = peers[:-1] if any(each.is_donor for each in scenario.aimed.constellation) else peers
        for key, box in self.strategies.items():
            box.setVisible(key in offered)
            box.setChecked(key in offered and not (scenario.tankers and key in dropped))

    def _show(self) -> None:
        self._offer_parameters()
        self._offer_strategies()
        study, busy = self._study, self._study.runner.busy
        self.run.setText("Cancel" if busy else "Run")
        outdated = not study.describes(self._workspace.document.scenario)
        warning = "The constellation has changed since this study; run it again." if outdated else None
        say(self.complaint, entry.sentence(study.failure) if study.failure else warning)
        done = f"{len(study.points)} of {study.expected} plans. Click a point to apply it."
        if stopped := len(study.stopped_short):
            done += f" {stopped} stopped at the limit of effort."
        self.again.offer(unfinished=False, can_go_on=bool(stopped) and not busy and not outdated)
        self.note.setText(done if study.expected else "Choose a setting and a range, then press Run.")
