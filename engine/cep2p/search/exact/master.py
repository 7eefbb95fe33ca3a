"""The model over a set of maneuvers, on CBC."""

import numpy as np

from cep2p.physics.conics import Floats
from cep2p.physics.legs import Flags, Ints
from cep2p.search.effort import Budget
from cep2p.search.exact.rows import Duals, Rows
from cep2p.search.master.cbc import Entries, Program
from cep2p.search.pairs.columns import PairColumns
from cep2p.search.pairs.duals import RowDuals
from cep2p.search.pairs.problem import PairProblem
from cep2p.search.settings.rates import RATES

ZERO = 1e-6


class Model:
    """Rows and columns on CBC, with costs in units of `unit_kg` so that its tolerances are relative."""

    _whole = False

    def __init__(self, problem: PairProblem, unit_kg: float) -> None:
        self.rows, self.unit_kg, self.columns = Rows.uncut(problem), unit_kg, PairColumns.none()
        self._program, self._solution = Program(), np.zeros(0)
        self._program.add_rows(b"=", np.ones(2 * problem.size))
        self._program.add_rows(b"<", np.ones(problem.slots))
        self._places: Ints = np.zeros(0, np.intp)  # of `columns` in the program
        self._idle = self._add_variables(self.rows.of_idle_donors, np.zeros(problem.donors))

    def _add_variables(self, covered: Ints, fuel: Floats) -> Ints:
        entries, (cuts, first) = Entries.ones(covered), self.rows.cuts.shape
        if cuts:
            entries = entries.plus(Entries.of(self.rows.in_cuts(covered), first + np.arange(cuts)))
        return self._program.add_columns(fuel / self.unit_kg, entries, whole=self._whole)

    def _add_columns(self, columns: PairColumns) -> None:
        self._places = np.concatenate(
            [self._places, self._add_variables(self.rows.of(columns), columns.fuel)]
        )
        self.columns = PairColumns.join([self.columns, columns])

    def _add_cuts(self, cuts: Flags, spare: int = 0) -> None:
        """The column `spare` counts toward each."""
        new = Rows(self.rows.problem, cuts)
        factors = [
            new.in_cuts(new.of_idle_donors),
            new.in_cuts(new.of(self.columns)),
            np.ones((1, len(cuts)), np.int8),
        ]
        places = np.concatenate([self._idle, self._places, [spare]])
        self._program.add_rows(b">", new.cut_limits, Entries.of(np.vstack(factors).T, places))
        self.rows = Rows(new.problem, np.vstack([self.rows.cuts, cuts]))

    def values(self) -> Floats:
        """Of `columns`, in the last solution."""
        return self._solution[self._places]

    def idling(self) -> Floats:
        return self._solution[self._idle]


