"""Lower bounds that need no solver: on any plan, and on a tanker's tour of so many receivers."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq
from scipy.sparse.csgraph import minimum_spanning_tree

from cep2p.physics.conics import Floats
from cep2p.physics.fuel import Bodies
from cep2p.search.timing.ring import Ring

_MOST_FOR_EVERY_ORDER = 13  # receivers, for dynamic programming over subsets


def any_plan_kg(ring: Ring) -> float:
    """Someone must arrive in each receiver's slot: to serve it there, or to end there."""
    problem, bodies = ring.problem, ring.bodies
    origin = np.arange(len(problem.slot_deg))[:, None]
    effort, toll = ring.transfers.bound_terms(origin, ring.receivers, ring.duration)
    delta_v = np.where(origin != ring.receivers, effort / ring.duration + toll, np.inf).min(axis=0)
    return float((bodies.dry_kg / bodies.exhaust).min() * delta_v.sum())


def untoured_kg(ring: Ring, givers: Sequence[int], most_served: int) -> float:
    """Without a tour, a group carries fuel at least as far as its farthest receiver is from a giver."""
    ahead = ring.ahead[ring.receivers[:, None], np.array(givers, np.intp)]
    farthest, (effort, toll) = (
        np.minimum(ahead, 1 - ahead).min(axis=1, initial=1),
        ring.least_a_turn(ring.duration),
    )
    delta_v = np.sort(farthest)[::-most_served].sum() * (effort / ring.duration + toll)
    return float((ring.bodies.dry_kg / ring.bodies.exhaust).min() * delta_v)


def tours_kg(ring: Ring, fewest: int) -> Floats:
    """[visits]: the least that the mobile tankers burn between them, for `fewest` visits and more."""
    total = np.where(np.arange(len(ring.receivers) + 1) == 0, 0.0, np.inf)
    for tanker in ring.mobile:
        own = _tour_kg(ring, tanker, fewest if len(ring.mobile) == 1 else 1)
        total = np.array([(total[: count + 1] + own[count::-1]).min() for count in range(len(total))])
    return total


def _tour_kg(ring: Ring, tanker: int, fewest: int) -> Floats:
    """A tour's legs are at least as long, in order of size, as the edges of a minimum spanning tree."""
    receivers, body = ring.receivers, ring.bodies.take(np.array(tanker))
    keeps_slot = ring.problem.fleet[tanker].keeps_slot
    (root, toll), (last, last_toll) = ring.roots(ring.tour_time), ring.parking_roots(tanker)
    between, first, last = root[receivers[:, None], receivers], root[tanker, receivers], last[receivers]
    tree, toll_tree = _tree(between), _tree(toll[receivers[:, None], receivers])
    arcs, a_turn = _least_arcs(ring, tanker), ring.least_a_turn(ring.tour_time)
    room = np.append(0, np.sort(ring.room_kg[receivers])[::-1].cumsum())
    need = np.append(0, np.sort(-ring.spare_kg[receivers]).cumsum())
    bound = np.where(np.arange(len(need)) == 0, 0.0, np.inf)
    for count in range(max(fewest, 1), len(need)):
        travel, spare_kg = ring.duration - count * ring.docked, ring.spare_kg[tanker] - need[count]
        if travel <= 0 or travel < (count + 1) * ring.transfers.quickest or spare_kg <= 0:
            break
        edges = np.concatenate([[first.min()], tree[: count - 1], [last.min()]])
        # To come home it goes right round, or twice along its stops. One long leg does that most cheaply.
        turns = min(1.0, 2 * arcs[count - 1]) * keeps_slot
        further = max(0.0, turns * a_turn.phasing - edges @ edges)
        edges[-1] += np.sqrt(edges.max() ** 2 + further) - edges.max() if further else 0.0
        tolls = np.concatenate(
            [[toll[tanker, receivers].min()], toll_tree[: count - 1], [last_toll[receivers].min()]]
        )
        tolls[-1] += max(0.0, turns * a_turn.turning - tolls.sum())
        gaining = travel - (count + 1) * ring.transfers.overhead
        tour = _Tour(body, body.start_kg - room[: count + 1], body.least_kg + need[count::-1], gaining, tolls)
        fuel_kg = tour.least_kg(partial(np.dot, edges), spare_kg)
        if len(receivers) <= _MOST_FOR_EVERY_ORDER and fuel_kg < np.inf:
            # The true shortest way is dear to find, so it is found only for a few guesses.
            guess_kg, shortest = fuel_kg, partial(_shortest, first, between, last)
            for _ in range(3):
                burned_kg = tour.burned_kg(shortest, guess_kg)
                fuel_kg, guess_kg = max(fuel_kg, min(guess_kg, burned_kg)), (guess_kg + 4 * burned_kg) / 5
        bound[count] = fuel_kg if fuel_kg <= spare_kg else np.inf
    return bound


