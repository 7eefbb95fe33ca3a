"""Settings for timing a sequence of stops."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Descent:
    """The local search over times, in `timing/descent.py`."""

    usual_leg_share: float = 0.4
    """A group's leg is taken to last this share of the mission, since most groups have two or three legs."""
    first_step_share: float = 1 / 8
    """The first step is about this share of a leg's time, which is how far off the square-root rule can
    be."""
    fine_steps: tuple[float, ...] = (1 / 2, 1 / 4, 1 / 8, 1 / 16)
    """In periods. They find where a revolution is worth cutting short, and suit a smooth cost too."""
    grid_step: float = 1 / 8
    """In periods, of the grid for legs that turn their planes. It puts four times in each dip of their
    cost."""
    grid_reach: int = 8
    """Steps of that grid either way. One period holds the best dip: two found none better."""
    grid_finer: tuple[float, ...] = (1 / 32, 1 / 128)
    """The steps that then find the bottom of the dip."""
    short_leg: float = 3
    """Legs of fewer periods always get the fine steps, because whole revolutions do not suit them."""
    most_passes: int = 25
    """At each step. A group needs two or three, and the cap matters only for routes of dozens of stops."""


@dataclass(frozen=True)
class Bounding:
    """The branch and bound over times, in `timing/bounding.py`."""

    first_cells: int = 8
    """Of each stop's time. With fewer the trellis is so optimistic that it drops none."""
    tolerance_share: float = 0.8
    """Of `optimiser.TOLERANCE`, to which a bound is closed. The rest covers the margins of the legs'
    bounds."""
    tilted_tolerance: float = 2e-3
    """The same for `drift` off the equator, where the legs' own bounds leave over ten times as much."""
    most_edges: int = 1_500_000
    """In one trellis. A smooth cost needs about 2 ÷ √tolerance cells at each stop, which this allows for
    six."""
    leg_edges: int = 10
    """A leg whose cost must be computed counts as so many edges, since it takes about that much longer."""
    batch_edges: int = 400_000
    """Worked on at once, which keeps the temporary arrays to a few megabytes."""
    retreat: float = 3
    """The factor on the tolerance of a sequence that has too many cells. Its bound loses at most this
    factor."""
    most_reordered: int = 4
    """Every order of up to so many guests is bounded. The queue of more is ignored, which lowers their
    bound."""


DESCENT = Descent()
BOUNDING = Bounding()
