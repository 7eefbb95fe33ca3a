"""From a leg's price to its four burns: differential correction (shooting) under J2's secular motion.

A leg has five unknowns z: the drift orbit's radius, each transfer's turn, and the times of the first and last
burns. They must bring to zero a *miss* m(z) of three angles: two of the plane, and one of phase. Starting
from the closed form of `price.py`, each step of Newton's method is the least change that would do so:

    z ← z − Jᵀ·(J·Jᵀ + λ·I)⁻¹·m

Here J is the Jacobian of m, by forward differences, and λ is a small damping. A last *trim* then makes the
leg's ΔV its price, to rounding error, so that what is proven of prices holds of plans. No trim is more than
1.5% of the ΔV.

An orbit's *attitude* is its plane and the satellite's place in it. For the inclination i, the node Ω and the
argument of latitude u, it is held as a unit quaternion, which has no trouble on the equator. That is a pair
of complex numbers, its Cayley-Klein parameters. With 𝐢 for the imaginary unit,

    α = cos(i/2)·exp(𝐢·(Ω + u)/2),   β = sin(i/2)·exp(𝐢·(Ω − u)/2)

The units are those of `price.py`, and j is J2·(R/r)².
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cep2p.model.orbits import Oblateness, SlotOrbits
from cep2p.physics.conics import Floats
from cep2p.physics.drift.geometry import TAU, SlotPairs, length
from cep2p.physics.drift.price import PricedLegs
from cep2p.physics.drift.turning import AIMING_MARGIN
from cep2p.physics.legs import Flags

Complexes = NDArray[np.complex128]

_MOST_STEPS = 12  # of each of the two Newton iterations
# Unknowns and misses are both measured in the ΔV that they are worth, so these are shares of a leg's ΔV.
_MOST_MISS = 1e-6
_DIFFERENCE_STEP = 1e-6
_LONGEST_STEP = 0.5
_MOST_TRIMMED = 0.015
_PRICE_TOLERANCE = 1e-11
# The same for the cheapest legs, in ring speeds. A ΔV is a difference of speeds near 1, so its rounding error
# does not shrink with it.
_MISS_ROUNDING = 1e-13
_PRICE_ROUNDING = 2e-13
_LEAST_DIFFERENCED_DELTA_V = 1e-4

_DAMPING = 1e-7  # λ; without it J·Jᵀ is singular for a leg that does not turn
_TRIM_STEP = 1e-3  # for the slope of ΔV against the trim
_ALONG_SHARE = 1 / 400  # of a trim, against the turns': a miss in phase is the worse kind
# These keep quotients finite.
_LEAST_CHANGE = 1e-300
_LEAST_RISE = 1e-30


class _Aim(NamedTuple):
    """[..., leg]: the unknowns z."""

    radius: Floats  # as a multiple of the one that holds its phase at the drift's inclination
    first: Floats  # this and the next three are as in `Turning`
    last: Floats
    leaves: Floats
    arrives: Floats


_TIMES = slice(_Aim._fields.index("leaves"), None)  # the two times, on an axis of unknowns
# [unknown, trial]: trial 0 is the aim itself, and trial n + 1 nudges unknown n.
_NUDGED = np.eye(len(_Aim._fields), len(_Aim._fields) + 1, 1)


class Burns(NamedTuple):
    """[burn, ..., leg]: the time of each of the four, and its parts along and across the track."""

    time: Floats
    along: Floats
    cross: Floats

    @property
    def delta_v(self) -> Floats:
        return length(self.along, self.cross).sum(axis=0)


class _Attitude(NamedTuple):
    alpha: Complexes
    beta: Complexes

    @classmethod
    def of(cls, slots: SlotOrbits, time: Floats) -> "_Attitude":
        inclined = cls(np.cos(slots.inclination / 2) + 0j, np.sin(slots.inclination / 2) + 0j)
        node = slots.node + slots.node_rate * TAU * time
        latitude = slots.latitude + slots.rate * TAU * time
        return inclined.moved(node, latitude)

    @property
    def cosine(self) -> Floats:
        """cos i"""
        return np.abs(self.alpha) ** 2 - np.abs(self.beta) ** 2

    @property
    def ripple(self) -> Floats:
        """sin²i·cos 2u"""
        return 4 * ((self.alpha * self.beta.conj()) ** 2).real

    def moved(self, node: Floats, latitude: Floats) -> "_Attitude":
        """With these angles added to Ω and to u."""
        alpha = self.alpha * np.exp(0.5j * (node + latitude))
        beta = self.beta * np.exp(0.5j * (node - latitude))
        return _Attitude(alpha, beta)

    def turned(self, angle: Floats) -> "_Attitude":
        """By a burn, about the line to the Earth's centre."""
        sine, cosine = np.sin(angle / 2), np.cos(angle / 2)
        return _Attitude(self.alpha * cosine - self.beta * sine, self.alpha * sine + self.beta * cosine)

    def miss(self, wanted: "_Attitude") -> Floats:
        """[about the radius, about the track, in phase; ...]: the small rotation from `wanted` to this."""
        alpha = wanted.alpha.conj() * self.alpha + wanted.beta * self.beta.conj()
        beta = wanted.alpha.conj() * self.beta - wanted.beta * self.alpha.conj()
        beta *= np.copysign(2, alpha.real)  # a quaternion holds half angles, and either sign is the same
        return np.array([beta.real, beta.imag, np.angle(alpha * alpha)])


