"""Maneuvers in words and in the paper's notation, and groups in words."""

from collections import Counter
from collections.abc import Callable

from cep2p.flight.timeline import Timeline, groups
from cep2p.formats.words import amount, counted, duration, listed, place, slot_name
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

    def gift(self, number: int, named: Callable[[str], str] = str) -> str:
        each = self._plan.maneuvers[number]
        return f"{named(each.donor)} gives {amount(each.exchange_kg)} kg to {named(each.receiver)}"

    def whereabouts(self, number: int, named: Callable[[str], str] = str) -> str:
        """Such as "They meet at 54°. s1 ends in s2's slot, and s3 goes home." """
        maneuver, ends = self._plan.maneuvers[number], []
        met, pair = self._place(maneuver.rendezvous_deg, named), (maneuver.donor, maneuver.receiver)
        if all(
            self._last[a] == number and self._owner.get(maneuver.final_deg(a)) == b
            for a, b in (pair, pair[::-1])
        ):
            return f"They meet {met}, and swap slots."
        for name in pair:
            line, end = self._lines[name], maneuver.final_deg(name)
            if not line.travels:
                ends.append("stays put")
            elif self._last[name] != number:
                ends.append("goes on")
            else:
                ends.append(
                    "goes home" if end == line.satellite.phase_deg else f"ends {self._place(end, named)}"
                )
        if ends[0] == ends[1] and ends[0].startswith("goes"):
            return f"They meet {met}, and both {ends[0].replace('goes', 'go')}."
        return f"They meet {met}. {named(pair[0])} {ends[0]}, and {named(pair[1])} {ends[1]}."

    def sentence(self, number: int, between: str = " ") -> str:
        when = duration(self._plan.maneuvers[number].exchange_start_s)
        return f"{self.gift(number)} after {when}.{between}{self.whereabouts(number)}"

    def _place(self, slot_deg: float, named: Callable[[str], str]) -> str:
        owner = self._owner.get(slot_deg)
        return f"in {named(owner)}'s slot" if owner else f"at {place(self._plan.scenario, slot_deg)}"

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
