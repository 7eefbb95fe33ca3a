"""What the search asks of a transfer model: the cost of a leg, lower bounds on that cost, and the burns.

A *leg* is one vehicle's move from one slot to another, within a window of time. Its cost is

    ΔV(vehicle, origin, target, opens, closes)

and is infinite if no transfer fits the window. A leg from a slot to itself costs nothing. The proofs of the
search rest on lower bounds on that cost, which hold at any time in the mission.

Times are in periods of the ring, speeds in units of its orbital speed, lengths in its radius, and angles
along it in turns. Each method takes many legs at once, as arrays that broadcast against each other.
"""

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
# From (inverse time, shortest time, longest time) to two lower bounds; see `TransferModel.interval_bounds`.
IntervalBound = Callable[[float, float, float], tuple[Singles, Singles]]

# Stands for the ablest vehicle. Its lower bounds, and its entries in `tables`, hold for every vehicle.
ANY_VEHICLE = -1
_FLOOR_SLACK = 1e-12  # a perigee on the floor is allowed, whichever way its last digit rounded


class Legs(NamedTuple):
    """Many legs, as arrays that broadcast against each other."""

    vehicle: Ints  # an index into the model's `vehicles`, or `ANY_VEHICLE`
    origin: Ints  # this and the next are indices into the model's `slots`
    target: Ints
    opens: Floats  # this and the next are times from the start of the mission
    closes: Floats
    late: Flags  # a leg that needs only part of its window keeps to the end if this is set, else to the start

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

    @classmethod
    def joined(cls, *rows: "Legs") -> "Legs":
        """Rows of legs, end to end."""
        fields = zip(*(np.broadcast_arrays(*each) for each in rows), strict=True)
        return cls._make(map(np.concatenate, fields))

    @property
    def time(self) -> Floats:
        """The length of each window."""
        return self.closes - self.opens

    def take(self, index: Ints | Flags | slice) -> "Legs":
        """Some of the legs. All the fields must be rows of one length."""
        return Legs._make(each[index] for each in self)


class BoundTerms(NamedTuple):
    """A leg given t periods needs a ΔV of at least `phasing` ÷ (t − the model's `overhead`) + `turning`."""

    phasing: Floats  # for moving along the ring, which more time makes cheaper
    turning: Floats  # for turning the plane, which it does not


class Flown(NamedTuple):
    """[leg]: the burns, and the ΔV that they add up to."""

    delta_v: Floats
    burns: list[tuple[Burn, ...]]


class TransferModel(ABC):
    """Costs, bounds and flies legs between the given slots, by the given vehicles.

    A new model implements the seven abstract methods, and sets the attributes that differ for it.

        Cost          `delta_v`, `tables`
        Lower bounds  `bound_terms`, `least_delta_v`
        Flying        `flights`, `variants`, `flown`

    A model with `whole_laps` also implements the four sharper bounds at the end of this class.
    """

    tabulates_bounds = False
    """Whether `tables` gives lower bounds in place of costs. It must if vehicles differ in their costs."""
    work = 1.0
    """How many times the usual work it takes to price a leg, for counting the search's effort."""
    whole_laps = True
    """Whether a leg to a slot θ turns ahead is cheapest at the times m − θ, for whole numbers m."""
    stepwise = False
    """Whether a leg can only end at those times, so that its cost is a step function of its time."""
    quickest = 0.0
    """No leg between two different slots takes less time than this."""
    overhead = 0.0
    """The part of a leg's time in which it is counted as gaining nothing; see `BoundTerms`. It is never
    negative."""
    longest_wait = 0.0
    """How far a leg's burns may be from the end of the window that it keeps to."""

    def __init__(self, scenario: Scenario, slots: Sequence[Slot], vehicles: Sequence[Satellite]) -> None:
        self.scenario = scenario
        self.slots = slots
        self.vehicles = vehicles
        self.slots_deg = np.array([each.phase_deg for each in slots])
        # The perigee floor: no transfer goes below this radius.
        self.floor = (EARTH_RADIUS_KM + scenario.min_perigee_km) / scenario.radius_km - _FLOOR_SLACK

    @property
    def lowest_period(self) -> float:
        """The period of the lowest orbit on which a leg can gain: by default, from the ring to the floor."""
        return ((1 + self.floor) / 2) ** 1.5

    @cached_property
    def prices_keep_out(self) -> bool:
        """Whether the scenario's keep-out distance can make a leg dearer."""
        return False

    def ahead(self, origin: Ints, target: Ints) -> Floats:
        """The turns from one slot forward to another, from 0 up to 1."""
        turns = (self.slots_deg[target] - self.slots_deg[origin]) / 360
        return turns - np.floor(turns)

    # Cost

    @abstractmethod
    def delta_v(self, legs: Legs) -> Floats:
        """The cost of each leg: the ΔV of its cheapest flight, or inf if none fits."""

    def estimated_delta_v(self, legs: Legs) -> Floats:
        """Near enough to `delta_v` for choosing between times, and quick on legs that repeat. It is no
        bound."""
        return self.delta_v(legs)

    def time_to_allow(self, vehicle: Ints | int, origin: Ints, target: Ints) -> Floats:
        """About the least time that each leg should be given for its burns, as a start for choosing times. By
        default that is none, since more time for one leg or for another is then only a matter of cost."""
        return np.zeros(np.broadcast(vehicle, origin, target).shape)

    @abstractmethod
    def tables(self, *grids: Legs) -> list[Floats]:
        """`delta_v` for grids whose times vary along the first axis only, and whose slots along the rest.

        If the model `tabulates_bounds`, each entry is only a lower bound on that.
        """

    # Lower bounds

    @abstractmethod
    def bound_terms(self, origin: Ints, target: Ints, time: float) -> BoundTerms:
        """A bound for every vehicle and for any window. It is tightest for one of about this length."""

    @abstractmethod
    def least_delta_v(self, legs: Legs) -> Floats:
        """A lower bound on each leg's cost, which also holds for any window that is no longer and opens no
        earlier."""

    # Flying. A *flight* is one way to fly a leg: a row of numbers, of which the first is its ΔV and the rest
    # are the model's own.

    @abstractmethod
    def flights(self, legs: Legs) -> Floats:
        """[leg, field]: the flights whose costs `delta_v` gives."""

    @abstractmethod
    def variants(self, leg: Legs, flight: Floats) -> Floats:
        """[variant, field]: this flight and others for its one leg that cost no less, cheapest first.
        Conjunction avoidance chooses among them."""

    @abstractmethod
    def flown(self, legs: Legs, flights: Floats) -> Flown:
        """The burns that fly each leg by its flight."""

    # Sharper lower bounds, for a model with `whole_laps`. They too hold for every vehicle.

    def phasing_term(self, ahead: Floats) -> Floats:
        """The factor of the next two bounds that depends only on how far `ahead` the target is."""
        raise NotImplementedError

    def inverse_time(self, ahead: Floats, time: Floats) -> Floats:
        """ΔV ≥ `phasing_term` × this, which is about 1 ÷ the part of its time that the leg can use."""
        raise NotImplementedError

    def bound_factor(self, time: Floats) -> Floats:
        """ΔV ≥ `phasing_term` × this ÷ time. It is at most 1, and never falls as the time grows."""
        raise NotImplementedError

    def interval_bounds(self, origin: Ints, target: Ints) -> IntervalBound:
        """A function of (u, shortest, longest) that gives two bounds for a table of legs, [row, column].

        Both are for windows whose length t lies from `shortest` to `longest`. The first is concave in u, and
        holds when u = 1/t. The second holds for every such t.
        """
        raise NotImplementedError
