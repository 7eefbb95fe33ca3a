"""From a file of either kind, and the user's choices, to a scenario."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime
from math import isclose
from pathlib import Path
from typing import Any

from cep2p.formats import scenario_json
from cep2p.formats.files import PathLike, located
from cep2p.formats.tables import FLEET_COLUMNS
from cep2p.formats.words import counted, listed
from cep2p.importing.colocation import spread
from cep2p.importing.merging import merged, with_rows
from cep2p.importing.orbits.rings import Ring, Survey
from cep2p.importing.placing import from_arguments, longitude_notes, on_one_ring
from cep2p.importing.reading import Paths, Source, listed_paths, read_source, stem_of, title_of
from cep2p.importing.shapes import with_shapes
from cep2p.importing.tables.fleet import Fleet, completed
from cep2p.importing.unknowns import with_unknowns
from cep2p.model import checks
from cep2p.model.errors import InputError, quoted
from cep2p.model.limits import BODY_RANGES, MAX_SATELLITES, MISSION_RANGES, check_size
from cep2p.model.longitudes import at_epoch
from cep2p.model.planes import EQUATOR
from cep2p.model.satellite import Satellite
from cep2p.model.scenario import Scenario
from cep2p.model.sweep import varied

DEFAULT_PERIODS = 20.0
ASSUMED_BODY = {
    "dry_mass_kg": 70.0,
    "fuel_kg": 30.0,
    "min_fuel_kg": 12.0,
    "capacity_kg": 30.0,
    "isp_s": 300.0,
}
_MOST_ALONE_NAMED = 20


@dataclass(frozen=True)
class Choices:
    """`defaults` gives values for the satellite fields that the file lacks. Planes count from 1."""

    altitude_km: float | None = None
    duration_periods: float | None = None
    defaults: Mapping[str, float] = field(default_factory=dict)
    space_evenly: bool = False
    slots_between: int = 1
    plane: int | None = None
    epoch: datetime | None = None


@dataclass(frozen=True)
class Imported:
    """A scenario, and what its user should know about how it was made."""

    scenario: Scenario
    notes: tuple[str, ...]


def build(path: Paths, source: Source, choices: Choices, fleet: Source | None = None) -> Imported:
    """`fleet` is a table merged into a ring of `source`."""
    for name, value in choices.defaults.items():
        checks.number(name, value, *BODY_RANGES[checks.choice("a default", name, list(BODY_RANGES))])
    with located(title_of(path)):
        if isinstance(source, Survey):
            fields, notes = _from_ring(source, choices, _table(fleet) if fleet else None)
        elif fleet is not None or choices.plane is not None:
            raise InputError("this is a fleet table; --plane and --fleet go with a file of orbital elements")
        else:
            fields, notes = _from_table(source, choices)
        if choices.duration_periods is None:
            notes.append(f"No duration was given, so the mission lasts {DEFAULT_PERIODS:g} periods.")
        scenario = Scenario(
            name="".join(filter(str.isprintable, stem_of(path)))[:150] + fields.pop("suffix", ""),
            duration_periods=DEFAULT_PERIODS
            if choices.duration_periods is None
            else choices.duration_periods,
            time_split="best",
            min_perigee_km=200.0 if fields["altitude_km"] > 200 else 0.0,
            **fields,
        )
    return Imported(varied(scenario, "slots_between", choices.slots_between), tuple(notes))


def with_table(scenario: Scenario, fleet: Source, most_named: int = MAX_SATELLITES) -> Imported:
    satellites, notes = merged(scenario.satellites, _table(fleet), most_named=most_named, ring=scenario)
    return Imported(replace(scenario, satellites=tuple(satellites)), tuple(notes))


def _table(source: Source) -> Fleet:
    if (table := source.table if isinstance(source, Survey) else source) is None:
        raise InputError("the file given for fuel data holds orbital elements; it must be a fleet table")
    return table


def import_fleet(
    path: Paths,
    *,
    altitude_km: float | None = None,
    duration_periods: float | None = None,
    defaults: Mapping[str, float] | None = None,
    space_evenly: bool = False,
    slots_between: int = 1,
    plane: int | None = None,
    fleet: PathLike | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    tolerance_deg: float | None = None,
    sheet: str | None = None,
    epoch: datetime | str | None = None,
) -> Imported:
    """What `cep2p import` does; each argument is the option of that name. `path` is a file, a folder, or a
    list of them. Raises InputError."""
    moment, (first, *others) = None if epoch is None else checks.instant("epoch", epoch), listed_paths(path)
    choices = Choices(altitude_km, duration_periods, defaults or {}, space_evenly, slots_between, plane)
    table = None if fleet is None else read_source(fleet, encoding, decimal, sheet=sheet)
    if table and not others and not Path(first).is_dir() and scenario_json.is_scenario(first):
        if replace(choices, duration_periods=None) != Choices():
            raise InputError(
                f"{first} is a scenario, and has its orbit, slots and bodies; give only the table"
            )
        scenario = scenario_json.load(first)
        periods = scenario.duration_periods if duration_periods is None else duration_periods
        return with_table(
            at_epoch(replace(scenario, duration_periods=periods), moment or scenario.epoch), table
        )
    source = read_source(path, encoding, decimal, tolerance_deg, None if table else sheet, moment)
    return build(path, source, replace(choices, epoch=moment), table)


def _from_table(fleet: Fleet, choices: Choices) -> tuple[dict[str, Any], list[str]]:
    check_size(len(fleet.labels), len(fleet.labels))
    rows, unplaced = _satellites_of(fleet, choices)
    if choices.altitude_km is None:
        raise InputError("a fleet table does not give the orbit; give its altitude (--altitude-km)")
    altitude_km = checks.number("altitude_km", choices.altitude_km, *MISSION_RANGES["altitude_km"])
    notes = [*fleet.notes, *unplaced, *fleet.fills(rows, FLEET_COLUMNS)]
    if "name" not in fleet.columns:
        notes.append("There is no name column: the satellites are s1, s2 and so on.")
    if fleet.places == "longitudes":
        notes += longitude_notes(fleet, rows, altitude_km)
    satellites, unknowns = with_unknowns(list(rows.values()), fleet, dict(enumerate(rows)), planes=True)
    satellites, plane, tilts = on_one_ring(satellites)
    if fleet.places == "arguments":
        satellites = from_arguments(satellites, plane or EQUATOR)
    fields: dict[str, Any] = {
        "altitude_km": altitude_km,
        "plane": plane,
        "epoch": choices.epoch,
        "phases_are_longitudes": fleet.places == "longitudes",
    }
    ring = Scenario(**fields, satellites=(), duration_periods=DEFAULT_PERIODS, min_perigee_km=0)
    row_by_name = {each.name: number for number, each in rows.items()}
    kept_rows = {index: row_by_name[each.name] for index, each in enumerate(satellites)}
    satellites, shapes = with_shapes(satellites, fleet, kept_rows, ring)
    satellites, moves = spread(satellites)
    notes += [*unknowns, *tilts, *shapes, *_needs_drift(satellites), *moves, *_assumptions(satellites)]
    return {**fields, "satellites": tuple(satellites)}, notes


def _needs_drift(satellites: list[Satellite]) -> list[str]:
    given = []
    if any(each.eccentricity for each in satellites):
        given.append("eccentricity")
    if any(each.thrust_n for each in satellites):
        given.append("thrust")
    if not given:
        return []
    return [f"The table gives {listed(given)}, which only the drift transfer model plans for."]


def _satellites_of(fleet: Fleet, choices: Choices) -> tuple[dict[int, Satellite], list[str]]:
    """By their rows; and notes on the rows that are left out because they do not say where they are."""
    satellites, names, notes = {}, set(), []
    placed = {number for number in fleet.labels if _is_placed(fleet, number)}
    for place, number in enumerate(fleet.labels):
        row = fleet.row(number)
        values = {"name": f"s{place + 1}", **row.values}
        if number not in placed:
            if placed and not choices.space_evenly:
                notes.append(f"Left out: {values['name']} (row {number}), because its place is not given.")
                continue
            values.pop("phase_deg", None)
        even = {"phase_deg": round(360 * place / len(fleet.labels), 9)} if choices.space_evenly else {}
        with located(f"row {number}"):
            if "name" in fleet.columns and "name" not in row.values:
                raise InputError("the name is missing")
            try:
                satellites[number] = completed(values, {**choices.defaults, **even})
            except InputError as error:
                raise InputError(" ".join([f"{error}.", *fleet.notes])) from None
            if values["name"] in names:
                raise InputError(f"the name {quoted(values['name'])} is used twice; names must differ")
        names.add(values["name"])
    return satellites, notes


def _is_placed(fleet: Fleet, number: int) -> bool:
    values = fleet.row(number).values
    return "phase_deg" in values and (fleet.places != "arguments" or "plane" in values)


def _from_ring(found: Survey, choices: Choices, fleet: Fleet | None) -> tuple[dict[str, Any], list[str]]:
    count = len(found.rings)
    if not count:
        raise InputError(" ".join(["no two objects share a ring.", *found.omissions()[:3]]))
    number = 1 if choices.plane is None and count == 1 else choices.plane
    if number is None or not 1 <= number <= count:
        raise InputError(
            f"it holds {counted(count, 'ring')}; list them with `cep2p planes`, then give --plane 1 "
            f"to {count}"
        )
    ring = found.rings[number - 1]
    altitude_km = ring.altitude_km if choices.altitude_km is None else choices.altitude_km
    if choices.altitude_km is not None and not (
        found.table and isclose(altitude_km, ring.altitude_km, rel_tol=0.02)
    ):
        raise InputError(
            f"the elements give the altitude, {ring.altitude_km:,.0f} km; leave out --altitude-km"
        )
    satellites, notes = _members(found, ring, choices, fleet)
    satellites, moves = spread(satellites)
    summary = [
        f"Plane {number}: {counted(len(satellites), 'satellite')} at {altitude_km:,.1f} km, inclined "
        f"{ring.plane.inclination_deg:.2f}°, {found.as_of}.",
        ring.misfit,
    ]
    bodiless = ["Orbital elements carry no masses or fuel."] * (found.table is None)
    notes[:0] = filter(None, [" ".join([*bodiless, *_assumptions(satellites)])])
    others = sum(len(each.phases_deg) for each in found.rings if each is not ring)
    notes += moves
    notes += [f"Left out: {counted(others, 'object')} in other rings."] if others else []
    few_alone = len(found.alone) <= _MOST_ALONE_NAMED
    if not few_alone:
        notes.append(
            f"Left out: {len(found.alone):,} objects that are in no ring; `cep2p planes` names them."
        )
    notes += found.omissions(with_alone=few_alone)
    fields = {
        "altitude_km": altitude_km,
        "satellites": tuple(satellites),
        "suffix": f" plane {number}",
        "epoch": found.epoch,
        "plane": ring.plane,
        "transfer_model": "drift",
        "description": " ".join(summary),
    }
    if found.exported:
        fields |= {key: getattr(found.exported, key) for key in scenario_json.RING_KEYS}
    return fields, summary + notes


def _members(
    found: Survey, ring: Ring, choices: Choices, fleet: Fleet | None
) -> tuple[list[Satellite], list[str]]:
    """With the masses and fuel of the table that the orbits came in, and then of the one to merge."""
    check_size(len(ring.phases_deg), len(ring.phases_deg))
    body, satellites, notes = {**_plausible(choices.defaults), **choices.defaults}, [], list[str]()
    for name, phase in ring.phases_deg.items():
        with located(quoted(name)):
            plane = None if found.exported and ring.planes[name] == ring.plane else ring.planes[name]
            own = {
                "plane": plane,
                "catalogue_number": found.numbers.get(name),
                "eccentricity": ring.eccentricities[name],
                "perigee_deg": ring.perigees_deg[name],
            }
            satellites.append(completed({"name": name, "phase_deg": phase, **own}, body))
    if found.table:
        rows = {index: found.rows[name] for index, name in enumerate(ring.phases_deg)}
        satellites, notes = with_rows(satellites, found.table, rows, choices.defaults)
    if fleet:
        satellites, more = merged(satellites, fleet, fixed=choices.defaults)
        notes += more
    return satellites, notes


def _plausible(known: Mapping[str, Any]) -> dict[str, float]:
    """The assumed body, adjusted so that it never contradicts what is known."""
    needed = max(known.get("fuel_kg", 0), known.get("min_fuel_kg", 0))
    capacity = known.get("capacity_kg", max(ASSUMED_BODY["capacity_kg"], needed))
    least = min(ASSUMED_BODY["min_fuel_kg"], capacity)
    return {**ASSUMED_BODY, "capacity_kg": capacity, "fuel_kg": capacity, "min_fuel_kg": least}


def _assumptions(satellites: list[Satellite]) -> list[str]:
    fields = dict.fromkeys(name for each in satellites for name in each.assumed)
    count = counted(sum(bool(each.assumed) for each in satellites), "satellite")
    return [f"Assumed, and marked so, for {count}: {', '.join(fields)}."] if fields else []
