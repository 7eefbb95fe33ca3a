"""Lower bounds on a star's fuel that hold for every division of its time.

`timing.py` finds good times by descent, which proves nothing: the fuel has a local minimum at every whole
number of revolutions. The bounds here rest on two facts instead. A leg that is given at most t periods costs
at least `least_delta_v(t)`, and a star never burns less because a leg costs more. A host's queue is ignored.
"""

from typing import NamedTuple

import numpy as np

from cep2p.physics.conics import Floats
from cep2p.physics.legs import Flags, Ints
from cep2p.search.settings.rates import RATES
from cep2p.search.timing.ring import Ring
from cep2p.search.timing.stars import ROUNDING_KG, Stars, legs_of, poured

# Times count as the best if the bound is within this share of their fuel. It is a fifth of the gap that
# "optimal" allows, and bounds that rely on it are lowered by as much.
TOLERANCE = 2e-5
# Under drift the fuel is smooth in the times, and a closer bound would take far more boxes than there are.
_DRIFT_TOLERANCE = 2e-3
_MOST_BOXES = 150_000  # in one search, which is about half a second's work
_LEVELS_AHEAD = 8  # a star is given up when its share of the boxes left would not last so many levels
# A Lambert transfer of k revolutions that is cut short by more than this many periods, over √k, costs more
# than one of k − 1. It is only a hint, and is checked each time that it is used.
_WORTH_HURRYING = 0.25


class _Trips(NamedTuple):
    """[star, traveller, leg]. A touring hub is the only traveller, and each guest is one with two legs."""

    who: Ints
    origin: Ints
    target: Ints
    time: Floats  # [star, 1, 1]: that each traveller has for its legs

    @classmethod
    def of(cls, ring: Ring, stars: Stars) -> "_Trips":
        if stars.form == "hosts":
            hub = np.broadcast_to(stars.hub[:, None], stars.partners.shape)
            who = stars.partners
            origin, target = np.dstack([stars.partners, hub]), np.dstack([hub, stars.ends])
        else:
            who = stars.hub[:, None]
            origin, target = (each[:, None] for each in legs_of(stars))
        time = ring.duration - stars.ready - (origin.shape[2] - 1) * ring.docked
        return cls(np.broadcast_to(who[..., None], origin.shape), origin, target, time[:, None, None])

    def take(self, index: Ints) -> "_Trips":
        return _Trips._make(each[index] for each in self)


class _Boxes(NamedTuple):
    """Each is a range of time for every leg of one star. `low` and `high` are [box, traveller, leg]."""

    star: Ints
    low: Floats
    high: Floats

    def take(self, index: Ints) -> "_Boxes":
        return _Boxes._make(each[index] for each in self)


class Searched(NamedTuple):
    """[star]"""

    floor_kg: Floats
    given_up: Flags  # so that searching again would not raise its floor
    promise_kg: Floats  # the least that the bounds on its legs came to at any times that fit
    times: Floats  # [star, exchange]: those times


def quick_floors_kg(ring: Ring, stars: Stars, known_kg: Floats) -> Floats:
    """From the least that each traveller can weigh on each leg, given that the star can burn `known_kg`.

    A leg that ends with a mass m burns at least m·ΔV/c. By the Cauchy-Schwarz inequality, legs that share a
    time T then burn at least (Σ √(m/c)·root)² ÷ T + Σ m/c·toll, where `Ring` defines the root and the toll.
    """
    trips, bodies = _Trips.of(ring, stars), ring.bodies
    if stars.form == "hosts":
        to_give = np.array([-np.inf, 0])  # it may arrive with nothing, and ends with its minimum
        given = np.array([0, np.inf])
    else:
        tanker = np.zeros((len(stars.hub), int(stars.form == "fetches")))
        none = np.zeros((len(stars.hub), 1))
        needs = np.hstack([tanker - np.inf, -ring.spare_kg[stars.partners], none])
        rooms = np.hstack([none, tanker, ring.room_kg[stars.partners] * (stars.form != "collects")])
        to_give, given = needs[:, ::-1].cumsum(axis=1)[:, None, ::-1], rooms.cumsum(axis=1)[:, None]
    body = bodies.take(trips.who)
    mass = np.maximum(body.dry_kg, body.least_kg + to_give)
    mass = np.maximum(mass, body.start_kg - given - known_kg[:, None, None])
    weight, legs = mass / body.exhaust, (trips.origin, trips.target)
    time = np.maximum(trips.time[..., 0] - trips.who.shape[2] * ring.transfers.overhead, 1e-9)
    along = (np.sqrt(weight) * ring.sqrt_phasing[legs]).sum(axis=2) ** 2 / time
    floor_kg = (along + (weight * ring.turning[legs]).sum(axis=2)).sum(axis=1)
    return np.minimum(np.maximum(floor_kg, _to_need_everyone_kg(ring, stars)), known_kg)


def _to_need_everyone_kg(ring: Ring, stars: Stars) -> Floats:
    """Every exchange of a star must move fuel. With rich givers, that is so only if it burns this much."""
    bodies, hub, spare = ring.bodies, stars.hub, ring.spare_kg[stars.partners]
    own_spare = (bodies.start_kg - bodies.least_kg)[hub]
    if stars.form == "fetches":  # or its own fuel would do, without the tanker's
        return own_spare + spare.sum(axis=1)
    if stars.form == "collects":  # or the later donors would do, unless its own fuel runs out on the way
        return np.minimum(own_spare + spare[:, 1:].sum(axis=1), (bodies.start_kg - bodies.dry_kg)[hub])
    if stars.form == "hosts":  # or all the donors but one would fill the host's tank
        return spare.sum(axis=1) - spare.max(axis=1) - ring.room_kg[hub]
    return np.zeros(len(hub))


