"""The tables that the planner exports: burns, comparisons, sweeps and the fleet."""

from collections.abc import Iterable, Sequence
from datetime import timedelta
from pathlib import Path

from cep2p.flight.impulses import total_impulse_n_s
from cep2p.flight.ledger import Entry, ledger
from cep2p.formats.files import PathLike
from cep2p.formats.spreadsheet import Cell, write_csv, write_xlsx
from cep2p.model.errors import InputError
from cep2p.model.limits import BODY_RANGES
from cep2p.model.longitudes import has_longitudes, longitude_deg
from cep2p.model.plan import Plan
from cep2p.model.planes import PLANE_FIELDS
from cep2p.model.satellite import FLAGS, Satellite
from cep2p.model.scenario import Scenario
from cep2p.model.sweep import SweepPoint

FLEET_COLUMNS = ("name", "phase_deg", *BODY_RANGES)
_EVENT_COLUMNS = (
    "maneuver event satellite partner trip from_slot_deg to_slot_deg time_s time_periods delta_v_m_s "
    "radial_m_s along_track_m_s fuel_before_kg fuel_after_kg exchange_kg partner_fuel_before_kg "
    "partner_fuel_after_kg"
)


def export_csv(plan: Plan, path: PathLike) -> None:
    """Write one row per burn and per exchange, in time order. Raises InputError if there is no plan."""
    write_csv(event_table(plan), path)


def require_found(plan: Plan) -> None:
    if not plan.found:
        raise InputError(f"there is no plan to export: {plan.reason}")


def event_table(plan: Plan) -> list[list[Cell]]:
    require_found(plan)
    epoch, entries = plan.scenario.epoch, ledger(plan)
    exchanges = {(entry.maneuver, entry.satellite): entry for entry in entries if entry.burn is None}
    rows: list[list[Cell]] = [[*_EVENT_COLUMNS.split(), *(["time_utc"] if epoch else [])]]
    rows[0] += ["cross_track_m_s"] * plan.scenario.is_oblate
    rows[0] += ["from_longitude_deg", "to_longitude_deg"] * has_longitudes(plan.scenario)
    plans_for_thrust = plan.scenario.is_oblate and plan.scenario.has_thrusts
    if plans_for_thrust:
        rows[0] += ["duration_s", "thrust_n"]
    for entry in entries:
        if entry.burn or entry.satellite == plan.maneuvers[entry.maneuver].donor:
            rows.append(_event_row(plan, entry, exchanges[entry.maneuver, entry.partner]))
            if epoch:
                moment = epoch + timedelta(seconds=entry.start_s)
                rows[-1].append(moment.isoformat(timespec="milliseconds").replace("+00:00", "Z"))
            if plan.scenario.is_oblate:
                rows[-1].append(round(entry.burn.cross_track_m_s, 9) + 0.0 if entry.burn else 0.0)
            if has_longitudes(plan.scenario):
                met_deg = plan.maneuvers[entry.maneuver].rendezvous_deg
                slots = (entry.leg.from_deg, entry.leg.to_deg) if entry.leg else (met_deg, met_deg)
                rows[-1] += [longitude_deg(plan.scenario, each) for each in slots]
            if plans_for_thrust:
                rows[-1] += [round(entry.end_s - entry.start_s, 6), _mean_thrust_n(plan.scenario, entry)]
    return rows


def _mean_thrust_n(scenario: Scenario, entry: Entry) -> float | None:
    """None for an impulse or an exchange."""
    if entry.burn is None or not entry.burn.duration_s:
        return None
    thrust_n = total_impulse_n_s(scenario.satellite(entry.satellite), entry) / entry.burn.duration_s
    return float(f"{thrust_n:.9g}")


def _event_row(plan: Plan, entry: Entry, received: Entry) -> list[Cell]:
    maneuver, leg, burn = plan.maneuvers[entry.maneuver], entry.leg, entry.burn
    time = entry.start_s, entry.start_s / plan.scenario.period_s
    fuel = entry.before_kg, entry.after_kg
    numbers: tuple[float | None, ...]
    if leg and burn:
        impulse = burn.delta_v_m_s, burn.radial_m_s, burn.along_track_m_s
        numbers = (leg.from_deg, leg.to_deg, *time, *impulse, *fuel, None, None, None)
    else:
        slot, given = maneuver.rendezvous_deg, maneuver.exchange_kg
        numbers = (slot, slot, *time, 0.0, 0.0, 0.0, *fuel, given, received.before_kg, received.after_kg)
    event, trip = ("burn", leg.trip) if leg else ("exchange", "exchange")
    rounded = [None if each is None else round(each, 9) + 0.0 for each in numbers]
    return [entry.maneuver + 1, event, entry.satellite, entry.partner, trip, *rounded]


