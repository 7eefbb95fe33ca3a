"""A host's guests, as a sequence to be timed. `sequences.py` explains the fuel U.

Each guest flies out and back by itself, so the fuel is a sum over the guests. Only their queue ties them: the
starts of two exchanges must be at least a *headway* apart.
"""

from dataclasses import dataclass, replace

import numpy as np

from cep2p.physics.conics import Floats
from cep2p.physics.legs import Flags, Ints, Legs
from cep2p.search.timing.amounts import Outcome, outcome_of
from cep2p.search.timing.groups import Groups
from cep2p.search.timing.ring import Exponent, Ring
from cep2p.search.timing.sequences import TIME_ROUNDING, Step, grown, nearest_whole_laps, whole_laps_in
from cep2p.search.timing.trellis import PROHIBITIVE, Trellis

_BARRED = 1e18  # a growth that makes a path dearer than any penalty on its stops


@dataclass(frozen=True)
class Guests:
    """Hosts with their guests.

    With a `headway`, the guests dock in the order in which they are listed, at least so far apart. `wanted`
    then holds the times that would suit them best alone.

    A receiver's tank may not hold all that its guests can spare. The best amounts then put what is left over
    on the guest with the cheapest way back, and on a second only once the first gives nothing. Such a group
    is pointless. So just one guest, the `carrier`, takes fuel away again.
    """

    ring: Ring
    groups: Groups
    carrier: Ints
    headway: float | None = None
    wanted: Floats | None = None

    @classmethod
    def of(cls, ring: Ring, groups: Groups) -> "Guests":
        """The carrier is the guest with the shortest way back."""
        return cls(ring, groups, ring.distance[groups.hub[:, None], groups.ends].argmin(axis=1))

    def take(self, index: Ints) -> "Guests":
        wanted = None if self.wanted is None else self.wanted[index]
        return replace(self, groups=self.groups.take(index), carrier=self.carrier[index], wanted=wanted)

    def queued(self, order: Ints, headway: float, wanted: Floats | None = None) -> "Guests":
        """`order` [sequence, place] gives the guest at each place in the queue."""
        groups = self.groups._replace(
            partners=np.take_along_axis(self.groups.partners, order, 1),
            ends=np.take_along_axis(self.groups.ends, order, 1),
        )
        carrier = (order == self.carrier[:, None]).argmax(axis=1)
        return Guests(self.ring, groups, carrier, headway, wanted)

    @property
    def soonest(self) -> Floats:
        return np.zeros(self.groups.partners.shape)

    @property
    def travel_time(self) -> Floats:
        return np.full(self.groups.size, self.ring.duration - self.ring.docked)

    @property
    def most_fuel_kg(self) -> Floats:
        return self.groups.spare_kg(self.ring)

    def first_times(self) -> Floats:
        """By the square-root rule of `ring.py`, for each guest."""
        ring, groups, hub = self.ring, self.groups, self.groups.hub[:, None]
        out, back = ring.sqrt_phasing[groups.partners, hub], ring.sqrt_phasing[hub, groups.ends]
        path = np.stack(np.broadcast_arrays(groups.partners, hub, groups.ends), axis=-1)
        wanted = ring.split_times(groups.partners, path, np.dstack([out, back]), self.travel_time[:, None])
        wanted = wanted.reshape(-1, 1)
        ahead = np.column_stack(
            [ring.ahead[groups.partners, hub].ravel(), ring.ahead[hub, groups.ends].ravel()]
        )
        return nearest_whole_laps(ring, wanted, np.zeros(wanted.shape), ahead).reshape(out.shape)

    def whole_laps_within(self, earliest: Floats, latest: Floats) -> Floats:
        times = whole_laps_in(latest, self.ring.ahead[self.groups.partners, self.groups.hub[:, None]])
        return times if self.headway is None else spaced(times, self.headway)

    def options(self, times: Floats, step: Step) -> Floats:
        if self.headway is None or self.wanted is None:
            return times[:, :, None] + step.shifts
        return queue_options(times, self.wanted, step, self.headway)

    def outcome(self, times: Floats, exponent: Exponent) -> Outcome:
        out, back = self._exponents(times[:, :, None], times[:, :, None], exponent)
        outcome = outcome_of(self.ring, self.groups, np.hstack([out[:, :, 0], back[:, :, 0]]))
        if self.headway is None:
            return outcome
        return outcome._replace(short_kg=outcome.short_kg + clash(times, self.headway))

    def trellis(self, earliest: Floats, latest: Floats, fuel_kg: Floats, exponent: Exponent) -> Trellis:
        ring, groups = self.ring, self.groups
        fuel_kg = np.minimum(fuel_kg, self.most_fuel_kg)
        guests = ring.bodies.take(groups.partners[:, :, None])
        left_over = ring.spare_kg[groups.partners].sum(axis=1) - fuel_kg - ring.room_kg[groups.hub]
        carried_kg = np.zeros(groups.partners.shape)
        carried_kg[np.arange(groups.size), self.carrier] = np.maximum(left_over, 0)

        out, back = self._exponents(earliest, latest, exponent)
        arrives_kg, ends_kg = guests.start_kg / grown(out), guests.least_kg + carried_kg[:, :, None]
        leaves_kg = ends_kg * grown(back)
        burned_kg = (guests.start_kg - arrives_kg) + (leaves_kg - ends_kg)
        is_donor = groups.partners[:, :, None] < len(ring.donors)
        short_kg = np.maximum(leaves_kg - np.where(is_donor, arrives_kg, guests.full_kg), 0)
        short_kg += np.maximum(guests.dry_kg - arrives_kg, 0)
        return queue_trellis(burned_kg + PROHIBITIVE * short_kg, earliest, latest, fuel_kg, self.headway)

    def _exponents(self, earliest: Floats, latest: Floats, exponent: Exponent) -> tuple[Floats, Floats]:
        """Out and back. A guest comes as late and goes as soon as it can, unless it is the first or last."""
        ring, hub = self.ring, self.groups.hub[:, None, None]
        guest, end = self.groups.partners[:, :, None], self.groups.ends[:, :, None]
        now = earliest[:, :, :1]
        is_first, is_last = now == now.min(axis=1, keepdims=True), now == now.max(axis=1, keepdims=True)
        out = exponent(Legs.of(guest, guest, hub, 0.0, latest, ~is_first))
        back = exponent(Legs.of(guest, hub, end, earliest + ring.docked, ring.duration, is_last))
        return out, back


