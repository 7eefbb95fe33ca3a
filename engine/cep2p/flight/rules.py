"""What the scenario and the strategy allow: who gives, who moves, and where each may end."""

from collections.abc import Iterator

from cep2p.flight.timeline import Timeline
from cep2p.model.plan import Plan
from cep2p.model.scenario import Scenario
from cep2p.model.strategies import STRATEGIES, Rules


def broken_rules(plan: Plan, lines: list[Timeline]) -> Iterator[str]:
    scenario, rules = plan.scenario, STRATEGIES[plan.strategy]
    for line in lines:
        yield from _tanker(scenario, rules, line) if line.satellite.tanker else _peer(scenario, rules, line)
    yield from _operators(plan, lines)
    yield from _groups(plan, lines)
    yield from _places(plan, lines)


def _operators(plan: Plan, lines: list[Timeline]) -> Iterator[str]:
    for line in lines:
        body = line.satellite
        if body.stays_put and line.travels:
            yield f"{'the depot ' * body.tanker}{body.name} moves, but must stay put"
        if body.keeps_slot and line.stays[-1].slot_deg != body.phase_deg:
            yield f"{body.name} does not keep its slot"
        if body.keeps_fuel and any(each.gives for each in line.exchanges):
            yield f"{body.name} does not keep its fuel"
    pairs = {(each.donor, each.receiver) for each in plan.maneuvers}
    yield from (
        f"{d} must serve {r}, and does not" for d, r in plan.scenario.required_pairs if (d, r) not in pairs
    )
    yield from (
        f"{d} must not serve {r}, and does" for d, r in plan.scenario.forbidden_pairs if (d, r) in pairs
    )


def _peer(scenario: Scenario, rules: Rules, line: Timeline) -> Iterator[str]:
    body, exchanges = line.satellite, line.exchanges
    gives, sources = sum(each.gives for each in exchanges), [x.partner for x in exchanges if not x.gives]
    filled = bool(sources) and not exchanges[0].gives and scenario.satellite(sources[0]).tanker
    may_give = scenario.receivers_per_donor * (rules.peers_give and (body.is_donor or filled))
    may_take = int(filled) if body.is_donor else scenario.donors_per_receiver
    must_take = 0 if body.is_donor else 1
    if gives > may_give or not must_take <= len(sources) <= may_take:
        yield f"{body.name} donates {gives} and receives {len(sources)} times"


def _tanker(scenario: Scenario, rules: Rules, line: Timeline) -> Iterator[str]:
    body, end = line.satellite, line.stays[-1].slot_deg
    if any(not (each.gives and rules.tankers_give) for each in line.exchanges):
        yield f"the tanker {body.name} takes fuel, or gives it under a strategy without tankers"
    free = {*scenario.empty_slots_deg, *(each.phase_deg for each in scenario.tankers)}
    if end not in ({body.phase_deg} if body.keeps_slot else free):
        yield f"the tanker {body.name} may not end at {end:g}°"


def _groups(plan: Plan, lines: list[Timeline]) -> Iterator[str]:
    busy = {line.satellite.name for line in lines if len(line.exchanges) > 1 and not line.satellite.tanker}
    for each in plan.maneuvers:
        if each.donor in busy and each.receiver in busy:
            yield f"{each.donor} and {each.receiver} both have other partners, but a group has one hub"
        if each.exchange_kg < 0:
            yield f"{each.donor} gives {each.receiver} less than nothing"


def _places(plan: Plan, lines: list[Timeline]) -> Iterator[str]:
    rules, slots = STRATEGIES[plan.strategy], set(plan.scenario.slots_deg)
    moves = {line.satellite.name: bool(line.travels) for line in lines}
    for each in plan.maneuvers:
        if each.rendezvous_deg not in slots:
            yield f"{each.donor} and {each.receiver} meet at {each.rendezvous_deg:g}°, which is not a slot"
        if rules.one_stays and moves[each.donor] and moves[each.receiver]:
            yield f"neither of {each.donor} and {each.receiver} stays put"
    lines = [line for line in lines if not line.satellite.tanker]
    homes, ends = ([line.stays[which].slot_deg for line in lines] for which in (0, -1))
    for line, home, end in zip(lines, homes, ends, strict=True):
        if rules.goes_home and end != home:
            yield f"{line.satellite.name} does not go home"
    if sorted(ends) != sorted(homes):
        yield "the slots do not each end with one satellite"
