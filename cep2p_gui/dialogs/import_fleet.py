"""Importing a fleet table or orbital elements, with a preview."""

import re
from dataclasses import replace
from pathlib import Path
from threading import Event

from PySide6.QtWidgets import QCheckBox, QPlainTextEdit, QPushButton, QSpinBox, QTableView, QWidget

from cep2p.facade.files import (
    DEFAULT_PERIODS,
    Choices,
    Source,
    Survey,
    build,
    read_source,
    sheets_of,
    title_of,
)
from cep2p.facade.model import BODY_RANGES, InputError, Scenario
from cep2p.facade.text import listed
from cep2p_gui.dialogs import prompts
from cep2p_gui.dialogs.preview import PreviewDialog
from cep2p_gui.models import edits, entry
from cep2p_gui.models.document import Document
from cep2p_gui.models.jobs import Report, Runner, abandonable
from cep2p_gui.panels.form import Form
from cep2p_gui.panels.satellite_table import SatelliteTable
from cep2p_gui.style.widgets import column, holding, row

_TABLE_FILES = "*.csv *.tsv *.txt *.xlsx *.xls *.ods *.gz *.zip"
TABLES = f"Fleet tables ({_TABLE_FILES})"
IMPORTABLE = (
    f"Fleet tables and orbits ({_TABLE_FILES} *.tle *.3le *.json *.xml *.kvn *.omm *.oem *.opm *.tar *.tgz)"
)
_DECIMALS = {"": "Automatic", "point": "Point", "comma": "Comma"}
_ENCODINGS = {
    "": "Automatic",
    "cp1252": "Western",
    "cp1250": "Central European",
    "cp1251": "Cyrillic",
    "cp1253": "Greek",
    "cp1254": "Turkish",
    "cp932": "Japanese",
    "gbk": "Chinese",
    "cp949": "Korean",
    "mac_roman": "Mac Roman",
}
_OPTIONS = re.compile(r" \(--[^)]*\)|with --[\w-]+|give --space-evenly")


