import random
from dataclasses import replace

import pytest
from PySide6.QtTest import QTest

import cep2p
from cep2p.service import sweeping
from cep2p_gui.models import live_plan, studies
from support.fleets import OPTIMA, fleet
from support.processes import kill_solver_processes
from support.user import CTRL, LEFT, PLAIN, SHIFT


def test_a_stale_plan_looks_stale_and_cannot_be_exported(user):
    user.drag(user.at(0), user.at(108))
    assert (user.ring.scene.stale, user.live.current) == (True, None)
    assert not any(
        user.window.commands[name].isEnabled()
        for name in ("export_csv", "export_report", "export_oem", "play")
    )
    user.settle()
    assert not user.ring.scene.stale
    assert user.window.commands["export_csv"].isEnabled()


def test_the_strategy_switch(user):
    user.choose("e")
    assert user.settle().fuel_used_kg == pytest.approx(OPTIMA["c1"]["phasing"]["e"], rel=1e-4)


def test_cancel_keeps_the_best_plan_so_far(user):
    user.document.open(fleet("block256"))
    user.wait(lambda: user.live.current and user.window.status.cancel.isVisible())
    user.click(user.window.status.cancel)
    assert user.settle().status == "feasible"
    assert "optimal" not in user.page.summary.standing.text()
    assert user.page.summary.again.isVisible()


def test_a_search_stops_at_its_effort_and_goes_on_when_asked(user, monkeypatch):
    monkeypatch.setattr(live_plan, "USUAL_EFFORT", 0.001)
    summary, gaps = user.page.summary, [user.open(fleet("belt64-4")).gap_percent]
    assert user.live.current.out_of_effort
    assert f"{gaps[0]:.1f}"[:-1] in summary.standing.text()
    user.live.changed.connect(lambda: gaps.append(user.live.current.gap_percent))
    while summary.again.isVisible():
        assert summary.again.text() == "Go on"
        user.click(summary.again)
        user.settle()
    assert user.live.current.status == "optimal"
    assert max(gaps) == gaps[0]


def test_a_comparison_goes_on_with_the_strategies_that_ran_out(user, monkeypatch):
    monkeypatch.setattr(studies, "USUAL_EFFORT", 0.00005)
    user.open(fleet("belt32-0"))
    user.choose("compare")
    user.settle()
    page, batch = user.window.compare_page, user.workspace.comparison
    assert batch.plans[-1].out_of_effort
    while page.again.isVisible():
        assert page.again.text() == "Go on"
        user.click(page.again)
        user.settle()
    assert [plan.status for plan in batch.plans] == ["optimal"] * 4


@pytest.fixture
def starts(monkeypatch):
    """The `start` of each solve. A plan that runs out of effort has its strategy's name as its checkpoint."""
    seen = []

    def solve(scenario, strategy, *arguments, start=None, **options):
        seen.append(start)
        plan = cep2p.solve(scenario, strategy, *arguments, **options)
        return replace(plan, checkpoint=strategy.encode()) if plan.out_of_effort else plan

    for module in (live_plan, studies, sweeping):
        monkeypatch.setattr(module, "solve", solve)
    return seen


def test_go_on_resumes_the_stopped_plan_and_an_edit_does_not(user, starts, monkeypatch):
    monkeypatch.setattr(live_plan, "USUAL_EFFORT", 1e-6)
    stopped = user.open(fleet("belt32-0"))
    user.click(user.page.summary.again)
    user.settle()
    assert (starts[-1], starts[-1].checkpoint) == (stopped, b"ce")
    user.choose("e")
    user.settle()
    assert starts[-1].maneuvers
    assert starts[-1].checkpoint is None


def test_go_on_resumes_each_stopped_plan_of_a_comparison(user, starts, monkeypatch):
    monkeypatch.setattr(studies, "USUAL_EFFORT", 1e-6)
    user.open(fleet("belt32-0"))
    user.choose("compare")
    user.settle()
    stopped = [plan for plan in user.workspace.comparison.plans if plan.out_of_effort]
    starts.clear()
    user.click(user.window.compare_page.again)
    user.settle()
    assert starts == stopped != []
    assert [each.checkpoint for each in starts] == [each.strategy.encode() for each in stopped]


