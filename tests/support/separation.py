"""Close approaches by numerical integration and dense sampling."""

from itertools import combinations

import numpy as np

from support import oracle


def least_separations(plan):
    """Kilometres, by pair of satellites that are not partners."""
    scenario = plan.scenario
    times = np.linspace(0, scenario.duration_s, int(2000 * scenario.duration_periods))
    turn = np.exp(-2j * np.pi * times / scenario.period_s)
    tracks = {
        each.name: oracle.integrated(scenario, each.phase_deg, oracle.burns_of(plan, each.name), times)[:, :2]
        @ [1, 1j]
        * turn
        for each in scenario.satellites
    }
    partners = [{each.donor, each.receiver} for each in plan.maneuvers]
    least = {}
    for pair in (pair for pair in combinations(tracks, 2) if set(pair) not in partners):
        apart = tracks[pair[0]] - tracks[pair[1]]
        step = np.diff(apart)  # the nearest point of each chord between samples
        along = np.clip(-(apart[:-1] * step.conj()).real / np.maximum(np.abs(step) ** 2, 1e-30), 0, 1)
        least[pair] = np.abs(apart[:-1] + along * step).min()
    return least
