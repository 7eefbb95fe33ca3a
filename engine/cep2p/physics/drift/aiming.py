"""From a leg's price to its four burns, aimed under J2's secular motion.

An orbit's attitude is a pair of complex numbers (α, β), a unit quaternion, which has no trouble on the
equator: α = cos(i/2)·e^(i(Ω + u)/2) and β = sin(i/2)·e^(i(Ω − u)/2).
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cep2p.model.orbits import Oblateness, Slots
from cep2p.physics.conics import Floats
from cep2p.physics.drift.geometry import TAU, Pairs, length
from cep2p.physics.drift.price import Sketch
from cep2p.physics.drift.turning import GUARD
from cep2p.physics.legs import Flags

Complexes = NDArray[np.complex128]

_MOST_STEPS = 12
_MOST_TRIMMED = 0.015  # of a leg's ΔV
_NUDGE = 1e-3
_ALONG_SHARE = 1 / 400  # of a trim, against the turns': a miss in phase is the worse kind


class Aim(NamedTuple):
    """[..., leg]. `radius` is a multiple of the one that holds its phase at the drift's inclination."""

    radius: Floats
    first: Floats
    last: Floats
    leaves: Floats
    arrives: Floats


class Burns(NamedTuple):
    """[burn, ..., leg]"""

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
    def of(cls, slots: Slots, time: Floats) -> "_Attitude":
        still = cls(np.cos(slots.inclination / 2) + 0j, np.sin(slots.inclination / 2) + 0j)
        return still.moved(
            slots.node + slots.node_rate * TAU * time, slots.latitude + slots.rate * TAU * time
        )

    @property
    def cosine(self) -> Floats:
        return np.abs(self.alpha) ** 2 - np.abs(self.beta) ** 2

    @property
    def ripple(self) -> Floats:
        """sin²i·cos 2u"""
        return 4 * ((self.alpha * self.beta.conj()) ** 2).real

    def moved(self, node: Floats, latitude: Floats) -> "_Attitude":
        return _Attitude(
            self.alpha * np.exp(0.5j * (node + latitude)), self.beta * np.exp(0.5j * (node - latitude))
        )

    def turned(self, angle: Floats) -> "_Attitude":
        sine, cosine = np.sin(angle / 2), np.cos(angle / 2)
        return _Attitude(self.alpha * cosine - self.beta * sine, self.alpha * sine + self.beta * cosine)


class _Orbit(NamedTuple):
    """As it is just after a burn at `radius`, which is one of its apsides."""

    attitude: _Attitude
    radius: Floats
    axis: Floats
    roundness: Floats | float


class _Trial(NamedTuple):
    miss: Floats  # [about the radius, about the track, in phase; ...], in radians
    time: list[Floats]
    turn: list[Floats]
    orbits: list[_Orbit]


def aimed(earth: Oblateness, pairs: Pairs, sketch: Sketch, opens: Floats, closes: Floats) -> Burns:
    """Newton's method brings each leg to its slot. A last trim then makes its ΔV the price, to rounding
    error, so that what is proven of prices holds of plans. No trim is more than 1.5%."""
    turning = sketch.turning
    aim = np.array([sketch.radius, turning.first, turning.last, turning.leaves, turning.arrives])
    time, size = turning.arrives - turning.leaves, sketch.delta_v
    # Steps and misses are both measured in ΔV.
    turned = 1.0 * ((turning.first != 0) | (turning.last != 0))
    unit = np.array([np.ones(len(size)), turned, turned, *(x / (TAU * size) for x in turning[4:])])
    weight = np.array([turned, turned, 1 / (3 * np.pi * time)])
    step = 1e-6 * np.maximum(size, 1e-4)
    nudges = np.eye(6, 5, -1).T[..., None] * (unit * step)[:, None]
    for _ in range(_MOST_STEPS):
        miss = _flown(earth, pairs, Aim(*(aim[:, None] + nudges))).miss * weight[:, None]
        if (np.abs(miss[:, 0]) < 1e-6 * size + 1e-13).all():
            break
        slope = ((miss[:, 1:] - miss[:, :1]) / step).transpose(2, 0, 1)
        normal = slope @ slope.swapaxes(1, 2) + 1e-7 * np.eye(3)
        change = (slope.swapaxes(1, 2) @ np.linalg.solve(normal, miss[:, 0].T[..., None]))[..., 0].T
        aim -= unit * change * np.minimum(1, size / 2 / np.maximum(np.abs(change).max(axis=0), 1e-300))
        low, high = np.array([opens, turning.arrives - GUARD]), np.array([turning.leaves + GUARD, closes])
        held = np.clip(aim[3:], low, high)
        unit[3:] *= held == aim[3:]
        nudges[3:] *= (held == aim[3:])[:, None]
        aim[3:] = held
    return _trimmed(earth, pairs, Aim(*aim), size)


def is_priced(delta_v: Floats, price: Floats) -> Flags:
    return np.abs(delta_v - price) < 2e-13 + 1e-11 * price


