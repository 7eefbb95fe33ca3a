"""The exact method beside the paper's flow model, as Markdown tables. Linux only; about ten minutes.

Names on the command line limit it to those fleets.
"""

import statistics
import sys
import time
from dataclasses import replace
from pathlib import Path

import peers
from tables import line
from tracing import peak_megabytes

import cep2p
from cep2p.service.process import pool

PAPER = [f"c{number}" for number in range(1, 8)]
LARGE = [f"{kind}{size}" for size in (32, 64, 128, 256) for kind in ("block", "mixed")]


def load(name):
    return cep2p.load(name if name in PAPER else Path(__file__).parent / "fleets" / f"{name}.json")


def timed(call, scenario, **options):
    """Median seconds of whole calls. Each has a new name, so that the solver process reuses nothing."""
    seconds = []
    while len(seconds) < 9 and sum(seconds) < 4:
        renamed, started = replace(scenario, name=str(time.perf_counter_ns())), time.perf_counter()
        result = call(renamed, **options)
        seconds.append(time.perf_counter() - started)
    return statistics.median(seconds), result


def main(names):
    tables = [
        [line(*heads), line("---", *["---:"] * (len(heads) - 1))]
        for heads in (
            (
                "Fleet",
                "Exact, proven (s)",
                "Exact, within 1% (s)",
                "HiGHS (s)",
                "CBC (s)",
                "HiGHS ÷ proven",
                "HiGHS ÷ 1%",
                "CBC ÷ proven",
            ),
            (
                "Fleet",
                "Exact (kg)",
                "Gap (%)",
                "HiGHS (kg)",
                "CBC (kg)",
                "Exact (MB)",
                "HiGHS (MB)",
                "CBC (MB)",
            ),
            (
                "Fleet",
                "All four strategies (s)",
                "`lambert` ÷ `phasing`",
                "`best` ÷ `equal`",
                "`best` (kg)",
                "Saving (%)",
            ),
        )
    ]
    for name in names:
        print(f"{name}…", file=sys.stderr)
        scenario = load(name)
        pool.close()
        cep2p.solve(load("c1"))
        proven, plan = timed(cep2p.solve, scenario)
        megabytes = peak_megabytes()
        near, _ = timed(cep2p.solve, scenario, gap_percent=1)
        all_four, _ = timed(cep2p.compare, scenario)
        lambert, _ = timed(cep2p.solve, replace(scenario, transfer_model="lambert"))
        best, split = timed(cep2p.solve, replace(scenario, time_split="best"))
        highs, cbc = peers.apart(peers.with_highs, scenario), peers.apart(peers.with_cbc, scenario)
        over = ["" if fuel is not None else ">" for _, _, fuel in (highs, cbc)]
        fuels = [
            "out of time" if fuel is None else "cannot fly" if fuel == float("inf") else f"{fuel:.3f}"
            for _, _, fuel in (highs, cbc)
        ]
        times = f"{proven:.3f}", f"{near:.3f}", f"{over[0]}{highs[0]:.3f}", f"{over[1]}{cbc[0]:.3f}"
        ratios = (
            f"{over[0]}{highs[0] / proven:.1f}",
            f"{over[0]}{highs[0] / near:.1f}",
            f"{over[1]}{cbc[0] / proven:.1f}",
        )
        tables[0].append(line(name, *times, *ratios))
        memory = (f"{each:.0f}" for each in (megabytes, highs[1], cbc[1]))
        tables[1].append(line(name, f"{plan.fuel_used_kg:.4f}", f"{plan.gap_percent:.3f}", *fuels, *memory))
        saving, unproven = (
            100 * (1 - split.fuel_used_kg / plan.fuel_used_kg),
            "" if split.status == "optimal" else " (not proven)",
        )
        variants = (
            f"{lambert / proven:.1f}",
            f"{best / proven:.1f}",
            f"{split.fuel_used_kg:.4f}{unproven}",
            f"{saving:.1f}",
        )
        tables[2].append(line(name, f"{all_four:.3f}", *variants))
    print("\n\n".join("\n".join(table) for table in tables))


if __name__ == "__main__":
    main(sys.argv[1:] or PAPER + LARGE)
