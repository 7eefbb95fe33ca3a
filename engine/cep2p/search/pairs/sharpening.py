"""True values for paths, where the tables hold only lower bounds on their trips.

A return trip is tabulated for the ablest vehicle, so a weak one has many paths that look cheap and are not.
Each would be joined to many partners, and every such maneuver would have to be priced. It is quicker to price
the paths first. The value of `estimates` then has the path's own trips in place of the tables':

    value = tabulated value + (own forward fuel − forward[p, i]) + k[i]·(own return ΔV − returning[p, e])

Inequality (2) still holds, since a return trip burns at least k·ΔV.
"""

import numpy as np

from cep2p.physics.conics import Floats
from cep2p.physics.legs import Legs
from cep2p.search.pairs.arrays import SINGLE_ROUNDING
from cep2p.search.pairs.estimates import Estimator
from cep2p.search.pairs.joining import Paths


def sharpened(estimator: Estimator, paths: Paths, limit: Floats) -> Paths:
    """Those whose values are still under their limits. The vehicle's own bound is tried before its price,
    since that is quicker and rules out most."""
    problem = estimator.problem
    least_delta_v = problem.transfers.least_delta_v(_homeward(estimator, paths))
    hopeful = paths.value + _excess_kg(estimator, paths, least_delta_v) < limit
    paths, limit = paths.take(hopeful), limit[hopeful]

    forward_kg, return_delta_v = problem.own_trips(paths.point, paths.satellite, paths.end)
    forward_excess_kg = forward_kg * (1 - SINGLE_ROUNDING) - estimator.forward[paths.point, paths.satellite]
    value = paths.value + forward_excess_kg + _excess_kg(estimator, paths, return_delta_v)
    hopeful = value < limit
    return paths.take(hopeful)._replace(value=value[hopeful].astype(np.float32))


def _homeward(estimator: Estimator, paths: Paths) -> Legs:
    window, slot = np.divmod(paths.point, estimator.problem.slots)
    return estimator.problem.homeward(slot, paths.end, estimator.splits[window], paths.satellite)


def _excess_kg(estimator: Estimator, paths: Paths, return_delta_v: Floats) -> Floats:
    """Over the return trip's part of the tabulated value. The table allows for the fuel that the trip burns
    to carry its own fuel, so it may be the greater."""
    excess = return_delta_v * (1 - SINGLE_ROUNDING) - estimator.returning[paths.point, paths.end]
    return np.maximum(excess, 0) * estimator.kg_per_delta_v[paths.satellite].astype(float)