class ImportDialog(PreviewDialog):
    def __init__(self, parent: QWidget, *paths: Path) -> None:
        super().__init__(parent, f"Import {title_of([each.name for each in paths])}", "Import")
        self._paths = paths
        self._fleet_path: Path | None = None
        self._source: Source | None = None
        self._fleet: Source | None = None
        self.reader, self._preview = Runner(self), Document(self)
        self._failure = ""
        self.reader.reported.connect(self._list_sheets)
        self.reader.done.connect(self._loaded)
        self.reader.failed.connect(self._unreadable)
        self.finished.connect(self.reader.close)

        form = self.form
        self._rings = Form()  # above the preview, where there is room to describe each
        self.plane = self._rings.add_choice("Ring", {}, lambda _: self.refresh())
        self.plane.setStyleSheet("combobox-popup: 0")  # a list that scrolls, since there may be hundreds
        self.plane.setMaxVisibleItems(18)
        self.fuel_table = QPushButton("Join a table…", autoDefault=False)
        self.fuel_table.clicked.connect(self._choose_fleet)
        form.add("Fuel data", self.fuel_table, hint="Masses and fuel for the ring, matched by name or number")
        self.sheet = form.add_choice("Sheet", {}, lambda _: self._read())
        for box in (self.plane, self.sheet):  # or a long name would push the form past its edge
            box.setSizeAdjustPolicy(box.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.add_number("altitude_km")
        self.add_number("duration_periods", entry.shown(DEFAULT_PERIODS))
        self.between = QSpinBox(minimum=0, maximum=20, value=1)
        self.between.valueChanged.connect(self.refresh)
        form.add("Slots between", self.between)
        form.add_heading("Where the file gives none")
        for field in (field for field in entry.TABLE_FIELDS if field in BODY_RANGES):
            self.add_number(field, hint="Marked as assumed, and shown in italics")
        self.evenly = QCheckBox("Space evenly")
        self.evenly.toggled.connect(self.refresh)
        form.add("Phase", self.evenly)
        form.add_heading("If the file is ambiguous")
        self.decimal = form.add_choice("Decimal mark", _DECIMALS, lambda _: self._read())
        self.encoding = form.add_choice("Encoding", _ENCODINGS, lambda _: self._read())

        self.table, self.notes = SatelliteTable(self._preview), QPlainTextEdit(readOnly=True)
        self.table.setEditTriggers(QTableView.EditTrigger.NoEditTriggers)
        self.table.setMinimumWidth(470)
        self.notes.setMaximumHeight(150)
        settings = holding(column(form, None))
        settings.setFixedWidth(300)
        shown = column(self._rings, row(self.ring, self.table, spacing=8), self.notes, spacing=8)
        self.setLayout(column(row(settings, shown, spacing=14), self.buttons, margin=14, spacing=10))
        self.resize(1160, 600)
        self._rings.hide()
        for widget in (self.fuel_table, self.sheet):
            form.show_row(widget, False)
        self._read()

    def make(self) -> Scenario:
        self._preview.open(edits.empty())
        if self._source is None:
            self.notes.clear()
            raise InputError(self._failure or "reading the file…")
        self.notes.setPlainText("\n".join(map(self.explain, self._source.notes)))
        is_ring = isinstance(self._source, Survey)
        choices = Choices(
            altitude_km=None if is_ring else self.number("altitude_km"),
            duration_periods=self.number("duration_periods"),
            defaults={field: value for field in BODY_RANGES if (value := self.number(field)) is not None},
            space_evenly=self.evenly.isChecked(),
            slots_between=self.between.value(),
            plane=self.plane.currentIndex() + 1 if is_ring else None,
        )
        imported = build(self._paths, self._source, choices, self._fleet)
        self.notes.setPlainText("\n".join(map(self.explain, imported.notes)))
        self._preview.open(imported.scenario)
        return imported.scenario

    def explain(self, error: InputError | str) -> str:
        """With the dialog's fields in place of the command line's options."""
        text = str(error).removeprefix(f"{title_of(self._paths)}: ")
        swaps = {"with": "above", "give": "tick Space evenly"}
        if isinstance(error, InputError) and self._source:  # the notes are on show already
            text = text.removesuffix(" ".join(self._source.notes)).rstrip()
        return entry.in_plain_words(_OPTIONS.sub(lambda found: swaps.get(found[0][:4], ""), text))

    def _read(self) -> None:
        """The sheet is the fuel table's if there is one."""
        path, fleet_path = self._paths, self._fleet_path
        encoding, decimal, sheet = (
            box.currentData() or None for box in (self.encoding, self.decimal, self.sheet)
        )

        def work(report: Report, cancel: Event) -> tuple[Source, Source | None]:
            report(sheets_of(fleet_path or path))  # first, so that another can be chosen if this one fails
            source = read_source(path, encoding, decimal, sheet=None if fleet_path else sheet)
            return source, read_source(fleet_path, encoding, decimal, sheet=sheet) if fleet_path else None

        self._source, self._failure = None, ""
        self.refresh()
        self.reader.submit(abandonable(work))

    def _list_sheets(self, sheets: dict[str, bool]) -> None:
        if not self.reader.superseded and not self.sheet.count():
            self.sheet.addItem("Automatic", "")
            for name, visible in sheets.items():
                self.sheet.addItem(name if visible else f"{name} (hidden)", name)
            self.form.show_row(self.sheet, len(sheets) > 1)

    def _loaded(self, sources: tuple[Source, Source | None]) -> None:
        if self.reader.superseded:
            return
        self._source, self._fleet = sources
        rings, chosen = (
            self._source.rings if isinstance(self._source, Survey) else (),
            max(0, self.plane.currentIndex()),
        )
        self.plane.clear()
        for number, ring in enumerate(rings, 1):
            self.plane.addItem(
                f"{number}: {ring.altitude_km:,.0f} km, inclined {ring.plane.inclination_deg:.1f}°, node "
                f"{ring.plane.raan_deg:.0f}° · {listed(list(ring.phases_deg), 2)}"
            )
        self.plane.setCurrentIndex(chosen)
        self._rings.setVisible(bool(rings))
        if rings and not (duration := self.form.fields["duration_periods"]).isModified() and not self._fleet:
            week = 7 * 86400 / replace(edits.empty(), altitude_km=max(rings[0].altitude_km, 200)).period_s
            duration.show_value(
                entry.shown(max(DEFAULT_PERIODS, round(week, -1)))
            )  # haste is dear in low orbit
        self.form.show_row(self.fuel_table, bool(rings))
        for other in (self.form.fields["altitude_km"], self.evenly):
            self.form.show_row(other, not isinstance(self._source, Survey))
        self.refresh()

    def _unreadable(self, message: str) -> None:
        if not self.reader.superseded:
            self._failure = message
            self.refresh()

    def _choose_fleet(self) -> None:
        if path := prompts.file_to_open(self, "Fuel data", [TABLES]):
            self._fleet_path = path
            self.sheet.clear()
            self.fuel_table.setText(path.name[:30].replace("&", "&&"))
            self._read()
