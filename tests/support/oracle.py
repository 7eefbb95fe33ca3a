"""The model written again the slow way, in scalars, sharing nothing with the engine."""

import math
from functools import cache
from itertools import permutations, product

import numpy as np
from scipy.integrate import solve_ivp
from scipy.optimize import LinearConstraint, milp
from scipy.sparse import coo_array

MU, EARTH, G0 = 398600.4418, 6378.137, 9.80665


@cache
def phasing_delta_v(altitude_km, floor_km, from_deg, to_deg, periods):
    ahead, radius = (to_deg - from_deg) / 360 % 1, EARTH + altitude_km
    if ahead == 0:
        return 0.0
    best = math.inf
    for whole in range(1, int(periods + ahead + 1e-10) + 1):
        for revolutions in range(max(1, whole - 3), whole + 3):
            axis = ((whole - ahead) / revolutions) ** (2 / 3)
            if (2 * axis - 1) * radius >= EARTH + floor_km:
                best = min(best, 2000 * math.sqrt(MU / radius) * abs(math.sqrt(2 - 1 / axis) - 1))
    return best


def maneuver_fuel(scenario, pair, slot, ends):
    """The least fuel over every split: a quarter-period grid plus each instant at which any trip can end."""
    travel = scenario.duration_periods - scenario.exchange_periods
    splits = {travel / 2}
    if scenario.time_split == "best":
        for whole in range(int(travel) + 2):
            splits |= {whole + quarter / 4 for quarter in range(4)}
            splits |= {whole - (slot - each.phase_deg) / 360 % 1 for each in pair}
            splits |= {travel - whole + (end - slot) / 360 % 1 for end in ends}
    return min(
        _fuel(scenario, pair, slot, ends, split, travel - split) for split in splits if 0 <= split <= travel
    )


def _fuel(scenario, pair, slot, ends, out, back):
    orbit = scenario.altitude_km, scenario.min_perigee_km
    outward = [phasing_delta_v(*orbit, each.phase_deg, slot, out) for each in pair]
    return pair_fuel(pair, outward, [phasing_delta_v(*orbit, slot, each, back) for each in ends])


def pair_fuel(pair, outward_m_s, back_m_s):
    kept, ratio = (
        [math.exp(-delta_v / (G0 * each.isp_s)) for each, delta_v in zip(pair, legs, strict=True)]
        for legs in (outward_m_s, back_m_s)
    )
    docked = [(each.dry_mass_kg + each.fuel_kg) * share for each, share in zip(pair, kept, strict=True)]
    if min(ratio) == 0 or any(mass < each.dry_mass_kg for mass, each in zip(docked, pair, strict=True)):
        return math.inf
    need = [(each.dry_mass_kg + each.min_fuel_kg) / share for each, share in zip(pair, ratio, strict=True)]
    low = need[1] - docked[1]
    high = min(docked[0] - need[0], pair[1].dry_mass_kg + pair[1].capacity_kg - docked[1])
    if low > high:
        return math.inf
    final = max((docked[0] - given) * ratio[0] + (docked[1] + given) * ratio[1] for given in (low, high))
    return sum(each.dry_mass_kg + each.fuel_kg for each in pair) - final


def keeps_rules(scenario, events, ends):
    """`events` are (giver, taker, slot), with all of each taker's. `ends` are of those that move."""
    pairs, takers = {(giver.name, taker.name) for giver, taker, _ in events}, {x[1].name for x in events}
    return not (
        any(giver.keeps_fuel for giver, _, _ in events)
        or any(who.stays_put and slot != who.phase_deg for *both, slot in events for who in both)
        or any((who.keeps_slot or who.stays_put) and end != who.phase_deg for who, end in ends.items())
        or any(each in pairs for each in scenario.forbidden_pairs)
        or any(each[1] in takers and each not in pairs for each in scenario.required_pairs)
    )


