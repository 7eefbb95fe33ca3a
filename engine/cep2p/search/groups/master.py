"""The model of pairs, with a column for each group as well, and rows for what each tanker can supply."""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from cep2p.physics.conics import Floats
from cep2p.physics.legs import Ints
from cep2p.search.exact.master import Model, Relaxation, WholeModel
from cep2p.search.exact.rows import Rows
from cep2p.search.master.cbc import Entries
from cep2p.search.pairs.columns import PairColumns
from cep2p.search.pairs.problem import PairProblem
from cep2p.search.timing.stars import Form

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
        form, hub, partners, ends = self[:4]
        stay, rows = ((hub,), [*partners]) if form == "hosts" else (partners, [hub])
        for each in stay:
            rows += each, each + size, each + 2 * size
        for each in ends:
            rows.append(each + size)
        return [*rows, hub + 2 * size] if form == "relays" else rows


class Choice(NamedTuple):
    pairs: PairColumns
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
        self._group_places: Ints = np.zeros(0, np.intp)
        self._cheapest_group: dict[object, float] = {}
        self._supply_rows = {
            tanker: self._program.add_rows(b"<", np.array(supply, float)).tolist()
            for tanker, supply in supplies.items()
        }

    def add_groups(self, groups: Iterable[Group]) -> int:
        """Add those that are new, or better timed than before, and count them."""
        new: list[Group] = []
        entries: list[tuple[int, int, float]] = []
        for each in groups:
            if each.fuel < self._cheapest_group.get(each[:5], np.inf):
                self._cheapest_group[each[:5]] = each.fuel
                supply = zip(self._supply_rows.get(each.tanker, []), (each.drawn, 1.0), strict=False)
                entries += [(len(new), row, 1.0) for row in each.rows(self.rows.problem.size)]
                entries += [(len(new), row, factor) for row, factor in supply]
                new.append(each)
        if new:
            costs = np.array([each.fuel for each in new]) / self.unit_kg
            matrix = Entries._make(map(np.array, zip(*entries, strict=True)))
            places = self._program.add_columns(costs, matrix, whole=self._whole)
            self._group_places, self.groups = np.concatenate([self._group_places, places]), self.groups + new
        return len(new)

    def whole_choice(self, *, any_ends: bool = False) -> Choice | None:
        """The present solution, if it is a plan; with `any_ends`, if it is one but for the final slots."""
        rows, size = self.rows, self.rows.problem.size
        values = self._solution[self._group_places]
        if ((values > _NEAR) & (values < 1 - _NEAR)).any():
            return None
        pairs = self.columns.take(self.values() > 1 - _NEAR)
        groups = tuple(self.groups[each] for each in np.flatnonzero(values > 0.5))
        idle = rows.of_idle_donors[self.idling() > 1 - _NEAR]
        covered = [*rows.of(pairs).ravel(), *idle.ravel(), *(row for g in groups for row in g.rows(size))]
        return Choice(pairs, groups) if rows.are_met(np.array(covered, np.intp), any_ends=any_ends) else None


class GroupRelaxation(_WithGroups, Relaxation):
    def __init__(self, problem: PairProblem, unit_kg: float, supplies: Mapping[int, Supply]) -> None:
        super().__init__(problem, unit_kg)
        self.open(supplies)
        self._held: list[int] = []

    def supply_prices(self) -> Floats:
        """[satellite or -1, (fuel, call)]: never above zero."""
        prices = np.zeros((len(self.rows.problem.fleet) + 1, 2))
        for tanker, rows in self._supply_rows.items():
            prices[tanker] = np.minimum(self._row_prices[rows], 0)
        return prices

    def hold_likeliest(self) -> list[int]:
        """Force in the columns in full use and the most used of the rest. Returns their satellites, or none
        if no column is in part use."""
        size, places = self.rows.problem.size, np.concatenate([self._places, self._group_places])
        values, taken = self._solution[places], set[int]()
        partly = int(((values > _NEAR) & (values < 1 - _NEAR)).sum())
        room = int((values >= 1 - _NEAR).sum()) + 1 + partly // 12 if partly else 0
        of_pairs = self.rows.of(self.columns).tolist()
        for index in np.argsort(-values, kind="stable")[:room].tolist():
            rows = of_pairs[index] if index < len(of_pairs) else self.groups[index - len(of_pairs)].rows(size)
            if taken.isdisjoint(rows):
                taken.update(rows)
                self._held.append(places[index])
        self._program.set_least(np.array(self._held, np.intp), 1)
        self._dual = True
        return [each for each in taken if each < size]

    def release(self) -> None:
        self._program.set_least(np.array(self._held, np.intp), 0)
        self._held = []

    def unserved(self) -> list[int]:
        problem = self.rows.problem
        return (
            problem.donors + np.flatnonzero(self._solution[self._slacks[: problem.receivers]] > 1e-6)
        ).tolist()


class WholeGroupModel(_WithGroups, WholeModel):
    def __init__(
        self,
        problem: PairProblem,
        unit_kg: float,
        supplies: Mapping[int, Supply],
        pairs: PairColumns,
        groups: Sequence[Group],
    ) -> None:
        super().__init__(Rows.uncut(problem), unit_kg, pairs)
        self.open(supplies)
        self.add_groups(groups)
