"""Changes that turn no plan into a plan. Each is solved before it is offered."""

import math
from bisect import bisect_left
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache, partial
from itertools import chain
from typing import Any

from cep2p.model.errors import InputError
from cep2p.model.life import most_years
from cep2p.model.limits import MAX_MASS_KG, MAX_PERIODS
from cep2p.model.plan import Remedy
from cep2p.model.request import Request
from cep2p.model.rules import Rule, with_rules
from cep2p.model.scenario import Scenario
from cep2p.model.strategies import STRATEGIES, Strategy, default_strategy
from cep2p.model.tankers import rounded_up, with_tanker
from cep2p.search.failure.diagnosis import by_counting, named

# The fuel of a plan for this request, if one is found: the first or, if asked to be thorough, the best.
Attempt = Callable[[Request, bool], float | None]
Change = tuple[str, Scenario, Strategy]

_CLOSE_ENOUGH = 1.2  # the time or fuel asked for is within this factor of an amount that did not work
_MOST_PARTNERS = 8


def remedies(request: Request, blamed: list[list[Rule]], attempt: Attempt) -> Iterator[Remedy]:
    """Single changes or, if none works, more time together with more partners or a tanker.

    `blamed` are the sets of rules without which there is a plan.
    """
    finder, found = _Finder(request, attempt), False
    for changes in (partial(finder.single, blamed), finder.combined):
        for text, scenario, strategy in () if found else changes():
            changed, found = replace(request, scenario=scenario, strategy=strategy), True
            fuels = [finder.fuel_kg(scenario, strategy), attempt(changed, True)]
            yield Remedy(text, scenario, strategy, min(each for each in fuels if each is not None))


