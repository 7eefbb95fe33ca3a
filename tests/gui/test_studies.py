import pytest
from PySide6.QtCore import QPoint

from support.fleets import OPTIMA, PAPER, fleet

ORDER = ("p2p", "c", "e", "ce")


def compare(user):
    user.press("Ctrl+2")
    user.settle()
    return user.window.compare_page


def test_strategies_side_by_side_on_one_clock(user):
    page, expected = compare(user), OPTIMA["c1"]["phasing"]
    assert [float(page.table.item(row, 1).text()) for row in range(4)] == pytest.approx(
        [expected[s] for s in ORDER], abs=1e-3
    )
    assert [page.table.item(3, column).text() for column in (2, 3, 5, 6)] == ["10.21", "29.4", "8", "0.00"]
    bars = [
        item.opts["height"][0] for item in page.bars.plotItem.items if "height" in getattr(item, "opts", {})
    ]
    assert bars == pytest.approx([expected[s] for s in ORDER], rel=1e-4)
    assert page.bars.listDataItems()[-1].yData == pytest.approx(expected["assignment_bound"], rel=1e-4)
    user.click(page.transport.slider)
    assert {panel.ring.moment.time_s for panel in page.panels[:4]} == {user.playback.moment.time_s} != {0}

    user.click(page.flow, QPoint(6, page.flow.height() // 2))
    user.settle()
    assert (page.table.item(4, 0).text(), page.table.item(4, 4).text()) == ("CE-P2P (flow)", "648.7")
    assert page.panels[4].isVisible()


def test_a_strategy_without_a_plan_says_why(user):
    user.open(fleet("c1", duration_periods=6))
    page = compare(user)
    assert page.panels[0].title.text() == "P2P: no plan"
    assert "under P2P" in page.panels[0].ring.scene.notice[1]
    assert "under P2P" in page.reasons.text()
    assert page.panels[3].ring.scene.notice is None


def test_one_click_charts_the_seven_examples(user):
    page = compare(user)
    user.click(page.examples)
    user.settle()
    expected = [OPTIMA[name]["phasing"][strategy] for name in PAPER for strategy in ORDER]
    assert [plan.fuel_used_kg for plan in page.bars.plans] == pytest.approx(expected, rel=2e-4)


def test_a_trade_study_is_cancelled_run_and_applied(user):
    page, study = user.window.trade_page, user.workspace.study
    user.press("Ctrl+3")
    user.wait(lambda: study.points)
    user.click(page.run)
    user.settle()
    assert 0 < len(study.points) < study.expected

    page.count.setValue(3)
    user.type(page.first, "12", enter=False)
    user.type(page.last, "20")
    user.settle()
    assert [each.plan.fuel_used_kg for each in study.points[:4]] == pytest.approx(
        [OPTIMA["c1"]["phasing"][s] for s in ORDER], rel=1e-4
    )
    chosen = study.points[7]
    user.click(page.chart.viewport(), page.chart.position_of(chosen).toPoint())
    assert user.scenario.duration_periods == 16
    assert user.settle().fuel_used_kg == pytest.approx(chosen.plan.fuel_used_kg)
    assert not page.complaint.isVisible()

    user.type(page.last, "99999")
    assert "Duration must be between" in page.complaint.text()
    user.open(fleet("c2"))
    assert "has changed since this study" in page.complaint.text()
    assert not user.window.commands["export_study"].isEnabled()
