"""The commands that read operators' files: import and planes."""

import glob
from argparse import Namespace
from pathlib import Path

from cep2p.cli.overrides import overridden
from cep2p.cli.terminal import show, show_file, show_json, warn
from cep2p.formats import scenario_json
from cep2p.formats.plan_text import aligned
from cep2p.importing.orbits.planes import RADIUS_TOLERANCE, USUAL_TOLERANCE_DEG
from cep2p.importing.orbits.rings import Survey
from cep2p.importing.reading import read_source, title_of
from cep2p.importing.sources import import_fleet
from cep2p.model.errors import InputError
from cep2p.model.limits import BODY_RANGES


def import_(options: Namespace) -> int:
    files = _expanded(options.file)
    imported = import_fleet(
        files,
        altitude_km=options.altitude_km,
        duration_periods=options.duration_periods,
        defaults={name: getattr(options, name) for name in BODY_RANGES if getattr(options, name) is not None},
        space_evenly=options.space_evenly,
        slots_between=options.slots_between,
        plane=options.plane,
        fleet=options.fleet,
        encoding=options.encoding,
        decimal=options.decimal,
        tolerance_deg=options.tolerance_deg,
        sheet=options.sheet,
        epoch=options.epoch,
    )
    scenario = overridden(imported.scenario, options)
    if options.output is None:
        show_file(scenario_json.dumps(scenario))
    elif any(
        Path(options.output).resolve() == Path(each).resolve() for each in (*files, options.fleet) if each
    ):
        raise InputError(f"-o {options.output} would overwrite a file being imported; choose another name")
    else:
        scenario_json.save(scenario, options.output)
    for note in imported.notes:
        warn(note)
    if all("fuel_kg" in each.assumed and each.is_donor for each in scenario.aimed.satellites):
        warn("Nothing needs doing until the fuel is known: add --fleet TABLE. FILE may then be the scenario.")
    return 0


def planes(options: Namespace) -> int:
    files = _expanded(options.file)
    found = read_source(files, options.encoding, tolerance_deg=options.tolerance_deg, sheet=options.sheet)
    if not isinstance(found, Survey):
        raise InputError(
            f"{title_of(files)}: this is a fleet table, not orbital elements; `cep2p import` reads it"
        )
    rings = list(enumerate(found.rings, 1))
    left_out = found.omissions()
    if options.json:
        show_json(
            [
                {
                    "plane": number,
                    "altitude_km": ring.altitude_km,
                    "inclination_deg": ring.plane.inclination_deg,
                    "raan_deg": ring.plane.raan_deg,
                    "satellites": list(ring.phases_deg),
                    "tolerance_deg": ring.tolerance_deg,
                }
                for number, ring in rings
            ]
        )
        for line in left_out:
            warn(line)
        return 0
    table = [["Plane", "Satellites", "Altitude (km)", "Inclination (°)", "Node (°)"]]
    for number, ring in rings:
        numbers = ring.altitude_km, ring.plane.inclination_deg, ring.plane.raan_deg
        table.append([str(number), str(len(ring.phases_deg)), *(f"{each:,.2f}" for each in numbers)])
    tolerances = sorted(ring.tolerance_deg for ring in found.rings) or [
        options.tolerance_deg or USUAL_TOLERANCE_DEG
    ]
    within = " to ".join(dict.fromkeys(f"{each:g}°" for each in (tolerances[0], tolerances[-1])))
    lines = [
        f"Rings {found.as_of}, within {within} of one plane and {RADIUS_TOLERANCE:.2%} of one radius",
        "",
        *aligned(table),
    ]
    for number, ring in rings:
        lines += ["", f"Plane {number}: {', '.join(ring.phases_deg)}", ring.misfit]
    show("\n".join([*lines, "", *left_out]).rstrip())
    return 0


def _expanded(names: list[str]) -> list[str]:
    """The shells of Windows leave *.oem for the program to expand."""
    return [x for name in names for x in ("*" in name and sorted(glob.glob(name))) or [name]]  # noqa: PTH207
