import pytest
from PySide6.QtCore import QEvent, QPoint, Qt
from PySide6.QtGui import QContextMenuEvent, QHelpEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QToolTip

from support import oracle
from support.fleets import OPTIMA, fleet, with_satellite
from support.user import CTRL, LEFT, SHIFT


def test_an_example_opens_solved(user):
    assert user.live.current.fuel_used_kg == pytest.approx(OPTIMA["c1"]["phasing"]["ce"], rel=1e-4)
    assert (user.page.summary.headline.text(), user.page.summary.standing.text()) == (
        "18.39 kg",
        "CE-P2P, proven optimal",
    )
    assert user.window.minimumSizeHint().width() <= 1280
    assert user.window.minimumSizeHint().height() <= 690


def test_a_drag_snaps_to_a_slot_is_one_undo_step_and_brings_the_right_plan(user):
    small = fleet("c1", satellites=fleet("c1").satellites[:4], empty_slots_deg=[18, 54, 150])
    user.open(small)
    user.drag(user.at(72), user.at(146))
    assert (user.phase("s3"), user.scenario.empty_slots_deg) == (150, (18, 54, 72))
    assert user.settle().fuel_used_kg == pytest.approx(oracle.least_fuel(user.scenario, "ce"))
    assert user.document.history.count() == 1
    user.press("Ctrl+Z")
    assert user.scenario == small
    user.choose("redo")
    assert user.phase("s3") == 150


def test_dropping_on_a_satellite_swaps_the_two(user):
    user.drag(user.at(0), user.at(110))
    assert (user.phase("s1"), user.phase("s4")) == (108, 0)


def test_shift_frees_a_drag_from_the_slots(user):
    user.drag(user.at(0), user.at(11), SHIFT)
    assert user.phase("s1") == pytest.approx(11, abs=0.3)
    assert user.scenario.empty_slots_deg == fleet("c1").empty_slots_deg


def test_an_empty_slot_is_dragged_and_swaps_too(user):
    user.drag(user.at(18), user.at(25))
    assert user.scenario.empty_slots_deg[0] == 25
    user.drag(user.at(25), user.at(72.5))
    assert (user.scenario.empty_slots_deg[0], user.phase("s3")) == (72, 25)


def test_the_plan_follows_in_mid_drag_and_escape_takes_the_drag_back(user):
    user.drag(user.at(0), user.at(108), release=False)
    assert user.settle().scenario.satellite("s1").phase_deg == 108
    user.press("Esc")
    QTest.mouseRelease(user.ring, LEFT, pos=user.at(108))
    assert (user.scenario, user.document.history.count()) == (fleet("c1"), 0)


def test_a_gauge_is_dragged_and_scrolled(user):
    user.drag(user.gauge(0, 0.9), user.gauge(0, 0.5))
    assert user.scenario.satellites[0].fuel_kg == pytest.approx(15, abs=0.6)
    user.drag(user.gauge(0, 0.5), user.gauge(0, 3))
    assert user.scenario.satellites[0].fuel_kg == 30
    for _ in range(3):
        user.scroll(user.gauge(2, 0.5), 1)
    assert user.scenario.satellites[2].fuel_kg == 9
    user.press("Ctrl+Z")
    assert user.scenario.satellites[2].fuel_kg == 6


def test_double_click_adds_and_delete_removes(user):
    QTest.mouseDClick(user.ring, LEFT, pos=user.at(18))
    assert (user.phase("s11"), len(user.scenario.empty_slots_deg)) == (18, 9)
    QTest.mouseDClick(user.ring, LEFT, pos=user.at(189))
    assert (user.phase("s12"), user.scenario.satellite("s12").is_donor) == (189, False)
    QTest.mouseDClick(user.ring, LEFT, SHIFT, user.at(45))
    assert user.scenario.empty_slots_deg[-1] == 45
    user.press("Del")
    user.click(user.ring, user.at(189))
    user.press("Del")
    assert (len(user.scenario.satellites), len(user.scenario.empty_slots_deg)) == (11, 9)


def test_context_menus(user):
    def pick(point, text):
        QApplication.sendEvent(
            user.ring, QContextMenuEvent(QContextMenuEvent.Reason.Mouse, point, user.ring.mapToGlobal(point))
        )
        menu = QApplication.activePopupWidget()
        user.pick(menu, next(each for each in menu.actions() if each.iconText() == text))

    pick(user.at(72), "Fill tank")
    assert user.scenario.satellite("s3").fuel_kg == 30
    pick(user.at(171), "Add empty slot here")
    assert 171 in user.scenario.empty_slots_deg


def test_several_are_selected_moved_and_edited_together(user):
    user.click(user.ring, user.at(0))
    user.click(user.ring, user.at(36), CTRL)
    assert user.selection.satellites == {0, 1}
    user.drag(user.at(36), user.at(54))
    assert (user.phase("s1"), user.phase("s2")) == (18, 54)
    user.drag(QPoint(3, 3), QPoint(user.ring.width() - 3, user.at(60).y()))
    assert user.selection.satellites == {2, 3}
    user.type(user.page.inspector.fields["fuel_kg"], "7.5")
    assert [each.fuel_kg for each in user.scenario.satellites[1:5]] == [30, 7.5, 7.5, 6]


def test_arrow_keys_nudge(user):
    user.click(user.ring, user.at(0))
    for keys in ("Right", "Right", "Shift+Left", "Down"):
        user.press(keys)
    assert (user.phase("s1"), user.scenario.satellites[0].fuel_kg) == (358.1, 29)


def test_zoom_keeps_the_point_under_the_pointer_and_pan_and_fit(user):
    before = user.at(45), user.at(225)
    user.scroll(before[0], 4)
    assert (user.at(45) - before[0]).manhattanLength() < 25
    assert (user.at(225) - before[1]).manhattanLength() > 300
    zoomed = user.at(45)
    user.drag(QPoint(50, 50), QPoint(90, 70), button=Qt.MouseButton.MiddleButton)
    assert user.at(45) - zoomed == QPoint(40, 20)
    user.press("Ctrl+0")
    assert (user.at(45), user.at(225)) == before


def test_hovering_gives_details_with_names_as_text(user):
    user.open(with_satellite(fleet("c1"), 0, name="<b>x</b>"))
    QApplication.sendEvent(
        user.ring, QHelpEvent(QEvent.Type.ToolTip, user.at(0), user.ring.mapToGlobal(user.at(0)))
    )
    assert "&lt;b&gt;x&lt;/b&gt;: donor" in QToolTip.text()
    assert "minimum 12" in QToolTip.text()


def test_space_evenly_and_add_midway_slots(user):
    three = with_satellite(
        fleet("c1", satellites=fleet("c1").satellites[:3], empty_slots_deg=[40]), 0, phase_deg=10
    )
    user.open(three)
    user.choose("space")
    assert ([each.phase_deg for each in user.scenario.satellites], user.scenario.empty_slots_deg) == (
        [10, 130, 250],
        (190,),
    )
    user.choose("midway")
    assert sorted(user.scenario.empty_slots_deg) == [70, 190, 310]


def test_without_a_plan_the_canvas_says_why_and_who(user):
    user.drag(user.gauge(0, 0.9), user.gauge(0, 0.1))
    assert user.settle().status == "infeasible"
    assert "more receivers (6) than donors (4)" in user.ring.scene.notice[1]
    assert "s1" in user.ring.scene.current.plan.at_fault
    assert not user.window.commands["export_csv"].isEnabled()
    assert not user.window.commands["play"].isEnabled()
