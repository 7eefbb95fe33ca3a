"""From a catalogue to its rings: one plane, one radius, one epoch."""

import re
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from typing import NamedTuple

import numpy as np

from cep2p.flight.motion.base import axes_of
from cep2p.importing.orbits.elements import Catalogue, Elements, Floats
from cep2p.importing.orbits.mean import averaged, mean_places, normals_of, shape
from cep2p.importing.orbits.planes import RADIUS_TOLERANCE, Group, Ints, group_orbits
from cep2p.importing.orbits.repeats import distinct
from cep2p.importing.tables.fleet import Fleet
from cep2p.model.earth import EARTH_RADIUS_KM, MU_KM3_S2
from cep2p.model.errors import InputError
from cep2p.model.frames import eme2000_to_teme
from cep2p.model.limits import MAX_ECCENTRICITY
from cep2p.model.planes import MAX_TILT_DEG, Plane, angle_deg, is_too_tilted, plane_with, too_tilted_text
from cep2p.model.scenario import Scenario

_OLDEST = timedelta(days=30)
_SAME_PLANE_DEG = 2e-4  # planes are rounded to half of this
# An error δe in the eccentricity vector costs v·δe/2, and no ring is faster than 7.9 km/s. So the last digit
# kept is worth 0.0004 m/s, and an orbit that is taken as a circle loses 0.002 m/s at most.
_ECCENTRICITY_DIGITS = 7
_LEAST_ECCENTRICITY = 5e-7
_NOTABLE_M_S = 0.005  # any less would be shown as 0.00


@dataclass(frozen=True)
class Ring:
    """`phases_deg` holds the members in order of mean phase. `planes`, `eccentricities` and `perigees_deg`
    are their own mean ones, and `misfit` says how far from one radius they are."""

    altitude_km: float
    plane: Plane
    phases_deg: dict[str, float]
    planes: dict[str, Plane]
    misfit: str
    tolerance_deg: float
    eccentricities: dict[str, float]
    perigees_deg: dict[str, float]


@dataclass(frozen=True)
class Survey:
    """The rings, largest first, and why each other object is in none. `alone` are the objects whose
    only fault is that. `notes` name the records that could not be read or were repeats.
    `numbers` are the catalogue's, by name.

    `exported` is the scenario that the one ring was exported from, without its satellites. A Keplerian
    `table` may hold masses and fuel too, and `rows` gives each satellite's row in it.
    """

    epoch: datetime | None
    rings: tuple[Ring, ...]
    left_out: dict[str, str]
    alone: frozenset[str]
    notes: list[str]
    numbers: dict[str, int]
    exported: Scenario | None = None
    rows: dict[str, int] = field(default_factory=dict)
    table: Fleet | None = None

    @property
    def as_of(self) -> str:
        return f"as of {self.epoch:%Y-%m-%d %H:%M:%S} UTC" if self.epoch else "with no epoch"

    def omissions(self, *, with_alone: bool = True) -> list[str]:
        """A line for everything in the file that is in no ring."""
        named = (name for name in self.left_out if with_alone or name not in self.alone)
        return [*self.notes, *(f"Left out: {name}, because {self.left_out[name]}." for name in named)]


class _Orbits(NamedTuple):
    """Mean orbits at one time, one to a row. `places` are at the mean anomaly, and `shapes` are the
    eccentricity vectors, which point to the perigee."""

    names: np.ndarray
    normals: Floats
    places: Floats
    radii: Floats
    shapes: Floats

    def take(self, index: Ints) -> "_Orbits":
        return _Orbits._make(each[index] for each in self)


