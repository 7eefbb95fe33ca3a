"""The mission's settings."""

from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtWidgets import QCheckBox, QComboBox

from cep2p.facade.model import MISSION_RANGES, PARTNER_LIMITS, PLANE_FIELDS, TRANSFER_MODELS, at_epoch
from cep2p.facade.text import words
from cep2p_gui.models import entry
from cep2p_gui.models.document import Document
from cep2p_gui.panels.form import Form
from cep2p_gui.panels.pair_rules import PairRules
from cep2p_gui.style.widgets import label, say

_UNITS_S = {"hours": 3600, "days": 86400}


class MissionForm(Form):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self.add_field("name", lambda text: self._set("name", text.strip()))
        self.longest = QCheckBox("longest")
        self.longest.clicked.connect(lambda on: self._set("life_years", "longest" if on else None))
        hint = "Years of its own usage that each satellite must be left with"
        self.add_field("life_years", self._set_life, hint, after=self.longest).setPlaceholderText("years")
        self.add_heading("Orbit and time")
        self._add_number("altitude_km", "Height of the circular orbit")
        self._period = label(tone="muted")
        self.add("Period", self._period)
        self._add_number("duration_periods", "Everyone must be back in a slot by then")
        self.unit = QComboBox()
        self.unit.addItems(list(_UNITS_S))
        self.unit.activated.connect(self._show)
        self.add_field("or", self._set_clock_time, "The same duration in hours or days", after=self.unit)
        self._add_number("exchange_periods", "How long a pair stays together to exchange fuel")
        self.add_heading("Partners")
        self._add_number("receivers_per_donor", "The most that one donor may serve; a tanker has no limit")
        self._add_number("donors_per_receiver", "The most donors that may fill one receiver")
        self.pairs = PairRules(document, 40)
        self.add_wide(self.pairs)
        self.add_heading("Trips")
        self.choices = {
            "transfer_model": self.add_choice(
                "Transfers",
                {key: name for key, (name, _) in TRANSFER_MODELS.items()},
                partial(self._set, "transfer_model"),
                "\n".join(map(": ".join, TRANSFER_MODELS.values())),
            ),
            "time_split": self.add_choice(
                "Time split",
                {"best": "Best for each", "equal": "Equal halves"},
                partial(self._set, "time_split"),
                "How a pair divides the time between going and returning",
            ),
        }
        self._add_number("min_perigee_km", "No transfer may dip below this height")
        self._add_number("keep_out_km", "Keep satellites that are not partners this far apart; 0 only warns")
        self.add_heading("Date and plane (optional)")
        self.add_field("Epoch (UTC)", self._set_epoch, "When the mission starts")
        self.fields["Epoch (UTC)"].setPlaceholderText("2030-01-31 12:00:00")
        for field in PLANE_FIELDS:
            self.add_field(
                field,
                partial(self._set_plane, field),
                "The ring's inclination and ascending node; if empty, the equator",
            )
        self._description = label(tone="muted", wrap=True)
        self._description.setContentsMargins(0, 8, 0, 0)
        self.body.addWidget(self._description)
        document.changed.connect(self._show)
        document.replaced.connect(self._choose_unit)
        self._choose_unit()

    def _add_number(self, field: str, hint: str) -> None:
        self.add_field(field, lambda text: self._set(field, entry.typed(text, field)), hint)

    def _set(self, field: str, value: Any) -> None:
        name = entry.FIELDS.get(field, (field.replace("_", " "),))[0].lower()
        self._document.edit(f"set {name}", replace(self._document.scenario, **{field: value}))

    def _set_epoch(self, text: str) -> None:
        self._document.edit("set epoch", at_epoch(self._document.scenario, text.strip() or None))

    def _set_life(self, text: str) -> None:
        word = text.strip().lower() or None
        self._set("life_years", word if word in (None, "longest") else entry.typed(text, "life_years"))

    def _set_clock_time(self, text: str) -> None:
        seconds = entry.typed(text) * _UNITS_S[self.unit.currentText()]
        self._set("duration_periods", round(seconds / self._document.scenario.period_s, 6))

    def _set_plane(self, field: str, text: str) -> None:
        plane = self._document.scenario.ring_plane
        self._set("plane", replace(plane, **{field: entry.typed(text, field)}) if text.strip() else None)

    def _choose_unit(self) -> None:
        self.unit.setCurrentText("days" if self._document.scenario.duration_s >= 72 * 3600 else "hours")
        self._show()

    def _show(self) -> None:
        scenario = self._document.scenario
        texts = {
            "name": scenario.name,
            "life_years": entry.shown(life) if isinstance(life := scenario.life_years, float) else "",
            "or": entry.shown(scenario.duration_s / _UNITS_S[self.unit.currentText()], 5),
            "Epoch (UTC)": scenario.epoch.replace(tzinfo=None).isoformat(" ") if scenario.epoch else "",
            **{field: entry.shown(getattr(scenario, field)) for field in (*MISSION_RANGES, *PARTNER_LIMITS)},
            **{
                field: entry.shown(getattr(scenario.plane, field)) if scenario.plane else ""
                for field in PLANE_FIELDS
            },
        }
        for key, text in texts.items():
            self.fields[key].show_value(text)
        for field, box in self.choices.items():
            box.setCurrentIndex(box.findData(getattr(scenario, field)))
        self.longest.setChecked(life == "longest")
        self.show_row(self.fields["life_years"], scenario.has_usages or life is not None)
        self.pairs.show_rules()
        self._period.setText(words.duration(scenario.period_s))
        say(self._description, scenario.description[:1500])