class _Orbit(NamedTuple):
    """A mean orbit, as it is just after a burn at `radius`, which is one of its apsides."""

    attitude: _Attitude
    radius: Floats
    axis: Floats
    roundness: Floats | float  # √(1 − e²)


class _Orbits(NamedTuple):
    """The five orbits of a leg. There is a burn between each and the next."""

    parked: _Orbit
    outward: _Orbit
    drifting: _Orbit
    inward: _Orbit
    arrived: _Orbit


class _Trial(NamedTuple):
    """A leg as it is flown by some aim."""

    miss: Floats  # as from `_Attitude.miss`, in radians
    time: list[Floats]  # [burn]
    turn: list[Floats]  # [burn]
    orbits: _Orbits


def aimed(earth: Oblateness, pairs: SlotPairs, priced: PricedLegs, opens: Floats, closes: Floats) -> Burns:
    """[burn, leg]: the burns that bring each leg to its slot within its window, for its price."""
    aim = _corrected(earth, pairs, priced, opens, closes)
    return _trimmed(earth, pairs, aim, priced.delta_v)


def is_priced(delta_v: Floats, price: Floats) -> Flags:
    """Whether a ΔV is the price, to rounding error."""
    return np.abs(delta_v - price) < _PRICE_ROUNDING + _PRICE_TOLERANCE * price


def _corrected(
    earth: Oblateness, pairs: SlotPairs, priced: PricedLegs, opens: Floats, closes: Floats
) -> _Aim:
    """Newton's method on the miss."""
    turning, price = priced.turning, priced.delta_v
    aim = np.array(_Aim(priced.radius, turning.first, turning.last, turning.leaves, turning.arrives))
    unit, weight = _scales(priced)
    step = _DIFFERENCE_STEP * np.maximum(price, _LEAST_DIFFERENCED_DELTA_V)
    # [leaves or arrives, leg]: a burn stays in its window, and moves inward by no more than the margin.
    earliest = np.array([opens, turning.arrives - AIMING_MARGIN])
    latest = np.array([turning.leaves + AIMING_MARGIN, closes])

    for _ in range(_MOST_STEPS):
        trials = aim[:, None] + _NUDGED[..., None] * (unit * step)[:, None]  # [unknown, trial, leg]
        misses = _flown(earth, pairs, _Aim(*trials)).miss * weight[:, None]  # [angle, trial, leg]
        miss = misses[:, 0]
        if (np.abs(miss) < _MOST_MISS * price + _MISS_ROUNDING).all():
            break
        change = _least_change((misses[:, 1:] - miss[:, None]) / step, miss)
        largest = np.maximum(np.abs(change).max(axis=0), _LEAST_CHANGE)
        aim -= unit * change * np.minimum(1, _LONGEST_STEP * price / largest)

        # A time that reaches its limit is held there from now on.
        held = np.clip(aim[_TIMES], earliest, latest)
        unit[_TIMES] = np.where(held == aim[_TIMES], unit[_TIMES], 0)
        aim[_TIMES] = held
    return _Aim(*aim)


