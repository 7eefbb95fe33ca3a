"""Changes that turn no plan into a plan. Each is solved by a side search before it is offered.

A change that has a size, such as more time or more fuel, is sized by exponential search and then bisection.
Each trial is limited by counted effort, so the same request gets the same remedies on any machine.
"""

import math
from bisect import bisect_left
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import NamedTuple

from cep2p.model.errors import InputError
from cep2p.model.life import most_years
from cep2p.model.limits import MAX_MASS_KG, MAX_PERIODS, THRUST_RANGE_N
from cep2p.model.plan import Remedy
from cep2p.model.request import Request
from cep2p.model.rules import Rule, with_rules
from cep2p.model.satellite import Satellite
from cep2p.model.scenario import Scenario
from cep2p.model.strategies import STRATEGIES, Strategy, default_strategy
from cep2p.model.tankers import rounded_up, with_tanker
from cep2p.search.failure.diagnosis import by_counting, named
from cep2p.search.progress import Progress
from cep2p.search.remedies.trials import Trials
from cep2p.search.settings.mission import REMEDIES

_STEPS_A_YEAR = 100  # a shorter life is offered in hundredths of a year
# Sums are rounded to so many decimals, so that a saved scenario shows no rounding error.
_DECIMALS_OF_KG = 9
_DECIMALS_OF_DEG = 7


class Change(NamedTuple):
    text: str
    scenario: Scenario
    strategy: Strategy


def remedies(request: Request, blamed: list[list[Rule]], progress: Progress) -> Iterator[Remedy]:
    """Single changes or, if none works, more time together with more partners or a tanker.

    `blamed` are the sets of rules without which there is a plan. Raises Stop."""
    trials = Trials(request, progress)
    finder = _Finder(request, trials)

    def priced(change: Change) -> Remedy:
        fuel_kg = trials.least_fuel_kg(change.scenario, change.strategy)
        return Remedy(change.text, change.scenario, change.strategy, fuel_kg)

    found = False
    for change in finder.single_changes(blamed):
        found = True
        yield priced(change)
    if not found:
        for change in finder.combined_changes():
            yield priced(change)


