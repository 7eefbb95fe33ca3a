"""The model of pairs, with a column for each group as well, and rows for what each tanker can supply."""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import mip
import numpy as np

from cep2p.physics.conics import Floats
from cep2p.search.costs.problem import Columns, Problem
from cep2p.search.exact.master import Model, Relaxation, WholeModel
from cep2p.search.exact.rows import Rows
from cep2p.search.tours.groups.stars import Form

_NEAR = 1e-3


class Group(NamedTuple):
    """One star, as a column. The fields are those of `Stars` and `Costs`; the first five tell it apart."""

    form: Form
    hub: int
    partners: tuple[int, ...]
    ends: tuple[int, ...]
    tanker: int
    times: tuple[float, ...]
    fuel: float
    drawn: float

    @property
    def movers(self) -> tuple[int, ...]:
        """Those to whom `ends` belong."""
        return self.partners if self.form == "hosts" else (self.hub,)

    def rows(self, size: int) -> list[int]:
        """Whoever stays put covers the rows of an idle donor. A relay's slot is the tanker's for a time."""
        stay = (self.hub,) if self.form == "hosts" else self.partners
        visited = [self.hub + 2 * size] * (self.form == "relays")
        staying = [each + size * kind for each in stay for kind in range(3)]
        return [*staying, *self.movers, *(each + size for each in self.ends), *visited]


class Choice(NamedTuple):
    pairs: Columns
    groups: tuple[Group, ...]

    @property
    def fuel_kg(self) -> float:
        return float(self.pairs.fuel.sum()) + sum(each.fuel for each in self.groups)


class Supply(NamedTuple):
    """The most that a tanker can give, and to how many."""

    fuel_kg: float
    calls: float


class _WithGroups(Model):
    def open(self, supplies: Mapping[int, Supply]) -> None:
        self.groups: list[Group] = []
        self._group_variables: list[mip.Var] = []
        self._known: set[object] = set()
        self._supply_rows = {
            tanker: [self._model.add_constr(mip.LinExpr(const=-limit, sense="<")) for limit in supply]
            for tanker, supply in supplies.items()
        }

    def add_groups(self, groups: Iterable[Group]) -> int:
        """Add those that are new, and count them."""
        count = len(self.groups)
        for each in groups:
            if each[:5] not in self._known:
                self._known.add(each[:5])
                rows = [self._constraints[row] for row in each.rows(self.rows.problem.size)]
                supply = self._supply_rows.get(each.tanker, [])
                column = mip.Column(rows + supply, [1.0] * len(rows) + [each.drawn, 1.0][: len(supply)])
                cost = each.fuel / self.unit_kg
                self._group_variables.append(
                    self._model.add_var(obj=cost, var_type=self._kind, column=column)
                )
                self.groups.append(each)
        return len(self.groups) - count

    def whole_choice(self, *, any_ends: bool = False) -> Choice | None:
        """The present solution, if it is a plan; with `any_ends`, if it is one but for the final slots."""
        rows, size = self.rows, self.rows.problem.size
        if any(_NEAR < each.x < 1 - _NEAR for each in self._group_variables):
            return None
        pairs = self.columns.take(self.values() > 1 - _NEAR)
        groups = tuple(g for g, var in zip(self.groups, self._group_variables, strict=True) if var.x > 0.5)
        idle = rows.of_idle_donors[np.array([each.x > 1 - _NEAR for each in self._idle], bool)]
        covered = [*rows.of(pairs).ravel(), *idle.ravel(), *(row for g in groups for row in g.rows(size))]
        return Choice(pairs, groups) if rows.are_met(np.array(covered, np.intp), any_ends=any_ends) else None


class GroupRelaxation(_WithGroups, Relaxation):
    def __init__(self, problem: Problem, unit_kg: float, supplies: Mapping[int, Supply]) -> None:
        super().__init__(problem, unit_kg)
        self.open(supplies)
        self._held: list[mip.Var] = []

    def supply_prices(self) -> Floats:
        """[satellite or -1, (fuel, call)]: never above zero."""
        prices = np.zeros((len(self.rows.problem.fleet) + 1, 2))
        for tanker, rows in self._supply_rows.items():
            prices[tanker] = [min(row.pi, 0) * self.unit_kg for row in rows]
        return prices

    def hold_likeliest(self) -> list[int]:
        """Force in the columns in full use and the most used of the rest. Returns their satellites, or none
        if no column is in part use."""
        size, variables = self.rows.problem.size, self._variables + self._group_variables
        values, taken = np.array([each.x for each in variables]), set[int]()
        partly = int(((values > _NEAR) & (values < 1 - _NEAR)).sum())
        room = int((values >= 1 - _NEAR).sum()) + 1 + partly // 12 if partly else 0
        of_pairs = self.rows.of(self.columns).tolist()
        for index in np.argsort(-values, kind="stable")[:room].tolist():
            rows = of_pairs[index] if index < len(of_pairs) else self.groups[index - len(of_pairs)].rows(size)
            if taken.isdisjoint(rows):
                taken.update(rows)
                variables[index].lb = 1
                self._held.append(variables[index])
        self._model.lp_reopt_method = mip.LP_Method.DUAL
        return [each for each in taken if each < size]

    def release(self) -> None:
        while self._held:
            self._held.pop().lb = 0

    def unserved(self) -> list[int]:
        problem = self.rows.problem
        return [problem.donors + i for i in range(problem.receivers) if self._slacks[i].x > 1e-6]


class WholeGroupModel(_WithGroups, WholeModel):
    def __init__(
        self,
        problem: Problem,
        unit_kg: float,
        supplies: Mapping[int, Supply],
        pairs: Columns,
        groups: Sequence[Group],
    ) -> None:
        super().__init__(Rows.uncut(problem), unit_kg, pairs)
        self.open(supplies)
        self.add_groups(groups)
