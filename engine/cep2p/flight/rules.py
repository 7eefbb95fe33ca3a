"""What the scenario and the strategy allow: who gives, who moves, and where each may end."""

from collections.abc import Iterator

from cep2p.flight.timeline import Timeline
from cep2p.model.plan import Plan
from cep2p.model.strategies import STRATEGIES


def broken_rules(plan: Plan, lines: list[Timeline]) -> Iterator[str]:
    for line in lines:
        yield from _roles(line)
    yield from _places(plan, lines)


def _roles(line: Timeline) -> Iterator[str]:
    body, gives = line.satellite, sum(each.gives for each in line.exchanges)
    takes = len(line.exchanges) - gives
    if takes != (not body.is_donor) or gives > body.is_donor:
        yield f"{body.name} donates {gives} and receives {takes} times"


def _places(plan: Plan, lines: list[Timeline]) -> Iterator[str]:
    rules, slots = STRATEGIES[plan.strategy], set(plan.scenario.slots_deg)
    moves = {line.satellite.name: bool(line.travels) for line in lines}
    for each in plan.maneuvers:
        if each.rendezvous_deg not in slots:
            yield f"{each.donor} and {each.receiver} meet at {each.rendezvous_deg:g}°, which is not a slot"
        if rules.one_stays and moves[each.donor] and moves[each.receiver]:
            yield f"neither of {each.donor} and {each.receiver} stays put"
    homes, ends = ([line.stays[which].slot_deg for line in lines] for which in (0, -1))
    for line, home, end in zip(lines, homes, ends, strict=True):
        if rules.goes_home and end != home:
            yield f"{line.satellite.name} does not go home"
    if sorted(ends) != sorted(homes):
        yield "the slots do not each end with one satellite"
