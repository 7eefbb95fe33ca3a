"""Timing whole solves, by this version or by an earlier commit that `make bench` has installed beside it.

Run as a program, it answers questions on standard input with whichever `cep2p` it can import.
"""

import contextlib
import json
import os
import re
import statistics
import subprocess
import sys
import tempfile
import threading
import time
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import psutil

import cep2p


class Run(NamedTuple):
    """`steps` has the seconds, the fuel and the gap of each plan on the way."""

    steps: list
    status: str
    megabytes: float

    @property
    def seconds(self):
        return self.steps[-1][0]

    @property
    def fuel_kg(self):
        return self.steps[-1][1]

    @property
    def gap_percent(self):
        return self.steps[-1][2]

    @property
    def first_plan_s(self):
        """None if there is none. Steps without a plan have infinite fuel."""
        return self.reaches(sys.float_info.max)

    def reaches(self, fuel_kg):
        """When it first has a plan this good; None if never."""
        return next((seconds for seconds, kg, _ in self.steps if kg <= fuel_kg), None)

    def proves(self, gap_percent):
        return next((seconds for seconds, _, gap in self.steps if gap <= gap_percent), None)


class Version:
    def __init__(self, folder=None):
        environment = {**os.environ, "PYTHONPATH": str(folder or "")}
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
        self._process = subprocess.Popen([sys.executable, __file__], env=environment, **pipes)
        source = Path(self._process.stdout.readline().strip())
        if folder and not source.is_relative_to(Path(folder).resolve()):
            sys.exit(f"There is no cep2p in {folder}. Run `make bench`, which installs it.")

    @classmethod
    def peer(cls):
        return cls(os.environ.get("PEER_FOLDER") or sys.exit("Run `make bench`, which installs the peer."))

    def run(self, scenario, strategy, limit_s):
        """None if this version cannot read the scenario."""
        with tempfile.TemporaryDirectory() as folder:
            cep2p.save(scenario, path := f"{folder}/case.json")
            print(json.dumps([path, strategy, limit_s]), file=self._process.stdin, flush=True)
            answer = json.loads(self._process.stdout.readline())
        return answer and Run(*answer)

    def close(self):
        self._process.communicate()


def run_alone(scenario, strategy, limit_s, start=Version):
    """In a new process, so that the peak of memory is this run's own."""
    with contextlib.closing(start()) as version:
        return version.run(scenario, strategy, limit_s)


def in_turn(versions, scenario, strategy="ce", limit_s=40):
    """Each version's median run, of up to nine. They take turns, so that a busy moment slows them alike."""
    rounds = []
    while len(rounds) < 9 and sum(run.seconds for each in rounds for run in each) < 5:
        rounds.append([each.run(scenario, strategy, limit_s) for each in versions])
        if None in rounds[-1]:
            return None
    return [sorted(runs, key=lambda run: run.seconds)[len(runs) // 2] for runs in zip(*rounds, strict=True)]


def geometric_mean(values):
    return statistics.geometric_mean(list(values))


def peak_megabytes():
    """Of the solver process. Linux only."""
    peaks = [0.0]
    for each in psutil.Process().children():
        with contextlib.suppress(OSError, TypeError, psutil.Error):  # it may just have been killed
            if "serve()" in " ".join(each.cmdline()):
                status = Path(f"/proc/{each.pid}/status").read_text()
                peaks.append(int(re.search(r"VmHWM:\s*(\d+)", status)[1]) / 1024)
    return max(peaks)


def _traced(scenario, strategy, limit_s):
    """On a warm solver process. The new name keeps it from reusing any table."""
    cep2p.solve(cep2p.load("c3"))
    scenario, steps = replace(scenario, name=str(time.perf_counter_ns())), []
    peaks, done = [], threading.Event()

    def note(plan):
        numbers = (float("inf") if each is None else each for each in (plan.fuel_used_kg, plan.gap_percent))
        steps.append((time.perf_counter() - started, *numbers))

    def watch():  # a process that is killed takes its peak with it
        while not done.wait(0.5):
            peaks.append(peak_megabytes())

    threading.Thread(target=watch).start()
    started = time.perf_counter()
    note(plan := cep2p.solve(scenario, strategy, time_limit_s=limit_s, on_progress=note))
    done.set()
    return Run(steps, plan.status, max([*peaks, peak_megabytes()]))


if __name__ == "__main__":
    print(Path(cep2p.__file__).resolve(), flush=True)
    for question in sys.stdin:
        file, *options = json.loads(question)
        try:
            reply = _traced(cep2p.load(file), *options)
        except cep2p.InputError:
            reply = None
        print(json.dumps(reply), flush=True)
