"""The constellation and its mission: validated once, then immutable."""

import math
from dataclasses import dataclass, replace
from datetime import datetime
from functools import cached_property, partial
from itertools import chain
from typing import Literal, get_args

from cep2p.model import checks
from cep2p.model.earth import EARTH_RADIUS_KM, MU_KM3_S2
from cep2p.model.errors import InputError, quoted
from cep2p.model.frames import DEFAULT_EPOCH, greenwich_deg
from cep2p.model.limits import MAX_LIFE_YEARS, MAX_SATELLITES, MISSION_RANGES, check_size
from cep2p.model.phases import SAME_SLOT_DEG, chord, pairs_within, separation_deg
from cep2p.model.planes import (
    EQUATOR,
    MAX_TILT_DEG,
    Plane,
    angle_deg,
    check_plane,
    from_own_node,
    is_too_tilted,
)
from cep2p.model.satellite import Satellite
from cep2p.model.separation import Ellipse, least_distances

TransferModel = Literal["phasing", "lambert", "drift"]
TimeSplit = Literal["equal", "best"]

# Each transfer model's name and description. `physics/models.py` prices them.
TRANSFER_MODELS: dict[TransferModel, tuple[str, str]] = {
    "lambert": ("Lambert", "the cheapest two-burn transfer that fits"),
    "phasing": ("Phasing", "along-track burns and whole revolutions"),
    "drift": ("Drift", "four burns and a drift orbit, with J2 and each satellite's own plane"),
}

PARTNER_LIMITS = ("receivers_per_donor", "donors_per_receiver")
PAIR_RULES = ("required_pairs", "forbidden_pairs")


