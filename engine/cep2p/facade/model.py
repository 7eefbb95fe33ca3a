"""Scenarios, plans, strategies and errors."""

from cep2p.model.earth import EARTH_RADIUS_KM
from cep2p.model.errors import InputError, SolverError, quoted
from cep2p.model.plan import Leg, Plan
from cep2p.model.request import Request
from cep2p.model.scenario import (
    BODY_RANGES,
    MAX_SATELLITES,
    MISSION_RANGES,
    Plane,
    Satellite,
    Scenario,
    check_size,
    separation_deg,
    slots_between,
)
from cep2p.model.strategies import STRATEGIES, Strategy
from cep2p.model.sweep import (
    MAX_SWEEP_VALUES,
    PARAMETER_NAMES,
    Parameter,
    SweepPoint,
    spaced_values,
    usual_range,
    varied,
)

__all__ = [
    "BODY_RANGES",
    "EARTH_RADIUS_KM",
    "MAX_SATELLITES",
    "MAX_SWEEP_VALUES",
    "MISSION_RANGES",
    "PARAMETER_NAMES",
    "STRATEGIES",
    "InputError",
    "Leg",
    "Parameter",
    "Plan",
    "Plane",
    "Request",
    "Satellite",
    "Scenario",
    "SolverError",
    "Strategy",
    "SweepPoint",
    "check_size",
    "quoted",
    "separation_deg",
    "slots_between",
    "spaced_values",
    "usual_range",
    "varied",
]
