"""Lower bounds that need no solver: on any plan, and on a tanker's route of so many visits.

A route of s visits has s + 1 legs. By the square-root rule of `timing/ring.py` it burns at least
(Σ √(w·A))² ÷ T + Σ w·B. Whichever receivers it visits, two things are known of its legs:

- The weight w of its kth leg is at least that left after filling the k largest tanks, and at least that
  needed for the s − k smallest needs.
- Its legs between receivers form a forest. So, in order of size, their √A are at least the s − 1 shortest
  edges of a minimum spanning tree. Weights fall along a route, so the sum is least with the short legs first.

For a few receivers the least Σ √(w·A) is found exactly instead, by Held and Karp's dynamic program.
"""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq
from scipy.sparse.csgraph import minimum_spanning_tree

from cep2p.physics.conics import Floats
from cep2p.physics.legs import BoundTerms
from cep2p.search.settings.routes import BOUNDS
from cep2p.search.timing.ring import Ring

# The least Σ factor·√A over the legs of any route, from a factor for each leg.
_ShortestWay = Callable[[Floats], float]


def any_plan_kg(ring: Ring) -> float:
    """Someone must arrive in each receiver's slot: to serve it there, or to end there."""
    origin = np.arange(len(ring.problem.slot_deg))[:, None]
    terms = ring.transfers.bound_terms(origin, ring.receivers, ring.duration)
    delta_v = np.where(origin != ring.receivers, terms.phasing / ring.duration + terms.turning, np.inf)
    return _least_weight(ring) * float(delta_v.min(axis=0).sum())


def without_routes_kg(ring: Ring, givers: Sequence[int], most_served: int) -> float:
    """If no tanker tours, each group carries fuel at least as far as its farthest receiver is from a giver.
    That is least if the farthest `most_served` share one group, and the next so many another, and so on."""
    ahead = ring.ahead[ring.receivers[:, None], np.array(givers, np.intp)]
    to_nearest = np.minimum(ahead, 1 - ahead).min(axis=1, initial=1)
    a_turn = _terms_a_turn(ring, ring.duration)
    turns = np.sort(to_nearest)[::-most_served].sum()
    return _least_weight(ring) * float(turns * (a_turn.phasing / ring.duration + a_turn.turning))


def each_route_kg(ring: Ring, fewest: int) -> dict[int, Floats]:
    """`_route_kg` by mobile tanker, if between them they must make at least `fewest` visits."""
    fewest_each = fewest if len(ring.mobile) == 1 else 1
    return {tanker: _route_kg(ring, tanker, fewest_each) for tanker in ring.mobile}


def all_routes_kg(ring: Ring, each_kg: Mapping[int, Floats], fewest: int) -> Floats:
    """[visits]: the least that those tankers burn between them. It is inf under `fewest` visits."""
    total_kg = np.r_[0.0, np.full(len(ring.receivers), np.inf)]
    for own_kg in each_kg.values():
        total_kg = np.array(
            [(total_kg[: visits + 1] + own_kg[visits::-1]).min() for visits in range(len(total_kg))]
        )
    total_kg[:fewest] = np.inf
    return total_kg


def _route_kg(ring: Ring, tanker: int, fewest: int) -> Floats:
    """[visits]: the least that one tanker burns. It is 0 for none, and inf for the others under `fewest`."""
    receivers, body = ring.receivers, ring.bodies.take(np.array(tanker))
    among = receivers[:, None], receivers
    sqrt_phasing, turning = ring.bound_terms(ring.route_leg_time)
    last_sqrt_phasing, last_turning = (each[receivers] for each in ring.parking_terms(tanker))
    phasing_tree, turning_tree = _tree(sqrt_phasing[among]), _tree(turning[among])
    every_order = partial(_held_karp, sqrt_phasing[tanker, receivers], sqrt_phasing[among], last_sqrt_phasing)
    arcs, a_turn = _shortest_arcs(ring, tanker), _terms_a_turn(ring, ring.route_leg_time)
    most_given_kg = np.append(0, np.sort(ring.room_kg[receivers])[::-1].cumsum())
    least_needed_kg = np.append(0, np.sort(-ring.spare_kg[receivers]).cumsum())

    bound_kg = np.r_[0.0, np.full(len(receivers), np.inf)]
    for visits in range(max(fewest, 1), len(receivers) + 1):
        travel_time = ring.duration - visits * ring.docked
        spare_kg = ring.spare_kg[tanker] - least_needed_kg[visits]
        if travel_time <= 0 or travel_time < (visits + 1) * ring.transfers.quickest or spare_kg <= 0:
            break
        legs = np.r_[
            sqrt_phasing[tanker, receivers].min(), phasing_tree[: visits - 1], last_sqrt_phasing.min()
        ]
        turns = np.r_[turning[tanker, receivers].min(), turning_tree[: visits - 1], last_turning.min()]
        if ring.problem.fleet[tanker].keeps_slot:
            # To come home it goes right round, or twice along its stops. What the legs above fall short of
            # that is cheapest as part of the longest of them, flown when the tanker is lightest.
            around = min(1.0, 2 * arcs[visits - 1])
            missing = max(0.0, around * a_turn.phasing - legs @ legs)
            legs[-1] += np.sqrt(legs.max() ** 2 + missing) - legs.max()
            turns[-1] += max(0.0, around * a_turn.turning - turns.sum())

        route = _Route(
            unburned_kg=body.start_kg - most_given_kg[: visits + 1],
            needed_kg=body.least_kg + least_needed_kg[visits::-1],
            exhaust=float(body.exhaust),
            time=travel_time - (visits + 1) * ring.transfers.overhead,
            turning=turns,
        )
        fuel_kg = route.least_kg(partial(np.dot, legs), spare_kg)
        if len(receivers) <= BOUNDS.most_for_every_order and fuel_kg < np.inf:
            fuel_kg = route.raised_kg(every_order, fuel_kg)
        bound_kg[visits] = fuel_kg if fuel_kg <= spare_kg else np.inf
    return bound_kg


