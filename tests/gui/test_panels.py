from dataclasses import replace

import pytest
from PySide6.QtCore import QLocale, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QLabel

from cep2p_gui.dialogs.help import Help
from support.fleets import OPTIMA, fleet, with_satellite


def click_cell(user, row, column):
    table = user.page.table
    user.click(table.viewport(), table.visualRect(table.model().index(row, column)).center())
    table.setFocus()


def edit_cell(user, row, column, text):
    click_cell(user, row, column)
    user.press("F2")
    user.type(QApplication.focusWidget(), text)
    QApplication.processEvents()


def test_table_inspector_and_canvas_are_in_step(user):
    user.click(user.ring, user.at(72))
    assert [each.row() for each in user.page.table.selectionModel().selectedRows()] == [2]
    assert user.page.inspector.fields["name"].text() == "s3"
    edit_cell(user, 4, 2, "7,25")
    assert user.ring.scene.satellites == {4}
    assert user.ring.scene.scenario.satellites[4].fuel_kg == 7.25
    assert user.page.inspector.fields["fuel_kg"].text() == "7.25"


def test_bad_values_are_explained_in_place_and_change_nothing(user):
    edit_cell(user, 0, 0, "s2")
    assert user.page.complaint.text() == "Name 's2' is used twice; names must differ."
    field = user.page.inspector.fields["fuel_kg"]
    user.type(field, "31")
    assert user.page.inspector.complaint.text() == "Fuel (31) is above capacity (30)."
    assert (field.text(), field.property("invalid"), user.scenario) == ("31", True, fleet("c1"))
    QTest.keyClick(field, Qt.Key.Key_Escape)
    assert (field.text(), user.page.inspector.complaint.isVisible()) == ("30", False)


@pytest.mark.parametrize(
    ("locale", "text", "altitude"),
    [
        ("de_DE", "1200,125", 1200.125),
        ("de_DE", "900,125", 900.125),
        ("de_DE", "900.125", 900.125),
        ("en_US", "20,200", 35786),
    ],
)
def test_numbers_take_a_point_or_the_locales_comma(user, locale, text, altitude):
    QLocale.setDefault(QLocale(locale))
    user.page.tabs.setCurrentIndex(1)
    user.type(user.page.mission.fields["altitude_km"], text)
    assert user.scenario.altitude_km == altitude
    assert ("without the comma" in user.page.mission.complaint.text()) == (locale == "en_US")


def test_mission_settings(user):
    mission = user.page.mission
    user.page.tabs.setCurrentIndex(1)
    QTest.keyClick(mission.choices["transfer_model"], Qt.Key.Key_Up)
    assert user.settle().fuel_used_kg == pytest.approx(OPTIMA["c1"]["lambert"]["ce"], rel=2e-4)
    assert (mission.fields["or"].text(), mission.unit.currentText()) == ("11.967", "days")
    user.type(mission.fields["or"], "20")
    assert float(mission.fields["duration_periods"].text()) == pytest.approx(20 * 86400 / 86164, rel=1e-5)
    user.type(mission.fields["Epoch (UTC)"], "2031-02-03 04:05")
    assert user.scenario.epoch.isoformat() == "2031-02-03T04:05:00+00:00"


def test_copy_and_paste_with_a_spreadsheet(user):
    user.press("Ctrl+A")
    user.press("Ctrl+C")
    copied = QApplication.clipboard().text()
    assert copied.splitlines()[:2] == [
        "Name\tPhase (°)\tFuel (kg)\tMinimum (kg)\tCapacity (kg)\tDry mass (kg)\tIsp (s)",
        "s1\t0\t30\t12\t30\t70\t300.1025",
    ]
    QApplication.clipboard().setText("7,5\t11\r\n8\t10\r\n")
    click_cell(user, 2, 2)
    user.press("Ctrl+V")
    assert [(each.fuel_kg, each.min_fuel_kg) for each in user.scenario.satellites[2:5]] == [
        (7.5, 11),
        (8, 10),
        (6, 12),
    ]
    QApplication.clipboard().setText("99")
    user.press("Ctrl+V")
    assert "above capacity" in user.page.complaint.text()

    user.open(replace(fleet("c1"), satellites=()))
    QApplication.clipboard().setText(copied)
    user.press("Ctrl+V")
    assert user.scenario == fleet("c1")


def test_one_click_clears_a_close_approach(user):
    summary = user.page.summary
    assert "s7 and s9 pass within 1 m" in summary.warning.remark.text()
    assert len(user.ring.figure.approach_points(user.ring.figure.geometry.pose(user.ring.moment))) == 1
    user.click(summary.warning.button)
    assert min(each.distance_km for each in user.settle().close_approaches) >= 1
    assert "stay 1 km apart" in summary.figures.text()


@pytest.mark.parametrize("text", ["Name,Dry mass\ns1,70.125\n", "Name\tDry mass\ns1\t70,125\n"])
def test_a_pasted_table_is_not_misread_under_a_comma_locale(user, text):
    QLocale.setDefault(QLocale("de_DE"))
    QApplication.clipboard().setText(text)
    user.press("Ctrl+V")
    assert user.scenario.satellites[0].dry_mass_kg == 70.125


def test_pasted_longitudes_are_read_and_spread_as_imported_ones_are(user):
    QApplication.clipboard().setText("Name\tLongitude\tDry mass\ns1\t36°W\t0\nnew\t101°W\t80")
    user.choose("paste")
    assert [user.phase(name) for name in ("s1", "s10", "new")] == [324.02, 324, 259]
    assert user.scenario.satellite("s1").dry_mass_kg == 70
    assert "means unknown" in user.window.status.currentMessage()
    assert "s1 +0.02° from s10" in user.window.status.currentMessage()


def test_keeping_apart_is_not_offered_for_satellites_that_start_together(user):
    assert user.page.summary.warning.button.isVisible()
    user.open(with_satellite(with_satellite(fleet("c1"), 0, phase_deg=36.001), 8, phase_deg=36.002))
    assert "pass within" in user.page.summary.warning.remark.text()
    assert not user.page.summary.warning.button.isVisible()


def test_the_keys_and_the_help_suit_macos(new_user, monkeypatch):
    monkeypatch.setattr("cep2p_gui.style.keyboard.IS_MAC", True)
    user = new_user()
    keys = [key.toString() for each in user.window.commands.values() for key in each.shortcuts()]
    assert {"Ins", "Ctrl+M", "Ctrl+H"}.isdisjoint(keys)
    user.press("Ctrl+Shift+N")
    assert len(user.scenario.satellites) == 11
    words = " ".join(each.text() for each in Help(user.window).findChildren(QLabel))
    assert ("⌘F" in words, "Ctrl" in words) == (True, False)
