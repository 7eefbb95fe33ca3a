"""A plan as JSON."""

from dataclasses import asdict
from typing import Any

from cep2p.flight.impulses import long_burns
from cep2p.formats.remedies import remedy_dict
from cep2p.model.longitudes import longitude_deg
from cep2p.model.plan import Plan
from cep2p.physics.left_out import left_out_m_s


def to_dict(plan: Plan) -> dict[str, Any]:
    """The object that `cep2p solve --json` prints."""
    approaches = plan.close_approaches if plan.found else ()
    too_long = long_burns(plan)
    result: dict[str, Any] = _listed(
        {
            "scenario": plan.scenario.name,
            "strategy": plan.strategy,
            "method": plan.method,
            "status": plan.status,
            "reason": plan.reason,
            "at_fault": plan.at_fault,
            "fuel_used_kg": plan.fuel_used_kg,
            "delta_v_m_s": plan.delta_v_m_s,
            "left_out_m_s": left_out_m_s(plan),
            "lower_bound_kg": plan.lower_bound_kg,
            "gap_percent": plan.gap_percent,
            "assignment_bound_kg": plan.assignment_bound_kg,
            "eta_percent": plan.eta_percent,
            "keep_out_cost_kg": plan.keep_out_cost_kg,
            "rules_cost_kg": plan.rules_cost_kg,
            "out_of_effort": plan.out_of_effort,
            "life_years_before": plan.life_years_before,
            "life_years_after": plan.life_years_after,
            "maneuvers": [
                {
                    **asdict(each),
                    "rendezvous_longitude_deg": longitude_deg(plan.scenario, each.rendezvous_deg),
                }
                for each in plan.maneuvers
            ],
            "close_approaches": None if approaches is None else [asdict(each) for each in approaches],
            "rules_cost_range_kg": plan.rules_cost_range_kg,
            "keep_out_cost_range_kg": plan.keep_out_cost_range_kg,
            **({"remedies": [remedy_dict(plan, each) for each in plan.remedies]} if plan.remedies else {}),
            "long_burns": too_long._asdict() if too_long else None,
        }
    )
    return result


def _listed(value: Any) -> Any:
    """With lists for tuples, as JSON would give it back."""
    if isinstance(value, dict):
        return {key: _listed(each) for key, each in value.items()}
    return [_listed(each) for each in value] if isinstance(value, tuple | list) else value
