"""What a slot is about an oblate Earth: a mean orbit that precesses and holds its phase.

Lengths are in ring radii, and rates in the ring's two-body mean motion. The mean elements are Brouwer's. To
first order in j = J2·(R/r)², for the Earth's radius R and the ring's r, their secular rates are

    Ṁ = n·(1 + g·η·(3cos²i − 1)),   ω̇ = n·g·(5cos²i − 1),   Ω̇ = −2·n·g·cos i

where n = a^−1.5, η = √(1 − e²) and g = ¾·j ÷ (a·η²)². This defines a slot, so the costs and the replay both
use it.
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

_AXIS_STEPS = 4  # each leaves a share of the error that is of the order of j, or about a thousandth


class Rates(NamedTuple):
    """The secular rates Ṁ, ω̇ and Ω̇."""

    anomaly: Floats
    perigee: Floats
    node: Floats


class Oblateness(NamedTuple):
    """The Earth's J2 as seen from one ring. A mean orbit is given by its `axis` a, its `roundness` η and the
    `cosine` of its inclination. The terms in j² are those of a circle."""

    j: float

    @classmethod
    def at(cls, radius_km: float) -> "Oblateness":
        return cls(J2 * (EARTH_RADIUS_KM / radius_km) ** 2)

    def rates(self, axis: Floats, roundness: Floats | float, cosine: Floats) -> Rates:
        motion = axis**-1.5
        square = cosine * cosine
        g = 0.75 * self.j / (axis * roundness**2) ** 2
        scale = motion * g
        second = g / 12  # the factor of the terms in j²
        return Rates(
            motion + scale * roundness * (3 * square - 1 + second * (13 + square * (137 * square - 78))),
            scale * (5 * square - 1 + second * (7 + square * (395 * square - 114))),
            scale * cosine * (second * (32 - 152 * square) - 2),
        )

    def energy(self, axis: Floats, roundness: Floats | float, cosine: Floats) -> Floats:
        """For each unit of mass: −(1 + j/a²·(1.5·cos²i − ½)/η³) ÷ 2a, and a term in j²."""
        small = self.j / (axis * axis)
        square = cosine * cosine
        second = small / 16 * (3 + square * (57 * square - 24))
        return -(1 + small * ((1.5 * square - 0.5) / roundness**3 + second)) / (2 * axis)


class Slot(NamedTuple):
    """A place that turns with the ring. A home has the plane and the shape of the satellite that starts
    there, and an empty slot is a circle in the ring's plane."""

    phase_deg: float
    plane: Plane
    eccentricity: float = 0.0
    perigee_deg: float = 0.0

    @classmethod
    def home_of(cls, satellite: Satellite, scenario: Scenario) -> "Slot":
        plane = satellite.plane or scenario.ring_plane
        return cls(satellite.phase_deg, plane, satellite.eccentricity, satellite.perigee_deg)

    @classmethod
    def at(cls, phase_deg: float, scenario: Scenario) -> "Slot":
        """The slot that a plan names by this phase."""
        owner = scenario.owners.get(phase_deg)
        return cls.home_of(owner, scenario) if owner else cls(phase_deg, scenario.ring_plane)


class SlotOrbits(NamedTuple):
    """[slot]: the mean orbits of some slots. Angles are in radians, at time 0."""

    axis: Floats
    inclination: Floats
    node: Floats
    latitude: Floats  # the mean argument of latitude, ω + M
    rate: Floats  # of that
    node_rate: Floats
    eccentricity: Floats
    anomaly: Floats  # the mean anomaly M
    anomaly_rate: Floats

    @classmethod
    def of(cls, scenario: Scenario, slots: Sequence[Slot]) -> "SlotOrbits":
        """The scenario gives only the ring. Each slot brings its own phase, plane and shape."""
        ring = scenario.ring_plane
        zero_deg = scenario.phase_zero_deg
        latitude = np.array([from_own_node(ring, each.plane, each.phase_deg + zero_deg) for each in slots])
        perigee = np.array([from_own_node(ring, each.plane, each.perigee_deg + zero_deg) for each in slots])
        eccentricity = np.array([*(each.eccentricity for each in slots), 0.0])
        planes = [*(each.plane for each in slots), ring]
        inclination, node = np.radians([(each.inclination_deg, each.raan_deg) for each in planes]).T
        roundness = np.sqrt(1 - eccentricity**2)
        axis, rates = _holding_phase(Oblateness.at(scenario.radius_km), roundness, np.cos(inclination))
        return cls(  # the last of each is the ring's own
            axis=axis[:-1],
            inclination=inclination[:-1],
            node=node[:-1],
            latitude=latitude,
            rate=(rates.anomaly + rates.perigee)[:-1],
            node_rate=rates.node[:-1],
            eccentricity=eccentricity[:-1],
            anomaly=latitude - perigee,
            anomaly_rate=rates.anomaly[:-1],
        )


def _holding_phase(earth: Oblateness, roundness: Floats, cosine: Floats) -> tuple[Floats, Rates]:
    """The axes and the rates of orbits that keep up with the last of them, which is the ring.

    One of another inclination or shape gains ΔṀ + Δω̇ + ΔΩ̇·cos i along the track. Raising it by δa takes
    1.5·δa off that, so it lies a little higher or lower.
    """
    axis = np.ones(len(cosine))
    rates = earth.rates(axis, roundness, cosine)
    if np.ptp(cosine) or np.ptp(roundness):
        for _ in range(_AXIS_STEPS):
            gain = Rates._make(each - each[-1] for each in rates)
            axis += (gain.anomaly + gain.perigee + gain.node * (cosine + cosine[-1]) / 2) / 1.5
            rates = earth.rates(axis, roundness, cosine)
    return axis, rates
