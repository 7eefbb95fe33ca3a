"""The largest scenarios allowed: first plan, gap after half a minute, how promptly it stops, and memory."""

import random
import threading
import time
from dataclasses import replace

from solver import line, load, peak_megabytes

import cep2p
from cep2p.model.scenario import slots_between
from cep2p.service.process import pool
from cep2p.service.solving import wait_until_warm

LIMIT_S = 30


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
    return replace(load("c2"), satellites=satellites, empty_slots_deg=slots_between(phases, 3), **settings)


def measure(name, scenario):
    pool.close()
    wait_until_warm()
    started, firsts, peaks, done = time.perf_counter(), [], [], threading.Event()

    def watch():  # a process that is killed takes its peak with it
        while not done.wait(0.2) and time.perf_counter() - started < LIMIT_S:
            peaks.append(peak_megabytes())

    watcher = threading.Thread(target=watch)
    watcher.start()
    plan = cep2p.solve(
        scenario, time_limit_s=LIMIT_S, on_progress=lambda _: firsts.append(time.perf_counter())
    )
    seconds = time.perf_counter() - started
    done.set()
    watcher.join()
    print(
        line(
            name,
            f"{firsts[0] - started:.1f}",
            f"{seconds:.2f}",
            f"{plan.gap_percent:.2f}",
            f"{max(peaks):.0f}",
        )
    )


if __name__ == "__main__":
    print(
        line("Receivers and settings", "First plan (s)", "Returns at (s)", "Gap (%)", "Peak (MB)"),
        line("---", *["---:"] * 4),
        sep="\n",
    )
    best = {"time_split": "best", "transfer_model": "lambert"}
    scattered, block = (lambda _, draw: draw.random() < 0.4), (lambda index, _: index >= 300)
    measure("Scattered", largest(scattered))
    measure(
        "Scattered, `best`, `lambert`, 10,000 periods", largest(scattered, duration_periods=10_000, **best)
    )
    measure("One block", largest(block))
    measure("One block, `best`, `lambert`", largest(block, **best))