class _Finder:
    """Each method yields the changes of one kind that have been shown to give a plan."""

    def __init__(self, request: Request, trials: Trials) -> None:
        self._scenario = request.scenario
        self._strategy = request.strategy
        self._works = trials.has_plan
        tankers_give = STRATEGIES[request.strategy].tankers_give
        self._tanker_strategy: Strategy = request.strategy if tankers_give else "mixed"
        receivers = [each for each in request.scenario.aimed.satellites if not each.is_donor]
        self._receivers = sorted(receivers, key=lambda each: each.spare_kg)  # the neediest first
        self._need_kg = max(-sum(each.spare_kg for each in self._receivers), REMEDIES.least_need_kg)

    def single_changes(self, blamed: list[list[Rule]]) -> Iterator[Change]:
        yield from self._fewer_rules(blamed)
        yield from self._fewer_years()
        yield from self._freer_strategy()
        if STRATEGIES[self._strategy].peers_give:
            yield from self._more_receivers_per_donor()
            yield from self._more_donors_per_receiver()
        yield from self._more_time("Allow", self._scenario, self._strategy)
        yield from self._more_thrust()
        if self._scenario.tankers:
            yield from self._fuller_tanker()
        yield from self._new_tanker()

    def combined_changes(self) -> Iterator[Change]:
        yield from self._more_partners_and_time()
        yield from self._new_tanker_and_time()

    def _fewer_rules(self, blamed: list[list[Rule]]) -> Iterator[Change]:
        for rules in blamed:
            freer = with_rules(self._scenario, rules, hold=False)
            if self._works(freer, self._strategy):
                noun = "rules" if len(rules) > 1 else "rule"
                yield Change(f"Drop the {noun} {named(rules)}", freer, self._strategy)

    def _fewer_years(self) -> Iterator[Change]:
        scenario = self._scenario
        too_many_years = min(scenario.years_asked or 0, most_years(scenario) + 1 / _STEPS_A_YEAR)
        low = 0
        high = math.ceil(_STEPS_A_YEAR * too_many_years)
        while high - low > 1:
            middle = (low + high) // 2
            if self._works(replace(scenario, life_years=middle / _STEPS_A_YEAR), self._strategy):
                low = middle
            else:
                high = middle
        years = low / _STEPS_A_YEAR
        shorter = replace(scenario, life_years=years)
        needs_refueling = not all(each.is_donor for each in shorter.aimed.satellites)
        if years and needs_refueling:
            yield Change(f"Ask for {years:g} years of life", shorter, self._strategy)

    def _freer_strategy(self) -> Iterator[Change]:
        candidates: tuple[Strategy, ...] = ("ce", default_strategy(self._scenario))
        for strategy in dict.fromkeys(candidates):
            if strategy != self._strategy and self._works(self._scenario, strategy):
                yield Change(f"Use the {STRATEGIES[strategy].name} strategy", self._scenario, strategy)

    @property
    def _donor_count(self) -> int:
        return len(self._scenario.constellation) - len(self._receivers)

    def _more_receivers_per_donor(self) -> Iterator[Change]:
        receivers = len(self._receivers)
        even_share = math.ceil(receivers / max(self._donor_count, 1))
        for limit in _higher_limits(self._scenario.receivers_per_donor, even_share, receivers):
            freer = replace(self._scenario, receivers_per_donor=limit)
            if self._works(freer, self._strategy):
                yield Change(f"Let a donor serve up to {limit} receivers", freer, self._strategy)
                return

    def _more_donors_per_receiver(self) -> Iterator[Change]:
        for limit in _higher_limits(self._scenario.donors_per_receiver, 1, self._donor_count):
            freer = replace(self._scenario, donors_per_receiver=limit)
            if self._works(freer, self._strategy):
                yield Change(f"Let a receiver take from up to {limit} donors", freer, self._strategy)
                return

    def _more_time(self, lead: str, scenario: Scenario, strategy: Strategy) -> Iterator[Change]:
        """`lead` is the remedy's text up to the number of periods."""
        now = scenario.duration_periods
        if now >= MAX_PERIODS or by_counting(scenario.aimed, STRATEGIES[strategy]):
            return

        def works(periods: float) -> bool:
            return self._works(replace(scenario, duration_periods=periods), strategy)

        if periods := _least_that_works(works, now, MAX_PERIODS, math.ceil):
            text = f"{lead} {periods:,g} periods, {periods - now:,.6g} more"
            yield Change(text, replace(scenario, duration_periods=periods), strategy)

    def _more_thrust(self) -> Iterator[Change]:
        """Every satellite that has less than some thrust is given that much."""
        scenario = self._scenario
        if not (scenario.is_oblate and scenario.has_thrusts):
            return
        if not self._works(scenario.with_impulses(), self._strategy):
            return
        limited = {each.name: each.thrust_n for each in scenario.satellites if each.thrust_n}

        def works(thrust_n: float) -> bool:
            return self._works(_with_least_thrust(scenario, thrust_n), self._strategy)

        if thrust_n := _least_that_works(works, min(limited.values()), THRUST_RANGE_N[1], rounded_up):
            raised = [name for name, own_n in limited.items() if own_n < thrust_n]
            whom = raised[0] if len(raised) == 1 else f"{len(raised)} satellites"
            text = f"Give {whom} a thrust of {thrust_n:,.10g} N"
            yield Change(text, _with_least_thrust(scenario, thrust_n), self._strategy)

    def _fuller_tanker(self) -> Iterator[Change]:
        """A tanker under its own minimum is filled first, then one that can move, then the emptiest."""
        scenario = self._scenario
        tanker = min(scenario.tankers, key=lambda each: (each.spare_kg >= 0, each.stays_put, each.spare_kg))
        strategy = self._strategy if tanker.spare_kg < 0 else self._tanker_strategy
        if self._works(scenario, strategy):
            return

        def works(more_kg: float) -> bool:
            return self._works(_with_more_fuel(scenario, tanker, more_kg), strategy)

        least_kg = REMEDIES.least_tanker_share * self._need_kg
        most_kg = REMEDIES.most_tanker_multiple * (self._need_kg + tanker.dry_mass_kg + tanker.min_fuel_kg)
        if more_kg := _least_that_works(works, least_kg, most_kg, rounded_up):
            text = f"Give {tanker.name} {more_kg:,.10g} kg more fuel"
            yield Change(text, _with_more_fuel(scenario, tanker, more_kg), strategy)

    def _new_tanker(self) -> Iterator[Change]:
        strategy = self._tanker_strategy
        usual = self._with_new_tanker(None)
        if usual is None or self._works(self._scenario, strategy):
            return
        if STRATEGIES[strategy].peers_give and self._works(self._scenario, "ce"):
            return  # any tanker would seem to help, however empty

        def works(fuel_kg: float) -> bool:
            larger = self._with_new_tanker(fuel_kg)
            return larger is not None and self._works(larger, strategy)

        least_kg = REMEDIES.least_tanker_share * self._need_kg
        most_kg = REMEDIES.most_tanker_multiple * usual.tankers[-1].fuel_kg
        fuel_kg = _least_that_works(works, least_kg, most_kg, rounded_up)
        if fuel_kg and (larger := self._with_new_tanker(fuel_kg)):
            yield Change(f"Add a tanker with {fuel_kg:,.10g} kg of fuel", larger, strategy)

    def _more_partners_and_time(self) -> Iterator[Change]:
        """More receivers for a donor and, only if that is not enough, a second donor for a receiver."""
        scenario = self._scenario
        receivers = min(len(self._receivers), REMEDIES.receivers_with_more_time)
        receivers = max(receivers, scenario.receivers_per_donor)
        for donors in (scenario.donors_per_receiver, max(scenario.donors_per_receiver, 2)):
            freer = replace(scenario, receivers_per_donor=receivers, donors_per_receiver=donors)
            if freer == scenario:
                continue
            lead = f"Let a donor serve {receivers}"
            if donors > 1:
                lead += f", a receiver take from {donors},"
            for change in self._more_time(f"{lead} and allow", freer, self._strategy):
                yield change
                return

    def _new_tanker_and_time(self) -> Iterator[Change]:
        fuel_kg = rounded_up(REMEDIES.tanker_multiple_with_more_time * self._need_kg)
        if larger := self._with_new_tanker(fuel_kg):
            lead = f"Add a tanker with {larger.tankers[-1].fuel_kg:,.10g} kg of fuel and allow"
            yield from self._more_time(lead, larger, self._tanker_strategy)

    def _with_new_tanker(self, fuel_kg: float | None) -> Scenario | None:
        """With a tanker between the neediest receiver and the slot behind it, if there is room.

        Without `fuel_kg` it has its usual load."""
        scenario = self._scenario
        if not scenario.satellites:
            return None
        beside = self._receivers[0] if self._receivers else scenario.satellites[0]
        slot_behind_deg = scenario.slots_deg[bisect_left(scenario.slots_deg, beside.phase_deg) - 1]
        gap_deg = (beside.phase_deg - slot_behind_deg) % 360 or 360  # a lone slot is a whole turn behind
        phase_deg = beside.phase_deg - min(gap_deg / 2, REMEDIES.tanker_behind_deg)
        try:
            return with_tanker(scenario, round(phase_deg, _DECIMALS_OF_DEG), fuel_kg)
        except InputError:
            return None


