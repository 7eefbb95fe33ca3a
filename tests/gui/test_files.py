import errno
import os
import subprocess
import sys
from threading import Event

import openpyxl
import pytest
from PySide6.QtCore import QMimeData, QPointF, Qt, QUrl
from PySide6.QtGui import QDragEnterEvent, QDropEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QSplitter

import cep2p
from cep2p_gui.application import ErrorDialog
from cep2p_gui.dialogs.help import Help
from cep2p_gui.style.theme import DARK, appearance
from support.bad_files import BAD_FILES
from support.elements import CATALOGUES
from support.fleets import fleet
from support.states import messages, ring, zipped
from support.user import LEFT, PLAIN


def edited(user):
    user.drag(user.at(0), user.at(18))
    return user.scenario


def test_bad_files_get_one_message_and_leave_the_document(user, tmp_path):
    before = edited(user)
    for text, message in BAD_FILES.values():
        (tmp_path / "bad.json").write_text(text, "utf-8")
        user.will(tmp_path / "bad.json", "OK")
        user.press("Ctrl+O")
        assert message in user.messages.pop()
        assert (user.scenario, user.document.unsaved, user.messages) == (before, True, [])


def test_saving_takes_a_value_still_being_typed_and_the_file_is_listed_as_recent(user, tmp_path):
    user.click(user.ring, user.at(72))
    user.type(user.page.inspector.fields["fuel_kg"], "5", enter=False)
    user.will(tmp_path / "R&D flotte")
    user.press("Ctrl+S")
    assert cep2p.load(tmp_path / "R&D flotte.json").satellite("s3").fuel_kg == 5
    assert not user.window.isWindowModified()
    menus = user.window.commands.menus
    user.pick(menus["Examples"], menus["Examples"].actions()[3])
    assert user.scenario == fleet("c4")
    user.pick(menus["Recent"], menus["Recent"].actions()[0])
    assert user.window.windowTitle().startswith("R&D flotte.json")


def test_unsaved_work_is_asked_about(user, tmp_path):
    before = edited(user)
    user.will("Cancel")
    assert not user.window.close()
    user.will("Save", lambda chooser: chooser.reject())
    assert not user.window.close()
    user.will("Save", tmp_path / "kept.json")
    assert user.window.close()
    assert cep2p.load(tmp_path / "kept.json") == before


@pytest.mark.parametrize(
    "failure",
    [OSError(errno.ENOSPC, "No space left on device"), OSError(errno.EROFS, "Read-only file system")],
)
def test_a_failed_save_says_why_and_keeps_the_work(user, tmp_path, monkeypatch, failure):
    def fail(_):
        raise failure

    edited(user)
    monkeypatch.setattr(os, "fsync", fail)
    user.will(tmp_path / "full.json", "OK")
    user.press("Ctrl+S")
    assert failure.strerror in user.messages[0]
    assert user.document.unsaved


def test_work_is_recovered_after_a_crash(new_user, tmp_path):
    script = """
import os, sys, pathlib, cep2p
from PySide6.QtCore import QCoreApplication, QTimer
from cep2p_gui.models.document import Document
from cep2p_gui.models.recovery import Recovery
application, document = QCoreApplication([]), Document()
recovery = Recovery(document, pathlib.Path(sys.argv[1]))
document.edit("change", cep2p.load("c5"))
timer = QTimer(interval=20, timeout=lambda: any(pathlib.Path(sys.argv[1]).glob("*.json")) and os._exit(9))
timer.start()
application.exec()
"""
    assert subprocess.run([sys.executable, "-c", script, tmp_path / "recovery"], timeout=60).returncode == 9
    user = new_user()
    user.will("Recover")
    user.window.files.offer_recovery()
    assert (user.scenario, user.document.unsaved) == (fleet("c5"), True)
    assert len(list((tmp_path / "recovery").glob("*.json"))) == 1
    assert (
        new_user().window.files.recovery.orphans() == []
    )  # the first window is alive, so its copy is not offered


