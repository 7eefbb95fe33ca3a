"""Mean orbits as equinoctial elements, which are regular on a circle and on the equator.

With the semi-major axis a, the eccentricity e, the inclination i, the node Ω, the argument of perigee ω and
the mean anomaly M, they are

    a,   the shape e·exp(j·(Ω + ω)),   the tilt tan(i/2)·exp(j·Ω),   the mean longitude λ = Ω + ω + M

where j = √−1. A *longitude* is an angle in the orbit's plane, counted so that the node is at Ω. While a
satellite coasts under J2, its shape and its tilt turn steadily, and λ grows steadily. The elements are
singular only at i = 180°.
"""

from typing import NamedTuple

import numpy as np

from cep2p.flight.motion.base import Complexes, Floats, Ints, Polar, equation_of_centre, kepler, state_of
from cep2p.flight.motion.osculating import mean_state, polar_of, true_state
from cep2p.model.orbits import Oblateness


class Turning(NamedTuple):
    """The secular rates of the angles of the shape and the tilt, and of the mean longitude."""

    perigee: Floats
    node: Floats
    longitude: Floats


class Elements(NamedTuple):
    axis: Floats
    shape: Complexes
    tilt: Complexes
    longitude: Floats

    @classmethod
    def of(cls, mean: Floats) -> "Elements":
        """From mean states, [position or velocity, axis, ...]. Escape speed gives NaN."""
        polar, (up, _, normal) = polar_of(mean)
        momentum = polar.radius * polar.along
        e_cos = momentum * polar.along - 1  # of the true anomaly
        e_sin = momentum * polar.radial
        with np.errstate(invalid="ignore"):
            roundness = np.sqrt(1 - e_cos**2 - e_sin**2)
            tilt = (1j * normal[0] - normal[1]) / (1 + normal[2])
        heading = up[0] + 1j * (up[1] + tilt * up[2])  # exp(j·L), for the true longitude L
        longitude = np.angle(heading) - equation_of_centre(e_cos, e_sin, roundness)
        return cls((momentum / roundness) ** 2, (e_cos - 1j * e_sin) * heading, tilt, longitude)

    @classmethod
    def from_rows(cls, rows: Floats) -> "Elements":
        axis, shape_x, shape_y, tilt_x, tilt_y, longitude = rows
        return cls(axis, shape_x + 1j * shape_y, tilt_x + 1j * tilt_y, longitude)

    def rows(self) -> Floats:
        """[element, ...]: as six real numbers."""
        shape, tilt = self.shape, self.tilt
        return np.array([self.axis, shape.real, shape.imag, tilt.real, tilt.imag, self.longitude])

    def take(self, index: Ints) -> "Elements":
        return Elements(self.axis[index], self.shape[index], self.tilt[index], self.longitude[index])

    @property
    def cos_inclination(self) -> Floats:
        return 2 / (1 + _squared(self.tilt)) - 1

    @property
    def normal(self) -> Floats:
        """[axis, ...]"""
        cosine = self.cos_inclination
        return np.array([self.tilt.imag * (1 + cosine), -self.tilt.real * (1 + cosine), cosine])

    def turning(self, earth: Oblateness) -> Turning:
        with np.errstate(invalid="ignore"):
            rates = earth.rates(self.axis, np.sqrt(1 - _squared(self.shape)), self.cos_inclination)
        perigee = rates.node + rates.perigee
        return Turning(perigee, rates.node, perigee + rates.anomaly)

    def coasted(self, turning: Turning, elapsed: Floats) -> "Elements":
        return Elements(
            self.axis,
            self.shape * phasor(turning.perigee * elapsed),
            self.tilt * phasor(turning.node * elapsed),
            self.longitude + turning.longitude * elapsed,
        )

    def polar(self) -> Polar:
        """The mean state in its own plane. The angle is the true longitude."""
        anomaly = self.longitude - np.angle(self.shape)
        with np.errstate(invalid="ignore"):
            since_perigee = anomaly * self.axis * np.sqrt(self.axis)
        polar = kepler(self.axis, np.abs(self.shape), np.zeros(1), since_perigee)
        centre = polar.angle + since_perigee - anomaly  # `kepler` gives the true anomaly less the time
        return polar._replace(angle=self.longitude + centre)

    def in_space(self, vector: Complexes) -> Floats:
        """[axis, ...]: a vector in the orbit's plane, given as its length times exp(j·longitude)."""
        scale = 1 / (1 + _squared(self.tilt))
        from_node = vector * self.tilt.conj()
        level = (vector + self.tilt * from_node.conj()) * scale
        return np.array([level.real, level.imag, 2 * from_node.imag * scale])

    def mean(self) -> tuple[Polar, Floats]:
        """The mean state in its own plane, and its radial, along-track and cross-track axes."""
        polar = self.polar()
        heading = phasor(polar.angle)
        return polar, np.array([self.in_space(heading), self.in_space(1j * heading), self.normal])

    def kicked(self, earth: Oblateness, impulse: Floats, passes: int) -> "Elements":
        """After an impulse, [radial, along-track or cross-track, ...], on the true state and in its frame.

        Each of the `passes` that find the new mean state cuts its error by a factor of about J2.
        """
        polar, axes = self.mean()
        true = true_state(earth, polar, axes)
        _, true_axes = polar_of(true)
        kick = np.zeros_like(true)
        kick[1] = (impulse[:, None] * true_axes).sum(axis=0)
        return Elements.of(mean_state(earth, true + kick, state_of(polar, axes) + kick, passes))


def phasor(angle: Floats) -> Complexes:
    """exp(j·angle), which this way takes less time than a complex exponential does."""
    unit = np.empty(np.shape(angle), complex)
    np.cos(angle, out=unit.real)
    np.sin(angle, out=unit.imag)
    return unit


def _squared(vector: Complexes) -> Floats:
    return vector.real**2 + vector.imag**2
