"""Groups and tankers: fuel, gaps and times, against plain plans and against pairs on a fleet of that size."""

from tables import table
from tracing import run_alone

import cep2p
from support.fleets import PLAIN_TOURS, drained, fleet, tanker_ring, tour_case

LIMIT_S = 10


def plain_cases():
    for name, fuels in PLAIN_TOURS.items():
        for key, plain_kg in fuels.items():
            strategy = key.removesuffix("_at_most")
            yield f"{name}, `{strategy}`", (tour_case(name), strategy), plain_kg


def sized_cases(size):
    groups = drained(f"block{size}", receivers_per_donor=3, time_split="best")
    return {
        f"{size}, `tanker`": (tanker_ring(size, 4 * size), "tanker"),
        f"{size}, `mixed`, dry tanks": (tanker_ring(size, 4 * size), "mixed"),
        f"{size}, `mixed`, 6 kg each": (tanker_ring(size, 2 * size, 6), "mixed"),
        f"{size}, `block`, groups of 3": (groups, "ce"),
    }


def against_plain_plans():
    for name, case, plain_kg in plain_cases():
        run = run_alone(*case, LIMIT_S)
        saving = round(100 * (1 - run.fuel_kg / plain_kg), 1) + 0.0
        fuels = f"{run.fuel_kg:.3f}", f"{plain_kg:.3f}", f"{saving:.1f}"
        yield name, *fuels, f"{run.gap_percent:.2f}", f"{run.seconds:.2f}"


def by_size():
    for size in (32, 64, 256):
        peer_s = run_alone(fleet(f"block{size}", time_split="best"), "ce", LIMIT_S).seconds
        for name, case in sized_cases(size).items():
            run = run_alone(*case, LIMIT_S)
            times = f"{run.first_plan_s:.2f}", f"{run.seconds:.1f}", f"{run.seconds / peer_s:.1f}"
            yield name, *times, f"{run.gap_percent:.1f}", f"{run.megabytes:.0f}"


def the_papers_claim():
    for size, periods in [
        *((each, 60) for each in (4, 6, 8, 12, 16)),
        *((12, each) for each in (30, 120, 240)),
    ]:
        cases = ((0, "tanker"), (0, "mixed"), (6, "mixed"))
        alone, mixed, fetched = (cep2p.solve(tanker_ring(size, periods, kg), how) for kg, how in cases)
        saving = f"{100 * (1 - mixed.fuel_used_kg / alone.fuel_used_kg):.0f}" if alone.found else "–"
        fuels = (
            f"{x:.1f}" if x else "no plan"
            for x in (alone.fuel_used_kg, alone.lower_bound_kg, mixed.fuel_used_kg)
        )
        yield str(size), str(periods), *fuels, saving, f"{fetched.fuel_used_kg:.1f}"


if __name__ == "__main__":
    table(
        ("Case", "Fuel (kg)", "Plain plan (kg)", "Saving (%)", "Gap (%)", "Time (s)"), against_plain_plans()
    )
    table(
        ("Satellites and case", "First plan (s)", "Ends at (s)", "÷ pairs", "Gap (%)", "Memory (MB)"),
        by_size(),
    )
    claim = (
        "Satellites",
        "Periods",
        "Tanker (kg)",
        "Its bound (kg)",
        "Mixed (kg)",
        "Saving (%)",
        "Mixed, 6 kg each (kg)",
    )
    table(claim, the_papers_claim())
