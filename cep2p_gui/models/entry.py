"""Text that the user types or pastes, and the names that fields go by on screen."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from PySide6.QtCore import QLocale

from cep2p.facade.files import (
    FLEET_COLUMNS,
    Fleet,
    Matcher,
    answer,
    completed,
    delimited,
    flag_cells,
    flags_in_use,
    is_fleet,
    longitude_notes,
    parse_number,
    phase_of_row,
    quantity,
    read_fleet,
    spread,
    text_readings,
    unguarded,
    value_of,
    with_shapes,
    with_table,
    with_unknowns,
)
from cep2p.facade.model import (
    BODY_RANGES,
    PLANE_FIELDS,
    RULE_FLAGS,
    InputError,
    Satellite,
    Scenario,
    check_size,
    has_longitudes,
    longitude_deg,
    phase_at,
    quoted,
    rule_flags,
)
from cep2p_gui.models import edits

FIELDS = {
    "name": ("Name", ""),
    "phase_deg": ("Phase", "°"),
    "fuel_kg": ("Fuel", "kg"),
    "min_fuel_kg": ("Minimum", "kg"),
    "capacity_kg": ("Capacity", "kg"),
    "dry_mass_kg": ("Dry mass", "kg"),
    "isp_s": ("Isp", "s"),
    "usage_kg_per_year": ("Usage", "kg/yr"),
    "keeps_slot": ("Keeps slot", ""),
    "stays_put": ("Stays put", ""),
    "keeps_fuel": ("Keeps fuel", ""),
    "life_years": ("Life", "years"),
    "altitude_km": ("Altitude", "km"),
    "duration_periods": ("Duration", "periods"),
    "exchange_periods": ("Time docked", "periods"),
    "min_perigee_km": ("Lowest perigee", "km"),
    "keep_out_km": ("Keep-out", "km"),
    "receivers_per_donor": ("Receivers per donor", ""),
    "donors_per_receiver": ("Donors per receiver", ""),
    "inclination_deg": ("Inclination", "°"),
    "raan_deg": ("Node", "°"),
    "thrust_n": ("Thrust", "N"),
    "eccentricity": ("Eccentricity", ""),
    "perigee_deg": ("Perigee", "°"),
}
_SHAPE_FIELDS = ("eccentricity", "perigee_deg")
FURTHER_FIELDS = (*_SHAPE_FIELDS, "thrust_n")  # out of sight until they are used
_PLACE_FIELDS = ("phase_deg", "perigee_deg")  # these are shown as longitudes, where there are any
# The fields that may be left empty, and what each then is.
_WHEN_EMPTY = {
    **dict.fromkeys((*PLANE_FIELDS, "thrust_n"), None),
    **dict.fromkeys((*_SHAPE_FIELDS, "usage_kg_per_year"), 0.0),
}
COLUMN_TITLES = {
    "min_fuel_kg": "Min",
    "capacity_kg": "Tank",
    "dry_mass_kg": "Dry",
    "inclination_deg": "Incl.",
    "eccentricity": "Ecc.",
}
MOST_NAMED = 6  # in a note on what matched nothing
TABLE_FIELDS = tuple(field for field in FIELDS if field in FLEET_COLUMNS)
_KEY = re.compile(
    rf"(?<!\w)'[^']*'|satellites\[\d+\]: |empty_slots_deg(?:\[\d+\])?|\b(?:{'|'.join(FIELDS)})\b"
)


def table_fields(scenario: Scenario) -> tuple[str, ...]:
    """With usages, planes, shapes, thrusts and rules once there are any."""
    fields = TABLE_FIELDS
    if scenario.has_usages:
        fields += ("usage_kg_per_year",)
    fields += PLANE_FIELDS * bool(scenario.is_oblate or scenario.own_planes)
    if scenario.has_eccentricities:
        fields += _SHAPE_FIELDS
    if scenario.has_thrusts:
        fields += ("thrust_n",)
    return fields + RULE_FLAGS * any(map(rule_flags, scenario.satellites))


def named(scenario: Scenario, field: str) -> tuple[str, str]:
    """Its name and its unit. Where there are longitudes, they are shown and typed in place of phases."""
    return ("Longitude", "") if field == "phase_deg" and has_longitudes(scenario) else FIELDS[field]


def heading(scenario: Scenario, field: str, *, short: bool = False) -> str:
    name, unit = named(scenario, field)
    name = COLUMN_TITLES.get(field, name) if short else name
    return f"{name} ({unit})" if unit else name


def in_plain_words(message: object) -> str:
    """An engine message with the screen's names in place of the file's keys."""

    def plain(match: re.Match[str]) -> str:
        key = match[0]
        if key.startswith("empty_slots_deg"):
            return "an empty slot" if key.endswith("]") else "slots"
        return FIELDS[key][0].lower() if key in FIELDS else key if key.startswith("'") else ""

    return sentence(_KEY.sub(plain, str(message)))


def sentence(text: str) -> str:
    return text[:1].upper() + text[1:] + ("" if text.endswith((".", "?")) else ".")


def typed(text: str, field: str = "") -> float:
    """A point is always a decimal point. So is a comma, unless the locale leaves 1,234 in doubt."""
    mark = "." if "." in text else "," if QLocale().decimalPoint() == "," else None
    try:
        if field in (*FLEET_COLUMNS, "usage_kg_per_year", "thrust_n"):
            return quantity(field, text, mark)
        if field == "perigee_deg":
            return quantity("phase_deg", text, mark)
        value, unit = parse_number(text, mark)
    except InputError as error:
        raise InputError(
            re.sub("say which decimal mark.*", "type it without the comma", str(error))
        ) from None
    if unit and unit != FIELDS.get(field, ("", ""))[1]:
        raise InputError(f"{quoted(text)} is not a plain number")
    return value


def entered(scenario: Scenario, text: str, field: str) -> str | float | None:
    """A satellite's field. Those that it need not have are cleared by no text, or by "none"."""
    if field == "name":
        return text.strip()
    if field in RULE_FLAGS:
        if (yes := answer(text)) is None:
            raise InputError(f"{quoted(text)} is neither yes nor no")
        return yes
    if field in _WHEN_EMPTY and text.strip().casefold() in ("", "none"):
        return _WHEN_EMPTY[field]
    value = typed(text, field)
    if field == "thrust_n" and value <= 0:
        raise InputError("thrust_n must be above 0; leave it empty for burns that are impulses")
    return phase_at(scenario, value) if field in _PLACE_FIELDS and has_longitudes(scenario) else value


