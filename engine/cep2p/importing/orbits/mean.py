"""From an operator's own states to mean orbits, in the frame and the time scale of a scenario."""

import math
import re
import warnings
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import NamedTuple

import erfa
import numpy as np

from cep2p.flight.motion.base import kepler, shape_of, state_of
from cep2p.flight.motion.osculating import mean_state, polar_of
from cep2p.importing.orbits.elements import Floats
from cep2p.model.earth import EARTH_RADIUS_KM, MU_KM3_S2
from cep2p.model.errors import InputError, quoted
from cep2p.model.frames import SIDEREAL_DAY_S, eme2000_to_teme, greenwich_deg, julian_date
from cep2p.model.limits import MAX_ALTITUDE_KM, MAX_ECCENTRICITY
from cep2p.model.orbits import Oblateness

EARTH, ROUND_EARTH = Oblateness.at(EARTH_RADIUS_KM), Oblateness(0.0)

_SPEED_KM_S = math.sqrt(MU_KM3_S2 / EARTH_RADIUS_KM)
_UNITS = np.repeat([EARTH_RADIUS_KM, _SPEED_KM_S], 3)
# GCRF and ICRF are 0.02″ from EME2000, which is 4 m in the geostationary belt.
_FRAMES = {
    "EME2000": r"(EARTH)?(EME2000|EME2K|M?J2000(EQ)?|J2K|[GI]CR[FS]\d?)",
    "TEME": r"TEME(OFDATE|OFEPOCH)?",
    "TOD": r"TOD|TETE|TRUEOF(DATE|EPOCH)",
    "MOD": r"MOD|MEANOF(DATE|EPOCH)",
    "ITRF": r"ITR[FS]\d*|ECEF|ECF|EFG|TDR|GRC",
}
_AHEAD_OF_TAI_S = {"TAI": 0.0, "GPS": -19.0, "TT": 32.184, "TDT": 32.184, "TDB": 32.184}


class Shape(NamedTuple):
    axis_km: Floats
    eccentricity: Floats  # [axis, orbit]: the vector, toward the perigee


@dataclass(frozen=True)
class MeanOrbit:
    """A mean state at an epoch, which moves at the secular rates of this `earth`."""

    epoch: datetime
    mean: Floats  # [6]: in TEME, in km and km/s
    earth: Oblateness
    is_mean = True

    @property
    def radius_km(self) -> float:
        return float(shape(self.mean[None]).axis_km[0])

    @property
    def eccentricity(self) -> float:
        return float(np.linalg.norm(shape(self.mean[None]).eccentricity))

    def state(self, moment: datetime) -> tuple[float, ...]:
        """Kepler's motion at the mean anomaly's rate. The perigee then turns in the plane, and the plane
        about the pole."""
        if moment == self.epoch:
            return tuple(self.mean.tolist())
        elapsed = (moment - self.epoch).total_seconds() * _SPEED_KM_S / EARTH_RADIUS_KM
        polar, (up, on, normal) = polar_of(_scaled(self.mean[None]))
        axis, cosine, sine = shape_of(polar.radius, polar.radial, polar.along)
        rates = self.earth.rates(axis, np.sqrt(1 - cosine**2 - sine**2), normal[2])
        unperturbed = elapsed * rates.anomaly * axis**1.5
        later = kepler(axis, cosine, sine, unperturbed)
        angle = later.angle + unperturbed + rates.perigee * elapsed
        axes = np.array([up * np.cos(angle) + on * np.sin(angle), on * np.cos(angle) - up * np.sin(angle)])
        turned = state_of(later, axes)[..., 0] @ erfa.rz(float(rates.node[0]) * elapsed, np.eye(3))
        return tuple((turned.ravel() * _UNITS).tolist())


def shape(states: Floats) -> Shape:
    """Of two-body orbits through states, [orbit, 6], in km and km/s."""
    position, velocity = states.T[:3], states.T[3:]
    radius, square = np.linalg.norm(position, axis=0), (velocity * velocity).sum(axis=0) / MU_KM3_S2
    vector = (square - 1 / radius) * position - (position * velocity).sum(axis=0) / MU_KM3_S2 * velocity
    return Shape(1 / (2 / radius - square), vector)


def averaged(states: Floats) -> Floats:
    """[orbit, 6]: without J2's short-period terms. An orbit too eccentric for a ring is left as it is."""
    means = states.copy()
    round_enough = np.linalg.norm(shape(states).eccentricity, axis=0) < 2 * MAX_ECCENTRICITY
    true = _scaled(states[round_enough])
    means[round_enough] = mean_state(EARTH, true, true).reshape(6, -1).T * _UNITS
    return means


