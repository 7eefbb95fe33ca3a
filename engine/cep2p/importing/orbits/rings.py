"""Grouping real orbits into rings: one plane, one radius."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta

import numpy as np
from numpy.typing import NDArray

from cep2p.importing.orbits.elements import SGP4_EPOCH, SGP4_EPOCH_JD, Elements
from cep2p.model.earth import EARTH_RADIUS_KM, MU_KM3_S2
from cep2p.model.scenario import SAME_SLOT_DEG, Plane, separation_deg

Floats = NDArray[np.float64]

MOST_ECCENTRIC = 0.05
RADIUS_TOLERANCE = 0.0015
TOLERANCES_DEG = (1.0, 2.0, 4.0, 8.0)
_OLDEST = timedelta(days=30)


@dataclass(frozen=True)
class Ring:
    """`phases_deg` holds the members in order of phase. `misfit` says how far from one circle they are."""

    altitude_km: float
    plane: Plane
    phases_deg: dict[str, float]
    misfit: str


@dataclass(frozen=True)
class Survey:
    """The rings, largest first, and why each other object is in none."""

    epoch: datetime
    tolerance_deg: float
    rings: tuple[Ring, ...]
    left_out: dict[str, str]


def survey(objects: Sequence[Elements], tolerance_deg: float | None = None) -> Survey:
    """Propagate to the newest epoch and group by orbit normal and radius.

    Unless it is given, the angular tolerance widens until most objects are in rings of four or more.
    """
    newest = {each.catalogue: each for each in sorted(objects, key=lambda each: each.epoch)}
    uses = Counter(each.name for each in newest.values())
    named = {each.name + f" ({each.catalogue})" * (uses[each.name] > 1): each for each in newest.values()}
    epochs = sorted(each.epoch for each in named.values())
    latest = max(each for each in epochs if each - epochs[len(epochs) // 2] < _OLDEST / 2)
    epoch = (latest + timedelta(seconds=0.5)).replace(microsecond=0)
    day, fraction = divmod((epoch - SGP4_EPOCH) / timedelta(1), 1)
    left_out, orbits = {}, {}
    for name, each in sorted(named.items()):
        error, position, velocity = each.model.sgp4(SGP4_EPOCH_JD + day, fraction)
        if abs(epoch - each.epoch) > _OLDEST:
            left_out[name] = (
                f"its elements are from {each.epoch:%Y-%m-%d}, over {_OLDEST.days} days from the rest"
            )
        elif error or not np.isfinite(position).all():
            left_out[name] = "SGP4 cannot propagate it; it may have decayed"
        elif each.model.ecco > MOST_ECCENTRIC:
            left_out[name] = f"its orbit is not near circular (eccentricity {each.model.ecco:.3f})"
        else:
            normal = np.cross(position, velocity)
            radius = np.cbrt(MU_KM3_S2 / (each.model.no_kozai / 60) ** 2)  # keeps the real period
            orbits[name] = [*normal / np.linalg.norm(normal), *position, radius, each.model.ecco]
    names, table = list(orbits), np.array(list(orbits.values())).reshape(-1, 8)
    tried = {
        each: _groups(table, each) for each in ([tolerance_deg] if tolerance_deg else TOLERANCES_DEG[:1])
    }
    for wider in () if tolerance_deg else TOLERANCES_DEG[1:]:
        if not any(_mostly_grouped(groups, len(names)) for groups in tried.values()):
            tried[wider] = _groups(table, wider)
    tolerance = next((each for each in tried if _mostly_grouped(tried[each], len(names))), min(tried))
    rings = []
    for group in tried[tolerance]:
        if len(group) > 1:
            rings.append(_ring([names[i] for i in group], table[group], left_out))
        else:
            height, tilt = table[group[0], 6] - EARTH_RADIUS_KM, np.degrees(np.arccos(table[group[0], 2]))
            left_out[names[group[0]]] = (
                f"no other object shares its orbit ({height:,.0f} km, inclined {tilt:.1f}°)"
            )
    rings.sort(key=lambda ring: (-len(ring.phases_deg), min(ring.phases_deg)))
    return Survey(epoch, tolerance, tuple(rings), left_out)


def _mostly_grouped(groups: list[list[int]], count: int) -> bool:
    return sum(len(group) for group in groups if len(group) >= 4) >= 0.6 * count


def _groups(table: Floats, tolerance_deg: float) -> list[list[int]]:
    """Each group is what lies within the tolerances of its centre; the most crowded places go first."""
    from scipy.spatial import KDTree  # slow to import and seldom needed

    chord = 2 * np.sin(np.radians(tolerance_deg) / 2)
    points = np.column_stack([table[:, :3] / chord, np.log(table[:, 6]) / RADIUS_TOLERANCE])
    tree, free, groups = KDTree(points), np.ones(len(points), bool), []
    for seed in np.argsort(-tree.query_ball_point(points, 1, return_length=True), kind="stable"):
        if free[seed]:
            near = [each for each in tree.query_ball_point(points[seed], 1) if free[each]]
            group = {
                seed,
                *(each for each in tree.query_ball_point(np.median(points[near], axis=0), 1) if free[each]),
            }
            groups.append(sorted(group))
            free[groups[-1]] = False
    return groups


def _ring(names: list[str], table: Floats, left_out: dict[str, str]) -> Ring:
    normals, positions, radii, eccentricities = table[:, :3], table[:, 3:6], table[:, 6], table[:, 7]
    normal, radius = normals.mean(axis=0) / np.linalg.norm(normals.mean(axis=0)), radii.mean()
    node = np.arctan2(normal[0], -normal[1])
    ascending = np.array([np.cos(node), np.sin(node), 0])
    phases = np.degrees(np.arctan2(positions @ np.cross(normal, ascending), positions @ ascending))
    members: dict[str, float] = {}
    for phase, name in sorted(zip((np.round(phases % 360, 4) % 360).tolist(), names, strict=True)):
        last = next(reversed(members), None)
        if last is not None and separation_deg(members[last], phase) < SAME_SLOT_DEG:
            left_out[name] = f"it is in the same place as {last}"
        else:
            members[name] = round(phase, 4)
    tilt, offset = np.arccos(np.clip(normals @ normal, -1, 1)), np.abs(radii - radius)
    speed = 1000 * np.sqrt(MU_KM3_S2 / radius)
    delta_v = speed * (tilt + np.maximum(offset / radius, eccentricities) / 2)
    misfit = (
        f"The real orbits differ from this circle by up to {np.degrees(tilt.max()):.3f}° in plane and "
        f"{offset.max():.1f} km in mean radius, with eccentricity up to {eccentricities.max():.4f}. "
        f"Plans leave out the ΔV to join it: about {np.median(delta_v):.1f} m/s a satellite, and up to "
        f"{delta_v.max():.1f} m/s."
    )
    plane = Plane(round(float(np.degrees(np.arccos(normal[2]))), 4), round(float(np.degrees(node)) % 360, 4))
    return Ring(round(float(radius) - EARTH_RADIUS_KM, 2), plane, members, misfit)
