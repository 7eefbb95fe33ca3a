import numpy as np
import pytest
from PySide6.QtWidgets import QApplication

import cep2p
from support.fleets import fleet


def test_an_ideal_plan_owns_up_and_one_click_makes_it_real(user, tmp_path):
    summary, inspector = user.page.summary, user.page.inspector
    assert not summary.left_out.button.isVisible()
    left_out = cep2p.to_dict(user.open(fleet("iridium-like")))["left_out_m_s"]
    user.wait(summary.left_out.button.isVisible)
    assert f"leave out {left_out:.2f} m/s" in summary.left_out.remark.text()
    assert f"leave out {left_out:.2f} m/s" in user.report_words(tmp_path / "ideal.pdf")
    user.selection.select([0])
    assert not inspector.fields["raan_deg"].isVisible()
    user.click(summary.left_out.button)
    assert user.settle().scenario.transfer_model == "drift"
    user.wait(lambda: not summary.left_out.button.isVisible())
    assert inspector.fields["raan_deg"].isVisible()
    words = user.report_words(tmp_path / "real.pdf")
    assert ("Cross (m/s)" in words, "under J2" in words, "leave out" in words) == (True, True, False)


def test_a_plane_is_edited_in_the_inspector_and_the_table(user):
    user.open(fleet("iridium-like", transfer_model="drift"))
    inspector, table = user.page.inspector, user.page.table
    user.click(user.ring, user.at(user.phase("i2")))
    before, field = user.ring.grab().toImage(), inspector.fields["inclination_deg"]
    assert (field.text(), field.placeholderText()) == ("", "86.39")
    user.type(field, "86.64")
    assert user.scenario.satellite("i2").plane == cep2p.Plane(86.64, 109.6)
    assert inspector.heading.text().endswith("tilted 0.25°")
    assert user.ring.grab().toImage() != before
    user.type(field, "120")
    assert inspector.complaint.text() == "'i2' is tilted 33.61° from the ring; the limit is 15°."
    assert table.model().setData(table.model().index(1, 8), "110")
    assert user.scenario.satellite("i2").plane == cep2p.Plane(86.64, 110)
    assert table.model().setData(table.model().index(1, 7), "")
    assert user.scenario == fleet("iridium-like", transfer_model="drift")


def test_copied_rows_bring_their_planes(user):
    user.open(fleet("geostationary"))
    user.page.table.selectAll()
    user.page.table.copy()
    assert "Inclination (°)\tNode (°)" in QApplication.clipboard().text()
    user.type(user.page.inspector.fields["inclination_deg"], "0")
    assert not any(user.scenario.tilts_deg)
    user.page.table.paste()
    assert user.scenario == fleet("geostationary")


def test_a_leg_shows_how_it_divides_and_plays_to_its_slot(user):
    leg, tree = user.open(fleet("geostationary")).maneuvers[0].legs[0], user.page.maneuvers
    user.wait(lambda: tree.topLevelItemCount() == 4)
    tree.topLevelItem(0).setExpanded(True)
    own, split = (tree.topLevelItem(0).child(each) for each in (0, 1))
    assert f"{sum(abs(each.cross_track_m_s) for each in leg.burns):.2f} m/s turning the plane" in split.text(
        0
    )
    own.setExpanded(True)
    user.click(tree.viewport(), tree.visualItemRect(own.child(3)).center())
    assert (own.child(3).isSelected(), own.child(3).text(0)[:7]) == (True, "Reaches")
    film = user.live.film
    place = film.paths.at(user.ring.moment.time_s, film.index[leg.satellite])
    assert abs(np.degrees(place.phase) - leg.to_deg) < 0.01


def test_longitudes_are_shown_typed_and_kept_at_another_epoch(user, tmp_path):
    """At this epoch Greenwich sidereal time is 339.31° (ERFA), so phase 0 of a plane with node 0 is over
    20.69°E."""
    user.open(fleet("c1", altitude_km=35786, plane=cep2p.Plane(0, 0), epoch="2026-03-01T12:00:00Z"))
    model, field = user.page.table.model(), user.page.inspector.fields["phase_deg"]
    assert model.title("phase_deg").startswith("Longitude")
    assert model.text(0, "phase_deg").startswith("20.69")
    user.selection.select([0])
    user.type(field, "1.5W")
    assert user.phase("s1") == pytest.approx(360 - 1.5 - 20.69, abs=0.01)
    user.type(user.page.mission.fields["Epoch (UTC)"], "2027-08-01 03:00")
    assert (user.scenario.epoch.year, field.text()) == (2027, "1.5°W")
    user.settle()
    assert "1.5°W" in user.report_words(tmp_path / "geo.pdf")