def place(scenario: Scenario, phase_deg: float, digits: int = 10) -> str:
    """A phase, or a longitude such as 19.2°E, as `entered` reads it back."""
    if (east_deg := longitude_deg(scenario, phase_deg)) is None:
        return shown(phase_deg, digits)
    degrees = round(abs(east_deg), digits - 3)  # as many decimals near Greenwich as far from it
    return f"{shown(degrees, digits)}°{'W' if east_deg < 0 else 'E'}"


def cell(scenario: Scenario, satellite: Satellite, field: str, digits: int = 10) -> str:
    if field == "phase_deg":
        return place(scenario, satellite.phase_deg, digits)
    if field == "perigee_deg":
        return _perigee(scenario, satellite, digits)
    value = flag_cells(satellite, [field])[0] if field in RULE_FLAGS else value_of(satellite, field)
    return value if isinstance(value, str) else "" if value is None else shown(value, digits)


def _perigee(scenario: Scenario, satellite: Satellite, digits: int) -> str:
    """A phase, or degrees east where there are longitudes. A circle that was never given one has none."""
    if not (satellite.eccentricity or satellite.perigee_deg):
        return ""
    east_deg = longitude_deg(scenario, satellite.perigee_deg)
    return shown(satellite.perigee_deg if east_deg is None else east_deg, digits)


def shown(value: float, digits: int = 10) -> str:
    """As it is typed here, and as the user's spreadsheet reads it."""
    return f"{value:.{digits}g}".replace(".", QLocale().decimalPoint())


def copied(scenario: Scenario, rows: Sequence[int], fields: Sequence[str]) -> str:
    """Tab-separated cells; whole rows come under a header, so that they can be pasted back anywhere."""
    whole, bodies = len(fields) == len(table_fields(scenario)), [scenario.satellites[row] for row in rows]
    flags = [each for each in flags_in_use(bodies) if whole and each not in fields]
    header = [[*(heading(scenario, field) for field in fields), *flags]] * whole
    cells = [
        [*(cell(scenario, each, field, 15) for field in fields), *flag_cells(each, flags)] for each in bodies
    ]
    return delimited(header + cells, "\t")