def drop(user, *paths):
    data = QMimeData()
    data.setUrls([QUrl.fromLocalFile(each) for each in paths])
    for kind in (QDragEnterEvent, QDropEvent):
        QApplication.sendEvent(
            user.window, kind(QPointF(600, 300), Qt.DropAction.CopyAction, data, LEFT, PLAIN)
        )


def test_a_dropped_file_opens(user, tmp_path):
    cep2p.save(fleet("c6"), tmp_path / "six.json")
    drop(user, tmp_path / "six.json")
    user.wait(lambda: user.document.path)
    assert user.scenario == fleet("c6")


@pytest.mark.parametrize("way", ["files", "folder", "zip"])
def test_dropped_ephemerides_are_imported(user, tmp_path, way):
    def accept(dialog):
        user.wait(lambda: not dialog.reader.busy)
        assert "converted to mean elements" in dialog.notes.toPlainText()
        user.click(dialog.accept_button)

    files, folder = messages(ring(14.34, 86.4)), tmp_path / "orbits"
    folder.mkdir()
    for name, text in files.items():
        (folder / name).write_text(text)
    (tmp_path / "orbits.zip").write_bytes(zipped(files))
    user.will(accept)
    drop(user, *{"files": folder.iterdir(), "folder": [folder], "zip": [tmp_path / "orbits.zip"]}[way])
    user.wait(lambda: user.document.unsaved)
    assert [each.name for each in user.scenario.satellites] == [f"SAT-{n}" for n in range(1, 6)]


def test_a_new_constellation(user):
    def fill_in(dialog):
        user.type(dialog.count, "8", enter=False)
        QTest.keyClick(dialog.preset, Qt.Key.Key_Down)
        QTest.keyClick(dialog.pattern, Qt.Key.Key_Up)
        user.type(dialog.form.fields["duration_periods"], "0", enter=False)
        assert not dialog.accept_button.isEnabled()
        user.type(dialog.form.fields["duration_periods"], "15", enter=False)
        user.click(dialog.accept_button)

    user.will(fill_in)
    user.press("Ctrl+N")
    scenario = user.scenario
    assert [each.is_donor for each in scenario.satellites] == [True, False] * 4
    assert (scenario.altitude_km, scenario.duration_periods, len(scenario.slots_deg)) == (20200, 15, 16)
    assert (scenario.transfer_model, scenario.time_split) == ("lambert", "best")
    assert user.settle().status == "optimal"


def test_importing_a_table_with_a_missing_column(user, tmp_path):
    def fill_in(dialog):
        user.wait(lambda: not dialog.reader.busy)
        assert "isp is missing; fill it in, or give a value for all above" in dialog.form.complaint.text()
        user.type(dialog.form.fields["isp_s"], "220", enter=False)
        user.type(dialog.form.fields["altitude_km"], "800", enter=False)
        assert dialog.table.model().rowCount() == 2
        user.click(dialog.accept_button)

    (tmp_path / "fleet.csv").write_text(
        "Name;Phase;Dry mass;Fuel;Min fuel;Capacity\na;0;70;30;12;30\nb;20,5;70;6;12;30\n"
    )
    user.will(tmp_path / "fleet.csv", fill_in)
    user.press("Ctrl+I")
    assert user.scenario.satellites[1] == cep2p.Satellite("b", 20.5, 70, 6, 12, 30, 220, ("isp_s",))
    assert user.document.unsaved


def test_importing_a_ring_with_its_fuel_table(user, tmp_path):
    def fill_in(dialog):
        user.wait(lambda: not dialog.reader.busy)
        QTest.keyClick(dialog.plane, Qt.Key.Key_Down)
        user.click(dialog.fuel_table)
        user.wait(lambda: not dialog.reader.busy)
        assert "no masses or fuel" in dialog.notes.toPlainText()
        user.click(dialog.accept_button)

    (tmp_path / "all.xml").write_text(CATALOGUES["xml"])
    (tmp_path / "fuel.csv").write_text("name,fuel\nbelt 2,3\n")
    user.will(tmp_path / "all.xml", fill_in, tmp_path / "fuel.csv")
    user.press("Ctrl+I")
    assert (len(user.scenario.satellites), user.scenario.satellite("BELT 2").fuel_kg) == (4, 3)


