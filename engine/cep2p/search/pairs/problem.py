"""A scenario as arrays: slots, time splits and the cost of every trip."""

import copy
from functools import cached_property
from math import ceil

import numpy as np
from numpy.typing import NDArray

from cep2p.model.scenario import Scenario
from cep2p.physics.conics import Floats
from cep2p.physics.fuel import Docked, burned_share, exchange, forward_fuel
from cep2p.physics.legs import ANY_VEHICLE, Ints, Legs
from cep2p.search.pairs.columns import PairColumns, cheapest_of_each
from cep2p.search.pairs.trip_bounds import TripBounds
from cep2p.search.problem import Problem

_MOST_WINDOWS, _FEWEST_WINDOWS = 64, 8
# Where legs have no whole revolutions to fit, `best` chooses among the splits T/2·(1 + sin(π/2·k/16)) for k
# from −15 to 15. The list is the same for every fleet, because it is part of what "optimal" means.
_SPLIT_STEPS = 16


class PairProblem(Problem):
    """A *window* is a range of allowed splits. Where the splits are `listed`, each window holds just one."""

    def __init__(self, scenario: Scenario, stride: int = 1) -> None:
        """With a `stride`, only every so many of the listed splits are kept. Its bounds then prove
        nothing."""
        super().__init__(scenario)
        richest = np.sort(self.spare_kg[: self.donors])[::-1][: self.receivers]
        self.most_fuel_kg = float(richest.sum() + self.spare_kg[self.donors :].sum())  # that a plan can burn
        self.may_pair = self.permissions.alone[: self.size, : self.size] & (
            self.spare_kg[:, None] + self.spare_kg > 0
        )
        self.equal_split = scenario.time_split == "equal"
        self.listed = self.equal_split or not self.transfers.whole_laps
        self.opens, self.closes = self._windows(stride)
        self._banned = PairColumns.none()

    def without(self, columns: PairColumns) -> "PairProblem":
        """The same problem with these maneuvers ruled out, at every split. Where a keep-out is priced, what
        is left to clear is a matter of who passes whom, so they are ruled out with any ends."""
        narrower = copy.copy(self)
        narrower._banned = PairColumns.join([self._banned, columns])
        return narrower

    def permits(self, columns: PairColumns) -> NDArray[np.bool_]:
        permitted, rules = np.ones(columns.fuel.shape, bool), self.permissions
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

    def _windows(self, stride: int) -> tuple[Floats, Floats]:
        """Windows at most a period wide. They tile the mission if there can be enough of them."""
        if self.equal_split:
            return np.array([self.travel_time / 2]), np.array([self.travel_time / 2])
        if self.listed:  # closer together near the ends, where a period counts for more
            turned = np.pi / 2 * np.arange(stride - _SPLIT_STEPS, _SPLIT_STEPS, stride) / _SPLIT_STEPS
            return self.travel_time / 2 * (1 + np.sin(turned)), self.travel_time / 2 * (1 + np.sin(turned))
        count = int(np.clip(2 * ceil(self.travel_time / 2), _FEWEST_WINDOWS, _MOST_WINDOWS))
        edges = self.travel_time * (np.arange(count + 1) / count)
        return edges[:-1], np.minimum(edges[1:], edges[:-1] + 1)

    @cached_property
    def nearest(self) -> Ints:
        """[(donor, receiver, either), slot]: the satellite whose home is nearest."""
        apart = np.abs((self.slot_deg[: self.slots, None] - self.slot_deg[: self.size] + 180) % 360 - 180)
        donors = self.donors
        return np.stack(
            [
                apart[:, :donors].argmin(axis=1),
                donors + apart[:, donors:].argmin(axis=1),
                apart.argmin(axis=1),
            ]
        )

    def outward(self, satellite: Ints, slot: Ints, split: Floats | float) -> Legs:
        return Legs.of(satellite, satellite, slot, 0.0, split)

    def homeward(self, slot: Ints, end: Ints, split: Floats | float) -> Legs:
        return Legs.of(
            ANY_VEHICLE,
            slot,
            end,
            split + self.scenario.exchange_periods,
            self.scenario.duration_periods,
            True,
        )

    @property
    def table_cells(self) -> int:
        return len(self.opens) * self.slots * self.size

    @cached_property
    def _tables(self) -> list[Floats]:
        slot, home = np.arange(self.slots)[:, None], np.arange(self.size)
        out = self.outward(home, slot, self.closes[:, None, None])
        back = self.homeward(slot, home, self.opens[:, None, None])
        forward, returning = self.transfers.tables(out, back)
        return [each.reshape(-1, self.size) for each in (self.unless_fixed(home, slot, forward), returning)]

    @cached_property
    def floors(self) -> TripBounds:
        if self.listed:
            return TripBounds.of_listed(self.opens, self.forward_fuel, self.return_delta_v, self.bodies)
        fixed = self.permissions.fixed[: self.size]
        return TripBounds.at_corners(self.transfers, self.bodies, fixed, self.slots, self.travel_time)

    def _row(self, slot: Ints, split: Floats) -> Ints:
        """In the tables below."""
        return slot if self.equal_split else np.searchsorted(self.opens, split) * self.slots + slot

    @property
    def forward_delta_v(self) -> Floats:
        """[window × slots + slot, satellite]: the trip from home, given all the time the window allows."""
        return self._tables[0]

    @property
    def return_delta_v(self) -> Floats:
        """[window × slots + slot, home slot]: the trip back, given all the time the window allows."""
        return self._tables[1]

    @cached_property
    def forward_fuel(self) -> Floats:
        return forward_fuel(self.bodies, self.forward_delta_v)

    def fuel_to(self, satellite: Ints, slot: Ints, split: Floats) -> Floats:
        """Fuel for a forward trip; inf if it cannot be flown."""
        if self.listed:
            return self.forward_fuel[self._row(slot, split), satellite]
        delta_v = self.transfers.delta_v(self.outward(satellite, slot, split))
        return forward_fuel(self.bodies.take(satellite), self.unless_fixed(satellite, slot, delta_v))

    def delta_v_from(self, slot: Ints, end: Ints, split: Floats) -> Floats:
        """ΔV for a return trip."""
        if self.listed:
            return self.return_delta_v[self._row(slot, split), end]
        return self.transfers.delta_v(self.homeward(slot, end, split))

    def docked(self, satellite: Ints, forward_kg: Floats, return_delta_v: Floats) -> Docked:
        share = burned_share(return_delta_v, self.bodies.exhaust[satellite])
        return Docked(self.bodies.start_kg[satellite] - forward_kg, self.bodies.least_kg[satellite], share)

    def splits(self, ahead: Floats, window: Ints) -> tuple[Ints, Floats]:
        """The splits worth trying for each meeting, as (index of the meeting, split). `ahead` [partner,
        meeting] is the turns from each one's home to the rendezvous.

        A phasing cost only steps where one more revolution fits, so time left over after the later
        forward trip is wasted: the best split is the start of the window or the end of a forward trip.
        """
        opens = self.opens[window]
        if self.listed:
            return np.arange(len(window)), opens
        left = -ahead - opens
        ends = opens + (left - np.floor(left))
        useful = (ends > opens) & (ends <= self.closes[window]) & (ahead != 0)
        chosen = np.flatnonzero(np.concatenate([np.ones(len(window), bool), useful.ravel()]))
        return chosen % max(len(window), 1), np.concatenate([opens, ends.ravel()])[chosen]

    def priced(
        self, donor: Ints, receiver: Ints, slot: Ints, ends: tuple[Ints, Ints], split: Floats
    ) -> PairColumns:
        """These maneuvers at these splits; fuel is inf where one cannot be flown."""
        pair, homes = np.array([donor, receiver]), np.array(ends)
        if self.listed:
            forward, returning = self.fuel_to(pair, slot, split), self.delta_v_from(slot, homes, split)
        else:
            time = np.array([split, self.travel_time - split]).repeat(2, axis=0)
            legs = Legs.of(
                np.array([donor, receiver, donor, receiver]),
                np.array([donor, receiver, slot, slot]),
                np.array([slot, slot, *ends]),
                0.0,
                time,
            )
            out, returning = self.transfers.delta_v(legs).reshape(2, *pair.shape)
            forward = forward_fuel(self.bodies.take(pair), self.unless_fixed(pair, slot, out))
        giver, taker = map(Docked._make, zip(*self.docked(pair, forward, returning), strict=True))
        _, back = exchange(giver, taker, self.bodies.full_kg[receiver])
        return PairColumns(donor, receiver, slot, *ends, split, forward[0] + forward[1] + back)

    def in_window(self, columns: PairColumns) -> PairColumns:
        """These maneuvers, each at the cheapest split in the window nearest to its own."""
        if self.listed:
            return self.priced(*columns[:3], columns[3:5], columns.split)
        window = np.searchsorted((self.closes[:-1] + self.opens[1:]) / 2, columns.split, "right")
        which, split = self.splits(self.transfers.ahead(np.array(columns[:2]), columns.slot), window)
        tried = columns.take(which)
        tried = self.priced(*tried[:3], tried[3:5], split)
        return tried.take(cheapest_of_each(which, tried.fuel))

    def at_best_split(self, donor: Ints, receiver: Ints, slot: Ints, ends: tuple[Ints, Ints]) -> PairColumns:
        """These maneuvers, each at the cheapest of all its allowed splits."""
        windows = len(self.opens)
        which = np.repeat(np.arange(len(slot)), windows)
        window = np.tile(np.arange(windows), len(slot))
        meeting, split = self.splits(
            self.transfers.ahead(np.array([donor, receiver]), slot)[:, which], window
        )
        which = which[meeting]
        tried = self.priced(
            donor[which], receiver[which], slot[which], (ends[0][which], ends[1][which]), split
        )
        return tried.take(cheapest_of_each(which, tried.fuel))
