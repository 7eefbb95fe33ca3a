from dataclasses import replace

import pytest

import cep2p
from cep2p.flight.replay import faults
from cep2p.flight.timeline import groups, timelines
from support.fleets import fleet, with_satellite


@pytest.fixture(scope="module")
def plans():
    return {name: cep2p.solve(fleet(name), strategy) for name, strategy in CASES.items()}


CASES = {"figure1": "mixed", "depot": "tanker", "short-of-donors": "ce"}


def under(plan, **changes):
    return replace(plan, scenario=replace(plan.scenario, **changes))


def with_tanker(plan, **changes):
    return replace(plan, scenario=with_satellite(plan.scenario, -1, **changes))


def lingering(plan):
    """The first guest leaves only after the second has come."""
    first, second, *others = plan.maneuvers
    out, back = first.legs
    late = replace(back, burns=(replace(back.burns[0], time_s=second.exchange_start_s + 1), back.burns[1]))
    return replace(plan, maneuvers=(replace(first, legs=(out, late)), second, *others))


def overlapping(plan):
    first, second, *others = plan.maneuvers
    return replace(
        plan, maneuvers=(replace(first, exchange_end_s=second.exchange_start_s + 1), second, *others)
    )


@pytest.mark.parametrize(
    ("name", "spoil", "message"),
    [
        ("short-of-donors", lambda plan: under(plan, receivers_per_donor=1), "donates 2 and receives 0"),
        ("figure1", lambda plan: replace(plan, strategy="tanker"), "donates 1 and receives 1"),
        ("figure1", lambda plan: replace(plan, strategy="ce"), "under a strategy without tankers"),
        ("figure1", lambda plan: with_tanker(plan, stays_put=True), "the depot tanker moves"),
        ("figure1", lambda plan: with_tanker(plan, min_fuel_kg=400), "tanker ends below its minimum"),
        ("figure1", lambda plan: with_tanker(plan, phase_deg=346), "may not end at 345°"),
        ("depot", lingering, "not a free slot"),
        ("depot", overlapping, "depot does something out of time"),
    ],
)
def test_the_replay_catches_a_spoilt_tour(plans, name, spoil, message):
    assert faults(plans[name]) == []
    assert message in "\n".join(faults(spoil(plans[name])))


def test_each_leg_is_listed_once_under_the_exchange_that_it_leads_to(plans):
    plan = plans["figure1"]
    tanker = timelines(plan)[-1]
    assert [each.leg.trip for each in tanker.travels] == ["forward"] * 6 + ["return"]
    for number, leg in tanker.travels[:-1]:
        assert leg.to_deg == plan.maneuvers[number].rendezvous_deg
    assert tanker.travels[-1].maneuver == tanker.exchanges[-1].maneuver
    assert groups(plan) == [list(range(12))]
