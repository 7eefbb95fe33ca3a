"""Edits as functions from scenario to scenario. Each raises InputError rather than return a bad one."""

import random
from bisect import bisect
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import count
from typing import Any

from cep2p.facade.files import ASSUMED_BODY
from cep2p.facade.model import (
    PAIR_RULES,
    PLANE_FIELDS,
    RULE_FLAGS,
    Plane,
    Satellite,
    Scenario,
    longitude_deg,
    phase_at,
    separation_deg,
    slots_between,
    with_tanker,
)

FUEL_PATTERNS = ("Alternating", "One block", "Scattered", "None")
KINDS: dict[str, tuple[str, ...]] = {
    "Satellite": (),
    "Tanker": ("tanker",),
    "Tanker that comes back": ("tanker", "keeps_slot"),
    "Depot": ("tanker", "stays_put"),
}
_SAME_PLACE_DEG = 1e-4
_LOW_SHARE = 0.5  # of its minimum, that a new receiver holds


def empty() -> Scenario:
    return Scenario(35786, 20, (), time_split="best")


def constellation(size: int, altitude_km: float, periods: float, pattern: str, between: int) -> Scenario:
    """Evenly spaced copies of the paper's satellite."""
    lows = (
        range(1, size, 2),
        range(size - size // 2, size),
        random.Random(size).sample(range(size), size * 2 // 5),
        (),
    )
    low, phases = set(lows[FUEL_PATTERNS.index(pattern)]), [round(360 * i / size, 9) for i in range(size)]
    satellites = [_standard(f"s{index + 1}", phase) for index, phase in enumerate(phases)]
    for index in low:
        satellites[index] = drained(satellites[index])
    slots = slots_between(phases, between)
    return replace(
        empty(),
        altitude_km=altitude_km,
        duration_periods=periods,
        satellites=tuple(satellites),
        empty_slots_deg=slots,
    )


def changed(satellite: Satellite, **values: Any) -> Satellite:
    """A value that the user has set is no longer assumed."""
    assumed = tuple(field for field in satellite.assumed if field not in values)
    return replace(satellite, **{"assumed": assumed, **values})


def edited(satellite: Satellite, ring: Plane, values: Mapping[str, Any]) -> Satellite:
    """`values` may hold an angle of its plane. With None for that, it goes back into the ring's plane."""
    rest = {field: value for field, value in values.items() if field not in PLANE_FIELDS}
    if angles := {field: value for field, value in values.items() if field in PLANE_FIELDS}:
        rest["plane"] = None if None in angles.values() else replace(satellite.plane or ring, **angles)
    return changed(satellite, **rest)


def drained(satellite: Satellite) -> Satellite:
    return changed(satellite, fuel_kg=round(_LOW_SHARE * satellite.min_fuel_kg, 6))


def filled(satellite: Satellite) -> Satellite:
    return changed(satellite, fuel_kg=satellite.capacity_kg)


def with_satellites(scenario: Scenario, replacements: Mapping[int, Satellite]) -> Scenario:
    return _with_renamed(scenario, [replacements.get(i, each) for i, each in enumerate(scenario.satellites)])


def _with_renamed(scenario: Scenario, satellites: Sequence[Satellite], **changes: Any) -> Scenario:
    """The satellites stand in the old ones' places, so pairs follow them if their names have changed."""
    names = {old.name: new.name for old, new in zip(scenario.satellites, satellites, strict=False)}
    pairs = {key: [(names[d], names[r]) for d, r in getattr(scenario, key)] for key in PAIR_RULES}
    return replace(scenario, satellites=tuple(satellites), **{**pairs, **changes})


def with_pair(scenario: Scenario, pair: tuple[str, str], key: str | None) -> Scenario:
    """With the pair required, forbidden or neither, in place of what it was."""
    pairs: dict[str, Any] = {
        each: [*(x for x in getattr(scenario, each) if x != pair), *[pair] * (each == key)]
        for each in PAIR_RULES
    }
    return replace(scenario, **pairs)


def with_field(scenario: Scenario, indices: Iterable[int], field: str, value: Any) -> Scenario:
    if field == "phase_deg":
        return moved(scenario, {scenario.satellites[index].phase_deg: value for index in indices})
    return with_satellites(
        scenario, {i: edited(scenario.satellites[i], scenario.ring_plane, {field: value}) for i in indices}
    )


def moved(scenario: Scenario, moves: Mapping[float, float]) -> Scenario:
    """Move slots, with whatever is in them. A slot that is landed on takes a place that was left.

    A satellite moves along its own orbit, so its plane and its perigee stay as they are."""
    targets = {old: _existing(scenario, new % 360) for old, new in moves.items()}
    landed = set(targets.values())
    displaced = sorted(landed.intersection(scenario.slots_deg) - targets.keys())
    targets.update(zip(displaced, sorted(targets.keys() - landed), strict=False))
    satellites = tuple(
        each
        if targets.get(each.phase_deg, each.phase_deg) == each.phase_deg
        else changed(each, phase_deg=targets[each.phase_deg])
        for each in scenario.satellites
    )
    slots = tuple(targets.get(slot, slot) for slot in scenario.empty_slots_deg)
    return replace(scenario, satellites=satellites, empty_slots_deg=slots)


def with_new_satellite(scenario: Scenario, phase_deg: float) -> Scenario:
    """A copy of the last satellite: low on fuel if someone is free to serve it, so that there is a plan.

    It has the same body and thrust, but none of the rules, and the ring's own orbit."""
    fleet, taken = scenario.constellation, {each.name for each in scenario.satellites}
    name = next(f"s{number}" for number in count(len(fleet) + 1) if f"s{number}" not in taken)
    own: dict[str, Any] = {**dict.fromkeys(RULE_FLAGS, False), "plane": None, "catalogue_number": None}
    own |= {"eccentricity": 0.0, "perigee_deg": 0.0}
    new = replace(fleet[-1], name=name, phase_deg=phase_deg, **own) if fleet else _standard(name, phase_deg)
    served = scenario.tankers or 2 * sum(each.is_donor for each in scenario.aimed.constellation) > len(fleet)
    return with_fleet(scenario, [*scenario.satellites, drained(new) if served else filled(new)])


def with_new_tanker(scenario: Scenario, phase_deg: float, *, depot: bool) -> Scenario:
    return with_tanker(scenario, _existing(scenario, phase_deg), depot=depot)


def kind_of(satellite: Satellite) -> str:
    """Its key in `KINDS`."""
    return [kind for kind, flags in KINDS.items() if all(getattr(satellite, each) for each in flags)][-1]


def with_kind(scenario: Scenario, indices: Iterable[int], kind: str) -> Scenario:
    flags, fleet = (
        {each: each in KINDS[kind] for each in ("tanker", "keeps_slot", "stays_put")},
        scenario.satellites,
    )
    return with_satellites(
        scenario, {i: changed(fleet[i], **flags) for i in indices if kind_of(fleet[i]) != kind}
    )


def with_fleet(scenario: Scenario, satellites: Sequence[Satellite]) -> Scenario:
    """Empty slots give way to the satellites that are now in them."""
    return _with_renamed(scenario, satellites, empty_slots_deg=_vacant(scenario.empty_slots_deg, satellites))


def with_new_slot(scenario: Scenario, phase_deg: float) -> Scenario:
    return replace(scenario, empty_slots_deg=(*scenario.empty_slots_deg, phase_deg))


def without(scenario: Scenario, satellites: frozenset[int], slots: frozenset[int]) -> Scenario:
    gone = {scenario.satellites[index].name for index in satellites}
    pairs: dict[str, Any] = {key: list(filter(gone.isdisjoint, getattr(scenario, key))) for key in PAIR_RULES}
    return replace(
        scenario,
        **pairs,
        satellites=tuple(each for index, each in enumerate(scenario.satellites) if index not in satellites),
        empty_slots_deg=tuple(
            each for index, each in enumerate(scenario.empty_slots_deg) if index not in slots
        ),
    )


def spaced_evenly(scenario: Scenario) -> Scenario:
    """Satellites keep their order, and the empty slots and tankers in each gap are spread across it."""
    phases = sorted(each.phase_deg for each in scenario.constellation)
    others, moves = [*scenario.empty_slots_deg, *(each.phase_deg for each in scenario.tankers)], {}
    for index, phase in enumerate(phases):
        gap = (phases[(index + 1) % len(phases)] - phase) % 360 or 360
        inside = sorted(((slot - phase) % 360, slot) for slot in others if (slot - phase) % 360 < gap)
        for step, old in enumerate([phase, *(slot for _, slot in inside)]):
            moves[old] = round(phases[0] + 360 * (index + step / (len(inside) + 1)) / len(phases), 9)
    return moved(scenario, moves)


def with_midway_slots(scenario: Scenario) -> Scenario:
    midway = slots_between([each.phase_deg for each in scenario.constellation])
    slots = dict.fromkeys([*scenario.empty_slots_deg, *(_existing(scenario, slot) for slot in midway)])
    return replace(scenario, empty_slots_deg=_vacant(slots, scenario.satellites))


def _vacant(slots: Iterable[float], satellites: Sequence[Satellite]) -> tuple[float, ...]:
    phases = {round(each.phase_deg, 5) for each in satellites}
    return tuple(slot for slot in slots if round(slot, 5) not in phases)


def rounded(scenario: Scenario, phase_deg: float, decimals: int) -> float:
    """To a round longitude where there are longitudes, and otherwise to a round phase."""
    east_deg = longitude_deg(scenario, phase_deg)
    return round(phase_deg, decimals) if east_deg is None else phase_at(scenario, round(east_deg, decimals))


def widest_gap(scenario: Scenario) -> float:
    """The phase farthest from any satellite."""
    phases = [each.phase_deg for each in scenario.satellites]
    places = slots_between(phases) or (0.0,)
    return _existing(
        scenario,
        max(places, key=lambda at: round(min((separation_deg(at, each) for each in phases), default=0), 6)),
    )


def _existing(scenario: Scenario, phase_deg: float) -> float:
    slots = scenario.slots_deg
    after = bisect(slots, phase_deg % 360)
    neighbours = (slots[after - 1], slots[after % len(slots)]) if slots else ()
    near = (slot for slot in neighbours if separation_deg(slot, phase_deg) <= _SAME_PLACE_DEG)
    return min(near, key=lambda slot: separation_deg(slot, phase_deg), default=round(phase_deg, 9) % 360)


def _standard(name: str, phase_deg: float) -> Satellite:
    body: dict[str, Any] = dict(ASSUMED_BODY)
    return Satellite(name, phase_deg, **body)
