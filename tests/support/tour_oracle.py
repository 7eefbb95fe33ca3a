"""Groups and tankers by brute force, under phasing, sharing nothing with the engine.

Every structure, every order, every choice of final slots and every division of the time into whole
revolutions is tried, and the amounts come from a linear programme.
"""

import math
from functools import cache
from itertools import permutations, product

import numpy as np
from scipy.optimize import linprog

from support.oracle import G0, keeps_rules, maneuver_fuel, phasing_delta_v

TURNAROUND = 0.01


def least_fuel(scenario, strategy, below=math.inf):
    """Infinite if no plan burns less than `below`, which only saves time."""
    fleet = [each for each in scenario.satellites if not each.tanker]
    homes, best = {each.phase_deg for each in fleet}, below
    cost = cache(lambda events, ends: _component_fuel(scenario, events, dict(ends), best))
    pair_cost = cache(lambda *maneuver: maneuver_fuel(scenario, *maneuver))
    for parts, pairs in _structures(scenario, strategy):
        events = [event for part in parts for event in part]
        movers = [who for who in fleet if _moves(who, events, pairs)]
        held = {slot for *_, slot in events} | homes - {each.phase_deg for each in movers}
        free = [each for each in (*homes, *scenario.empty_slots_deg) if each not in held]
        for slots, ends in product(
            permutations(free, len(pairs)), permutations(each.phase_deg for each in movers)
        ):
            end = dict(zip(movers, ends, strict=True))
            if strategy in ("p2p", "c") and any(who.phase_deg != slot for who, slot in end.items()):
                continue
            meetings = [(*pair, slot) for pair, slot in zip(pairs, slots, strict=True)]
            if not keeps_rules(scenario, events + meetings, end):
                continue
            total = 0.0
            for pair, slot in zip(pairs, slots, strict=True):
                stays = any(who.phase_deg == slot == end[who] for who in pair)
                allowed = stays or strategy not in ("p2p", "e")
                total += pair_cost(pair, slot, tuple(end[who] for who in pair)) if allowed else math.inf
            for part in parts if total < best else ():
                own = tuple((who, end[who]) for who in movers if any(who in event[:2] for event in part))
                total += min(cost(part, own + last) for last in _tanker_ends(scenario, part))
            best = min(best, total)
    return best if best < below else math.inf


def _moves(who, events, pairs):
    return any(who in pair for pair in pairs) or any(who in x[:2] and x[2] != who.phase_deg for x in events)


def _tanker_ends(scenario, part):
    tanker = part[0][0]
    if not tanker.tanker or part[0][2] == tanker.phase_deg:
        return [()]
    return [
        ((tanker, slot),)
        for slot in (tanker.phase_deg, *(() if tanker.keeps_slot else scenario.empty_slots_deg))
    ]


def _structures(scenario, strategy):
    """(parts, pairs). A part is a tuple of events (giver, taker, slot). There is one tanker at most."""
    donors = frozenset(x for x in scenario.satellites if not x.tanker and x.fuel_kg >= x.min_fuel_kg)
    receivers = frozenset(x for x in scenario.satellites if not x.tanker) - donors
    tanker = next((x for x in scenario.satellites if x.tanker and strategy in ("tanker", "mixed")), None)
    served = 0 if strategy == "tanker" else scenario.receivers_per_donor
    starts = [((), donors, receivers)]
    if tanker and not tanker.stays_put:
        starts += _calls(tanker, False, served, (), donors, receivers)
    if tanker and (tanker.stays_put or strategy == "mixed"):
        starts += _calls(tanker, True, served, (), donors, receivers)
    for part, idle, waiting in starts:
        for parts, pairs in _peers(scenario, idle if served else frozenset(), waiting):
            yield ((part, *parts) if part else parts), pairs


def _calls(tanker, hosts, served, events, donors, receivers):
    for carrier in receivers | donors if hosts else receivers:
        for count in range(carrier in donors, served + 1):
            for others in permutations(receivers - {carrier}, count):
                call = (tanker, carrier, (tanker if hosts else carrier).phase_deg)
                more = (*events, call, *((carrier, each, each.phase_deg) for each in others))
                left = donors - {carrier}, receivers - {carrier, *others}
                yield more, *left
                yield from _calls(tanker, hosts, served, more, *left)


