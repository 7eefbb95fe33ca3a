"""A plan for imported elements arrives when it is flown under J2 from SGP4's own states."""

import pytest

import cep2p
from support.elements import as_tle, record
from support.real_rings import as_circles, flown, in_need, share_of_limit

# The mean motion, the inclination, how far the nodes differ, and the largest eccentricity.
RINGS = {
    "low polar": (14.34, 86.4, 0.03, 0.0009),
    "equatorial": (5.0, 0.05, 70.0, 0.0007),
    "navigation": (2.0056, 55.0, 0.3, 0.018),
    "geostationary": (1.0027, 0.04, 100.0, 0.0006),
}


@pytest.fixture(params=RINGS)
def catalogue(request, saved):
    """Three satellites, each with its own plane, eccentricity and perigee."""
    motion, inclination, node_step, eccentricity = RINGS[request.param]
    records = []
    for place, (share, perigee) in enumerate([(1.0, 20), (0.7, 170), (0.9, 250)]):
        node = 40 + place * node_step
        ahead = 4 * place
        if inclination < 1:  # near the equator, the node is part of the phase
            ahead -= place * node_step
        anomaly = (ahead - perigee) % 360
        each = record(place + 1, f"SAT-{place + 1}", motion, inclination, node, anomaly, share * eccentricity)
        records.append(each | {"ARG_OF_PERICENTER": perigee})
    return saved(as_tle(records), "ring.tle")


def shares_of_limit(catalogue, scenario):
    return [share_of_limit(each) for each in flown(catalogue, cep2p.solve(scenario, "e"))]


@pytest.mark.parametrize("thrust_n", [None, 1.0])
def test_each_leg_leaves_under_3_percent_and_0_3_m_s(catalogue, thrust_n):
    shares = shares_of_limit(catalogue, in_need(catalogue, 1, 14, thrust_n))
    assert len(shares) == 2
    assert max(shares) < 1


def test_planned_as_circles_a_leg_would_not(catalogue):
    assert max(shares_of_limit(catalogue, as_circles(in_need(catalogue, 1, 14)))) > 1
