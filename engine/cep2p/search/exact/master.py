"""The model over a set of maneuvers, on CBC."""

from itertools import compress

import mip
import numpy as np

from cep2p.model.errors import SolverError
from cep2p.physics.conics import Floats
from cep2p.search.cbc import new_model
from cep2p.search.costs.estimates import Prices
from cep2p.search.costs.problem import Columns, Ints, Problem
from cep2p.search.exact.cuts import Flags, odd_row_sets
from cep2p.search.exact.rows import Duals, Rows

_ZERO = 1e-6


class NoSolution(SolverError):
    """A linear relaxation has no solution, which is a fault unless columns are being held."""


class Model:
    """Rows and columns on CBC, with costs in units of `unit_kg` so that its tolerances are relative."""

    def __init__(self, rows: Rows, unit_kg: float, kind: str) -> None:
        self.rows, self.unit_kg, self.columns = Rows.uncut(rows.problem), unit_kg, Columns.none()
        self._model, self._kind = new_model(), kind
        self._model.add_var(ub=0)  # CBC aborts on rows that are added before any variable
        equalities = 2 * rows.problem.size
        self._constraints = [
            self._model.add_constr(mip.LinExpr(const=-1, sense="=" if row < equalities else "<"))
            for row in range(rows.cuts.shape[1])
        ]
        self._variables: list[mip.Var] = []
        self._idle = self._add_variables(rows.of_idle_donors, np.zeros(rows.problem.donors))
        self._add_cuts(rows.cuts)

    def _add_variables(self, covered: Ints, fuel: Floats) -> list[mip.Var]:
        entries = [([self._constraints[row] for row in rows], [1.0] * len(rows)) for rows in covered.tolist()]
        in_cuts = self.rows.in_cuts(covered)
        for column, cut in np.argwhere(in_cuts).tolist():
            entries[column][0].append(self._constraints[self.rows.cuts.shape[1] + cut])
            entries[column][1].append(float(in_cuts[column, cut]))
        return [
            self._model.add_var(obj=cost, var_type=self._kind, column=mip.Column(*entry))
            for cost, entry in zip((fuel / self.unit_kg).tolist(), entries, strict=True)
        ]

    def _add_columns(self, columns: Columns) -> None:
        self._variables += self._add_variables(self.rows.of(columns), columns.fuel)
        self.columns = Columns.join([self.columns, columns])

    def _add_cuts(self, cuts: Flags) -> None:
        new, variables = Rows(self.rows.problem, cuts), self._idle + self._variables
        in_cuts = np.vstack([new.in_cuts(new.of_idle_donors), new.in_cuts(new.of(self.columns))])
        for factors, limit in zip(in_cuts.T, new.cut_limits.tolist(), strict=True):
            used = np.flatnonzero(factors)
            total = mip.LinExpr([variables[i] for i in used], factors[used].tolist(), -limit, "<")
            self._constraints.append(self._model.add_constr(total))
        self.rows = Rows(new.problem, np.vstack([self.rows.cuts, cuts]))

    def values(self) -> Floats:
        return np.array([variable.x for variable in self._variables])