def test_another_sheet_can_be_chosen_even_if_the_first_is_refused(user, tmp_path):
    def fill_in(dialog):
        user.wait(lambda: not dialog.reader.busy)
        user.type(dialog.form.fields["altitude_km"], "800", enter=False)
        assert "cell D2" in dialog.form.complaint.text()
        for _ in range(2):
            QTest.keyClick(dialog.sheet, Qt.Key.Key_Down)
        assert dialog.sheet.currentText() == "<b>Old (hidden)"
        user.wait(dialog.accept_button.isEnabled)
        user.click(dialog.accept_button)

    book = openpyxl.Workbook()
    book.create_sheet("<b>Old").sheet_state = "hidden"
    for sheet, fuel in zip(book, ("=3*3", 8), strict=True):
        sheet.append(["Name", "Longitude", "Dry mass", "Fuel", "Min fuel", "Capacity", "Isp"])
        sheet.append(["a", "101°W", 70, fuel, 5, 30, 300])
    book.save(tmp_path / "fleet.xlsx")
    user.will(tmp_path / "fleet.xlsx", fill_in)
    user.press("Ctrl+I")
    assert user.scenario.satellites == (cep2p.Satellite("a", 259, 70, 8, 5, 30, 300),)


def test_the_import_can_be_cancelled_while_a_file_is_still_being_read(user, tmp_path, monkeypatch):
    reading, finish, finished = Event(), Event(), Event()

    def read_slowly(*_, **__):
        reading.set()
        finish.wait(30)
        finished.set()

    monkeypatch.setattr("cep2p_gui.dialogs.import_fleet.read_source", read_slowly)
    (tmp_path / "all.tle").write_text(CATALOGUES["tle"])
    user.will(tmp_path / "all.tle", lambda dialog: (user.wait(reading.is_set), dialog.reject()))
    user.press("Ctrl+I")
    assert not finished.is_set()
    finish.set()


def test_layout_and_theme_are_remembered(new_user):
    first = new_user()
    first.choose("Dark")
    first.window.findChild(QSplitter, "plan and charts").setSizes([0, 500])
    assert first.window.close()
    appearance.set_mode("Light")
    second = new_user(size=None)
    assert appearance.theme is DARK
    assert second.ring.grab().toImage().pixelColor(2, 2).name() == DARK.paper
    assert second.window.findChild(QSplitter, "plan and charts").sizes()[0] == 0


def test_an_unexpected_error_shows_a_dialog_and_keeps_the_document(user, monkeypatch, tmp_path):
    before = edited(user)
    monkeypatch.setattr(sys, "excepthook", ErrorDialog(user.window))
    monkeypatch.setattr("cep2p_gui.models.edits.spaced_evenly", lambda _: 1 / 0)
    user.will("OK")
    user.choose("space")
    user.wait(lambda: user.messages)
    assert "ZeroDivisionError" in user.messages[0]
    assert user.scenario == before
    assert list((tmp_path / "recovery").glob("*.json"))


def test_help_fits_a_small_screen(user):
    user.press("F1")
    assert user.window.findChild(Help).height() <= 660


@pytest.mark.skipif(sys.platform != "linux", reason="other systems always have a display")
@pytest.mark.parametrize(
    ("extra", "cause"), [({}, "no display"), ({"QT_QPA_PLATFORM": "absent"}, "cannot be opened")]
)
def test_without_a_display_it_points_to_the_command_line(extra, cause):
    plain = {
        key: value for key, value in os.environ.items() if "DISPLAY" not in key and key != "QT_QPA_PLATFORM"
    }
    done = subprocess.run(
        [sys.executable, "-m", "cep2p_gui"], env=plain | extra, capture_output=True, text=True
    )
    assert done.returncode == 2
    assert cause in done.stderr
    assert "cep2p solve" in done.stderr