def survey(catalogue: Catalogue, tolerance_deg: float | None = None, epoch: datetime | None = None) -> Survey:
    """Propagate to the epoch, by default the newest, and group by orbit normal and radius."""
    if not catalogue.objects:
        if not catalogue.faults:
            raise InputError("the file holds no orbital elements")
        name, place, cause = catalogue.faults[0]
        raise InputError(f"no record can be used. The first is {name}, {place}: {cause}")
    named, repeats = distinct(catalogue.objects)
    exported = catalogue.ring if tolerance_deg is None else None
    moment = catalogue.ring.start if catalogue.ring else _common_epoch(named, epoch)
    orbits, left_out = _orbits_at(named, moment)
    if exported and np.abs(orbits.radii / exported.radius_km - 1).max(initial=0) > 3 * RADIUS_TOLERANCE:
        exported = None
    rings, alone = [], {}
    for members, tolerance in _groups(orbits, catalogue, tolerance_deg, exported):
        while len(members) > (0 if exported else 1):
            ring = _ring(orbits.take(members), tolerance, exported)
            name = max(ring.planes, key=lambda each: angle_deg(ring.planes[each], ring.plane))
            if not is_too_tilted(ring.planes[name], ring.plane):
                rings.append(ring)
                break
            left_out[name] = too_tilted_text(ring.planes[name], ring.plane)
            members = members[orbits.names[members] != name]
        else:
            for name, normal, _, radius, _ in zip(*orbits.take(members), strict=True):
                orbit = (
                    f"{radius - EARTH_RADIUS_KM:,.0f} km, inclined {plane_with(*normal).inclination_deg:.1f}°"
                )
                alone[name] = f"no other object shares its orbit ({orbit})"
    rings.sort(key=lambda ring: (-len(ring.phases_deg), min(ring.phases_deg)))
    faults = [f"Left out: {name} ({place}), because {cause}." for name, place, cause in catalogue.faults]
    numbers = {
        name: int(x.catalogue) for name, x in named.items() if re.fullmatch(r"0*[1-9][0-9]{0,8}", x.catalogue)
    }
    return Survey(
        exported.epoch if exported else moment if catalogue.is_dated else None,
        tuple(rings),
        left_out | dict(sorted(alone.items())),
        frozenset(alone),
        [*faults, *catalogue.notes, *repeats],
        numbers,
        exported,
        {name: each.row for name, each in named.items() if each.row is not None},
    )


