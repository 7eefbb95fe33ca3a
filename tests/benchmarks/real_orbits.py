"""Plans for each ring of real catalogues, flown under J2 from the catalogues' own SGP4 states.

The catalogues are not part of the project. Set ELEMENTS to a folder of TLE files, or of OMMs as JSON or CSV.
THRUST_N gives the satellites another thrust than 1 N.
"""

import os
from pathlib import Path
from typing import NamedTuple

from tables import table

import cep2p
from cep2p.importing.reading import read_source
from support.real_rings import as_circles, element_sets, flown, in_need, share_of_limit

PERIODS = (60, 120, 240, 480, 960)  # the first that has a plan is used
THRUST_N = float(os.environ.get("THRUST_N", "1"))
WAYS = {
    "circles": lambda path, plane, periods: as_circles(in_need(path, plane, periods)),
    "impulses": in_need,
    "thrust": lambda path, plane, periods: in_need(path, plane, periods, THRUST_N),
}


class Flight(NamedTuple):
    path: Path
    ring: str
    way: str
    plan: cep2p.Plan
    arrivals: list


def planned_and_flown(path, plane, way):
    """One partner stays put, so that every leg ends beside a real satellite, or on its orbit."""
    for periods in PERIODS:
        plan = cep2p.solve(WAYS[way](path, plane, periods), "e")
        if plan.found:
            return Flight(path, f"`{path.name}` {plane}", way, plan, flown(path, plan))
    raise SystemExit(f"{path.name}, plane {plane}, has no plan with {way}: {plan.reason}")


def ring_rows(paths, flights):
    """Each ring's flights are added to `flights` as its row is made."""
    for path in paths:
        for plane in range(1, len(read_source(path).rings) + 1):
            circles, impulses, thrust = (planned_and_flown(path, plane, way) for way in WAYS)
            flights += [circles, impulses, thrust]
            yield (
                impulses.ring,
                f"{len(impulses.arrivals)}",
                worst_left(circles),
                delta_v_range(impulses),
                worst_left(impulses),
                f"{thrust.plan.scenario.duration_periods:g}",
                delta_v_range(thrust),
                worst_left(thrust),
            )


def delta_v_range(flight):
    delta_v = [each.delta_v_m_s for each in flight.arrivals]
    return f"{min(delta_v):,.1f} to {max(delta_v):,.1f}"


def worst_left(flight):
    worst = max(flight.arrivals, key=share_of_limit)
    return f"{worst.left_m_s:.2f} ({share_of_limit(worst):.0%})"


def part_rows(flights):
    for way in WAYS:
        arrivals = [each for one in flights if one.way == way for each in one.arrivals]
        over = sum(share_of_limit(each) >= 1 for each in arrivals)
        largest = [max(part) for part in zip(*(each.parts for each in arrivals), strict=True)]
        yield way, f"{len(arrivals)}", f"{over}", *(f"{each:.2f}" for each in largest)


def miss_rows(flights):
    for path, ring, way, plan, arrivals in flights:
        for each in arrivals:
            if way == "circles" or share_of_limit(each) < 1:
                continue
            one, other = (element_sets(path)[plan.scenario.satellite(x).catalogue_number] for x in each.names)
            apart_km = abs(one.a - other.a) * one.radiusearthkm
            figures = apart_km, each.delta_v_m_s, each.left_m_s, *each.parts
            yield ring, way, " and ".join(each.names), *(f"{x:.2f}" for x in figures)


def main():
    if "ELEMENTS" not in os.environ:
        print("Real rings are skipped: set ELEMENTS to a folder of catalogues.")
        return
    files = Path(os.environ["ELEMENTS"]).iterdir()
    paths = sorted(each for each in files if each.suffix in (".tle", ".json", ".csv"))
    flights, parts = [], ["Plane", "Size", "Shape", "Phase"]
    headings = ["Ring", "Legs", "Circles: left", "Impulses: ΔV", "Left", "Thrust: periods", "ΔV", "Left"]
    table(headings, ring_rows(paths, flights))
    table(["Planned with", "Legs", "Over the limit", *parts], part_rows(flights))
    table(["Ring", "With", "Satellites", "Radii apart (km)", "ΔV", "Left", *parts], miss_rows(flights))


if __name__ == "__main__":
    main()
