"""The true fuel of a maneuver, and which maneuvers are allowed.

A maneuver burns the fuel of two forward trips and two return trips. A forward trip of a satellite of mass m
and exhaust speed c burns m·(1 − e^(−ΔV/c)), by the rocket equation. What the return trips burn depends on the
amount exchanged, which `physics.fuel.exchange` chooses. These are the paper's Eq. 5-11.
"""

import copy
from functools import cached_property
from typing import NamedTuple

import numpy as np

from cep2p.model.phases import separation_deg
from cep2p.model.scenario import Scenario
from cep2p.model.strategies import Rules
from cep2p.physics.conics import Floats
from cep2p.physics.fuel import Docked, burned_share, exchange, forward_fuel
from cep2p.physics.legs import ANY_VEHICLE, Flags, Ints, Legs
from cep2p.search.arrays import cheapest_of_each
from cep2p.search.pairs import time_splits, trip_bounds
from cep2p.search.pairs.columns import PairColumns
from cep2p.search.problem import Problem


class _DeltaVTables(NamedTuple):
    forward: Floats
    returning: Floats


class _Trips(NamedTuple):
    """Between a rendezvous `slot` and a `home`, in either direction."""

    vehicle: Ints
    slot: Ints
    home: Ints
    split: Floats


class PairProblem(Problem):
    """A problem with what pairs need: the windows of `time_splits`, and tables of the trips in each.

    Where the splits are `listed`, each window holds just one. `may_pair` is [donor, receiver], both by their
    numbers as satellites. No plan burns more than `most_fuel_kg`.
    """

    def __init__(self, scenario: Scenario, stride: int = 1) -> None:
        """With a `stride`, only every so many of the listed splits are kept, and bounds prove nothing."""
        super().__init__(scenario)
        richest_donors_kg = np.sort(self.spare_kg[: self.donors])[::-1][: self.receivers]
        self.most_fuel_kg = float(richest_donors_kg.sum() + self.spare_kg[self.donors :].sum())

        have_enough = self.spare_kg[:, None] + self.spare_kg > 0
        self.may_pair = self.permissions.alone[: self.size, : self.size] & have_enough
        self._banned = PairColumns.none()

        self.equal_split = scenario.time_split == "equal"
        self.listed = self.equal_split or not self.transfers.whole_laps
        if self.equal_split:
            windows = time_splits.equal_split(self.travel_time)
        elif self.listed:
            windows = time_splits.listed_splits(self.travel_time, stride)
        else:
            windows = time_splits.period_windows(self.travel_time)
        self.opens, self.closes = windows

    # Which maneuvers are allowed

    def without(self, columns: PairColumns) -> "PairProblem":
        """The same problem with these maneuvers banned, at every split."""
        narrower = copy.copy(self)
        narrower._banned = PairColumns.join([self._banned, columns])
        return narrower

    def permits(self, columns: PairColumns) -> Flags:
        """Whether the operator's rules allow each maneuver, and it is not banned."""
        permitted = np.ones(columns.fuel.shape, bool)
        if self.permissions.any:
            permitted &= self.permissions.alone[columns.donor, columns.receiver]
            permitted &= self.permissions.may_end(columns.donor, columns.donor_end)
            permitted &= self.permissions.may_end(columns.receiver, columns.receiver_end)
        if self._banned.size:
            permitted &= ~self._is_banned(columns)
        return permitted

    def allows(self, columns: PairColumns, strategy: Rules) -> Flags:
        """Whether each maneuver is permitted, and follows the strategy."""
        allowed = self.permits(columns)
        if strategy.goes_home:
            allowed &= (columns.donor_end == columns.donor) & (columns.receiver_end == columns.receiver)
        if strategy.one_stays:
            donor_stays = (columns.slot == columns.donor) & (columns.donor_end == columns.slot)
            receiver_stays = (columns.slot == columns.receiver) & (columns.receiver_end == columns.slot)
            allowed &= donor_stays | receiver_stays
        return allowed

    def _is_banned(self, columns: PairColumns) -> Flags:
        """Where a keep-out distance is part of each leg's cost, the conjunctions that remain depend on who
        passes whom. A ban then covers the meeting with any ends."""
        if self.transfers.prices_keep_out:
            return np.isin(columns.meeting_key, self._banned.meeting_key)
        return np.isin(columns.key, self._banned.key)

    def unless_fixed(self, satellite: Ints, slot: Ints, delta_v: Floats) -> Floats:
        """The ΔV of forward trips, but inf for a satellite that must stay put."""
        if not self.permissions.any_pinned:
            return delta_v
        return np.where(self.permissions.fixed[satellite] & (slot != satellite), np.inf, delta_v)

    @cached_property
    def nearest(self) -> Ints:
        """[(donor, receiver, either), slot]: the satellite of that kind whose home is nearest."""
        apart_deg = separation_deg(self.slot_deg[: self.slots, None], self.slot_deg[: self.size])
        donor = apart_deg[:, : self.donors].argmin(axis=1)
        receiver = self.donors + apart_deg[:, self.donors :].argmin(axis=1)
        return np.stack([donor, receiver, apart_deg.argmin(axis=1)])

    # Single trips

    def outward(self, satellite: Ints, slot: Ints, split: Floats | float) -> Legs:
        """Forward trips: from each satellite's home to the rendezvous."""
        return Legs.of(satellite, satellite, slot, 0.0, split)

    def homeward(
        self, slot: Ints, end: Ints, split: Floats | float, vehicle: Ints | int = ANY_VEHICLE
    ) -> Legs:
        """Return trips: from the rendezvous to an end, after the exchange and arriving at the deadline."""
        parting = split + self.scenario.exchange_periods
        return Legs.of(vehicle, slot, end, parting, self.scenario.duration_periods, late=True)

    @property
    def table_cells(self) -> int:
        return len(self.opens) * self.slots * self.size

    @property
    def forward_delta_v(self) -> Floats:
        """[window × slots + slot, satellite]: the forward trip, given all the time that the window allows.

        This table and the next hold only lower bounds if the transfer model `tabulates_bounds`.
        """
        return self._tables.forward

    @property
    def return_delta_v(self) -> Floats:
        """[window × slots + slot, end]: the return trip, given all the time that the window allows."""
        return self._tables.returning

    @cached_property
    def forward_fuel(self) -> Floats:
        """The fuel for `forward_delta_v`, or inf if the tank would run dry."""
        return forward_fuel(self.bodies, self.forward_delta_v)

    @cached_property
    def trip_bounds(self) -> trip_bounds.TripBounds:
        """The lower bounds on which exact pricing rests."""
        if self.listed:
            return trip_bounds.at_listed_splits(
                self.opens, self.forward_fuel, self.return_delta_v, self.bodies
            )
        fixed = self.permissions.fixed[: self.size]
        return trip_bounds.at_corners(self.transfers, self.bodies, fixed, self.slots, self.travel_time)

    @cached_property
    def _tables(self) -> _DeltaVTables:
        slot = np.arange(self.slots)[:, None]
        home = np.arange(self.size)
        outward = self.outward(home, slot, self.closes[:, None, None])
        homeward = self.homeward(slot, home, self.opens[:, None, None])
        forward, returning = self.transfers.tables(outward, homeward)
        forward = self.unless_fixed(home, slot, forward)
        return _DeltaVTables(forward.reshape(-1, self.size), returning.reshape(-1, self.size))

    # Whole maneuvers

    def priced(
        self, donor: Ints, receiver: Ints, slot: Ints, ends: tuple[Ints, Ints], split: Floats
    ) -> PairColumns:
        """These maneuvers with their true fuel at these splits, which is inf where one cannot be flown."""
        partners = np.array([donor, receiver])
        if self.listed:
            forward_kg, return_delta_v = self._trips_at_listed_splits(partners, slot, ends, split)
        else:
            forward_kg, return_delta_v = self._trips_at_any_splits(partners, slot, ends, split)

        giver = self.docked(donor, forward_kg[0], return_delta_v[0])
        taker = self.docked(receiver, forward_kg[1], return_delta_v[1])
        _, return_kg = exchange(giver, taker, self.bodies.full_kg[receiver])
        return PairColumns(donor, receiver, slot, *ends, split, forward_kg[0] + forward_kg[1] + return_kg)

    def at_splits(self, columns: PairColumns, split: Floats) -> PairColumns:
        """These maneuvers, each at the split that is given for it."""
        return self.priced(columns.donor, columns.receiver, columns.slot, columns.ends, split)

    def in_window(self, columns: PairColumns) -> PairColumns:
        """These maneuvers, each at the cheapest split in the window nearest to its own."""
        if self.listed:
            return self.at_splits(columns, columns.split)
        borders = (self.closes[:-1] + self.opens[1:]) / 2
        window = np.searchsorted(borders, columns.split, "right")
        ahead = self.transfers.ahead(np.array(columns.partners), columns.slot)
        maneuver, split = self.splits(ahead, window)
        tried = self.at_splits(columns.take(maneuver), split)
        return tried.take(cheapest_of_each(maneuver, tried.fuel))

    def at_best_split(self, donor: Ints, receiver: Ints, slot: Ints, ends: tuple[Ints, Ints]) -> PairColumns:
        """These maneuvers, each at the cheapest of all its allowed splits, found by trying every one."""
        windows = len(self.opens)
        maneuver, window = np.divmod(np.arange(len(slot) * windows), windows)
        ahead = self.transfers.ahead(np.array([donor, receiver]), slot)
        entry, split = self.splits(ahead[:, maneuver], window)
        maneuver = maneuver[entry]
        their_ends = ends[0][maneuver], ends[1][maneuver]
        tried = self.priced(donor[maneuver], receiver[maneuver], slot[maneuver], their_ends, split)
        return tried.take(cheapest_of_each(maneuver, tried.fuel))

    def splits(self, ahead: Floats, window: Ints) -> tuple[Ints, Floats]:
        """The splits in each meeting's window, as (index of the meeting, split).

        `ahead` [partner, meeting] is the turns from each partner's home to the rendezvous.
        """
        if self.listed:
            return np.arange(len(window)), self.opens[window]
        return time_splits.candidates(ahead, self.opens[window], self.closes[window])

    def docked(self, satellite: Ints, forward_kg: Floats, return_delta_v: Floats) -> Docked:
        """A partner just before the exchange."""
        share = burned_share(return_delta_v, self.bodies.exhaust[satellite])
        return Docked(self.bodies.start_kg[satellite] - forward_kg, self.bodies.least_kg[satellite], share)

    def _trips_at_listed_splits(
        self, partners: Ints, slot: Ints, ends: tuple[Ints, Ints], split: Floats
    ) -> tuple[Floats, Floats]:
        """[partner, maneuver]: the forward trips' fuel and the return trips' ΔV."""
        row = slot
        if not self.equal_split:
            row = np.searchsorted(self.opens, split) * self.slots + slot
        if self.transfers.tabulates_bounds:
            return self.own_trips(row, partners, np.array(ends))
        return self.forward_fuel[row, partners], self.return_delta_v[row, np.array(ends)]

    def own_trips(self, row: Ints, satellite: Ints, end: Ints) -> tuple[Floats, Floats]:
        """The forward fuel and the return ΔV of satellites that meet at these rows of the tables, as priced.

        Many share a trip, so each trip is priced once. All go in one call, to share its overhead.
        """
        out, out_places = self._distinct_trips(row, satellite, satellite)
        back, back_places = self._distinct_trips(row, end, satellite)
        outward = self.outward(out.vehicle, out.slot, out.split)
        homeward = self.homeward(back.slot, back.home, back.split, back.vehicle)
        delta_v = self.transfers.delta_v(Legs.joined(outward, homeward))
        forward = self.unless_fixed(satellite, row % self.slots, delta_v[out_places])
        return forward_fuel(self.bodies.take(satellite), forward), delta_v[len(out.slot) + back_places]

    def _distinct_trips(self, row: Ints, home: Ints, vehicle: Ints) -> tuple[_Trips, Ints]:
        """From rows and columns of the tables: each trip once, and the place among those of each given."""
        shape = len(self.opens) * self.slots, self.size, self.size
        keys = np.ravel_multi_index(np.broadcast_arrays(row, home, vehicle), shape)
        distinct, places = np.unique(keys, return_inverse=True)
        row, home, vehicle = np.unravel_index(distinct, shape)
        window, slot = np.divmod(row, self.slots)
        return _Trips(vehicle, slot, home, self.opens[window]), places.reshape(keys.shape)

    def _trips_at_any_splits(
        self, partners: Ints, slot: Ints, ends: tuple[Ints, Ints], split: Floats
    ) -> tuple[Floats, Floats]:
        """The same from a transfer model with whole revolutions.

        A leg's cost then depends on its duration and not on its start. So all four trips can start at 0 and
        share one call, whose overhead is most of the time for a small batch.
        """
        donor, receiver = partners
        return_time = self.travel_time - split
        legs = Legs.of(
            vehicle=np.array([donor, receiver, donor, receiver]),
            origin=np.array([donor, receiver, slot, slot]),
            target=np.array([slot, slot, *ends]),
            opens=0.0,
            closes=np.array([split, split, return_time, return_time]),
        )
        forward, returning = self.transfers.delta_v(legs).reshape(2, *partners.shape)
        forward = self.unless_fixed(partners, slot, forward)
        return forward_fuel(self.bodies.take(partners), forward), returning