def _with_more_fuel(scenario: Scenario, tanker: Satellite, more_kg: float) -> Scenario:
    """The tank grows if it must."""
    fuel_kg = min(round(tanker.fuel_kg + more_kg, _DECIMALS_OF_KG), MAX_MASS_KG)
    fuller = replace(tanker, fuel_kg=fuel_kg, capacity_kg=max(tanker.capacity_kg, fuel_kg))
    satellites = tuple(fuller if each is tanker else each for each in scenario.satellites)
    return replace(scenario, satellites=satellites)


def _with_least_thrust(scenario: Scenario, thrust_n: float) -> Scenario:
    satellites = (
        replace(each, thrust_n=max(each.thrust_n, thrust_n)) if each.thrust_n else each
        for each in scenario.satellites
    )
    return replace(scenario, satellites=tuple(satellites))


def _higher_limits(now: int, least: int, most: int) -> list[int]:
    """The limits on partners to try: the lowest two that could work, and then a generous one."""
    if most <= now:
        return []
    lowest = max(now + 1, least)
    limits = lowest, lowest + 1, max(lowest + 2, REMEDIES.most_partners)
    return sorted({min(each, most) for each in limits})


def _least_that_works(
    works: Callable[[float], bool], low: float, most: float, tidy: Callable[[float], float]
) -> float | None:
    """About the least value over `low` that works, or None if `most` does not. `tidy` rounds a value up.

    The value grows by factors of 2, 4, 8 and so on until it works. Then the last step is bisected at its
    geometric mean."""
    factor = 2
    while True:
        high = min(tidy(low * factor), tidy(most))
        if works(high):
            break
        if high >= most:
            return None
        low = high
        factor *= 2
    while high > low * REMEDIES.close_enough:
        middle = tidy(math.sqrt(low * high))
        if middle >= high:
            break
        if works(middle):
            high = middle
        else:
            low = middle
    return high