def _tree(lengths: Floats) -> Floats:
    """The edges of a minimum spanning tree, in order of size. SciPy reads a length near 0 as no edge."""
    return np.sort(minimum_spanning_tree(lengths + 1).data) - 1


def _least_arcs(ring: Ring, tanker: int) -> Floats:
    """[receivers − 1]: the shortest arc that holds the tanker and so many, in turns."""
    ahead = np.sort(ring.ahead[tanker, ring.receivers])
    forward, backward = np.append(0, ahead), np.append(0, 1 - ahead[::-1])
    turns = [(forward[: count + 1] + backward[count::-1]).min() for count in range(1, len(forward))]
    return np.array(turns)


class _Tour(NamedTuple):
    """On each leg the tanker weighs what it has yet to burn, and a base that it cannot have shed."""

    body: Bodies
    unburned_kg: Floats  # [leg]: had it burned nothing, and filled the largest tanks first
    needed_kg: Floats  # [leg]: with its own minimum, and the least that those still to come need
    travel: float
    tolls: Floats  # [leg]

    def burned_kg(self, way: Callable[[Floats], float], at_most_kg: float) -> float:
        """The least that it burns, if that is at most so much. `way` sums the legs' weighted roots.

        If the bases alone would burn Φ, and the heaviest is m, carrying the burn makes it m·(e^(Φ/m) − 1).
        """
        base_kg = np.maximum(self.unburned_kg - at_most_kg, self.needed_kg)
        alone_kg = way(np.sqrt(base_kg / self.body.exhaust)) ** 2 / self.travel
        alone_kg += float(base_kg @ self.tolls / self.body.exhaust)
        return float(base_kg[0] * np.expm1(min(alone_kg / base_kg[0], 100)))

    def least_kg(self, way: Callable[[Floats], float], spare_kg: float) -> float:
        if self.burned_kg(way, spare_kg) > spare_kg:
            return np.inf
        return float(brentq(lambda kg: self.burned_kg(way, kg) - kg, 0, spare_kg, xtol=1e-15))


def _shortest(first: Floats, between: Floats, last: Floats, weight: Floats) -> float:
    """Held and Karp's method: the least weighted way through any `len(weight) − 1` different stops."""
    bits = 1 << np.arange(len(first))
    sizes = np.bitwise_count(np.arange(2 * bits[-1]))
    best = np.full((len(sizes), len(bits)), np.inf)  # [stops made, the last of them]
    best[bits, np.arange(len(bits))] = weight[0] * first
    for size in range(1, len(weight) - 1):
        made = np.flatnonzero(sizes == size)
        onward = (best[made, :, None] + weight[size] * between).min(axis=1)
        subset, stop = np.nonzero(made[:, None] & bits == 0)
        best[made[subset] | bits[stop], stop] = onward[subset, stop]
    return float((best[sizes == len(weight) - 1] + weight[-1] * last).min())
