"""A scenario as arrays: slots, time splits and the cost of every trip."""

import copy
from functools import cached_property
from math import ceil
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cep2p.model.scenario import Scenario
from cep2p.physics.conics import Floats
from cep2p.physics.fuel import Bodies, Docked, burned_share, exchange, forward_fuel
from cep2p.physics.legs import Legs
from cep2p.physics.models import model_for
from cep2p.search.costs.permissions import Permissions

Ints = NDArray[np.intp]

MOST_WINDOWS = 64
FEWEST_WINDOWS = 8
TABLE_CELLS = 8_000_000  # windows × slots × satellites; this is what bounds the memory
_MOST_SPLITS, _FEWEST_SPLITS = 31, 7
_SPLIT_CELLS = 40_000  # splits × slots × satellites, where each cell is priced by itself


class Columns(NamedTuple):
    """Candidate maneuvers, one per element. `split` is the time allowed for the forward trips."""

    donor: Ints
    receiver: Ints
    slot: Ints
    donor_end: Ints
    receiver_end: Ints
    split: Floats
    fuel: Floats

    @classmethod
    def none(cls) -> "Columns":
        whole, real = np.zeros(0, np.intp), np.zeros(0)
        return cls(whole, whole, whole, whole, whole, real, real)

    @classmethod
    def join(cls, parts: "list[Columns]") -> "Columns":
        return cls(*(np.concatenate(field) for field in zip(cls.none(), *parts, strict=True)))

    @property
    def size(self) -> int:
        return len(self.fuel)

    @property
    def key(self) -> NDArray[np.int64]:
        """One number for the five indices, each of which fits in twelve bits."""
        key = np.zeros(self.size, np.int64)
        for field in self[:5]:
            key = key << 12 | field
        return key

    def take(self, index: Ints | NDArray[np.bool_] | slice) -> "Columns":
        return Columns._make(field[index] for field in self)

    def distinct(self) -> "Columns":
        """Each maneuver once, with its cheapest split."""
        key = self.key
        order = np.lexsort((self.fuel, key))
        return self.take(order[np.diff(key[order], prepend=-1) != 0])


