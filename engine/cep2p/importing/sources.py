"""From a file of either kind, and the user's choices, to a scenario."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from cep2p.formats import scenario_json
from cep2p.formats.files import PathLike, located
from cep2p.formats.words import counted
from cep2p.importing.colocation import spread
from cep2p.importing.merging import merged
from cep2p.importing.orbits.rings import Survey
from cep2p.importing.reading import Source, read_source
from cep2p.importing.tables.fleet import Fleet, completed
from cep2p.importing.tilts import on_one_ring
from cep2p.model import checks
from cep2p.model.errors import InputError, quoted
from cep2p.model.scenario import BODY_RANGES, MAX_SATELLITES, Satellite, Scenario, check_size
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


@dataclass(frozen=True)
class Imported:
    """A scenario, and what its user should know about how it was made."""

    scenario: Scenario
    notes: tuple[str, ...]


def build(path: PathLike, source: Source, choices: Choices, fleet: Source | None = None) -> Imported:
    """`fleet` is a table merged into a ring of `source`."""
    for name, value in choices.defaults.items():
        checks.number(name, value, *BODY_RANGES[checks.choice("a default", name, list(BODY_RANGES))])
    with located(path):
        if isinstance(source, Survey):
            fields, notes = _from_ring(source, choices, _table(fleet) if fleet else None)
        elif fleet is not None or choices.plane is not None:
            raise InputError("this is a fleet table; --plane and --fleet go with a file of orbital elements")
        else:
            fields, notes = _from_table(source, choices)
        if choices.duration_periods is None:
            notes.append(f"No duration was given, so the mission lasts {DEFAULT_PERIODS:g} periods.")
        scenario = Scenario(
            name="".join(filter(str.isprintable, Path(path).stem))[:150] + fields.pop("suffix", ""),
            duration_periods=DEFAULT_PERIODS
            if choices.duration_periods is None
            else choices.duration_periods,
            time_split="best",
            min_perigee_km=200.0 if fields["altitude_km"] > 200 else 0.0,
            **fields,
        )
    return Imported(varied(scenario, "slots_between", choices.slots_between), tuple(notes))


def with_table(scenario: Scenario, fleet: Source, most_named: int = MAX_SATELLITES) -> Imported:
    satellites, notes = merged(scenario.satellites, _table(fleet), most_named=most_named)
    return Imported(replace(scenario, satellites=tuple(satellites)), tuple(notes))


def _table(source: Source) -> Fleet:
    if isinstance(source, Survey):
        raise InputError("the file given for fuel data holds orbital elements; it must be a fleet table")
    return source


def import_fleet(
    path: PathLike,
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
) -> Imported:
    """What `cep2p import` does; each argument is the option of that name. Raises InputError."""
    choices = Choices(altitude_km, duration_periods, defaults or {}, space_evenly, slots_between, plane)
    table = None if fleet is None else read_source(fleet, encoding, decimal, sheet=sheet)
    if table and scenario_json.is_scenario(path):
        if replace(choices, duration_periods=None) != Choices():
            raise InputError(
                f"{path} is a scenario, and has its orbit, slots and bodies; give only the table"
            )
        scenario = scenario_json.load(path)
        periods = scenario.duration_periods if duration_periods is None else duration_periods
        return with_table(replace(scenario, duration_periods=periods), table)
    source = read_source(path, encoding, decimal, tolerance_deg, None if table else sheet)
    return build(path, source, choices, table)


def _from_table(fleet: Fleet, choices: Choices) -> tuple[dict[str, Any], list[str]]:
    check_size(len(fleet.rows), len(fleet.rows))
    satellites: dict[str, Satellite] = {}
    for place, (number, values) in enumerate(fleet.rows.items()):
        even = {"phase_deg": round(360 * place / len(fleet.rows), 9)} if choices.space_evenly else {}
        with located(f"row {number}"):
            if "name" in fleet.columns and "name" not in values:
                raise InputError("the name is missing")
            try:
                satellite = completed({"name": f"s{place + 1}", **values}, {**choices.defaults, **even})
            except InputError as error:
                raise InputError(" ".join([f"{error}.", *fleet.notes])) from None
            if satellite.name in satellites:
                raise InputError(f"the name {quoted(satellite.name)} is used twice; names must differ")
        satellites[satellite.name] = satellite
    if choices.altitude_km is None:
        raise InputError("a fleet table does not give the orbit; give its altitude (--altitude-km)")
    kept, plane, tilts = on_one_ring(list(satellites.values()))
    placed, moves = spread(kept)
    fields = {"altitude_km": choices.altitude_km, "satellites": tuple(placed), "plane": plane}
    unnamed = (
        [] if "name" in fleet.columns else ["There is no name column: the satellites are s1, s2 and so on."]
    )
    return fields, [
        *fleet.notes,
        *unnamed,
        *fleet.fills(fleet.rows, fleet.columns),
        *tilts,
        *moves,
        *_assumptions(placed),
    ]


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
    if choices.altitude_km is not None:
        raise InputError("the elements give the altitude; leave out --altitude-km")
    ring = found.rings[number - 1]
    check_size(len(ring.phases_deg), len(ring.phases_deg))
    body, satellites, notes = {**_plausible(choices.defaults), **choices.defaults}, [], list[str]()
    for name, phase in ring.phases_deg.items():
        with located(quoted(name)):
            own = {"plane": ring.planes[name], "catalogue_number": found.numbers.get(name)}
            satellites.append(completed({"name": name, "phase_deg": phase, **own}, body))
    if fleet:
        satellites, notes = merged(satellites, fleet, fixed=choices.defaults)
    satellites, moves = spread(satellites)
    summary = [
        f"Plane {number}: {counted(len(satellites), 'satellite')} at {ring.altitude_km:,.1f} km, inclined "
        f"{ring.plane.inclination_deg:.2f}°, as of {found.epoch:%Y-%m-%d %H:%M:%S} UTC.",
        ring.misfit,
    ]
    notes.insert(0, " ".join(["Orbital elements carry no masses or fuel.", *_assumptions(satellites)]))
    others = sum(len(each.phases_deg) for each in found.rings if each is not ring)
    notes += moves
    notes += [f"Left out: {counted(others, 'object')} in other rings."] if others else []
    few_alone = len(found.alone) <= _MOST_ALONE_NAMED
    if not few_alone:
        notes.append(
            f"Left out: {len(found.alone):,} objects that are in no ring; `cep2p planes` names them."
        )
    notes += found.omissions(with_alone=few_alone)
    fields = {"altitude_km": ring.altitude_km, "satellites": tuple(satellites), "suffix": f" plane {number}"}
    return {
        **fields,
        "epoch": found.epoch,
        "plane": ring.plane,
        "transfer_model": "drift",
        "description": " ".join(summary),
    }, summary + notes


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
