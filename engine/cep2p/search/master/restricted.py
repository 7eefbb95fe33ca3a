"""The restricted master: the model of `rows.py` over the columns found so far, solved by CBC.

`MasterLp` is its linear relaxation, which gives the duals. `solve_integer` is the integer model itself.
Costs go to CBC in units of `unit_kg`, a typical receiver's fuel, so that its tolerances are relative.
"""

from typing import NamedTuple

import numpy as np

from cep2p.physics.conics import Floats
from cep2p.physics.legs import Flags, Ints
from cep2p.search.effort import Budget
from cep2p.search.master.cbc import Entries, Program
from cep2p.search.master.columns import NO_ROW, Columns
from cep2p.search.master.duals import Duals
from cep2p.search.master.rows import Rows
from cep2p.search.master.stabilisation import Box
from cep2p.search.settings.rates import RATES

ZERO = 1e-6  # a variable under this counts as 0; it is ten times CBC's tolerance on a row
_SETUP_PIVOTS = 20  # what a linear solve is charged before its first pivot


class _Model:
    """CBC's rows are those that `Rows` numbers, then two for each tanker's supply, then the cuts."""

    def __init__(self, rows: Rows, unit_kg: float, *, integer: bool) -> None:
        self.rows = rows.with_cuts(rows.cuts[:0])
        self.unit_kg = unit_kg
        self.columns = Columns.none()
        self.program = Program()
        self._integer = integer
        self._variables: Ints = np.zeros(0, np.intp)  # [column]: its number in the program
        self._solution: Floats = np.zeros(0)

        self.program.add_rows(b"=", np.ones(rows.first_meeting))
        self.program.add_rows(b"<", np.ones(rows.problem.slots))
        self._fuel_rows = np.full(len(rows.problem.fleet) + 1, NO_ROW)  # [tanker]; its row of calls is next
        for tanker, supply in rows.supplies.items():
            self._fuel_rows[tanker] = self.program.add_rows(b"<", np.array(supply, float))[0]
        self._first_cut = self.program.height
        no_fuel = np.zeros(rows.problem.donors)
        self._idling = self.program.add_columns(no_fuel, _ones(rows.of_idling), integer=integer)

    def values(self) -> Floats:
        """[column]: x in the last solution."""
        return self._solution[self._variables]

    def idling(self) -> Floats:
        """[donor]: y in the last solution."""
        return self._solution[self._idling]

    def read_solution(self) -> None:
        self._solution = self.program.values()

    def append(self, columns: Columns) -> None:
        entries = _ones(columns.rows)
        if self.rows.supplies:
            drawing = np.flatnonzero(self._fuel_rows[columns.tanker] != NO_ROW)
            fuel_row = self._fuel_rows[columns.tanker[drawing]]
            entries = entries.plus(Entries(drawing, fuel_row, columns.drawn[drawing]))
            entries = entries.plus(Entries(drawing, fuel_row + 1, np.ones(len(drawing))))
        if len(self.rows.cuts):
            cut_rows = self._first_cut + np.arange(len(self.rows.cuts))
            entries = entries.plus(Entries.of(self.rows.cut_coefficients(columns.rows), cut_rows))
        variables = self.program.add_columns(columns.fuel / self.unit_kg, entries, integer=self._integer)
        self._variables = np.concatenate([self._variables, variables])
        self._solution = np.concatenate([self._solution, np.zeros(self.program.width - len(self._solution))])
        self.columns = Columns.join([self.columns, columns])

    def append_cuts(self, cuts: Flags, slack: int = Program.ZERO_COLUMN) -> None:
        """The variable `slack` counts toward each of them."""
        new = self.rows.with_cuts(cuts)
        coefficients = [
            new.cut_coefficients(new.of_idling),
            new.cut_coefficients(self.columns.rows),
            np.ones((1, len(cuts)), np.int8),
        ]
        variables = np.concatenate([self._idling, self._variables, [slack]])
        self.program.add_rows(b">", new.cut_limits, Entries.of(np.vstack(coefficients).T, variables))
        self.rows = self.rows.with_cuts(np.vstack([self.rows.cuts, cuts]))


