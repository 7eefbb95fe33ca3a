"""What the search asks of a transfer model. Times are in periods and speeds in units of the ring's speed."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cep2p.model.earth import EARTH_RADIUS_KM
from cep2p.model.orbits import Slot
from cep2p.model.plan import Burn
from cep2p.model.satellite import Satellite
from cep2p.model.scenario import Scenario
from cep2p.physics.conics import Floats, Singles

Ints = NDArray[np.intp]
Flags = NDArray[np.bool_]
# From a pace, and the shortest and the longest time: two lower bounds on the ΔV of legs whose time is between
# those. The first is concave in the pace, and holds if that is 1 ÷ the time. The second holds at any of them.
IntervalBound = Callable[[float, float, float], tuple[Singles, Singles]]

# Stands for the ablest vehicle that there could be. No vehicle flies a leg for less than this one.
ANY_VEHICLE = -1


class Legs(NamedTuple):
    """Moves between slots, each within a window. The fields broadcast against each other.

    A leg that does not need its whole window keeps to the start of it or, if it is `late`, to the end.
    """

    vehicle: Ints
    origin: Ints
    target: Ints
    opens: Floats
    closes: Floats
    late: Flags

    @classmethod
    def of(
        cls,
        vehicle: Ints | int,
        origin: Ints | int,
        target: Ints | int,
        opens: Floats | float,
        closes: Floats | float,
        late: Flags | bool = False,
    ) -> "Legs":
        return cls._make(map(np.asarray, (vehicle, origin, target, opens, closes, late)))

    @property
    def time(self) -> Floats:
        return self.closes - self.opens

    def take(self, index: Ints | Flags | slice) -> "Legs":
        """Of legs whose fields are all one row of the same length."""
        return Legs._make(each[index] for each in self)


class BoundTerms(NamedTuple):
    """A leg given t periods needs a ΔV of at least `phasing` ÷ (t − the model's overhead) + `turning`."""

    phasing: Floats
    turning: Floats


class Flown(NamedTuple):
    delta_v: Floats
    burns: list[tuple[Burn, ...]]


class TransferModel(ABC):
    """RowDuals and flies legs between a scenario's slots, which are numbered as in `slots`.

    A *flight* is one way to fly a leg: a row of numbers, of which the first is its ΔV. The rest are the
    model's own.
    """

    depends_on_vehicle = False  # some vehicle's legs cost more than those of `ANY_VEHICLE`
    stepwise = False  # time is of use only in whole periods: a slot θ turns ahead is reached after m − θ
    whole_laps = True  # legs are cheapest at those times
    quickest = 0.0  # no transfer takes less time
    overhead = 0.0  # of a leg's time, in which it gains nothing
    longest_wait = 0.0  # a leg may be this far from the end of the window that it keeps to

    def __init__(self, scenario: Scenario, slots: Sequence[Slot], vehicles: Sequence[Satellite]) -> None:
        self.scenario, self.slots, self.vehicles = scenario, slots, vehicles
        self.slots_deg = np.array([each.phase_deg for each in slots])
        self.floor = (EARTH_RADIUS_KM + scenario.min_perigee_km) / scenario.radius_km - 1e-12

    @property
    def lowest_period(self) -> float:
        """Of the lowest orbit on which a leg can gain."""
        return ((1 + self.floor) / 2) ** 1.5

    @cached_property
    def prices_keep_out(self) -> bool:
        """Whether the scenario's keep-out distance can make a leg dearer."""
        return False

    def ahead(self, origin: Ints, target: Ints) -> Floats:
        """Turns from one slot forward to another."""
        turns = (self.slots_deg[target] - self.slots_deg[origin]) / 360
        return turns + (turns < 0)

    @abstractmethod
    def delta_v(self, legs: Legs) -> Floats:
        """Of the cheapest flight; inf if none fits."""

    def tables(self, *grids: Legs) -> list[Floats]:
        """`delta_v` for grids whose times vary along the first axis only, and whose slots along the rest."""
        tables = [np.empty(np.broadcast(*each).shape) for each in grids]
        for table, grid in zip(tables, grids, strict=True):
            for row, fields in enumerate(zip(*np.broadcast_arrays(*grid), strict=True)):  # to spare memory
                table[row] = self.delta_v(Legs._make(fields))
        return tables

    def phasing_term(self, ahead: Floats) -> Floats:
        """This and the next three are for a model with `whole_laps`. A leg's ΔV is at least its effort times
        its `pace`."""
        raise NotImplementedError

    def inverse_time(self, ahead: Floats, time: Floats) -> Floats:
        """About 1 ÷ the part of its time that a leg can use."""
        raise NotImplementedError

    def bound_factor(self, time: Floats) -> Floats:
        """ΔV × time is at least the effort times this, which never falls as the time grows."""
        raise NotImplementedError

    def interval_bounds(self, origin: Ints, target: Ints) -> IntervalBound:
        """Lower bounds on the ΔV of these legs."""
        raise NotImplementedError

    def estimated_delta_v(self, legs: Legs) -> Floats:
        """Near enough to `delta_v` for choosing between times, and quick on legs that repeat."""
        return self.delta_v(legs)

    @abstractmethod
    def bound_terms(self, origin: Ints, target: Ints, time: float) -> BoundTerms:
        """True of any time, and nearest the truth at this one."""

    @abstractmethod
    def least_delta_v(self, origin: Ints, target: Ints, time: Floats) -> Floats:
        """No leg that takes at most this time costs less, whenever in the mission it is flown."""

    @abstractmethod
    def flights(self, legs: Legs) -> Floats:
        """[leg, field]: those that `delta_v` prices."""

    @abstractmethod
    def variants(self, leg: Legs, flight: Floats) -> Floats:
        """[variant, field]: this flight and others for its one leg that cost no less, cheapest first."""

    @abstractmethod
    def flown(self, legs: Legs, flights: Floats) -> Flown: ...