def _peers(scenario, donors, receivers):
    if not receivers:
        yield (), ()
        return
    first = min(receivers, key=lambda each: each.name)
    stars = [
        (hub, partners)
        for hub in donors
        for count in range(1, scenario.receivers_per_donor + 1)
        for partners in permutations(receivers, count)
        if first in partners
    ]
    stars += [
        (first, x)
        for count in range(2, scenario.donors_per_receiver + 1)
        for x in permutations(donors, count)
    ]
    for hub, partners in stars:
        members = {hub, *partners}
        links = [(hub, each) if hub in donors else (each, hub) for each in partners]
        for parts, pairs in _peers(scenario, donors - members, receivers - members):
            if len(partners) == 1:
                yield parts, (*links, *pairs)
                continue
            for places in (partners, [hub] * len(partners)):
                yield (
                    (tuple((*link, x.phase_deg) for link, x in zip(links, places, strict=True)), *parts),
                    pairs,
                )


def _component_fuel(scenario, events, ends, below):
    fleet = list(dict.fromkeys(who for event in events for who in event[:2]))
    below, found = min(below, sum(each.fuel_kg - each.min_fuel_kg for each in fleet) + 1e-9), math.inf

    def timings(number, state, legs, at_least):
        """`state` is each one's slot, the time at which it is free, and whether it has met anyone. `legs` is
        ΔV ÷ exhaust speed by (satellite, the event that the leg leads to, or None for the last)."""
        if at_least >= below or any(free > scenario.duration_periods for _, free, _ in state.values()):
            return
        if number == len(events):
            for who, end in ends.items():
                legs[who, None] = _exponent(
                    scenario, who, state[who][0], end, scenario.duration_periods - state[who][1]
                )
                at_least += (who.dry_mass_kg + who.min_fuel_kg) * math.expm1(legs[who, None])
            if at_least < below:
                yield at_least, legs
            return
        *pair, slot = events[number]
        mover, host = sorted(pair, key=lambda who: state[who][0] == slot)
        origin, since, has_met = state[mover]
        earliest, ahead = state[host][1] + TURNAROUND * state[host][2], (slot - origin) / 360 % 1
        for start in {
            max(since + m - ahead, earliest) for m in range(1, int(scenario.duration_periods - since) + 2)
        }:
            x = _exponent(scenario, mover, origin, slot, start - since)
            burned = (mover.dry_mass_kg + mover.fuel_kg * (not has_met)) * -math.expm1(-x)
            parted = dict.fromkeys(pair, (slot, start + scenario.exchange_periods, True))
            yield from timings(number + 1, state | parted, legs | {(mover, number): x}, at_least + burned)

    every = timings(0, {each: (each.phase_deg, 0, False) for each in fleet}, {}, 0.0)
    for at_least, legs in sorted(every, key=lambda each: each[0]):
        if at_least < found:
            found = min(found, burned_by_linear_programme(fleet, events, legs))
    return found


def _exponent(scenario, who, origin, target, periods):
    delta_v = phasing_delta_v(
        scenario.altitude_km, scenario.min_perigee_km, origin, target, round(periods, 11)
    )
    return min(delta_v / (G0 * who.isp_s), 20)


def burned_by_linear_programme(fleet, events, legs, least_kg=1e-7):
    """Masses are linear in the amounts: each is a row of coefficients, with the constant last."""
    unit = np.eye(len(events) + 1)
    mass = {who: (who.dry_mass_kg + who.fuel_kg) * unit[-1] for who in fleet}
    start, rows = sum(mass.values()), []  # no row may be negative
    for number, (giver, taker, _) in enumerate(events):
        for who, sign in ((giver, -1), (taker, 1)):
            arrives = mass[who] * math.exp(-legs.get((who, number), 0))
            mass[who] = arrives + sign * unit[number]
            rows += [
                arrives - who.dry_mass_kg * unit[-1],
                (who.dry_mass_kg + who.capacity_kg) * unit[-1] - mass[who],
            ]
    for who in fleet:
        mass[who] = mass[who] * math.exp(-legs.get((who, None), 0))
        rows.append(mass[who] - (who.dry_mass_kg + who.min_fuel_kg) * unit[-1])
    rows, burned = np.array(rows), start - sum(mass.values())
    result = linprog(burned[:-1], A_ub=-rows[:, :-1], b_ub=rows[:, -1])
    if result.status:
        return math.inf
    # An exchange that moves nothing is no exchange: the plan without it is another structure.
    return result.fun + burned[-1] if result.x.min() >= least_kg else math.inf
