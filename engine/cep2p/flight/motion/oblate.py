"""Mean orbits that precess under J2. A burn is applied to the true state, not to the mean one.

Places are those of the mean orbits. Neighbours share nearly all of the short-period terms, so their distance
is the true one to within a few times J2 of the most that they part in a revolution.

Equinoctial elements fail at an inclination of 180°. So a retrograde ring is flown *overturned*, in a frame
that is turned half round about the X axis. There it is prograde, and J2 is the same.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from cep2p.flight.motion import thrust
from cep2p.flight.motion.base import (
    COASTING,
    Arcs,
    Bounds,
    Floats,
    Ints,
    Miss,
    Motion,
    Place,
    most_centre,
    top_speed,
    wrapped,
)
from cep2p.flight.motion.equinoctial import Elements, Turning, phasor
from cep2p.flight.motion.osculating import PASSES, true_state
from cep2p.model.orbits import Oblateness, Slot, SlotOrbits
from cep2p.model.scenario import Scenario

# Margins on the speeds of two-body motion: in the plane for J2, and across it for a perigee's speed too.
_IN_PLANE_MARGIN = 1.02
_ACROSS_MARGIN = 1.1
_STEEPEST = 0.99  # the sine of a tilt is taken as at most this, so that no bound divides by zero


class _Orbits(NamedTuple):
    """The fields of an orbit, at the time `start`."""

    axis: Floats
    shape_x: Floats
    shape_y: Floats
    tilt_x: Floats
    tilt_y: Floats
    longitude: Floats
    perigee_rate: Floats
    node_rate: Floats
    longitude_rate: Floats
    start: Floats
    phase: Floats  # the mean phase, with its whole turns
    phase_rate: Floats
    is_still: Floats  # 1 if it is parked on the ring itself, and 0 if not

    @property
    def elements(self) -> Elements:
        shape = self.shape_x + 1j * self.shape_y
        tilt = self.tilt_x + 1j * self.tilt_y
        return Elements(self.axis, shape, tilt, self.longitude)

    def coasted(self, elapsed: Floats) -> Elements:
        return self.elements.coasted(Turning(self.perigee_rate, self.node_rate, self.longitude_rate), elapsed)


class Thrusted(NamedTuple):
    before: Floats  # [field, piece]: the orbit as each piece starts
    after: Floats  # and as it ends
    series: Floats  # as in `Arcs`


class Oblate(Motion):
    noise = 1e-10

    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        self._earth = Oblateness.at(scenario.radius_km)
        ring = scenario.ring_plane
        self._is_overturned = ring.inclination_deg > 90
        angles = np.radians([ring.inclination_deg, ring.raan_deg, scenario.phase_zero_deg])
        self._inclination, self._node, self._zero = self._prograde(*angles)
        rates = self._earth.rates(np.array(1.0), 1, np.cos(self._inclination))
        self._rate = rates.anomaly + rates.perigee  # of the ring's argument of latitude
        self._node_rate = rates.node

    def parked(self, slots_deg: Sequence[float], start: Floats) -> Floats:
        slots = [Slot.at(each, self._scenario) for each in slots_deg]
        given = SlotOrbits.of(self._scenario, slots)
        inclination, node, latitude = self._prograde(given.inclination, given.node, given.latitude)
        at_epoch = Elements(
            axis=given.axis,
            shape=given.eccentricity * phasor(node + latitude - given.anomaly),
            tilt=np.tan(inclination / 2) * phasor(node),
            longitude=node + latitude,
        )
        orbits = self._orbits(at_epoch.coasted(at_epoch.turning(self._earth), start), start)

        ring = self._scenario.ring_plane
        is_still = np.array([each.plane == ring and not each.eccentricity for each in slots], bool)
        home = np.radians(slots_deg)
        phase = home + np.where(is_still, 0, wrapped(orbits.phase - home))
        return np.array(orbits._replace(phase=phase, is_still=is_still.astype(float)))

    def burned(self, orbits: Floats, elapsed: Floats, impulse: Floats) -> Floats:
        old = _Orbits(*orbits)
        new = old.coasted(elapsed).kicked(self._earth, impulse, PASSES)
        return np.array(self._orbits(new, old.start + elapsed))

    def thrusted(self, orbits: Floats, pieces: thrust.Pieces, start: Floats) -> Thrusted:
        """Fly runs of finite burns. `orbits` is [field, run], and `start` is the time of each piece."""
        flown = thrust.flown(self._earth, _Orbits(*orbits).elements, pieces)
        before = self._orbits(flown.before, start)
        after = self._orbits(flown.after, start + pieces.span)
        return Thrusted(np.array(before), np.array(after), flown.series)

    def unwrap(self, orbits: Floats, first_arcs: Ints) -> None:
        """Add whole turns to each arc's phase, so that it goes on from where the one before it ended.

        `first_arcs` is [arc]: the first arc of its path.
        """
        own = _Orbits(*orbits)
        ended = own.phase[:-1] + own.phase_rate[:-1] * np.diff(own.start)
        lost = np.nan_to_num(np.rint((ended - own.phase[1:]) / (2 * np.pi)))
        turns = np.append(0, lost.cumsum())
        own.phase[:] += 2 * np.pi * (turns - turns[first_arcs])

    def place(self, arcs: Arcs, arc: Ints, elapsed: Floats) -> Place:
        every = _Orbits(*arcs.orbits)
        place = Place(every.axis[arc], every.phase[arc], np.zeros(len(arc)))
        moving = np.flatnonzero(every.is_still[arc] == 0)
        arc = arc[moving]
        elapsed = elapsed[moving]

        elements = _elements(arcs, arc, elapsed)
        polar = elements.polar()
        phase, height = self._seen(elements, polar.angle, every.start[arc] + elapsed)
        mean_phase = every.phase[arc] + every.phase_rate[arc] * elapsed
        place.radius[moving] = polar.radius
        place.phase[moving] = mean_phase + wrapped(phase - mean_phase)
        place.height[moving] = height
        return place

    def states(self, arcs: Arcs, arc: Ints, elapsed: Floats) -> Floats:
        states = true_state(self._earth, *_elements(arcs, arc, elapsed).mean())
        if self._is_overturned:
            states *= np.array([1, -1, -1])[:, None]
        return states

    def misses(self, orbits: Floats, slots: Floats, elapsed: Floats) -> Miss:
        """The phase is the mean one. The rest is a ΔV: |Δa|/2 or |Δe|/2 along the track, whichever is more,
        since the same burns can change both; and across it the angle between the planes."""
        own = _Orbits(*orbits).coasted(elapsed)
        slot = _Orbits(*slots).coasted(elapsed)
        heading = phasor(slot.longitude)
        up = own.in_space(phasor(own.longitude))
        ahead = (up * slot.in_space(1j * heading)).sum(axis=0)
        outward = (up * slot.in_space(heading)).sum(axis=0)

        size = np.abs(own.axis - slot.axis)
        shape = np.linalg.norm(own.in_space(own.shape) - slot.in_space(slot.shape), axis=0)
        plane = np.linalg.norm(own.normal - slot.normal, axis=0)
        return Miss(np.abs(np.arctan2(ahead, outward)), np.hypot(np.maximum(size, shape) / 2, plane))

    def ellipses(self, orbits: Floats) -> tuple[Floats, Floats]:
        own = _Orbits(*orbits)
        return own.axis, np.hypot(own.shape_x, own.shape_y)

    def bounds(self, arcs: Arcs) -> Bounds:
        """An arc that thrusts is bounded by the worst elements that it may have."""
        own = _Orbits(*arcs.orbits)
        most = np.zeros((arcs.series.shape[1], len(arcs.start)))
        most[:, arcs.piece != COASTING] = thrust.most_added(arcs.series)
        added = Elements.from_rows(most)

        axes = np.array([own.axis - added.axis, own.axis + added.axis])  # [least or most, arc]
        eccentricity = np.hypot(own.shape_x, own.shape_y) + np.abs(added.shape)
        tilt = self._most_tilt(own) + 2 * np.abs(added.tilt)  # a normal moves at most twice as far as a tilt
        from_j2 = own.phase_rate - (own.axis**-1.5 - 1)

        in_plane = _IN_PLANE_MARGIN * top_speed(axes, eccentricity) + np.abs(from_j2) * axes
        across = _ACROSS_MARGIN * tilt * np.maximum(axes, 1 / axes)
        perigee = axes.min(axis=0) * (1 - eccentricity)
        return Bounds(
            speed=(in_plane + across).max(axis=0),
            innermost=perigee * np.sqrt(1 - np.minimum(tilt, _STEEPEST) ** 2),
            phase_rate=np.abs(axes**-1.5 - 1 + from_j2).max(axis=0),
            stray=most_centre(eccentricity) + _most_reduction(tilt),
        )

    def _most_tilt(self, own: _Orbits) -> Floats:
        """A bound on the chord between each one's normal and the ring's, to the end of the mission."""
        tilt = own.elements.tilt
        inclination = 2 * np.arctan(np.abs(tilt))
        time_left = 2 * np.pi * self._scenario.duration_periods - own.start
        nodes_now = np.abs(wrapped(np.angle(tilt) - self._node - self._node_rate * own.start))
        nodes_chord = np.minimum(nodes_now + np.abs((own.node_rate - self._node_rate) * time_left), 2)
        across = np.sin(inclination) * np.sin(self._inclination)
        return np.asarray(np.sqrt((inclination - self._inclination) ** 2 + across * nodes_chord**2))

    def _prograde(self, inclination: Floats, node: Floats, latitude: Floats) -> tuple[Floats, Floats, Floats]:
        """An inclination, a node and an argument of latitude, in the frame in which the ring is flown."""
        if self._is_overturned:
            return np.pi - inclination, np.pi - node, latitude + np.pi
        return inclination, node, latitude

    def _orbits(self, elements: Elements, start: Floats) -> _Orbits:
        """The phase is right to within whole turns. It gains Δu̇ + ΔΩ̇·cos i on the ring, where u is the
        argument of latitude."""
        turning = elements.turning(self._earth)
        mean_cosine = (elements.cos_inclination + np.cos(self._inclination)) / 2
        latitude_gain = turning.longitude - turning.node - self._rate
        node_gain = turning.node - self._node_rate
        phase, _ = self._seen(elements, elements.longitude, start)
        phase_rate = latitude_gain + mean_cosine * node_gain
        return _Orbits._make([*elements.rows(), *turning, start, phase, phase_rate, np.zeros(len(start))])

    def _seen(self, elements: Elements, longitude: Floats, time: Floats) -> tuple[Floats, Floats]:
        """The phase, to within whole turns, and the height, of the points at these longitudes."""
        x, y, z = elements.in_space(phasor(longitude))
        from_node = (x + 1j * y) * phasor(-self._node - self._node_rate * time)
        sine = np.sin(self._inclination)
        cosine = np.cos(self._inclination)
        latitude = np.arctan2(from_node.imag * cosine + z * sine, from_node.real)
        return wrapped(latitude - self._zero - self._rate * time), z * cosine - from_node.imag * sine


def _most_reduction(chord: Floats) -> Floats:
    """The most that an angle in one plane differs from its shadow on another, for normals this chord apart.

    Its sine is tan²(τ/2), where τ is the angle between the planes.
    """
    tangent_squared = chord**2 / np.maximum(4 - chord**2, 2)
    return np.arcsin(np.minimum(tangent_squared, 1))


def _elements(arcs: Arcs, arc: Ints, elapsed: Floats) -> Elements:
    elements = _Orbits(*arcs.orbits.take(arc, axis=1)).coasted(elapsed)
    if not len(arcs.spans):
        return elements
    thrusting = np.flatnonzero(arcs.piece[arc] != COASTING)
    piece = arcs.piece[arc[thrusting]]
    share = np.clip(elapsed[thrusting] / arcs.spans[piece], 0, 1)
    rows = elements.rows()
    rows[:, thrusting] += thrust.added(arcs.series[:, :, piece], share)
    return Elements.from_rows(rows)
