"""Orbit planes, and the angles between them."""

import math
from dataclasses import dataclass
from functools import partial

from cep2p.model import checks
from cep2p.model.errors import InputError, quoted

MAX_TILT_DEG = 15.0


@dataclass(frozen=True)
class Plane:
    """An orbit's mean plane, in the TEME frame of the epoch. Phases count from the ring's ascending node."""

    inclination_deg: float
    raan_deg: float

    def __post_init__(self) -> None:
        store = partial(object.__setattr__, self)
        store("inclination_deg", checks.number("inclination_deg", self.inclination_deg, 0, 180))
        store("raan_deg", checks.angle("raan_deg", self.raan_deg))


EQUATOR = Plane(0, 0)
PLANE_FIELDS = ("inclination_deg", "raan_deg")


def check_plane(plane: object) -> None:
    if not isinstance(plane, Plane | None):
        raise InputError(f"plane must be a Plane, not {quoted(plane)}")


def normal_of(plane: Plane) -> tuple[float, float, float]:
    inclination, node = math.radians(plane.inclination_deg), math.radians(plane.raan_deg)
    across = math.sin(inclination)
    return across * math.sin(node), -across * math.cos(node), math.cos(inclination)


def plane_with(x: float, y: float, z: float) -> Plane:
    """The plane of a normal of any length, to a ten-thousandth of a degree."""
    inclination, node = math.atan2(math.hypot(x, y), z), math.atan2(x, -y)
    return Plane(round(math.degrees(inclination), 4), round(math.degrees(node) % 360, 4))


def angle_deg(first: Plane, second: Plane) -> float:
    return math.degrees(2 * math.asin(min(1, math.dist(normal_of(first), normal_of(second)) / 2)))


def is_too_tilted(plane: Plane, ring: Plane) -> bool:
    return angle_deg(plane, ring) > MAX_TILT_DEG + 1e-9


def too_tilted_text(plane: Plane, ring: Plane) -> str:
    return f"it is tilted {angle_deg(plane, ring):.2f}° from its ring, and the limit is {MAX_TILT_DEG:g}°"


def from_own_node(ring: Plane, plane: Plane, phase_deg: float) -> float:
    """The argument of latitude, in radians, of the point of `plane` that lies over the point of the ring this
    far from the ring's node."""
    own, base = math.radians(plane.inclination_deg), math.radians(ring.inclination_deg)
    phase, nodes = math.radians(phase_deg), math.radians(plane.raan_deg - ring.raan_deg)
    sine, cosine = math.sin(phase), math.cos(phase)
    onward = math.cos(own) * math.cos(base) * math.cos(nodes) + math.sin(own) * math.sin(base)
    return math.atan2(
        sine * math.cos(nodes) - cosine * math.sin(nodes) * math.cos(base),
        cosine * onward + sine * math.sin(nodes) * math.cos(own),
    )
