"""From a catalogue to its rings: one plane, one radius, one epoch."""

import re
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from typing import NamedTuple

import numpy as np

from cep2p.flight.motion.base import axes_of
from cep2p.importing.orbits.elements import Catalogue, Elements, Floats
from cep2p.importing.orbits.mean import MOST_ECCENTRIC, averaged, shape
from cep2p.importing.orbits.planes import RADIUS_TOLERANCE, Group, Ints, group_orbits
from cep2p.importing.orbits.repeats import distinct
from cep2p.importing.tables.fleet import Fleet
from cep2p.model.earth import EARTH_RADIUS_KM, MU_KM3_S2
from cep2p.model.errors import InputError
from cep2p.model.frames import eme2000_to_teme
from cep2p.model.longitudes import is_geosynchronous
from cep2p.model.planes import MAX_TILT_DEG, Plane, angle_deg, is_too_tilted, plane_with, too_tilted_text
from cep2p.model.scenario import Scenario

_OLDEST = timedelta(days=30)
_NEARLY_CIRCULAR = 0.002  # an eccentricity whose swing is under a quarter of a degree
_SAME_PLANE_DEG = 2e-4  # planes are rounded to half of this


@dataclass(frozen=True)
class Ring:
    """`phases_deg` holds the members in order of phase. `planes` are their own mean planes, and `misfit`
    says how far from one circle they are."""

    altitude_km: float
    plane: Plane
    phases_deg: dict[str, float]
    planes: dict[str, Plane]
    misfit: str
    tolerance_deg: float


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
    """Mean orbits at one time, one to a row."""

    names: np.ndarray
    normals: Floats
    positions: Floats
    radii: Floats
    eccentricities: Floats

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
    left_out, rows = {}, {}
    for name, each in sorted(named.items()):
        orbit = each.model
        if abs(moment - each.epoch) > _OLDEST:
            why = f"its elements are from {each.epoch:%Y-%m-%d}, over {_OLDEST.days} days from the rest"
        elif not np.isfinite(state := orbit.state(moment)).all():
            why = "SGP4 cannot propagate it; it may have decayed"
        elif orbit.eccentricity > MOST_ECCENTRIC:
            why = f"its orbit is not near circular, with eccentricity {orbit.eccentricity:.3f}"
        else:
            rows[name] = [*state, orbit.radius_km, orbit.eccentricity, orbit.is_mean, each.row is not None]
            continue
        left_out[name] = f"{why} ({each.place})"
    table = np.array(list(rows.values())).reshape(-1, 10)
    states, (radii, eccentricities, is_mean, is_typed) = table[:, :6], table[:, 6:].T
    states[is_mean == 0] = averaged(states[is_mean == 0])
    normals = np.cross(states[:, :3], states[:, 3:])
    normals /= np.linalg.norm(normals, axis=1, keepdims=True)
    places = np.where(is_typed[:, None], states[:, :3], _places(states, normals))  # a table's anomalies stand
    return _Orbits(np.array(list(rows), object), normals, places, radii, eccentricities), left_out


def _places(states: Floats, normals: Floats) -> Floats:
    """The positions that phases are taken from.

    A satellite swings ahead of its mean place and back by 2e·sin M, and J3 alone gives a low polar orbit an e
    of 0.001. A slot stays nearest to it if it starts from the mean place. But where the swing is large, or a
    place is a longitude, people expect to find the satellite where it is at the epoch.
    """
    positions, velocities, (axes_km, vectors) = states[:, :3], states[:, 3:], shape(states)
    swing = 2 * (positions * velocities).sum(axis=1) / np.sqrt(MU_KM3_S2 * axes_km)
    is_small = np.linalg.norm(vectors, axis=0) < _NEARLY_CIRCULAR
    is_small &= ~np.array([is_geosynchronous(each - EARTH_RADIUS_KM) for each in axes_km.tolist()], bool)
    return positions - (swing * is_small)[:, None] * np.cross(normals, positions)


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
    names, normals, positions, radii, eccentricities = orbits
    plane, radius, zero_deg = plane_with(*normals.mean(axis=0)), float(np.median(radii)), 0.0
    if exported:
        plane, radius, zero_deg = exported.ring_plane, exported.radius_km, exported.phase_zero_deg
        if not exported.is_in_teme:
            normals, positions = (each @ eme2000_to_teme(exported.start) for each in (normals, positions))
    zero, ahead, _ = axes_of(*np.radians([plane.inclination_deg, plane.raan_deg, zero_deg]))
    phases = np.degrees(np.arctan2(positions @ ahead, positions @ zero))
    ordered = sorted(zip((np.round(phases % 360, 4) % 360).tolist(), names, strict=True))
    planes = {name: plane_with(*row) for name, row in zip(names, normals, strict=True)}
    planes = {name: plane if angle_deg(x, plane) < _SAME_PLANE_DEG else x for name, x in planes.items()}
    tilt_deg, offset = max(angle_deg(each, plane) for each in planes.values()), np.abs(radii - radius)
    delta_v = 1000 * np.sqrt(MU_KM3_S2 / radius) * np.maximum(offset / radius, eccentricities) / 2
    misfit = (
        f"Each satellite keeps its own plane, up to {tilt_deg:.3f}° from the ring's. The real orbits differ "
        f"from this circle by up to {offset.max():.1f} km in mean radius, with eccentricity up to "
        f"{eccentricities.max():.4f}. Plans leave out the ΔV to join it: about "
        f"{np.median(delta_v):.1f} m/s a satellite, and up to {delta_v.max():.1f} m/s."
    )
    members = {name: phase for phase, name in ordered}
    return Ring(round(radius - EARTH_RADIUS_KM, 3), plane, members, planes, misfit, tolerance_deg)
