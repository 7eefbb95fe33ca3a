"""The selection's values. With several satellites selected, an edit applies to all of them."""

from functools import partial

from PySide6.QtWidgets import QCheckBox, QToolButton

from cep2p.facade.model import MAX_ECCENTRICITY, PLANE_FIELDS, RULE_FLAGS, has_longitudes
from cep2p.facade.text import counted, slot_name, words
from cep2p_gui.models import edits, entry
from cep2p_gui.models.workspace import Workspace
from cep2p_gui.panels.form import Form
from cep2p_gui.panels.pair_rules import PairRules
from cep2p_gui.style.theme import appearance
from cep2p_gui.style.widgets import holding, label, row, tooltip

_HINTS = {
    "phase_deg": "Place on the ring, growing in the direction of motion; a longitude is like 19.2E or 101W",
    "min_fuel_kg": "A satellite with less than this is a receiver",
    "isp_s": "The engine's specific impulse",
    "usage_kg_per_year": "What its own station-keeping burns; with this, the plan gives years of life",
    **dict.fromkeys(PLANE_FIELDS, "Its own orbit's plane; leave empty for the ring's"),
    "thrust_n": "The most that it has; leave empty for impulses. Only Drift plans for it.",
    "eccentricity": f"Of its mean orbit, up to {MAX_ECCENTRICITY:g}. Only Drift flies it.",
    "perigee_deg": "The phase of its perigee at the start; on a ring with longitudes, in degrees east",
    "keeps_slot": "May travel, but ends in its own slot",
    "stays_put": "Never moves",
    "keeps_fuel": "Gives nothing",
}
_FIELDS = (*entry.TABLE_FIELDS, "usage_kg_per_year", *PLANE_FIELDS, *entry.FURTHER_FIELDS)
_ONLY_DRIFT = "Only Drift plans for thrust and flies eccentricity."