class MasterLp(_Model):
    """Each solve starts from the last one's basis. Its `box` keeps it feasible with any columns or none."""

    def __init__(self, rows: Rows, unit_kg: float, budget: Budget) -> None:
        super().__init__(rows, unit_kg, integer=False)
        self.box = Box(self.program, self.rows, unit_kg)
        self._budget = budget
        self._fuel_by_key: dict[int, float] = {}
        # New columns leave the basis feasible, which suits the primal simplex. New rows suit the dual.
        self._use_dual_simplex = True

    def add(self, columns: Columns) -> int:
        """Add those that are new, or cheaper than before, and count them."""
        new = []
        for index, (key, fuel) in enumerate(zip(columns.key.tolist(), columns.fuel.tolist(), strict=True)):
            if fuel < self._fuel_by_key.get(key, np.inf):
                self._fuel_by_key[key] = fuel
                new.append(index)
        self.append(columns.take(np.array(new, np.intp)))
        self._use_dual_simplex = False
        return len(new)

    def drop(self, unwanted: Flags) -> None:
        """Forget these columns, which must not be in the basis. They can be added again."""
        for key in self.columns.key[unwanted].tolist():
            self._fuel_by_key.pop(key, None)
        gone, kept = self._variables[unwanted], self._variables[~unwanted]
        self.program.drop_columns(gone)
        self._solution = np.delete(self._solution, gone)
        self._variables = kept - np.searchsorted(gone, kept)
        self.columns = self.columns.take(~unwanted)

    def add_cuts(self, cuts: Flags) -> None:
        self.append_cuts(cuts, self.box.cut_slack)
        self._use_dual_simplex = True

    def fix(self, chosen: Flags) -> None:
        """Force these columns into the solution."""
        self.program.set_least(self._variables[chosen], 1)
        self._use_dual_simplex = True

    def solve(self) -> Duals:
        """Raises Unsolved, or Infeasible if columns have been fixed.

        Each dual is clipped to its proper sign, so that no bound depends on CBC's tolerances."""
        program = self.program
        program.relax(dual=self._use_dual_simplex)
        self._budget.spend(RATES.pivot * (program.pivots + _SETUP_PIVOTS) * (program.height + program.width))
        self.read_solution()

        duals = program.duals() * self.unit_kg
        row = np.append(duals[: self.rows.count], 0)
        row[self.rows.first_meeting :] = np.minimum(row[self.rows.first_meeting :], 0)
        has_supply = self._fuel_rows != NO_ROW
        fuel_supply = np.where(has_supply, np.minimum(duals[self._fuel_rows], 0), 0)
        call_supply = np.where(has_supply, np.minimum(duals[self._fuel_rows + 1], 0), 0)
        cut = duals[self._first_cut :]
        return Duals(self.rows, row, fuel_supply, call_supply, np.where(cut > 1e-9 * self.unit_kg, cut, 0))

    @property
    def fuel_kg(self) -> float:
        """The last solution's cost, with whatever it pays for the box's slack."""
        return self.program.cost * self.unit_kg

    def in_use(self) -> tuple[Columns, Floats]:
        """The columns of the last solution, and their values."""
        values = self.values()
        return self.columns.take(values > ZERO), values[values > ZERO]

    @property
    def is_fractional(self) -> bool:
        values = self.values()
        return bool(((values > ZERO) & (values < 1 - ZERO)).any())

    @property
    def uses_slack(self) -> bool:
        """Whether the box holds some dual back, so that the solution breaks a row."""
        return bool(self._solution[self.box.slacks].max() > ZERO)

    def unserved(self) -> Ints:
        """The receivers whose own rows the last solution breaks."""
        return self.rows.problem.donors + np.flatnonzero(self._solution[self.box.receiver_slacks] > ZERO)


class IntegerResult(NamedTuple):
    plan: Columns | None
    bound_kg: float  # on plans that are made only of the columns that were given


def solve_integer(
    rows: Rows,
    unit_kg: float,
    columns: Columns,
    below_kg: float,
    *,
    most_nodes: int,
    gap: float,
    budget: Budget,
) -> IntegerResult:
    """The best plan of these columns that burns under `below_kg`, to within the share `gap`.

    CBC cannot be interrupted, so it is given no more branch-and-bound nodes than the budget can pay for."""
    if not columns.size:
        return IntegerResult(None, np.inf)
    model = _Model(rows, unit_kg, integer=True)
    model.append(columns)
    model.append_cuts(rows.cuts)
    program = model.program

    node_work = RATES.node * program.height * program.width
    affordable = budget.left / node_work - RATES.root
    if affordable < 1:
        budget.spend(budget.allowance)
        return IntegerResult(None, 0.0)
    found, bound = program.solve_integer(below_kg / unit_kg, int(min(most_nodes, affordable + 1)), gap)
    budget.spend(node_work * (RATES.root + program.nodes))
    if not found:
        return IntegerResult(None, bound * unit_kg)

    model.read_solution()
    plan = columns.take(model.values() > 0.5)
    if not rows.is_plan(plan):  # nothing that CBC says is then believed
        return IntegerResult(None, 0.0)
    return IntegerResult(plan, bound * unit_kg)


def _ones(covered: Ints) -> Entries:
    """From the rows [entry, column] that each column covers."""
    column, entry = np.nonzero(covered.T != NO_ROW)
    return Entries(column, covered[entry, column], np.ones(len(column)))
