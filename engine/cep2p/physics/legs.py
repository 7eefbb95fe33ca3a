"""What the search asks of a transfer model. Times are in periods and speeds in units of the ring's speed."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cep2p.model.earth import EARTH_RADIUS_KM
from cep2p.model.plan import Burn
from cep2p.model.scenario import Scenario
from cep2p.physics.conics import Floats, Singles

Ints = NDArray[np.intp]
Flags = NDArray[np.bool_]
# From a pace, and the shortest and the longest time: two lower bounds on the ΔV of legs whose time is between
# those. The first is concave in the pace, and holds if that is 1 ÷ the time. The second holds at any of them.
Floor = Callable[[float, float, float], tuple[Singles, Singles]]


class Legs(NamedTuple):
    """Moves between slots, each within a window. The fields broadcast against each other.

    A leg that does not need its whole window keeps to the start of it or, if it is `late`, to the end.
    """

    origin: Ints
    target: Ints
    opens: Floats
    closes: Floats
    late: Flags

    @classmethod
    def of(
        cls,
        origin: Ints | int,
        target: Ints | int,
        opens: Floats | float,
        closes: Floats | float,
        late: Flags | bool = False,
    ) -> "Legs":
        return cls._make(map(np.asarray, (origin, target, opens, closes, late)))

    @property
    def time(self) -> Floats:
        return self.closes - self.opens

    def take(self, index: Ints | Flags | slice) -> "Legs":
        """Of legs whose fields are all one row of the same length."""
        return Legs._make(each[index] for each in self)


class Least(NamedTuple):
    """A leg given t periods needs a ΔV of at least `effort` ÷ (t − the model's overhead) + `toll`."""

    effort: Floats
    toll: Floats


class Flown(NamedTuple):
    delta_v: Floats
    burns: list[tuple[Burn, ...]]


class TransferModel(ABC):
    """Prices and flies legs between a scenario's slots, which are numbered as in `slots_deg`.

    A *flight* is one way to fly a leg: a row of numbers, of which the first is its ΔV. The rest are the
    model's own.
    """

    stepwise = False  # time is of use only in whole periods: a slot θ turns ahead is reached after m − θ
    whole_laps = True  # legs are cheapest at those times
    quickest = 0.0  # no transfer takes less time
    overhead = 0.0  # of a leg's time, in which it gains nothing
    longest_wait = 0.0  # a leg may be this far from the end of the window that it keeps to

    def __init__(self, scenario: Scenario, slots_deg: Sequence[float]) -> None:
        self.scenario, self.slots_deg = scenario, np.array(slots_deg)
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

    def effort(self, ahead: Floats) -> Floats:
        """This and the next three are for a model with `whole_laps`. A leg's ΔV is at least its effort times
        its `pace`."""
        raise NotImplementedError

    def pace(self, ahead: Floats, time: Floats) -> Floats:
        """About 1 ÷ the part of its time that a leg can use."""
        raise NotImplementedError

    def sureness(self, time: Floats) -> Floats:
        """ΔV × time is at least the effort times this, which never falls as the time grows."""
        raise NotImplementedError

    def floors(self, origin: Ints, target: Ints) -> Floor:
        """Lower bounds on the ΔV of these legs."""
        raise NotImplementedError

    def roughly(self, legs: Legs) -> Floats:
        """Near enough to `delta_v` for choosing between times, and quick on legs that repeat."""
        return self.delta_v(legs)

    @abstractmethod
    def least(self, origin: Ints, target: Ints, time: float) -> Least:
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
