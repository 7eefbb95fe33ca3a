"""What a plan must pass, and what it may then be called."""

from collections.abc import Callable, Iterator
from dataclasses import replace

from cep2p.flight.approaches import screen
from cep2p.flight.replay import faults
from cep2p.model.errors import SolverError, distance_text
from cep2p.model.plan import OPTIMALITY_GAP, Plan, Status


def checked(plan: Plan) -> Plan:
    if found := faults(plan):
        raise SolverError(f"a plan failed its replay and was withheld: {found[0]}")
    return plan


def screened(plan: Plan, pulse: Callable[[], None] = lambda: None) -> Plan:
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
    keep_out_km = plan.scenario.keep_out_km
    if complaints := [*_crowding(plan), *_passing(plan)]:
        reason, at_fault = " ".join(text for text, _ in complaints), complaints[-1][1]
        return replace(plan, status="feasible", reason=reason, at_fault=at_fault)
    unscreened = keep_out_km > 0 and plan.close_approaches is None
    status: Status = "optimal" if is_proven(plan) and not unscreened else "feasible"
    return replace(plan, status=status, reason=None, at_fault=())


def _crowding(plan: Plan) -> Iterator[tuple[str, tuple[str, ...]]]:
    """Known before the plan is screened: strangers that start too close."""
    crowded = plan.scenario.crowded_pairs
    if plan.close_approaches is None:
        partners = {frozenset((each.donor, each.receiver)) for each in plan.maneuvers}
        pairs = [each for each in crowded if frozenset(each) not in partners]
    else:
        pairs = [
            each for each in dict.fromkeys(x.satellites for x in plan.keep_out_violations) if each in crowded
        ]
    if pairs:
        first, *others = sorted(pairs, key=crowded.__getitem__)
        more = f", as do {len(others)} more {'pairs' if others[1:] else 'pair'}" if others else ""
        yield (
            f"{' and '.join(first)} start {distance_text(crowded[first])} apart, inside the keep-out "
            f"distance of {plan.scenario.keep_out_km:g} km{more}. "
            "No plan can mend that: lower it, or move one of them.",
            first,
        )


def _passing(plan: Plan) -> Iterator[tuple[str, tuple[str, ...]]]:
    if violations := plan.avoidable_violations:
        worst = min(violations, key=lambda each: each.distance_km)
        others = f" ({len(violations)} such approaches in all)" if len(violations) > 1 else ""
        yield (
            f"{' and '.join(worst.satellites)} still pass within {distance_text(worst.distance_km)}, "
            f"inside the keep-out distance of {plan.scenario.keep_out_km:g} km{others}. "
            "Lower it, or change the duration or the slots.",
            worst.satellites,
        )
