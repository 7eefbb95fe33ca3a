"""Which orbits share a plane and a radius, with the tolerance found from the orbits themselves."""

import math
from collections.abc import Iterator
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from cep2p.importing.orbits.elements import Floats

Ints = NDArray[np.intp]

RADIUS_TOLERANCE = 0.0015
USUAL_TOLERANCE_DEG = 1.0  # for a shell whose nodes show no planes
_LEAST_SOUGHT_DEG, _MOST_SOUGHT_DEG = 2.0, 15.0
_EQUATORIAL_DEG = 10.0  # nearer the equator than this, nodes say too little
# Half the range of inclinations in a shell. Navigation satellites wander by degrees, while the shells
# of a large low constellation are held to hundredths and can lie 0.2° apart.
_LOOSE_BAND_DEG, _TIGHT_BAND_DEG, _TIGHT_FROM = 4.0, 0.1, 50
_WIDEST_PLANE_DEG = 22.0
_NARROWEST_GAP_DEG = 1.5  # launches into one plane miss each other by less
_CHANCE = 1e-3
_LEVEL = 0.15  # of the radius tolerance


class Group(NamedTuple):
    members: Ints
    tolerance_deg: float


class _Shell(NamedTuple):
    """Orbits of one radius and one inclination, and the inclinations that their planes may draw on."""

    members: Ints
    inclination_deg: float
    band_deg: float


def group_orbits(normals: Floats, radii: Floats, tolerance_deg: float | None = None) -> list[Group]:
    """Each group is what lies within the tolerances of its centre. The largest shells choose first, and
    in each the most crowded places. A group may reach beyond its shell, so no edge cuts a plane."""
    from scipy.spatial import KDTree  # slow to import and seldom needed

    heights = np.log(radii) / RADIUS_TOLERANCE
    inclinations = np.degrees(np.arccos(np.clip(normals[:, 2], -1, 1)))

    @cache
    def tree_for(angle_deg: float) -> Any:
        return KDTree(np.column_stack([normals / (2 * np.sin(np.radians(angle_deg) / 2)), heights]))

    everything = [_Shell(np.arange(len(radii)), 90, np.inf)]
    shells = everything if tolerance_deg else _shells(KDTree, heights, inclinations)
    free, groups = np.ones(len(radii), bool), []
    for shell in sorted(shells, key=lambda shell: -len(shell.members)):
        members = shell.members[free[shell.members]]
        angle = tolerance_deg or _tolerance(normals[members], heights[members], shell.inclination_deg)
        tree, in_band = tree_for(angle), np.abs(inclinations - shell.inclination_deg) <= shell.band_deg
        crowding = tree.query_ball_point(tree.data[members], 1, return_length=True)
        for seed in members[np.argsort(-crowding, kind="stable")]:
            if free[seed]:
                near = _around(tree, tree.data[seed], free & in_band)
                groups.append(Group(np.union1d(near, [seed]), angle))
                free[groups[-1].members] = False
    return groups


def _around(tree: Any, start: Floats, allowed: NDArray[np.bool_]) -> Ints:
    """The allowed points within one unit of the median of those within one unit of `start`."""

    def within(centre: Floats) -> Ints:
        near = np.array(tree.query_ball_point(centre, 1), np.intp)
        return near[allowed[near]]

    first = within(start)
    return within(np.median(tree.data[first], axis=0)) if len(first) > 1 else first


def _shells(tree_of: Any, heights: Floats, inclinations: Floats) -> Iterator[_Shell]:
    tight = np.column_stack([heights, inclinations / _TIGHT_BAND_DEG])
    crowding = tree_of(tight).query_ball_point(tight, 1, return_length=True)
    free = np.ones(len(heights), bool)
    for seed in np.argsort(-crowding, kind="stable"):
        if not free[seed]:
            continue
        level = np.flatnonzero(free & (np.abs(heights - heights[seed]) <= 1))
        for band in (_TIGHT_BAND_DEG, _LOOSE_BAND_DEG):
            near = inclinations[level][np.abs(inclinations[level] - inclinations[seed]) <= band]
            centre = float(np.median(near))
            off = np.abs(inclinations[level] - centre)
            core = np.count_nonzero(off <= band / 2)
            if core >= max(_TIGHT_FROM, 0.9 * np.count_nonzero(off <= band)) and not _is_equatorial(centre):
                break
        members = np.union1d(level[off <= band], [seed])
        free[members] = False
        # A loose shell's planes reach a little further, to what its edge would cut off.
        yield _Shell(members, centre, band + (band == _LOOSE_BAND_DEG) * USUAL_TOLERANCE_DEG)