def _trimmed(earth: Oblateness, pairs: Pairs, aim: Aim, price: Floats) -> Burns:
    """An early turn moves the node too, so on a long leg it is trimmed less."""
    reach = 1.5 * earth.j * TAU * (aim.arrives - aim.leaves) * pairs.sin_more**2

    def burns(trim: Floats) -> Burns:
        radius = 1 + (aim.radius - 1) * (1 + _ALONG_SHARE * trim)
        first, last = aim.first * (1 + trim / (1 + reach**2)), aim.last * (1 + trim)
        return _burns(earth, _flown(earth, pairs, aim._replace(radius=radius, first=first, last=last)))

    trim, nudge = np.zeros(len(price)), np.array([[0], [_NUDGE]])
    most = _MOST_TRIMMED * price / (np.abs(aim.first) + np.abs(aim.last) + _ALONG_SHARE * price)
    for _ in range(_MOST_STEPS):
        tried = burns(trim + nudge)
        now, nudged = tried.delta_v
        wanted = np.clip(trim - (now - price) * _NUDGE / np.maximum(nudged - now, 1e-30), -most, most)
        before, trim = trim, np.where(is_priced(now, price), trim, wanted)
        if (trim == before).all():
            break
    return Burns(*(each[:, 0] for each in tried))


def _flown(earth: Oblateness, pairs: Pairs, aim: Aim) -> _Trial:
    """Each transfer's two burns share its turn equally, which is best while they are alike."""
    start, end, shape = pairs.start, pairs.end, np.zeros(aim.radius.shape)
    parked = _Attitude.of(start, aim.leaves + shape)
    radius = aim.radius * _level(earth, pairs, parked.turned(aim.first).cosine)
    orbits = [_Orbit(parked, start.axis + shape, start.axis, 1)]
    orbits.append(_transfer(parked.turned(aim.first / 2), start.axis + shape, radius))
    attitude, outward = _half_round(earth, orbits[-1])
    orbits.append(_Orbit(attitude.turned(-aim.first / 2), radius, radius, 1))
    # The way back lasts as long whatever its attitude, except through its inclination.
    arrived = _Attitude.of(end, aim.arrives)
    _, inward = _half_round(earth, _transfer(arrived.turned(aim.last / 2), radius, end.axis))
    rates = earth.rates(radius, 1, orbits[-1].attitude.cosine)
    drift = TAU * (aim.arrives - aim.leaves - outward - inward)
    attitude = orbits[-1].attitude.moved(rates.node * drift, (rates.anomaly + rates.perigee) * drift)
    orbits.append(_transfer(attitude.turned(aim.last / 2), radius, end.axis))
    attitude = _half_round(earth, orbits[-1])[0].turned(-aim.last / 2)
    orbits.append(_Orbit(attitude, end.axis + shape, end.axis, 1))
    alpha = arrived.alpha.conj() * attitude.alpha + arrived.beta * attitude.beta.conj()
    beta = arrived.alpha.conj() * attitude.beta - arrived.beta * attitude.alpha.conj()
    beta *= np.copysign(2, alpha.real)
    time = [aim.leaves + shape, aim.leaves + outward, aim.arrives - inward, aim.arrives + shape]
    turn = [aim.first / 2, -aim.first / 2, aim.last / 2, -aim.last / 2]
    return _Trial(np.array([beta.real, beta.imag, np.angle(alpha * alpha)]), time, turn, orbits)


def _level(earth: Oblateness, pairs: Pairs, cosine: Floats) -> Floats:
    """The radius at which an orbit of this inclination keeps pace with the two slots."""
    start, end = pairs.start, pairs.end
    axis, theirs = (start.axis + end.axis) / 2, (np.cos(start.inclination) + np.cos(end.inclination)) / 2
    rates = earth.rates(axis, 1, cosine)
    gain = rates.anomaly + rates.perigee - (start.rate + end.rate) / 2
    return axis + (gain + (rates.node - (start.node_rate + end.node_rate) / 2) * (cosine + theirs) / 2) / 1.5


def _transfer(attitude: _Attitude, radius: Floats, other: Floats) -> _Orbit:
    return _Orbit(attitude, radius, (radius + other) / 2, 2 * np.sqrt(radius * other) / (radius + other))


def _half_round(earth: Oblateness, orbit: _Orbit) -> tuple[_Attitude, Floats]:
    """Its attitude at the other apse, and the periods to there."""
    rates = earth.rates(orbit.axis, orbit.roundness, orbit.attitude.cosine)
    angle = np.pi / rates.anomaly
    return orbit.attitude.moved(rates.node * angle, np.pi + rates.perigee * angle), angle / TAU


def _burns(earth: Oblateness, trial: _Trial) -> Burns:
    """A burn leaves the potential as it is, so the change in energy gives the new speed exactly. The true
    speed on the circle to one side of it is the mean speed, and a ripple twice a revolution."""
    attitudes, radii, axes, roundness = zip(*trial.orbits, strict=True)
    cosines = [each.cosine for each in attitudes]
    energy = np.array([earth.energy(*each) for each in zip(axes, roundness, cosines, strict=True)])
    gained, radius = 2 * np.diff(energy, axis=0), np.array(radii[1:])
    cosine, ripple = np.array(cosines)[[0, 2, 2, 4]], np.array([attitudes[n].ripple for n in (0, 2, 3, 4)])
    circling = (1 + earth.j / radius**2 * (2.25 * cosine**2 - 0.75 + ripple / 2)) / np.sqrt(radius)
    onto_circle = np.array([0, 1, 0, 1])[:, None, None]
    before = np.sqrt(circling**2 - gained * onto_circle)
    after = np.sqrt(before**2 + gained)
    turn = np.array(trial.turn)
    along = gained / (before + after) - 2 * after * np.sin(turn / 2) ** 2
    return Burns(np.array(trial.time), along, after * np.sin(turn))
