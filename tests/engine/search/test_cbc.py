import subprocess
import sys

import numpy as np
import pytest

import cep2p
from cep2p.search.master import cbc
from support.fleets import fleet, tour_case
from support.solving import solved_here

FREED_UNDER_THE_LOCK = """
import gc
from cep2p.search.master import cbc
gc.disable()
cbc.Program()
with cbc.ffi._lock:
    print(gc.collect() > 0)
"""


def test_a_model_can_be_freed_while_cffi_holds_its_lock():
    done = subprocess.run([sys.executable, "-c", FREED_UNDER_THE_LOCK], capture_output=True, timeout=60)
    assert done.stdout.strip() == b"True"


def one_row(limit, cost=1.0):
    """The least x ≥ 0 that equals the limit."""
    program = cbc.Program()
    row = program.add_rows(b"=", np.array([limit]))
    program.add_columns(np.array([cost]), cbc.Entries.of(np.ones((1, 1), np.int8), row))
    return program


def test_a_relaxation_with_no_solution_is_told_from_one_that_was_stopped():
    with pytest.raises(cbc.Infeasible):
        one_row(-1.0).relax(dual=True)
    program, draw = cbc.Program(), np.random.default_rng(0)
    rows = program.add_rows(b">", np.ones(30))
    program.add_columns(1 + draw.random(90), cbc.Entries.of(draw.integers(0, 2, (90, 30), np.int8), rows))
    cbc.cbclib.Cbc_setIntParam(program._cbc, 21, 1)  # one pivot at most
    with pytest.raises(cbc.Unsolved):
        program.relax(dual=True)


@pytest.mark.parametrize("cost", [np.nan, np.inf, 1e26])
def test_a_cost_that_cbc_would_misread_is_refused(cost):
    with pytest.raises(cep2p.SolverError, match="misread"):
        one_row(1.0, cost)


@pytest.mark.parametrize(
    ("scenario", "status", "least_kg"),
    [(fleet("c1"), "feasible", 18.3864), (tour_case("c1-short"), "unknown", 18.375)],
)
def test_a_failed_relaxation_proves_nothing_and_loses_no_plan(scenario, status, least_kg, monkeypatch):
    monkeypatch.setattr(cbc.Program, "_resolve", lambda _: -1)
    plan = solved_here(scenario)
    assert plan.status == status
    assert (plan.lower_bound_kg or 0) < least_kg
