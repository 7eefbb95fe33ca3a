"""The timing optimiser, against every time on a grid with the general solver of amounts."""

import itertools
import math
import random

import numpy as np
import pytest

import cep2p
from cep2p.physics.amounts import Handover, best_amounts
from cep2p.physics.legs import Legs
from cep2p.search.effort import Budget
from cep2p.search.problem import Problem
from cep2p.search.timing import bounding, optimiser
from cep2p.search.timing.groups import Group, Groups, in_batches
from cep2p.search.timing.ring import Ring
from support.fleets import drained, fleet, tanker_ring, tilted, tour_case, with_satellite

# Satellites 0 and 1 are donors, 2 and 3 receivers, and 4 is a depot.
GROUPS = {
    "a donor tours": Group("gives", 0, (3, 2), (0,), -1, 0.0),
    "a receiver tours": Group("collects", 2, (1, 0), (2,), -1, 0.0),
    "a donor hosts": Group("hosts", 0, (2, 3), (3, 2), -1, 0.0),
    "a receiver hosts": Group("hosts", 2, (0, 1), (0, 1), -1, 0.0),
    "a receiver fetches and relays": Group("fetches", 2, (3,), (2,), 4, 0.0),
}


def ring_for(name, seed):
    """Short missions and small tanks, so that the queue, a dry tank and a full one all come to matter."""
    draw, has_poor_donors = random.Random(seed), name.startswith("a receiver") and "fetches" not in name
    phases = sorted(draw.sample(range(0, 150, 3), 5))
    draw.shuffle(phases)
    satellites = []
    for number, phase in enumerate(sorted(phases[:2]) + sorted(phases[2:4])):
        fuel = draw.uniform(20, 26) if has_poor_donors else draw.uniform(45, 70)
        least, fuel = (
            (draw.uniform(18, 22) if has_poor_donors else 10, draw.uniform(3, 9)) if number > 1 else (5, fuel)
        )
        capacity = max(fuel, least) + draw.uniform(1, 25)
        satellites.append(
            cep2p.Satellite(f"s{number}", phase, draw.uniform(50, 90), fuel, least, capacity, 320)
        )
    depot = cep2p.Satellite("depot", phases[4], 100, 200, 0, 200, 300, tanker=True, stays_put=True)
    settings = {
        "transfer_model": ("phasing", "lambert", "drift")[seed % 3],
        "exchange_periods": draw.choice([0, 0.9]),
    }
    return Ring(
        Problem(cep2p.Scenario(35786, draw.uniform(8, 13), [*satellites, depot], **settings)), Budget()
    )


def fuel_at(ring, group, times):
    """[timing], from times [timing, exchange]. It is inf where no amounts will do, or one is nothing."""
    problem, docked, count = ring.problem, ring.docked, len(times)

    def kept(who, origin, target, opens, closes):
        opens, closes = np.broadcast_arrays(opens, closes)
        legs = Legs.of(who, origin, target, opens, np.maximum(closes, opens + 1e-3))
        return np.exp(-problem.transfers.delta_v(legs) / ring.bodies.exhaust[who]) * (closes > opens)

    stops = [group.tanker] * (group.form == "fetches") + list(group.partners)
    if group.form == "hosts":
        out = [kept(each, each, group.hub, 0, times[:, n]) for n, each in enumerate(stops)]
        last = {
            x: kept(x, group.hub, group.ends[n], times[:, n] + docked, ring.duration)
            for n, x in enumerate(stops)
        }
        in_order = np.abs(times[:, 0] - times[:, 1]) >= docked + 0.01 - 1e-9
    else:
        slots, leaves = problem.home[[group.hub, *stops]], [0, *(times + docked).T]
        out = [kept(group.hub, slots[n], slots[n + 1], leaves[n], times[:, n]) for n in range(len(stops))]
        last = {group.hub: kept(group.hub, slots[-1], group.ends[0], leaves[-1], ring.duration)}
        in_order = np.ones(count, bool)

    fuels = np.full(count, math.inf)
    for at in np.flatnonzero(in_order & (np.min([*out, *last.values()], axis=0) > 0.5)):
        handovers, mass = [], dict(enumerate(ring.bodies.start_kg))
        for n in np.argsort(times[at]):
            keeps = dict.fromkeys((group.hub, stops[n]), 1.0)
            keeps[stops[n] if group.form == "hosts" else group.hub] = out[n][at]
            giver, taker = (stops[n], group.hub) if stops[n] in (0, 1, 4) else (group.hub, stops[n])
            handovers.append(Handover(giver, taker, keeps[giver], keeps[taker]))
        amounts = best_amounts(ring.bodies, handovers, {who: each[at] for who, each in last.items()})
        if amounts and min(amounts) > 1e-6:
            for each, amount in zip(handovers, amounts, strict=True):
                mass[each.giver] = mass[each.giver] * each.giver_keeps - amount
                mass[each.taker] = mass[each.taker] * each.taker_keeps + amount
            fuels[at] = sum(ring.bodies.start_kg) - sum(
                kg * (last[x][at] if x in last else 1) for x, kg in mass.items()
            )
    return fuels


