import numpy as np
import pytest
from lamberthub import izzo2015

from cep2p.physics.transfers import Transfers
from support import oracle

RADIUS = oracle.EARTH + 35786
SPEED = 1000 * (oracle.MU / RADIUS) ** 0.5
FLOOR = (oracle.EARTH + 200) / RADIUS


def delta_v(lambert, ahead, periods, floor=FLOOR):
    return Transfers(lambert, floor).delta_v(np.array([ahead]), periods)[0]


@pytest.mark.parametrize(
    ("ahead", "periods", "phasing", "lambert"),
    [
        (0.05, 6, 17.225, 17.224),
        (0.5, 6, 186.455, 186.445),
        (0.9, 6, 40.193, 39.757),
        (0.95, 6, 20.295, 17.715),
        (0.3, 1.4, 889.71, 884.18),
        (0.02, 0.6, np.inf, 128.587),
    ],
)
def test_known_transfers_at_geostationary_height(ahead, periods, phasing, lambert):
    assert SPEED * delta_v(False, ahead, periods) == pytest.approx(phasing, rel=3e-5)
    assert SPEED * delta_v(True, ahead, periods) == pytest.approx(lambert, rel=3e-5)


def swept_lambert(ahead, periods, floor):
    """The cheapest of lamberthub's solutions, on a grid of flight times refined round the best."""

    def cost(time):
        angle = 2 * np.pi * (ahead + time)
        start, end = np.array([1.0, 0, 0]), np.array([np.cos(angle), np.sin(angle), 0])
        costs = [np.inf]
        for revolutions in range(max(0, int(time) - 1), int(time) + 2):
            for low in (True, False):
                try:
                    leave, arrive = izzo2015(
                        1.0, start, end, 2 * np.pi * time, revolutions, True, low, 60, 1e-11, 1e-11
                    )
                except (ValueError, RuntimeError):
                    continue
                rectum, energy = leave[1] ** 2, leave @ leave - 2
                if energy < 0 and rectum / (1 + np.sqrt(max(0, 1 + rectum * energy))) >= floor:
                    costs.append(
                        np.linalg.norm(leave - [0, 1, 0]) + np.linalg.norm(arrive - [-end[1], end[0], 0])
                    )
        return min(costs)

    low, high = 0.011, periods
    for count in (int(60 * periods) + 30, 21, 21, 21):
        times = np.linspace(low, high, count)
        costs = [cost(time) for time in times]
        best = int(np.argmin(costs))
        low, high = times[max(best - 1, 0)], times[min(best + 1, count - 1)]
    return costs[best]


def test_lambert_agrees_with_lamberthub():
    draw = np.random.default_rng(3)
    cases = [(draw.uniform(0, 1), draw.uniform(0.7, 5), floor) for floor in (0.156, 0.87) for _ in range(8)]
    cases += [(0.97, 0.4, 0.156), (0.0268, 0.37, 0.97), (0.198, 2.46, 0.868)]  # hops, and the floor binding
    cases += [(0.0375, 1.5, 0.95), (0.3544, 1.2, 0.5)]  # only an offset keeps one revolution above the floor
    for ahead, periods, floor in cases:
        expected = swept_lambert(ahead, periods, floor)
        assert delta_v(True, ahead, periods, floor) == pytest.approx(expected, rel=1e-4), (
            ahead,
            periods,
            floor,
        )


@pytest.mark.parametrize("altitude", [300, 1200, 35786])
def test_phasing_agrees_with_trying_every_revolution_count(altitude):
    draw, radius = np.random.default_rng(altitude), oracle.EARTH + altitude
    ahead, periods = draw.uniform(0, 1, 200), draw.uniform(0.1, 20, 200)
    got = Transfers(False, (oracle.EARTH + 200) / radius).delta_v(ahead, periods)
    expected = [
        oracle.phasing_delta_v(altitude, 200, 0, 360 * a, t) for a, t in zip(ahead, periods, strict=True)
    ]
    assert 1000 * (oracle.MU / radius) ** 0.5 * got == pytest.approx(expected, rel=1e-8)


@pytest.mark.parametrize("floor", [0.156, 0.87, 0.99])
def test_lambert_is_never_dearer_and_its_burns_cost_no_more_than_their_price(floor):
    draw = np.random.default_rng(1)
    ahead, periods = draw.uniform(0, 1, 20_000), np.exp(draw.uniform(-2, 4, 20_000))
    lambert = Transfers(True, floor)
    price = lambert.delta_v(ahead, periods)
    assert (price <= Transfers(False, floor).delta_v(ahead, periods)).all()
    fits = np.isfinite(price)
    arc = lambert.arcs(ahead[fits], periods[fits])
    assert (arc.flight_time <= periods[fits] + 1e-9).all()
    assert (arc.perigee >= floor).all()
    assert (arc.delta_v <= price[fits] * (1 + 1e-12)).all()
    assert arc.delta_v == pytest.approx(price[fits], rel=1e-5)
