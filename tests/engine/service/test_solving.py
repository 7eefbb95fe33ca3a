import subprocess
import sys
from threading import Event

import psutil
import pytest

import cep2p
from cep2p.flight.replay import faults
from cep2p.service.process import pool
from support.fleets import FLEETS, OPTIMA, fleet
from support.processes import kill_solver_processes, solver_processes


def test_better_plans_stream_in_and_cancel_keeps_the_best():
    seen, cancel = [], Event()

    def watch(plan):
        seen.append(plan)
        if plan.lower_bound_kg and plan.fuel_used_kg < seen[0].fuel_used_kg:
            cancel.set()

    plan = cep2p.solve(fleet("block256"), on_progress=watch, cancel=cancel)
    fuels = [each.fuel_used_kg for each in (*seen, plan)]
    assert fuels == sorted(fuels, reverse=True)
    assert all(faults(each) == [] for each in seen)
    assert plan.status == "feasible"
    assert plan.gap_percent == pytest.approx(100 * (plan.fuel_used_kg / plan.lower_bound_kg - 1))
    assert plan.gap_percent > 0.01


def test_a_time_limit_stops_cbc_mid_solve_with_an_honest_status():
    plan = cep2p.solve(fleet("block128"), method="flow", time_limit_s=0.5)
    assert (plan.status, plan.maneuvers) == ("unknown", ())
    assert "more time" in plan.reason
    assert cep2p.solve(fleet("c1")).status == "optimal"


def test_a_gap_stops_the_search_early():
    plan = cep2p.solve(fleet("block64"), gap_percent=10)
    assert plan.status == "feasible"
    assert 0.01 < plan.gap_percent <= 10


def test_the_same_input_gives_the_same_plan_in_any_process():
    first = cep2p.solve(fleet("mixed64"))
    pool.close()
    cep2p.solve(fleet("mixed64"), "e")
    assert cep2p.solve(fleet("mixed64")) == first


def test_a_killed_process_is_reported_and_replaced():
    with pytest.raises(cep2p.SolverError, match="stopped unexpectedly"):
        cep2p.solve(fleet("block256"), on_progress=lambda _: kill_solver_processes())
    assert cep2p.solve(fleet("c1")).status == "optimal"


def test_no_solver_process_outlives_a_killed_parent():
    script = (
        "import cep2p, sys; cep2p.solve(cep2p.load(sys.argv[1]), on_progress=lambda _: print(flush=True))"
    )
    with subprocess.Popen(
        [sys.executable, "-c", script, FLEETS / "block256.json"], stdout=subprocess.PIPE
    ) as parent:
        parent.stdout.readline()
        children = solver_processes(parent.pid)
        parent.kill()
    assert children
    _, alive = psutil.wait_procs(children, timeout=5)
    assert all(each.status() == psutil.STATUS_ZOMBIE for each in alive)


@pytest.mark.parametrize(
    "options", [{"strategy": "x"}, {"method": "x"}, {"time_limit_s": -1}, {"gap_percent": "1"}]
)
def test_bad_arguments_are_named(options):
    with pytest.raises(cep2p.InputError, match=next(iter(options))):
        cep2p.solve(fleet("c1"), **options)


def test_a_sweep_returns_its_points_in_order():
    seen = []
    points = cep2p.sweep(fleet("c1"), "duration_periods", [2, 12, 24], ["e", "ce"], on_point=seen.append)
    assert [(each.value, each.plan.strategy) for each in points] == [
        (v, s) for v in (2, 12, 24) for s in ("e", "ce")
    ]
    assert len(seen) == 6
    assert points[0].plan.status == "infeasible"
    assert points[3].plan.fuel_used_kg == pytest.approx(OPTIMA["c1"]["phasing"]["ce"], rel=1e-4)


def test_a_cancelled_sweep_keeps_only_finished_points():
    cancel = Event()
    points = cep2p.sweep(
        fleet("c2"), "duration_periods", range(20, 60), on_point=lambda _: cancel.set(), cancel=cancel
    )
    assert 1 <= len(points) < 160
    assert {each.plan.status for each in points} == {"optimal"}
