"""Settings for the order of the searches."""

from dataclasses import dataclass


@dataclass(frozen=True)
class PairSearch:
    """The search over pairs alone, in `searches/pairs.py` and `pair_master.py`."""

    worth_a_preview: int = 24
    """Satellites under which the proof comes as soon as a first plan could be shown."""
    worth_showing: float = 0.002
    """The share of the fuel that one warm start must save on another, since showing it takes a replay."""
    slow_tables: int = 50_000
    """Satellites times slots, from which a plan is shown before the tables of trips are built."""
    slow_splits: int = 2_000_000
    """Splits times slots times satellites, from which tabulating every split takes over a second."""
    split_stride: int = 4
    """One in so many of the splits is then searched first."""
    rough_gap: float = 0.001
    """To which those are searched. All the splits save a few times as much."""
    large: int = 200
    """Satellites from which heuristic pricing takes seconds, so that plans and bounds are made on the way."""
    rounds_before_news: int = 5
    """Rounds of it before the first bound. Earlier duals give one that is not worth showing."""
    rounds_between_news: int = 12
    """Rounds between later ones, so that most of the time still goes on the search."""


@dataclass(frozen=True)
class GroupSearch:
    """A master problem with groups, in `searches/group_master.py`, `state.py` and `tours.py`."""

    gap: float = 9e-5
    """At which one master stops. It is just under what "optimal" allows, and over the timing's tolerance."""
    relaxed_from_gap: float = 0.15
    """A search that ends with a wider gap solves a relaxation too, which takes about as long again. The legs'
    own bounds leave gaps of up to about this, which the relaxation cannot close."""
    hasty_from: int = 24
    """Satellites beyond which a first dive is made as soon as all can be served, to have something to
    show."""
    first_rounds: int = 10
    """Of pricing for the plan that follows it. With more, a large fleet waits too long for other final
    slots."""
    any_plan_gap: float = 0.2
    """For the integer solve that is tried when no dive has found a plan, since any plan will then do."""
    early_bounds_from: int = 100
    """Satellites beyond which bounds are also made on the way. With pairs, exact pricing is too slow for
    that."""
    rounds_a_dive: int = 6
    """Rounds of pricing between dives, so that the plan improves while the user waits."""
    first_pairs_gap_percent: float = 2.0
    """To which pairs alone are solved as a start. Groups usually save more than this."""
    pairs_first_from: int = 32
    """Satellites beyond which a search with tankers may be cut short, and so solves the pairs early."""
    pairs_first_gap_percent: float = 0.5
    """To which it solves them then. They are solved in full at the end."""


@dataclass(frozen=True)
class TankerSearch:
    """The routes that are tried in `searches/tankers.py`. Counts are divided by the number of satellites."""

    near_best: float = 1.04
    """Routes are tried up to this times the best estimate, which is about its error. Small fleets get
    more."""
    homeward: tuple[float, ...] = (1.0, 0.5)
    """The annealing is run with relays that fly home, and with relays that swap slots halfway."""
    timed_satellites: int = 400
    """For the routes that become columns. Timing one is quick."""
    tried_satellites: int = 48
    """For the routes that each get a master problem of their own, which is far slower."""
    improved_satellites: int = 48
    """For those of them whose master problem is then solved further."""
    worth_improving: float = 1.35
    """A first plan is improved if it is within this factor of the best. Swapping final slots saves less."""
    fallback_satellites: int = 120
    """For the routes that are tried whatever their estimates, if there is still no plan."""
    hopeful_fuel_share: float = 0.5
    """Of its estimate that the tanker is then assumed to burn, since estimates are high in short missions."""
    few_satellites: int = 8
    """Up to so many, a route that fails is tried again with more time for its relays."""
    long_tail: float = 0.65
    """The share of the time that they then get after the last visit."""
    visit_saving: float = 1.5
    """A visit may save about this many times the mean fuel of a receiver, since it serves the dearest."""


@dataclass(frozen=True)
class Timetable:
    """The queue at a parked tanker, in `searches/timetable.py`."""

    most_shift: int = 8
    """Periods by which a guest may be moved in the greedy queue. A longer queue is better made by turns."""
    turns_a_guest: int = 8
    """Into which the mission is cut for the assignment, so that guests can bunch where that is cheap."""
    sampled_turns: int = 40
    """At which each guest's cost is computed. It is smooth, and is interpolated between them."""
    wide_turnarounds: tuple[float, ...] = (0.1, 0.3, 0.6)
    """Periods between guests that are tried, in turn, when they pass inside the keep-out distance."""


@dataclass(frozen=True)
class Checkpoint:
    """What is kept for going on, in `searches/checkpoint.py`."""

    pooled_columns: int = 20
    """For each satellite, besides the LP's own. It keeps a checkpoint of 600 satellites to about a
    megabyte."""


PAIR_SEARCH = PairSearch()
CHECKPOINT = Checkpoint()
GROUP_SEARCH = GroupSearch()
TANKER_SEARCH = TankerSearch()
TIMETABLE = Timetable()
