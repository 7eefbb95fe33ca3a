"""Flying burns in turn, to give each path its chain of arcs.

A path begins with an arc that is parked in its slot. An impulse adds one arc, which is the coast after it. A
finite burn is cut into pieces of at most half a period, and each adds two: one that thrusts, and the coast
after it, which may last no time. The arcs of all paths are numbered together, path after path.

Each burn needs the orbit that the one before it left, but different satellites do not need each other's, and
nor do legs that each start from a slot. So a *step* flies the next impulse, or the next run of pieces, of all
of those at once.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cep2p.flight.motion import thrust
from cep2p.flight.motion.base import COASTING, Arcs, Floats, Ints, Motion
from cep2p.flight.motion.oblate import Oblate
from cep2p.model.plan import Burn
from cep2p.model.scenario import Scenario

Hop = tuple[float, Sequence[Burn]]  # a leg: the slot that it is for, and its burns

_ELEMENTS = 6


class Chains(NamedTuple):
    """Legs, too, are numbered path after path. One with no burns is not counted."""

    arcs: Arcs
    path: Ints  # [arc]
    starts_s: Floats  # [arc]
    accelerations_m_s2: Floats  # [arc]: the size of what its thrust gives
    departures: Ints  # [leg]: the arc that its first burn ends
    arrivals: Ints  # [leg]: the arc that its last burn begins
    arrived: Floats  # [field, leg]: the orbit that its burns leave, before any docking


class _Pushes(NamedTuple):
    """[push]: each is an impulse, or a piece of a finite burn."""

    leg: Ints
    start_s: Floats
    span_s: Floats  # 0 for an impulse
    change_m_s: Floats  # [radial, along-track or cross-track, push]


def chained(
    scenario: Scenario,
    motion: Motion,
    phases_deg: Sequence[float],
    hops: Sequence[Sequence[Hop]],
    *,
    docks: bool,
) -> Chains:
    """`hops` is [path][leg]. If a satellite `docks`, the arc after each of its legs is the slot's own."""
    legs = [(path, slot_deg, burns) for path, own in enumerate(hops) for slot_deg, burns in own if burns]
    pushes = _pushes(scenario, [burns for _, _, burns in legs])
    path_of_leg = np.array([path for path, _, _ in legs], np.intp)
    flight = _Flight(scenario, motion, pushes, path_of_leg[pushes.leg], len(phases_deg))

    if docks:
        flight.park(phases_deg, [slot_deg for _, slot_deg, _ in legs])
        flight.fly(pushes.leg, docks=True)
    else:
        flight.park(phases_deg, [])
        flight.fly(path_of_leg[pushes.leg], docks=False)
    return flight.chains()


def _pushes(scenario: Scenario, legs: Sequence[Sequence[Burn]]) -> _Pushes:
    rows = [
        (burn.time_s, burn.duration_s, burn.radial_m_s, burn.along_track_m_s, burn.cross_track_m_s)
        for burns in legs
        for burn in burns
    ]
    time_s, duration_s, *components = np.array(rows, float).reshape(-1, 5).T
    change_m_s = np.array(components)
    leg = np.repeat(np.arange(len(legs)), [len(burns) for burns in legs])
    if not (scenario.is_oblate and duration_s.any()):
        return _Pushes(leg, time_s, np.zeros(len(leg)), change_m_s)

    longest_s = thrust.LONGEST_PIECE / (2 * np.pi) * scenario.period_s
    count = np.maximum(np.ceil(duration_s / longest_s), 1).astype(np.intp)  # [burn]: of its pieces
    burn = np.repeat(np.arange(len(count)), count)
    span_s = (duration_s / count)[burn]
    start_s = time_s[burn] + _places(burn) * span_s
    return _Pushes(leg[burn], start_s, span_s, (change_m_s / count)[:, burn])


