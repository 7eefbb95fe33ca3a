"""Where a transfer's burns lead: Gauss's equations on mean elements, under J2's secular motion.

Each transfer starts from its slot. The first is flown forward in time and the last backward, so both end on
the drift orbit. A burn over an arc is taken as three impulses, by Gauss-Legendre quadrature.

The impulses are placed by the angle ϑ that the satellite has travelled in its plane since the outer burn.
With the angular momentum h, the eccentricity vector e and the true anomaly f, it then has

    r = h² ÷ (1 + e·cos f),   ṙ = e·sin f ÷ h,   where e·cos f − 𝐢·e·sin f = e·exp(−𝐢ϑ)

An impulse keeps r and changes h and ṙ, which gives the next orbit exactly. Kepler's equation gives the time
from each impulse to the next. The elements after an impulse are the first ones plus the sum of the changes so
far. Each change depends only weakly on the earlier ones, so all are computed at once from the last estimate
of the elements, and that is repeated. This is Picard iteration.

An orbit's *attitude* is its plane and the satellite's place in it. For the inclination i, the node Ω and the
argument of latitude u, it is held as a unit quaternion, which has no trouble on the equator. That is a pair
of complex numbers, its Cayley-Klein parameters:

    α = cos(i/2)·exp(𝐢·(Ω + u)/2),   β = sin(i/2)·exp(𝐢·(Ω − u)/2)

The units are those of `price.py`, but that times are in radians of the ring's motion. j is J2·(R/r)².
"""

from typing import NamedTuple

import numpy as np

from cep2p.model.orbits import Oblateness, SlotOrbits
from cep2p.physics.conics import Floats
from cep2p.physics.drift.geometry import Complexes

# Each sweep makes one more impulse exact, and leaves of any other error a share under half the turn.
_MOST_SWEEPS = 4


class Attitude(NamedTuple):
    alpha: Complexes
    beta: Complexes

    @classmethod
    def of(cls, inclination: Floats, node: Floats, latitude: Floats) -> "Attitude":
        return cls(np.cos(inclination / 2) + 0j, np.sin(inclination / 2) + 0j).moved(node, latitude)

    @property
    def cosine(self) -> Floats:
        """cos i"""
        return np.abs(self.alpha) ** 2 - np.abs(self.beta) ** 2

    def moved(self, node: Floats, latitude: Floats) -> "Attitude":
        """With these angles added to Ω and to u."""
        alpha = self.alpha * np.exp(0.5j * (node + latitude))
        beta = self.beta * np.exp(0.5j * (node - latitude))
        return Attitude(alpha, beta)

    @property
    def axes(self) -> Floats:
        """[radial, along-track or cross-track; x, y or z; ...]: unit vectors."""
        alpha, beta = self
        up, on, normal = alpha**2 + beta**2, 1j * (alpha**2 - beta**2), -2j * alpha * beta  # x + 𝐢·y
        lean = 2 * alpha * beta.conj()  # sin i·exp(𝐢u)
        return np.array(
            [
                [up.real, up.imag, lean.imag],
                [on.real, on.imag, lean.real],
                [normal.real, normal.imag, self.cosine],
            ]
        )


class Impulses(NamedTuple):
    """[burn, point of its arc, ...], in the order in which they are met from the slot."""

    angle: Floats  # ϑ, which is negative for a transfer that is flown backward
    weight: Floats  # of the quadrature; the burn's ΔV is shared by this times the time spent for each radian
    radial: Floats  # this and the next two are the whole burn's, as it is flown forward in time
    along: Floats
    cross: Floats

    @property
    def delta_v(self) -> tuple[Floats, Floats, Floats]:
        return self.radial, self.along, self.cross


class TrueBurns(NamedTuple):
    """[burn, ...]: the parts of each one's ΔV, and the speed along the track halfway through it."""

    radial: Floats
    along: Floats
    cross: Floats
    speed: Floats


class MeanOrbit(NamedTuple):
    """A mean orbit at one time. The vectors are [x, y or z, ...]."""

    axis: Floats
    normal: Floats
    eccentricity: Floats
    up: Floats  # toward the satellite's mean place
    on: Floats  # a quarter of a revolution ahead of that

    def miss(self, wanted: "MeanOrbit") -> Floats:
        """[phase, axis, three parts of the normal, three of the eccentricity; ...]"""
        phase = np.arctan2((self.up * wanted.on).sum(axis=0), (self.up * wanted.up).sum(axis=0))
        normal, shape = self.normal - wanted.normal, self.eccentricity - wanted.eccentricity
        return np.array([phase, self.axis - wanted.axis, *normal, *shape])


