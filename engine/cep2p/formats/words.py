"""Phrases about a plan, shared by the terminal, the window and the report."""

from bisect import bisect_left
from collections.abc import Sequence

from cep2p.flight.approaches import LISTED_WITHIN_KM
from cep2p.model.plan import CloseApproach, Maneuver, Plan
from cep2p.model.scenario import Scenario
from cep2p.model.strategies import STRATEGIES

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


def duration(seconds: float) -> str:
    if seconds < 2 * 3600:
        return f"{seconds / 60:.1f} min"
    return f"{seconds / 3600:.1f} h" if seconds < 72 * 3600 else f"{seconds / 86400:,.1f} days"


def plan_name(plan: Plan) -> str:
    return STRATEGIES[plan.strategy].name + (" (flow)" if plan.method == "flow" else "")


def slot_name(scenario: Scenario, phase_deg: float) -> str:
    return f"φ{bisect_left(scenario.slots_deg, phase_deg) + 1}"


def notation(scenario: Scenario, maneuver: Maneuver) -> str:
    """The paper's (s1, s3) → φ4 → (s2, s3): donor and receiver, where they meet, whose slots they end in."""
    owner = {each.phase_deg: each.name for each in scenario.satellites}
    pair = maneuver.donor, maneuver.receiver
    ends = ", ".join(owner[maneuver.final_deg(name)] for name in pair)
    return f"({', '.join(pair)}) → {slot_name(scenario, maneuver.rendezvous_deg)} → ({ends})"


def standing(plan: Plan) -> str:
    """What is proven about a plan."""
    if plan.status == "optimal":
        return "proven optimal"
    if plan.status == "feasible":
        if plan.keep_out_violations:
            return "breaks the keep-out distance"
        return "not proven" if plan.gap_percent is None else f"within {plan.gap_percent:.2f}% of the bound"
    return "no plan is possible" if plan.status == "infeasible" else "no plan found"


def approach_text(scenario: Scenario, approach: CloseApproach) -> str:
    periods, start_km = (
        approach.time_s / scenario.period_s,
        scenario.starting_distance_km(*approach.satellites),
    )
    text = f"{' and '.join(approach.satellites)}: {approach.distance_km:.3f} km at {periods:.2f} periods"
    return text + f" (they start {start_km:.3f} km apart)" * (start_km < LISTED_WITHIN_KM)


def keep_out_text(plan: Plan) -> str | None:
    cost, fuel = plan.keep_out_cost_kg, plan.fuel_used_kg
    if cost is None or plan.keep_out_violations:
        return None
    price = (
        f"for {amount(cost, 3)} kg more ({100 * cost / (fuel - cost):.2f}%)"
        if cost and fuel
        else "at no cost"
    )
    return f"Satellites stay {plan.scenario.keep_out_km:g} km apart, {price}."


def mission_text(scenario: Scenario) -> str:
    return (
        f"{counted(len(scenario.satellites), 'satellite')}, {counted(len(scenario.slots_deg), 'slot')}, "
        f"{scenario.altitude_km:,.10g} km, {counted(scenario.duration_periods, 'period')} "
        f"({duration(scenario.duration_s)}), {scenario.transfer_model} transfers, "
        f"{scenario.time_split} time split"
    )


def assumed_text(scenario: Scenario) -> str | None:
    count = sum(bool(each.assumed) for each in scenario.satellites)
    return f"Some values are assumed, not measured, for {counted(count, 'satellite')}." if count else None
