"""Phrases about a plan, shared by the terminal, the window and the report."""

import math
from bisect import bisect_left
from collections.abc import Sequence

from cep2p.flight.approaches import LISTED_WITHIN_KM
from cep2p.flight.impulses import long_burns
from cep2p.model.errors import distance_text
from cep2p.model.life import LIFE_IN_DOUBT, receivers_for_longer
from cep2p.model.longitudes import longitude_deg
from cep2p.model.plan import CloseApproach, Leg, Plan
from cep2p.model.rules import rules_of
from cep2p.model.scenario import TRANSFER_MODELS, Scenario
from cep2p.model.strategies import STRATEGIES
from cep2p.physics.left_out import left_out_m_s

TOO_FEW_DONORS = "A longer life would have more receivers than the donors may serve."
NOTHING_TO_DO = "Nothing needs doing: every satellite already has its minimum fuel."


def counted(count: float, noun: str) -> str:
    return f"{count:,.10g} {noun}{'' if count == 1 else 's'}"


def listed(items: Sequence[str], most: int = 12) -> str:
    """The items with commas and a last "and"; past `most` of them, how many more there are."""
    shown = [*items[:most], f"{len(items) - most:,} more"] if len(items) > most else items
    return " and ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))


def amount(value: float | None, digits: int = 2) -> str:
    """A number to so many decimals, or to two significant digits if it would otherwise read as zero."""
    if value is None:
        return "–"
    return f"{value:.2g}" if 1e-6 < abs(value) < 10**-digits else f"{round(value, digits) + 0.0:,.{digits}f}"


def clock(seconds: float) -> str:
    """A time in the mission, briefly."""
    return f"{seconds / 3600:.1f} h" if seconds < 72 * 3600 else f"{seconds / 86400:,.1f} d"


def angle(degrees: float) -> str:
    return f"{round(degrees, 4):.3g}°"


def duration(seconds: float) -> str:
    if seconds < 2 * 3600:
        return f"{seconds / 60:.1f} min"
    return f"{seconds / 3600:.1f} h" if seconds < 72 * 3600 else f"{seconds / 86400:,.1f} days"


def burn_time(seconds: float) -> str:
    """How long a burn or a coast lasts, which may be anything from an instant to days."""
    if seconds < 10:
        return f"{seconds:.2g} s"
    if seconds < 120:
        return f"{seconds:.0f} s"
    return f"{seconds / 60:.0f} min" if 600 <= seconds < 2 * 3600 else duration(seconds)


def plan_name(plan: Plan) -> str:
    return STRATEGIES[plan.strategy].name + (" (flow)" if plan.method == "flow" else "")


def slot_name(scenario: Scenario, phase_deg: float) -> str:
    return f"φ{bisect_left(scenario.slots_deg, phase_deg) + 1}"


def place(scenario: Scenario, phase_deg: float, decimals: int = 3, *, padded: bool = False) -> str:
    """A slot's longitude, such as 19.2°E, where there are longitudes; otherwise its phase."""
    east_deg = longitude_deg(scenario, phase_deg)
    degrees = phase_deg if east_deg is None else abs(east_deg)
    number = f"{degrees:.{decimals}f}" if padded else f"{round(degrees, decimals):g}"
    return f"{number}°{'' if east_deg is None else 'W' if east_deg < 0 else 'E'}"


def standing(plan: Plan) -> str:
    """What is proven about a plan."""
    if plan.status == "optimal":
        return "proven optimal"
    if plan.status == "feasible":
        if plan.keep_out_violations:
            return "breaks the keep-out distance"
        if plan.scenario.life_years == "longest" and LIFE_IN_DOUBT in (plan.reason or ""):
            years = math.floor(100 * (plan.life_years_after or 0)) / 100
            return f"the longest life is at least {years:,.2f} years"
        return "not proven" if plan.gap_percent is None else f"within {plan.gap_percent:.2f}% of the bound"
    return "no plan is possible" if plan.status == "infeasible" else "no plan found"


