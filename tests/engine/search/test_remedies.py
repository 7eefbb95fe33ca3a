from dataclasses import replace
from threading import Event

import pytest

import cep2p
from support.fleets import fleet, tanker_ring, tour_fleet, with_satellite

SHORT = with_satellite(tanker_ring(2, 40, 6), 2, tanker=False, keeps_slot=False)
NEEDY = with_satellite(tour_fleet(2, 2, 1, duration_periods=60), 2, fuel_kg=0, min_fuel_kg=24, capacity_kg=45)
DRY = replace(SHORT, satellites=SHORT.satellites[:2])


@pytest.mark.parametrize(
    ("scenario", "strategy", "cause", "offers"),
    [
        (SHORT, "ce", "more receivers (2) than donors (1)", ["Let a donor serve up to 2", "Add a tanker"]),
        (NEEDY, "ce", "in any one donor", ["Let a receiver take from up to 2", "Add a tanker"]),
        (DRY, "ce", "short by 18.00 kg", ["Add a tanker"]),
        (fleet("c7", duration_periods=11), "p2p", "cannot be reached", ["Use the CE-P2P", "Allow"]),
        (fleet("c1"), "tanker", "needs a tanker", ["Use the CE-P2P", "Add a tanker"]),
        (fleet("depot"), "ce", "short by 42.00 kg", ["Use the Mixed"]),
        (fleet("figure1", duration_periods=20), "tanker", "in 20 periods under Tanker", ["Allow"]),
        (with_satellite(fleet("depot"), 6, fuel_kg=2), "mixed", "8.00 kg under its own", ["Give depot"]),
        (
            replace(SHORT, duration_periods=0.5),
            "ce",
            "more receivers",
            ["Let a donor serve 2 and", "Add a tanker"],
        ),
    ],
)
def test_each_remedy_gives_a_plan_for_the_fuel_that_it_names(scenario, strategy, cause, offers):
    plan = cep2p.solve(scenario, strategy, remedies=True)
    assert (plan.status, cause in plan.reason) == ("infeasible", True)
    for offer in offers:
        assert any(each.text.startswith(offer) for each in plan.remedies)
    for each in plan.remedies:
        assert 0 < cep2p.solve(each.scenario, each.strategy).fuel_used_kg <= each.fuel_kg * 1.0001


def test_the_time_asked_for_is_not_much_more_than_is_needed():
    (remedy,) = cep2p.solve(fleet("c1", duration_periods=1), remedies=True).remedies
    assert not cep2p.solve(fleet("c1", duration_periods=remedy.scenario.duration_periods - 1)).found


def test_a_tanker_is_not_offered_where_the_freer_strategy_is_what_helps():
    remedies = cep2p.solve(fleet("c7", duration_periods=11), "p2p", remedies=True).remedies
    assert [each.scenario.tankers for each in remedies] == [(), ()]


def test_the_reason_comes_first_and_cancelling_keeps_it():
    cancel = Event()
    plan = cep2p.solve(DRY, remedies=True, cancel=cancel, on_progress=lambda _: cancel.set())
    assert plan.reason == cep2p.solve(DRY).reason
    assert cep2p.solve(DRY).remedies == ()