class _Finder:
    def __init__(self, request: Request, attempt: Attempt) -> None:
        self._scenario, self._strategy = request.scenario, request.strategy
        self._with_tankers: Strategy = self._strategy if STRATEGIES[self._strategy].tankers_give else "mixed"
        self._receivers = sorted(
            (x for x in self._scenario.aimed.satellites if not x.is_donor), key=lambda x: x.spare_kg
        )
        self._need_kg = max(-sum(each.spare_kg for each in self._receivers), 0.1)
        self.fuel_kg = cache(
            lambda scenario, strategy: attempt(replace(request, scenario=scenario, strategy=strategy), False)
        )

    def single(self, blamed: list[list[Rule]]) -> Iterator[Change]:
        scenario, strategy = self._scenario, self._strategy
        for rules in blamed:
            if self._works(fewer := with_rules(scenario, rules, hold=False), strategy):
                yield f"Drop the rule{'s' * (len(rules) > 1)} {named(rules)}", fewer, strategy
        yield from self._fewer_years()
        for freer in dict.fromkeys(("ce", default_strategy(scenario))):
            if freer != strategy and self._works(scenario, freer):
                yield f"Use the {STRATEGIES[freer].name} strategy", scenario, freer
        yield from self._more_partners() if STRATEGIES[strategy].peers_give else ()
        yield from self._more_time("Allow", scenario, strategy)
        yield from self._fuller_tanker() if scenario.tankers else ()
        yield from self._new_tanker()

    def combined(self) -> Iterator[Change]:
        scenario, strategy = self._scenario, self._strategy
        served = max(scenario.receivers_per_donor, min(len(self._receivers), 4))
        filled = max(scenario.donors_per_receiver, 2)
        for giving in (scenario.donors_per_receiver, filled):
            freer = replace(scenario, receivers_per_donor=served, donors_per_receiver=giving)
            text = f"Let a donor serve {served}" + f", a receiver take from {giving}," * (giving > 1)
            if freer != scenario and (found := list(self._more_time(f"{text} and allow", freer, strategy))):
                yield from found
                break
        if larger := self._added(rounded_up(3 * self._need_kg)):
            text = f"Add a tanker with {larger.tankers[-1].fuel_kg:,.10g} kg of fuel and allow"
            yield from self._more_time(text, larger, self._with_tankers)

    def _works(self, scenario: Scenario | None, strategy: Strategy) -> bool:
        return scenario is not None and self.fuel_kg(scenario, strategy) is not None

    def _fewer_years(self) -> Iterator[Change]:
        """To a hundredth of a year, by bisection."""
        scenario = self._scenario
        low, high = 0, math.ceil(100 * min(scenario.years_asked or 0, most_years(scenario) + 0.01))
        while high - low > 1:
            middle = (low + high) // 2
            works = self._works(replace(scenario, life_years=middle / 100), self._strategy)
            low, high = (middle, high) if works else (low, middle)
        shorter = replace(scenario, life_years=low / 100)
        if low and not all(each.is_donor for each in shorter.aimed.satellites):
            yield f"Ask for {low / 100:g} years of life", shorter, self._strategy

    def _more_partners(self) -> Iterator[Change]:
        scenario, receivers = self._scenario, len(self._receivers)
        donors = len(scenario.constellation) - receivers
        for key, most, text in (
            ("receivers_per_donor", receivers, "Let a donor serve up to {} receivers"),
            ("donors_per_receiver", donors, "Let a receiver take from up to {} donors"),
        ):
            now = getattr(scenario, key)
            fewest = max(now + 1, -(-receivers // max(donors, 1)) if key == "receivers_per_donor" else 0)
            limits = [fewest, fewest + 1, max(fewest + 2, _MOST_PARTNERS)]
            for limit in sorted({min(each, most) for each in limits if most > now}):
                change: dict[str, Any] = {key: limit}
                freer = replace(scenario, **change)
                if self._works(freer, self._strategy):
                    yield text.format(limit), freer, self._strategy
                    break

    def _more_time(self, verb: str, scenario: Scenario, strategy: Strategy) -> Iterator[Change]:
        now = scenario.duration_periods
        if now >= MAX_PERIODS or by_counting(scenario.aimed, STRATEGIES[strategy]):
            return
        periods = _least(
            lambda x: self._works(replace(scenario, duration_periods=x), strategy),
            now,
            MAX_PERIODS,
            math.ceil,
        )
        if periods:
            text = f"{verb} {periods:,g} periods, {periods - now:,.6g} more"
            yield text, replace(scenario, duration_periods=periods), strategy

    def _fuller_tanker(self) -> Iterator[Change]:
        scenario = self._scenario
        tanker = min(scenario.tankers, key=lambda each: (each.spare_kg >= 0, each.stays_put, each.spare_kg))
        strategy = self._strategy if tanker.spare_kg < 0 else self._with_tankers

        def filled(more_kg: float) -> Scenario:
            fuel_kg = min(round(tanker.fuel_kg + more_kg, 9), MAX_MASS_KG)
            fuller = replace(tanker, fuel_kg=fuel_kg, capacity_kg=max(tanker.capacity_kg, fuel_kg))
            return replace(
                scenario, satellites=tuple(fuller if x is tanker else x for x in scenario.satellites)
            )

        most_kg = 4 * (self._need_kg + tanker.dry_mass_kg + tanker.min_fuel_kg)
        if not self._works(scenario, strategy) and (
            more_kg := _least(
                lambda x: self._works(filled(x), strategy), self._need_kg / 16, most_kg, rounded_up
            )
        ):
            yield f"Give {tanker.name} {more_kg:,.10g} kg more fuel", filled(more_kg), strategy

    def _new_tanker(self) -> Iterator[Change]:
        strategy, plain = self._with_tankers, self._added(None)
        if plain is None or self._works(self._scenario, strategy):
            return
        if STRATEGIES[strategy].peers_give and self._works(self._scenario, "ce"):
            return  # any tanker would seem to help, however empty
        most_kg = 4 * plain.tankers[-1].fuel_kg
        fuel_kg = _least(
            lambda x: self._works(self._added(x), strategy), self._need_kg / 16, most_kg, rounded_up
        )
        if fuel_kg and (larger := self._added(fuel_kg)):
            yield f"Add a tanker with {fuel_kg:,.10g} kg of fuel", larger, strategy

    def _added(self, fuel_kg: float | None) -> Scenario | None:
        """With a tanker midway between the neediest receiver and the slot behind it, if there is room."""
        slots = self._scenario.slots_deg
        beside = next(chain(self._receivers, self._scenario.satellites), None)
        if beside is None:
            return None
        gap = (beside.phase_deg - slots[bisect_left(slots, beside.phase_deg) - 1]) % 360 or 360
        try:
            return with_tanker(self._scenario, round(beside.phase_deg - min(gap / 2, 10), 7), fuel_kg)
        except InputError:
            return None


def _least(
    works: Callable[[float], bool], low: float, most: float, tidy: Callable[[float], float]
) -> float | None:
    """About the least tidy value over `low` that works, by growing and then bisecting."""
    factor = 2
    while not works(high := min(tidy(low * factor), tidy(most))):
        if high >= most:
            return None
        low, factor = high, 2 * factor
    while high > low * _CLOSE_ENOUGH and (middle := tidy(math.sqrt(low * high))) < high:
        low, high = (low, middle) if works(middle) else (middle, high)
    return high