def verdict(plans: Sequence[Plan]) -> str | None:
    """With a tanker: which strategy burns least, and by how much it beats the tanker and the peers alone.

    Where they reach different lives: which reaches the longest.
    """

    def best(tankers: bool, peers: bool) -> Plan | None:
        kind = (
            x
            for x in plans
            if (STRATEGIES[x.strategy].tankers_give, STRATEGIES[x.strategy].peers_give) == (tankers, peers)
        )
        return min(
            (x for x in reversed(list(kind)) if x.found), key=lambda x: x.fuel_used_kg or 0, default=None
        )

    rivals = [
        each for each in (best(False, True), best(True, False), best(True, True)) if each and each.maneuvers
    ]
    found = [each for each in plans if each.found]
    if len({each.life_years for each in found}) > 1:
        winner = max(found, key=lambda each: (each.life_years or 0, -(each.fuel_used_kg or 0)))
        years, fuel = amount(winner.life_years), amount(winner.fuel_used_kg)
        return f"{plan_name(winner)} gives the longest life, {years} years, for {fuel} kg."
    if not rivals or not rivals[0].scenario.tankers:
        return None
    winner, *others = sorted(rivals, key=lambda each: float(f"{each.fuel_used_kg:.5g}"))
    least_kg, margins = winner.fuel_used_kg or 0.0, []
    for each in others:
        saved_kg = (each.fuel_used_kg or 0.0) - least_kg
        share = 100 * saved_kg / (each.fuel_used_kg or 1.0)
        margin = f"{amount(saved_kg)} kg ({share:.1f}%) less than" if share >= 0.05 else "the same as"
        margins.append(f"{margin} {plan_name(each)}")
    return f"{plan_name(winner)} burns least, {amount(least_kg)} kg" + (
        f": {listed(margins)}." if margins else ", and no other strategy found a plan."
    )


def approach_text(scenario: Scenario, approach: CloseApproach) -> str:
    periods, start_km = (
        approach.time_s / scenario.period_s,
        scenario.starting_distance_km(*approach.satellites),
    )
    text = (
        f"{' and '.join(approach.satellites)}: {distance_text(approach.distance_km)} at {periods:.2f} periods"
    )
    return text + f" (they start {distance_text(start_km)} apart)" * (start_km < LISTED_WITHIN_KM)


def approaches_to_list(plan: Plan) -> list[CloseApproach]:
    """Without those that are only a pair starting inside the keep-out distance, which `reason` tells of."""
    crowded, avoidable = plan.scenario.crowded_pairs, plan.avoidable_violations
    return [x for x in plan.close_approaches or () if x.satellites not in crowded or x in avoidable]


def left_out_text(plan: Plan) -> str | None:
    """What an ideal model's plan leaves out of the real orbits."""
    scenario = plan.scenario
    if scenario.is_oblate or not plan.delta_v_m_s:
        return None
    faults = []
    if (left_m_s := left_out_m_s(plan)) is not None:
        percent = 100 * left_m_s / plan.delta_v_m_s
        faults.append(f"leave out {amount(left_m_s)} m/s ({percent:,.0f}% more) for J2 and tilted planes")
    if scenario.has_eccentricities:
        faults.append("ignore eccentricity")
    name, _ = TRANSFER_MODELS[scenario.transfer_model]
    return f"{name} transfers {', and '.join(faults)}." if faults else None


def long_burns_text(plan: Plan) -> str | None:
    """That the satellites' thrusters could not make an ideal model's impulses."""
    if (found := long_burns(plan)) is None:
        return None
    legs = counted(sum(len(each.legs) for each in plan.maneuvers), "leg")
    periods = amount(found.duration_s / plan.scenario.period_s)
    return (
        f"Thrust is too low for impulses on {found.legs:,} of {legs}: "
        f"a burn of {found.satellite} would last {burn_time(found.duration_s)} ({periods} periods)."
    )


def split_text(leg: Leg, before_radial: str = " ") -> str:
    """The parts are made in the same burns, so they add as the sides of a right triangle do."""
    along = sum(abs(each.along_track_m_s) for each in leg.burns)
    across = sum(abs(each.cross_track_m_s) for each in leg.burns)
    radial = round(sum(abs(each.radial_m_s) for each in leg.burns), 2)
    text = f"{amount(along)} m/s along the ring, {amount(across)} m/s turning the plane"
    return f"{text},{before_radial}{amount(radial)} m/s radial" if radial else text


def life_text(plan: Plan) -> str | None:
    """Such as "0.9 → 4.9 years"."""
    before, after = plan.life_years_before, plan.life_years_after
    if before is None:
        return None
    digits = 2 if after and 0 < abs(after - before) < 0.2 else 1
    return (
        " → ".join(f"{x:,.{digits}f}" for x in (before, after)[: 1 + bool(plan.maneuvers)] if x is not None)
        + " years"
    )


