"""Settings for column generation. Fuel and duals are in units of a typical receiver's fuel."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Generation:
    """The driver, in `master/driver.py`."""

    near: float = 0.1
    """A heuristic column joins the LP if its reduced cost is under this. Near misses are soon needed."""
    tail_off: float = 0.03
    """Heuristic pricing ends when a round could gain no more than this share. Exact pricing is then quick."""
    degenerate_columns: float = 8
    """For each satellite. An LP that needs more is taken to be degenerate, as those of even blocks are."""
    degenerate_tail_off: float = 0.001
    """Exact pricing is then slow unless the duals are nearly right, so the heuristic goes on for longer."""
    pool_margin: float = 0.03
    """Exact pricing also keeps the columns up to this reduced cost, which usually spares it another run."""
    degenerate_pool_margin: float = 0.002
    """The same for a degenerate LP, in which far more columns are that near."""
    pool_columns: int = 300
    """The most that exact pricing lists for each receiver. It bounds the memory to about 20 MB."""
    kept_columns: int = 5
    """For each satellite, that stay in the LP when it is thinned. The basis needs about three."""
    spare_columns: int = 500
    """The LP is thinned at twice the kept columns and so many more, so that a small one never is."""
    most_rounds: int = 300
    """Of either kind of pricing. It is only a guard against a search that never tails off."""
    stalled: float = 5e-5
    """Cuts that raise the LP by under this share, half of what "optimal" allows, hand over to step 4."""
    past_incumbent: float = 0.001
    """The box is not widened once the LP is this share over the incumbent, which is enough for a proof."""
    worth_rounding: float = 0.005
    """The LP's solution is rounded if the incumbent is this share above it. Local search gets about so
    near."""
    worth_diving: float = 0.001
    """A dive is made once the LP is within this share of the bound. Before that, its columns will change."""


@dataclass(frozen=True)
class Stabilisation:
    """The box round the duals, in `master/stabilisation.py`."""

    width: float = 0.1
    """The first width w. The final rows' duals are then free to under half of a receiver's fuel."""
    growth: float = 2
    """The factor on the width whenever the box holds the LP back."""
    widest_heuristic: float = 1
    """Heuristic pricing does not widen it further, unless some receiver is still not served."""
    smoothing: float = 0.3
    """The share of the way toward the centre for heuristic pricing. It spares bunched fleets many rounds."""
    receiver_widths: float = 100
    """α. A receiver's dual must reach its whole fuel in a few rounds, so it is hardly held."""
    final_widths: float = 4
    """β. A final row's dual is the fuel that ending there saves, which is a part of one receiver's."""
    neighbour_widths: float = 4
    """γ, for each receiver's fuel that the hop between two slots costs. At 1 it would bind on the true
    duals."""


@dataclass(frozen=True)
class Cuts:
    """The zero-half cuts of `master/cuts.py`."""

    most_rounds: int = 12
    """Between two runs of exact pricing. Later rounds would cut against a pool that is out of date."""
    least_gain: float = 2e-5
    """The share by which a round must raise the LP for another to follow; a fifth of what "optimal"
    allows."""
    least_early_gain: float = 1e-3
    """The same during heuristic pricing, whose LP is itself only about that near."""
    violated_below: float = 0.85
    """A cut is taken if its odd covers weigh less than this, where they should weigh 1."""
    least_a_round: int = 10
    """Cuts that each of the two heuristics may add in a round."""
    receivers_a_cut: int = 4
    """And one more for every so many receivers. Cuts are dense, and each slows the LP."""
    unused_columns: int = 12
    """For each satellite: the cheapest unused columns, which a cut should leave no way round it."""
    runs_compared: int = 50
    """For each cut that is wanted. Most runs of slots repeat another's effect."""


@dataclass(frozen=True)
class Diving:
    """The dive of `master/diving.py`."""

    fractional_for_each_fixed: int = 12
    """One in so many of the fractional columns is fixed at each step, which takes a dozen or two steps."""
    pricing_rounds: int = 2
    """After each step. The first mends most of what the step broke."""


@dataclass(frozen=True)
class IntegerSolve:
    """The integer solves that close the gap, in `master/driver.py`."""

    first_columns: int
    """In the first solve, which CBC should finish at once."""
    first_columns_each: int
    """And so many more for each receiver."""
    first_reach: float
    """The reduced cost up to which the first solve takes columns, if the gap is wider."""
    most_columns: int
    """Beyond which the proof is given up, because CBC cannot be interrupted and would take minutes."""
    most_nodes: int
    """Of CBC's branch and bound, for the same reason."""
    reach_growth: float = 4
    """The factor on the reach from one solve to the next."""
    columns_growth: int = 3
    """The factor on the columns, when they were too few for the reach."""
    gap: float = 2e-5
    """To which CBC solves; a fifth of what "optimal" allows."""


GENERATION = Generation()
STABILISATION = Stabilisation()
CUTS = Cuts()
DIVING = Diving()
# Cuts leave pairs a small gap, which many columns and nodes can close.
PAIR_INTEGER_SOLVE = IntegerSolve(100, 6, first_reach=0.2, most_columns=40_000, most_nodes=5000)
# Groups have no cuts, and each column must be timed, so fewer solves are tried and each takes the whole gap.
GROUP_INTEGER_SOLVE = IntegerSolve(600, 0, first_reach=1000, most_columns=5400, most_nodes=300)
