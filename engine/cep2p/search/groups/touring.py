"""Enumeration the stars whose hub travels."""

from collections.abc import Iterator

import numpy as np

from cep2p.physics.conics import Floats
from cep2p.physics.legs import Ints
from cep2p.search.groups.labelling import CELLS, Family, Labels, Lister

_TIME_PRICES = np.linspace(0, 1, 13)


def tours(lister: Lister, family: Family) -> Iterator[Labels]:
    """A batch for each number of partners. With a price on time, the rest of a tour has a bound that does
    not depend on how it began."""
    ring, prices, hub, pool = lister.ring, lister.prices, family.hub, family.pool
    body, collects = ring.bodies.take(hub), family.form == "collects"
    low_kg = body.dry_kg if collects else body.least_kg
    weight, need = low_kg / body.exhaust, -ring.spare_kg[pool]
    room_kg = {"gives": ring.spare_kg[hub], "collects": np.inf + low_kg}.get(
        family.form, body.full_kg - low_kg
    )
    stop_prize = lister.staying_prize[pool]
    prize = prices.satellite[hub] + prices.slot[hub] * (family.form == "relays") - family.toll_kg
    most_kg = (
        lister.below
        + prize.max()
        + prices.end.max()
        + np.maximum(np.sort(stop_prize)[::-1][: family.most], 0).sum()
    )
    if most_kg < 0:
        return
    stop = ring.docked + ring.transfers.overhead
    travel, spent, at = ring.duration - ring.transfers.overhead - family.ready, np.zeros(len(hub)), hub
    if family.form == "fetches":
        at, travel = family.tanker, travel - stop
        first = _first_weight(lister, hub, body.dry_kg, most_kg)
        spent, prize = np.sqrt(first) * ring.sqrt_phasing[hub, at], prize - first * ring.turning[hub, at]
    time_price = _TIME_PRICES * np.sqrt(most_kg * weight.mean() / ring.duration)
    onward = _onward(lister, family, time_price, stop_prize, float(weight.min()))
    none, may_meet = np.zeros((len(hub), 0), np.intp), family.may_meet(ring)
    labels = Labels(np.arange(len(hub)), none, none, spent, prize, 0 * spent, at)
    for count in range(family.most + 1):
        start = labels.start
        time = travel[start] - count * stop
        if count >= family.fewest:
            yield _closed(lister, family, labels, np.maximum(time, 1e-9), room_kg[start])
        if count == family.most or not len(start) or not len(pool):
            return
        time = np.maximum(time - stop, 1e-9)[:, None]
        carried = low_kg[start, None] + np.maximum(need, 0)
        leg = carried / body.exhaust[start, None]
        if count == 0 and family.form in ("gives", "collects"):
            leg = _first_weight(lister, hub[start, None], carried, most_kg)
        spent = labels.spent[:, None] + np.sqrt(leg) * ring.sqrt_phasing[labels.last[:, None], pool]
        toll_kg = leg * ring.turning[labels.last[:, None], pool]
        prize = labels.prize[:, None] + stop_prize - toll_kg
        load_kg = labels.load_kg[:, None] + need + toll_kg
        left_kg = room_kg[start, None] - load_kg - spent**2 / time * (family.form != "fetches")
        further = np.clip(left_kg // max(need.min(), 1e-9), 0, None) if not collects else family.most
        further = np.minimum(further + 0 * spent, family.most - count - 1).astype(np.intp)
        reach, bound = spent / np.sqrt(weight[start, None]), np.full(spent.shape, -np.inf)
        cell = (further * onward.shape[2] + start[:, None] * lister.goes_home) * len(pool) + np.arange(
            len(pool)
        )
        for price, table in zip(time_price, onward, strict=True):
            paid = 2 * price * reach - price**2 * time / weight[start, None]
            np.maximum(bound, paid + table.take(cell), out=bound)
        met = (pool[:, None] == np.column_stack([hub[start], labels.partners])[:, None]).any(axis=2)
        bound = np.where(met | ~may_meet[start] | (left_kg < -1e-9), np.inf, bound - prize)
        cells = label, choice = lister.best(hub[start], bound, min(2 * lister.width, CELLS // ring.size))
        partners = np.column_stack([labels.partners[label], pool[choice]])
        labels = Labels(
            start[label],
            partners,
            partners[:, :0],
            spent[cells],
            prize[cells],
            load_kg[cells],
            pool[choice],
        )


def _onward(lister: Lister, family: Family, time_price: Floats, stop_prize: Floats, weight: float) -> Floats:
    """[time price, most further stops, hub or any, partner]: the least priced way from it to the end."""
    ring, pool, price = lister.ring, family.pool, 2 * time_price[:, None, None]
    ends = family.hub if lister.goes_home else np.arange(ring.size)
    closing = price * ring.sqrt_phasing.T[ends[:, None], pool] - lister.prices.end[ends, None]
    closing += weight * ring.turning.T[ends[:, None], pool]
    if not lister.goes_home:
        closing = np.where(ends[:, None] == pool, np.inf, closing).min(axis=1, keepdims=True)
    tables = [closing]
    hop = price * ring.sqrt_phasing[pool[:, None], pool] - stop_prize + np.diag(np.full(len(pool), np.inf))
    hop += weight * ring.turning[pool[:, None], pool]
    for _ in range(family.most - 1):
        via = [(hop + each[:, None]).min(axis=2) for each in tables[-1].swapaxes(0, 1)]
        tables.append(np.minimum(closing, np.stack(via, axis=1)))
    return np.stack(tables, axis=1)


def _closed(lister: Lister, family: Family, labels: Labels, time: Floats, room_kg: Floats) -> Labels:
    """These tours, each with the ends that it could afford."""
    ring, hub = lister.ring, family.hub[labels.start]
    at_home = lister.goes_home or (family.form == "relays" and not labels.partners.shape[1])
    ends = hub[:, None] if at_home else np.tile(np.arange(ring.size), (len(hub), 1))
    weight = (ring.bodies.least_kg / ring.bodies.exhaust)[hub, None]
    legs = labels.last[:, None], ends
    fuel = (labels.spent[:, None] + np.sqrt(weight) * ring.sqrt_phasing[legs]) ** 2 / time[:, None]
    fuel += weight * ring.turning[legs]
    room_kg = ring.spare_kg[hub] if family.form == "collects" else room_kg
    barred = fuel * (family.form != "fetches") > (room_kg - labels.load_kg)[:, None] + 1e-9
    if not at_home:
        barred |= ~ring.rules.may_end(hub[:, None], ends)
        np.put_along_axis(barred, labels.partners, True, axis=1)
    bound = np.where(barred, np.inf, fuel - labels.prize[:, None] - lister.prices.end[ends])
    label, choice = lister.best(hub, bound, lister.width_for(labels.partners.shape[1]))
    return labels.take(label)._replace(ends=ends[label, choice, None])


def _first_weight(lister: Lister, who: Ints, low_kg: Floats, most_kg: float) -> Floats:
    """Of a leg that starts with the satellite's own tank, burns at most `most_kg` and leaves `low_kg`."""
    start_kg = lister.ring.bodies.start_kg[who]
    return np.sqrt(start_kg * np.maximum(low_kg, start_kg - most_kg)) / lister.ring.bodies.exhaust[who]