class _Route(NamedTuple):
    """On each leg the tanker weighs what it has yet to burn, and a *base* that it cannot have shed."""

    unburned_kg: Floats  # [leg]: had it burned nothing, and filled the largest tanks first
    needed_kg: Floats  # [leg]: its own minimum, and the least that those still to come need
    exhaust: float
    time: float
    turning: Floats  # [leg]

    def burned_kg(self, way: _ShortestWay, at_most_kg: float) -> float:
        """The least that it burns, given that it burns at most so much. This falls as `at_most_kg` grows.

        If the bases alone would burn Φ, and the heaviest is m, carrying the burn makes it m·(e^(Φ/m) − 1)."""
        base_kg = np.maximum(self.unburned_kg - at_most_kg, self.needed_kg)
        weight = base_kg / self.exhaust
        bases_alone_kg = way(np.sqrt(weight)) ** 2 / self.time + float(weight @ self.turning)
        return float(base_kg[0] * np.expm1(min(bases_alone_kg / base_kg[0], 100)))

    def least_kg(self, way: _ShortestWay, spare_kg: float) -> float:
        """The fixed point of `burned_kg`, under which the assumption would contradict itself."""
        if self.burned_kg(way, spare_kg) > spare_kg:
            return np.inf
        return float(brentq(lambda kg: self.burned_kg(way, kg) - kg, 0, spare_kg, xtol=1e-15))

    def raised_kg(self, way: _ShortestWay, known_kg: float) -> float:
        """A few damped steps toward that fixed point, for a `way` that is slow. For any guess, the route
        burns either more than the guess or at least `burned_kg`."""
        guess_kg = known_kg
        for _ in range(BOUNDS.guesses):
            burned_kg = self.burned_kg(way, guess_kg)
            known_kg = max(known_kg, min(guess_kg, burned_kg))
            guess_kg += BOUNDS.damping * (burned_kg - guess_kg)
        return known_kg


def _least_weight(ring: Ring) -> float:
    return float((ring.bodies.dry_kg / ring.bodies.exhaust).min())


def _terms_a_turn(ring: Ring, time: float) -> BoundTerms:
    """The least A and B that any leg has for each turn that it covers."""
    origin, target = np.arange(len(ring.problem.slot_deg))[:, None], ring.problem.home
    ahead = ring.transfers.ahead(origin, target)
    turns = np.minimum(ahead, 1 - ahead)
    either_way = np.minimum(
        ring.transfers.bound_terms(origin, target, time), ring.transfers.bound_terms(target, origin, time)
    )
    return BoundTerms._make((each[turns > 0] / turns[turns > 0]).min() for each in either_way)


def _tree(lengths: Floats) -> Floats:
    """The edges of a minimum spanning tree, in order of size. SciPy reads a length near 0 as no edge."""
    return np.sort(minimum_spanning_tree(lengths + 1).data) - 1


def _shortest_arcs(ring: Ring, tanker: int) -> Floats:
    """[receivers − 1]: the shortest arc that holds the tanker and so many, in turns."""
    ahead = np.sort(ring.ahead[tanker, ring.receivers])
    forward, backward = np.append(0, ahead), np.append(0, 1 - ahead[::-1])
    return np.array([(forward[: count + 1] + backward[count::-1]).min() for count in range(1, len(forward))])


def _held_karp(first: Floats, between: Floats, last: Floats, factor: Floats) -> float:
    """The least Σ factor·length over the ways through any `len(factor) − 1` different stops."""
    bit = 1 << np.arange(len(first))
    size = np.bitwise_count(np.arange(2 * bit[-1]))
    best = np.full((len(size), len(bit)), np.inf)  # [the set of stops made, the last of them]
    best[bit, np.arange(len(bit))] = factor[0] * first
    for made in range(1, len(factor) - 1):
        sets = np.flatnonzero(size == made)
        onward = (best[sets, :, None] + factor[made] * between).min(axis=1)
        which, stop = np.nonzero(sets[:, None] & bit == 0)
        best[sets[which] | bit[stop], stop] = onward[which, stop]
    return float((best[size == len(factor) - 1] + factor[-1] * last).min())
