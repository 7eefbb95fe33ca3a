from itertools import combinations

import numpy as np
import pytest
from PySide6.QtCore import QPoint, QRectF, Qt
from PySide6.QtTest import QTest

from cep2p_gui.models.film import Moment
from cep2p_gui.models.playback import Clock
from cep2p_gui.ring.geometry import qt
from cep2p_gui.ring.spreading import spread
from support import oracle
from support.fleets import fleet, with_satellite


def test_play_pause_step_scrub_and_speed(user):
    transport, playback, period = user.page.transport, user.playback, user.scenario.period_s
    user.click(transport.buttons["play"])
    user.wait(lambda: playback.moment.time_s > 0)
    user.press("Space")
    assert not playback.playing
    user.press("Home")
    stops = []
    for keys in "....,":
        user.press(keys)
        stops.append(playback.moment.time_s / period)
    assert stops == pytest.approx([3.8, 5.1, 5.7, 5.8, 5.7], abs=1e-4)
    for share in (0.75, 0.25):
        user.click(transport.slider, QPoint(round(share * transport.slider.width()), 8))
        assert playback.moment.time_s / period == pytest.approx(12 * share, abs=0.3)
    QTest.keyClick(transport.speed, Qt.Key.Key_End)
    assert playback.speed == 4
    playback.seek(11 * period)
    user.click(transport.buttons["play"])
    user.wait(lambda: not playback.playing)
    assert playback.moment.time_s == user.scenario.duration_s
    assert user.page.fuel_chart.cursor_line.value() == pytest.approx(12)


def test_satellites_are_drawn_where_gravity_puts_them(user):
    user.choose("inertial")
    user.playback.seek(2.4 * user.scenario.period_s)
    geometry, plan = user.ring.figure.geometry, user.live.current
    drawn = (
        (geometry.pose(user.ring.moment).marker - geometry.centre).conj()
        / geometry.radius
        * plan.scenario.radius_km
    )
    for body, point in zip(plan.scenario.satellites, drawn, strict=True):
        x, y, *_ = oracle.integrated(
            plan.scenario, body.phase_deg, oracle.burns_of(plan, body.name), [user.ring.moment.time_s]
        )[0]
        assert point == pytest.approx(complex(x, y), abs=1)


def test_each_view_draws_and_moves(user):
    pictures = []
    for view in ("diagram", "rotating", "inertial"):
        user.choose(view)
        for share in (0.2, 0.8):
            user.playback.seek(share * user.scenario.duration_s)
            pictures.append(user.ring.grab().toImage())
    assert all(first != second for first, second in combinations(pictures, 2))


def test_gauges_fall_at_burns_and_flow_at_the_exchange(user):
    film, first = user.live.film, user.live.current.maneuvers[0]
    exchange, clock, moments = first.exchange_start_s, Clock([film]), [Moment()]
    after_one_burn = 100 * np.exp(-first.legs[0].burns[0].delta_v_m_s / 2943) - 70
    assert (film.fuel(Moment())[0], film.fuel(Moment(1))[0]) == pytest.approx((30, after_one_burn))
    while moments[-1].time_s < clock.duration_s:
        moments.append(clock.after(moments[-1], 0.05))
    receiving = [film.fuel(each)[2] for each in moments if each.time_s == exchange]
    assert len(receiving) > 10
    assert np.all(np.diff(receiving) > 0)
    assert film.fuel(moments[-1]).sum() == pytest.approx(180 - 18.3864, abs=1e-3)


def test_arrows_run_the_way_the_satellite_goes(user):
    # In low orbit the perigee floor bars the short way forward, so this satellite lets the ring come round.
    two = with_satellite(
        fleet("c1", satellites=fleet("c1").satellites[1:3], empty_slots_deg=[]), 1, fuel_kg=0
    )
    rich = with_satellite(two, 0, isp_s=9000, capacity_kg=60, fuel_kg=60)
    for altitude, way in ((35786, 1), (210, -1)):
        user.open(fleet("c1", satellites=rich.satellites, empty_slots_deg=[], altitude_km=altitude))
        figure = user.ring.figure
        turned = np.diff(np.unwrap(-np.angle(figure.trails.lines[0] - figure.geometry.centre))).sum()
        assert np.degrees(turned) == pytest.approx(36 if way > 0 else -324, abs=10)


