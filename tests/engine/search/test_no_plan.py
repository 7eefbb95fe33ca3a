from dataclasses import replace

import pytest

import cep2p
from support.fleets import fleet, with_satellite


def refuelled(scenario, fuel_by_start):
    satellites = [
        replace(each, fuel_kg=fuel_by_start.get(each.fuel_kg, each.fuel_kg)) for each in scenario.satellites
    ]
    return replace(scenario, satellites=satellites)


@pytest.mark.parametrize("scenario", [refuelled(fleet("c1"), {6: 12}), fleet("c1", satellites=[])])
def test_without_receivers_nothing_needs_doing(scenario):
    plan = cep2p.solve(scenario)
    assert (plan.status, plan.maneuvers, plan.fuel_used_kg) == ("optimal", (), 0)
    assert "Nothing needs doing" in cep2p.describe(plan)


@pytest.mark.parametrize("method", ["exact", "flow"])
@pytest.mark.parametrize(
    ("scenario", "cause", "culprit"),
    [
        (
            with_satellite(fleet("c1"), 0, fuel_kg=1),
            r"more receivers \(6\) than donors \(4\).*Add donors",
            "s1",
        ),
        (
            refuelled(fleet("c1"), {30: 16}),
            r"need 30.00 kg.*spare 20.00 kg, short by 10.00 kg.*Add fuel",
            "s3",
        ),
        (with_satellite(fleet("c1"), 4, min_fuel_kg=26), r"s5 needs 20.00 kg.*short by 2.00 kg", "s5"),
        (fleet("c1", duration_periods=3), r"s5.* cannot be reached in 3 periods.*Allow more time", "s5"),
        (fleet("c1", duration_periods=1), r"cannot be reached in 1 period: no transfer", "s3"),
    ],
)
def test_no_plan_says_why_and_what_would_help(scenario, cause, culprit, method):
    plan = cep2p.solve(scenario, method=method)
    assert (plan.status, plan.maneuvers, plan.fuel_used_kg) == ("infeasible", (), None)
    assert culprit in plan.at_fault
    with pytest.raises(cep2p.InputError, match=cause):
        cep2p.export_csv(plan, "never-written.csv")


def test_an_empty_tank_is_refilled_where_it_stands():
    plan = cep2p.solve(refuelled(fleet("c4"), {0.4: 0}))
    forward = {leg.satellite for each in plan.maneuvers for leg in each.legs if leg.trip == "forward"}
    assert forward == {each.donor for each in plan.maneuvers}
    assert len(forward) == 8
