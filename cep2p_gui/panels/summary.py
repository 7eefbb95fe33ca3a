"""The plan's headline: its life or its fuel, what is proven, and what to do next."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QPushButton, QWidget

from cep2p.facade.flight import advisable_keep_out_km
from cep2p.facade.model import Plan, distance_text
from cep2p.facade.text import amount, counted, words
from cep2p_gui.models.entry import sentence
from cep2p_gui.models.film import lacks_fuel_data
from cep2p_gui.models.workspace import Workspace
from cep2p_gui.panels.again import AgainButton
from cep2p_gui.panels.remedies import Remedies
from cep2p_gui.style.widgets import column, label, row, say, scaled, tool_button, tooltip


class _Offer(QWidget):
    """A remark, and a button that acts on it."""

    def __init__(self, tone: str, text: str, act: Callable[[], object], hint: str = "") -> None:
        super().__init__()
        self.remark, self.button = label(tone=tone, wrap=True), QPushButton(text)
        self.button.setToolTip(hint)
        self.button.clicked.connect(act)
        self.line = row(self.remark, self.button)
        self.line.setStretch(0, 1)
        self.setLayout(self.line)

    def say(self, text: str | None) -> None:
        say(self.remark, text)
        self.setVisible(bool(text))


class Summary(QWidget):
    def __init__(self, workspace: Workspace, actions: Mapping[str, QAction]) -> None:
        super().__init__()
        self._workspace, self._live = workspace, workspace.live
        self.headline, self.standing = label(), label(wrap=True)
        self.headline.setFont(scaled(self.font(), 1.9, bold=True))
        self.figures, self.change = label(tone="muted", wrap=True), label(wrap=True)
        self.again, self.pin = AgainButton(), tool_button(actions["pin"])
        self.again.clicked.connect(self._live.solve_again)
        self.fuel_data = _Offer("", "Merge a table…", actions["merge"].trigger)
        self.paste = QPushButton("Paste")
        self.paste.clicked.connect(actions["paste"].trigger)
        self.fuel_data.line.addWidget(self.paste)
        self.longest = _Offer(
            "muted", "Longest life", lambda: self._set("ask for life", life_years="longest")
        )
        self.left_out = _Offer(
            "muted",
            "Use drift",
            lambda: self._set("use drift", transfer_model="drift"),
            "Plan in real orbits, with J2 and each satellite's own plane, eccentricity and thrust",
        )
        self._receivers, self._distance_km = 0, 0.0
        self.partners = _Offer(
            "muted", "", lambda: self._set("serve more", receivers_per_donor=self._receivers)
        )
        self.warning = _Offer("warning", "", lambda: self._set("keep apart", keep_out_km=self._distance_km))
        self.remedies = Remedies(self._live)
        self._offers = self.fuel_data, self.longest, self.partners, self.left_out, self.warning
        top, numbers = row(self.headline, self.standing, self.again, spacing=10), row(self.figures, self.pin)
        top.setStretch(1, 1)
        numbers.setStretch(0, 1)
        numbers.setAlignment(self.pin, Qt.AlignmentFlag.AlignTop)
        self.setLayout(column(top, numbers, self.change, *self._offers, self.remedies, margin=10, spacing=4))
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
            for each in (self.headline, self.standing, *self._offers):
                each.setEnabled(False)
        if not self._soon.isActive():
            self._soon.start()

    def _show(self) -> None:
        live, busy = self._live, self._live.runner.busy
        plan = live.film.plan if live.film else None
        unknown = bool(plan and lacks_fuel_data(plan))
        if plan and plan.found:
            self.headline.setText(
                "–" if unknown else words.life_text(plan) or f"{amount(plan.fuel_used_kg)} kg"
            )
        else:
            waiting = not plan or (busy and (live.stale or plan.status != "infeasible"))
            self.headline.setText("–" if waiting else "No plan")
        self.standing.setText("No fuel data yet" if unknown and not live.stale else self._standing(plan))
        self.standing.setEnabled(True)
        unfinished = live.current is None or live.current.status == "unknown" or live.runner.cancelled
        self.again.offer(
            unfinished=not busy and (unfinished or bool(live.failure)), can_go_on=not busy and live.can_go_on
        )
        say(self.figures, _figures(plan) if plan and not unknown else None)
        say(self.change, _change(plan, live.baseline) if live.baseline else None)
        self.pin.setVisible(bool(live.baseline or (plan and plan.maneuvers)))
        self.fuel_data.say("Add masses and fuel, by name or number." if unknown else None)
        unasked = plan and plan.scenario.has_usages and plan.scenario.life_years is None
        self.longest.say("Sharing fuel may add years." if unasked else None)
        self._receivers = (words.receivers_advised(plan) if plan else None) or 0
        self.partners.button.setText(f"Serve {self._receivers} each")
        self.partners.say(words.TOO_FEW_DONORS if self._receivers else None)
        omissions = [words.left_out_text(plan), words.long_burns_text(plan)] if plan else []
        self.left_out.say(" ".join(filter(None, omissions)))
        self._show_approaches(plan)
        for each in (self.headline, self.figures, self.change, *self._offers):
            each.setEnabled(not live.stale)

    def _standing(self, plan: Plan | None) -> str:
        live, busy = self._live, self._live.runner.busy
        if plan and not plan.scenario.satellites:
            return "No satellites yet"
        if live.failure:
            return sentence(live.failure)
        if plan is None or live.stale:
            return "Solving…" if busy else "Out of date"
        return f"{words.plan_name(plan)}, {words.standing(plan)}" + "…" * (
            busy and plan.status != "infeasible"
        )

    def _show_approaches(self, plan: Plan | None) -> None:
        approaches = words.approaches_to_list(plan) if plan else []
        if plan is None or not approaches:
            unscreened = plan and plan.found and plan.close_approaches is None and not self._live.runner.busy
            self.warning.say("Not screened for close approaches" if unscreened else None)
            self.warning.button.hide()
            return
        nearest = min(approaches, key=lambda each: each.distance_km)
        more = f" (+{len(approaches) - 1} more)" if len(approaches) > 1 else ""
        self.warning.say(
            f"▲ {' and '.join(nearest.satellites)} pass within {distance_text(nearest.distance_km)}{more}"
        )
        self.warning.remark.setToolTip(
            tooltip("\n".join(words.approach_text(plan.scenario, each) for each in approaches[:20]))
        )
        self._distance_km = advisable_keep_out_km(plan) or 0.0
        self.warning.button.setText(f"Keep {self._distance_km:g} km apart")
        self.warning.button.setVisible(bool(self._distance_km))

    def _set(self, verb: str, **changes: Any) -> None:
        self._workspace.document.attempt(verb, lambda now: replace(now, **changes))


def _figures(plan: Plan) -> str:
    if not plan.maneuvers:
        return plan.reason or (words.idle_text(plan) if plan.scenario.satellites else "")
    lines = [f"ΔV {amount(plan.delta_v_m_s, 1)} m/s · {counted(len(plan.active), 'satellite')} moved"]
    if plan.scenario.has_usages:
        lines[0] = f"Burns {amount(plan.fuel_used_kg)} kg · {lines[0]}"
    if plan.eta_percent is not None and not plan.scenario.has_usages:
        lines.append(f"The paper's bound {amount(plan.assignment_bound_kg)} kg · η {plan.eta_percent:.1f}%")
    elif plan.status == "feasible" and plan.lower_bound_kg:
        lines.append(f"Proven lower bound {amount(plan.lower_bound_kg)} kg")
    remarks = (
        words.rules_text(plan),
        words.keep_out_text(plan),
        plan.reason,
        words.assumed_text(plan.scenario),
    )
    return "\n".join([*lines, *filter(None, remarks)])


def _change(plan: Plan | None, baseline: Plan) -> str:
    if plan is None or not plan.found:
        return f"The baseline burns {amount(baseline.fuel_used_kg)} kg."
    parts = []
    for key, digits, unit in (
        ("fuel_used_kg", 2, "kg"),
        ("delta_v_m_s", 1, "m/s"),
        ("life_years_after", 2, "years"),
    ):
        if None not in (values := [getattr(each, key) for each in (plan, baseline)]):
            change = round(values[0] - values[1], 6)
            parts.append(
                f"{'+' if change > 0 else '−' if change else '±'}{amount(abs(change), digits)} {unit}"
            )
    return f"Against the baseline: {' · '.join(parts)}"