class Problem:
    """Satellites are numbered donors first, each group by phase; slot i is satellite i's home.
    Tankers come after the constellation in `fleet`, and their slots after the empty ones.

    Times are in periods and speeds in units of the ring's speed. A *window* is a range of allowed
    splits. A *venue* is a slot in a window, numbered window × slots + slot. Where the splits are `listed`,
    each window holds just one.
    """

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self.satellites = sorted(scenario.constellation, key=lambda each: (not each.is_donor, each.phase_deg))
        self.fleet = self.satellites + sorted(scenario.tankers, key=lambda each: each.phase_deg)
        self.size = len(self.satellites)
        self.donors = sum(each.is_donor for each in self.satellites)
        self.receivers = self.size - self.donors
        self.slots = self.size + len(scenario.empty_slots_deg)
        homes = [each.phase_deg for each in self.fleet]
        self.slot_deg = np.array(homes[: self.size] + sorted(scenario.empty_slots_deg) + homes[self.size :])
        self.home: Ints = np.r_[: self.size, self.slots : len(self.slot_deg)]
        self.fleet_bodies = Bodies.of(self.fleet, scenario.speed_m_s)
        self.bodies = self.fleet_bodies.take(np.arange(self.size))
        self.spare_kg: Floats = np.array([each.spare_kg for each in self.satellites], float)
        richest = np.sort(self.spare_kg[: self.donors])[::-1][: self.receivers]
        self.most_fuel_kg = float(richest.sum() + self.spare_kg[self.donors :].sum())  # that a plan can burn
        self.transfers = model_for(scenario, self.slot_deg.tolist())
        self.permissions = Permissions(scenario, self.fleet)
        self.travel_time = scenario.duration_periods - scenario.exchange_periods
        self.equal_split = scenario.time_split == "equal"
        self.listed = self.equal_split or not self.transfers.whole_laps
        self.opens, self.closes = self._windows()
        self._banned = Columns.none()

    def without(self, columns: Columns) -> "Problem":
        """The same problem with these maneuvers ruled out, at every split. Where a keep-out is priced, what
        is left to clear is a matter of who passes whom, so they are ruled out with any ends."""
        narrower = copy.copy(self)
        narrower._banned = Columns.join([self._banned, columns])
        return narrower

    def permits(self, columns: Columns) -> NDArray[np.bool_]:
        permitted, rules = np.ones(columns.size, bool), self.permissions
        if rules.any:
            permitted &= rules.alone[columns.donor, columns.receiver]
            permitted &= rules.may_end(columns.donor, columns.donor_end)
            permitted &= rules.may_end(columns.receiver, columns.receiver_end)
        if self._banned.size:
            ends = 24 * self.transfers.prices_keep_out  # bits of a key
            permitted &= ~np.isin(columns.key >> ends, self._banned.key >> ends)
        return permitted

    def unless_fixed(self, satellite: Ints, slot: Ints, delta_v: Floats) -> Floats:
        """The ΔV of forward trips, but inf for a satellite that must stay put."""
        if not self.permissions.any_pinned:
            return delta_v
        return np.where(self.permissions.fixed[satellite] & (slot != satellite), np.inf, delta_v)

    def _windows(self) -> tuple[Floats, Floats]:
        """Windows at most a period wide. They tile the mission if there can be enough of them."""
        if self.equal_split:
            return np.array([self.travel_time / 2]), np.array([self.travel_time / 2])
        if self.listed:  # closer together near the ends, where a period counts for more
            count = np.clip(_SPLIT_CELLS // max(1, self.slots * self.size), _FEWEST_SPLITS, _MOST_SPLITS)
            turned = np.pi / 2 * np.arange(-(count // 2), count // 2 + 1) / (count // 2 + 1)
            return self.travel_time / 2 * (1 + np.sin(turned)), self.travel_time / 2 * (1 + np.sin(turned))
        affordable = TABLE_CELLS // max(1, self.slots * self.size) // 2 * 2
        count = max(FEWEST_WINDOWS, min(2 * ceil(self.travel_time / 2), MOST_WINDOWS, affordable))
        edges = self.travel_time * (np.arange(count + 1) / count)
        return edges[:-1], np.minimum(edges[1:], edges[:-1] + 1)

    def outward(self, satellite: Ints, slot: Ints, split: Floats | float) -> Legs:
        return Legs.of(satellite, slot, 0.0, split)

    def homeward(self, slot: Ints, end: Ints, split: Floats | float) -> Legs:
        return Legs.of(
            slot, end, split + self.scenario.exchange_periods, self.scenario.duration_periods, True
        )

    @cached_property
    def _tables(self) -> list[Floats]:
        slot, home = np.arange(self.slots)[:, None], np.arange(self.size)
        out = self.outward(home, slot, self.closes[:, None, None])
        back = self.homeward(slot, home, self.opens[:, None, None])
        forward, returning = self.transfers.tables(out, back)
        return [each.reshape(-1, self.size) for each in (self.unless_fixed(home, slot, forward), returning)]

    def _venue(self, slot: Ints, split: Floats) -> Ints:
        return slot if self.equal_split else np.searchsorted(self.opens, split) * self.slots + slot

    @property
    def forward_delta_v(self) -> Floats:
        """[venue, satellite]: the trip from home to the venue, given all the time its window allows."""
        return self._tables[0]

    @property
    def return_delta_v(self) -> Floats:
        """[venue, home slot]: the trip back, given all the time its window allows."""
        return self._tables[1]

    @cached_property
    def forward_fuel(self) -> Floats:
        return forward_fuel(self.bodies, self.forward_delta_v)

    def fuel_to(self, satellite: Ints, slot: Ints, split: Floats) -> Floats:
        """Fuel for a forward trip; inf if it cannot be flown."""
        if self.listed:
            return self.forward_fuel[self._venue(slot, split), satellite]
        delta_v = self.transfers.delta_v(self.outward(satellite, slot, split))
        return forward_fuel(self.bodies.take(satellite), self.unless_fixed(satellite, slot, delta_v))

    def delta_v_from(self, slot: Ints, end: Ints, split: Floats) -> Floats:
        """ΔV for a return trip."""
        if self.listed:
            return self.return_delta_v[self._venue(slot, split), end]
        return self.transfers.delta_v(self.homeward(slot, end, split))

    def docked(self, satellite: Ints, forward_kg: Floats, return_delta_v: Floats) -> Docked:
        share = burned_share(return_delta_v, self.bodies.exhaust[satellite])
        return Docked(self.bodies.start_kg[satellite] - forward_kg, self.bodies.least_kg[satellite], share)

    def splits(self, donor: Ints, receiver: Ints, venue: Ints) -> tuple[Ints, Floats]:
        """The splits worth trying for each meeting, as (index of the meeting, split).

        A phasing cost only steps where one more revolution fits, so time left over after the later
        forward trip is wasted: the best split is the start of the window or the end of a forward trip.
        """
        window, slot = np.divmod(venue, self.slots)
        opens = self.opens[window]
        if self.listed:
            return np.arange(len(venue)), opens
        ends = [opens + (-self.transfers.ahead(each, slot) - opens) % 1 for each in (donor, receiver)]
        closes = self.closes[window]
        useful = [
            (end > opens) & (end <= closes) & (each != slot)
            for end, each in zip(ends, (donor, receiver), strict=True)
        ]
        kind, meeting = np.nonzero([np.ones(len(venue), bool), *useful])
        return meeting, np.stack([opens, *ends])[kind, meeting]

    def priced(
        self, donor: Ints, receiver: Ints, slot: Ints, ends: tuple[Ints, Ints], split: Floats
    ) -> Columns:
        """These maneuvers at these splits; fuel is inf where one cannot be flown."""
        forward = [self.fuel_to(each, slot, split) for each in (donor, receiver)]
        giver, taker = (
            self.docked(each, kg, self.delta_v_from(slot, end, split))
            for each, kg, end in zip((donor, receiver), forward, ends, strict=True)
        )
        _, back = exchange(giver, taker, self.bodies.full_kg[receiver])
        return Columns(donor, receiver, slot, *ends, split, forward[0] + forward[1] + back)

    def at_best_split(self, donor: Ints, receiver: Ints, slot: Ints, ends: tuple[Ints, Ints]) -> Columns:
        """These maneuvers, each at the cheapest of all its allowed splits."""
        windows = len(self.opens)
        which = np.repeat(np.arange(len(slot)), windows)
        venue = np.tile(np.arange(windows), len(slot)) * self.slots + slot[which]
        meeting, split = self.splits(donor[which], receiver[which], venue)
        which = which[meeting]
        tried = self.priced(
            donor[which], receiver[which], slot[which], (ends[0][which], ends[1][which]), split
        )
        return tried.take(cheapest_of_each(which, tried.fuel))


def cheapest_of_each(group: Ints, cost: Floats) -> Ints:
    """The index of each group's cheapest member, in order of group."""
    order = np.lexsort((cost, group))
    return order[np.diff(group[order], prepend=-1) != 0]