def pasted(
    scenario: Scenario, text: str, rows: Sequence[int], fields: Sequence[str], notes: list[str]
) -> Scenario:
    """Cells go into `fields` from the first of `rows` on, and one cell fills them all. Rows under a header
    update the satellites of the same names or numbers. Further rows become new satellites, if they have a
    phase. What the user should know is added to `notes`."""
    grids = text_readings(text)
    if not grids[0].rows:
        raise InputError("the clipboard holds no table")
    check_size(len(grids[0].rows) - 1, 0)
    start = rows[0] if rows else len(scenario.satellites)
    table = None
    if any(map(is_fleet, grids)):
        # The locale settles 1,234 only if its mark is the only one there; otherwise the table must show it.
        mark = QLocale().decimalPoint()
        table = read_fleet(grids, mark if set(text) & set(".,") == {mark} else None)
        if (
            scenario.satellites
            and "phase_deg" not in table.columns
            and table.columns & {"name", "catalogue_number"}
        ):
            merged = with_table(scenario, table, MOST_NAMED)
            notes += merged.notes
            return merged.scenario
        scenario, records = _placed(scenario, table, notes)
        matcher = Matcher(scenario.satellites)
        for record in records:
            if (known := matcher.find(record)) is not None:
                record["name"] = scenario.satellites[known].name
        if any(table.row(each).gaps.get("dry_mass_kg") == "0" for each in table.labels):
            notes.append("A dry mass of 0 means unknown, and was not pasted.")
        numbers = {each.name: index for index, each in enumerate(scenario.satellites)}
        places = [
            numbers.setdefault(r["name"], len(numbers)) if "name" in r else start + i
            for i, r in enumerate(records)
        ]
    else:
        cells = list(next((grid for grid in grids if grid.delimiter == "\t"), grids[0]).rows.values())
        if max(map(len, cells)) > len(fields):
            raise InputError(
                f"the clipboard has {max(map(len, cells))} columns, but only {len(fields)} fit from here"
            )
        records = [
            {
                f: unguarded(str(c)) if f == "name" else entered(scenario, str(c), f)
                for f, c in zip(fields, row, strict=False)
                if c != ""
            }
            for row in cells
        ]
        records *= max(1, len(rows)) if len(records) == len(records[0]) == 1 else 1
        places = list(rows) if len(rows) == len(records) else list(range(start, start + len(records)))
    fleet: list[Satellite] = list(scenario.satellites)
    defaults = {field: getattr(fleet[-1], field) for field in BODY_RANGES} if fleet else {}
    for index, record in zip(places, records, strict=True):
        if index < len(fleet):
            fleet[index] = edits.edited(fleet[index], scenario.ring_plane, record)
        elif missing := [FIELDS[f][0].lower() for f in TABLE_FIELDS if f not in record and f not in defaults]:
            raise InputError(f"a pasted row would be a new satellite, but it has no {', '.join(missing)}")
        else:
            angles = {field: record[field] for field in PLANE_FIELDS if field in record}
            body = completed({field: record[field] for field in record if field not in angles}, defaults)
            fleet.append(edits.edited(body, scenario.ring_plane, angles))
    if table:
        table_rows = dict(zip(places, table.labels, strict=True))
        fleet, unknowns = with_unknowns(fleet, table, table_rows, planes=False)
        fleet, shapes = with_shapes(fleet, table, table_rows, scenario)
        notes += unknowns + shapes
    if len(records) > 1 and records[0] is not records[1]:  # a table, rather than one cell for all
        order = sorted(range(len(fleet)), key=set(places).__contains__)  # pasted rows give way
        placed, moves = spread([fleet[index] for index in order])
        fleet = [satellite for _, satellite in sorted(zip(order, placed, strict=True))]
        notes += moves
    return edits.with_fleet(scenario, fleet)


def _placed(scenario: Scenario, table: Fleet, notes: list[str]) -> tuple[Scenario, list[dict[str, Any]]]:
    """The table's rows, each with the phase that its place stands for in the scenario. Longitudes tie a ring
    to the Earth if nothing has yet."""
    records = [dict(table.row(number).values) for number in table.labels]
    if table.places == "longitudes":
        notes += longitude_notes(table, table.labels, scenario.altitude_km)
        if not (scenario.epoch or scenario.plane):
            scenario = replace(scenario, phases_are_longitudes=True)
        elif not (has_longitudes(scenario) or scenario.phases_are_longitudes):
            raise InputError("the table gives longitudes, but this ring has none; paste phases instead")
    for number, record in zip(table.labels, records, strict=True):
        if (phase_deg := phase_of_row(table, number, scenario)) is None:
            record.pop("phase_deg", None)
        else:
            record["phase_deg"] = phase_deg
    return scenario, records
