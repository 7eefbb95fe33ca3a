"""What a slot is about an oblate Earth: a circular mean orbit that precesses and holds its phase.

Lengths are in ring radii, and rates in the ring's two-body mean motion. The mean elements are Brouwer's.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cep2p.model.earth import EARTH_RADIUS_KM, J2
from cep2p.model.planes import Plane, from_own_node
from cep2p.model.satellite import Satellite
from cep2p.model.scenario import Scenario

Floats = NDArray[np.float64]


class Rates(NamedTuple):
    anomaly: Floats
    perigee: Floats
    node: Floats


class Oblateness(NamedTuple):
    """`j` is J2·(R/a)². A mean orbit is given by its axis, √(1 − e²) and the cosine of its inclination.

    The terms in j² are those of a circle.
    """

    j: float

    @classmethod
    def at(cls, radius_km: float) -> "Oblateness":
        return cls(J2 * (EARTH_RADIUS_KM / radius_km) ** 2)

    def rates(self, axis: Floats, roundness: Floats | float, cosine: Floats) -> Rates:
        motion, square = axis**-1.5, cosine * cosine
        small = 0.75 * self.j / (axis * roundness**2) ** 2
        scale, second = motion * small, small / 12
        return Rates(
            motion + scale * roundness * (3 * square - 1 + second * (13 + square * (137 * square - 78))),
            scale * (5 * square - 1 + second * (7 + square * (395 * square - 114))),
            scale * cosine * (second * (32 - 152 * square) - 2),
        )

    def energy(self, axis: Floats, roundness: Floats | float, cosine: Floats) -> Floats:
        small, square = self.j / (axis * axis), cosine * cosine
        second = small / 16 * (3 + square * (57 * square - 24))
        return -(1 + small * ((1.5 * square - 0.5) / roundness**3 + second)) / (2 * axis)


class Slot(NamedTuple):
    """A place that turns with the ring. A home has the plane of the satellite that starts there."""

    phase_deg: float
    plane: Plane

    @classmethod
    def home_of(cls, satellite: Satellite, scenario: Scenario) -> "Slot":
        return cls(satellite.phase_deg, satellite.plane or scenario.ring_plane)


class Slots(NamedTuple):
    """Angles are in radians, at time 0. `latitude` is the argument of latitude, and `rate` is its rate."""

    axis: Floats
    inclination: Floats
    node: Floats
    latitude: Floats
    rate: Floats
    node_rate: Floats

    @classmethod
    def of(cls, scenario: Scenario, slots_deg: Sequence[float]) -> "Slots":
        """One at another inclination than the ring's lies a little higher or lower, so as not to drift."""
        ring, earth = scenario.ring_plane, Oblateness.at(scenario.radius_km)
        planes = [scenario.plane_at(each) for each in slots_deg]
        from_node = [each + scenario.phase_zero_deg for each in slots_deg]
        latitude = np.array([from_own_node(ring, *each) for each in zip(planes, from_node, strict=True)])
        inclination, node = np.radians([(x.inclination_deg, x.raan_deg) for x in (*planes, ring)]).T
        axis, cosine = np.ones(len(node)), np.cos(inclination)
        rates = earth.rates(axis, 1, cosine)
        for _ in range(4 if np.ptp(cosine) else 0):
            gain = [each - each[-1] for each in rates]
            axis += (gain[0] + gain[1] + gain[2] * (cosine + cosine[-1]) / 2) / 1.5
            rates = earth.rates(axis, 1, cosine)
        rate = rates.anomaly + rates.perigee
        return cls(axis[:-1], inclination[:-1], node[:-1], latitude, rate[:-1], rates.node[:-1])

    def take(self, index: NDArray[np.intp]) -> "Slots":
        return Slots._make(each[index] for each in self)
