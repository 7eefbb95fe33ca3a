"""Why there is no plan, and what would help, in the user's terms."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from cep2p.model.rules import Rule
from cep2p.model.satellite import Satellite
from cep2p.model.scenario import Scenario
from cep2p.model.strategies import STRATEGIES, Rules, Strategy
from cep2p.search.pairs.assignment import Matching
from cep2p.search.pairs.duals import RowDuals
from cep2p.search.pairs.pricing import PairPricer
from cep2p.search.pairs.trip_bounds import NEVER


class Diagnosis(NamedTuple):
    reason: str
    at_fault: tuple[str, ...] = ()


def taking_part(scenario: Scenario, rules: Rules) -> list[Satellite]:
    """The receivers, and those that may give to them."""
    return [
        each
        for each in scenario.satellites
        if not each.is_donor
        or (not each.keeps_fuel and (rules.tankers_give if each.tanker else rules.peers_give))
    ]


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
    fleet = sorted(taking_part(scenario, rules), key=lambda each: each.spare_kg)
    receivers = [each for each in fleet if not each.is_donor]
    donors = sorted(fleet[len(receivers) :], key=lambda each: -each.spare_kg)
    need, spare = -sum(each.spare_kg for each in receivers), sum(each.spare_kg for each in donors)
    most_served = scenario.receivers_per_donor
    if spare < need:
        givers = (
            "their donors" if not rules.tankers_give else "all others" if rules.peers_give else "the tankers"
        )
        return _blame(
            receivers,
            f"Not enough spare fuel: the receivers need {_kg(need)} and {givers} can spare {_kg(spare)}, "
            f"short by {_kg(need - spare)} before any trip is flown. Add fuel, or lower the minimums.",
        )
    if rules.tankers_give:
        return None
    if len(receivers) > len(donors) * most_served:
        serves = "only one" if most_served == 1 else f"at most {most_served}"
        return _blame(
            receivers,
            f"There are more receivers ({len(receivers)}) than donors ({len(donors)}), and a donor serves "
            f"{serves}. Add donors, or let each serve more.",
        )
    return _too_needy(scenario, receivers, donors)


def _too_needy(scenario: Scenario, receivers: list[Satellite], donors: list[Satellite]) -> Diagnosis | None:
    """With pairs alone, the nth neediest can count on no more than the nth richest."""
    offers = {
        receiver: donors[0 if scenario.allows_groups else rank :][: scenario.donors_per_receiver]
        for rank, receiver in enumerate(receivers)
    }
    needy = [each for each, best in offers.items() if sum(x.spare_kg for x in best) + each.spare_kg <= 0]
    if not needy:
        return None
    receiver, best = needy[0], offers[needy[0]]
    need, spare = -receiver.spare_kg, sum(each.spare_kg for each in best)
    count, who = "one donor", f"the best donor left for it, {best[0].name},"
    if len(best) > 1:
        count, who = f"{len(best)} donors", f"the best {len(best)}"
    return _blame(
        needy,
        f"Not enough spare fuel in any {count}: {receiver.name} needs {_kg(need)} and {who} can spare "
        f"{_kg(spare)}, short by {_kg(need - spare)} before any trip is flown. Add fuel, or lower a minimum.",
    )


def of_tours(scenario: Scenario, rules: Rules, unserved: Sequence[Satellite]) -> Diagnosis:
    """The search has proven that no groups and no tours serve everyone."""
    spare = sum(each.spare_kg for each in taking_part(scenario, rules))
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
    remedy = "Allow more time, add fuel, or " + (
        "add slots to meet in." if strategy == "ce" else "try CE-P2P."
    )
    remedy += _turning(problem.scenario)
    stranded = np.setdiff1d(matching.unserved, matching.reachable)
    if not len(stranded):
        left_out = [problem.satellites[each] for each in matching.unserved]
        return _blame(
            left_out,
            f"{_listed(left_out)} cannot be reached in {periods}{under}: every donor that could afford the "
            f"trips is needed by another receiver. {remedy}",
        )
    trips = pricer.lowest_for_pairs(RowDuals.zero(problem).adjusted)[:, stranded[0] - problem.donors]
    short = trips - problem.spare_kg[: problem.donors] - problem.spare_kg[stranded[0]]
    first = problem.satellites[stranded[0]]
    if short.min() > NEVER / 100:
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


def named(rules: Sequence[Rule]) -> str:
    return _and([f"“{each.text}”" for each in rules])


def _turning(scenario: Scenario) -> str:
    if not (scenario.is_oblate and any(scenario.tilts_deg)):
        return ""
    return (
        f" Turning a plane costs {math.radians(scenario.speed_m_s):.0f} m/s a degree, however long it takes, "
        f"and tilts here reach {max(scenario.tilts_deg):.2g}°."
    )


def _blame(satellites: Sequence[Satellite], reason: str) -> Diagnosis:
    return Diagnosis(reason, tuple(each.name for each in satellites))


def _listed(satellites: Sequence[Satellite]) -> str:
    return _and([each.name for each in satellites])


def _and(names: list[str]) -> str:
    if len(names) > 5:
        names[4:] = [f"{len(names) - 4} more"]
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))


def _periods(scenario: Scenario) -> str:
    return f"{scenario.duration_periods:g} period{'' if scenario.duration_periods == 1 else 's'}"


def _kg(mass: float) -> str:
    return f"{mass + 0.0:,.2f} kg" if mass >= 0.1 or mass == 0 else f"{mass:.2g} kg"
