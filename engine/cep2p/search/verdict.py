"""What a plan must pass, and what it may then be called."""

from collections.abc import Callable
from dataclasses import replace

from cep2p.flight.approaches import screen
from cep2p.flight.replay import faults
from cep2p.model.errors import SolverError
from cep2p.model.plan import OPTIMALITY_GAP, Plan, Status


def checked(plan: Plan) -> Plan:
    if found := faults(plan):
        raise SolverError(f"a plan failed its replay and was withheld: {found[0]}")
    return plan


def screened(plan: Plan, pulse: Callable[[], None] = lambda: None) -> Plan:
    if not plan.found or plan.close_approaches is not None:
        return plan
    return replace(plan, close_approaches=screen(plan, pulse))


def judged(plan: Plan) -> Plan:
    """The plan with the status that it has earned."""
    if not plan.found:
        return plan
    keep_out_km, violations = plan.scenario.keep_out_km, plan.keep_out_violations
    if violations:
        worst = min(violations, key=lambda each: each.distance_km)
        others = f" ({len(violations)} such approaches in all)" if len(violations) > 1 else ""
        start_km = plan.scenario.starting_distance_km(*worst.satellites)
        remedy = (
            f"They start {start_km:.3f} km apart, so lower it or move one of them."
            if start_km < keep_out_km
            else "Lower it, or change the duration or the slots."
        )
        reason = (
            f"{' and '.join(worst.satellites)} still pass within {worst.distance_km:.3f} km, inside the "
            f"keep-out distance of {keep_out_km:g} km{others}. {remedy}"
        )
        return replace(plan, status="feasible", reason=reason, at_fault=worst.satellites)
    unscreened = keep_out_km > 0 and plan.close_approaches is None
    proven = plan.gap_percent is not None and plan.gap_percent <= 100 * OPTIMALITY_GAP and not unscreened
    cost_kg = plan.keep_out_cost_kg or (0.0 if keep_out_km > 0 and not unscreened else None)
    status: Status = "optimal" if proven else "feasible"
    return replace(plan, status=status, reason=None, at_fault=(), keep_out_cost_kg=cost_kg)
