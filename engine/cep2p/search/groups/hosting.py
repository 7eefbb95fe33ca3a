"""Enumeration the stars whose hub stays put."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from cep2p.physics.conics import Floats
from cep2p.physics.legs import Flags, Ints
from cep2p.search.groups.labelling import CELLS, Family, Labels, Lister


class _Options(NamedTuple):
    """Guests with their ends, best first, and bounds on their reduced costs and on what they take."""

    guest: Ints
    end: Ints
    value: Floats
    load_kg: Floats


def hostings(lister: Lister, family: Family) -> Iterator[Labels]:
    """Each hub's options, a guest with an end, are ranked, and a star takes them in that order."""
    ring, hub = lister.ring, family.hub
    prize = lister.staying_prize[hub]
    hubs = zip(hub, prize.tolist(), family.may_meet(ring), strict=True)
    ranked = [_options(lister, family, *each) for each in hubs]
    options = guest, end, value, load = _Options._make(map(np.array, zip(*ranked, strict=True)))
    none, zero = np.zeros((len(hub), 0), np.intp), np.zeros(len(hub))
    labels = Labels(np.arange(len(hub)), none, none, zero, prize, zero, np.full(len(hub), -1))
    for count in range(1, family.most + 1):
        start = labels.start
        spent, load_kg = labels.spent[:, None] + value[start], labels.load_kg[:, None] + load[start]
        barred = np.arange(value.shape[1]) <= labels.last[:, None]
        for taken, offered in ((labels.partners, guest[start]), (labels.ends, end[start])):
            barred |= (offered[..., None] == taken[:, None]).any(axis=2)
        left_kg, further = ring.spare_kg[hub[start], None] - load_kg, np.array(family.most - count)
        if load.min() > 0:
            barred |= left_kg < -1e-9
            further = np.clip(left_kg // load.min(), 0, further)
        reduced = np.where(barred, np.inf, spent - labels.prize[:, None])
        whole, part = reduced + np.where(left_kg < -1e-9, np.inf, 0), reduced + value[start]
        part = np.where(further > 0, part + (further - 1) * np.minimum(value[start], 0), np.inf)
        if count >= family.fewest:
            yield _extended(labels, options, *lister.best(hub[start], whole, lister.width_for(count)))
        kept = lister.best(hub[start], part, min(2 * lister.width, CELLS // value.shape[1]))
        labels = _extended(labels, options, *kept)
        if not len(labels.start):
            return


def _extended(labels: Labels, options: _Options, label: Ints, rank: Ints) -> Labels:
    old = labels.take(label)
    guest, end, value, load_kg = _Options._make(each[old.start, rank] for each in options)
    partners, ends = np.column_stack([old.partners, guest]), np.column_stack([old.ends, end])
    return Labels(old.start, partners, ends, old.spent + value, old.prize, old.load_kg + load_kg, rank)


def _options(lister: Lister, family: Family, hub: int, prize: float, may_meet: Flags) -> _Options:
    ring, prices, guest = lister.ring, lister.prices, family.pool[:, None]
    end = guest if lister.goes_home else np.delete(np.arange(ring.size), hub)[None]
    body = ring.bodies.take(guest)
    way = (
        np.sqrt(body.start_kg) * ring.sqrt_phasing[guest, hub]
        + np.sqrt(body.least_kg) * ring.sqrt_phasing[hub, end]
    )
    # The first leg burns less than its linear estimate, by no more than if it were the only one.
    tolls = body.start_kg * ring.turning[guest, hub] + body.least_kg * ring.turning[hub, end]
    linear = way**2 / max(ring.duration - ring.docked - 2 * ring.transfers.overhead, 1e-9) + tolls
    fuel = -body.start_kg * np.expm1(-linear / (body.exhaust * body.start_kg))
    load_kg = fuel - ring.spare_kg[guest]
    soonest = ring.sqrt_phasing[guest, hub] ** 2 / ring.duration + ring.turning[guest, hub]
    reaches = soonest <= body.exhaust * np.log(body.start_kg / body.dry_kg)
    reaches = reaches & may_meet[:, None] & ring.rules.may_end(guest, end)
    value = fuel - prices.satellite[guest] - prices.end[end]
    value = np.where(reaches & (load_kg <= max(ring.spare_kg[hub], 0)), value, np.inf)
    most = max(24, min(lister.width // 8, 600))
    order = np.argpartition(value, min(most, value.size - 1), axis=None)[: most + 1]
    order = order[np.lexsort((order, value.ravel()[order]))]
    guests, ends, values, loads = (
        np.broadcast_to(x, value.shape).flat[order] for x in (guest, end, value, load_kg)
    )
    if len(order) > most:
        others = values[0] + (family.most - 2) * min(values[0], 0)
        lister.floor[hub] = min(lister.floor[hub], values[most] + others - prize)
    return _Options(guests[:most], ends[:most], values[:most], loads[:most])
