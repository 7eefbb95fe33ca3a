"""Columns in which one donor meets one receiver, and their pricing.

A *maneuver* (d, r, s, e, f) is such a column. Donor d and receiver r fly from their homes to slot s, exchange
fuel, and fly on to the home slots e and f, their *ends*. Its *split* t is the time allowed for the two
forward trips, which leaves T − t of the travel time T for the two return trips. Its cost is the least fuel at
any allowed split. With the duals u of the satellites, v of the ends and w of the slots, its reduced cost is

    fuel − u[d] − u[r] − v[e] − v[f] − w[s].

The data are in `columns`, `duals`, `problem` and `time_splits`. `pricing` is the way in to both kinds of
pricing.

**Exact pricing** finds every maneuver whose reduced cost is under a limit. Each of its steps discards a
maneuver only when a lower bound on its reduced cost has reached the limit, or when it cannot be flown.

1. `trip_bounds` tabulates the trips at a few splits, so that a maneuver's fuel is at least a sum of four
   entries, one for each trip.
2. `estimates` subtracts the duals. The bound is then a donor's term plus a receiver's term.
3. `partners` bounds the term that any partner could add, which rules out most satellites at most slots.
4. `enumeration` lists the paths that remain, and `joining` pairs those whose sum is under the limit.
5. `splitting` finds the true fuel of each such maneuver, at its best split.

**Heuristics** prove nothing: `heuristic_pricing` and `approximation` for columns, and `visits`, `rounding`,
`local_search` and `warm_start` for plans. `ties` chooses between plans that burn the same.

**The paper's own methods** are `assignment`, its lower bound, and `flow`, its network of least ΔV.
"""