def queue_trellis(
    cost_kg: Floats, earliest: Floats, latest: Floats, fuel_kg: Floats, headway: float | None
) -> Trellis:
    """For guests whose options cost so much. Its "mass" is the fuel not yet burned, plus one kilogram, which
    lets a prohibitive growth bar two options that are too close."""
    count, guests, _ = cost_kg.shape
    free = np.ones((count, 1, 1))
    between = [free] * (guests - 1)
    if headway is not None:
        apart = latest[:, 1:, None, :] - earliest[:, :-1, :, None]
        between = list(np.where(apart >= headway - TIME_ROUNDING, 1.0, _BARRED).swapaxes(0, 1))
    one = np.ones(count)
    return Trellis(fuel_kg + one, [free, *between, free], cost_kg, one, 0 * one, np.inf * one)


def queue_options(times: Floats, wanted: Floats, step: Step, headway: float) -> Floats:
    """Each guest may move by a step, take a time that suits it, or dock next to such a time of a
    neighbour."""
    suitable = (wanted + step.size * np.round((times - wanted) / step.size))[:, :, None] + step.shifts
    own = np.dstack([times, suitable])
    just_after, just_before = np.roll(own, 1, axis=1) + headway, np.roll(own, -1, axis=1) - headway
    return np.dstack([own, just_after, just_before, times - step.size, times + step.size])


def spaced(arrivals: Floats, headway: float) -> Floats:
    """Each guest docks when it arrives, or else as soon as the one before it allows."""
    waits = headway * np.arange(arrivals.shape[-1])
    return np.maximum(arrivals, np.maximum.accumulate(arrivals - waits, axis=-1) + waits)


def clash(times: Floats, headway: float) -> Flags:
    """[sequence]: whether two of its guests are too close."""
    return np.asarray((np.diff(np.sort(times)) < headway - TIME_ROUNDING).any(axis=-1))
