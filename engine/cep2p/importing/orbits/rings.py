"""From a catalogue to its rings: one plane, one radius, one epoch."""

import re
from dataclasses import dataclass
from datetime import datetime, timedelta

import numpy as np

from cep2p.flight.motion.osculating import mean_state, polar_of
from cep2p.importing.orbits.elements import Catalogue, Floats
from cep2p.importing.orbits.planes import group_orbits
from cep2p.importing.orbits.repeats import distinct
from cep2p.model.earth import EARTH_RADIUS_KM, MU_KM3_S2
from cep2p.model.errors import InputError
from cep2p.model.orbits import Oblateness
from cep2p.model.planes import Plane, angle_deg, is_too_tilted, plane_with, too_tilted_text

MOST_ECCENTRIC = 0.05
_OLDEST = timedelta(days=30)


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
    `numbers` are the catalogue's, by name."""

    epoch: datetime
    rings: tuple[Ring, ...]
    left_out: dict[str, str]
    alone: frozenset[str]
    notes: list[str]
    numbers: dict[str, int]

    def omissions(self, *, with_alone: bool = True) -> list[str]:
        """A line for everything in the file that is in no ring."""
        named = (name for name in self.left_out if with_alone or name not in self.alone)
        return [*self.notes, *(f"Left out: {name}, because {self.left_out[name]}." for name in named)]


def survey(catalogue: Catalogue, tolerance_deg: float | None = None) -> Survey:
    """Propagate to the newest epoch, and group by orbit normal and radius."""
    if not catalogue.objects:
        if not catalogue.faults:
            raise InputError("the file holds no orbital elements")
        name, place, cause = catalogue.faults[0]
        raise InputError(f"no record can be used. The first is {name}, {place}: {cause}")
    named, repeats = distinct(catalogue.objects)
    epochs = sorted(each.epoch for each in named.values())
    latest = max(each for each in epochs if each - epochs[len(epochs) // 2] < _OLDEST / 2)
    epoch = (latest + timedelta(seconds=0.5)).replace(microsecond=0)
    left_out, orbits = {}, {}
    for name, each in sorted(named.items()):
        if abs(epoch - each.epoch) > _OLDEST:
            why = f"its elements are from {each.epoch:%Y-%m-%d}, over {_OLDEST.days} days from the rest"
        elif not np.isfinite(state := each.state(epoch)).all():
            why = "SGP4 cannot propagate it; it may have decayed"
        elif each.model.ecco > MOST_ECCENTRIC:
            why = f"its orbit is not near circular, with eccentricity {each.model.ecco:.3f}"
        else:
            orbits[name] = [*state, each.model.no_kozai / 60, each.model.ecco]
            continue
        left_out[name] = f"{why} ({each.place})"
    names, table = list(orbits), _table(np.array(list(orbits.values())).reshape(-1, 8))
    rings, alone = [], {}
    for members, tolerance in group_orbits(table[:, :3], table[:, 6], tolerance_deg):
        while len(members) > 1:
            ring = _ring([names[i] for i in members], table[members], tolerance)
            name = max(ring.planes, key=lambda each: angle_deg(ring.planes[each], ring.plane))
            if not is_too_tilted(ring.planes[name], ring.plane):
                rings.append(ring)
                break
            left_out[name] = too_tilted_text(ring.planes[name], ring.plane)
            members = members[members != names.index(name)]
        else:
            height, tilt = table[members[0], 6] - EARTH_RADIUS_KM, np.degrees(np.arccos(table[members[0], 2]))
            alone[names[members[0]]] = (
                f"no other object shares its orbit ({height:,.0f} km, inclined {tilt:.1f}°)"
            )
    rings.sort(key=lambda ring: (-len(ring.phases_deg), min(ring.phases_deg)))
    faults = [f"Left out: {name} ({place}), because {cause}." for name, place, cause in catalogue.faults]
    notes = [*faults, *catalogue.notes, *repeats]
    numbers = {
        name: int(x.catalogue) for name, x in named.items() if re.fullmatch(r"0*[1-9][0-9]{0,8}", x.catalogue)
    }
    return Survey(
        epoch, tuple(rings), left_out | dict(sorted(alone.items())), frozenset(alone), notes, numbers
    )


def _table(orbits: Floats) -> Floats:
    """Rows of normal, position, radius, eccentricity and mean normal, from rows of state, mean motion and
    eccentricity. The true plane swings about the mean one, by as much as 3 m/s in low orbit."""
    normals = np.cross(orbits[:, :3], orbits[:, 3:6])
    normals /= np.linalg.norm(normals, axis=1, keepdims=True)
    radii = np.cbrt(MU_KM3_S2 / orbits[:, 6] ** 2)  # keeps the real period
    units = np.array([EARTH_RADIUS_KM, np.sqrt(MU_KM3_S2 / EARTH_RADIUS_KM)])[:, None, None]
    true = orbits[:, :6].T.reshape(2, 3, -1) / units
    _, mean_axes = polar_of(mean_state(Oblateness.at(EARTH_RADIUS_KM), true, true))
    return np.column_stack([normals, orbits[:, :3], radii, orbits[:, 7], mean_axes[2].T])


def _ring(names: list[str], table: Floats, tolerance_deg: float) -> Ring:
    normals, positions, radii, eccentricities = table[:, :3], table[:, 3:6], table[:, 6], table[:, 7]
    normal, radius = normals.mean(axis=0) / np.linalg.norm(normals.mean(axis=0)), radii.mean()
    node = np.arctan2(normal[0], -normal[1])
    ascending = np.array([np.cos(node), np.sin(node), 0])
    phases = np.degrees(np.arctan2(positions @ np.cross(normal, ascending), positions @ ascending))
    ordered = sorted(zip((np.round(phases % 360, 4) % 360).tolist(), names, strict=True))
    members = {name: phase for phase, name in ordered}
    plane, planes = (
        plane_with(*normal),
        {name: plane_with(*row) for name, row in zip(names, table[:, 8:], strict=True)},
    )
    tilt_deg, offset = max(angle_deg(each, plane) for each in planes.values()), np.abs(radii - radius)
    delta_v = 1000 * np.sqrt(MU_KM3_S2 / radius) * np.maximum(offset / radius, eccentricities) / 2
    misfit = (
        f"Each satellite keeps its own plane, up to {tilt_deg:.3f}° from the ring's. The real orbits differ "
        f"from this circle by up to {offset.max():.1f} km in mean radius, with eccentricity up to "
        f"{eccentricities.max():.4f}. Plans leave out the ΔV to join it: about "
        f"{np.median(delta_v):.1f} m/s a satellite, and up to {delta_v.max():.1f} m/s."
    )
    return Ring(round(float(radius) - EARTH_RADIUS_KM, 2), plane, members, planes, misfit, tolerance_deg)