def searched(ring: Ring, stars: Stars, floor_kg: Floats, enough_kg: Floats) -> Searched:
    """Raise each star's floor toward `enough_kg`, by branch and bound over the times of its legs.

    A box is bounded by giving every leg the top of its range at once. One that may hold something cheaper
    than is known is halved, on the leg that gains most from that.
    """
    trips, count = _Trips.of(ring, stars), len(stars.hub)
    tolerance = TOLERANCE / 2 if ring.transfers.whole_laps else _DRIFT_TOLERANCE
    boxes = _Boxes(np.arange(count), np.zeros(trips.who.shape), trips.time + np.zeros(trips.who.shape))
    proven_kg, promise_kg = np.full((2, count), np.inf)
    best, given_up, boxes_left = boxes.low.copy(), np.zeros(count, bool), _MOST_BOXES
    while len(boxes.star):
        (star, low, high), own = boxes, trips.take(boxes.star)
        spare = own.time - low.sum(axis=2, keepdims=True)
        high = np.minimum(high, low + spare)
        widths = np.maximum((high - low).sum(axis=2, keepdims=True), 1e-300)
        fitting = low + (high - low) * np.minimum(spare / widths, 1)
        exponents = _exponents(ring, own, np.stack([high, fitting]))
        bound_kg, fitting_kg = np.maximum(_fuel_kg(ring, stars.take(star), exponents), floor_kg[star])

        np.minimum.at(promise_kg, star, fitting_kg)
        leading = fitting_kg == promise_kg[star]
        best[star[leading]] = fitting[leading]

        hopeful = bound_kg < np.minimum(enough_kg, promise_kg)[star] * (1 - tolerance)
        boxes_left -= len(star)
        open_boxes = np.bincount(star[hopeful], minlength=count)
        share = boxes_left / (2 * _LEVELS_AHEAD * max(1, int(np.count_nonzero(open_boxes))))
        given_up |= (open_boxes > 0) & (open_boxes > share)
        given_up[star[hopeful & (widths.max(axis=(1, 2)) < 1e-7)]] = True
        hopeful &= ~given_up[star]
        np.minimum.at(proven_kg, star[~hopeful], bound_kg[~hopeful])

        kept = np.flatnonzero(hopeful)
        gain = np.minimum(exponents[1, kept], 1e3) - exponents[0, kept]
        boxes = _halved(ring, own.take(kept), _Boxes(star, low, high).take(kept), gain)
    starts = best.cumsum(axis=2)[..., :-1] + ring.docked * np.arange(best.shape[2] - 1)
    return Searched(proven_kg, given_up, promise_kg, stars.ready[:, None] + starts.reshape(count, -1))


def _exponents(ring: Ring, trips: _Trips, times: Floats) -> Floats:
    """The least ΔV ÷ exhaust speed of each leg."""
    home = ring.problem.home
    ring.spend(RATES.leg * (times.size + 4000))
    delta_v = ring.transfers.least_delta_v(home[trips.origin], home[trips.target], np.maximum(times, 1e-9))
    return delta_v / ring.bodies.exhaust[trips.who]


def _fuel_kg(ring: Ring, stars: Stars, exponents: Floats) -> Floats:
    """[timing, star], from [timing, star, traveller, leg]; inf where the tanks cannot pay."""
    by_star = exponents.transpose(1, 0, 3, 2).reshape(len(stars.hub), len(exponents), -1)
    outcome = poured(ring, stars, by_star)
    flyable = np.isfinite(by_star).all(axis=2) & (outcome.short_kg <= ROUNDING_KG)
    return np.where(flyable, outcome.fuel, np.inf).T


def _halved(ring: Ring, trips: _Trips, boxes: _Boxes, gain: Floats) -> _Boxes:
    """Each box in two. The upper half starts where more time is next of any use."""
    star, low, high = boxes
    widest = gain.reshape(len(star), gain.shape[1] * gain.shape[2]).argmax(axis=1)
    cut = np.arange(len(star)), *np.unravel_index(widest, gain.shape[1:])
    middle, lower_high, upper_low = (low[cut] + high[cut]) / 2, high.copy(), low.copy()
    lower_high[cut] = upper_low[cut] = middle
    if ring.transfers.whole_laps and len(star):
        leg = trips._replace(who=trips.who[cut], origin=trips.origin[cut], target=trips.target[cut])
        ahead = ring.ahead[leg.origin, leg.target]
        laps = np.floor(middle + ahead + 1e-9) + 1
        useful = laps - ahead - (1e-9 if ring.transfers.stepwise else _WORTH_HURRYING / np.sqrt(laps))
        now, then = _exponents(ring, leg, np.stack([middle, useful]))
        upper_low[cut] = np.where((useful > middle) & (then >= now), useful, middle)
    upper = np.flatnonzero(upper_low[cut] <= high[cut])
    halves = _Boxes(star, low, lower_high), _Boxes(star, upper_low, high).take(upper)
    return _Boxes._make(map(np.concatenate, zip(*halves, strict=True)))