def figures(plan: Plan, baseline: Plan | None = None) -> dict[str, float | None]:
    """A plan's numbers for comparison. The saving is against `baseline`, normally the P2P plan."""
    fuel, base = (
        plan.fuel_used_kg,
        baseline.fuel_used_kg if baseline and baseline.life_years == plan.life_years else None,
    )
    initial = sum(each.fuel_kg for each in plan.scenario.satellites)
    return {
        "fuel_used_kg": fuel,
        "share_of_initial_fuel_percent": 100 * fuel / initial if fuel is not None and initial else None,
        "saving_over_p2p_percent": 100 * (1 - fuel / base) if fuel is not None and base else None,
        "delta_v_m_s": plan.delta_v_m_s,
        "satellites_moved": len(plan.active) if plan.found else None,
        "gap_percent": plan.gap_percent,
        "lower_bound_kg": plan.lower_bound_kg,
        "assignment_bound_kg": plan.assignment_bound_kg,
    }


def baseline_for(plan: Plan, plans: Iterable[Plan]) -> Plan | None:
    return next((each for each in plans if each.strategy == "p2p" and each.scenario == plan.scenario), None)


def comparison_table(plans: Sequence[Plan]) -> list[list[Cell]]:
    rows: list[list[Cell]] = []
    lives = ("life_years_before", "life_years_after") * any(each.scenario.has_usages for each in plans)
    for plan in plans:
        numbers = figures(plan, baseline_for(plan, plans))
        rows = rows or [["scenario", "strategy", "method", "status", *numbers, "reason", *lives]]
        rows.append(
            [
                plan.scenario.name,
                plan.strategy,
                plan.method,
                plan.status,
                *numbers.values(),
                plan.reason,
                *(getattr(plan, each) for each in lives),
            ]
        )
    return rows


def sweep_table(points: Sequence[SweepPoint]) -> list[list[Cell]]:
    firsts: list[Cell] = [*(point.parameter for point in points[:1]), *(point.value for point in points)]
    rows = comparison_table([point.plan for point in points])
    return [[first, *row[1:]] for first, row in zip(firsts, rows, strict=True)]


def fleet_table(satellites: Sequence[Satellite], ring: Scenario | None = None) -> list[list[Cell]]:
    """In the form that the importer reads. It gives longitudes too, if their `ring` has them."""
    longitudes = ring is not None and has_longitudes(ring)
    marked, flags = any(each.assumed for each in satellites), flags_in_use(satellites)
    columns = (*FLEET_COLUMNS, *optional_columns(satellites))
    last = shape_and_thrust_columns(satellites)
    return [
        [*columns, *(["assumed"] if marked else []), *flags, *["longitude_deg"] * longitudes, *last],
        *(
            [
                *(value_of(each, column) for column in columns),
                *([" ".join(each.assumed)] if marked else []),
                *flag_cells(each, flags),
                *([longitude_deg(ring, each.phase_deg)] if ring and longitudes else []),
                *(value_of(each, column) for column in last),
            ]
            for each in satellites
        ),
    ]


def optional_columns(satellites: Sequence[Satellite]) -> tuple[str, ...]:
    used = [
        key for key in ("usage_kg_per_year", "catalogue_number") if any(getattr(x, key) for x in satellites)
    ]
    return (*used, *PLANE_FIELDS * any(each.plane for each in satellites))


def shape_and_thrust_columns(satellites: Sequence[Satellite]) -> list[str]:
    columns = []
    if any(each.eccentricity or each.perigee_deg for each in satellites):
        columns += ["eccentricity", "perigee_deg"]
    if any(each.thrust_n for each in satellites):
        columns.append("thrust_n")
    return columns


def value_of(satellite: Satellite, column: str) -> str | float | None:
    """None for the angles of a plane that it does not have."""
    return getattr(satellite.plane, column, None) if column in PLANE_FIELDS else getattr(satellite, column)


def flags_in_use(satellites: Sequence[Satellite]) -> tuple[str, ...]:
    used = {key for key in FLAGS if any(getattr(each, key) for each in satellites)}
    return tuple(key for key in FLAGS if key in used or ("tanker" in used and key != "keeps_fuel"))


def flag_cells(satellite: Satellite, flags: Sequence[str]) -> list[str]:
    return ["yes" if getattr(satellite, each) else "no" for each in flags]


def export_fleet(satellites: Sequence[Satellite], path: PathLike, ring: Scenario | None = None) -> None:
    """CSV, TSV or xlsx, by the path's suffix."""
    suffix = Path(path).suffix.lower()
    if suffix == ".xlsx":
        write_xlsx(fleet_table(satellites, ring), path)
    else:
        write_csv(fleet_table(satellites, ring), path, "\t" if suffix == ".tsv" else ",")
