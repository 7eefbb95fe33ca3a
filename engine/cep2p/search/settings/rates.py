"""What each step of a search is charged."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Rates:
    """In seconds of one desktop core, as fitted to the benchmarks. See `search/effort.py`."""

    cell: float = 6e-7
    """For the two legs in each cell of a large table of trips."""
    guess: float = 1.2e-8
    """For each estimate in a round of heuristic pricing of pairs."""
    matching: float = 2.4e-7
    """For the matching in such a round, times the satellites squared."""
    estimate: float = 8e-9
    """For each estimate in exact pricing of pairs."""
    formed: float = 1.5e-7
    """For each maneuver that exact pricing forms from two estimates."""
    priced: float = 1.5e-6
    """For each of those whose true fuel it goes on to compute, and each path that it sharpens."""
    looked_up: float = 3.75e-7
    """The same where its trips are read from tables."""
    pool: float = 4e-8
    """For each column in the pool, whenever the pool is looked through."""
    pair: float = 3e-11
    """For each estimate and satellite, in a bound over all pairs."""
    cut: float = 1.5e-6
    """For a round of cut separation, times the satellites to the power 1.5."""
    polish: float = 2e-6
    """For a local search over pairs, times the satellites squared."""
    pivot: float = 3.5e-8
    """For each row and each column of a linear program, at each simplex pivot."""
    node: float = 2e-9
    """For each row times each column of an integer program, at each branch-and-bound node."""
    root: float = 100
    """The nodes that the start of an integer solve counts as."""
    group: float = 1.5e-5
    """For each group that labelling lists."""
    label: float = 4e-8
    """For each way to extend a label."""
    leg: float = 8e-8
    """For each leg whose ΔV is computed in timing a group or a route."""
    edge: float = 2e-8
    """For each edge of a trellis in which their fuel is bounded."""
    route: float = 2e-4
    """For each estimate of the tankers' routes."""
    passed_by: float = 4.9e-8
    """For serving those whom the routes pass by in such an estimate, times the satellites squared."""


RATES = Rates()