class _Shapes(NamedTuple):
    """[orbit, ...] for the first two, from the slot's to the drift orbit, and [impulse, ...] for the rest."""

    momentum: Floats
    eccentricity: Complexes
    radius: Floats
    share: Floats  # of its burn's ΔV


class _Planes(NamedTuple):
    """The attitudes leave out the motion since the anchor, so that they change only at impulses. The other
    fields are that motion."""

    attitude: Attitude  # [orbit, ...]
    elapsed: Floats  # [impulse, ...]: the time
    latitude: Floats  # [impulse, ...]
    node: Floats  # by the last impulse


class Flight:
    """Transfers that have been flown. Arrays are [impulse or orbit, ...], where orbit 0 is the slot's."""

    def __init__(
        self, earth: Oblateness, slots: SlotOrbits, anchor: Floats, onward: Floats, impulses: Impulses
    ) -> None:
        """The outer burn is where the slot's mean place is at the time `anchor`. `onward` is 1 for a transfer
        that is flown forward in time, and −1 for one that is flown backward."""
        self._earth, self._onward, self._impulses = earth, onward, impulses
        self._sweeps = min(_MOST_SWEEPS, len(impulses.angle) * len(impulses.weight))
        self._angle = _flat(impulses.angle + np.zeros(impulses.along.shape))
        self._back = np.exp(-1j * self._angle)  # turns a vector into the satellite's own frame

        eccentricity = slots.eccentricity * np.exp(-1j * (slots.anomaly + slots.anomaly_rate * anchor))
        self._shapes = self._reshaped(np.sqrt(slots.axis * (1 - slots.eccentricity**2)), eccentricity)
        self._roundness = np.sqrt(1 - np.abs(self._shapes.eccentricity) ** 2)
        self._axis = (self._shapes.momentum / self._roundness) ** 2

        # The mean anomaly is f less the equation of the centre, which an impulse changes.
        before = _centre(self._shapes.eccentricity[:-1] * self._back, self._roundness[:-1])
        self._centre = _centre(self._shapes.eccentricity[1:] * self._back, self._roundness[1:])
        since = np.concatenate([np.zeros(before[:1].shape), (self._angle - self._centre)[:-1]])
        anomaly_steps = self._angle - before - since  # [impulse]: from the one before, or from the anchor

        node, latitude = slots.node + slots.node_rate * anchor, slots.latitude + slots.rate * anchor
        self._planes = self._turned(Attitude.of(slots.inclination, node, latitude), anomaly_steps)
        self._time = anchor + self._planes.elapsed

    def _reshaped(self, momentum: Floats, eccentricity: Complexes) -> _Shapes:
        """The motion in the plane, which does not depend on how the plane turns."""
        impulses = self._impulses
        momenta = momentum + np.zeros((len(self._angle) + 1, *self._angle.shape[1:]))
        vectors = eccentricity + np.zeros(momenta.shape)
        for _ in range(self._sweeps):
            before = momenta[:-1]
            local = vectors[:-1] * self._back  # e·cos f − 𝐢·e·sin f
            radius = before**2 / (1 + local.real)
            share = impulses.weight * _by_burn(radius**2 / before, impulses)
            share /= share.sum(axis=1, keepdims=True)
            gain = radius * _flat(share * impulses.along) * self._onward  # of h
            rise = _flat(share * impulses.radial) * self._onward  # of ṙ
            cosine_gain = gain * (2 * before + gain) / radius  # of e·cos f = h²/r − 1
            sine_gain = (before + gain) * rise - local.imag * gain / before  # of e·sin f = h·ṙ
            momenta[1:] = momentum + gain.cumsum(axis=0)
            vectors[1:] = eccentricity + ((cosine_gain - 1j * sine_gain) / self._back).cumsum(axis=0)
        return _Shapes(momenta, vectors, radius, _flat(share))

    def _turned(self, start: Attitude, anomaly_steps: Floats) -> _Planes:
        """The planes and the times. A turn by c about the radius takes (α, β) to

        (α·cos(c/2) − β·sin(c/2), β·cos(c/2) + α·sin(c/2))
        """
        momentum, _, radius, share = self._shapes
        speed = (momentum[:-1] + momentum[1:]) / (2 * radius)
        half_turn = _flat(_by_burn(share, self._impulses) * self._impulses.cross) * self._onward / (2 * speed)
        sine, versine = np.sin(half_turn), 2 * np.sin(half_turn / 2) ** 2

        alpha, beta = (each + np.zeros(momentum.shape) for each in start)
        for _ in range(self._sweeps if half_turn.any() else 1):
            cosine = Attitude(alpha, beta).cosine
            rates = self._earth.rates(self._axis[:-1], self._roundness[:-1], cosine[:-1])
            steps = anomaly_steps / rates.anomaly
            latitude = self._angle + (rates.perigee * steps).cumsum(axis=0)
            phasor = np.exp(1j * latitude)
            alpha_change = -versine * alpha[:-1] - sine * beta[:-1] / phasor
            beta_change = -versine * beta[:-1] + sine * alpha[:-1] * phasor
            alpha[1:] = start.alpha + alpha_change.cumsum(axis=0)
            beta[1:] = start.beta + beta_change.cumsum(axis=0)
        return _Planes(
            Attitude(alpha, beta), steps.cumsum(axis=0), latitude, (rates.node * steps).sum(axis=0)
        )

    def drift_orbit(self, time: Floats) -> MeanOrbit:
        """Where the transfer's last orbit is at this time."""
        attitude = Attitude._make(each[-1] for each in self._planes.attitude)
        rates = self._earth.rates(self._axis[-1], self._roundness[-1], attitude.cosine)
        coast = time - self._time[-1]
        anomaly = rates.anomaly * coast - self._centre[-1]  # since the last impulse's true place
        node = self._planes.node + rates.node * coast
        latitude = self._planes.latitude[-1] + anomaly + rates.perigee * coast
        eccentricity = self._shapes.eccentricity[-1] * self._back[-1] * np.exp(-1j * anomaly)
        up, on, normal = attitude.moved(node, latitude).axes
        return MeanOrbit(self._axis[-1], normal, eccentricity.real * up + eccentricity.imag * on, up, on)

    @property
    def middles(self) -> Floats:
        """[burn, ...]: the time at the middle of each."""
        return self._sum(self._shapes.share * self._time)

    @property
    def time_per_radian(self) -> Floats:
        """[burn, ...]: the mean of r²/h over each arc."""
        momentum, _, radius, _ = self._shapes
        return (self._impulses.weight * _by_burn(radius**2 / momentum[:-1], self._impulses)).sum(axis=1)

    def true_burns(self) -> TrueBurns:
        """Those that give the true orbit the mean orbit's change of energy, and turn it as far.

        The mean energy has a term in j, which depends on the inclination too. And J2 adds to the true speeds

            along the track   j·(9/4·cos²i − ¾ + ½·sin²i·cos 2u) ÷ r^2.5
            along the radius  −j·½·sin²i·sin 2u ÷ r^2.5
        """
        momentum, _, radius, share = self._shapes
        alpha, beta = self._planes.attitude
        cosine = self._planes.attitude.cosine
        in_j = self._earth.energy(self._axis, self._roundness, cosine) + 1 / (2 * self._axis)
        energy_gain = self._sum(np.diff(in_j, axis=0)) * self._onward

        ripple = 4 * (alpha * beta.conj())[:-1] ** 2 * np.exp(2j * self._planes.latitude)  # sin²i·exp(2𝐢u)
        scale = share * self._earth.j / radius**2.5
        along_speed = self._sum(scale * (2.25 * cosine[:-1] ** 2 - 0.75 + ripple.real / 2))
        radial_speed = self._sum(scale * -ripple.imag / 2)
        mean_speed = self._sum(share * (momentum[:-1] + momentum[1:]) / (2 * radius))
        speed = mean_speed + along_speed

        radial, along, cross = (each[:, 0] for each in self._impulses.delta_v)
        lacking = energy_gain - along * along_speed - radial * radial_speed
        return TrueBurns(radial, along + lacking / speed, cross * speed / mean_speed, speed)

    def _sum(self, values: Floats) -> Floats:
        """[burn, ...] from [impulse, ...]"""
        return _by_burn(values, self._impulses).sum(axis=1)


def _flat(values: Floats) -> Floats:
    """[impulse, ...] from [burn, point of its arc, ...]"""
    return values.reshape(-1, *values.shape[2:])


def _by_burn(values: Floats, impulses: Impulses) -> Floats:
    return values.reshape(-1, len(impulses.weight), *values.shape[1:])


def _centre(local: Complexes, roundness: Floats) -> Floats:
    """The equation of the centre, f − M, from e·cos f − 𝐢·e·sin f and √(1 − e²)."""
    cosine, sine = local.real, -local.imag
    return 2 * np.arctan2(sine, 1 + roundness + cosine) + roundness * sine / (1 + cosine)
