"""The paper's plain flow model (Eq. 12-24), solved by HiGHS and by CBC. Only the solver's call is timed."""

import multiprocessing
import os
import resource
import statistics
import time
from concurrent.futures import ProcessPoolExecutor

import mip
import numpy as np
from scipy.optimize import LinearConstraint, milp
from scipy.sparse import bmat, diags, eye, kron

from cep2p.search.pairs.problem import PairProblem

TIME_LIMIT_S = 120


def flow_model(problem):
    """Variables: forward trips [slot, satellite], returns [slot, home], satellites used, slots used."""
    size, slots, donors = problem.size, problem.slots, np.arange(problem.size) < problem.donors
    trips = (
        np.r_[problem.forward_delta_v.ravel(), problem.return_delta_v.ravel()] * problem.scenario.speed_m_s
    )
    allowed = np.isfinite(trips + np.r_[problem.forward_fuel.ravel(), np.zeros(size * slots)])
    per_satellite, per_slot = kron(np.ones((1, slots)), eye(size)), kron(eye(slots), np.ones((1, size)))
    matrix = bmat(
        [
            [per_satellite, None, -eye(size), None],  # Eq. 17
            [None, per_satellite, -eye(size), None],  # Eq. 18 and 20
            [per_slot, -per_slot, None, None],  # Eq. 19
            [per_slot, None, None, -2 * eye(slots)],  # Eq. 22
            [None, None, np.array([np.ones(size), donors]), None],  # Eq. 14 and 15
            [None, None, None, np.ones((1, slots))],  # Eq. 21
            [per_slot @ diags(np.tile(donors, slots) * 1.0), None, None, None],  # Eq. 23
        ]
    ).tocsr()
    equal = np.r_[np.zeros(2 * size + 2 * slots), 2 * problem.receivers, problem.receivers, problem.receivers]
    cost, upper = (
        np.r_[np.where(allowed, trips, 0), np.zeros(size + slots)],
        np.r_[allowed, np.ones(size + slots)],
    )
    return cost, upper, matrix, np.r_[equal, np.zeros(slots)], np.r_[equal, np.ones(slots)]


def with_highs(cost, upper, matrix, low, high):
    started = time.perf_counter()
    constraints = LinearConstraint(matrix, low, high)
    result = milp(
        cost, constraints=constraints, integrality=1, bounds=(0, upper), options={"time_limit": TIME_LIMIT_S}
    )
    return time.perf_counter() - started, result.x if result.status == 0 else None


def with_cbc(cost, upper, matrix, low, high):
    model = mip.Model(solver_name=mip.CBC)
    model.verbose = 0
    x = [
        model.add_var(obj=c, ub=u, var_type=mip.INTEGER)
        for c, u in zip(cost.tolist(), upper.tolist(), strict=True)
    ]
    for row, least, most in zip(matrix, low, high, strict=True):
        model.add_constr(
            mip.LinExpr([x[i] for i in row.indices], row.data.tolist(), -most, "=" if least == most else "<")
        )
    started = time.perf_counter()
    solved = model.optimize(max_seconds=TIME_LIMIT_S) == mip.OptimizationStatus.OPTIMAL
    return time.perf_counter() - started, np.array([each.x for each in x]) if solved else None


def fuel_of(problem, x):
    """With the better way of giving each pair its return slots; infinite if the plan cannot be flown."""
    out, back = (x[: 2 * problem.size * problem.slots] > 0.5).reshape(2, problem.slots, problem.size)
    (slot, pair), (_, ends) = np.nonzero(out), np.nonzero(back)
    ways = (ends[::2], ends[1::2]), (ends[1::2], ends[::2])
    return np.minimum(
        *(problem.at_best_split(pair[::2], pair[1::2], slot[::2], way).fuel for way in ways)
    ).sum()


def apart(solver, scenario):
    """Median seconds, peak megabytes and fuel (None if it ran out of time), in a process of its own."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as executor:
        return executor.submit(
            _measure, solver, scenario, 3 if len(scenario.satellites) <= 32 else 1
        ).result()


def _measure(solver, scenario, repeats):
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    problem = PairProblem(scenario)
    runs = [solver(*flow_model(problem)) for _ in range(repeats)]
    fuel = None if runs[0][1] is None else fuel_of(problem, runs[0][1])
    return (
        statistics.median(seconds for seconds, _ in runs),
        resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024,
        fuel,
    )
