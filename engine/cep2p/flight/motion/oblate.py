"""Mean orbits that precess under J2. A burn is applied to the true state, not to the mean one.

Places are those of the mean orbits. Neighbours share the short-period terms, so their distance is the
true one to about a part in a thousand.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from cep2p.flight.motion.base import (
    Floats,
    Ints,
    Motion,
    Place,
    Polar,
    axes_of,
    kepler,
    shape_of,
    state_of,
    wrapped,
)
from cep2p.flight.motion.osculating import mean_state, polar_of, true_state
from cep2p.model.orbits import Oblateness, Slot, SlotOrbits
from cep2p.model.scenario import Scenario


class _Arcs(NamedTuple):
    phase: Floats
    axis: Floats
    cosine: Floats
    sine: Floats
    start: Floats
    inclination: Floats
    node: Floats
    latitude: Floats
    anomaly_rate: Floats
    perigee_rate: Floats
    node_rate: Floats
    phase_rate: Floats
    still: Floats  # 1 if it is parked in the ring's own plane


class Oblate(Motion):
    noise = 1e-10

    def __init__(self, scenario: Scenario) -> None:
        self._scenario, self._earth, ring = scenario, Oblateness.at(scenario.radius_km), scenario.ring_plane
        self._inclination, self._node = np.radians([ring.inclination_deg, ring.raan_deg])
        rates = self._earth.rates(np.array(1.0), 1, np.cos(self._inclination))
        self._rate, self._node_rate = rates.anomaly + rates.perigee, rates.node

    def parked(self, slots_deg: Sequence[float], start: Floats) -> Floats:
        scenario = self._scenario
        slots = SlotOrbits.of(scenario, [Slot.at(each, scenario) for each in slots_deg])
        angles = slots.node + slots.node_rate * start, slots.latitude + slots.rate * start
        arcs = self._arcs((slots.axis, 0 * start, 0 * start), start, slots.inclination, *angles)
        still = np.array([scenario.plane_at(each) == scenario.ring_plane for each in slots_deg], bool)
        home = np.radians(slots_deg)
        phase = home + np.where(still, 0, wrapped(arcs.phase - home))
        return np.array(arcs._replace(phase=phase, still=1.0 * still))

    def burned(self, arcs: Floats, elapsed: Floats, impulse: Floats) -> Floats:
        old = _Arcs(*arcs)
        polar, axes = _mean(old, elapsed)
        true = true_state(self._earth, polar, axes)
        kick = np.array([0 * impulse, (impulse[:, None] * polar_of(true)[1]).sum(axis=0)])
        polar, axes = polar_of(mean_state(self._earth, true + kick, state_of(polar, axes) + kick))
        x, y, z = axes[2]
        node = np.arctan2(x, -y)
        ascending = np.cos(node) * axes[:2, 0] + np.sin(node) * axes[:2, 1]
        angles = np.arctan2(np.hypot(x, y), z), node, np.arctan2(-ascending[1], ascending[0])
        return np.array(self._arcs(shape_of(polar.radius, *polar[2:]), old.start + elapsed, *angles))

    def place(self, arcs: Floats, arc: Ints, elapsed: Floats) -> Place:
        every = _Arcs(*arcs)
        place = Place(every.axis[arc], every.phase[arc], np.zeros(len(arc)))
        moving = np.flatnonzero(every.still[arc] == 0)
        own, elapsed = _Arcs(*arcs.take(arc[moving], axis=1)), elapsed[moving]
        polar = _polar(own, elapsed)
        phase, height = self._seen(own, own.start + elapsed, own.node + own.node_rate * elapsed, polar.angle)
        line = own.phase + own.phase_rate * elapsed
        place.radius[moving], place.height[moving] = polar.radius, height
        place.phase[moving] = line + wrapped(phase - line)
        return place

    def states(self, arcs: Floats, start: Floats, elapsed: Floats) -> Floats:
        return true_state(self._earth, *_mean(_Arcs(*arcs), elapsed))

    def misses(self, arcs: Floats, slots: Floats, elapsed: Floats) -> tuple[Floats, Floats]:
        own, slot = _Arcs(*arcs), _Arcs(*slots)
        mine, theirs = _mean(own, elapsed)[1], _mean(slot, elapsed)[1]
        phase = np.arctan2((mine[0] * theirs[1]).sum(axis=0), (mine[0] * theirs[0]).sum(axis=0))
        size = np.maximum(np.abs(own.axis - slot.axis), np.hypot(own.cosine, own.sine)) / 2
        return np.abs(phase), np.hypot(size, np.linalg.norm(mine[2] - theirs[2], axis=0))

    def top_speeds(self, arcs: Floats) -> Floats:
        own, tilt = _Arcs(*arcs), self.tilts(arcs)
        speed = 1.02 * super().top_speeds(arcs) + 1.1 * tilt * np.maximum(own.axis, 1 / own.axis)
        return speed + np.abs(own.phase_rate - (own.axis**-1.5 - 1)) * own.axis

    def phase_rates(self, arcs: Floats) -> tuple[Floats, Floats]:
        own = _Arcs(*arcs)
        return own.phase_rate, super().phase_rates(arcs)[1] + self.tilts(arcs) ** 2 / 4

    def tilts(self, arcs: Floats) -> Floats:
        own = _Arcs(*arcs)
        left = 2 * np.pi * self._scenario.duration_periods - own.start
        apart = np.abs(wrapped(own.node - self._node - self._node_rate * own.start))
        apart = np.minimum(apart + np.abs((own.node_rate - self._node_rate) * left), 2)
        across = np.sin(own.inclination) * np.sin(self._inclination)
        return np.sqrt((own.inclination - self._inclination) ** 2 + across * apart**2)

    def _arcs(
        self, shape: Sequence[Floats], start: Floats, inclination: Floats, node: Floats, latitude: Floats
    ) -> _Arcs:
        axis, cosine, sine = shape
        with np.errstate(invalid="ignore"):
            rates = self._earth.rates(axis, np.sqrt(1 - cosine**2 - sine**2), np.cos(inclination))
        lean = (np.cos(inclination) + np.cos(self._inclination)) / 2
        gain = rates.anomaly + rates.perigee - self._rate + lean * (rates.node - self._node_rate)
        arcs = _Arcs(start, axis, cosine, sine, start, inclination, node, latitude, *rates, gain, 0 * start)
        return arcs._replace(phase=self._seen(arcs, start, node, latitude)[0])

    def _seen(self, arcs: _Arcs, time: Floats, node: Floats, latitude: Floats) -> tuple[Floats, Floats]:
        """The phase, to within whole turns, and the height."""
        x, y, z = axes_of(arcs.inclination, node - self._node - self._node_rate * time, latitude)[0]
        sine, cosine = np.sin(self._inclination), np.cos(self._inclination)
        zero = np.radians(self._scenario.phase_zero_deg) + self._rate * time
        return wrapped(np.arctan2(y * cosine + z * sine, x) - zero), z * cosine - y * sine


def _polar(arcs: _Arcs, elapsed: Floats) -> Polar:
    """The angle is the argument of latitude."""
    with np.errstate(invalid="ignore"):
        unperturbed = elapsed * arcs.anomaly_rate * arcs.axis * np.sqrt(arcs.axis)
    polar = kepler(arcs.axis, arcs.cosine, arcs.sine, unperturbed)
    return polar._replace(angle=arcs.latitude + polar.angle + unperturbed + arcs.perigee_rate * elapsed)


def _mean(arcs: _Arcs, elapsed: Floats) -> tuple[Polar, Floats]:
    polar = _polar(arcs, elapsed)
    return polar, axes_of(arcs.inclination, arcs.node + arcs.node_rate * elapsed, polar.angle)
