"""Flying a plan from its exported ephemerides by numerical integration with J2. No engine code is used."""

import math
import tempfile
from datetime import UTC, datetime
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.integrate import solve_ivp

import cep2p
from support.oracle import EARTH, MU, burns_of

J2 = 1.08262668e-3
NORTH = (0.0, 0.0, 1.0)


def ephemerides(plan):
    """By satellite: rows of seconds from the epoch, position and velocity."""
    epoch = plan.scenario.epoch or datetime(2000, 1, 1, 12, tzinfo=UTC)
    with tempfile.TemporaryDirectory() as folder:
        files = [path.read_text("ascii").splitlines() for path in cep2p.export_oem(plan, folder)]
    return {
        body.name: np.array(
            [
                [(datetime.fromisoformat(moment + "Z") - epoch).total_seconds(), *map(float, state)]
                for moment, *state in (line.split() for line in lines if line[:1].isdigit())
            ]
        )
        for body, lines in zip(plan.scenario.satellites, files, strict=True)
    }


class Track:
    """Called with a time, it gives the state then, after any burn at that instant."""

    def __init__(self, first, burns, until_s, pole=NORTH):
        def rates(_, state, thrust):
            x, y, z, *velocity = state.tolist()
            square = x * x + y * y + z * z
            height, pull = x * pole[0] + y * pole[1] + z * pole[2], -MU / square**1.5
            bulge = 1.5 * J2 * EARTH**2 / square
            inward, north = pull * (1 + bulge * (1 - 5 * height**2 / square)), 2 * pull * bulge * height
            gravity = [inward * own + north * up for own, up in zip((x, y, z), pole, strict=True)]
            if thrust is not None:
                gravity = [
                    sum(each) for each in zip(gravity, in_space(thrust, (x, y, z), velocity), strict=True)
                ]
            return [*velocity, *gravity]

        def fly(state, start, end, thrust=None):
            if end <= start:
                return state
            accuracy = {"method": "DOP853", "rtol": 1e-11, "atol": 1e-11}
            path = solve_ivp(rates, (start, end), state, args=(thrust,), dense_output=True, **accuracy)
            self._arcs.append((start, path.sol))
            return path.y[:, -1].copy()

        now, state, self._arcs = first[0], first[1:].copy(), []
        for burn in burns:
            state = fly(state, now, burn.time_s)
            change = np.array([burn.radial_m_s, burn.along_track_m_s, burn.cross_track_m_s]) / 1000
            if burn.duration_s:
                state = fly(state, burn.time_s, burn.end_s, (change / burn.duration_s).tolist())
            else:
                state[3:] += change @ axes(state)
            now = max(now, burn.end_s)
        fly(state, now, until_s + 1)

    def __call__(self, time_s):
        return next(arc for start, arc in reversed(self._arcs) if start <= time_s)(time_s)

    def positions(self, times_s):
        arc = np.searchsorted([start for start, _ in self._arcs], times_s, "right") - 1
        return np.hstack([self._arcs[each][1](times_s[arc == each])[:3] for each in np.unique(arc)]).T


def in_space(vector, position, velocity):
    """`vector @ axes(state)` in plain numbers, which is many times as quick."""
    radius = math.hypot(*position)
    up = [each / radius for each in position]
    climb = sum(one * other for one, other in zip(up, velocity, strict=True))
    level = [speed - climb * own for speed, own in zip(velocity, up, strict=True)]
    on = [each / math.hypot(*level) for each in level]
    normal = [up[i - 2] * on[i - 1] - up[i - 1] * on[i - 2] for i in range(3)]
    return [vector[0] * up[i] + vector[1] * on[i] + vector[2] * normal[i] for i in range(3)]


def axes(state):
    up, normal = state[:3], np.cross(state[:3], state[3:])
    return np.array([each / np.linalg.norm(each) for each in (up, np.cross(normal, up), normal)])


class Parts(NamedTuple):
    """What it costs, in m/s, to match each thing about another's orbit."""

    plane: float
    size: float
    shape: float
    phase: float


def left_to_pay_m_s(state, other, seconds):
    """The sum of what it costs to match the other's plane, size and shape, and its phase in so long."""
    return sum(parts_left(state, other, seconds))


def parts_left(state, other, seconds):
    def elements(own):
        radius, momentum = np.linalg.norm(own[:3]), np.cross(own[:3], own[3:])
        return 1 / (2 / radius - own[3:] @ own[3:] / MU), np.cross(own[3:], momentum) / MU - own[:3] / radius

    (axis, shape), (their_axis, their_shape) = elements(state), elements(other)
    speed_m_s = 1000 * math.sqrt(MU / axis)
    behind_m = 1000 * abs((state[:3] - other[:3]) @ axes(other)[1])
    return Parts(
        plane=speed_m_s * np.linalg.norm(axes(state)[2] - axes(other)[2]),
        size=speed_m_s * abs(axis / their_axis - 1) / 2,
        shape=speed_m_s * np.linalg.norm(shape - their_shape) / 2,
        phase=2 * behind_m / (3 * seconds),
    )


class Arrival(NamedTuple):
    delta_v_m_s: float
    left_m_s: float
    miss_km: float
    parts: Parts
    names: tuple[str, str]  # the satellite, and the one whose orbit it should be on


def tracks(plan, first, pole=NORTH):
    return {
        name: Track(first[name][0], burns_of(plan, name), plan.scenario.duration_s, pole) for name in first
    }


def arrivals(plan, pole=NORTH, first=None):
    """Each pair as it docks, which must take some time; and each satellite against its last slot's orbit.

    `first` gives each satellite's first time and state, by name, in place of those of its ephemeris.
    """
    scenario = plan.scenario
    first = first or {name: rows[0] for name, rows in ephemerides(plan).items()}
    owner = {each.phase_deg: each.name for each in scenario.satellites}

    @cache
    def track(name, burns):
        return Track(first[name], burns, scenario.duration_s, pole)

    def flown(name):
        return track(name, tuple(burns_of(plan, name)))

    def arrival(legs, names, target, time_s):
        state, other = flown(names[0])(time_s), target(time_s)
        seconds = max(leg.burns[-1].end_s - leg.burns[0].time_s for leg in legs)
        parts = parts_left(state, other, seconds)
        miss_km = np.linalg.norm(state[:3] - other[:3])
        return Arrival(sum(leg.delta_v_m_s for leg in legs), sum(parts), miss_km, parts, names)

    for each in plan.maneuvers:
        if forward := [leg for leg in each.legs if leg.trip == "forward"]:
            yield arrival(forward, (each.donor, each.receiver), flown(each.receiver), each.exchange_start_s)
        for leg in (leg for leg in each.legs if leg.trip == "return" and leg.to_deg in owner):
            slot = track(owner[leg.to_deg], ())
            yield arrival([leg], (leg.satellite, owner[leg.to_deg]), slot, leg.burns[-1].end_s)