def receivers_advised(plan: Plan) -> int | None:
    """For each donor, when `TOO_FEW_DONORS` and not the fuel is what ends the longest life."""
    scenario, years, fuel_kg = plan.scenario, plan.life_years, plan.fuel_used_kg
    if scenario.life_years != "longest" or years is None or fuel_kg is None:
        return None
    trip_kg = fuel_kg / max(len(plan.maneuvers), 1)
    return None if STRATEGIES[plan.strategy].tankers_give else receivers_for_longer(scenario, years, trip_kg)


def rules_text(plan: Plan) -> str | None:
    cost, fuel, count = plan.rules_cost_kg, plan.fuel_used_kg, len(rules_of(plan.scenario))
    if cost is None or not fuel:
        return None
    share = f" ({100 * cost / (fuel - cost):.1f}%)" if cost < fuel else ""
    price = f"{amount(cost, 3)} kg{share} more than having none" if cost else "nothing"
    if plan.rules_cost_range_kg:
        price = f"{_range_text(*plan.rules_cost_range_kg)} more than having none"
    return f"The rule costs {price}." if count == 1 else f"The {count} rules cost {price}."


def _range_text(least_kg: float, most_kg: float) -> str:
    """Rounded outward, so that it stays true."""
    least_kg, most_kg = math.floor(1000 * least_kg) / 1000, math.ceil(1000 * most_kg) / 1000
    return f"at least {amount(least_kg, 3)} kg and " * (least_kg > 0) + f"at most {amount(most_kg, 3)} kg"


def idle_text(plan: Plan) -> str:
    """Why a plan has no maneuvers."""
    if plan.life_years is None:
        return NOTHING_TO_DO
    if plan.scenario.life_years == "longest":
        proven = plan.status == "optimal"
        return (
            f"No plan {'gives' if proven else 'was found that gives'} this fleet a longer life than it has."
        )
    return f"Nothing needs doing: every satellite already has fuel for {counted(plan.life_years, 'year')}."


def keep_out_text(plan: Plan) -> str | None:
    cost, fuel = plan.keep_out_cost_kg, plan.fuel_used_kg
    if cost is None or plan.keep_out_violations:
        return None
    price = (
        f"for {amount(cost, 3)} kg more ({100 * cost / (fuel - cost):.2f}%)"
        if cost and fuel
        else "at no cost"
    )
    if plan.keep_out_cost_range_kg:
        price = f"for {_range_text(*plan.keep_out_cost_range_kg)} more"
    return f"Satellites stay {plan.scenario.keep_out_km:g} km apart, {price}."


def mission_text(scenario: Scenario) -> str:
    tankers = f" and {counted(len(scenario.tankers), 'tanker')}" * bool(scenario.tankers)
    return (
        f"{counted(len(scenario.constellation), 'satellite')}{tankers}, "
        f"{counted(len(scenario.slots_deg), 'slot')}, "
        f"{scenario.altitude_km:,.10g} km, {counted(scenario.duration_periods, 'period')} "
        f"({duration(scenario.duration_s)}), {scenario.transfer_model} transfers, "
        f"{scenario.time_split} time split"
    ) + "".join(f", {each}" for each in (*partner_limits(scenario), *_asked(scenario)))


def _asked(scenario: Scenario) -> list[str]:
    life, rules = scenario.life_years, rules_of(scenario)
    asked = (
        []
        if life is None
        else ["longest life" if isinstance(life, str) else f"{counted(life, 'year')} of life"]
    )
    if asked and not scenario.has_usages:
        asked[0] += " (no effect: no satellite has a usage)"
    return asked + [counted(len(rules), "rule")] * bool(rules)


def partner_limits(scenario: Scenario) -> list[str]:
    served, filled = scenario.receivers_per_donor, scenario.donors_per_receiver
    return [f"up to {served} receivers a donor"] * (served > 1) + [f"up to {filled} donors a receiver"] * (
        filled > 1
    )


def assumed_text(scenario: Scenario) -> str | None:
    count = sum(bool(each.assumed) for each in scenario.satellites)
    return f"Some values are assumed, not measured, for {counted(count, 'satellite')}." if count else None
