"""Rules that cannot hold together, and a life that a tank cannot hold, found without any search."""

from cep2p.model.life import years_left
from cep2p.model.rules import Rule
from cep2p.model.satellite import Satellite
from cep2p.model.scenario import Scenario
from cep2p.model.strategies import Rules
from cep2p.search.failure.diagnosis import Diagnosis

_ROUNDING = 1e-12  # the share of the years by which a tank that just holds them may seem to fall short


def of_life(scenario: Scenario, years: float) -> Diagnosis | None:
    """A satellite with minimum m and usage u needs a tank of at least m + u·y to live y years."""

    def years_when_full(satellite: Satellite) -> float:
        return years_left(satellite, satellite.capacity_kg)

    too_small = [each for each in scenario.satellites if years_when_full(each) < years * (1 - _ROUNDING)]
    if not too_small:
        return None
    smallest = min(too_small, key=years_when_full)
    return Diagnosis(
        f"A full tank lasts {smallest.name} only {years_when_full(smallest):.2f} years, and "
        f"{years:g} are asked for. Ask for fewer.",
        tuple(each.name for each in too_small),
    )


def of_rules(scenario: Scenario, strategy: Rules) -> Diagnosis | None:
    """Only a required pair can contradict anything, since every other rule merely forbids."""
    for pair in scenario.required_pairs:
        if obstacle := _obstacle_to(pair, scenario, strategy):
            rule = Rule("required_pairs", pair)
            return Diagnosis(f"The rule “{rule.text}” cannot hold: {obstacle}.", rule.names)
    return None


def _obstacle_to(pair: tuple[str, str], scenario: Scenario, strategy: Rules) -> str | None:
    """Why this donor cannot serve this receiver, if it cannot."""
    donor, receiver = (scenario.satellite(name) for name in pair)
    if pair in scenario.forbidden_pairs:
        return f"another says that {Rule('forbidden_pairs', pair).text}"
    if donor.keeps_fuel:
        return f"another says that {donor.name} keeps its fuel"
    if donor.stays_put and receiver.stays_put:
        return "others say that both stay put"
    if receiver.is_donor:
        return f"{receiver.name} is a tanker" if receiver.tanker else f"{receiver.name} needs no fuel"
    may_give = strategy.tankers_give if donor.tanker else strategy.peers_give
    if not may_give:
        return f"{donor.name} gives nothing under {strategy.name}"
    if not donor.is_donor and not strategy.tankers_give:
        return f"{donor.name} needs fuel itself"

    its_receivers = [taker for giver, taker in scenario.required_pairs if giver == donor.name]
    if not donor.tanker and len(its_receivers) > scenario.receivers_per_donor:
        limit = f"a donor serves at most {scenario.receivers_per_donor}"
        return f"{donor.name} must serve {len(its_receivers)} in all, and {limit}"
    its_donors = [giver for giver, taker in scenario.required_pairs if taker == receiver.name]
    if len(its_donors) > scenario.donors_per_receiver:
        limit = f"a receiver takes from at most {scenario.donors_per_receiver}"
        return f"{len(its_donors)} must serve {receiver.name}, and {limit}"
    return None