def test_a_maneuver_selected_anywhere_is_highlighted_everywhere(user):
    tree, lanes, chart = user.page.maneuvers, user.page.timeline.lanes, user.page.fuel_chart
    user.wait(lambda: tree.topLevelItemCount() == 5 and lanes.lanes and len(chart.listDataItems()) == 2)
    assert tree.topLevelItem(0).text(0) == "s1 gives 8.00 kg to s3"
    line = user.ring.figure.trails.lines[-1]
    user.click(user.ring, qt(line[len(line) // 2]).toPoint())
    assert (tree.indexOfTopLevelItem(tree.selectedItems()[0]), len(chart.listDataItems())) == (4, 4)
    tree.scrollToTop()
    user.click(tree.viewport(), tree.visualItemRect(tree.topLevelItem(1)).center())
    assert user.ring.scene.maneuver == 1
    user.click(lanes, QPoint(round(lanes.x_of(user.scenario.duration_s / 4)), round(4.5 * lanes.lane_height)))
    assert user.ring.scene.maneuver == 2
    assert user.playback.moment.time_s / user.scenario.period_s == pytest.approx(3, abs=0.1)
    on_curve = chart.mapFromScene(chart.plotItem.vb.mapViewToScene(qt(complex(2, 28.75))))
    user.click(chart.viewport(), on_curve)
    assert user.live.current.maneuvers[user.ring.scene.maneuver].donor == "s2"


def test_a_maneuver_opens_into_its_burns(user):
    tree = user.page.maneuvers
    user.wait(tree.topLevelItemCount)
    item = tree.topLevelItem(1)
    user.click(tree.viewport(), QPoint(6, tree.visualItemRect(item).center().y()))
    texts = [item.child(index).text(0) for index in range(item.childCount())]
    assert texts == [
        "s2 leaves 36°",
        "s2 reaches 108°",
        "s2 gives 6.97 kg to s4",
        "s4 leaves 108°",
        "s4 reaches 144°",
    ]


def test_labels_of_close_neighbours_do_not_collide(user):
    crowded = fleet("c1")
    for index, phase in enumerate((359.6, 0.1, 0.5, 89.8, 90.2)):
        crowded = with_satellite(crowded, index, phase_deg=phase + 0.01)
    user.open(crowded)
    geometry = user.ring.figure.geometry
    half = geometry.label_size / 2
    boxes = [
        QRectF(qt(each - half), qt(each + half)) for each in geometry.label_centres(geometry.pose(Moment()))
    ]
    assert geometry.upright
    assert not any(first.intersects(second) for first, second in combinations(boxes, 2))
    assert all(QRectF(user.ring.rect()).contains(box) for box in boxes)


@pytest.mark.parametrize("seed", range(20))
def test_spreading_keeps_everything_apart_all_round_the_circle(seed):
    draw = np.random.default_rng(seed)
    angles = draw.normal(0, draw.uniform(0.01, 3), draw.integers(2, 60))
    spacing = draw.uniform(0.1, 1) * 2 * np.pi / len(angles)
    placed = np.sort(spread(angles, spacing) % (2 * np.pi))
    assert np.diff(placed, append=placed[0] + 2 * np.pi).min() >= spacing - 1e-9


def test_the_same_maneuvers_are_shown_anew_when_the_scenario_round_them_changes(user):
    tree, chart, before = user.page.maneuvers, user.page.fuel_chart, user.live.current.maneuvers
    changed = with_satellite(
        fleet("c1", empty_slots_deg=(1, *fleet("c1").empty_slots_deg)), 0, capacity_kg=90
    )
    user.choose("notation")
    user.wait(tree.topLevelItemCount)
    user.document.edit("change", changed)
    assert user.settle().maneuvers == before
    user.qtbot.waitUntil(lambda: tree.topLevelItem(0).text(0) == "(s1, s3) → φ4 → (s2, s3)")
    user.qtbot.waitUntil(lambda: chart.viewRange()[1][1] > 90)
