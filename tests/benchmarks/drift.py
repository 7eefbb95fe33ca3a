"""Drift transfers: errors when flown by numerical integration, and solving times against `phasing`."""

import statistics
import time
from dataclasses import replace
from itertools import product

from tables import table
from tracing import peak_megabytes

import cep2p
from support import j2
from support.fleets import drained, fleet, powered_visit, real, tanker_ring, tilted, tour_case, visit

FLIGHTS = {
    "550 km, 53°, +30° in 30": (550, (53, 40), 30, 30),
    "550 km, 53°, +30° in 200": (550, (53, 40), 30, 200),
    "550 km, 53°, −90° in 200": (550, (53, 40), -90, 200),
    "550 km, 53°, −30° in 200, tilted 0.1°": (550, (53, 40), -30, 200, (53.06, 40.1)),
    "700 km, 98.2°, +40° in 60, tilted 1°": (700, (98.2, 300), 40, 60, (98.9, 300.7)),
    "778 km, 86.4°, +32.7° in 30": (778, (86.4, 110), 32.7, 30),
    "800 km, 0°, −25° in 40, tilted 0.5°": (800, (0, 0), -25, 40, (0.5, 200)),
    "1,200 km, 87.9°, −20° in 100": (1200, (87.9, 0), -20, 100),
    "1,414 km, 52°, +45° in 100": (1414, (52, 250), 45, 100),
    "20,200 km, 55°, +60° in 40, tilted 3°": (20200, (55, 10), 60, 40, (56.5, 13.2)),
    "35,786 km, 0°, +18° in 6": (35786, (0, 0), 18, 6),
    "35,786 km, 0°, −30° in 30": (35786, (0, 0), -30, 30),
    "35,786 km, 2° to 3°, +18° in 6": (35786, (2, 70), 18, 6, (3, 70)),
    "35,786 km, 0°, −100° in 20, tilted 15°": (35786, (0, 0), -100, 20, (15, 10)),
}
# The arguments of `powered_visit`, and the ΔV by first-order theory with no drift at another inclination.
POWERED = {
    "35,786 km, 0°, +30° in 30": ((35786, None, 30, 30, 2000, 0.2), 5.76),
    "The same": ((35786, None, 30, 30, 2000, 0.012), 7.51),
    "35,786 km, 0° to 1°, +18° in 60": ((35786, None, 18, 60, 2300, 0.25, (1, 0)), 53.9),
    "550 km, 53°, +30° in 200": ((550, (53, 40), 30, 200, 150, 0.04), 6.5),
    "778 km, 86.4°, +32.7° in 30": ((778, (86.4, 110), 32.7, 30, 860, 1), 16.2),
}
# A range of thrust in newtons, and the greatest eccentricity.
ENGINES = {"chemical": ((10, 22), 4e-4), "Hall": ((0.08, 0.3), 4e-4), "weak": ((0.01, 0.03), 4e-4)}
TILTS = {"one plane": 0, "tilted": 0.05}


def flown():
    for name, case in FLIGHTS.items():
        out, back = j2.arrivals(cep2p.solve(visit(*case), "p2p"))
        figures = f"{out.delta_v_m_s:,.2f}", f"{out.left_m_s:.3f}", f"{out.miss_km:.2f}"
        yield name, *figures, f"{back.left_m_s:.3f}", f"{back.miss_km:.2f}"


def powered():
    for name, (case, theory_m_s) in POWERED.items():
        plan = cep2p.solve(powered_visit(*case), "p2p")
        out, back = j2.arrivals(plan)
        burns = len(plan.maneuvers[0].legs[0].burns)
        figures = f"{theory_m_s:g}", f"{out.delta_v_m_s:.2f}", f"{out.left_m_s:.3f}", f"{back.left_m_s:.3f}"
        yield name, f"{case[4]:,}", f"{case[5]:g}", f"{burns}", *figures


def seconds(scenario, strategy=None):
    """The median of three, with the solver's tables cleared in between."""
    times = []
    for _ in range(3):
        cep2p.solve(fleet("c2"))
        start = time.perf_counter()
        plan = cep2p.solve(scenario, strategy, time_limit_s=20)
        times.append(time.perf_counter() - start)
    return statistics.median(times), plan


def cases():
    names = ("c1", "o3b-like", "mixed64", "block64", "mixed128", "block128")
    groups = drained("block32", receivers_per_donor=3, time_split="best")
    return {
        **{
            f"`{name}`, `{x}`": (fleet(name, time_split=x), "ce") for name in names for x in ("equal", "best")
        },
        "`block32`, groups of 3": (groups, "ce"),
        **{f"`figure1`, `{each}`": (tour_case("figure1"), each) for each in ("tanker", "mixed")},
        **{f"32 dry tanks, `{each}`": (tanker_ring(32, 128), each) for each in ("tanker", "mixed")},
    }


def drifting(scenario, most_deg):
    return tilted(scenario, 0, most_deg, 53 * (scenario.altitude_km < 8000))


def against_phasing():
    for name, (scenario, strategy) in cases().items():
        peer_s, _ = seconds(replace(scenario, transfer_model="phasing"), strategy)
        others = (drifting(scenario, each) for each in TILTS.values())
        yield name, f"{peer_s:.2f}", *(f"{seconds(each, strategy)[0] / peer_s:.1f}" for each in others)


def real_belts():
    for name, most_deg in product(("belt64-0", "belt64-2", "belt64-4"), TILTS.values()):
        plain = drifting(fleet(name), most_deg)
        peer_s, _ = seconds(plain)
        ratios = []
        for thrusts_n, eccentricity in ENGINES.values():
            own_s, plan = seconds(real(plain, 0, thrusts_n, eccentricity))
            ratios.append(f"{own_s / peer_s:.1f}" + ("" if plan.status == "optimal" else ", not proven"))
        yield (
            f"`{name}`, {'tilted' if most_deg else 'one plane'}",
            f"{peer_s:.2f}",
            *ratios,
            f"{peak_megabytes():.0f}",
        )


def kept_apart():
    scenario = fleet("o3b-like", duration_periods=450, transfer_model="drift")
    peer_s, _ = seconds(scenario)
    for km in (0, 1, 3, 5, 10):
        own_s, plan = seconds(replace(scenario, keep_out_km=km))
        yield (
            f"{km}",
            f"{plan.fuel_used_kg:.3f}",
            f"{len(plan.avoidable_violations)}",
            f"{own_s / peer_s:.1f}",
        )


if __name__ == "__main__":
    table(["Move", "ΔV (m/s)", "Left (m/s)", "Miss (km)", "Back: left (m/s)", "Back: miss (km)"], flown())
    heads = ["Theory (m/s)", "ΔV (m/s)", "Left (m/s)", "Back: left (m/s)"]
    table(["Move", "Mass (kg)", "Thrust (N)", "Burns", *heads], powered())
    table(
        ["Fleet", "Neither (s)", "Chemical ÷ that", "Hall ÷ that", "Weak ÷ that", "Most so far (MB)"],
        real_belts(),
    )
    table(["Fleet", "`phasing` (s)", "One plane ÷ that", "Tilted ÷ that"], against_phasing())
    table(["Keep-out (km)", "Fuel (kg)", "Approaches left", "Time ÷ none"], kept_apart())
