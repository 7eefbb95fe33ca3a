"""Fuel burned in a maneuver and the best amount to exchange: the paper's Eq. 5-11, with tank capacity."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cep2p.model.earth import G0_M_S2
from cep2p.model.satellite import Satellite
from cep2p.physics.conics import Floats

FUEL_SLACK_KG = 1e-10


class Bodies(NamedTuple):
    """Satellites as arrays. Masses are whole-satellite masses; exhaust speed is in the units of ΔV."""

    start_kg: Floats
    dry_kg: Floats
    least_kg: Floats
    full_kg: Floats
    exhaust: Floats

    @classmethod
    def of(cls, satellites: Sequence[Satellite], unit_m_s: float) -> "Bodies":
        rows = [(x.dry_mass_kg, x.fuel_kg, x.min_fuel_kg, x.capacity_kg, x.isp_s) for x in satellites]
        dry, fuel, least, capacity, isp = np.array(rows).reshape(-1, 5).T
        return cls(dry + fuel, dry, dry + least, dry + capacity, isp * G0_M_S2 / unit_m_s)

    def take(self, index: NDArray[np.intp]) -> "Bodies":
        return Bodies(*(field[index] for field in self))


def burned_share(delta_v: Floats, exhaust: Floats) -> Floats:
    """The share of its mass that a satellite burns: 1 − e^(−ΔV/c)."""
    return -np.expm1(-delta_v / exhaust)


def forward_fuel(bodies: Bodies, delta_v: Floats) -> Floats:
    """Eq. 5-6; inf where the tank would run dry."""
    fuel = bodies.start_kg * burned_share(delta_v, bodies.exhaust)
    return np.where(fuel <= bodies.start_kg - bodies.dry_kg, fuel, np.inf)


class Docked(NamedTuple):
    """One partner just before the exchange, and the share of its mass that its return trip will burn."""

    mass_kg: Floats
    least_kg: Floats
    share: Floats


def exchange(donor: Docked, receiver: Docked, receiver_full_kg: Floats) -> tuple[Floats, Floats]:
    """The exchange of least fuel (Eq. 9-11) and both return trips' fuel (Eq. 7-8); inf if none will do.

    The partner with the cheaper return trip carries all the surplus that its tank can hold.
    """
    with np.errstate(divide="ignore", invalid="ignore"):
        least = receiver.least_kg / (1 - receiver.share) - receiver.mass_kg
        most = donor.mass_kg - donor.least_kg / (1 - donor.share)
        most = np.minimum(most, receiver_full_kg - receiver.mass_kg)
        given = np.where(receiver.share < donor.share, most, least)
        fuel = (donor.mass_kg - given) * donor.share + (receiver.mass_kg + given) * receiver.share
    return given, np.where(least <= most + FUEL_SLACK_KG, fuel, np.inf)
