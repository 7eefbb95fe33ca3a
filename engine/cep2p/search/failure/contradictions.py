"""Rules that cannot hold together, and a life that a tank cannot hold, found without any search."""

from collections import Counter
from collections.abc import Iterator

from cep2p.model.life import years_left
from cep2p.model.rules import Rule
from cep2p.model.scenario import Scenario
from cep2p.model.strategies import Rules
from cep2p.search.failure.diagnosis import Diagnosis


def of_life(scenario: Scenario, years: float) -> Diagnosis | None:
    small = [each for each in scenario.satellites if years_left(each, each.capacity_kg) < years * (1 - 1e-12)]
    if not small:
        return None
    first = min(small, key=lambda each: years_left(each, each.capacity_kg))
    return Diagnosis(
        f"A full tank lasts {first.name} only {years_left(first, first.capacity_kg):.2f} years, and "
        f"{years:g} are asked for. Ask for fewer.",
        tuple(each.name for each in small),
    )


def of_rules(scenario: Scenario, strategy: Rules) -> Diagnosis | None:
    for rule, why in _broken(scenario, strategy):
        return Diagnosis(f"The rule “{rule.text}” cannot hold: {why}.", rule.names)
    return None


def _broken(scenario: Scenario, strategy: Rules) -> Iterator[tuple[Rule, str]]:
    serves, sources = (Counter(pair[side] for pair in scenario.required_pairs) for side in (0, 1))
    for pair in scenario.required_pairs:
        (donor, receiver), rule = map(scenario.satellite, pair), Rule("required_pairs", pair)
        if pair in scenario.forbidden_pairs:
            yield rule, f"another says that {Rule('forbidden_pairs', pair).text}"
        if donor.keeps_fuel:
            yield rule, f"another says that {donor.name} keeps its fuel"
        if donor.stays_put and receiver.stays_put:
            yield rule, "others say that both stay put"
        if receiver.is_donor:
            yield rule, f"{receiver.name} " + ("is a tanker" if receiver.tanker else "needs no fuel")
        if not (strategy.tankers_give if donor.tanker else strategy.peers_give):
            yield rule, f"{donor.name} gives nothing under {strategy.name}"
        if not donor.is_donor and not strategy.tankers_give:
            yield rule, f"{donor.name} needs fuel itself"
        if not donor.tanker and serves[donor.name] > scenario.receivers_per_donor:
            limit = f"a donor serves at most {scenario.receivers_per_donor}"
            yield rule, f"{donor.name} must serve {serves[donor.name]} in all, and {limit}"
        if sources[receiver.name] > scenario.donors_per_receiver:
            limit = f"a receiver takes from at most {scenario.donors_per_receiver}"
            yield rule, f"{sources[receiver.name]} must serve {receiver.name}, and {limit}"
