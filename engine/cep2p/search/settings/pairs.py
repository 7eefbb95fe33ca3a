"""Settings for pricing pairs and improving plans of pairs."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Batches:
    """How much numpy is given at once. Small batches pay its overhead, and large ones miss the cache."""

    cached_cells: int = 32_768
    """The entries of a table of bounds that are worked on at once: 128 kB, which stays in cache."""
    temporary_cells: int = 100_000
    """The elements of the largest temporary array in pricing."""
    joined: int = 30_000
    """The maneuvers that exact pricing forms at once. Its limit can fall only between such batches."""
    gathered_paths: int = 7_500
    """The paths that are gathered for one join. Where few paths pass, a join is mostly overhead."""
    windows: int = 100_000
    """The windows that are tried at once in finding best splits, which bounds the memory."""


@dataclass(frozen=True)
class TripBoundSettings:
    """The polygon of `search/pairs/trip_bounds.py`."""

    most_corners: int = 21
    """More give tighter bounds but larger tables. The polygon loses a share of about (π/2 ÷ corners)² at
    most, which is 0.6%."""
    fewest_corners: int = 9
    """What the largest fleets get. The share lost is then up to 3%."""
    most_cells: int = 32_000_000
    """Corners × slots × satellites, beyond which corners are given up. The two tables then take 256 MB."""


@dataclass(frozen=True)
class EstimateSettings:
    """The grids of `search/pairs/estimates.py` and `search/pairs/approximation.py`."""

    alike_ratio: float = 1.0001
    """Satellites whose fuel per ΔV is all within this ratio share one value, which loses at most 0.01%."""
    grid_density: float = 2
    """Otherwise the grid has its two ends, and this many more values for each factor of e between them."""
    largest_grid: int = 8
    """The most values in that grid. Each takes a pass over the table of return trips."""
    share_steps: int = 1024
    """The steps in the look-up table from a split to its nearest breakpoint."""


@dataclass(frozen=True)
class ExactPricing:
    """See `search/pairs/enumeration.py` and `search/pairs/splitting.py`."""

    formed_before_sharpening: int = 100_000
    """Maneuvers that an enumeration forms before it prices paths ahead of joining them. Most form fewer in
    all, and would only be slowed by it."""
    few_partners: float = 0.5
    """A satellite that may pair with at most this share of the other role is restricted. Without that,
    fleets of 48 with ten rules form 60 times as many maneuvers."""
    most_restricted: int = 24
    """The most satellites that are treated so. Each adds a pass over its partners' estimates."""
    few_windows: int = 8
    """A maneuver whose limit leaves more windows than this is first priced at a likely split. That
    saves 6% to 10% of the whole search where there are rules or little fuel."""
    many_loose: int = 64
    """That is done only if a batch has more such maneuvers than this, to repay the extra calls."""


@dataclass(frozen=True)
class HeuristicPricing:
    """See `search/pairs/heuristic_pricing.py`. Its time grows with the sum of these two."""

    points_at_home: int = 7
    """The breakpoints at which each pair is tried in each of its two home slots."""
    points_away: int = 6
    """The further meeting points at which each satellite is tried with every partner."""


@dataclass(frozen=True)
class Assignment:
    """The paper's lower bound, in `search/pairs/assignment.py`."""

    margin_hops: float = 0.03
    """How far above zero reduced cost to list, in the fuel for a hop between neighbours. It often saves a
    second pass, and without it the bound takes 26% to 42% longer."""
    most_found: int = 200_000
    """The cheaper maneuvers after which a pass stops to renew its duals, which bounds the memory."""
    growth: int = 4
    """While a receiver is unserved a pass stops much sooner, and each may find this many times as many. On
    missions too short for any plan, that saves about 20% to 45% of the time."""


@dataclass(frozen=True)
class LocalSearchSettings:
    """See `search/pairs/local_search.py`."""

    least_gain: float = 0.003
    """The share of the fuel that a sweep through the moves must save for there to be another."""
    most_sweeps: int = 12
    """The most sweeps, however much they save."""


@dataclass(frozen=True)
class Rounding:
    """See `search/pairs/rounding.py`."""

    distance_weight: float = 0.2
    """The most that the distance between partners counts against them, where a whole column counts for 1.
    It decides for the receivers that have no hints. Without it, warm starts on belts burn up to 33% more."""


@dataclass(frozen=True)
class WarmStart:
    """See `search/pairs/warm_start.py`."""

    largest_for_two: int = 128
    """The most satellites for which a second start is made. Beyond that, one takes long enough."""


@dataclass(frozen=True)
class Flow:
    """The paper's network, in `search/pairs/flow.py`."""

    most_arcs: int = 70_000
    """The largest network that is attempted. Beyond it CBC needs gigabytes."""
    most_rounds: int = 300
    """The solutions that may be cut off before the method gives up."""
    gap: float = 1e-6
    """The relative gap in ΔV at which CBC stops."""


@dataclass(frozen=True)
class PairKind:
    """The pairs' side of column generation, in `pairs/kind.py`."""

    partners: int = 2
    """That each satellite is tried with, besides the one that the matching gives it."""
    priced_at_once: int = 4000
    """Maneuvers whose true fuel is computed in one call. Smaller calls spend most of their time starting."""
    formed_between_batches: int = 200_000
    """A smaller batch is priced after so many have been ruled out, since it may lower the limit."""


BATCHES = Batches()
TRIP_BOUNDS = TripBoundSettings()
ESTIMATES = EstimateSettings()
EXACT_PRICING = ExactPricing()
HEURISTIC_PRICING = HeuristicPricing()
ASSIGNMENT = Assignment()
LOCAL_SEARCH = LocalSearchSettings()
ROUNDING = Rounding()
WARM_START = WarmStart()
FLOW = Flow()
PAIR_KIND = PairKind()