def _is_equatorial(inclination_deg: float) -> bool:
    return abs(inclination_deg - 90) > 90 - _EQUATORIAL_DEG


def _tolerance(normals: Floats, heights: Floats, inclination_deg: float) -> float:
    """Five times the spread of a shell's planes, but under half the way from one plane to the next.

    Unrelated objects bunch too, by chance or in sun-synchronous orbits. So planes may be degrees wide
    only in a shell that looks designed: it holds one radius closely, or is all in planes.
    """
    if len(normals) < 3 or _is_equatorial(inclination_deg):
        return USUAL_TOLERANCE_DEG
    nodes = np.degrees(np.arctan2(normals[:, 0], -normals[:, 1])) % 360
    planes = _bunches(nodes)
    regular = len(planes) >= 3 and sum(map(len, planes)) >= 0.9 * len(nodes)
    if not regular:
        planes = [each for each in planes if len(each) >= 3]
    if sum(map(len, planes)) < 0.6 * len(nodes):
        return USUAL_TOLERANCE_DEG
    placed = np.concatenate(planes)
    level = np.quantile(np.abs(heights[placed] - np.median(heights[placed])), 0.75) < _LEVEL
    centres = np.array([np.median(normals[each], axis=0) for each in planes])
    centres /= np.linalg.norm(centres, axis=1, keepdims=True)
    spread = np.quantile(_angles(normals[placed], centres).min(axis=1), 0.75) if regular or level else 0
    apart = np.median((_angles(centres, centres) + 180 * np.eye(len(centres))).min(axis=1))
    tolerance = min(np.clip(5 * spread, _LEAST_SOUGHT_DEG, _MOST_SOUGHT_DEG), 0.45 * apart)
    return max(0.1, round(float(tolerance), 1))


def _angles(first: Floats, second: Floats) -> Floats:
    return np.degrees(np.arccos(np.clip(first @ second.T, -1, 1)))


def _bunches(nodes: Floats) -> list[Ints]:
    """The runs of nodes that are further from the next run than half their own width."""
    order = np.argsort(nodes)
    order = np.roll(order, -1 - int(np.diff(nodes[order], append=nodes[order[0]] + 360).argmax()))
    along = (nodes[order] - nodes[order[0]]) % 360
    runs = sorted(_runs(along))
    if not runs:
        return []
    starts, ends = along[[start for start, _ in runs]], along[[stop - 1 for _, stop in runs]]
    after = np.append(starts[1:], starts[0] + 360) - ends
    apart = np.minimum(after, np.roll(after, 1)) > (ends - starts) / 2
    return [order[start:stop] for (start, stop), keep in zip(runs, apart, strict=True) if keep]


def _runs(along: Floats) -> Iterator[tuple[int, int]]:
    """Slices of sorted angles, cut at their widest gaps until each could be one plane."""
    gaps, waiting = np.diff(along), [(0, len(along))]
    while waiting:
        start, stop = waiting.pop()
        if stop - start < 2:
            continue
        if along[stop - 1] - along[start] > _WIDEST_PLANE_DEG or _holds_two(along[start:stop]):
            cut = start + 1 + int(gaps[start : stop - 1].argmax())
            waiting += [(start, cut), (cut, stop)]
        else:
            yield start, stop


def _holds_two(along: Floats) -> bool:
    """Whether the angles gather in two or more places, too closely for that to be chance.

    For n points spread evenly at random, some k gaps leave only a share c of the span with a chance
    of at most C(n − 1, k)·c^(n − 1 − k).
    """
    gaps, count = np.diff(along), len(along)
    wide = gaps >= _NARROWEST_GAP_DEG
    if np.count_nonzero(np.bincount(np.cumsum([0, *wide])) > 1) < 2:
        return False
    cuts = int(wide.sum())
    # Satellites launched together share a node almost exactly, which is no evidence of anything.
    share = (gaps[~wide].sum() + 0.1 * (cuts + 1)) / gaps.sum()
    return math.log(math.comb(count - 1, cuts)) + (count - 1 - cuts) * math.log(share) < math.log(_CHANCE)
