"""Listing the stars whose reduced cost could be under a limit, by adding one partner at a time.

A part of a star is dropped as soon as a bound shows that no way to finish it is good enough. Where
there are too many to keep, the lowest bound among those dropped is noted, so that proofs stay true.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from cep2p.physics.conics import Floats
from cep2p.search.costs.estimates import Prices
from cep2p.search.costs.problem import Ints
from cep2p.search.tours.ring import Ring
from cep2p.search.tours.stars import Form, Stars

_TIME_PRICES = np.linspace(0, 1, 13)
_CELLS = 400_000


class Family(NamedTuple):
    """Stars of one form: the hubs that they may have, and how many of which partners."""

    form: Form
    hub: Ints
    tanker: Ints
    ready: Floats
    pool: Ints
    fewest: int
    most: int
    toll_kg: float = 0.0  # added to each one's fuel


class _Labels(NamedTuple):
    start: Ints  # the family's hub, by its place there
    partners: Ints
    ends: Ints
    spent: Floats  # on a tour, Σ √weight·root; for guests, their reduced cost
    prize: Floats
    load_kg: Floats  # what the partners need; negative for donors
    last: Ints  # on a tour, the slot reached; for guests, the rank of the last one's option

    def take(self, index: Ints) -> "_Labels":
        return _Labels._make(each[index] for each in self)


@dataclass
class Lister:
    """`floor[hub]` is a bound on the reduced cost of that hub's stars which were not listed."""

    ring: Ring
    prices: Prices
    goes_home: bool
    below: float
    width: int  # how many to keep at each step
    floor: Floats = field(init=False)

    def __post_init__(self) -> None:
        self.floor = np.full(self.ring.size, self.below)

    def stars(self, family: Family) -> Iterator[Stars]:
        for labels in self._hosted(family) if family.form == "hosts" else self._toured(family):
            hub, start = family.hub[labels.start], labels.start
            yield Stars(
                family.form, hub, labels.partners, labels.ends, family.tanker[start], hub, family.ready[start]
            )

    def _best(self, hub: Ints, bound: Floats, most: int) -> tuple[Ints, Ints]:
        """Cells of [label, choice] that are under the limit: at most so many, shared among the hubs."""
        label, choice = np.nonzero(bound < self.below)
        if len(label) > 4 * most:  # first, cheaply, no more from one label than its hub could keep
            share = min(bound.shape[1] - 1, max(4 * most // len(bound), most // len(np.unique(hub))))
            limit = np.partition(bound, share, axis=1)[:, share] if share < bound.shape[1] - 1 else np.inf
            np.minimum.at(self.floor, hub, limit)
            label, choice = np.nonzero(
                bound <= np.minimum(limit, np.nextafter(self.below, -np.inf))[..., None]
            )
        if len(label) <= most:
            return label, choice
        value, owner = bound[label, choice], hub[label]
        order = np.lexsort((value, owner))
        rank = np.arange(len(order)) - np.searchsorted(owner[order], owner[order])
        kept, dropped = np.split(order[np.lexsort((value[order], rank))], [most])
        np.minimum.at(self.floor, owner[dropped], value[dropped])
        return label[kept], choice[kept]

    def _first_weight(self, who: Ints, low_kg: Floats, most_kg: float) -> Floats:
        """Of a leg that starts with the satellite's own tank, burns at most `most_kg` and leaves `low_kg`."""
        start_kg = self.ring.bodies.start_kg[who]
        return np.sqrt(start_kg * np.maximum(low_kg, start_kg - most_kg)) / self.ring.bodies.exhaust[who]

    def _toured(self, family: Family) -> Iterator[_Labels]:
        ring, prices, hub, pool = self.ring, self.prices, family.hub, family.pool
        body, collects = ring.bodies.take(hub), family.form == "collects"
        low_kg = body.dry_kg if collects else body.least_kg
        weight, need = low_kg / body.exhaust, -ring.spare_kg[pool]
        room_kg = {"gives": ring.spare_kg[hub], "collects": np.inf + low_kg}.get(
            family.form, body.full_kg - low_kg
        )
        stop_prize = (prices.satellite + prices.end + prices.slot[: ring.size])[pool]
        prize = prices.satellite[hub] + prices.slot[hub] * (family.form == "relays") - family.toll_kg
        most_kg = (
            self.below
            + prize.max()
            + prices.end.max()
            + np.maximum(np.sort(stop_prize)[::-1][: family.most], 0).sum()
        )
        if most_kg < 0:
            return
        travel, spent, at = ring.duration - family.ready, np.zeros(len(hub)), hub
        if family.form == "fetches":
            at, travel = family.tanker, travel - ring.docked
            spent = np.sqrt(self._first_weight(hub, body.dry_kg, most_kg)) * ring.root[hub, at]
        time_price = _TIME_PRICES * np.sqrt(most_kg * weight.mean() / ring.duration)
        onward = self._onward(family, time_price, stop_prize)
        none = np.zeros((len(hub), 0), np.intp)
        labels = _Labels(np.arange(len(hub)), none, none, spent, prize, 0 * spent, at)
        for count in range(family.most + 1):
            start = labels.start
            time = travel[start] - count * ring.docked
            if count >= family.fewest:
                yield self._closed(family, labels, np.maximum(time, 1e-9), room_kg[start])
            if count == family.most or not len(start) or not len(pool):
                return
            time = np.maximum(time - ring.docked, 1e-9)[:, None]
            carried = low_kg[start, None] + np.maximum(need, 0)
            leg = carried / body.exhaust[start, None]
            if count == 0 and family.form in ("gives", "collects"):
                leg = self._first_weight(hub[start, None], carried, most_kg)
            spent = labels.spent[:, None] + np.sqrt(leg) * ring.root[labels.last[:, None], pool]
            prize, load_kg = labels.prize[:, None] + stop_prize, labels.load_kg[:, None] + need
            left_kg = room_kg[start, None] - load_kg - spent**2 / time * (family.form != "fetches")
            further = np.clip(left_kg // max(need.min(), 1e-9), 0, None) if not collects else family.most
            further = np.minimum(further + 0 * spent, family.most - count - 1).astype(np.intp)
            reach, bound = spent / np.sqrt(weight[start, None]), np.full(spent.shape, -np.inf)
            cell = (further * onward.shape[2] + start[:, None] * self.goes_home) * len(pool) + np.arange(
                len(pool)
            )
            for price, table in zip(time_price, onward, strict=True):
                paid = 2 * price * reach - price**2 * time / weight[start, None]
                np.maximum(bound, paid + table.take(cell), out=bound)
            met = (pool[:, None] == np.column_stack([hub[start], labels.partners])[:, None]).any(axis=2)
            bound = np.where(met | (left_kg < -1e-9), np.inf, bound - prize)
            cells = label, choice = self._best(
                hub[start], bound, min(2 * self.width, 4 * _CELLS // ring.size)
            )
            partners = np.column_stack([labels.partners[label], pool[choice]])
            labels = _Labels(
                start[label],
                partners,
                partners[:, :0],
                spent[cells],
                prize[cells],
                load_kg[cells],
                pool[choice],
            )

    def _onward(self, family: Family, time_price: Floats, stop_prize: Floats) -> Floats:
        """[time price, most further stops, hub or any, partner]: the least priced way from it to the end."""
        ring, pool, price = self.ring, family.pool, 2 * time_price[:, None, None]
        ends = family.hub if self.goes_home else np.arange(ring.size)
        closing = price * ring.root[ends[:, None], pool] - self.prices.end[ends, None]
        if not self.goes_home:
            closing = np.where(ends[:, None] == pool, np.inf, closing).min(axis=1, keepdims=True)
        tables = [closing]
        hop = price * ring.root[pool[:, None], pool] - stop_prize + np.diag(np.full(len(pool), np.inf))
        for _ in range(family.most - 1):
            via = [(hop + each[:, None]).min(axis=2) for each in tables[-1].swapaxes(0, 1)]
            tables.append(np.minimum(closing, np.stack(via, axis=1)))
        return np.stack(tables, axis=1)

    def _closed(self, family: Family, labels: _Labels, time: Floats, room_kg: Floats) -> _Labels:
        """These tours, each with the ends that it could afford."""
        ring, hub = self.ring, family.hub[labels.start]
        at_home = self.goes_home or (family.form == "relays" and not labels.partners.shape[1])
        ends = hub[:, None] if at_home else np.tile(np.arange(ring.size), (len(hub), 1))
        weight = (ring.bodies.least_kg / ring.bodies.exhaust)[hub, None]
        fuel = (labels.spent[:, None] + np.sqrt(weight) * ring.root[labels.last[:, None], ends]) ** 2 / time[
            :, None
        ]
        room_kg = ring.spare_kg[hub] if family.form == "collects" else room_kg
        barred = fuel * (family.form != "fetches") > (room_kg - labels.load_kg)[:, None] + 1e-9
        if not at_home:
            np.put_along_axis(barred, labels.partners, True, axis=1)
        bound = np.where(barred, np.inf, fuel - labels.prize[:, None] - self.prices.end[ends])
        label, choice = self._best(hub, bound, self.width)
        return labels.take(label)._replace(ends=ends[label, choice, None])

    def _hosted(self, family: Family) -> Iterator[_Labels]:
        """Each hub's options, a guest with an end, are ranked, and a star takes them in that order."""
        ring, prices, hub = self.ring, self.prices, family.hub
        prize = (prices.satellite + prices.end + prices.slot[: ring.size])[hub]
        ranked = [self._options(family, each, float(own)) for each, own in zip(hub, prize, strict=True)]
        guest, end, value, load = (np.array(each) for each in zip(*ranked, strict=True))
        none, zero = np.zeros((len(hub), 0), np.intp), np.zeros(len(hub))
        labels = _Labels(np.arange(len(hub)), none, none, zero, prize, zero, np.full(len(hub), -1))
        for count in range(1, family.most + 1):
            start = labels.start
            spent, load_kg = labels.spent[:, None] + value[start], labels.load_kg[:, None] + load[start]
            barred = np.arange(value.shape[1]) <= labels.last[:, None]
            for taken, options in ((labels.partners, guest[start]), (labels.ends, end[start])):
                barred |= (options[..., None] == taken[:, None]).any(axis=2)
            left_kg, further = ring.spare_kg[hub[start], None] - load_kg, np.array(family.most - count)
            if load.min() > 0:
                barred |= left_kg < -1e-9
                further = np.clip(left_kg // load.min(), 0, further)
            reduced = np.where(barred, np.inf, spent - labels.prize[:, None])
            whole, part = reduced + np.where(left_kg < -1e-9, np.inf, 0), reduced + value[start]
            part = np.where(further > 0, part + (further - 1) * np.minimum(value[start], 0), np.inf)

            def extended(cells: tuple[Ints, Ints]) -> _Labels:
                label, option = cells[0], (start[cells[0]], cells[1])  # noqa: B023
                old = labels.take(label)  # noqa: B023
                partners, ends = (
                    np.column_stack(x) for x in ((old.partners, guest[option]), (old.ends, end[option]))
                )
                return _Labels(
                    old.start,
                    partners,
                    ends,
                    old.spent + value[option],
                    old.prize,
                    old.load_kg + load[option],
                    cells[1],
                )

            if count >= family.fewest:
                yield extended(self._best(hub[start], whole, self.width))
            labels = extended(self._best(hub[start], part, min(2 * self.width, 4 * _CELLS // value.shape[1])))
            if not len(labels.start):
                return

    def _options(self, family: Family, hub: int, prize: float) -> tuple[Ints, Ints, Floats, Floats]:
        """Guests, their ends, bounds on their reduced costs, and on what they take from the hub."""
        ring, prices, guest = self.ring, self.prices, family.pool[:, None]
        end = guest if self.goes_home else np.delete(np.arange(ring.size), hub)[None]
        body = ring.bodies.take(guest)
        way = np.sqrt(body.start_kg) * ring.root[guest, hub] + np.sqrt(body.least_kg) * ring.root[hub, end]
        # The first leg burns less than its linear estimate, by no more than if it were the only one.
        fuel = -body.start_kg * np.expm1(
            -(way**2) / (body.exhaust * body.start_kg * (ring.duration - ring.docked))
        )
        load_kg = fuel - ring.spare_kg[guest]
        reaches = ring.root[guest, hub] ** 2 / ring.duration <= body.exhaust * np.log(
            body.start_kg / body.dry_kg
        )
        value = fuel - prices.satellite[guest] - prices.end[end]
        value = np.where(reaches & (load_kg <= max(ring.spare_kg[hub], 0)), value, np.inf)
        most = max(24, min(self.width // 8, 600))
        order = np.argpartition(value, min(most, value.size - 1), axis=None)[: most + 1]
        order = order[np.lexsort((order, value.ravel()[order]))]
        guests, ends, values, loads = (
            np.broadcast_to(x, value.shape).flat[order] for x in (guest, end, value, load_kg)
        )
        if len(order) > most:
            others = values[0] + (family.most - 2) * min(values[0], 0)
            self.floor[hub] = min(self.floor[hub], values[most] + others - prize)
        return guests[:most], ends[:most], values[:most], loads[:most]
