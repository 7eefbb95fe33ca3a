"""Thrust and eccentricity in the window: entering them, and watching finite burns."""

import threading
from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

import cep2p
from cep2p.flight.paths import Paths
from cep2p_gui.models import live_plan
from cep2p_gui.models.film import Film, Moment
from support.fleets import fleet, with_satellite
from support.trains import thrusting_plan

NEW_FIELDS = ("thrust_n", "eccentricity", "perigee_deg")


@pytest.fixture
def answer_with(monkeypatch):
    """Has the window's search give this plan, or none, whatever it is asked."""

    def use(plan=None):
        def solve(scenario, strategy, *, on_progress, **_):
            found = plan or cep2p.Plan(scenario, strategy, "exact", "unknown")
            on_progress(replace(found, close_approaches=None))
            return found

        monkeypatch.setattr(live_plan, "solve", solve)

    return use


def shown_fields(user):
    return [each for each in NEW_FIELDS if user.page.inspector.fields[each].isVisible()]


def test_the_fields_wait_until_asked_for_and_edit_a_whole_selection(user, answer_with):
    answer_with()
    inspector, model = user.page.inspector, user.page.table.model()
    user.selection.select([0])
    assert (shown_fields(user), inspector.more.isVisible()) == ([], False)
    user.open(fleet("low-orbit"))
    user.selection.select([0, 2])
    assert shown_fields(user) == []
    user.click(inspector.more)
    assert (shown_fields(user), inspector.more.isVisible()) == (list(NEW_FIELDS), False)
    assert set(NEW_FIELDS).isdisjoint(model.fields)

    user.type(inspector.fields["thrust_n"], "40 mN")
    assert [each.thrust_n for each in user.scenario.satellites[:3]] == [0.04, None, 0.04]
    assert [each in model.fields for each in NEW_FIELDS] == [True, False, False]
    user.type(inspector.fields["thrust_n"], "0")
    assert inspector.complaint.text() == "Thrust must be above 0; leave it empty for burns that are impulses."
    user.type(inspector.fields["eccentricity"], "0.3")
    assert inspector.complaint.text() == "Eccentricity must be between 0 and 0.05, not 0.3."

    user.type(inspector.fields["thrust_n"], "\b")
    assert (user.scenario, shown_fields(user)) == (fleet("low-orbit"), list(NEW_FIELDS))
    user.choose("undo")
    assert user.scenario.satellites[2].thrust_n == 0.04
    user.open(fleet("low-orbit"))
    user.selection.select([0])
    assert shown_fields(user) == []


def test_cells_are_pasted_and_none_clears_a_thrust(user, answer_with):
    answer_with()
    user.open(fleet("electric"))
    table = user.page.table
    table.turn_to("More")
    table.setCurrentIndex(table.model().index(0, table.model().fields.index("thrust_n")))
    QApplication.clipboard().setText("0.5\nnone\n20 mN\n")
    table.paste()
    assert [each.thrust_n for each in user.scenario.satellites[:4]] == [0.5, None, 0.02, 0.06]


@pytest.mark.parametrize("changes", [{}, {"altitude_km": 35786}], ids=["phases", "longitudes"])
def test_copied_rows_bring_their_thrust_and_their_shape(user, answer_with, changes):
    answer_with()
    before = fleet("electric", **changes)
    user.open(before)
    user.page.table.selectAll()
    user.page.table.copy()
    for field, text in zip(NEW_FIELDS, ("1", "0.01", "77"), strict=True):
        user.type(user.page.inspector.fields[field], text)
    assert {each.eccentricity for each in user.scenario.satellites} == {0.01}
    user.page.table.paste()
    for field in NEW_FIELDS:
        expected = [getattr(each, field) for each in before.satellites]
        assert [getattr(each, field) for each in user.scenario.satellites] == pytest.approx(
            expected, abs=1e-5
        )


