"""Starting a constellation from a few numbers."""

from PySide6.QtWidgets import QSpinBox, QWidget

from cep2p.facade.model import MAX_SATELLITES, InputError, Scenario
from cep2p_gui.dialogs.preview import PreviewDialog
from cep2p_gui.models import edits
from cep2p_gui.style.widgets import column, holding, row

_PRESETS = {"1200": "LEO, 1200 km", "20200": "MEO, 20200 km", "35786": "GEO, 35786 km", "": "Other"}


class NewConstellation(PreviewDialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent, "New constellation", "Create")
        self.count = QSpinBox(minimum=0, maximum=MAX_SATELLITES, value=12)
        self.form.add("Satellites", self.count, hint="0 gives an empty orbit")
        self.preset = self.form.add_choice("Orbit", _PRESETS, self._use_preset)
        self.add_number("altitude_km", "1200")
        self.add_number("duration_periods", "30")
        self.pattern = self.form.add_choice(
            "Low on fuel", {each: each for each in edits.FUEL_PATTERNS}, lambda _: self.refresh()
        )
        self.pattern.setCurrentText("One block")
        self.between = QSpinBox(minimum=0, maximum=20, value=1)
        self.form.add(
            "Slots between", self.between, hint="Empty slots between neighbours, where pairs can meet"
        )
        for box in (self.count, self.between):
            box.valueChanged.connect(self.refresh)
        settings = holding(column(self.form, None))
        settings.setFixedWidth(290)
        self.setLayout(column(row(settings, self.ring, spacing=14), self.buttons, margin=14, spacing=12))
        self.count.selectAll()
        self.refresh()

    def make(self) -> Scenario:
        altitude, periods = self.number("altitude_km"), self.number("duration_periods")
        if altitude is None or periods is None:
            raise InputError("give an altitude and a duration")
        preset = self.preset.findData(f"{altitude:g}")
        self.preset.setCurrentIndex(preset if preset >= 0 else self.preset.count() - 1)
        return edits.constellation(
            self.count.value(), altitude, periods, self.pattern.currentData(), self.between.value()
        )

    def _use_preset(self, altitude: str) -> None:
        if altitude:
            self.form.fields["altitude_km"].show_value(altitude)
            self.refresh()
