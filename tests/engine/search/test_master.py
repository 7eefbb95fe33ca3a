"""The driver, with a kind of column that it has never met, against HiGHS over all of those columns."""

import itertools

import numpy as np
import pytest
from scipy.optimize import LinearConstraint, milp

from cep2p.search.incumbent import Incumbent, Watch
from cep2p.search.master.columns import NO_ROW, NO_TANKER, Columns, key_for
from cep2p.search.master.driver import ColumnGeneration
from cep2p.search.master.kinds import Found, Listed
from cep2p.search.master.rows import Rows
from cep2p.search.problem import Problem
from cep2p.search.settings.master import PAIR_INTEGER_SOLVE
from support.fleets import tour_fleet


class ListedKind:
    """The smallest kind that there can be: it prices by looking through a list."""

    tolerance = 0.0

    def __init__(self, columns, problem, prices_cuts):
        self._columns, self._owners, self.prices_cuts = columns, len(problem.fleet), prices_cuts

    def price_heuristically(self, duals, below_kg):
        some = self._columns.take(np.arange(0, self._columns.size, 7))
        some = some.take(duals.reduced(some) < below_kg)
        return Found(some, duals.gain_kg(some))

    def price_exactly(self, duals, below_kg, most):
        under = self._columns.take(duals.reduced(self._columns) < below_kg)
        return Listed(under, np.full(self._owners, below_kg), below_kg)


def gatherings(rows, size, seed):
    """Each is `size` satellites that stay at home, for a random cost."""
    members = np.array(list(itertools.combinations(range(rows.problem.size), size))).T
    count, draw = members.shape[1], np.random.default_rng([seed, size])
    key, covered = key_for(size, np.arange(count)), rows.of_staying(members).reshape(3 * size, count)
    return Columns(
        key, size + draw.random(count), covered, members[0], np.full(count, NO_TANKER), *np.zeros((2, count))
    )


def least_fuel(rows, columns, *, integer):
    matrix = np.zeros((rows.count + 1, columns.size))
    matrix[columns.rows, np.arange(columns.size)] = 1
    is_receiver = np.arange(rows.problem.size) >= rows.problem.donors
    each_once = LinearConstraint(matrix[:NO_ROW][: rows.problem.size], is_receiver, 1)
    return milp(columns.fuel, constraints=each_once, integrality=integer, options={"mip_rel_gap": 1e-9}).fun


@pytest.mark.parametrize("prices_cuts", [False, True])
def test_new_kinds_of_column_are_solved_to_a_proof(prices_cuts):
    problem, fractional = Problem(tour_fleet(0, 2, 11)), 0
    rows, watch = Rows.of(problem), Watch(*[lambda: None] * 4)
    for seed in range(8):
        columns = [gatherings(rows, size, seed) for size in (2, 3)]
        kinds, incumbent = [ListedKind(each, problem, prices_cuts) for each in columns], Incumbent(100.0)
        ColumnGeneration(
            rows, kinds, lambda *_: Columns.none(), incumbent, 1.0, PAIR_INTEGER_SOLVE, watch
        ).solve()

        expected = least_fuel(rows, Columns.join(columns), integer=True)
        fractional += least_fuel(rows, Columns.join(columns), integer=False) < expected * (1 - 1e-3)
        assert incumbent.proven
        assert incumbent.bound_kg <= expected * (1 + 1e-9) <= incumbent.fuel_kg * (1 + 2e-9)
    assert fractional >= 3


def test_a_bound_that_a_plan_beats_is_withdrawn(caplog):
    rows = Rows.of(Problem(tour_fleet(0, 2, 11)))
    plan, incumbent = gatherings(rows, 2, 0).take(np.arange(3)), Incumbent(100.0)
    incumbent.prove(20.0)
    incumbent.offer(plan)
    incumbent.prove(plan.fuel.sum())
    assert (incumbent.best, incumbent.bound_kg, incumbent.proven) == (plan, 0, False)
    assert "is withdrawn" in caplog.text
