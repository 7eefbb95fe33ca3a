"""The eccentricity and the perigee that a fleet table gives to satellites which are already on a ring.

`perigee_deg` is a phase. An argument of perigee counts from the satellite's own node instead, and a longitude
of perigee is that plus the node's right ascension, so both must be converted.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from cep2p.formats.files import located
from cep2p.formats.words import listed
from cep2p.importing.placing import phase_on_ring
from cep2p.importing.tables.fleet import Fleet
from cep2p.importing.tables.keplerian import PERIGEES, argument_of_perigee_deg
from cep2p.importing.tables.rows import Row
from cep2p.model.errors import quoted
from cep2p.model.longitudes import phase_at
from cep2p.model.satellite import Satellite
from cep2p.model.scenario import Scenario

_UNKNOWN = "The table leaves the eccentricity unknown for {}, so that was left as it was, or as none."
_NO_PERIGEE = (
    "The eccentricity of {} was not used, because the table does not say where the perigee is. Give "
    "perigee_deg, a longitude of perigee, or an argument of perigee with a plane."
)
_PERIGEE_KEPT = "No perigee is given for {}, so that was left as it was, or at phase 0."
_FROM_RING_NODE = "No plane is given for {}, so the argument of perigee was counted from the ring's node."


def with_shapes(
    satellites: Sequence[Satellite], table: Fleet, rows: Mapping[int, int], ring: Scenario
) -> tuple[list[Satellite], list[str]]:
    """The satellites, and notes on what was assumed. `rows` gives the table's row by the index of a
    satellite. Of the `ring`, only the plane and the origin of phases are used."""
    fleet = list(satellites)
    named: dict[str, list[str]] = {}  # by the note that is about them
    for index, number in rows.items():
        name, row = fleet[index].name, table.row(number)
        with located(f"row {number}, {quoted(name)}"):
            fleet[index], note = _shaped(fleet[index], row, table, ring)
        if note:
            named.setdefault(note, []).append(name)
    return fleet, [note.format(listed(names)) for note, names in named.items()]


def _shaped(satellite: Satellite, row: Row, table: Fleet, ring: Scenario) -> tuple[Satellite, str | None]:
    """With a note, if the row leaves something open.

    A table of phases is a design, and takes the scenario's defaults. Any other describes real satellites,
    for which a made-up perigee would be no better than a circle.
    """
    eccentricity = row.orbit.get("eccentricity")
    if eccentricity is None:
        return satellite, _UNKNOWN if row.gaps.get("eccentricity") else None
    has_perigee = not row.orbit.keys().isdisjoint(PERIGEES)
    is_design = table.places == "phases"
    if not has_perigee:
        if eccentricity and not is_design:
            return satellite, _NO_PERIGEE
        return replace(satellite, eccentricity=eccentricity), _PERIGEE_KEPT if eccentricity else None
    note = None
    only_argument = row.orbit.keys().isdisjoint(("perigee_deg", "longitude_of_perigee_deg"))
    if eccentricity and only_argument and not (satellite.plane or "plane" in row.values):
        if not is_design:
            return satellite, _NO_PERIGEE
        note = _FROM_RING_NODE
    perigee_deg = _perigee_deg(satellite, row, table, ring)
    return replace(satellite, eccentricity=eccentricity, perigee_deg=perigee_deg), note


def _perigee_deg(satellite: Satellite, row: Row, table: Fleet, ring: Scenario) -> float:
    """As a phase on the ring, from a row that gives it in one of the three ways."""
    if "perigee_deg" in row.orbit:
        given_deg: float = row.orbit["perigee_deg"]
        return phase_at(ring, given_deg) if table.places == "longitudes" else given_deg
    own_plane = row.values.get("plane") or satellite.plane
    if own_plane is None and "longitude_of_perigee_deg" in row.orbit:
        from_node_deg = row.orbit["longitude_of_perigee_deg"] - ring.ring_plane.raan_deg
    else:
        plane = own_plane or ring.ring_plane
        argument_deg = argument_of_perigee_deg(row.orbit, plane.raan_deg) or 0.0
        from_node_deg = phase_on_ring(ring.ring_plane, plane, argument_deg)
    return float(round((from_node_deg - ring.phase_zero_deg) % 360, 6))
