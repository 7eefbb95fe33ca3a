"""Why there is no plan, and what would help, in the user's terms."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from cep2p.model.scenario import Satellite, Scenario
from cep2p.model.strategies import STRATEGIES, Strategy
from cep2p.search.costs.assignment import Matching
from cep2p.search.costs.estimates import NEVER, Prices
from cep2p.search.costs.pricing import Pricer


class Diagnosis(NamedTuple):
    reason: str
    at_fault: tuple[str, ...] = ()


def by_counting(scenario: Scenario) -> Diagnosis | None:
    """What rules out a plan before any trip is priced."""
    donors = sorted((each for each in scenario.satellites if each.is_donor), key=lambda each: -each.spare_kg)
    receivers = sorted(
        (each for each in scenario.satellites if not each.is_donor), key=lambda each: each.spare_kg
    )
    if len(receivers) > len(donors):
        return _blame(
            receivers,
            f"There are more receivers ({len(receivers)}) than donors ({len(donors)}), and a donor serves "
            "only one. Add donors, or give some receivers their minimum fuel.",
        )
    need = -sum(each.spare_kg for each in receivers)
    spare = sum(each.spare_kg for each in donors[: len(receivers)])
    if spare < need:
        return _blame(
            receivers,
            f"Not enough spare fuel: the receivers need {_kg(need)} and their donors can spare {_kg(spare)}, "
            f"short by {_kg(need - spare)} before any trip is flown. Add fuel, or lower the minimums.",
        )
    pairs = [(d, r) for d, r in zip(donors, receivers, strict=False) if d.spare_kg + r.spare_kg <= 0]
    if pairs:
        donor, receiver = pairs[0]
        return _blame(
            [each for _, each in pairs],
            f"Not enough spare fuel in any one donor: {receiver.name} needs {_kg(-receiver.spare_kg)} "
            f"and the best donor left for it, {donor.name}, can spare {_kg(donor.spare_kg)}, short by "
            f"{_kg(-receiver.spare_kg - donor.spare_kg)} before any trip is flown. Add fuel, or lower "
            "a minimum.",
        )
    return None


def of_matching(pricer: Pricer, matching: Matching, strategy: Strategy) -> Diagnosis:
    """Some receivers can be served by no donor, or compete for too few."""
    problem = pricer.problem
    duration = problem.scenario.duration_periods
    periods = f"{duration:g} period{'' if duration == 1 else 's'}"
    under = "" if strategy == "ce" else f" under {STRATEGIES[strategy].name}"
    remedy = "Allow more time, add fuel, or " + (
        "add slots to meet in." if strategy == "ce" else "try CE-P2P."
    )
    stranded = np.setdiff1d(matching.unserved, matching.reachable)
    if not len(stranded):
        left_out = [problem.satellites[each] for each in matching.unserved]
        return _blame(
            left_out,
            f"{_listed(left_out)} cannot be reached in {periods}{under}: every donor that could afford the "
            f"trips is needed by another receiver. {remedy}",
        )
    table = pricer.pair_table(Prices.zero(problem), pricer.estimator)
    trips = table.lowest[:, stranded[0] - problem.donors]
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


def _blame(satellites: Sequence[Satellite], reason: str) -> Diagnosis:
    return Diagnosis(reason, tuple(each.name for each in satellites))


def _listed(satellites: Sequence[Satellite]) -> str:
    names = [each.name for each in satellites]
    if len(names) > 5:
        names[4:] = [f"{len(names) - 4} more"]
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))


def _kg(mass: float) -> str:
    return f"{mass + 0.0:,.2f} kg" if mass >= 0.1 or mass == 0 else f"{mass:.2g} kg"