class Relaxation(Model):
    """The linear relaxation, with its duals held in a box.

    Slack variables let a row be broken at a price. They make the model feasible from the start, and
    they keep the duals near a centre, without which column generation wanders for many more rounds. A bunch
    of slots may move its prices far, but neighbours must keep in step, the more so the closer they are.
    """

    def __init__(self, problem: PairProblem, unit_kg: float) -> None:
        super().__init__(problem, unit_kg)
        self._cheapest: dict[int, float] = {}
        self._dual = True  # which simplex method the last change suits
        size, order = problem.size, np.argsort(problem.slot_deg[: problem.size])
        rows = np.concatenate([np.arange(problem.donors, size), np.tile(np.arange(size, 2 * size), 2)])
        alone = Entries(np.arange(len(rows)), rows, np.r_[np.ones(len(rows) - size), -np.ones(size)])
        self._neighbours = np.column_stack([order, np.roll(order, -1)])
        gap = np.diff(problem.slot_deg[self._neighbours])[:, 0] % 360
        self._hops = 4 * problem.hop_kg(1) * (gap + np.median(gap) / 2) / unit_kg
        between = Entries.ones(size + np.vstack([self._neighbours, self._neighbours[:, ::-1]]))
        between = between._replace(factor=np.tile([1.0, -1.0], 2 * size))
        self._slacks = np.concatenate(  # the last is for the cuts
            [
                self._program.add_columns(np.zeros(len(rows)), alone),
                self._program.add_columns(np.zeros(2 * size + 1), between),
            ]
        )

    def set_box(self, centre: RowDuals, width_kg: float) -> None:
        receivers = np.maximum(centre.satellite[self.rows.problem.donors :], 0) + 100 * width_kg
        step, room = -np.diff(centre.end[self._neighbours])[:, 0], width_kg * self._hops
        ends = 4 * width_kg + centre.end, 4 * width_kg - centre.end, room + step, room - step
        self._program.set_costs(
            self._slacks, np.concatenate([receivers, *ends, [receivers.sum()]]) / self.unit_kg
        )

    def add(self, columns: PairColumns) -> int:
        """Add those that are new, or cheaper than before, and count them."""
        fresh = []
        for index, (key, fuel) in enumerate(zip(columns.key.tolist(), columns.fuel.tolist(), strict=True)):
            if fuel < self._cheapest.get(key, np.inf):
                self._cheapest[key] = fuel
                fresh.append(index)
        self._add_columns(columns.take(np.array(fresh, np.intp)))
        self._solution = np.concatenate([self._solution, np.zeros(self._program.width - len(self._solution))])
        self._dual = False
        return len(fresh)

    def lacks(self, columns: PairColumns) -> Flags:
        """Which of these are new, or may be much cheaper than before."""
        return (
            np.array([self._cheapest.get(key, np.inf) for key in columns.key.tolist()]) > columns.fuel * 1.02
        )

    def drop(self, unwanted: Flags) -> None:
        """Forget these columns, which must not be in the basis. They can be added again."""
        for key in self.columns.key[unwanted].tolist():
            self._cheapest.pop(key, None)
        gone, kept = self._places[unwanted], self._places[~unwanted]
        self._program.drop_columns(gone)
        self._solution = np.delete(self._solution, gone)
        self._places, self.columns = kept - np.searchsorted(gone, kept), self.columns.take(~unwanted)

    def add_cuts(self, cuts: Flags) -> None:
        self._add_cuts(cuts, self._slacks[-1])
        self._dual = True

    def drop_cuts(self, unwanted: Flags) -> None:
        self._program.drop_rows(self.rows.cuts.shape[1] + np.flatnonzero(unwanted))
        self.rows = Rows(self.rows.problem, self.rows.cuts[~unwanted])

    def hold(self, held: Ints) -> None:
        """Force these columns into the solution."""
        self._program.set_least(self._places[held], 1)
        self._dual = True

    def solve(self) -> Duals:
        """Raises Infeasible or Unsolved."""
        self._program.relax(dual=self._dual)
        self._solution, self._row_prices = self._program.values(), self._program.duals() * self.unit_kg
        duals, size, (cuts, first) = self._row_prices, self.rows.problem.size, self.rows.cuts.shape
        prices = RowDuals(duals[:size], duals[size : 2 * size], np.minimum(duals[2 * size : first], 0))
        cut_prices = duals[first : first + cuts]
        return Duals(prices, self.rows, np.where(cut_prices > 1e-9 * self.unit_kg, cut_prices, 0))

    @property
    def fuel_kg(self) -> float:
        return self._program.cost * self.unit_kg

    @property
    def last_work(self) -> float:
        program = self._program
        return RATES.pivot * (program.pivots + 20) * (program.height + program.width)

    @property
    def is_fractional(self) -> bool:
        values = self.values()
        return bool(((values > ZERO) & (values < 1 - ZERO)).any())

    @property
    def leans_on_box(self) -> bool:
        return bool(self._solution[self._slacks].max() > ZERO)


class WholeModel(Model):
    """The integer model over these maneuvers alone."""

    _whole = True

    def __init__(self, rows: Rows, unit_kg: float, columns: PairColumns) -> None:
        super().__init__(rows.problem, unit_kg)
        self._add_columns(columns)
        self._add_cuts(rows.cuts)

    def solve(self, below_kg: float, most_nodes: int, budget: Budget) -> tuple[PairColumns | None, float]:
        """The best plan found under `below_kg`, if any, and a lower bound on plans of these maneuvers."""
        found, bound_kg = self.optimise(below_kg, most_nodes, budget)
        if not found:
            return None, bound_kg
        chosen = self.columns.take(self.values() > 0.5)
        return (chosen, bound_kg) if self.rows.is_plan(chosen) else (None, 0.0)

    def optimise(
        self, below_kg: float, most_nodes: int, budget: Budget, gap: float = 2e-5
    ) -> tuple[bool, float]:
        """CBC cannot be interrupted, so it is given no more nodes than the budget can pay for."""
        program = self._program
        each = RATES.node * program.height * program.width
        affordable = budget.left / each - RATES.root
        if affordable < 1:
            budget.spend(budget.allowance)
            return False, 0.0
        found, bound = program.solve_whole(below_kg / self.unit_kg, int(min(most_nodes, affordable + 1)), gap)
        budget.spend(each * (RATES.root + program.nodes))
        if found:
            self._solution = program.values()
        return found, bound * self.unit_kg