class Inspector(Form):
    """Its fields show only while something is selected. Those of thrust and eccentricity wait until a
    satellite has either or, under drift, until the user asks for them."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(columns=2)
        self._document, self._selection, self._live = workspace.document, workspace.selection, workspace.live
        self.heading = label(tone="heading", wrap=True)
        self.more, self._more_asked = QToolButton(), False
        self.more.setText("More…")
        self.more.setToolTip("Give it a thrust or an eccentricity")
        self.more.setStyleSheet("padding: 0 3px")
        self.more.clicked.connect(self._show_more)
        top = row(self.heading, self.more)
        top.setStretch(0, 1)
        self.body.insertLayout(0, top)
        self.add_field("name", partial(self._apply, "name"))
        self.kind = self.add_choice(
            "Kind",
            {each: each for each in edits.KINDS},
            self._set_kind,
            "A tanker serves any number, and ends in a free slot\nA depot stays put; receivers come to it",
        )
        self.kind.setPlaceholderText(" ")
        for field in _FIELDS[1:]:
            wide = field in ("usage_kg_per_year", "thrust_n")
            self.add_field(field, partial(self._apply, field), _HINTS.get(field, ""), wide=wide)
        self.only_drift = label(_ONLY_DRIFT, "muted", wrap=True)
        self.add_wide(self.only_drift)
        self.rules = {key: QCheckBox(entry.FIELDS[key][0]) for key in RULE_FLAGS}
        for key, box in self.rules.items():
            box.setToolTip(_HINTS[key])
            box.clicked.connect(partial(self._set_rule, key))
        self._boxes, self.pairs = (
            holding(row(*self.rules.values(), None, spacing=14)),
            PairRules(self._document, 3),
        )
        self.body.insertWidget(2, self._boxes)
        self.body.insertWidget(3, self.pairs)
        self._document.replacing.connect(self._forget_more)
        for signal in (self._document.changed, self._selection.changed):
            signal.connect(self._show)
        for signal in (self._live.changed, appearance.changed):
            signal.connect(self._show_heading)
        self._show()

    def _apply(self, field: str, text: str) -> None:
        scenario = self._document.scenario
        value = entry.entered(scenario, text, field)
        if isinstance(value, float) and field == "phase_deg":
            changed = edits.moved(scenario, {self._selection.phases_deg[0]: value})
        else:
            changed = edits.with_field(scenario, self._selection.satellites, field, value)
        if field in entry.FURTHER_FIELDS:
            self._more_asked = True  # or clearing the last of them would hide the field that has the focus
        self._document.edit(f"set {entry.named(scenario, field)[0].lower()}", changed)

    def _show_more(self) -> None:
        self._more_asked = True
        self.setFocus()  # the button is about to hide
        self._show()
        self.fields["thrust_n"].setFocus()

    def _forget_more(self) -> None:
        self._more_asked = False

    def _hidden_fields(self) -> list[str]:
        scenario = self._document.scenario
        hidden = [each for each in PLANE_FIELDS if each not in entry.table_fields(scenario)]
        if not (self._more_asked or scenario.has_thrusts or scenario.has_eccentricities):
            hidden += entry.FURTHER_FIELDS
        return hidden

    def _set_kind(self, kind: str) -> None:
        self._document.attempt("set kind", lambda now: edits.with_kind(now, self._selection.satellites, kind))

    def _set_rule(self, key: str) -> None:
        self._apply(key, "yes" if self.rules[key].isChecked() else "no")

    def _show_heading(self) -> None:
        scenario, phases, picked = (
            self._document.scenario,
            self._selection.phases_deg,
            self._selection.satellites,
        )
        if len(phases) == 1:
            body = self._live.fleet[min(picked)] if picked else None
            place = f" in {slot_name(scenario, phases[0])}" * appearance.paper_notation
            tilt = f", tilted {words.angle(scenario.tilt_deg(body))}" if body and body.plane else ""
            self.heading.setText(f"{body.role.capitalize() if body else 'Empty slot'}{place}{tilt}")
        else:
            many = counted(len(picked), "satellite") if picked else counted(len(phases), "empty slot")
            self.heading.setText(many if phases else "Select a satellite to edit it")

    def _show(self) -> None:
        """With the layout held, or each row that appears would resize the table above."""
        layout = self.layout()
        assert layout is not None
        layout.setEnabled(False)
        self._fill()
        layout.setEnabled(True)
        layout.activate()

    def _fill(self) -> None:
        scenario, phases = self._document.scenario, self._selection.phases_deg
        bodies = [scenario.satellites[index] for index in self._selection.satellites]
        self._show_heading()
        kinds = {edits.kind_of(each) for each in bodies}
        self.show_row(self.kind, bool(kinds))
        self.kind.setCurrentIndex(self.kind.findData(kinds.pop()) if len(kinds) == 1 else -1)
        self._boxes.setVisible(bool(bodies))
        for key, box in self.rules.items():
            box.setChecked(bool(bodies) and all(getattr(each, key) for each in bodies))
        self.pairs.show_rules([each.name for each in bodies])
        self.retitle(self.fields["phase_deg"], *entry.named(scenario, "phase_deg"))
        hidden = self._hidden_fields()
        self.more.setVisible(bool(bodies) and scenario.is_oblate and "thrust_n" in hidden)
        self.only_drift.setVisible(bool(bodies) and not scenario.is_oblate and "thrust_n" not in hidden)
        for name, field in self.fields.items():
            own = (entry.cell(scenario, x, name) for x in bodies)
            if name == "phase_deg":
                own = (entry.place(scenario, each, 6 if has_longitudes(scenario) else 10) for each in phases)
            values = set(own)
            field.show_value(min(values) if len(values) == 1 else "")
            usual = entry.shown(getattr(scenario.ring_plane, name)) if name in PLANE_FIELDS else ""
            if name == "thrust_n":
                usual = "none: impulses"
            field.setPlaceholderText("various" if len(values) > 1 else usual)
            field.setEnabled(bool(values) and (len(phases) == 1 or name not in ("name", "phase_deg")))
            self.show_row(field, bool(values) and name not in hidden)
            assumed, font = any(name in each.assumed for each in bodies), field.font()
            font.setItalic(assumed)
            field.setFont(font)
            field.setToolTip(tooltip("Assumed, not measured" if assumed else _HINTS.get(name, "")))
