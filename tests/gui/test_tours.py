import pytest
from pypdf import PdfReader
from PySide6.QtGui import QContextMenuEvent
from PySide6.QtWidgets import QApplication, QMenu

from cep2p_gui.models.film import Moment
from support.fleets import drained, fleet, tanker_ring, with_satellite


def test_a_tanker_is_added_dragged_and_undone_with_its_strategy(user):
    user.open(fleet("c1"))
    assert not user.window.commands["mixed"].isEnabled()
    user.choose("add_tanker")
    assert (user.scenario.satellites[-1].role, user.settle().strategy) == ("tanker", "mixed")
    user.drag(user.at(user.phase("tanker")), user.at(126))
    assert user.phase("tanker") == 126
    assert "tanker" in {each.donor for each in user.settle().maneuvers}
    user.choose("add")
    assert user.scenario.satellites[-1].role == "receiver"
    for _ in range(3):
        user.choose("undo")
    assert (user.scenario, user.settle().strategy) == (fleet("c1"), "ce")


def test_a_depot_is_added_from_the_ring_and_changed_in_the_inspector(user):
    user.open(fleet("c1"))
    point = user.at(126)
    QApplication.sendEvent(user.ring, QContextMenuEvent(QContextMenuEvent.Reason.Mouse, point, point))
    menu = user.ring.findChild(QMenu)
    user.pick(menu, next(each for each in menu.actions() if each.text() == "Add depot here"))
    assert (user.scenario.satellites[-1].role, user.phase("depot")) == ("depot", 126)
    kind = user.page.inspector.kind
    assert kind.currentText() == "Depot"
    user.qtbot.keyClicks(kind, "S")
    assert user.scenario.tankers == ()


@pytest.mark.parametrize(("row", "strategy"), [(0, "p2p"), (-1, "mixed")])
def test_a_remedy_is_one_click_and_one_undo_step(user, row, strategy):
    short = with_satellite(tanker_ring(2, 40, 6), 2, tanker=False, keeps_slot=False)
    user.choose("p2p")
    remedy = user.open(short).remedies[row]
    user.click(user.page.summary.remedies.buttons[row])
    plan = user.settle()
    assert (plan.strategy, plan.fuel_used_kg) == (strategy, pytest.approx(remedy.fuel_kg))
    assert not user.page.summary.remedies.isVisible()
    user.choose("undo")
    assert (user.scenario, user.live.strategy, user.document.history.canUndo()) == (short, "p2p", False)


def test_partner_limits_are_typed_in_the_mission_and_groups_get_a_row(user):
    user.document.open(drained("c1"))
    user.page.tabs.setCurrentIndex(1)
    user.type(user.page.mission.fields["receivers_per_donor"], "2.5")
    assert "must be a whole number" in user.page.mission.complaint.text()
    user.type(user.page.mission.fields["receivers_per_donor"], "2")
    plan, table = user.settle(), user.page.maneuvers
    user.wait(table.topLevelItemCount)
    group = next(
        each for i in range(table.topLevelItemCount()) if (each := table.topLevelItem(i)).childCount()
    )
    user.click(table.viewport(), table.visualItemRect(group.child(1)).center())
    chosen = plan.maneuvers[user.selection.maneuver_in(plan)]
    assert group.text(0).startswith(f"{chosen.donor} ")
    assert group.child(1).text(0).endswith(f"{chosen.exchange_kg:.2f} kg to {chosen.receiver}")


@pytest.mark.parametrize("view", ["diagram", "rotating", "inertial"])
def test_a_tour_plays_with_tanks_changing_at_each_exchange(user, view):
    user.choose(view)
    plan = user.open(fleet("figure1"))
    film, pictures = user.live.film, set()
    for each in plan.maneuvers:
        before, after = (film.fuel(Moment(each.exchange_start_s, flow)) for flow in (0, 1))
        assert (after - before)[film.index[each.receiver]] > 0.9 * each.exchange_kg
        user.playback.scrub(each.exchange_start_s)
        pictures.add(bytes(user.ring.grab().toImage().constBits()))
    assert len(pictures) == len({each.exchange_start_s for each in plan.maneuvers})
    assert min(film.fuel(Moment(plan.scenario.duration_s))[:12]) >= 15 - 1e-6
    user.wait(lambda: user.page.timeline.lanes.lanes)
    lane = user.page.timeline.lanes.lanes[0]
    assert (lane.name, sum(span.kind == "docked" for span in lane.spans)) == ("tanker", 6)


def test_compare_and_trade_take_in_the_tanker(user):
    user.open(fleet("depot"))
    user.choose("compare")
    user.settle()
    page = user.window.compare_page
    assert [page.table.item(row, 0).text() for row in (3, 4, 5)] == ["CE-P2P", "Tanker", "Mixed"]
    assert page.verdict.text().startswith("Mixed burns least")
    assert sum(each.isVisible() for each in page.panels) == 2
    user.window.trade_page.count.setValue(2)
    user.choose("trade")
    user.settle()
    assert [each.plan.strategy for each in user.workspace.study.points] == ["tanker", "mixed"] * 2


def test_a_copied_tanker_pastes_as_one(user):
    user.open(fleet("depot"))
    user.selection.select([6])
    user.choose("copy")
    user.open(fleet("c1"))
    user.choose("paste")
    assert user.scenario.tankers == fleet("depot").tankers


def test_the_report_has_the_tour_and_the_verdict(user, tmp_path):
    user.open(fleet("depot"))
    user.will(tmp_path / "report.pdf")
    user.choose("export_report")
    user.wait((tmp_path / "report.pdf").exists)
    text = " ".join(
        " ".join(page.extract_text() for page in PdfReader(tmp_path / "report.pdf").pages).split()
    )
    assert "Mixed burns least" in text
    assert "depot hosts" in text