def searched(ring, group):
    groups = Groups.of(ring, [group])
    return optimiser.proven(ring, groups, optimiser.timed(ring, groups), np.full(1, np.inf))


@pytest.mark.parametrize("name", GROUPS)
def test_no_times_on_a_grid_beat_the_bound_and_the_plan_burns_what_it_says(name):
    group, closed = GROUPS[name], 0
    for seed in range(9):
        ring = ring_for(name, seed)
        grid = np.array(list(itertools.product(np.linspace(0.5, ring.duration - 0.5, 47), repeat=2)))
        on_the_grid, found = fuel_at(ring, group, grid).min(), searched(ring, group)
        assert found.bound_kg[0] <= on_the_grid
        # At its best times one of its exchanges may move no fuel. A smaller group then does the same.
        outcome = optimiser.outcome_at(ring, Groups.of(ring, [group]), found.times, ring.exponent)
        if on_the_grid < math.inf and not outcome.is_pointless[0]:
            assert found.fuel_kg[0] == pytest.approx(fuel_at(ring, group, found.times)[0], rel=1e-9)
            assert found.fuel_kg[0] <= on_the_grid * (1 + 1e-4)
            closed += found.bound_kg[0] >= found.fuel_kg[0] * (1 - 1e-4)
    assert closed >= 4


def test_hosts_that_give_are_never_timed_in_one_batch_with_hosts_that_take():
    ring, hosts = ring_for("a donor hosts", 0), [GROUPS["a donor hosts"], GROUPS["a receiver hosts"]]
    assert [batch.hub.tolist() for _, batch in in_batches(ring, hosts)] == [[0], [2]]


@pytest.mark.parametrize("name", GROUPS)
def test_a_search_with_too_little_room_still_ends_with_a_true_bound(name, monkeypatch):
    rings = [ring_for(name, seed) for seed in range(9)]
    best = np.array([searched(each, GROUPS[name]).fuel_kg[0] for each in rings])
    monkeypatch.setattr(bounding, "BOUNDING", type(bounding.BOUNDING)(most_edges=700))
    cramped = np.array([searched(each, GROUPS[name]).bound_kg[0] for each in rings])
    assert (cramped <= best).all()
    assert (cramped[best < np.inf] < 0.999 * best[best < np.inf]).any()


@pytest.mark.parametrize(
    ("scenario", "strategy"),
    [
        (tour_case("two-donors"), "p2p"),
        (tour_case("two-donors"), "ce"),
        (tour_case("tanker-uneven"), "tanker"),
        (with_satellite(tanker_ring(9, 60, receivers_per_donor=9), 9, tanker=False, keeps_slot=False), "p2p"),
        (tilted(drained("c2", receivers_per_donor=3), 0, 0, 0), "ce"),
        (fleet("c1", receivers_per_donor=2, donors_per_receiver=2, exchange_periods=0.5), "e"),
    ],
)
def test_groups_are_proven_over_every_division_of_their_time(scenario, strategy):
    assert cep2p.solve(scenario, strategy).status == "optimal"
