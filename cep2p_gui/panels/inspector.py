"""The selection's values. With several satellites selected, an edit applies to all of them."""

from functools import partial

from cep2p.facade.model import PLANE_FIELDS
from cep2p.facade.text import counted, slot_name, words
from cep2p_gui.models import edits, entry
from cep2p_gui.models.document import Document
from cep2p_gui.models.selection import Selection
from cep2p_gui.panels.form import Form
from cep2p_gui.style.widgets import label, tooltip

_HINTS = {
    "phase_deg": "Place on the ring, growing in the direction of motion",
    "min_fuel_kg": "A satellite with less than this is a receiver",
    "isp_s": "The engine's specific impulse",
    **dict.fromkeys(PLANE_FIELDS, "Its own orbit's plane; leave empty for the ring's"),
}


class Inspector(Form):
    def __init__(self, document: Document, selection: Selection) -> None:
        super().__init__()
        self._document, self._selection = document, selection
        self.heading = label(tone="heading", wrap=True)
        self.add_wide(self.heading)
        for field in (*entry.TABLE_FIELDS, *PLANE_FIELDS):
            self.add_field(field, partial(self._apply, field), _HINTS.get(field, ""))
        self.kind = self.add_choice(
            "Kind",
            {each: each for each in edits.KINDS},
            self._set_kind,
            "A tanker serves any number, and ends in a free slot\nA depot stays put; receivers come to it",
        )
        self.kind.setPlaceholderText(" ")
        document.changed.connect(self._show)
        selection.changed.connect(self._show)
        self._show()

    def _apply(self, field: str, text: str) -> None:
        scenario, value = self._document.scenario, entry.entered(text, field)
        if isinstance(value, float) and field == "phase_deg":
            changed = edits.moved(scenario, {self._selection.phases_deg[0]: value})
        else:
            changed = edits.with_field(scenario, self._selection.satellites, field, value)
        self._document.edit(f"set {entry.FIELDS[field][0].lower()}", changed)

    def _set_kind(self, kind: str) -> None:
        self._document.attempt("set kind", lambda now: edits.with_kind(now, self._selection.satellites, kind))

    def _show(self) -> None:
        scenario, phases = self._document.scenario, self._selection.phases_deg
        bodies = [scenario.satellites[index] for index in self._selection.satellites]
        if len(phases) == 1:
            kind = f"{bodies[0].role.capitalize()} in" if bodies else "Empty slot"
            tilt = (
                f", tilted {words.angle(scenario.tilt_deg(bodies[0]))}" if bodies and bodies[0].plane else ""
            )
            self.heading.setText(f"{kind} {slot_name(scenario, phases[0])}{tilt}")
        else:
            many = counted(len(bodies), "satellite") if bodies else counted(len(phases), "empty slot")
            self.heading.setText(many if phases else "Select a satellite to edit it")
        kinds = {edits.kind_of(each) for each in bodies}
        self.kind.setEnabled(bool(kinds))
        self.kind.setCurrentIndex(self.kind.findData(kinds.pop()) if len(kinds) == 1 else -1)
        for name, field in self.fields.items():
            own = map(entry.shown, phases) if name == "phase_deg" else (entry.cell(x, name) for x in bodies)
            values = set(own)
            field.show_value(min(values) if len(values) == 1 else "")
            usual = entry.shown(getattr(scenario.ring_plane, name)) if name in PLANE_FIELDS and bodies else ""
            field.setPlaceholderText("various" if len(values) > 1 else usual)
            field.setEnabled(bool(values) and (len(phases) == 1 or name not in ("name", "phase_deg")))
            self.show_row(field, name in entry.table_fields(scenario))
            assumed, font = any(name in each.assumed for each in bodies), field.font()
            font.setItalic(assumed)
            field.setFont(font)
            field.setToolTip(tooltip("Assumed, not measured" if assumed else _HINTS.get(name, "")))
