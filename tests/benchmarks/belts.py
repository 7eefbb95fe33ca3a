"""Bunched fleets: against an earlier commit and the paper's model, and with drift, groups and tankers."""

from dataclasses import replace

import peers
from tables import table
from tracing import Version, geometric_mean, in_turn

from support.fleets import BELTS, belt, fleet, tilted, with_tanker

PEER_LIMIT_S = 40
SEEDS = range(100, 108)


def compared(versions, scenario):
    """Our run, and [ours, the peer's] seconds to the end and to within 2%. A peer that does not get there
    is counted as if it had, at its limit."""
    runs = in_turn(versions, scenario, limit_s=PEER_LIMIT_S)
    near = [each.reaches(1.02 * runs[0].fuel_kg) or PEER_LIMIT_S for each in runs]
    return runs[0], [min(each.seconds, PEER_LIMIT_S) for each in runs], near


def ratio(seconds):
    return f"{'>' * (seconds[1] == PEER_LIMIT_S)}{seconds[1] / seconds[0]:.1f}"


def means(results):
    """Our seconds and the ratio, to the end and then to within 2%."""
    for kind in (1, 2):
        ours, theirs = (geometric_mean(each[kind][who] for each in results) for who in (0, 1))
        yield from (f"{ours:.3f}", f"{theirs / ours:.1f}")


def named(versions):
    large = []
    for name in BELTS:
        scenario = fleet(name)
        run, ends, near = result = compared(versions, scenario)
        large += [result] * (len(scenario.satellites) >= 32)
        highs_s = peers.apart(peers.with_highs, replace(scenario, time_split="equal"))[0]
        fuel = f"{run.fuel_kg:.4f}{'' if run.status == 'optimal' else ' (not proven)'}"
        times = f"{ends[0]:.3f}", ratio(ends), f"{near[0]:.3f}", ratio(near)
        yield name, fuel, *times, f"{highs_s / ends[0]:.1f}"
    yield "Geometric mean, from 32", "", *means(large), ""


def drawn(versions):
    for size in (32, 64, 128):
        results = [compared(versions, belt(size, seed)) for seed in SEEDS]
        proven = sum(run.status == "optimal" for run, *_ in results)
        slowest_s = max(run.seconds for run, *_ in results)
        yield str(size), f"{proven} of {len(SEEDS)}", f"{slowest_s:.2f}", *means(results)


def variants(name):
    scenario = fleet(name)
    yield "`drift`, one plane", tilted(scenario, 0, 0, 0), "ce"
    yield "`drift`, tilted", tilted(scenario, 0, 0.05, 0), "ce"
    yield "groups of 3", replace(scenario, receivers_per_donor=3), "ce"
    yield "`tanker`", with_tanker(scenario), "tanker"
    yield "`mixed`", with_tanker(scenario), "mixed"


def beyond_pairs(ours):
    for name in ("belt32-0", "belt64-0", "belt128-0"):
        (pairs,) = in_turn([ours], fleet(name))
        for variant, *case in variants(name):
            (run,) = in_turn([ours], *case, limit_s=30)
            times = f"{run.reaches(1.02 * run.fuel_kg):.2f}", f"{run.seconds:.2f}"
            yield f"{name}, {variant}", *times, f"{run.seconds / pairs.seconds:.1f}", f"{run.gap_percent:.2f}"


if __name__ == "__main__":
    both = Version(), Version.peer()
    speeds = "Proven (s)", "Peer ÷ that", "Within 2% (s)", "Peer ÷ that"
    table(("Fleet", "Fuel (kg)", *speeds, "HiGHS ÷ proven"), named(both))
    table(("Satellites", "Proven", "Slowest (s)", *speeds), drawn(both))
    table(
        ("Case", "Within 2% of its last plan (s)", "Ends at (s)", "÷ pairs", "Gap (%)"), beyond_pairs(both[0])
    )