def least_fuel(scenario, strategy):
    """Tries every choice of donors, rendezvous slots and return slots. Infinite if there is no plan."""
    receivers = [each for each in scenario.satellites if each.fuel_kg < each.min_fuel_kg]
    donors = [each for each in scenario.satellites if each not in receivers]

    @cache
    def cost(pair, slot, ends):
        homes = tuple(each.phase_deg for each in pair)
        stays = any(home == slot == end for home, end in zip(homes, ends, strict=True))
        if (strategy in ("p2p", "c") and ends != homes) or (strategy in ("p2p", "e") and not stays):
            return math.inf
        if not keeps_rules(scenario, [(*pair, slot)], dict(zip(pair, ends, strict=True))):
            return math.inf
        return maneuver_fuel(scenario, pair, slot, ends)

    @cache
    def rest(pairs, slots, ends):
        if not pairs:
            return 0.0
        return min(
            (
                first + rest(pairs[1:], slots - {slot}, ends - set(two))
                for slot, two in product(slots, permutations(ends, 2))
                if (first := cost(pairs[0], slot, two)) < math.inf
            ),
            default=math.inf,
        )

    best = math.inf
    for chosen in permutations(donors, len(receivers)):
        homes = frozenset(each.phase_deg for each in (*chosen, *receivers))
        best = min(
            best,
            rest(tuple(zip(chosen, receivers, strict=True)), homes | set(scenario.empty_slots_deg), homes),
        )
    return best


def integrated(scenario, phase_deg, burns, times):
    """[time, 4]: inertial x, y, vx, vy in km and km/s, by numerical integration."""

    def gravity(_, state):
        return [*state[2:], *(-MU * state[:2] / np.hypot(*state[:2]) ** 3)]

    radius, angle = EARTH + scenario.altitude_km, math.radians(phase_deg)
    up = np.array([math.cos(angle), math.sin(angle)])
    state, now = np.array([*radius * up, *math.sqrt(MU / radius) * np.array([-up[1], up[0]])]), 0.0
    times, states = np.asarray(times), np.zeros((len(times), 4))
    for burn in [*burns, None]:
        until = burn.time_s if burn else max(times.max(), now) + 1
        if until > now:
            path = solve_ivp(
                gravity, (now, until), state, "DOP853", dense_output=True, rtol=1e-12, atol=1e-12
            )
            during = (times >= now) & (times < until)
            if during.any():
                states[during] = path.sol(times[during]).T
            state, now = path.y[:, -1].copy(), until
        if burn:
            up = state[:2] / np.hypot(*state[:2])
            state[2:] += (burn.radial_m_s * up + burn.along_track_m_s * np.array([-up[1], up[0]])) / 1000
    return states


def burns_of(plan, name):
    legs = [leg for maneuver in plan.maneuvers for leg in maneuver.legs if leg.satellite == name]
    return [burn for leg in legs for burn in leg.burns]


def least_fuel_by_milp(scenario, whole=True):
    """The CE-P2P optimum from every maneuver at once, solved by HiGHS."""
    homes = [each.phase_deg for each in scenario.satellites]
    donors = [each for each in scenario.satellites if each.fuel_kg >= each.min_fuel_kg]
    receivers = [each for each in scenario.satellites if each not in donors]
    columns, costs = [], []
    for pair, slot, ends in product(product(donors, receivers), scenario.slots_deg, permutations(homes, 2)):
        if (fuel := maneuver_fuel(scenario, pair, slot, ends)) < math.inf:
            columns.append(
                [
                    *(("part", each.phase_deg) for each in pair),
                    *(("end", each) for each in ends),
                    ("host", slot),
                ]
            )
            costs.append(fuel)
    columns += [
        [(kind, each.phase_deg) for kind in ("part", "end", "host")] for each in donors
    ]  # stays at home
    rows = {row: index for index, row in enumerate(product(("part", "end", "host"), scenario.slots_deg))}
    cells = np.array([(rows[row], index) for index, column in enumerate(columns) for row in column]).T
    matrix = coo_array((np.ones(cells.shape[1]), tuple(cells)), (len(rows), len(columns)))
    least = [kind != "host" and slot in homes for kind, slot in rows]
    costs += [0] * len(donors)
    options = {"mip_rel_gap": 1e-7, "presolve": False}
    return milp(
        costs,
        constraints=LinearConstraint(matrix, least, 1),
        integrality=int(whole),
        bounds=(0, 1),
        options=options,
    ).fun
