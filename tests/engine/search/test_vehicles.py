"""Pairs under a transfer model in which a leg's cost depends on the vehicle that flies it."""

import math
from functools import cache
from itertools import permutations, product

import numpy as np
import pytest

from cep2p.physics.ideal import IdealModel
from cep2p.search import problem
from support import oracle
from support.fleets import random_fleet
from support.solving import solved_here

SLOW, LOST_PERIODS = "n0", 3


class OneSlowVehicle(IdealModel):
    """One satellite cannot use the last periods of a leg's window, so its legs cost more."""

    depends_on_vehicle = True

    def delta_v(self, legs):
        return super().delta_v(self._shortened(legs))

    def flights(self, legs):
        return super().flights(self._shortened(legs))

    def _shortened(self, legs):
        slow = [each.name for each in self.vehicles].index(SLOW)
        return legs._replace(closes=legs.closes - np.where(legs.vehicle == slow, LOST_PERIODS, 0))


def maneuver_fuel(scenario, pair, slot, ends, lost_periods):
    """The cost steps only where a forward trip can end, so those splits and a grid include the best."""
    travel = scenario.duration_periods - scenario.exchange_periods
    splits = {travel / 2}
    if scenario.time_split == "best":
        for whole in range(int(travel) + 2):
            splits |= {whole, *(whole - (slot - each.phase_deg) / 360 % 1 for each in pair)}

    def delta_v(who, origin, target, periods):
        periods -= lost_periods if who.name == SLOW else 0
        return oracle.phasing_delta_v(scenario.altitude_km, scenario.min_perigee_km, origin, target, periods)

    def fuel(split):
        outward = [delta_v(who, who.phase_deg, slot, split) for who in pair]
        back = [delta_v(who, slot, end, travel - split) for who, end in zip(pair, ends, strict=True)]
        return oracle.pair_fuel(pair, outward, back)

    return min(fuel(split) for split in splits if 0 <= split <= travel)


def best_of_all_plans(scenario, lost_periods):
    """Its fuel, and its maneuvers as (donor, receiver, rendezvous, donor's end, receiver's end)."""
    donors = [each for each in scenario.satellites if each.is_donor]
    receivers = [each for each in scenario.satellites if not each.is_donor]
    cost = cache(lambda pair, slot, ends: maneuver_fuel(scenario, pair, slot, ends, lost_periods))
    least_kg, best = math.inf, None
    for chosen in permutations(donors, len(receivers)):
        pairs = list(zip(chosen, receivers, strict=True))
        homes = [each.phase_deg for each in (*chosen, *receivers)]
        slots = permutations([*homes, *scenario.empty_slots_deg], len(pairs))
        for rendezvous, ends in product(slots, permutations(homes)):
            plan = list(zip(pairs, rendezvous, zip(ends[::2], ends[1::2], strict=True), strict=True))
            if (fuel_kg := sum(cost(*each) for each in plan)) < least_kg:
                least_kg, best = fuel_kg, plan
    return least_kg, {(pair[0].name, pair[1].name, slot, *ends) for pair, slot, ends in best or ()}


def choice_of(plan):
    def end_of(name, maneuver):
        legs = [leg for leg in maneuver.legs if leg.satellite == name]
        return legs[-1].to_deg if legs else maneuver.rendezvous_deg

    return {
        (x.donor, x.receiver, x.rendezvous_deg, end_of(x.donor, x), end_of(x.receiver, x))
        for x in plan.maneuvers
    }


@pytest.mark.parametrize("time_split", ["equal", "best"])
@pytest.mark.parametrize("seed", [36, 38])
def test_the_search_charges_each_leg_to_its_own_vehicle(seed, time_split, monkeypatch):
    scenario = random_fleet(seed, 4, time_split=time_split, duration_periods=18.3, altitude_km=35786)
    least_kg, choice = best_of_all_plans(scenario, LOST_PERIODS)
    assert choice != best_of_all_plans(scenario, 0)[1], "the slow vehicle should change the best plan"

    monkeypatch.setattr(problem, "model_for", OneSlowVehicle)
    plan = solved_here(scenario)
    assert plan.status == "optimal"
    assert plan.fuel_used_kg == pytest.approx(least_kg, rel=1e-7)
    assert choice_of(plan) == choice