def test_moves_keep_a_perigee_and_a_new_satellite_copies_only_the_thrust(user, answer_with):
    answer_with()
    before = fleet("electric")
    user.open(before)
    user.choose("space")
    user.choose("add")
    *moved, new = user.scenario.satellites
    assert moved[1].phase_deg != before.satellites[1].phase_deg
    assert [each.perigee_deg for each in moved] == [each.perigee_deg for each in before.satellites]
    assert (new.thrust_n, new.eccentricity, new.perigee_deg) == (0.04, 0, 0)


def test_an_ideal_plan_says_that_thrust_is_too_low_and_offers_drift(user, tmp_path):
    offer = user.page.summary.left_out
    weak = replace(fleet("c1"), satellites=[replace(x, thrust_n=0.01) for x in fleet("c1").satellites])
    user.open(with_satellite(weak, 0, eccentricity=0.001))
    user.wait(offer.button.isVisible)
    user.selection.select([0])
    assert user.page.inspector.only_drift.isVisible()
    for text in (offer.remark.text(), user.report_words(tmp_path / "weak.pdf")):
        assert "Phasing transfers ignore eccentricity. Thrust is too low for impulses on" in text

    user.choose("trade")
    trade = user.window.trade_page
    user.settle()
    trade.parameter.setFocus()
    QTest.keyClick(trade.parameter, Qt.Key.Key_End)
    user.click(trade.run)
    assert trade.complaint.text().startswith("Thrust can be varied only under the transfer model drift")


def test_a_leg_opens_into_thrust_coast_and_thrust_and_only_then_into_burns(user, answer_with):
    plan, tree = thrusting_plan(), user.page.maneuvers
    answer_with(plan)
    user.open(plan.scenario)
    user.wait(lambda: tree.topLevelItemCount() == 1)
    tree.topLevelItem(0).setExpanded(True)
    leg = tree.topLevelItem(0).child(0)
    leg.setExpanded(True)
    rows = [leg.child(each) for each in range(leg.childCount())]
    assert [(each.text(0), each.childCount()) for each in rows] == [
        ("Thrusts for 3.2 days", 0),
        ("Coasts for 6.9 days", 0),
        ("Thrusts for 3.2 days", 0),
    ]
    rows[2].setExpanded(True)
    assert (rows[2].childCount(), rows[2].child(1).text(0)) == (96, "Burn 2, 12 min")
    tree.setCurrentItem(rows[2].child(1))
    assert user.playback.moment.time_s == plan.maneuvers[0].legs[0].burns[97].time_s


def test_finite_burns_are_flown_once_and_not_in_the_windows_thread(user, answer_with, monkeypatch):
    threads, along = [], Paths.along
    monkeypatch.setattr(Paths, "along", lambda *given: threads.append(threading.get_ident()) or along(*given))
    user.window.grab()
    threads.clear()
    answer_with(plan := thrusting_plan())
    user.open(plan.scenario)
    user.choose("inertial")
    user.window.grab()
    assert len(threads) == 1
    assert threads != [threading.get_ident()]