def _scales(priced: PricedLegs) -> tuple[Floats, Floats]:
    """[unknown, leg]: the change that is worth a unit of ΔV, or 0 for an unknown that is not to change.
    [angle, leg]: the ΔV that a radian of miss is worth, or 0 for a miss that is not to be mended."""
    turning, price = priced.turning, priced.delta_v
    # A change of radius or of turn costs about its own size.
    turn_unit = np.where((turning.first != 0) | (turning.last != 0), 1.0, 0.0)
    # Moving a burn by δt swings its line by 2π·δt, which is worth that share of the ΔV. Only a transfer that
    # waits has room to move.
    leaves_unit = turning.first_waits / (TAU * price)
    arrives_unit = turning.last_waits / (TAU * price)
    unit = np.array(_Aim(np.ones(len(price)), turn_unit, turn_unit, leaves_unit, arrives_unit))
    # A radian of phase is 1/2π turns, and θ turns in t periods cost ⅔·θ/t.
    phase_weight = 1 / (3 * np.pi * (turning.arrives - turning.leaves))
    return unit, np.array([turn_unit, turn_unit, phase_weight])


def _least_change(slopes: Floats, miss: Floats) -> Floats:
    """[unknown, leg]: Jᵀ·(J·Jᵀ + λ·I)⁻¹·m, from `slopes` [angle, unknown, leg] and `miss` [angle, leg]."""
    jacobian = slopes.transpose(2, 0, 1)  # [leg, angle, unknown]
    transposed = jacobian.swapaxes(1, 2)
    normal = jacobian @ transposed + _DAMPING * np.eye(len(miss))
    change = transposed @ np.linalg.solve(normal, miss.T[..., None])  # [leg, unknown, 1]
    return change[..., 0].T


def _trimmed(earth: Oblateness, pairs: SlotPairs, aim: _Aim, price: Floats) -> Burns:
    """Newton's method on one number for each leg: the share by which its turns are scaled."""
    # The first turn moves the node too, by the leverage of `NeededTurn`, so on a long leg it is trimmed less.
    leverage = 1.5 * earth.j * TAU * (aim.arrives - aim.leaves) * pairs.sin_mean**2

    def burns_with(trim: Floats) -> Burns:
        trimmed = aim._replace(
            radius=1 + (aim.radius - 1) * (1 + _ALONG_SHARE * trim),
            first=aim.first * (1 + trim / (1 + leverage**2)),
            last=aim.last * (1 + trim),
        )
        return _burns(earth, _flown(earth, pairs, trimmed))

    most_trim = _MOST_TRIMMED * price / (np.abs(aim.first) + np.abs(aim.last) + _ALONG_SHARE * price)
    trim = np.zeros(len(price))
    for _ in range(_MOST_STEPS):
        tried = burns_with(np.array([trim, trim + _TRIM_STEP]))  # [burn, trial, leg]
        delta_v, nudged = tried.delta_v
        change = (delta_v - price) * _TRIM_STEP / np.maximum(nudged - delta_v, _LEAST_RISE)
        next_trim = np.where(is_priced(delta_v, price), trim, np.clip(trim - change, -most_trim, most_trim))
        if (next_trim == trim).all():
            break
        trim = next_trim
    return Burns(*(each[:, 0] for each in tried))


def _flown(earth: Oblateness, pairs: SlotPairs, aim: _Aim) -> _Trial:
    """Propagates a leg through its five orbits.

    Each transfer's two burns share its turn equally, which is best while they are alike. They are half a
    revolution apart, so the second has the opposite sign.
    """
    start, end = pairs.start, pairs.end
    zeros = np.zeros(aim.radius.shape)  # added to give a value the shape of the trials
    leaves = aim.leaves + zeros
    half_first, half_last = aim.first / 2, aim.last / 2

    parked = _Orbit(_Attitude.of(start, leaves), start.axis + zeros, start.axis, 1)
    radius = aim.radius * _radius_holding_phase(earth, pairs, parked.attitude.turned(aim.first).cosine)
    outward = _transfer(parked.attitude.turned(half_first), parked.radius, radius)
    attitude, outward_time = _half_revolution(earth, outward)
    drifting = _Orbit(attitude.turned(-half_first), radius, radius, 1)

    # The way back lasts as long whatever its attitude, except through its inclination. So the target's
    # attitude tells when the drift must end.
    wanted = _Attitude.of(end, aim.arrives)
    _, inward_time = _half_revolution(earth, _transfer(wanted.turned(half_last), radius, end.axis))
    drift = TAU * (aim.arrives - aim.leaves - outward_time - inward_time)
    rates = earth.rates(radius, 1, drifting.attitude.cosine)
    attitude = drifting.attitude.moved(rates.node * drift, (rates.anomaly + rates.perigee) * drift)

    inward = _transfer(attitude.turned(half_last), radius, end.axis)
    attitude, _ = _half_revolution(earth, inward)
    arrived = _Orbit(attitude.turned(-half_last), end.axis + zeros, end.axis, 1)
    return _Trial(
        miss=arrived.attitude.miss(wanted),
        time=[leaves, aim.leaves + outward_time, aim.arrives - inward_time, aim.arrives + zeros],
        turn=[half_first, -half_first, half_last, -half_last],
        orbits=_Orbits(parked, outward, drifting, inward, arrived),
    )


