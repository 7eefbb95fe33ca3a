"""Scenarios for tests."""

import json
import random
from dataclasses import replace
from pathlib import Path

import cep2p

FIXTURES = Path(__file__).parents[1] / "fixtures"
FLEETS = Path(__file__).parents[1] / "benchmarks" / "fleets"
# From full enumeration of all maneuvers, solved with HiGHS.
OPTIMA = json.loads((FIXTURES / "optima.json").read_text())
BRACKETS = json.loads((FIXTURES / "brackets.json").read_text())
PAPER = [f"c{number}" for number in range(1, 8)]


def fleet(source, /, **changes):
    return replace(cep2p.load(source if source in cep2p.examples() else FLEETS / f"{source}.json"), **changes)


def with_satellite(scenario, index, **changes):
    satellites = list(scenario.satellites)
    satellites[index] = replace(satellites[index], **changes)
    return replace(scenario, satellites=satellites)


def random_fleet(seed, size=None, **changes):
    """Uneven in every way, with tight tanks and a short mission, so that many maneuvers cannot be flown."""
    draw = random.Random(seed)
    size = size or draw.randint(3, 6)
    receivers = draw.sample(range(size), draw.randint(max(1, size // 2 - 1), size // 2))
    phases = [each / 10 for each in draw.sample(range(3600), size + draw.randint(0, size // 2 + 1))]
    satellites = []
    for index in range(size):
        least = draw.uniform(8, 14)
        fuel = draw.choice([0, 0.5, draw.uniform(0, 8), 7]) if index in receivers else draw.uniform(22, 45)
        capacity = max(fuel, least) + draw.uniform(0.2, 12)
        body = draw.uniform(40, 120), fuel, least, capacity, draw.uniform(200, 340)
        satellites.append(cep2p.Satellite(f"n{index}", phases[index], *body))
    settings = {
        "altitude_km": draw.choice([700, 8000, 35786]),
        "duration_periods": round(draw.uniform(7, 24), 2),
        "exchange_periods": draw.choice([0, 0.35]),
        "transfer_model": "phasing",
    }
    return cep2p.Scenario(satellites=satellites, empty_slots_deg=phases[size:], **{**settings, **changes})
