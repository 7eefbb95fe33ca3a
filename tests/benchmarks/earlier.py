"""The other benchmarks' cases against an earlier commit, as far as it can read them."""

from dataclasses import replace

import drift
import solver
import tours
from tables import table
from tracing import Version, geometric_mean, in_turn

from support.fleets import fleet

LIMIT_S = 30


def families():
    for kind, names in (("The paper's", solver.PAPER), ("`block` and `mixed`", solver.LARGE)):
        for setting in ({}, {"transfer_model": "lambert"}, {"time_split": "best"}):
            title = ", ".join([kind, *(f"`{each}`" for each in setting.values())])
            yield title, {name: (replace(fleet(name), **setting), "ce") for name in names}
    yield "Groups and tankers, small", {name: case for name, case, _ in tours.plain_cases()}
    yield "Groups and tankers, 32 and 64", {**tours.sized_cases(32), **tours.sized_cases(64)}
    for name, most_deg in drift.TILTS.items():
        yield (
            f"`drift`, {name}",
            {key: (drift.drifting(each, most_deg), how) for key, (each, how) in drift.cases().items()},
        )


def rows(versions):
    for title, cases in families():
        runs = {name: both for name, case in cases.items() if (both := in_turn(versions, *case, LIMIT_S))}
        if ratios := {name: peer.seconds / ours.seconds for name, (ours, peer) in runs.items()}:
            least = min(ratios, key=ratios.get)
            dearest = max(ours.fuel_kg / peer.fuel_kg for ours, peer in runs.values())
            figures = f"{geometric_mean(ratios.values()):.1f}", f"{ratios[least]:.2f} ({least})"
            yield title, str(len(runs)), *figures, f"{dearest:.4f}"


if __name__ == "__main__":
    headings = "Fleets", "Cases", "Peer's time ÷ ours, mean", "Least", "Our fuel ÷ peer's, most"
    table(headings, rows((Version(), Version.peer())))
