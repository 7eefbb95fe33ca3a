"""How large a scenario may be, and the allowed range of each of its numbers."""

from cep2p.model.errors import InputError

MAX_SATELLITES = 600
MAX_SLOTS = 2400
MAX_PERIODS = 10_000
MAX_ALTITUDE_KM = 400_000
MAX_MASS_KG = 1e7
MAX_LIFE_YEARS = 1000
MAX_ECCENTRICITY = 0.05
THRUST_RANGE_N = (1e-9, 1e9)

# The numbers that describe a satellite's body, each with its allowed range.
BODY_RANGES = {
    "dry_mass_kg": (0.001, MAX_MASS_KG),
    "fuel_kg": (0.0, MAX_MASS_KG),
    "min_fuel_kg": (0.0, MAX_MASS_KG),
    "capacity_kg": (0.0, MAX_MASS_KG),
    "isp_s": (10.0, 100_000.0),
}
# The same for the numbers that describe the mission.
MISSION_RANGES = {
    "altitude_km": (1.0, MAX_ALTITUDE_KM),
    "duration_periods": (0.01, MAX_PERIODS),
    "exchange_periods": (0.0, MAX_PERIODS),
    "min_perigee_km": (0.0, MAX_ALTITUDE_KM),
    "keep_out_km": (0.0, 10_000.0),
}


def check_size(satellites: int, slots: int) -> None:
    if satellites > MAX_SATELLITES:
        raise InputError(f"satellites: there are {satellites:,}; the limit is {MAX_SATELLITES:,}")
    if slots > MAX_SLOTS:
        raise InputError(f"empty_slots_deg: there are {slots:,} slots in all; the limit is {MAX_SLOTS:,}")
