"""Scenarios, plans, strategies and errors."""

from cep2p.model.earth import EARTH_RADIUS_KM
from cep2p.model.errors import InputError, SolverError, distance_text, quoted
from cep2p.model.life import years_left
from cep2p.model.limits import BODY_RANGES, MAX_ECCENTRICITY, MAX_SATELLITES, MISSION_RANGES, check_size
from cep2p.model.longitudes import at_epoch, has_longitudes, longitude_deg, phase_at
from cep2p.model.phases import separation_deg, slots_between
from cep2p.model.plan import Burn, Leg, Maneuver, Plan, Remedy
from cep2p.model.planes import PLANE_FIELDS, Plane
from cep2p.model.request import MORE_EFFORT, USUAL_EFFORT, Request
from cep2p.model.rules import Rule, rule_flags, rules_of, with_rules
from cep2p.model.satellite import RULE_FLAGS, Role, Satellite
from cep2p.model.scenario import PAIR_RULES, PARTNER_LIMITS, TRANSFER_MODELS, Scenario
from cep2p.model.strategies import STRATEGIES, Strategy, default_strategy, strategies_for
from cep2p.model.sweep import (
    MAX_SWEEP_VALUES,
    PARAMETER_NAMES,
    Parameter,
    SweepPoint,
    current_value,
    spaced_values,
    usual_range,
    varied,
    year_prices,
)
from cep2p.model.tankers import with_tanker

__all__ = [
    "BODY_RANGES",
    "EARTH_RADIUS_KM",
    "MAX_ECCENTRICITY",
    "MAX_SATELLITES",
    "MAX_SWEEP_VALUES",
    "MISSION_RANGES",
    "MORE_EFFORT",
    "PAIR_RULES",
    "PARAMETER_NAMES",
    "PARTNER_LIMITS",
    "PLANE_FIELDS",
    "RULE_FLAGS",
    "STRATEGIES",
    "TRANSFER_MODELS",
    "USUAL_EFFORT",
    "Burn",
    "InputError",
    "Leg",
    "Maneuver",
    "Parameter",
    "Plan",
    "Plane",
    "Remedy",
    "Request",
    "Role",
    "Rule",
    "Satellite",
    "Scenario",
    "SolverError",
    "Strategy",
    "SweepPoint",
    "at_epoch",
    "check_size",
    "current_value",
    "default_strategy",
    "distance_text",
    "has_longitudes",
    "longitude_deg",
    "phase_at",
    "quoted",
    "rule_flags",
    "rules_of",
    "separation_deg",
    "slots_between",
    "spaced_values",
    "strategies_for",
    "usual_range",
    "varied",
    "with_rules",
    "with_tanker",
    "year_prices",
    "years_left",
]
