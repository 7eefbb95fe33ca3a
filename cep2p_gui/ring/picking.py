"""What lies under the pointer, and what to say about it."""

from typing import Literal, NamedTuple

import numpy as np

from cep2p.facade.model import rules_of, years_left
from cep2p.facade.text import amount, words
from cep2p_gui.models.entry import FIELDS
from cep2p_gui.models.film import Film, Moment
from cep2p_gui.ring.figure import Figure
from cep2p_gui.ring.geometry import Points, outward
from cep2p_gui.style.theme import appearance

_MOST_LISTED = 8


class Hit(NamedTuple):
    kind: Literal["satellite", "gauge", "slot", "approach", "trip"]
    number: int


def pick(figure: Figure, moment: Moment, point: complex) -> Hit | None:
    geometry, scene = figure.geometry, figure.scene
    pose = geometry.pose(moment)

    def nearest(points: Points, within: float) -> tuple[float, int]:
        gaps = np.abs(points - point)
        return (float(gaps.min()), int(gaps.argmin())) if len(gaps) and gaps.min() <= within else (np.inf, -1)

    slots = geometry.at(np.radians(scene.scenario.empty_slots_deg) + pose.turned)
    (to_marker, satellite), (to_slot, slot) = nearest(pose.marker, geometry.marker + 4), nearest(slots, 8)
    if min(to_marker, to_slot) < np.inf:
        return (
            Hit("satellite", satellite) if to_marker <= max(to_slot, geometry.marker) else Hit("slot", slot)
        )
    if len(pose.callout):
        local = (point - geometry.centre) / outward(pose.callout) - geometry.rim
        index = int(np.where(local.real > -4, np.abs(local.imag), np.inf).argmin())
        along, across = local[index].real - geometry.gauge_length, abs(local[index].imag)
        if -geometry.gauge_length - 4 < along <= 3 and across <= geometry.gauge_width / 2 + 3:
            return Hit("gauge", index)
        reach = geometry.label_size.real * geometry.named
        if (
            0 < along <= reach
            and across <= (geometry.label_size.imag if geometry.upright else geometry.line_height) / 2 + 3
        ):
            return Hit("satellite", index)
    if (approach := nearest(figure.approach_points(pose), 8)[1]) >= 0:
        return Hit("approach", approach)
    trip = figure.trails.nearest(point, 5) if figure.trails and not scene.stale else None
    return None if trip is None else Hit("trip", trip)


def _told(film: Film, number: int, *, briefly: bool = False) -> str:
    if appearance.paper_notation:
        return film.notation.of(number)
    return film.notation.gift(number) if briefly else film.notation.sentence(number, "\n")


def _where(figure: Figure, slot_deg: float) -> str:
    return (
        f"in {words.slot_name(figure.scene.scenario, slot_deg)} " * appearance.paper_notation
        + f"at {words.place(figure.scene.scenario, slot_deg)}"
    )


def details(figure: Figure, moment: Moment, hit: Hit | None) -> str:
    scenario, film = figure.scene.scenario, figure.scene.current
    if hit is None:
        return ""
    if hit.kind == "slot":
        phase = scenario.empty_slots_deg[hit.number]
        return f"Empty slot {_where(figure, phase)}"
    if film and hit.kind == "approach":
        return (
            f"Close approach\n{words.approach_text(scenario, (film.plan.close_approaches or ())[hit.number])}"
        )
    if film and hit.kind == "trip":
        number, _, leg, place = film.trips[hit.number]
        return (
            f"{_told(film, number)}\n"
            f"{leg.satellite}, leg {place}, {leg.trip}: "
            f"{words.place(scenario, leg.from_deg)} → {words.place(scenario, leg.to_deg)}\n"
            f"ΔV {amount(leg.delta_v_m_s)} m/s, {amount(leg.fuel_kg, 3)} kg"
        ) + f"\n{words.split_text(leg)}" * scenario.is_oblate
    body, own = figure.scene.fleet[hit.number], scenario.satellites[hit.number]
    lines = [
        f"{body.name}: {body.role} {_where(figure, body.phase_deg)}",
        f"Fuel {amount(figure.geometry.pose(moment).fuel_kg[hit.number])} kg of {body.capacity_kg:g}, "
        f"minimum {body.min_fuel_kg:g}",
        f"Dry mass {body.dry_mass_kg:g} kg, Isp {body.isp_s:.5g} s",
    ]
    if body.usage_kg_per_year:
        lines.append(
            f"Uses {own.usage_kg_per_year:g} kg a year: {years_left(own, own.fuel_kg):,.1f} years left"
        )
    lines += [f"Rule: {each.text}" for each in rules_of(scenario) if body.name in each.names][:_MOST_LISTED]
    if body.plane:
        lines.append(f"Tilted {words.angle(scenario.tilt_deg(body))} from the ring")
    if body.assumed:
        lines.append("Assumed: " + ", ".join(FIELDS.get(x, (x,))[0].lower() for x in body.assumed))
    if film:
        exchanges = film.timelines[hit.number].exchanges
        lines += [_told(film, each.maneuver, briefly=len(exchanges) > 1) for each in exchanges[:_MOST_LISTED]]
        lines += [f"and {len(exchanges) - _MOST_LISTED} more"] * (len(exchanges) > _MOST_LISTED)
    return "\n".join(lines)
