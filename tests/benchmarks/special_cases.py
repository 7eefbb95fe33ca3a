"""What each special case of the search earns: it is switched off, on the fleets that it was made for.

The search runs in this process, so that its settings can be changed. Times are those of the processor.
"""

import contextlib
import os
import sys
import time
from dataclasses import replace

from limits import largest
from tables import table
from tracing import geometric_mean

from cep2p.search.settings import groups, master, routes, searches, timing
from support.fleets import (
    belt,
    fleet,
    tanker_ring,
    tour_fleet,
    with_tanker,
)
from support.solving import solved_here

EFFORT = 0.25
NEVER = 10**9


def with_donors(size, donors, periods, docked=0, **flags):
    """An even ring of receivers, of which each donor may serve any number."""
    scenario = tanker_ring(size, periods, 6, donors, receivers_per_donor=size, exchange_periods=docked)
    return replace(
        scenario,
        satellites=[replace(x, tanker=False, **flags) if x.tanker else x for x in scenario.satellites],
    )


BELTS = [(belt(128, seed), "ce") for seed in (108, 109, 115)]
MANY_BELTS = [(belt(128, seed), "ce") for seed in range(100, 116)]
BLOCKS = [(fleet("block128", time_split=each), "ce") for each in ("equal", "best")]
LARGEST = [(largest(lambda index, _: index >= 300), "ce")]
MANY_PARTNERS = [(with_donors(24, 2, 144), "p2p")]
HOSTS = [
    (with_donors(size, 1, periods, docked=docked, stays_put=True), "p2p")
    for size, periods, docked in ((3, 20, 3), (4, 30, 2))
]
RELAYS = [(tanker_ring(size, 5 * size), "mixed") for size in (8, 12, 16)] + [
    (with_tanker(fleet("belt32-0")), "mixed")
]
SHORT = [
    (tour_fleet(seed, 0, 4, {}, duration_periods=7, transfer_model="lambert"), "mixed") for seed in range(24)
]
ROUTES = [(with_tanker(fleet(each)), "tanker") for each in ("belt32-0", "belt32-2")]

# Each has its settings, the field, the value that switches it off, and the fleets.
SWITCHES = {
    "Zero-half cuts": (master.CUTS, "most_rounds", 0, BELTS),
    "The box between neighbouring slots": (master.STABILISATION, "neighbour_widths", 1e4, MANY_BELTS),
    "Smoothing the duals": (master.STABILISATION, "smoothing", 0, BELTS),
    "Treating a degenerate LP apart": (master.GENERATION, "degenerate_columns", NEVER, BLOCKS),
    "Thinning the LP": (master.GENERATION, "spare_columns", NEVER, LARGEST),
    "Starting large groups from sweeps": (groups.PRICING, "few_partners", NEVER, MANY_PARTNERS),
    "Bounding each order of a host's guests": (timing.BOUNDING, "most_reordered", 0, HOSTS),
    "Annealing again for relays that swap slots": (searches.TANKER_SEARCH, "homeward", (1.0,), RELAYS),
    "Routes to fall back on": (searches.TANKER_SEARCH, "fallback_satellites", 0, SHORT),
    "A second try with more time for relays": (searches.TANKER_SEARCH, "few_satellites", 0, SHORT),
    "Held and Karp's bound": (routes.BOUNDS, "most_for_every_order", 0, ROUTES),
}


@contextlib.contextmanager
def changed(settings, field, value):
    before = getattr(settings, field)
    object.__setattr__(settings, field, value)
    yield
    object.__setattr__(settings, field, before)


def run(scenario, strategy):
    started = time.process_time()
    plan = solved_here(scenario, strategy, effort=EFFORT)
    return time.process_time() - started, plan


def row(name, settings, field, value, cases):
    times, fuels, gaps, lost = [], [1.0], [0.0], 0
    for case in cases:
        with_s, with_it = run(*case)
        with changed(settings, field, value):
            without_s, without = run(*case)
        times.append(without_s / with_s)
        lost += with_it.found and not without.found
        if with_it.found and without.found:
            fuels.append(without.fuel_used_kg / with_it.fuel_used_kg)
            gaps.append(without.gap_percent - with_it.gap_percent)
    figures = f"{geometric_mean(times):.2f}", f"{100 * (max(fuels) - 1):.1f}", f"{max(gaps):.1f}"
    return name, str(len(cases)), *figures, str(lost)


if __name__ == "__main__":
    sys.stdout = os.fdopen(os.dup(1), "w", buffering=1)
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # CBC prints there
    headings = (
        "Switched off",
        "Cases",
        "Time ÷ with it",
        "Most fuel added (%)",
        "Most gap added (%)",
        "Plans lost",
    )
    table(headings, (row(name, *switch) for name, switch in SWITCHES.items()))