@dataclass(frozen=True)
class Scenario:
    """Satellites and empty slots on one circular orbit, and the rules of the mission.

    Phases count from the ring's ascending node or, if `phases_are_longitudes`, from the meridian of Greenwich
    at the epoch. Change one with `dataclasses.replace`, which validates again.
    """

    altitude_km: float
    duration_periods: float
    satellites: tuple[Satellite, ...]
    name: str = ""
    description: str = ""
    empty_slots_deg: tuple[float, ...] = ()
    transfer_model: TransferModel = "lambert"
    time_split: TimeSplit = "equal"
    exchange_periods: float = 0.0
    min_perigee_km: float = 200.0
    keep_out_km: float = 0.0
    epoch: datetime | None = None
    plane: Plane | None = None
    receivers_per_donor: int = 1
    donors_per_receiver: int = 1
    required_pairs: tuple[tuple[str, str], ...] = ()
    forbidden_pairs: tuple[tuple[str, str], ...] = ()
    life_years: float | Literal["longest"] | None = None
    phases_are_longitudes: bool = False

    def __post_init__(self) -> None:
        store = partial(object.__setattr__, self)
        checks.text("name", self.name, 200)
        checks.text("description", self.description, 100_000, multiline=True)
        checks.choice("transfer_model", self.transfer_model, get_args(TransferModel))
        checks.choice("time_split", self.time_split, get_args(TimeSplit))
        for field, limits in MISSION_RANGES.items():
            store(field, checks.number(field, getattr(self, field), *limits))
        for field in PARTNER_LIMITS:
            store(field, checks.whole(field, getattr(self, field), 1, MAX_SATELLITES))
        if self.exchange_periods >= self.duration_periods:
            raise InputError(
                f"exchange_periods ({self.exchange_periods:g}) leaves no time to travel: "
                f"it must be less than duration_periods ({self.duration_periods:g})"
            )
        if self.min_perigee_km > self.altitude_km:
            raise InputError(
                f"altitude_km ({self.altitude_km:g}) is below min_perigee_km ({self.min_perigee_km:g})"
            )
        if self.epoch is not None:
            store("epoch", checks.instant("epoch", self.epoch))
        store("satellites", tuple(self.satellites))
        check_size(len(self.satellites), len(self.satellites) + len(self.empty_slots_deg))
        slots = enumerate(self.empty_slots_deg)
        store("empty_slots_deg", tuple(checks.angle(f"empty_slots_deg[{i}]", slot) for i, slot in slots))
        self._check_names()
        self._check_slots()
        self._check_tilts()
        self._check_perigees()
        if (
            checks.flag("phases_are_longitudes", self.phases_are_longitudes)
            and self.ring_plane.inclination_deg >= 90
        ):
            raise InputError("the phases are longitudes east, so the ring's inclination_deg must be under 90")
        for field in PAIR_RULES:
            store(field, self._checked_pairs(field))
        if isinstance(self.life_years, str) and self.life_years != "longest":
            raise InputError(f'life_years must be a number or "longest", not {quoted(self.life_years)}')
        if self.life_years not in (None, "longest"):
            store("life_years", checks.number("life_years", self.life_years, 0, MAX_LIFE_YEARS))

    def _checked_pairs(self, field: str) -> tuple[tuple[str, str], ...]:
        given, pairs = getattr(self, field), []
        for each in given if isinstance(given, list | tuple) else [given]:
            if not isinstance(each, list | tuple) or len(each) != 2:
                raise InputError(
                    f"{field} must be a list of [donor, receiver] names, and holds {quoted(each)}"
                )
            pairs.append((self.known(field, each[0]), self.known(field, each[1])))
            if each[0] == each[1]:
                raise InputError(f"{field} pairs {quoted(each[0])} with itself")
        return tuple(dict.fromkeys(pairs))

    def known(self, field: str, name: object) -> str:
        if not isinstance(name, str) or name not in self._by_name:
            raise InputError(f"{field} names {quoted(name)}, which is not one of the satellites")
        return name

    def _check_names(self) -> None:
        seen: set[str] = set()
        for index, satellite in enumerate(self.satellites):
            if satellite.name in seen:
                raise InputError(
                    f"satellites[{index}]: name {quoted(satellite.name)} is used twice; names must differ"
                )
            seen.add(satellite.name)

    def _check_slots(self) -> None:
        places = [(each.phase_deg, f"phase_deg of {quoted(each.name)}") for each in self.satellites]
        places += [(slot, f"empty_slots_deg[{i}]") for i, slot in enumerate(self.empty_slots_deg)]
        places.sort()
        if len(places) < 2:
            return
        for (first, one), (second, other) in zip(places, places[1:] + places[:1], strict=True):
            if separation_deg(first, second) < SAME_SLOT_DEG:
                raise InputError(f"{one} and {other} are the same slot ({first:.10g}°); move one of them")

    def _check_tilts(self) -> None:
        check_plane(self.plane)
        for each in self.satellites:
            if each.plane and is_too_tilted(each.plane, self.ring_plane):
                ring = "the ring" if self.plane else "the ring, which has no plane and so is on the equator"
                raise InputError(
                    f"{quoted(each.name)} is tilted {self.tilt_deg(each):.6g}° from {ring}; "
                    f"the limit is {MAX_TILT_DEG:g}°"
                )

    def _check_perigees(self) -> None:
        for each in self.satellites:
            if self.radius_km * (1 - each.eccentricity) < EARTH_RADIUS_KM:
                raise InputError(
                    f"{quoted(each.name)} has an eccentricity of {each.eccentricity:g}, which at "
                    f"altitude_km {self.altitude_km:g} puts its perigee inside the Earth"
                )

    @cached_property
    def has_usages(self) -> bool:
        return any(each.usage_kg_per_year for each in self.satellites)

    @cached_property
    def has_thrusts(self) -> bool:
        return any(each.thrust_n for each in self.satellites)

    @cached_property
    def has_eccentricities(self) -> bool:
        return any(each.eccentricity for each in self.satellites)

    @property
    def years_asked(self) -> float | None:
        return None if isinstance(self.life_years, str) or not self.has_usages else self.life_years

    @cached_property
    def aimed(self) -> "Scenario":
        """`at_life` for the years asked; while those are still to be found, for none."""
        return self.at_life(self.years_asked)

    def at_life(self, years: float | None) -> "Scenario":
        """With no `life_years`, and each minimum raised by the usage of so many, but not past its tank."""

        def raised(each: Satellite) -> Satellite:
            least_kg = round(each.min_fuel_kg + each.usage_kg_per_year * (years or 0), 10)
            return (
                replace(each, min_fuel_kg=min(least_kg, each.capacity_kg)) if each.usage_kg_per_year else each
            )

        if not years:
            return self if self.life_years is None else replace(self, life_years=None)
        return replace(self, life_years=None, satellites=tuple(map(raised, self.satellites)))

    @property
    def ring_plane(self) -> Plane:
        return self.plane or EQUATOR

    @property
    def start(self) -> datetime:
        return self.epoch or DEFAULT_EPOCH

    @property
    def is_in_teme(self) -> bool:
        """Whether anything ties it to the equator of its date. If not, it is on the equator of EME2000."""
        return bool(self.plane or self.own_planes or self.phases_are_longitudes)

    @cached_property
    def phase_zero_deg(self) -> float:
        """The angle along the ring from its ascending node to phase 0."""
        return greenwich_deg(self.start) - self.ring_plane.raan_deg if self.phases_are_longitudes else 0.0

    @property
    def is_oblate(self) -> bool:
        """Whether its transfer model flies under J2, with each slot in its own plane."""
        return self.transfer_model == "drift"

    @cached_property
    def own_planes(self) -> dict[float, Plane]:
        """By slot, for the satellites that have one."""
        return {each.phase_deg: each.plane for each in self.satellites if each.plane}

    @cached_property
    def owners(self) -> dict[float, Satellite]:
        """By slot, the satellite that starts there."""
        return {each.phase_deg: each for each in self.satellites}

    def plane_at(self, slot_deg: float) -> Plane:
        return self.own_planes.get(slot_deg, self.ring_plane)

    @cached_property
    def tilts_deg(self) -> tuple[float, ...]:
        """Each satellite's, with rounding error taken as none."""
        return tuple(round(self.tilt_deg(each), 9) for each in self.satellites)

    def tilt_deg(self, satellite: Satellite) -> float:
        return angle_deg(satellite.plane, self.ring_plane) if satellite.plane else 0.0

    @property
    def radius_km(self) -> float:
        return EARTH_RADIUS_KM + self.altitude_km

    @property
    def speed_m_s(self) -> float:
        return 1000 * math.sqrt(MU_KM3_S2 / self.radius_km)

    @property
    def period_s(self) -> float:
        return 2 * math.pi * math.sqrt(self.radius_km**3 / MU_KM3_S2)

    @property
    def duration_s(self) -> float:
        return self.duration_periods * self.period_s

    @cached_property
    def slots_deg(self) -> tuple[float, ...]:
        """Every slot, occupied or empty, in order of phase: the paper's φ1, φ2, …"""
        return tuple(sorted([each.phase_deg for each in self.satellites] + list(self.empty_slots_deg)))

    @cached_property
    def tankers(self) -> tuple[Satellite, ...]:
        return tuple(each for each in self.satellites if each.tanker)

    @cached_property
    def constellation(self) -> tuple[Satellite, ...]:
        """The satellites that are not tankers."""
        return tuple(each for each in self.satellites if not each.tanker)

    def heaviest_kg(self, satellite: Satellite) -> float:
        """The most that it can weigh. Only a tanker gives to a donor, and no one gives to a tanker."""
        takes_fuel = not satellite.is_donor or (self.tankers and not satellite.tanker)
        fuel_kg = min(satellite.capacity_kg, self._all_fuel_kg) if takes_fuel else satellite.fuel_kg
        return satellite.dry_mass_kg + fuel_kg

    @cached_property
    def _all_fuel_kg(self) -> float:
        return sum(each.fuel_kg for each in self.satellites)

    @property
    def allows_groups(self) -> bool:
        return self.receivers_per_donor > 1 or self.donors_per_receiver > 1

    def with_impulses(self) -> "Scenario":
        """The same with no limit on anyone's thrust."""
        return replace(self, satellites=tuple(replace(each, thrust_n=None) for each in self.satellites))

    def in_pairs(self) -> "Scenario":
        """The same with no groups allowed."""
        return replace(self, receivers_per_donor=1, donors_per_receiver=1) if self.allows_groups else self

    @cached_property
    def _by_name(self) -> dict[str, Satellite]:
        return {each.name: each for each in self.satellites}

    def satellite(self, name: str) -> Satellite:
        return self._by_name[name]

    @cached_property
    def crowded_pairs(self) -> dict[tuple[str, str], float]:
        """Those that start inside the keep-out distance, in their order here, with their distance."""
        if not self.keep_out_km:
            return {}
        # Only those this near in phase can be. An arc is under twice its chord. Along the ring, a tilt of τ
        # radians moves two satellites by under τ², and an eccentricity moves each by under 2e·(1 + e).
        tilt = math.radians(max(self.tilts_deg, default=0))
        most = max((each.eccentricity for each in self.satellites), default=0)
        reach_deg = math.degrees(2 * self.keep_out_km / self.radius_km + tilt**2 + 4 * most * (1 + most))
        phases_deg = [each.phase_deg for each in self.satellites]
        near = list(pairs_within(phases_deg, reach_deg))
        distances_km = self._slot_distances_km([(phases_deg[one], phases_deg[other]) for one, other in near])
        return {
            (self.satellites[one].name, self.satellites[other].name): distance_km
            for (one, other), distance_km in zip(near, distances_km, strict=True)
            if distance_km < self.keep_out_km
        }

    def least_distance_km(self, pair: tuple[str, str]) -> float:
        """That two strangers are held to: the keep-out or, if they start inside it, half of their own."""
        return self.crowded_pairs.get(pair, 2 * self.keep_out_km) / 2

    def starting_distance_km(self, first: str, second: str) -> float:
        return self.slot_distance_km(self.satellite(first).phase_deg, self.satellite(second).phase_deg)

    def slot_distance_km(self, first_deg: float, second_deg: float) -> float:
        """For slots of different planes or shapes, the least in a revolution."""
        return self._slot_distances_km([(first_deg, second_deg)])[0]

    def _slot_distances_km(self, pairs_deg: list[tuple[float, float]]) -> list[float]:
        if not (self.is_oblate and (self.own_planes or self.has_eccentricities)):
            return [self.radius_km * chord(*pair) for pair in pairs_deg]
        ellipses = {slot: self._ellipse_at(slot) for slot in set(chain.from_iterable(pairs_deg))}
        distances = least_distances([(ellipses[one], ellipses[other]) for one, other in pairs_deg])
        return [self.radius_km * each for each in distances]

    def _ellipse_at(self, slot_deg: float) -> Ellipse:
        plane = self.plane_at(slot_deg)
        owner = self.owners.get(slot_deg)
        perigee_deg = owner.perigee_deg if owner else 0.0
        return Ellipse(
            inclination=math.radians(plane.inclination_deg),
            node=math.radians(plane.raan_deg),
            latitude=from_own_node(self.ring_plane, plane, slot_deg + self.phase_zero_deg),
            eccentricity=owner.eccentricity if owner else 0.0,
            perigee=from_own_node(self.ring_plane, plane, perigee_deg + self.phase_zero_deg),
        )
