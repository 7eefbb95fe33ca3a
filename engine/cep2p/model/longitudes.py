"""Longitudes in a geosynchronous ring, where each slot stays over one place on the Earth.

    longitude east = the ring's node + the slot's angle from that node − Greenwich sidereal time

For a ring off the equator, that is the longitude at which the slot crosses it.
"""

import math
from dataclasses import replace
from datetime import datetime
from functools import lru_cache

from cep2p.model.earth import EARTH_RADIUS_KM, MU_KM3_S2
from cep2p.model.frames import SIDEREAL_DAY_S, eme2000_to_teme, greenwich_deg
from cep2p.model.satellite import Satellite
from cep2p.model.scenario import Scenario

GEOSYNCHRONOUS_KM = 35_786.0
# The protected region reaches 200 km to either side, and people round the altitude to 36,000 km.
_GEOSYNCHRONOUS_WITHIN_KM = 250.0


def is_geosynchronous(altitude_km: float) -> bool:
    return abs(altitude_km - GEOSYNCHRONOUS_KM) <= _GEOSYNCHRONOUS_WITHIN_KM


def has_longitudes(scenario: Scenario) -> bool:
    is_dated = scenario.epoch is not None or scenario.phases_are_longitudes
    return is_dated and is_geosynchronous(scenario.altitude_km) and scenario.ring_plane.inclination_deg < 90


def longitude_deg(scenario: Scenario, phase_deg: float) -> float | None:
    """East, from −180 to 180, at the epoch. None if the scenario has no longitudes."""
    if not has_longitudes(scenario):
        return None
    return round((phase_deg + _longitude_of_zero_deg(scenario) + 180) % 360 - 180, 9) + 0.0


def phase_at(scenario: Scenario, east_deg: float) -> float:
    """The phase that is over this longitude, in a scenario that has longitudes."""
    return round((east_deg - _longitude_of_zero_deg(scenario)) % 360, 9) % 360


def drift_deg_a_day(altitude_km: float) -> float:
    """How fast a circular orbit moves east over the Earth."""
    motion_deg_s = math.degrees(math.sqrt(MU_KM3_S2 / (EARTH_RADIUS_KM + altitude_km) ** 3))
    return 86400 * (motion_deg_s - 360 / SIDEREAL_DAY_S)


def at_epoch(scenario: Scenario, epoch: datetime | str | None) -> Scenario:
    """The scenario at another epoch. A real geosynchronous fleet stays over its longitudes, so its phases
    become those longitudes, and its perigees turn with them. Any other keeps its phases and planes."""
    dated = replace(scenario, epoch=epoch)  # type: ignore[arg-type]
    is_real = has_longitudes(scenario) and (scenario.plane or scenario.own_planes)
    if not is_real or scenario.phases_are_longitudes or dated.epoch == scenario.epoch:
        return dated

    def turned(phase_deg: float) -> float:
        return round((phase_deg + _longitude_of_zero_deg(scenario)) % 360, 9)

    def with_angles_turned(satellite: Satellite) -> Satellite:
        perigee_deg = turned(satellite.perigee_deg) if satellite.eccentricity else satellite.perigee_deg
        return replace(satellite, phase_deg=turned(satellite.phase_deg), perigee_deg=perigee_deg)

    return replace(
        dated,
        phases_are_longitudes=True,
        satellites=tuple(map(with_angles_turned, scenario.satellites)),
        empty_slots_deg=tuple(map(turned, scenario.empty_slots_deg)),
    )


def _longitude_of_zero_deg(scenario: Scenario) -> float:
    if scenario.phases_are_longitudes:
        return 0.0
    return _node_longitude_deg(scenario.start, scenario.ring_plane.raan_deg if scenario.is_in_teme else None)


@lru_cache(16)
def _node_longitude_deg(epoch: datetime, raan_deg: float | None) -> float:
    """With no node, phases count from the X axis of EME2000."""
    if raan_deg is None:
        x, y, _ = eme2000_to_teme(epoch)[:, 0]
        raan_deg = math.degrees(math.atan2(y, x))
    return round(raan_deg - greenwich_deg(epoch), 6)
