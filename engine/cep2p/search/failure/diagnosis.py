"""Why there is no plan, and what would help, in the user's terms.

A satellite's spare fuel s is its fuel less its minimum, so a receiver's is negative. `by_counting` tests
three conditions that every plan needs, before any trip is priced:

1. Σ s ≥ 0, over all satellites that take part.
2. R ≤ k·D, for R receivers and D donors that serve at most k each.
3. Each receiver's need is less than the spare fuel of the richest donors that it can count on.

The last two hold only if no tanker gives. The functions named `of_…` put other findings into words.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from cep2p.model.plan import Leg, Plan
from cep2p.model.rules import Rule
from cep2p.model.satellite import Satellite
from cep2p.model.scenario import Scenario
from cep2p.model.strategies import STRATEGIES, Rules, Strategy
from cep2p.search.pairs.arrays import NEVER
from cep2p.search.pairs.assignment import Matching
from cep2p.search.pairs.duals import RowDuals
from cep2p.search.pairs.pricing import PairPricer

_MOST_LISTED = 5  # a longer list of names ends with a count
# Limited thrust at most doubles a leg's ΔV, so a leg whose impulses would take over half of its time fails.
_TOO_MUCH_THRUSTING = 0.5
_NOTABLE_THRUSTING = 0.3  # under this share, it is the waits between the burns that leave too little time


class Diagnosis(NamedTuple):
    """A sentence for the user, and the names of the satellites that it is about."""

    reason: str
    at_fault: tuple[str, ...] = ()


class _ThrustDemand(NamedTuple):
    share: float  # of the leg's time that its ΔV takes to deliver
    periods: float  # that time
    leg: Leg
    body: Satellite


def taking_part(scenario: Scenario, rules: Rules) -> list[Satellite]:
    """The receivers, and those that may give to them."""

    def may_give(satellite: Satellite) -> bool:
        allowed = rules.tankers_give if satellite.tanker else rules.peers_give
        return allowed and not satellite.keeps_fuel

    return [each for each in scenario.satellites if not each.is_donor or may_give(each)]


def of_tankers(scenario: Scenario, rules: Rules) -> Diagnosis | None:
    """What rules out a plan whether or not anyone needs fuel."""
    if rules.tankers_give and not scenario.tankers:
        return Diagnosis(f"{rules.name} refueling needs a tanker, and there is none. Add one.")
    if low := [each for each in scenario.tankers if each.spare_kg < 0]:
        return _blame(
            low,
            f"{low[0].name} is {_kg(-low[0].spare_kg)} under its own minimum, and nobody refuels "
            "a tanker. Add fuel to it, or lower its minimum.",
        )
    return None


def by_counting(scenario: Scenario, rules: Rules) -> Diagnosis | None:
    """What rules out a plan before any trip is priced."""
    fleet = taking_part(scenario, rules)
    receivers = sorted((each for each in fleet if not each.is_donor), key=lambda each: each.spare_kg)
    donors = sorted((each for each in fleet if each.is_donor), key=lambda each: -each.spare_kg)
    if failure := _too_little_fuel(rules, receivers, donors):
        return failure
    if rules.tankers_give:
        return None
    return _too_few_donors(scenario, receivers, donors) or _too_needy(scenario, receivers, donors)


def _too_little_fuel(rules: Rules, receivers: list[Satellite], donors: list[Satellite]) -> Diagnosis | None:
    need_kg = -_spare_kg(receivers)
    spare_kg = _spare_kg(donors)
    if spare_kg >= need_kg:
        return None
    if not rules.tankers_give:
        givers = "their donors"
    elif rules.peers_give:
        givers = "all others"
    else:
        givers = "the tankers"
    return _blame(
        receivers,
        f"Not enough spare fuel: the receivers need {_kg(need_kg)} and {givers} can spare {_kg(spare_kg)}, "
        f"short by {_kg(need_kg - spare_kg)} before any trip is flown. Add fuel, or lower the minimums.",
    )


def _too_few_donors(
    scenario: Scenario, receivers: list[Satellite], donors: list[Satellite]
) -> Diagnosis | None:
    most_served = scenario.receivers_per_donor
    if len(receivers) <= len(donors) * most_served:
        return None
    serves = "only one" if most_served == 1 else f"at most {most_served}"
    return _blame(
        receivers,
        f"There are more receivers ({len(receivers)}) than donors ({len(donors)}), and a donor serves "
        f"{serves}. Add donors, or let each serve more.",
    )


def _too_needy(scenario: Scenario, receivers: list[Satellite], donors: list[Satellite]) -> Diagnosis | None:
    """The receivers come neediest first, and the donors richest first.

    With pairs alone, the n neediest receivers take n different donors, so one of them gets no more than the
    nth richest has. With groups, any receiver may count on the richest."""
    best_donors: dict[Satellite, list[Satellite]] = {}
    for rank, receiver in enumerate(receivers):
        first = 0 if scenario.allows_groups else rank
        best_donors[receiver] = donors[first : first + scenario.donors_per_receiver]
    needy = [each for each in receivers if _spare_kg(best_donors[each]) + each.spare_kg <= 0]
    if not needy:
        return None
    neediest = needy[0]
    best = best_donors[neediest]
    need_kg = -neediest.spare_kg
    spare_kg = _spare_kg(best)
    if len(best) > 1:
        count = f"{len(best)} donors"
        who = f"the best {len(best)}"
    else:
        count = "one donor"
        who = f"the best donor left for it, {best[0].name},"
    return _blame(
        needy,
        f"Not enough spare fuel in any {count}: {neediest.name} needs {_kg(need_kg)} and {who} can spare "
        f"{_kg(spare_kg)}, short by {_kg(need_kg - spare_kg)} before any trip is flown. "
        "Add fuel, or lower a minimum.",
    )


def of_tours(scenario: Scenario, rules: Rules, unserved: Sequence[Satellite]) -> Diagnosis:
    """The search has proven that no groups and no tours serve everyone."""
    spare = _spare_kg(taking_part(scenario, rules))
    return _blame(
        unserved,
        f"Not every receiver can be served in {_periods(scenario)} under {rules.name}. The trips do not fit "
        f"the time, or cost more than the tanks that pay for them can spare ({_kg(spare)} in all, once every "
        f"receiver has its minimum). Allow more time, or add fuel.{_turning(scenario)}",
    )


def of_matching(pricer: PairPricer, matching: Matching, strategy: Strategy) -> Diagnosis:
    """Some receivers can be served by no donor, or compete for too few."""
    problem = pricer.problem
    periods = _periods(problem.scenario)
    under = "" if strategy == "ce" else f" under {STRATEGIES[strategy].name}"
    more_freedom = "add slots to meet in" if strategy == "ce" else "try CE-P2P"
    remedy = f"Allow more time, add fuel, or {more_freedom}.{_turning(problem.scenario)}"
    stranded = np.setdiff1d(matching.unserved, matching.reachable)
    if not len(stranded):
        left_out = [problem.satellites[each] for each in matching.unserved]
        return _blame(
            left_out,
            f"{_listed(left_out)} cannot be reached in {periods}{under}: every donor that could afford the "
            f"trips is needed by another receiver. {remedy}",
        )
    # [donor]: the least that it and the first stranded receiver burn to meet, and what they then lack.
    trips = pricer.lowest_for_pairs(RowDuals.zero(problem).adjusted)[:, stranded[0] - problem.donors]
    short = trips - problem.spare_kg[: problem.donors] - problem.spare_kg[stranded[0]]
    first = problem.satellites[stranded[0]]
    if short.min() > NEVER / 100:  # NEVER, less some spare fuel, marks a trip that cannot be flown
        detail = "no transfer that a tank can pay for fits the time and stays above the perigee floor"
    elif short.min() > 0:
        detail = f"the trips for {first.name} leave even its best donor short by at least {_kg(short.min())}"
    else:
        detail = f"no exchange with {first.name} fits its tank and leaves both partners their minimum"
    satellites = [problem.satellites[each] for each in stranded]
    return _blame(
        satellites, f"{_listed(satellites)} cannot be reached in {periods}{under}: {detail}. {remedy}"
    )


def of_slots(scenario: Scenario, strategy: Strategy) -> Diagnosis:
    remedy = "add slots" if strategy == "ce" else "try CE-P2P"
    return _blame(
        [each for each in scenario.satellites if not each.is_donor],
        f"Each receiver could be served alone, but under {STRATEGIES[strategy].name} the pairs cannot "
        f"all afford a slot to meet in and slots to return to. Allow more time, add fuel, or {remedy}.",
    )


def of_blame(blamed: list[list[Rule]], *, proven: bool) -> Diagnosis:
    """Without any one of these sets of rules there is a plan."""
    lead = "The rules leave no plan." if proven else "No plan was found that keeps the rules."
    choices = ", or without ".join(map(named, blamed))
    names = (name for rules in blamed for rule in rules for name in rule.names)
    return Diagnosis(f"{lead} There is one without {choices}.", tuple(dict.fromkeys(names)))


def of_thrust(scenario: Scenario, with_impulses: Plan, *, proven: bool) -> Diagnosis | None:
    """There is a plan if every burn is an impulse. Its hardest legs show whose thrust is too low.

    A leg's ΔV takes m·ΔV ÷ F to deliver, for the satellite's mass m and its thrust F."""
    demands = []
    for leg in (leg for each in with_impulses.maneuvers for leg in each.legs):
        body = scenario.satellite(leg.satellite)
        if body.thrust_n is not None:
            thrusting_s = (body.dry_mass_kg + body.fuel_kg) * leg.delta_v_m_s / body.thrust_n
            lasts_s = leg.burns[-1].end_s - leg.burns[0].time_s
            demands.append(_ThrustDemand(thrusting_s / lasts_s, lasts_s / scenario.period_s, leg, body))
    if not demands:
        return None
    demands.sort(key=lambda each: -each.share)
    share, periods, leg, body = demands[0]
    weak = dict.fromkeys(each.body for each in demands if each.share >= min(share, _TOO_MUCH_THRUSTING))
    lead = "The thrust is too low for a plan" if proven else "No plan was found with so little thrust"
    reason = f"{lead} in {_periods(scenario)}. With impulses there is one."
    if share >= _NOTABLE_THRUSTING:
        reason += (
            f" In its hardest leg, {body.name} needs {leg.delta_v_m_s:,.3g} m/s within {periods:,.3g} "
            f"periods, and at {body.thrust_n:g} N would thrust for {share:,.0%} of that time."
        )
    return _blame(list(weak), f"{reason} More thrust would give a plan, and more time may.")


def named(rules: Sequence[Rule]) -> str:
    return _and([f"“{each.text}”" for each in rules])


def _turning(scenario: Scenario) -> str:
    if not (scenario.is_oblate and any(scenario.tilts_deg)):
        return ""
    return (
        f" Turning a plane costs {math.radians(scenario.speed_m_s):.0f} m/s a degree, however long it takes, "
        f"and tilts here reach {max(scenario.tilts_deg):.2g}°."
    )


def _spare_kg(satellites: Sequence[Satellite]) -> float:
    return sum(each.spare_kg for each in satellites)


def _blame(satellites: Sequence[Satellite], reason: str) -> Diagnosis:
    return Diagnosis(reason, tuple(each.name for each in satellites))


def _listed(satellites: Sequence[Satellite]) -> str:
    return _and([each.name for each in satellites])


def _and(names: list[str]) -> str:
    """As in “a, b and c”."""
    if len(names) > _MOST_LISTED:
        shown = names[: _MOST_LISTED - 1]
        names = [*shown, f"{len(names) - len(shown)} more"]
    *others, last = names
    return f"{', '.join(others)} and {last}" if others else last


def _periods(scenario: Scenario) -> str:
    return f"{scenario.duration_periods:g} period{'' if scenario.duration_periods == 1 else 's'}"


def _kg(mass: float) -> str:
    if mass == 0:
        return "0.00 kg"  # never a negative zero
    return f"{mass:,.2f} kg" if mass >= 0.1 else f"{mass:.2g} kg"