def _radius_holding_phase(earth: Oblateness, pairs: SlotPairs, cosine: Floats) -> Floats:
    """The radius at which an orbit with this cos i keeps up with the two slots.

    At their mean radius it gains Δu̇ + ΔΩ̇·cos i along the track. Raising it by δa takes 1.5·δa off that.
    """
    start, end = pairs.start, pairs.end
    axis = (start.axis + end.axis) / 2
    slots_cosine = (np.cos(start.inclination) + np.cos(end.inclination)) / 2
    rates = earth.rates(axis, 1, cosine)
    latitude_gain = rates.anomaly + rates.perigee - (start.rate + end.rate) / 2
    node_gain = rates.node - (start.node_rate + end.node_rate) / 2
    return axis + (latitude_gain + node_gain * (cosine + slots_cosine) / 2) / 1.5


def _transfer(attitude: _Attitude, radius: Floats, other: Floats) -> _Orbit:
    """The Hohmann ellipse from one radius to another."""
    roundness = 2 * np.sqrt(radius * other) / (radius + other)
    return _Orbit(attitude, radius, (radius + other) / 2, roundness)


def _half_revolution(earth: Oblateness, orbit: _Orbit) -> tuple[_Attitude, Floats]:
    """Its attitude at the other apse, and the periods to there."""
    rates = earth.rates(orbit.axis, orbit.roundness, orbit.attitude.cosine)
    elapsed = np.pi / rates.anomaly  # in radians of the ring's motion
    return orbit.attitude.moved(rates.node * elapsed, np.pi + rates.perigee * elapsed), elapsed / TAU


def _burns(earth: Oblateness, trial: _Trial) -> Burns:
    """Sizes each burn by its change in energy E. It leaves the potential as it is, so v₂² = v₁² + 2·ΔE.

    Each burn has a circular orbit on one side of it, on which the true speed at the radius ρ is

        (1 + j/ρ²·(9/4·cos²i − ¾ + ½·sin²i·cos 2u)) ÷ √ρ
    """
    parked, outward, drifting, inward, arrived = trial.orbits
    cosines = [each.attitude.cosine for each in trial.orbits]
    energy = np.array(
        [earth.energy(x.axis, x.roundness, c) for x, c in zip(trial.orbits, cosines, strict=True)]
    )
    squared_speed_gain = 2 * np.diff(energy, axis=0)  # [burn, ...], as is all that follows

    parked_cosine, _, drift_cosine, _, arrived_cosine = cosines
    cosine = np.array([parked_cosine, drift_cosine, drift_cosine, arrived_cosine])
    radius = np.array([each.radius for each in (outward, drifting, inward, arrived)])
    # `inward` stands in for the end of the drift, as its attitude is at that burn.
    ripple = np.array([each.attitude.ripple for each in (parked, drifting, inward, arrived)])
    circular_speed = (1 + earth.j / radius**2 * (2.25 * cosine**2 - 0.75 + ripple / 2)) / np.sqrt(radius)

    ends_on_circle = np.array([False, True, False, True])[:, None, None]
    before = np.sqrt(circular_speed**2 - np.where(ends_on_circle, squared_speed_gain, 0))
    after = np.sqrt(before**2 + squared_speed_gain)
    turn = np.array(trial.turn)
    # This is v₂·cos(turn) − v₁, written so as not to subtract numbers that are nearly equal.
    along = squared_speed_gain / (before + after) - 2 * after * np.sin(turn / 2) ** 2
    return Burns(np.array(trial.time), along, cross=after * np.sin(turn))
