"""Settings for finding and bounding tankers' routes."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Estimates:
    """The estimates in `routes/estimates.py`. They only rank routes, and the best are then timed in full."""

    mean_mass_share: float = 0.8
    """A tanker sheds fuel as it goes, so it burns about this share of what it would at its starting mass."""
    sharing_rounds: int = 4
    """Of fixing the legs that would be too short and sharing out the rest. Each round fixes fewer than the
    last."""
    shortage_penalty: float = 10
    """For each kilogram that someone lacks. It outweighs any saving, yet lets the annealing pass through."""
    most_partners: int = 4
    """Of one giver that the assignment counts on. Each adds a row for every giver."""
    outward_share: float = 0.75
    """Of the time that a receiver may use to reach a host, which leaves it enough for the way back."""
    host_booking: float = 0.8
    """The share of a host's time that its guests can fill, since none can come at the very start or end."""
    errand_wait: float = 0.5
    """The periods that an errand loses, on average, to whole revolutions."""
    shortest_errand: float = 1.5
    """In periods beyond that. An errand needs about one revolution each way."""


@dataclass(frozen=True)
class Annealing:
    """The simulated annealing in `routes/annealing.py`."""

    steps_a_receiver: int = 300
    """Enough to try each of its changes dozens of times on each receiver."""
    most_steps: int = 5000
    """About half a second."""
    most_visits: int = 400_000
    """Steps times receivers, since a step takes longer on a long route."""
    first_temperature: float = 0.4
    """As a share of one receiver's fuel, which lets a visit be put well out of order."""
    cooling: float = 0.02
    """The last temperature as a share of the first, at which almost only gains are kept."""
    whole_reversals: float = 0.2
    """The share of reversals that turn a whole route round, which short ones could not reach."""
    most_reinserted: int = 4
    """Visits that are taken out and put back one by one in a single change."""
    near_receivers: int = 3
    """Among which a visit may be swapped for a neighbour's."""
    tails: tuple[float, ...] = (0.0, 0.03, 0.06, 0.1, 0.15, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7)
    """The shares of the time that may be kept for the last leg. They are closer where it matters more."""
    sweep_tails: tuple[float, ...] = (0.0, 0.15)
    """Those that the first routes are tried with."""
    most_relayed: int = 3
    """The first routes pass by at most one more than so many receivers for each that they visit."""
    most_sole_tankers: int = 4
    """The tankers that are each tried as the only one to tour."""


@dataclass(frozen=True)
class RoutePricing:
    """The columns of `routes/kind.py`."""

    most_listed: int = 125_000
    """Routes of one tanker that exact pricing lists. Those of eight receivers take a tenth of a second to
    bound."""
    most_timed: int = 1500
    """Of each length, that it then times. More pass the quick bound only where no proof is in reach."""
    most_searched_visits: int = 16
    """The times of longer routes are not searched in full, since their bound is too weak for that to give a
    proof."""
    parking_slots: int = 3
    """The nearest free slots that are tried as the end of a route from the annealing."""
    farther_parking: float = 2
    """None is tried that is more than this many times as far as the nearest."""


@dataclass(frozen=True)
class Bounds:
    """The bounds in `routes/bounds.py`."""

    most_for_every_order: int = 13
    """Receivers for Held and Karp's method, whose table of 2¹³ sets takes a few hundredths of a second."""
    guesses: int = 3
    """Of the route's fuel, each of which costs one run of that method."""
    damping: float = 0.8
    """Of each step between guesses. A full step would overshoot, since more fuel burned means less mass."""


ESTIMATES = Estimates()
ANNEALING = Annealing()
ROUTE_PRICING = RoutePricing()
BOUNDS = Bounds()
