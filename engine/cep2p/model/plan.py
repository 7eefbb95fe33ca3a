"""The planner's answer."""

import math
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal, get_args

from cep2p.model.life import fleet_life
from cep2p.model.satellite import Satellite
from cep2p.model.scenario import Scenario
from cep2p.model.strategies import Strategy

Method = Literal["exact", "flow"]
Status = Literal["optimal", "feasible", "infeasible", "unknown"]
Trip = Literal["forward", "return"]

METHODS: tuple[Method, ...] = get_args(Method)

# A plan is called optimal when its fuel is within this fraction of a proven lower bound.
OPTIMALITY_GAP = 1e-4


@dataclass(frozen=True)
class Burn:
    """A change of velocity in the local radial, along-track and cross-track (RTN) frame.

    It starts at `time_s`, and is spread evenly over `duration_s` in the frame that moves with the satellite.
    With no duration it is an impulse, in the frame of the moment before it.
    """

    time_s: float
    radial_m_s: float
    along_track_m_s: float
    cross_track_m_s: float = 0.0
    duration_s: float = 0.0

    @property
    def end_s(self) -> float:
        return self.time_s + self.duration_s

    @property
    def delta_v_m_s(self) -> float:
        return math.hypot(self.radial_m_s, self.along_track_m_s, self.cross_track_m_s)


@dataclass(frozen=True)
class Leg:
    """One satellite's move between two slots. A satellite that stays put has no leg."""

    satellite: str
    trip: Trip
    from_deg: float
    to_deg: float
    delta_v_m_s: float
    fuel_kg: float
    burns: tuple[Burn, ...]


@dataclass(frozen=True)
class Maneuver:
    """One exchange, with the legs that lead to it and the last leg of a partner that meets no one later."""

    donor: str
    receiver: str
    rendezvous_deg: float
    exchange_kg: float
    exchange_start_s: float
    exchange_end_s: float
    legs: tuple[Leg, ...]

    @property
    def fuel_kg(self) -> float:
        return sum(leg.fuel_kg for leg in self.legs)

    @property
    def delta_v_m_s(self) -> float:
        return sum(leg.delta_v_m_s for leg in self.legs)

    def final_deg(self, satellite: str) -> float:
        """Where this maneuver leaves one of the two partners."""
        returns = (leg.to_deg for leg in self.legs if leg.satellite == satellite and leg.trip == "return")
        return next(returns, self.rendezvous_deg)


@dataclass(frozen=True)
class CloseApproach:
    """The nearest that two satellites which are not partners come to each other."""

    satellites: tuple[str, str]
    time_s: float
    distance_km: float


@dataclass(frozen=True)
class Remedy:
    """A change that gives a plan where there was none, and the fuel of a plan that was found with it."""

    text: str
    scenario: Scenario
    strategy: Strategy
    fuel_kg: float


@dataclass(frozen=True)
class Plan:
    """The maneuvers found for a scenario and what is proven about them, or why there are none.

    `close_approaches` is None until the plan has been screened. `keep_out_cost_kg` is the fuel added
    to keep satellites apart. `at_fault` names the satellites that `reason` is about. `remedies` are there
    only if they were asked for. `life_years` is what it was planned for, and `rules_cost_kg` the fuel that
    the operator's rules add. `out_of_effort` says that more effort may do better.

    Both costs compare two searches. Where one of those is not proven, the cost is only the difference
    between the plans that were found, and its range gives the least and the most that it can truly be.

    A plan that is `out_of_effort` may carry a `checkpoint`, which is the state of its search in an internal
    form. A search that is given the plan as its `start` resumes from there. It is never saved or exported.
    """

    scenario: Scenario
    strategy: Strategy
    method: Method
    status: Status
    maneuvers: tuple[Maneuver, ...] = ()
    reason: str | None = None
    at_fault: tuple[str, ...] = ()
    lower_bound_kg: float | None = None
    assignment_bound_kg: float | None = None
    close_approaches: tuple[CloseApproach, ...] | None = None
    keep_out_cost_kg: float | None = None
    remedies: tuple[Remedy, ...] = ()
    life_years: float | None = None
    rules_cost_kg: float | None = None
    out_of_effort: bool = False
    rules_cost_range_kg: tuple[float, float] | None = None
    keep_out_cost_range_kg: tuple[float, float] | None = None
    checkpoint: bytes | None = field(default=None, compare=False, repr=False)

    @cached_property
    def fleet(self) -> tuple[Satellite, ...]:
        """The satellites, each with the minimum and so the role that `life_years` gives it."""
        return self.scenario.at_life(self.life_years).satellites

    @cached_property
    def final_fuels_kg(self) -> list[float]:
        tanks = {each.name: each.fuel_kg for each in self.scenario.satellites}
        for each in self.maneuvers:
            tanks[each.donor] -= each.exchange_kg
            tanks[each.receiver] += each.exchange_kg
            for leg in each.legs:
                tanks[leg.satellite] -= leg.fuel_kg
        return list(tanks.values())

    @property
    def life_years_before(self) -> float | None:
        return fleet_life(self.scenario)

    @property
    def life_years_after(self) -> float | None:
        years = fleet_life(self.scenario, self.final_fuels_kg) if self.found else None
        return years and round(years, 8)

    @property
    def found(self) -> bool:
        return self.status in ("optimal", "feasible")

    @cached_property
    def fuel_used_kg(self) -> float | None:
        return math.fsum(each.fuel_kg for each in self.maneuvers) if self.found else None

    @property
    def delta_v_m_s(self) -> float | None:
        return math.fsum(each.delta_v_m_s for each in self.maneuvers) if self.found else None

    @property
    def gap_percent(self) -> float | None:
        """How far above the least possible fuel this plan can be, at most."""
        return self._percent_above(self.lower_bound_kg)

    @property
    def eta_percent(self) -> float | None:
        """The paper's η (Eq. 37): the excess over its assignment bound."""
        return self._percent_above(self.assignment_bound_kg)

    @property
    def active(self) -> frozenset[str]:
        """The satellites that move."""
        return frozenset(leg.satellite for each in self.maneuvers for leg in each.legs)

    @property
    def keep_out_violations(self) -> tuple[CloseApproach, ...]:
        limit = self.scenario.keep_out_km
        return tuple(each for each in self.close_approaches or () if each.distance_km < limit)

    @property
    def avoidable_violations(self) -> tuple[CloseApproach, ...]:
        limit_km = self.scenario.least_distance_km
        return tuple(
            each for each in self.close_approaches or () if each.distance_km < limit_km(each.satellites)
        )

    def _percent_above(self, bound_kg: float | None) -> float | None:
        fuel_kg = self.fuel_used_kg
        if fuel_kg is None or bound_kg is None or bound_kg <= 0 < fuel_kg:
            return None
        return max(0.0, 100 * (fuel_kg / bound_kg - 1)) if fuel_kg else 0.0
