"""The ring for a table whose rows have planes of their own."""

from collections.abc import Sequence

import numpy as np

from cep2p.model.planes import EQUATOR, Plane, is_too_tilted, normal_of, too_tilted_text
from cep2p.model.scenario import Satellite


def on_one_ring(satellites: Sequence[Satellite]) -> tuple[list[Satellite], Plane | None, list[str]]:
    """Those within the limit of tilt, the ring's plane, and notes. The ring is on the equator if that suits
    them all, and otherwise in the plane that is nearest to the rest."""
    planes = [each.plane for each in satellites if each.plane]
    if not planes:
        return list(satellites), None, []
    ring, notes = None, []
    if any(is_too_tilted(each, EQUATOR) for each in planes):
        normals = np.array([normal_of(each) for each in planes])
        ring = planes[np.linalg.norm(normals[:, None] - normals, axis=2).sum(axis=1).argmin()]
        notes.append(
            f"The ring's plane is inclined {ring.inclination_deg:g}°, with its node at {ring.raan_deg:g}°."
        )
    kept = []
    for each in satellites:
        if ring and each.plane and is_too_tilted(each.plane, ring):
            notes.append(f"Left out: {each.name}, because {too_tilted_text(each.plane, ring)}.")
        else:
            kept.append(each)
    return kept, ring, [*notes, "The table gives planes, which only the drift transfer model flies."]
