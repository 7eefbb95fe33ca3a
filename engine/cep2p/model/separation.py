"""The least distance, in one revolution, between two slots that have their own planes and shapes.

Both are taken as Kepler orbits of the ring's size, so they go round together. Lengths are in ring radii, and
angles in radians. Two circles have a closed form. Otherwise the distance is sampled round the revolution, and
its lowest minima are refined on a shrinking grid.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

# To first order in the offsets, the square of the distance has only the first two harmonics of the
# revolution. So it has at most two minima, and these samples tell them apart.
_MINIMA = 2
_SAMPLES = 32
# Each round keeps two of the grid's eight steps, so eight rounds find a minimum to 3·10⁻⁶ radians.
_GRID = np.linspace(-1, 1, 9)
_ROUNDS = 8
_NEWTON_STEPS = 2  # from E = M + e·sin M, these solve Kepler's equation to rounding at e = 0.05


class Ellipse(NamedTuple):
    """A slot's orbit at time 0."""

    inclination: float
    node: float
    latitude: float  # the mean argument of latitude
    eccentricity: float
    perigee: float  # the argument of perigee


def least_distances(pairs: Sequence[tuple[Ellipse, Ellipse]]) -> list[float]:
    distances = [_between_circles(*pair) for pair in pairs]
    eccentric = [n for n, (one, other) in enumerate(pairs) if one.eccentricity or other.eccentricity]
    if eccentric:
        found = _between_ellipses(np.array([pairs[n] for n in eccentric]))
        for n, distance in zip(eccentric, found.tolist(), strict=True):
            distances[n] = distance
    return distances


def _between_circles(one: Ellipse, other: Ellipse) -> float:
    """2·|cos ½ΔΩ·cos ½Δi·sin ½Δu + sin ½ΔΩ·cos ½(i₁ + i₂)·cos ½Δu|, for nodes Ω and latitudes u."""
    ahead = (other.latitude - one.latitude) / 2
    nodes = (other.node - one.node) / 2
    from_latitudes = math.cos(nodes) * math.cos((other.inclination - one.inclination) / 2) * math.sin(ahead)
    from_nodes = math.sin(nodes) * math.cos((other.inclination + one.inclination) / 2) * math.cos(ahead)
    return 2 * abs(from_latitudes + from_nodes)


def _between_ellipses(pairs: Floats) -> Floats:
    """`pairs` is [pair, first or second, field of `Ellipse`]."""
    step = 2 * np.pi / _SAMPLES
    samples = step * np.arange(_SAMPLES, dtype=np.float64)
    apart = _apart(pairs, samples[None])  # [pair, sample]
    is_minimum = (apart <= np.roll(apart, 1, axis=1)) & (apart <= np.roll(apart, -1, axis=1))
    lowest_first = np.where(is_minimum, apart, np.inf).argsort(axis=1)

    least = np.full(len(pairs), np.inf)
    for rank in range(_MINIMA):
        turn = samples[lowest_first[:, rank]]
        reach = step
        for _ in range(_ROUNDS):
            apart = _apart(pairs, turn[:, None] + reach * _GRID)
            turn = turn + reach * _GRID[apart.argmin(axis=1)]
            reach *= _GRID[1] - _GRID[0]
        least = np.minimum(least, apart.min(axis=1))
    return least


def _apart(pairs: Floats, turn: Floats) -> Floats:
    """[pair, sample]: the distance when both have gone on by this much mean anomaly."""
    first, second = pairs.swapaxes(0, 1)
    return np.asarray(np.linalg.norm(_positions(first, turn) - _positions(second, turn), axis=0))


def _positions(ellipses: Floats, turn: Floats) -> Floats:
    """[axis, ellipse, sample]"""
    inclination, node, latitude, eccentricity, perigee = ellipses.T[:, :, None]
    mean = latitude - perigee + turn
    anomaly = mean + eccentricity * np.sin(mean)
    for _ in range(_NEWTON_STEPS):
        anomaly -= (anomaly - eccentricity * np.sin(anomaly) - mean) / (1 - eccentricity * np.cos(anomaly))

    # Points of a plane are complex numbers here, so that a product turns them.
    from_perigee = np.cos(anomaly) - eccentricity + 1j * np.sqrt(1 - eccentricity**2) * np.sin(anomaly)
    from_node = from_perigee * np.exp(1j * perigee)
    on_equator = (from_node.real + 1j * from_node.imag * np.cos(inclination)) * np.exp(1j * node)
    return np.array([on_equator.real, on_equator.imag, from_node.imag * np.sin(inclination)])
