"""Two-body motion of satellites that start on the ring and make impulsive burns."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from cep2p.flight.timeline import Timeline, timelines
from cep2p.model.plan import Burn, Plan
from cep2p.model.scenario import Scenario

Floats = NDArray[np.float64]

_FEW_BURNS = 6  # on a path with more, an arc is found by bisection


class State(NamedTuple):
    """Polar state in ring radii and ring speeds. `phase` is in radians in the frame that turns with the
    ring, and is not wrapped, so it shows which way a satellite went."""

    radius: Floats
    phase: Floats
    radial: Floats
    along: Floats


class Paths:
    """Each path is a chain of Kepler arcs, one more than its burns."""

    def __init__(
        self, scenario: Scenario, phases_deg: Sequence[float], burns: Sequence[Sequence[Burn]]
    ) -> None:
        self.rate = 2 * np.pi / scenario.period_s
        self.count = len(phases_deg)
        arcs = 1 + max(map(len, burns), default=0)
        self.starts_s = np.full((self.count, arcs), np.inf)
        self.starts_s[:, 0] = 0
        # Per arc: starting phase, semi-major axis, and e·cos E and e·sin E at its start.
        self._elements = np.zeros((4, self.count, arcs))
        self._elements[0, :, 0], self._elements[1] = np.radians(phases_deg), 1
        self._long = [index for index, each in enumerate(burns) if len(each) > _FEW_BURNS]
        for arc in range(1, arcs):
            path = np.array([index for index, each in enumerate(burns) if len(each) >= arc])
            made = [burns[index][arc - 1] for index in path]
            time_s, radial, along = np.array([(b.time_s, b.radial_m_s, b.along_track_m_s) for b in made]).T
            before = self.on_arc(path, arc - 1, time_s)
            radial, along = (
                before.radial + radial / scenario.speed_m_s,
                before.along + along / scenario.speed_m_s,
            )
            with np.errstate(invalid="ignore"):  # a burn to escape speed gives NaN, which no check passes
                axis = 1 / (2 / before.radius - radial**2 - along**2)
                sine = before.radius * radial / np.sqrt(axis)
            self.starts_s[path, arc] = time_s
            self._elements[:, path, arc] = before.phase, axis, 1 - before.radius / axis, sine

    @classmethod
    def of(cls, plan: Plan) -> "Paths":
        """One path per satellite, in the scenario's order."""
        return cls.along(plan.scenario, timelines(plan))

    @classmethod
    def along(cls, scenario: Scenario, lines: Sequence[Timeline]) -> "Paths":
        return cls(scenario, [each.satellite.phase_deg for each in lines], [each.burns for each in lines])

    @property
    def apsides(self) -> Floats:
        """[perigee or apogee, path, arc], in ring radii."""
        _, axis, cosine, sine = self._elements
        return np.array([axis * (1 + sign * np.hypot(cosine, sine)) for sign in (-1, 1)])

    @property
    def top_speeds(self) -> Floats:
        """[path]: an upper bound on the speed in the turning frame, in ring radii per second."""
        _, axis, cosine, sine = self._elements
        e = np.hypot(cosine, sine)
        scale = 1 / np.sqrt(axis * (1 - e * e))
        along = np.maximum(np.abs(scale * (1 + e) - axis * (1 - e)), np.abs(scale * (1 - e) - axis * (1 + e)))
        return np.asarray(np.hypot(along, scale * e).max(axis=1) * self.rate)

    def at(self, time_s: ArrayLike, path: ArrayLike | None = None) -> State:
        """States, broadcast over times and paths; every path along the last axis by default."""
        times = np.asarray(time_s, float)
        paths = np.arange(self.count) if path is None else np.asarray(path)
        arc = np.asarray(sum(starts[paths] <= times for starts in self.starts_s.T[1 : 1 + _FEW_BURNS]))
        for each in self._long:
            own = np.broadcast_to(paths == each, arc.shape)
            arc[own] = np.searchsorted(
                self.starts_s[each, 1:], np.broadcast_to(times, arc.shape)[own], "right"
            )
        return self.on_arc(paths, arc, times)

    def on_arc(self, path: ArrayLike, arc: ArrayLike, time_s: ArrayLike) -> State:
        """States on a given arc, even at the instant of a burn."""
        cell = np.asarray(path) * self.starts_s.shape[1] + arc
        cell, elapsed = np.broadcast_arrays(cell, (time_s - self.starts_s.take(cell)) * self.rate)
        shape, cell, elapsed = cell.shape, cell.ravel(), elapsed.ravel()
        phase, axis, cosine, sine = self._elements.reshape(4, -1)
        state = State(axis[cell], phase[cell], np.zeros(len(cell)), np.ones(len(cell)))
        few = cell if len(cell) < len(axis) else slice(None)
        parked = np.abs(axis[few] - 1) + np.hypot(cosine[few], sine[few]) < 1e-12
        moving = np.flatnonzero(~(parked if few is cell else parked[cell]))
        cell = cell[moving]
        radius, gain, radial, along = _kepler(axis[cell], cosine[cell], sine[cell], elapsed[moving])
        state.radius[moving], state.radial[moving], state.along[moving] = radius, radial, along
        state.phase[moving] += gain
        return State(*(field.reshape(shape) for field in state))


def _kepler(axis: Floats, cosine: Floats, sine: Floats, elapsed: Floats) -> State:
    """Kepler's equation in differences, which stays regular on a circle. The phase is the gain in phase."""
    with np.errstate(invalid="ignore"):
        root, squeeze = np.sqrt(axis), np.sqrt(1 - cosine**2 - sine**2)
    mean = elapsed / (axis * root)
    turns = 2 * np.pi * np.round(mean / (2 * np.pi))
    mean -= turns
    anomaly = mean.copy()
    for _ in range(60):
        cos, sin = np.cos(anomaly), np.sin(anomaly)
        e_cos, e_sin = cosine * cos - sine * sin, sine * cos + cosine * sin
        step = (anomaly - e_sin + sine - mean) / (1 - e_cos)
        if not (np.abs(step) > 1e-13).any():
            break
        anomaly -= np.clip(step, -1, 1)
    centre = np.arctan2(e_sin, 1 + squeeze - e_cos) - np.arctan2(sine, 1 + squeeze - cosine)
    radius = axis * (1 - e_cos)
    return State(
        radius, (turns - elapsed) + anomaly + 2 * centre, root * e_sin / radius, root * squeeze / radius
    )


def distance(first: State, second: State) -> Floats:
    """In ring radii."""
    chord = 2 * np.sin((first.phase - second.phase) / 2)
    return np.sqrt((first.radius - second.radius) ** 2 + first.radius * second.radius * chord**2)
