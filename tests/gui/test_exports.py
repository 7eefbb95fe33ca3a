from threading import Event
from xml.etree import ElementTree

import pytest
from PIL import Image
from pypdf import PdfReader
from PySide6.QtCore import QSettings, QTimer
from PySide6.QtWidgets import QApplication, QPushButton

import cep2p
from cep2p.cli.main import main
from support.fleets import fleet, with_satellite


def export(user, what, path):
    user.will(path)
    user.choose(f"export_{what}")
    return path


def test_drag_solve_play_and_export_the_same_csv_as_the_command_line(user, tmp_path):
    user.drag(user.at(72), user.at(18))
    user.settle()
    user.press("Space")
    user.wait(lambda: user.playback.moment.time_s > 0)
    user.will(tmp_path / "window", tmp_path / "moved")
    user.press("Ctrl+E")
    user.press("Ctrl+S")
    assert main(["solve", str(tmp_path / "moved.json"), "--csv", str(tmp_path / "command.csv")]) == 0
    assert (tmp_path / "window.csv").read_bytes() == (tmp_path / "command.csv").read_bytes()
    assert b",s3,s" in (tmp_path / "window.csv").read_bytes()


@pytest.mark.parametrize("page", ["plan", "compare", "trade"])
def test_rings_and_charts_as_png_svg_and_pdf(user, tmp_path, page):
    user.open(with_satellite(fleet("c1"), 0, name="<a&b>"))
    user.window.trade_page.count.setValue(3)
    user.choose(page)
    user.settle()
    for what in ("ring", "chart"):
        with Image.open(export(user, what, tmp_path / f"{what}.png")) as image:
            assert len(image.getcolors(100_000)) > 50
        drawing = ElementTree.parse(export(user, what, tmp_path / f"{what}.svg")).getroot()
        assert all(each.get("vector-effect") != "non-scaling-stroke" for each in drawing.iter())
        assert ("<a&b>" if what == "ring" else "Fuel") in "".join(drawing.itertext())
        assert export(user, what, tmp_path / f"{what}.pdf").read_bytes().rstrip().endswith(b"%%EOF")


def test_the_animation_as_a_gif(user, tmp_path):
    with Image.open(export(user, "gif", tmp_path / "plan.gif")) as gif:
        first = gif.convert("RGB").tobytes()
        gif.seek(gif.n_frames // 2)
        assert gif.n_frames > 100
        assert gif.convert("RGB").tobytes() != first


def test_comparisons_studies_the_fleet_and_ccsds(user, tmp_path):
    assert (
        cep2p.import_fleet(export(user, "fleet", tmp_path / "f.xlsx"), altitude_km=900).scenario.satellites
        == fleet("c1").satellites
    )
    (tmp_path / "oem").mkdir()
    assert len(list(export(user, "oem", tmp_path / "oem").iterdir())) == 10
    user.choose("compare")
    user.settle()
    assert "c1,ce,exact,optimal,18.386" in export(user, "comparison", tmp_path / "c.csv").read_text("utf-8")
    user.window.trade_page.count.setValue(2)
    user.choose("trade")
    user.settle()
    assert len(export(user, "study", tmp_path / "s.csv").read_text("utf-8").splitlines()) == 9


def test_the_report(user, tmp_path):
    text = "".join(
        page.extract_text() for page in PdfReader(export(user, "report", tmp_path / "report.pdf")).pages
    )
    words = " ".join(text.split())
    for expected in (
        "Refueling plan: c1",
        "Rendezvous",
        "26.057",
        "Burns and exchanges",
        "-17.371",
        "Two-body",
        "s7 and s9",
    ):
        assert expected in words


def test_a_failed_export_says_why(user, tmp_path):
    user.will(tmp_path / "ring.bmp", "OK")
    user.choose("export_ring")
    assert "must end in .png, .svg or .pdf" in user.messages[0]


def test_the_oem_version_is_chosen_in_the_menu_and_remembered(user, tmp_path):
    (tmp_path / "oem").mkdir()
    user.choose("oem_1.0")
    assert QSettings().value("oem_version") == "1.0"
    text = (export(user, "oem", tmp_path / "oem") / "001-s1.oem").read_text("ascii")
    assert text.startswith("CCSDS_OEM_VERS = 1.0")


def test_cancel_stops_a_ccsds_export(user, tmp_path, monkeypatch):
    folder, go_on, written = tmp_path / "oem", Event(), []
    folder.mkdir()
    monkeypatch.setattr(
        "cep2p.formats.ccsds.folder.sync", lambda file: (written.append(file), go_on.wait(60))
    )

    def cancel():
        if written and (box := QApplication.activeModalWidget()):
            user.click(box.findChild(QPushButton))

    watch = QTimer(interval=10, timeout=cancel)
    watch.start()
    export(user, "oem", folder)
    watch.stop()
    go_on.set()
    user.wait(lambda: not list(folder.iterdir()))
    assert len(written) == 1


@pytest.mark.parametrize(
    ("what", "typed", "written"),
    [
        ("csv", "plan v1.2", "plan v1.2.csv"),
        ("csv", "plan.txt", "plan.txt"),
        ("ring", "St. Elmo 19.2E", "St. Elmo 19.2E.png"),
        ("fleet", "rev.b.XLSX", "rev.b.XLSX"),
    ],
)
def test_a_name_with_a_dot_still_gets_its_suffix(user, tmp_path, what, typed, written):
    (tmp_path / "out").mkdir()
    export(user, what, tmp_path / "out" / typed)
    assert [each.name for each in (tmp_path / "out").iterdir()] == [written]


def test_a_file_that_the_added_suffix_would_replace_is_asked_about(user, tmp_path):
    (tmp_path / "v1.2.json").write_text("theirs")
    user.will(tmp_path / "v1.2", "Cancel", tmp_path / "v1.3")
    user.press("Ctrl+S")
    assert user.messages[0].startswith("v1.2.json already exists")
    assert ((tmp_path / "v1.2.json").read_text(), user.document.title) == ("theirs", "v1.3.json")
