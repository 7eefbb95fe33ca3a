import math
import random

import numpy as np
import pytest

import cep2p
from cep2p.physics.amounts import Handover, best_amounts
from cep2p.physics.fuel import Bodies
from cep2p.physics.transfers import Transfers
from support.tour_oracle import burned_by_linear_programme


@pytest.mark.parametrize("seed", range(60))
def test_amounts_on_a_random_tree_burn_what_a_linear_programme_does(seed):
    draw, collects = random.Random(seed), seed % 3 == 0
    fuels = [3, 20, 21, 22] if collects else [draw.uniform(80, 200), *(draw.uniform(2, 8) for _ in range(5))]
    needs = [30, 10, 10, 10] if collects else [10] * 6
    fleet = [
        cep2p.Satellite(
            f"n{i}", i, draw.uniform(40, 200), fuel, need, max(fuel, need) + draw.uniform(5, 50), 300
        )
        for i, (fuel, need) in enumerate(zip(fuels, needs, strict=True))
    ]
    links = [(i, 0) if collects else (draw.randrange(min(i, 3)), i) for i in range(1, len(fleet))]
    legs = {(each, None): draw.uniform(0, 0.02) for each in fleet}
    legs |= {
        (fleet[who], number): draw.uniform(0, 0.015) for number, link in enumerate(links) for who in link
    }
    kept = {key: math.exp(-each) for key, each in legs.items()}
    dry = np.array([each.dry_mass_kg for each in fleet])
    bodies = Bodies(dry + fuels, dry, dry + needs, dry + [each.capacity_kg for each in fleet], dry)
    handovers = [Handover(*link, *(kept[fleet[who], n] for who in link)) for n, link in enumerate(links)]
    amounts = best_amounts(bodies, handovers, {i: kept[each, None] for i, each in enumerate(fleet)})

    expected = burned_by_linear_programme(
        fleet, [(fleet[a], fleet[b], 0) for a, b in links], legs, least_kg=0
    )
    if amounts is None:
        assert expected == math.inf
        return
    mass = dry + fuels
    for each, amount in zip(handovers, amounts, strict=True):
        mass[[each.giver, each.taker]] = mass[[each.giver, each.taker]] * each[2:] + [-amount, amount]
    final = mass * [kept[each, None] for each in fleet]
    assert (final >= dry + needs - 1e-9).all()
    assert (dry + fuels - final).sum() == pytest.approx(expected)


@pytest.mark.parametrize("lambert", [False, True])
def test_the_phasing_term_is_a_lower_bound_on_delta_v_times_time_and_a_close_one(lambert):
    near = np.geomspace(1e-6, 0.5, 60)
    ahead, time = (
        np.concatenate([near, 1 - near])[:, None],
        np.append(np.linspace(0.01, 4, 800), [30.5, 9000]),
    )
    transfers = Transfers(lambert, 0.02)
    rounding = 1e-15  # a ΔV is a difference of speeds near 1
    ratio = (transfers.delta_v(ahead, time) + rounding) * time / transfers.phasing_term(ahead)
    assert 1 <= ratio.min() < 1.01
    if not lambert:
        assert not np.isfinite(transfers.delta_v(ahead, 0.999 * 0.51**1.5 + 1e-9)).any()