def test_the_ring_marks_a_burn_and_the_timeline_a_train(user, answer_with):
    answer_with(plan := thrusting_plan())
    user.open(plan.scenario)
    period_s, lanes = plan.scenario.period_s, user.page.timeline.lanes

    def ink_round_the_donor(time_s):
        user.playback.seek(time_s)
        geometry, image = user.ring.figure.geometry, user.ring.grab().toImage()
        rays = np.exp(2j * np.pi * (np.arange(8) + 0.5) / 8) * (1.6 * geometry.marker + 2)
        points = geometry.pose(user.ring.moment).marker[0] + rays
        return np.median([255 - image.pixelColor(int(x.real), int(x.imag)).lightness() for x in points])

    user.choose("Light")
    burning, between, coasting = (ink_round_the_donor(each * period_s + 100) for each in (40, 40.25, 100))
    assert burning > between > coasting == 0
    user.wait(lambda: len(lanes.lanes) == 2)
    image = lanes.grab().toImage()
    thrust, coast = (
        image.pixelColor(round(lanes.x_of(each * period_s)), lanes.lane_height // 2) for each in (20, 80)
    )
    assert thrust.lightness() < coast.lightness()


@pytest.mark.parametrize(("count", "burned"), [(4, 0.125), (96, 0.5)])
def test_a_tank_falls_while_its_burns_last(count, burned):
    """Halfway through the first of four burns, and halfway through a train of 96."""
    film = Film(thrusting_plan(count))
    leg = film.plan.maneuvers[0].legs[0]
    time_s = 360 if count == 4 else leg.burns[count - 1].end_s / 2
    expected_kg = burned * leg.fuel_kg / 2
    assert 9 - film.fuel(Moment(time_s))[0] == pytest.approx(expected_kg, rel=1e-3)
    assert 9 - np.interp(time_s, *film.history(0).T) == pytest.approx(expected_kg, rel=1e-3)


def test_the_mean_path_is_the_true_one_averaged_over_a_revolution():
    """The slots swing by 0.003 radii, which is 16 times the height of the drift."""
    film = Film(thrusting_plan(eccentricity=0.003))
    period_s = film.scenario.period_s
    middles_s = period_s * np.array([10, 30, 100, 170, 230, 300, 390])
    true = film.paths.at(middles_s[:, None] + period_s * np.linspace(-0.5, 0.5, 64, endpoint=False), 0)
    mean = film.mean_paths.at(middles_s, 0)
    assert np.degrees(mean.phase) == pytest.approx(np.degrees(true.phase.mean(axis=1)), abs=0.3)
    parked = film.paths.at(period_s * np.linspace(0, 1, 64, endpoint=False), 1).radius.mean()
    assert mean.radius - 1 == pytest.approx(true.radius.mean(axis=1) - parked, abs=2e-5)
    assert np.ptp(film.mean_paths.at(np.linspace(0, 5 * period_s, 50), 1).phase) == 0


def test_the_report_has_a_line_for_each_train_and_the_csv_a_row_for_each_burn(
    user, answer_with, tmp_path, monkeypatch
):
    monkeypatch.setattr("cep2p_gui.exports.report.compare", lambda *_, **__: {})
    answer_with(plan := thrusting_plan())
    user.open(plan.scenario)
    text = user.report_words(tmp_path / "thrust.pdf")
    assert (text.count("thrust 96 burns of 12 min over 3.2 days"), text.count("forward")) == (4, 1)
    assert "within each satellite's thrust" in text
    user.will(table := tmp_path / "thrust.csv")
    user.choose("export_csv")
    user.wait(table.exists)
    assert table.read_text("utf-8").count(",burn,") == 4 * 96


def test_a_study_of_thrust_is_logarithmic_and_a_click_gives_it_to_every_satellite(user):
    user.open(thrusting_plan(periods=100).scenario)
    trade, study = user.window.trade_page, user.workspace.study
    trade.count.setValue(3)
    user.choose("trade")
    user.settle()
    trade.parameter.setFocus()
    QTest.keyClick(trade.parameter, Qt.Key.Key_End)
    assert (trade.first.text(), trade.last.text()) == ("0.01", "0.16")
    user.type(trade.first, "10 mN", enter=False)
    user.click(trade.run)
    user.settle()
    points = [each for each in study.points if each.plan.strategy == "ce"]
    assert [each.value for each in points] == [0.01, 0.04, 0.16]
    left, middle, right = (trade.chart.position_of(each) for each in points)
    assert middle.x() == pytest.approx((left.x() + right.x()) / 2, abs=1)
    user.click(trade.chart.viewport(), right.toPoint())
    assert [each.thrust_n for each in user.scenario.satellites] == [0.16, 0.16]


def test_a_remedy_of_more_thrust_is_applied_and_undone(user, answer_with):
    weak = thrusting_plan().scenario
    remedy = cep2p.Remedy("Give d1 0.5 N of thrust", with_satellite(weak, 0, thrust_n=0.5), "ce", 0.1)
    answer_with(cep2p.Plan(weak, "ce", "exact", "infeasible", reason="Too weak.", remedies=(remedy,)))
    user.open(weak)
    user.click(user.page.summary.remedies.buttons[0])
    assert user.scenario.satellite("d1").thrust_n == 0.5
    user.choose("undo")
    assert user.scenario == weak
