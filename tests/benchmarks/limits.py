"""The largest scenarios: first plan, gap on the way and at the time limit, and memory."""

import random
from dataclasses import replace

from tables import table
from tracing import Version, run_alone

import cep2p
from cep2p.model.phases import slots_between
from support.fleets import belt, fleet


def largest(is_low, **settings):
    draw = random.Random(1)
    phases = [0.6 * (index + draw.uniform(-0.3, 0.3)) for index in range(600)]
    satellites = [
        cep2p.Satellite(
            f"s{index}",
            phase,
            draw.uniform(60, 90),
            6 if is_low(index, draw) else 28,
            12,
            30,
            draw.uniform(220, 310),
        )
        for index, phase in enumerate(phases)
    ]
    return replace(fleet("c2"), satellites=satellites, empty_slots_deg=slots_between(phases, 3), **settings)


def cases():
    """Each with its time limit."""
    best = {"time_split": "best", "transfer_model": "lambert"}
    scattered, block = (lambda _, draw: draw.random() < 0.4), (lambda index, _: index >= 300)
    for seed in (100, 101, 102):
        yield f"Belt of 400, seed {seed}", belt(400, seed), 10
    yield "600, scattered", largest(scattered), 30
    yield (
        "600, scattered, `best`, `lambert`, 10,000 periods",
        largest(scattered, duration_periods=10_000, **best),
        30,
    )
    yield "600, one block", largest(block), 30
    yield "600, one block, `best`, `lambert`", largest(block, **best), 30


def rows():
    for name, scenario, limit_s in cases():
        runs = [run_alone(scenario, "ce", limit_s, start) for start in (Version, Version.peer)]
        run, peer = runs
        times = (f"{each:.1f}" if each else "–" for each in (run.first_plan_s, run.proves(3), run.seconds))
        ends = (text for each in runs for text in (f"{each.gap_percent:.2f}", f"{each.megabytes:.0f}"))
        yield name, *times, *ends, f"{peer.fuel_kg / run.fuel_kg:.2f}"


if __name__ == "__main__":
    own = "First plan (s)", "Gap under 3% (s)", "Ends at (s)", "Gap (%)", "MB"
    table(("Fleet", *own, "Peer's gap (%)", "Peer's MB", "Peer's fuel ÷ ours"), rows())