class Relaxation(Model):
    """The linear relaxation, with its duals held in a box.

    Slack variables let a row be broken at a price. They make the model feasible from the start, and
    they keep the duals near a centre, without which column generation wanders for many more rounds.
    """

    def __init__(self, problem: Problem, unit_kg: float) -> None:
        super().__init__(Rows.uncut(problem), unit_kg, mip.CONTINUOUS)
        self._model.lp_method = mip.LP_Method.DUAL
        self._cheapest: dict[int, float] = {}
        receivers, ends = self._constraints[problem.donors : problem.size], self._constraints[problem.size :]
        self._slacks = [
            self._model.add_var(column=mip.Column([row], [sign]))
            for sign, rows in ((1, receivers), (1, ends[: problem.size]), (-1, ends[: problem.size]))
            for row in rows
        ]

    def set_box(self, centre: Prices, width_kg: float) -> None:
        receivers = np.maximum(centre.satellite[self.rows.problem.donors :], 0) + 100 * width_kg
        costs = np.concatenate([receivers, width_kg + centre.end, width_kg - centre.end]) / self.unit_kg
        for slack, cost in zip(self._slacks, costs.tolist(), strict=True):
            slack.obj = cost

    def add(self, columns: Columns) -> int:
        """Add those that are new, or cheaper than before, and count them."""
        fresh = []
        for index, (key, fuel) in enumerate(zip(columns.key.tolist(), columns.fuel.tolist(), strict=True)):
            if fuel < self._cheapest.get(key, np.inf):
                self._cheapest[key] = fuel
                fresh.append(index)
        self._add_columns(columns.take(np.array(fresh, np.intp)))
        self._model.lp_reopt_method = mip.LP_Method.PRIMAL
        return len(fresh)

    def drop(self, unwanted: Flags) -> None:
        """Forget these columns, which must not be in the basis. They can be added again."""
        for key in self.columns.key[unwanted].tolist():
            self._cheapest.pop(key, None)
        self._model.remove(list(compress(self._variables, unwanted)))
        self._variables, self.columns = (
            list(compress(self._variables, ~unwanted)),
            self.columns.take(~unwanted),
        )

    def solve(self) -> Duals:
        if self._model.optimize(relax=True) != mip.OptimizationStatus.OPTIMAL:
            raise NoSolution(f"CBC could not solve a linear relaxation ({self._model.status.name})")
        duals = np.array([row.pi for row in self._constraints]) * self.unit_kg
        problem = self.rows.problem
        duals[2 * problem.size :] = np.minimum(duals[2 * problem.size :], 0)
        *prices, cuts = np.split(duals, [problem.size, 2 * problem.size, self.rows.cuts.shape[1]])
        return Duals(Prices(*prices), Rows(problem, self.rows.cuts[cuts < 0]), cuts[cuts < 0])

    @property
    def fuel_kg(self) -> float:
        return float(self._model.objective_value * self.unit_kg)

    @property
    def leans_on_box(self) -> bool:
        return any(slack.x > _ZERO for slack in self._slacks)

    def hold(self, held: list[int], at_least: float) -> None:
        """Set the lower bound of these columns: 1 to force them into the solution, 0 to free them."""
        for index in held:
            self._variables[index].lb = at_least
        self._model.lp_reopt_method = mip.LP_Method.DUAL

    def tighten(self, most: int) -> int:
        """Add cuts that the present solution breaks, and count them."""
        rows, values = self.rows, np.concatenate([[idle.x for idle in self._idle], self.values()])
        donors, count = rows.problem.donors, rows.cuts.shape[1]
        covered = rows.of(self.columns)
        used = np.flatnonzero((values > _ZERO) & (values < 1 - _ZERO))
        covers = np.zeros((count, len(used)), bool)
        for place, index in enumerate(used):
            covers[rows.of_idle_donors[index] if index < donors else covered[index - donors], place] = True
        unused = 1 - covers @ values[used]
        loose = np.flatnonzero(covers.any(axis=1) & (unused > _ZERO))
        covers = np.hstack([covers, np.arange(count)[:, None] == loose])
        cuts = odd_row_sets(covers, np.concatenate([values[used], unused[loose]]), most)
        self._add_cuts(cuts)
        self._model.lp_reopt_method = mip.LP_Method.DUAL
        return len(cuts)


class WholeModel(Model):
    """The integer model over these maneuvers alone."""

    def __init__(self, rows: Rows, unit_kg: float, columns: Columns) -> None:
        super().__init__(rows, unit_kg, mip.BINARY)
        self._add_columns(columns)

    def solve(self, below_kg: float, most_nodes: int) -> tuple[Columns | None, float]:
        """The best plan found under `below_kg`, if any, and a lower bound on plans of these maneuvers."""
        found, bound_kg = self.optimise(below_kg, most_nodes)
        if not found:
            return None, bound_kg
        chosen = self.columns.take(self.values() > 0.5)
        return (chosen, bound_kg) if self.rows.is_plan(chosen) else (None, 0.0)

    def optimise(self, below_kg: float, most_nodes: int, gap: float = 2e-5) -> tuple[bool, float]:
        model, status = self._model, mip.OptimizationStatus
        model.max_mip_gap = gap
        model.cutoff = below_kg / self.unit_kg
        outcome = model.optimize(max_nodes=most_nodes)
        proven = below_kg - 2e-5 * self.unit_kg  # CBC looks only for plans a step under the cutoff
        if outcome in (status.INFEASIBLE, status.INT_INFEASIBLE):
            return False, proven
        if outcome not in (status.OPTIMAL, status.FEASIBLE):
            return False, 0.0
        bound = min(model.objective_bound, model.objective_value * (1 - gap))
        return True, min(bound * self.unit_kg, proven)
