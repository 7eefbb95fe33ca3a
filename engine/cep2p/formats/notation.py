"""Maneuvers in the paper's notation, and groups in words."""

from collections import Counter

from cep2p.flight.timeline import Timeline, groups
from cep2p.formats.words import counted, listed, slot_name
from cep2p.model.plan import Plan

_MOST_NAMED = 4


class Notation:
    def __init__(self, plan: Plan, lines: list[Timeline]) -> None:
        self._plan, self.groups = plan, groups(plan)
        self._lines = {line.satellite.name: line for line in lines}
        self._last = {name: each.maneuver for name, line in self._lines.items() for each in line.exchanges}
        self._owner = {each.phase_deg: each.name for each in plan.scenario.satellites}

    def of(self, number: int) -> str:
        """(s1, s3) → φ4 → (s2, s3): donor and receiver, where they meet, and whose slots they end in.
        One that goes on to another exchange has … for its end."""
        scenario, maneuver = self._plan.scenario, self._plan.maneuvers[number]
        pair, ends = (maneuver.donor, maneuver.receiver), []
        for name in pair:
            end = maneuver.final_deg(name)
            ends.append(
                (self._owner.get(end) or slot_name(scenario, end)) if self._last[name] == number else "…"
            )
        return f"({', '.join(pair)}) → {slot_name(scenario, maneuver.rendezvous_deg)} → ({', '.join(ends)})"

    def of_group(self, group: list[int]) -> str:
        """Such as "s1 visits s3 and s4", or "depot hosts 6 satellites; relays serve 6 more"."""
        maneuvers = [self._plan.maneuvers[number] for number in group]
        first = maneuvers[0].donor
        busiest = Counter(name for each in maneuvers for name in (each.donor, each.receiver)).most_common(1)
        hub = self._lines[first if self._lines[first].satellite.tanker else busiest[0][0]]
        partners = [each.partner for each in hub.exchanges]
        verb = "visits" if hub.travels else "hosts"
        whom = listed(partners) if len(partners) <= _MOST_NAMED else counted(len(partners), "satellite")
        further = len(group) - len(partners)
        return f"{hub.satellite.name} {verb} {whom}" + f"; relays serve {further} more" * bool(further)