def _common_epoch(named: dict[str, Elements], asked: datetime | None) -> datetime:
    epochs = sorted(each.epoch for each in named.values())
    latest = max(each for each in epochs if each - epochs[len(epochs) // 2] < _OLDEST / 2)
    if asked and abs(asked - latest) > _OLDEST:
        raise InputError(
            f"the orbits are from {latest:%Y-%m-%d}, and cannot be propagated more than {_OLDEST.days} days; "
            "give newer ones, or leave out --epoch"
        )
    return asked or (latest + timedelta(seconds=0.5)).replace(microsecond=0)


def _orbits_at(named: dict[str, Elements], moment: datetime) -> tuple[_Orbits, dict[str, str]]:
    """Those that can be in a ring, and why each other cannot. The true plane swings about the mean one, by as
    much as 3 m/s in low orbit."""
    left_out, states = {}, {}
    for name, each in sorted(named.items()):
        orbit = each.model
        if abs(moment - each.epoch) > _OLDEST:
            why = f"its elements are from {each.epoch:%Y-%m-%d}, over {_OLDEST.days} days from the rest"
        elif not np.isfinite(state := orbit.state(moment)).all():
            why = "SGP4 cannot propagate it; it may have decayed"
        elif orbit.eccentricity > MAX_ECCENTRICITY:
            why = f"its orbit is not near circular, with eccentricity {orbit.eccentricity:.3f}"
        else:
            states[name] = state
            continue
        left_out[name] = f"{why} ({each.place})"
    orbits = _mean_orbits({name: named[name] for name in states}, np.reshape(list(states.values()), (-1, 6)))
    # What J3, the Sun and the Moon add can take an element set's eccentricity past the limit.
    eccentricities = np.linalg.norm(orbits.shapes, axis=1).round(_ECCENTRICITY_DIGITS)
    for name, eccentricity in zip(orbits.names, eccentricities, strict=True):
        if eccentricity > MAX_ECCENTRICITY:
            why = f"its mean eccentricity is {eccentricity:g}, and the limit is {MAX_ECCENTRICITY:g}"
            left_out[name] = f"{why} ({named[name].place})"
    return orbits.take(np.flatnonzero(eccentricities <= MAX_ECCENTRICITY)), left_out


def _mean_orbits(named: dict[str, Elements], states: Floats) -> _Orbits:
    """The orbits that follow these states, [orbit, 6], when flown under J2 alone.

    Only J2's short-period terms are taken out. So an element set's eccentricity gains what SGP4 adds for J3,
    which is about 0.001 in low polar orbit.
    """
    is_osculating = np.array([not each.model.is_mean for each in named.values()], bool)
    has_shape = np.array([each.has_shape for each in named.values()], bool)[:, None]
    means = states.copy()
    means[is_osculating] = averaged(states[is_osculating])
    return _Orbits(
        names=np.array(list(named), object),
        normals=normals_of(means),
        places=np.where(has_shape, mean_places(means), means[:, :3]),
        radii=np.array([each.model.radius_km for each in named.values()]),
        shapes=np.where(has_shape, shape(means).eccentricity.T, 0.0),
    )


def _groups(
    orbits: _Orbits, catalogue: Catalogue, tolerance_deg: float | None, exported: Scenario | None
) -> list[Group]:
    """A catalogue's equatorial rings are narrow, to keep strangers out. An operator's own files hold no
    strangers, so there a ring takes every tilt that it can."""
    if exported:
        return [Group(np.arange(len(orbits.names)), MAX_TILT_DEG)]
    is_operators = all(each.model.is_mean for each in catalogue.objects)
    if is_operators and (orbits.normals[:, 2] > np.cos(np.radians(MAX_TILT_DEG + 1))).all():
        tolerance_deg = tolerance_deg or 2 * MAX_TILT_DEG
    return group_orbits(orbits.normals, orbits.radii, tolerance_deg)


def _ring(orbits: _Orbits, tolerance_deg: float, exported: Scenario | None) -> Ring:
    """Its radius is the median, so that a spare which flies a little lower does not make the rest drift."""
    names, normals, places, radii, shapes = orbits
    plane, radius, zero_deg = plane_with(*normals.mean(axis=0)), float(np.median(radii)), 0.0
    if exported:
        plane, radius, zero_deg = exported.ring_plane, exported.radius_km, exported.phase_zero_deg
        if not exported.is_in_teme:
            to_eme2000 = eme2000_to_teme(exported.start)
            normals, places, shapes = (each @ to_eme2000 for each in (normals, places, shapes))
    planes = {name: plane_with(*row) for name, row in zip(names, normals, strict=True)}
    planes = {name: plane if angle_deg(x, plane) < _SAME_PLANE_DEG else x for name, x in planes.items()}
    ordered = sorted(zip(_phases_deg(places, plane, zero_deg).tolist(), names, strict=True))
    lengths = np.linalg.norm(shapes, axis=1)
    is_circle = lengths < _LEAST_ECCENTRICITY
    eccentricities = np.where(is_circle, 0.0, lengths.round(_ECCENTRICITY_DIGITS))
    perigees_deg = np.where(is_circle, 0.0, _phases_deg(shapes, plane, zero_deg))
    tilt_deg = max(angle_deg(each, plane) for each in planes.values())
    return Ring(
        altitude_km=round(radius - EARTH_RADIUS_KM, 3),
        plane=plane,
        phases_deg={name: phase for phase, name in ordered},
        planes=planes,
        misfit=_misfit(orbits, radius, tilt_deg),
        tolerance_deg=tolerance_deg,
        eccentricities=dict(zip(names, eccentricities.tolist(), strict=True)),
        perigees_deg=dict(zip(names, perigees_deg.tolist(), strict=True)),
    )


def _phases_deg(vectors: Floats, ring: Plane, zero_deg: float) -> Floats:
    """The phase of the point of the ring under each, to a ten-thousandth of a degree. This is the inverse of
    `from_own_node`, by which a slot finds its place and its perigee."""
    zero, ahead, _ = axes_of(*np.radians([ring.inclination_deg, ring.raan_deg, zero_deg]))
    phases_deg = np.degrees(np.arctan2(vectors @ ahead, vectors @ zero))
    return np.round(phases_deg % 360, 4) % 360


def _misfit(orbits: _Orbits, radius_km: float, tilt_deg: float) -> str:
    """A slot has no radius of its own. At the ring's radius a and speed v, changing the radius by δa costs
    v·δa ÷ 2a, and a satellite that keeps it drifts along the ring at 1.5·v·δa ÷ a."""
    offsets_km = np.abs(orbits.radii - radius_km)
    speed_km_s = np.sqrt(MU_KM3_S2 / radius_km)
    delta_v_m_s = 1000 * speed_km_s * offsets_km / (2 * radius_km)
    drift_km_a_day = 1.5 * speed_km_s * offsets_km.max() / radius_km * timedelta(days=1).total_seconds()
    eccentricity = np.linalg.norm(orbits.shapes, axis=1).max()
    kept = (
        f"Each satellite keeps its own plane, up to {tilt_deg:.3f}° from the ring's, and its own "
        f"eccentricity, up to {eccentricity:.4f}."
    )
    if delta_v_m_s.max() < _NOTABLE_M_S:
        return f"{kept} Their mean radii are all within {offsets_km.max():.3f} km of the ring's."
    return (
        f"{kept} Their mean radii differ from the ring's by up to {offsets_km.max():.2f} km, and plans leave "
        f"out the ΔV to join it: about {np.median(delta_v_m_s):.2f} m/s a satellite, and up to "
        f"{delta_v_m_s.max():.2f} m/s. The furthest, {orbits.names[offsets_km.argmax()]}, drifts "
        f"{drift_km_a_day:,.1f} km a day from its slot."
    )