class _Flight:
    """The arcs of some paths, numbered at once and then filled in."""

    def __init__(self, scenario: Scenario, motion: Motion, pushes: _Pushes, path: Ints, paths: int) -> None:
        """`path` is [push]."""
        self._motion = motion
        self._leg = pushes.leg
        rate = 2 * np.pi / scenario.period_s
        self._span = pushes.span_s * rate
        self._change = pushes.change_m_s / scenario.speed_m_s
        self._is_finite = pushes.span_s > 0
        self._ends_leg = _is_first(pushes.leg[::-1])[::-1]

        # [push]: the coasting arcs before and after it. That of a finite one's thrust lies between them.
        new_arcs = np.where(self._is_finite, 2, 1)
        self._after = path + new_arcs.cumsum()
        self._before = self._after - new_arcs
        thrusting = self._after[self._is_finite] - 1

        self._path = np.sort(np.concatenate([np.arange(paths), np.repeat(path, new_arcs)]))
        self._homes = np.flatnonzero(_is_first(self._path))
        self._starts_s = np.zeros(len(self._path))
        self._starts_s[self._after] = pushes.start_s + pushes.span_s
        self._starts_s[thrusting] = pushes.start_s[self._is_finite]
        self._start = self._starts_s * rate
        self._piece = np.full(len(self._path), COASTING)
        self._piece[thrusting] = np.arange(len(thrusting))
        self._series = np.empty((thrust.TERMS, _ELEMENTS, len(thrusting)))
        self._accelerations_m_s2 = np.zeros(len(self._path))
        delta_v_m_s = np.linalg.norm(pushes.change_m_s[:, self._is_finite], axis=0)
        self._accelerations_m_s2[thrusting] = delta_v_m_s / pushes.span_s[self._is_finite]

    def park(self, homes_deg: Sequence[float], docks_deg: Sequence[float]) -> None:
        """Fill in each path's first arc and, if `docks_deg` has the slot of each leg, the arc after it."""
        arrivals = self._after[self._ends_leg]
        arcs = np.concatenate([self._homes, arrivals]) if docks_deg else self._homes
        parked = self._motion.parked([*homes_deg, *docks_deg], self._start[arcs])
        self._orbits = np.empty((len(parked), len(self._path)))
        self._orbits[:, arcs] = parked
        self._arrived = np.empty((len(parked), len(arrivals)))

    def fly(self, sequence: Ints, *, docks: bool) -> None:
        """Fill in the other arcs. `sequence` is [push], and is the same for those that follow each other."""
        place = _places(sequence)
        is_impulse = ~self._is_finite
        begins_run = is_impulse | np.roll(is_impulse, 1) | (place % thrust.LONGEST_RUN == 0)
        run = begins_run.cumsum()
        step = run - run[np.arange(len(run)) - place]  # counted from the first run of its sequence
        for number in range(step.max(initial=-1) + 1):
            is_due = step == number
            if len(impulses := np.flatnonzero(is_due & is_impulse)):
                self._keep(impulses, self._after_impulses(impulses), docks=docks)
            if len(pieces := np.flatnonzero(is_due & self._is_finite)):
                self._keep(pieces, self._after_pieces(pieces, begins_run[pieces]), docks=docks)

    def chains(self) -> Chains:
        if isinstance(self._motion, Oblate):
            self._motion.unwrap(self._orbits, self._homes[self._path])
        return Chains(
            arcs=Arcs(self._start, self._orbits, self._piece, self._span[self._is_finite], self._series),
            path=self._path,
            starts_s=self._starts_s,
            accelerations_m_s2=self._accelerations_m_s2,
            departures=self._before[_is_first(self._leg)],
            arrivals=self._after[self._ends_leg],
            arrived=self._arrived,
        )

    def _after_impulses(self, push: Ints) -> Floats:
        before = self._before[push]
        elapsed = self._start[before + 1] - self._start[before]
        return self._motion.burned(self._orbits[:, before], elapsed, self._change[:, push])

    def _after_pieces(self, push: Ints, begins_run: NDArray[np.bool_]) -> Floats:
        """It also fills in their thrusting arcs."""
        assert isinstance(self._motion, Oblate)  # `_pushes` makes impulses of all other burns
        before = self._before[push]
        thrusting = before + 1
        run = begins_run.cumsum() - 1
        coast = self._start[thrusting] - self._start[before]
        pieces = thrust.Pieces(run, _places(run), coast, self._span[push], self._change[:, push])
        flown = self._motion.thrusted(self._orbits[:, before[begins_run]], pieces, self._start[thrusting])
        self._orbits[:, thrusting] = flown.before
        self._series[:, :, self._piece[thrusting]] = flown.series
        return flown.after

    def _keep(self, push: Ints, orbits: Floats, *, docks: bool) -> None:
        """Store the orbits that these pushes leave."""
        ends_leg = self._ends_leg[push]
        self._arrived[:, self._leg[push[ends_leg]]] = orbits[:, ends_leg]
        if docks:
            self._orbits[:, self._after[push[~ends_leg]]] = orbits[:, ~ends_leg]
        else:
            self._orbits[:, self._after[push]] = orbits


def _is_first(groups: Ints) -> NDArray[np.bool_]:
    """Whether each differs from the one before it."""
    is_first = np.ones(len(groups), bool)
    is_first[1:] = groups[1:] != groups[:-1]
    return is_first


def _places(groups: Ints) -> Ints:
    """Of sorted numbers: how many equal ones come before each."""
    return np.arange(len(groups)) - np.searchsorted(groups, groups)
