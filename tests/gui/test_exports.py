from xml.etree import ElementTree

import pytest
from PIL import Image
from pypdf import PdfReader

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
