"""The strategies side by side on one clock, over a chart and a table."""

from collections.abc import Mapping
from itertools import zip_longest

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction, QHideEvent, QShowEvent
from PySide6.QtWidgets import QCheckBox, QHeaderView, QPushButton, QTableWidget, QTableWidgetItem, QWidget

from cep2p.facade.model import STRATEGIES, Plan, Request
from cep2p.facade.text import comparison_headings, comparison_row, words
from cep2p_gui.charts.bars import StrategyBars
from cep2p_gui.models import studies
from cep2p_gui.models.entry import sentence
from cep2p_gui.models.film import Film
from cep2p_gui.models.workspace import Workspace
from cep2p_gui.panels.again import AgainButton
from cep2p_gui.panels.transport import Transport
from cep2p_gui.ring.scene import Scene, notice_for
from cep2p_gui.ring.view import RingView
from cep2p_gui.style.widgets import column, holding, label, row, say, splitter, tooltip

_CHART_TEXTS = ("Chart the paper's seven examples", "Chart this constellation")


class _Panel(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._selection = workspace.selection
        self.title, self.rule = label(tone="heading", wrap=True), label(tone="muted", wrap=True)
        self.ring = RingView(Scene(workspace.document.scenario, legend=False), workspace)
        for each in (self.title, self.rule):
            each.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.setLayout(column(column(self.title, self.rule, margin=5, spacing=0), self.ring, spacing=0))

    def show_answer(self, request: Request, film: Film | None, busy: bool) -> None:
        plan = film.plan if film else request.unanswered("")
        result = (
            f"{words.amount(plan.fuel_used_kg)} kg"
            if plan.found
            else "no plan"
            if film
            else "solving…"
            if busy
            else "stopped"
        )
        if plan.life_years_after is not None:
            result += f", {plan.life_years_after:,.1f} years"
        self.title.setText(f"{words.plan_name(plan)}: {result}")
        flow = request.method == "flow"
        self.rule.setText("The paper's least-ΔV method" if flow else STRATEGIES[request.strategy].motto)
        notice = notice_for(request.scenario, film) or (
            ("No plan found", plan.reason) if plan.reason and not plan.found else None
        )
        self.ring.setToolTip(tooltip((plan.reason or "").replace(". ", ".\n")))
        self.ring.show_scene(
            Scene(
                request.scenario,
                film,
                maneuver=self._selection.maneuver_in(plan),
                notice=notice,
                legend=False,
            )
        )


class ComparePage(QWidget):
    """Solves only while it is showing."""

    def __init__(self, workspace: Workspace, actions: Mapping[str, QAction]) -> None:
        super().__init__()
        self._workspace = workspace
        self.panels = [_Panel(workspace) for _ in range(len(STRATEGIES) + 1)]
        self.transport, self.bars = Transport(workspace, actions), StrategyBars()
        self.flow, self.examples = (
            QCheckBox("Add the paper's flow method"),
            QPushButton(_CHART_TEXTS[False]),
        )
        self.examples.setCheckable(True)
        self.again = AgainButton()
        self.table = QTableWidget(0, 1)
        self.table.setAccessibleName("Comparison")
        self.table.horizontalHeader().setDefaultAlignment(
            Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignTop
        )
        self.table.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        self.table.horizontalHeader().setSectionResizeMode(0, QHeaderView.ResizeMode.ResizeToContents)
        self.table.verticalHeader().hide()
        self.table.verticalHeader().setMinimumSectionSize(1)
        self.table.setEditTriggers(QTableWidget.EditTrigger.NoEditTriggers)
        self.table.setSelectionMode(QTableWidget.SelectionMode.NoSelection)
        self.table.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.table.setShowGrid(False)
        self.table.setStyleSheet("QTableView { padding-right: 8px }")
        self.reasons = label(tone="warning", wrap=True)
        self.verdict = label(tone="heading", wrap=True)
        for each in (self.verdict, self.reasons):
            each.setContentsMargins(8, 6, 8, 0)
        rings = column(row(*self.panels, spacing=1), self.transport, spacing=0)
        options = row(self.flow, None, self.again, self.examples, margin=6)
        numbers = holding(column(self.verdict, self.table, self.reasons, options, spacing=0))
        below = splitter("numbers", Qt.Orientation.Horizontal, (self.bars, 640, 1), (numbers, 640, 1))
        self.setLayout(
            column(splitter("compare", Qt.Orientation.Vertical, (holding(rings), 385, 3), (below, 245, 2)))
        )
        for signal in (workspace.document.changed, self.flow.toggled, self.examples.toggled):
            signal.connect(self._ask)
        self.again.clicked.connect(self._solve_again)
        for batch in (workspace.comparison, workspace.examples):
            batch.changed.connect(self._show)
            batch.runner.busy_changed.connect(self._show)
        workspace.selection.maneuver_changed.connect(self._show)

    @property
    def charted(self) -> studies.Batch:
        return self._workspace.examples if self.examples.isChecked() else self._workspace.comparison

    def showEvent(self, event: QShowEvent) -> None:
        self._ask()
        self._workspace.play_comparison(True)

    def hideEvent(self, event: QHideEvent) -> None:
        if not event.spontaneous():
            self._workspace.comparison.runner.cancel()
            self._workspace.play_comparison(False)

    def _ask(self) -> None:
        if self.isVisible():
            workspace, with_flow = self._workspace, self.flow.isChecked()
            workspace.comparison.ask(studies.comparison_of(workspace.document.scenario, with_flow=with_flow))
            if self.examples.isChecked():
                workspace.examples.ask(studies.paper_examples(with_flow=with_flow))
            self._show()

    def _solve_again(self) -> None:
        if self._workspace.comparison.can_go_on:
            self._workspace.comparison.go_on()
        self._ask()

    def _show(self) -> None:
        batch, charted = self._workspace.comparison, self.charted
        # Six rings are too many, so with a tanker those that would be empty give way. The table keeps them.
        crowded = self._workspace.document.scenario.tankers and any(plan.found for plan in batch.plans)
        shown = [not (crowded and film and not film.plan.found) for film in batch.films]
        for panel, visible in zip_longest(self.panels, shown):
            panel.setVisible(bool(visible))
        for panel, request, film in zip(self.panels, batch.requests, batch.films, strict=False):
            panel.show_answer(request, film, batch.runner.busy)
        if (charted.plans, self.examples.isChecked()) != (self.bars.plans, self.bars.grouped):
            self.bars.show_plans(charted.plans, grouped=self.examples.isChecked())
        self.examples.setText(_CHART_TEXTS[self.examples.isChecked()])
        self._fill_table(batch.plans)
        failure = batch.failure or charted.failure
        verdict = words.verdict(batch.plans) if batch.finished == len(batch.requests) else None
        say(self.verdict, verdict)
        # Beside a verdict, a strategy without a plan is no surprise, and its reason is in its tooltip.
        explained = (plan for plan in batch.plans if plan.reason and (plan.found or not verdict))
        reason = next((f"{words.plan_name(plan)}: {plan.reason}" for plan in explained), None)
        say(self.reasons, sentence(failure) if failure else reason)
        unfinished = any(
            not each.runner.busy and each.finished < len(each.requests) for each in (batch, charted)
        )
        self.again.offer(unfinished=unfinished, can_go_on=batch.can_go_on)

    def _fill_table(self, plans: list[Plan]) -> None:
        padding = 10 if len(self._workspace.comparison.requests) <= 5 else 4
        self.table.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + padding)
        self.table.setRowCount(len(plans))
        self.table.setColumnCount(len(headings := comparison_headings(plans)))
        self.table.setHorizontalHeaderLabels([each.replace(" (", "\n(") for each in headings])
        for number, plan in enumerate(plans):
            for place, text in enumerate(comparison_row(plan, plans)):
                item = QTableWidgetItem(text)
                item.setTextAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
                item.setToolTip(tooltip(plan.reason or ""))
                self.table.setItem(number, place, item)
