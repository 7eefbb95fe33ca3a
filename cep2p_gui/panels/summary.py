"""The plan's headline: its fuel, what is proven, and any warning."""

from dataclasses import replace

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QPushButton, QWidget

from cep2p.facade.flight import advisable_keep_out_km
from cep2p.facade.model import Plan
from cep2p.facade.text import amount, counted, words
from cep2p_gui.models.entry import sentence
from cep2p_gui.models.workspace import Workspace
from cep2p_gui.panels.remedies import Remedies
from cep2p_gui.style.widgets import column, label, row, say, scaled, tooltip


class Summary(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace, self._live = workspace, workspace.live
        self.fuel, self.standing = label(), label(wrap=True)
        self.fuel.setFont(scaled(self.font(), 1.9, bold=True))
        self.figures, self.warning = label(tone="muted", wrap=True), label(tone="warning", wrap=True)
        self.keep_apart, self.again = QPushButton(), QPushButton("Solve again")
        self.left_out, self.use_drift = label(tone="muted", wrap=True), QPushButton("Use drift")
        self.use_drift.setToolTip("Plan in real orbits, with J2 and each satellite's own plane")
        self.use_drift.clicked.connect(self._use_drift)
        self.remedies = Remedies(self._live)
        self._distance_km = 0.0
        self.keep_apart.clicked.connect(self._keep_apart)
        self.again.clicked.connect(self._live.solve)
        headline, caution = (
            row(self.fuel, self.standing, self.again, spacing=10),
            row(self.warning, self.keep_apart),
        )
        headline.setStretch(1, 1)
        caution.setStretch(0, 1)
        ideal = row(self.left_out, self.use_drift)
        ideal.setStretch(0, 1)
        self.setLayout(column(headline, self.figures, ideal, caution, self.remedies, margin=10, spacing=4))
        # Shown a moment later, so that a quick solve does not make the panel flicker.
        self._soon = QTimer(self, singleShot=True, interval=120)
        self._soon.timeout.connect(self._show)
        self._live.changed.connect(self._changed)
        self._live.runner.busy_changed.connect(self._changed)
        self._show()

    def _changed(self) -> None:
        if not self._live.runner.busy:
            self._show()
            return
        if self._live.stale:  # the old figures stay grey until `_show` replaces them
            for each in (self.fuel, self.standing, self.keep_apart, self.use_drift):
                each.setEnabled(False)
        if not self._soon.isActive():
            self._soon.start()

    def _show(self) -> None:
        live, busy = self._live, self._live.runner.busy
        plan = live.film.plan if live.film else None
        self.fuel.setText(
            f"{amount(plan.fuel_used_kg)} kg"
            if plan and plan.found
            else "–"
            if not plan or (busy and (live.stale or plan.status != "infeasible"))
            else "No plan"
        )
        self.fuel.setEnabled(not live.stale)
        if plan and not plan.scenario.satellites:
            standing = "No satellites yet"
        elif live.failure:
            standing = sentence(live.failure)
        elif plan is None or live.stale:
            standing = "Solving…" if busy else "Out of date"
        else:
            standing = f"{words.plan_name(plan)}, {words.standing(plan)}" + "…" * (
                busy and plan.status != "infeasible"
            )
        self.standing.setText(standing)
        self.standing.setEnabled(True)
        unfinished = live.current is None or live.current.status == "unknown" or live.runner.cancelled
        self.again.setVisible(not busy and (unfinished or bool(live.failure)))
        self.figures.setText(_figures(plan) if plan else "")
        self.figures.setEnabled(not live.stale)
        left_out = words.left_out_text(plan) if plan else None
        say(self.left_out, left_out)
        self.use_drift.setVisible(bool(left_out))
        for each in (self.left_out, self.use_drift):
            each.setEnabled(not live.stale)
        self._show_approaches(plan)

    def _show_approaches(self, plan: Plan | None) -> None:
        approaches = words.approaches_to_list(plan) if plan else []
        if plan is None or not approaches:
            unscreened = plan and plan.found and plan.close_approaches is None and not self._live.runner.busy
            say(self.warning, "Not screened for close approaches" if unscreened else None)
            self.keep_apart.hide()
            return
        nearest = min(approaches, key=lambda each: each.distance_km)
        more = f" (+{len(approaches) - 1} more)" if len(approaches) > 1 else ""
        passing = f"{' and '.join(nearest.satellites)} pass within {nearest.distance_km:.2f} km{more}"
        say(self.warning, f"▲ {passing}")
        self.warning.setToolTip(
            tooltip("\n".join(words.approach_text(plan.scenario, each) for each in approaches[:20]))
        )
        self._distance_km = advisable_keep_out_km(plan) or 0.0
        self.keep_apart.setText(f"Keep {self._distance_km:g} km apart")
        self.keep_apart.setVisible(bool(self._distance_km))
        self.keep_apart.setEnabled(not self._live.stale)

    def _use_drift(self) -> None:
        self._workspace.document.attempt("use drift", lambda now: replace(now, transfer_model="drift"))

    def _keep_apart(self) -> None:
        self._workspace.document.attempt(
            "keep apart", lambda scenario: replace(scenario, keep_out_km=self._distance_km)
        )


def _figures(plan: Plan) -> str:
    if not plan.maneuvers:
        return plan.reason or (words.NOTHING_TO_DO if plan.scenario.satellites else "")
    lines = [f"ΔV {amount(plan.delta_v_m_s, 1)} m/s · {counted(len(plan.active), 'satellite')} moved"]
    if plan.eta_percent is not None:
        lines.append(f"The paper's bound {amount(plan.assignment_bound_kg)} kg · η {plan.eta_percent:.1f}%")
    elif plan.status == "feasible" and plan.lower_bound_kg:
        lines.append(f"Proven lower bound {amount(plan.lower_bound_kg)} kg")
    return "\n".join(
        [*lines, *filter(None, [words.keep_out_text(plan), plan.reason, words.assumed_text(plan.scenario)])]
    )
