"""What a plan must pass, and what it may then be called.

A plan is `feasible` once it has passed the replay. It is `optimal` if it also respects the keep-out distance
and its fuel U is within the optimality gap ε of a proven lower bound L, that is, U ≤ (1 + ε)·L.
"""

from collections.abc import Callable
from dataclasses import replace

from cep2p.flight.approaches import screen
from cep2p.flight.replay import faults
from cep2p.model.errors import SolverError, distance_text
from cep2p.model.plan import OPTIMALITY_GAP, Plan, Status
from cep2p.search.failure.diagnosis import Diagnosis


def refused(plan: Plan, failure: Diagnosis) -> Plan:
    """The answer when it is proven that there is no plan."""
    return replace(
        plan, status="infeasible", reason=failure.reason, at_fault=failure.at_fault, lower_bound_kg=None
    )


def checked(plan: Plan) -> Plan:
    """The same plan, if it passes the replay. Raises SolverError."""
    if found := faults(plan):
        raise SolverError(f"a plan failed its replay and was withheld: {found[0]}")
    return plan


def replayed(plan: Plan) -> Plan:
    """A search's maneuvers as a plan with a status. Those of a plan that is `found` have already passed."""
    if plan.maneuvers and not plan.found:
        plan = checked(replace(plan, status="feasible"))
    if plan.fuel_used_kg and plan.lower_bound_kg:
        # The fuel as it is flown can be a little under the fuel as it was priced, and so under the bound.
        plan = replace(plan, lower_bound_kg=min(plan.lower_bound_kg, plan.fuel_used_kg))
    return judged(plan)


def screened(plan: Plan, pulse: Callable[[], None] = lambda: None) -> Plan:
    """The plan with its close approaches, which are computed only once."""
    if not plan.found or plan.close_approaches is not None:
        return plan
    return replace(plan, close_approaches=screen(plan, pulse))


def is_proven(plan: Plan) -> bool:
    """Whether its fuel is proven to be the least, whatever else stands against it."""
    return plan.gap_percent is not None and plan.gap_percent <= 100 * OPTIMALITY_GAP


def judged(plan: Plan) -> Plan:
    """The plan with the status that it has earned."""
    if not plan.found:
        return plan
    complaints = [each for each in (_starting_too_close(plan), _passing_too_close(plan)) if each]
    if complaints:
        reason = " ".join(each.reason for each in complaints)
        return replace(plan, status="feasible", reason=reason, at_fault=complaints[-1].at_fault)
    awaits_screening = plan.scenario.keep_out_km > 0 and plan.close_approaches is None
    status: Status = "optimal" if is_proven(plan) and not awaits_screening else "feasible"
    return replace(plan, status=status, reason=None, at_fault=())


def _starting_too_close(plan: Plan) -> Diagnosis | None:
    """Satellites that are not partners and start inside the keep-out distance. This needs no screening."""
    starting_km = plan.scenario.crowded_pairs
    if plan.close_approaches is None:
        partners = {frozenset((each.donor, each.receiver)) for each in plan.maneuvers}
        pairs = [each for each in starting_km if frozenset(each) not in partners]
    else:
        violating = dict.fromkeys(each.satellites for each in plan.keep_out_violations)
        pairs = [each for each in violating if each in starting_km]
    if not pairs:
        return None
    nearest = min(pairs, key=lambda each: starting_km[each])
    others = ""
    if len(pairs) == 2:
        others = ", as does 1 more pair"
    elif len(pairs) > 2:
        others = f", as do {len(pairs) - 1} more pairs"
    return Diagnosis(
        f"{' and '.join(nearest)} start {distance_text(starting_km[nearest])} apart, inside the keep-out "
        f"distance of {plan.scenario.keep_out_km:g} km{others}. "
        "No plan can mend that: lower it, or move one of them.",
        nearest,
    )


def _passing_too_close(plan: Plan) -> Diagnosis | None:
    violations = plan.avoidable_violations
    if not violations:
        return None
    worst = min(violations, key=lambda each: each.distance_km)
    others = f" ({len(violations)} such approaches in all)" if len(violations) > 1 else ""
    return Diagnosis(
        f"{' and '.join(worst.satellites)} still pass within {distance_text(worst.distance_km)}, "
        f"inside the keep-out distance of {plan.scenario.keep_out_km:g} km{others}. "
        "Lower it, or change the duration or the slots.",
        worst.satellites,
    )
