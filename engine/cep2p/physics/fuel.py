"""The fuel that a pair burns, and the best amount for it to exchange: the paper's Eq. 5-11, with tanks that
can be full.

By the rocket equation, a satellite with the exhaust speed c burns a share s = 1 − e^(−ΔV/c) of its mass on a
trip. Let a donor and a receiver dock with the masses m_d and m_r, and let their return trips burn the shares
s_d and s_r. If the donor gives g, those trips burn

    (m_d − g)·s_d + (m_r + g)·s_r

Each must end with at least its least mass L, and the receiver cannot be heavier than when full, F_r. So

    L_r ÷ (1 − s_r) − m_r  ≤  g  ≤  min(m_d − L_d ÷ (1 − s_d), F_r − m_r)

The fuel is linear in g, so the best g is at one end of that range.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cep2p.model.earth import G0_M_S2
from cep2p.model.satellite import Satellite
from cep2p.physics.conics import Floats

FUEL_SLACK_KG = 1e-10  # a tank that ends on its limit is within it, whichever way the last digit rounded


class Bodies(NamedTuple):
    """Satellites as arrays. Each mass is that of the whole satellite, with its fuel."""

    start_kg: Floats
    dry_kg: Floats
    least_kg: Floats  # L: with its minimum fuel
    full_kg: Floats  # F: with a full tank
    exhaust: Floats  # c, in the units of ΔV

    @classmethod
    def of(cls, satellites: Sequence[Satellite], unit_m_s: float) -> "Bodies":
        rows = [(x.dry_mass_kg, x.fuel_kg, x.min_fuel_kg, x.capacity_kg, x.isp_s) for x in satellites]
        dry, fuel, least, capacity, isp = np.array(rows).reshape(-1, 5).T
        return cls(dry + fuel, dry, dry + least, dry + capacity, isp * G0_M_S2 / unit_m_s)

    def take(self, index: NDArray[np.intp]) -> "Bodies":
        return Bodies(*(field[index] for field in self))


def burned_share(delta_v: Floats, exhaust: Floats) -> Floats:
    """The share of its mass that a satellite burns: s = 1 − e^(−ΔV/c)."""
    return -np.expm1(-delta_v / exhaust)


def forward_fuel(bodies: Bodies, delta_v: Floats) -> Floats:
    """The fuel for the trip to a rendezvous (Eq. 5-6); inf where the tank would run dry."""
    fuel = bodies.start_kg * burned_share(delta_v, bodies.exhaust)
    return np.where(fuel <= bodies.start_kg - bodies.dry_kg, fuel, np.inf)


class Docked(NamedTuple):
    """One partner just before the exchange."""

    mass_kg: Floats  # m
    least_kg: Floats  # L
    share: Floats  # s, of its return trip


def exchange(donor: Docked, receiver: Docked, receiver_full_kg: Floats) -> tuple[Floats, Floats]:
    """The best amount g (Eq. 9-11), and both return trips' fuel (Eq. 7-8), which is inf if no g will do.

    The partner with the cheaper return trip carries all the surplus that its tank can hold.
    """
    with np.errstate(divide="ignore", invalid="ignore"):  # a trip that cannot be flown has s = 1
        least = receiver.least_kg / (1 - receiver.share) - receiver.mass_kg
        most = donor.mass_kg - donor.least_kg / (1 - donor.share)
        most = np.minimum(most, receiver_full_kg - receiver.mass_kg)
        given = np.where(receiver.share < donor.share, most, least)
        fuel = (donor.mass_kg - given) * donor.share + (receiver.mass_kg + given) * receiver.share
    return given, np.where(least <= most + FUEL_SLACK_KG, fuel, np.inf)