def mean_places(states: Floats) -> Floats:
    """[orbit, axis]: where each would be if it went round at an even rate, at its mean anomaly M.

    That is its position turned back by the equation of the centre. With the eccentric anomaly E, the true
    anomaly ν and η = √(1 − e²), it is exactly

        ν − M = 2·arctan(e·sin E ÷ (1 + η − e·cos E)) + e·sin E
    """
    positions, velocities = states[:, :3], states[:, 3:]
    axes_km = shape(states).axis_km
    e_cos = 1 - np.linalg.norm(positions, axis=1) / axes_km
    e_sin = (positions * velocities).sum(axis=1) / np.sqrt(MU_KM3_S2 * axes_km)
    roundness = np.sqrt(1 - e_cos**2 - e_sin**2)
    centre = 2 * np.arctan2(e_sin, 1 + roundness - e_cos) + e_sin
    ahead = np.cross(normals_of(states), positions)
    return np.cos(centre)[:, None] * positions - np.sin(centre)[:, None] * ahead


def normals_of(states: Floats) -> Floats:
    """[orbit, axis]: the unit normal to each one's plane."""
    momenta = np.cross(states[:, :3], states[:, 3:])
    return momenta / np.linalg.norm(momenta, axis=1, keepdims=True)


def check_orbit(state: Floats) -> None:
    radius, speed = math.hypot(*state[:3]), math.hypot(*state[3:])
    if not EARTH_RADIUS_KM < radius < EARTH_RADIUS_KM + 2 * MAX_ALTITUDE_KM:
        raise InputError(f"it is {radius:,.6g} km from the Earth's centre; positions must be in km")
    if not speed < math.sqrt(1.99 * MU_KM3_S2 / radius):
        raise InputError(f"at {speed:,.6g} km/s it is not in orbit round the Earth")
    if not np.linalg.norm(np.cross(state[:3], state[3:])) > 0.05 * math.sqrt(MU_KM3_S2 * radius):
        raise InputError("it falls almost straight down, and so is not in orbit")


def to_teme(state: Floats, frame: str, moment: datetime, frame_epoch: datetime | None = None) -> Floats:
    """A frame of date has the equator and equinox of `frame_epoch` if there is one, or else of the moment."""
    plain = re.sub(r"[\W_]", "", frame).upper()
    kind = next((each for each, pattern in _FRAMES.items() if re.fullmatch(pattern, plain)), None)
    vectors = state.reshape(2, 3)
    if kind is None:
        raise InputError(
            f"its frame is {quoted(frame)}; the frames that are read are {', '.join(_FRAMES)} and GCRF"
        )
    if kind == "ITRF":  # polar motion, of under 0.0002°, is left out
        spin = np.cross([0, 0, math.tau / SIDEREAL_DAY_S], vectors[0])
        turned = np.array([vectors[0], vectors[1] + spin]) @ erfa.rz(
            math.radians(greenwich_deg(moment)), np.eye(3)
        )
        return turned.ravel()
    return (vectors @ _from_eme2000(kind, frame_epoch or moment) @ eme2000_to_teme(moment).T).ravel()


def _from_eme2000(kind: str, moment: datetime) -> Floats:
    if kind == "TEME":
        return eme2000_to_teme(moment)
    if kind == "EME2000":
        return np.eye(3)
    return (erfa.pmat76 if kind == "MOD" else erfa.pnm80)(*julian_date(moment))


def to_utc(moment: datetime, system: str) -> datetime:
    """UT1 is within a second of UTC, and TDB within 2 ms of TT."""
    if system.upper() in ("UTC", "UTCG", "UT1", "GMT"):
        return moment
    if (ahead_s := _AHEAD_OF_TAI_S.get(system.upper())) is None:
        raise InputError(f"its time system is {quoted(system)}; use UTC, UT1, {', '.join(_AHEAD_OF_TAI_S)}")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # that there may be leap seconds after ERFA's table ends
        leap_seconds = float(erfa.dat(moment.year, moment.month, moment.day, 0.0))
    return moment - timedelta(seconds=ahead_s + leap_seconds)


def _scaled(states: Floats) -> Floats:
    """[position or velocity, axis, orbit], in Earth radii and the speed of an orbit at one."""
    return (states / _UNITS).T.reshape(2, 3, -1)
