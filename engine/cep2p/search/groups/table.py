"""The groups and routes that one master problem has met: their times, their bounds, and their columns.

Timing is the slow part of pricing, and does not depend on the duals. So each group is timed once, and is
known from then on by its number in this table.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from cep2p.physics.conics import Floats
from cep2p.physics.legs import Ints
from cep2p.search.kind_numbers import KindNumber
from cep2p.search.master.columns import NO_ROW, Columns, key_for
from cep2p.search.master.rows import Rows
from cep2p.search.settings.rates import RATES
from cep2p.search.timing import optimiser
from cep2p.search.timing.groups import Group, Groups, in_batches
from cep2p.search.timing.optimiser import TOLERANCE, Timed
from cep2p.search.timing.ring import Ring


@dataclass
class _Entry:
    group: Group  # with the best times found
    bound_kg: float  # on its fuel at any times
    is_final: bool = False  # the optimiser can raise its bound no further


class GroupTable:
    """`visit_kg` is added to the cost of every group that `relays`, in place of the tanker's way to it."""

    def __init__(self, ring: Ring, rows: Rows, visit_kg: float = 0.0) -> None:
        self.ring, self._rows, self._visit_kg = ring, rows, visit_kg
        self._entries: list[_Entry] = []
        self._numbers: dict[Group, int] = {}  # by the group without its times and fuel

    def numbers(self, groups: Groups) -> Ints:
        """Those that are new are timed first."""
        self.ring.budget.spend(RATES.group * groups.size)
        untimed = groups.one_by_one()
        new = np.array([place for place, each in enumerate(untimed) if each not in self._numbers], np.intp)
        if len(new):
            timed = self._first_timed(groups.take(new))
            for place, times, fuel_kg, bound_kg in zip(new, *(each.tolist() for each in timed), strict=True):
                self._numbers[untimed[place]] = len(self._entries)
                self._entries.append(
                    _Entry(untimed[place]._replace(times=tuple(times), fuel=fuel_kg), bound_kg)
                )
        return np.array([self._numbers[each] for each in untimed], np.intp)

    def _first_timed(self, groups: Groups) -> Timed:
        return optimiser.timed(self.ring, groups)

    def polish(self, groups: Groups) -> None:
        """Time these with more care, which is worth it for the few routes that are likely to be in a plan."""
        numbers = self.numbers(groups)
        found = optimiser.polished(self.ring, groups, self.timed(numbers))
        for number, times, fuel_kg in zip(
            numbers.tolist(), found.times.tolist(), found.fuel_kg.tolist(), strict=True
        ):
            self._entries[number].group = self._entries[number].group._replace(
                times=tuple(times), fuel=fuel_kg
            )

    def timed(self, numbers: Ints) -> Timed:
        entries = [self._entries[each] for each in numbers.tolist()]
        times, fuel_kg = [each.group.times for each in entries], [each.group.fuel for each in entries]
        return Timed(np.array(times), np.array(fuel_kg), np.array([each.bound_kg for each in entries]))

    def prove(self, groups: Groups, numbers: Ints, enough_kg: Floats) -> None:
        """Raise each one's bound to its fuel, or to `enough_kg` if that is lower, if it can be done."""
        known = self.timed(numbers)
        is_final = np.array([self._entries[each].is_final for each in numbers.tolist()], bool)
        is_open = ~is_final & (known.bound_kg < np.minimum(enough_kg, known.fuel_kg * (1 - TOLERANCE)))
        if not is_open.any():
            return
        numbers, enough_kg = numbers[is_open], enough_kg[is_open]
        found = optimiser.proven(self.ring, groups.take(is_open), self.timed(numbers), enough_kg)
        results = zip(numbers.tolist(), enough_kg.tolist(), *(each.tolist() for each in found), strict=True)
        for number, asked_kg, times, fuel_kg, bound_kg in results:
            group = self._entries[number].group._replace(times=tuple(times), fuel=fuel_kg)
            self._entries[number] = _Entry(group, bound_kg, is_final=bound_kg < asked_kg)

    def columns(self, groups: Groups, numbers: Ints, fuel_kg: Floats) -> Columns:
        """As they would be if they burned `fuel_kg`."""
        tanker = groups.hub if self._is_route(groups) else groups.tanker
        drawn_kg = np.where(groups.tanker >= 0, fuel_kg - groups.spare_kg(self.ring), 0)
        cost_kg = fuel_kg + (self._visit_kg if groups.form == "relays" else 0)
        covered, no_detail = self._rows_of(groups), np.zeros(groups.size)
        return Columns(
            key_for(KindNumber.GROUP, numbers), cost_kg, covered, groups.hub, tanker, drawn_kg, no_detail
        )

    def adopt(self, groups: Sequence[Group]) -> Columns:
        """The columns of groups that were timed elsewhere."""
        parts = []
        for places, batch in in_batches(self.ring, groups):
            for place, untimed in zip(places.tolist(), batch.one_by_one(), strict=True):
                number = self._numbers.setdefault(untimed, len(self._entries))
                if number == len(self._entries):
                    self._entries.append(_Entry(groups[place], 0.0))
                elif groups[place].fuel < self._entries[number].group.fuel:
                    self._entries[number].group = groups[place]
            numbers = self.numbers(batch)
            parts.append(self.columns(batch, numbers, self.timed(numbers).fuel_kg))
        return Columns.join(parts)

    def groups_among(self, columns: Columns) -> tuple[Group, ...]:
        return tuple(self._entries[each].group for each in columns.of_kind(KindNumber.GROUP).number.tolist())

    def _is_route(self, groups: Groups) -> bool:
        return bool((groups.hub >= self.ring.size).any())

    def _rows_of(self, groups: Groups) -> Ints:
        """[entry, group]. Whoever stays at home covers the same three rows as a donor that idles."""
        rows, partners, ends = self._rows, groups.partners.T, groups.ends.T
        if groups.form == "hosts":
            return np.vstack([rows.of_staying(groups.hub), partners, rows.first_final + ends])
        visited = rows.of_staying(partners).reshape(3 * len(partners), groups.size)
        if self._is_route(groups):  # a tanker has no rows of its own, but two cannot end in one empty slot
            return np.vstack(
                [visited, np.where(ends < rows.problem.slots, rows.first_meeting + ends, NO_ROW)]
            )
        meets_at_home = [rows.first_meeting + groups.hub] if groups.form == "relays" else []
        return np.vstack([visited, groups.hub, rows.first_final + ends, *meets_at_home])


class BoundTable(GroupTable):
    """Each group costs its lower bound, up to `enough_kg`, whether or not it can be flown for that.

    A master problem with these costs is a relaxation, so its optimum is a bound and never a plan.
    """

    def __init__(self, ring: Ring, rows: Rows, enough_kg: float) -> None:
        super().__init__(ring, rows)
        self._enough_kg = enough_kg

    def _first_timed(self, groups: Groups) -> Timed:
        enough_kg = np.full(groups.size, self._enough_kg)
        found = optimiser.proven(self.ring, groups, super()._first_timed(groups), enough_kg)
        return found._replace(fuel_kg=found.bound_kg)