def test_a_trade_study_goes_on_with_the_points_that_ran_out(user, starts, monkeypatch):
    monkeypatch.setattr(studies, "USUAL_EFFORT", 0.00005)
    page, study = user.window.trade_page, user.workspace.study
    user.open(fleet("belt32-0"))
    page.count.setValue(2)
    user.choose("trade")
    user.settle()
    stopped = {point.plan for point in study.points if point.plan.out_of_effort}
    assert f"{len(stopped)} stopped at the limit of effort" in page.note.text()
    starts.clear()
    user.click(page.again)
    user.settle()
    assert set(starts) == stopped
    assert all(each.checkpoint for each in starts)
    while page.again.isVisible():
        user.click(page.again)
        user.settle()
    assert [point.plan.status for point in study.points] == ["optimal"] * 8


def test_the_first_plan_after_a_drag_is_a_good_one_and_the_last_is_as_from_a_file(user):
    user.open(fleet("belt64-0"))
    shown, phase = [], user.scenario.satellites[11].phase_deg
    user.live.changed.connect(lambda: user.live.current and shown.append(user.live.current.fuel_used_kg))
    user.drag(user.at(phase), user.at(phase - 9), SHIFT)
    plan = user.settle()
    assert user.document.history.count() == 1
    assert plan == cep2p.solve(user.scenario)
    assert shown[0] < 1.02 * plan.fuel_used_kg


def test_a_killed_solver_is_reported_and_replaced(user):
    user.document.open(fleet("block256"))
    user.wait(lambda: user.live.current)
    kill_solver_processes()
    user.settle()
    assert "stopped unexpectedly" in user.page.summary.standing.text()
    assert user.open(fleet("c3")).status == "optimal"


def test_hundreds_of_random_edits_end_with_plan_and_document_in_agreement(user):
    draw = random.Random(8)

    def somewhere():
        return user.at(draw.choice([*user.scenario.slots_deg, draw.uniform(0, 360)]))

    def gauge(share):
        return (
            user.gauge(draw.randrange(len(user.scenario.satellites)), share)
            if user.scenario.satellites
            else somewhere()
        )

    def interrupted_drag():
        user.drag(somewhere(), somewhere(), release=False)
        user.press(draw.choice(["Esc", "Ctrl+Z", "Del"]))
        user.move(somewhere())
        QTest.mouseRelease(user.ring, LEFT, pos=somewhere())

    keys = [
        "Ctrl+Z",
        "Ctrl+Z",
        "Ctrl+Y",
        "Ctrl+.",
        "Del",
        "Left",
        "Up",
        "Down",
        "Space",
        ".",
        "F6",
        "F7",
        "F8",
        "Ins",
    ]
    moves = [
        lambda: user.drag(somewhere(), somewhere(), draw.choice([PLAIN, SHIFT])),
        lambda: user.click(user.ring, somewhere(), draw.choice([PLAIN, CTRL])),
        lambda: QTest.mouseDClick(user.ring, LEFT, pos=somewhere()),
        lambda: user.scroll(gauge(0.5), draw.choice([-9, -2, 3, 9])),
        lambda: user.choose(draw.choice(["p2p", "c", "e", "ce"])),
        lambda: QTest.qWait(draw.randrange(40)),
        interrupted_drag,
        *[lambda: user.press(draw.choice(keys))] * 4,
    ]
    for _ in range(500):
        draw.choice(moves)()
        assert user.live.current is None or user.live.current.scenario == user.scenario
    assert user.document.history.count() > 20
    user.choose("midway")
    user.press("Ins")
    assert user.settle() == cep2p.solve(user.scenario, user.live.strategy)
    assert user.ring.scene.scenario == user.document.committed
    assert user.page.table.model().rowCount() == len(user.scenario.satellites)
    while user.document.history.canUndo():
        user.press("Ctrl+Z")
    assert user.settle().scenario == fleet("c1")
