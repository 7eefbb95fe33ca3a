"""Dual stabilisation by the box step: the LP's duals are held near a centre.

Left alone, the duals of a restricted master swing widely, and pricing spends many rounds on columns that are
never used. A slack variable that adds 1 to row r at a cost u imposes π_r ≤ u, and one that takes 1 from it
at a cost −l imposes π_r ≥ l. With a centre π̂ and a width w, the box here is

    π_r ≤ max(π̂_r, 0) + α·w                    for a receiver's satellite row
    |π_i − π̂_i| ≤ β·w                          for a final row
    |(π_i − π_j) − (π̂_i − π̂_j)| ≤ γ_ij·w      for the final rows of neighbouring slots i and j

The last lets a bunch of slots move far, but only together: a satellite can end one slot further on for about
the fuel of that hop, so the true duals of neighbours differ by no more. γ_ij grows with their distance.

The slacks also make the LP feasible from the start. They never affect a proof, because the Lagrangian bound
holds for any duals.
"""

import numpy as np

from cep2p.physics.legs import Ints
from cep2p.search.master.cbc import Entries, Program
from cep2p.search.master.duals import Duals
from cep2p.search.master.rows import Rows
from cep2p.search.settings.master import STABILISATION


class Box:
    """Adds its slack variables to the program. They are free of cost until `move` is called."""

    def __init__(self, program: Program, rows: Rows, unit_kg: float) -> None:
        problem = rows.problem
        self._program, self._unit_kg = program, unit_kg
        self.centre = Duals.zero(rows)
        self.width_kg = 0.0

        self._slot = np.argsort(problem.slot_deg[: problem.size])
        self._next_slot = np.roll(self._slot, -1)
        gap_deg = (problem.slot_deg[self._next_slot] - problem.slot_deg[self._slot]) % 360
        hop_kg = problem.hop_kg(1) * (gap_deg + np.median(gap_deg) / 2)  # never near 0, however close
        self._gamma = STABILISATION.neighbour_widths * hop_kg / unit_kg

        receivers = np.arange(problem.donors, problem.size)
        finals = rows.first_final + np.arange(problem.size)
        neighbours = np.column_stack([finals[self._slot], finals[self._next_slot]])
        self.receiver_slacks = self._add_slacks(receivers[:, None], [1])
        self.slacks = np.concatenate(
            [
                self.receiver_slacks,
                self._add_slacks(finals[:, None], [1]),
                self._add_slacks(finals[:, None], [-1]),
                self._add_slacks(neighbours, [1, -1]),
                self._add_slacks(neighbours, [-1, 1]),
                self._add_slacks(np.zeros((1, 0), np.intp), []),
            ]
        )
        self.cut_slack = int(self.slacks[-1])  # one for all the cuts, as dear as serving no one

    def move(self, centre: Duals, width_kg: float) -> None:
        self.centre, self.width_kg = centre, width_kg
        donors = centre.rows.problem.donors
        receivers = np.maximum(centre.satellite[donors:], 0) + STABILISATION.receiver_widths * width_kg
        final_room = STABILISATION.final_widths * width_kg
        step = centre.final[self._slot] - centre.final[self._next_slot]
        step_room = self._gamma * width_kg
        costs_kg = [
            receivers,
            final_room + centre.final,
            final_room - centre.final,
            step_room + step,
            step_room - step,
            np.array([receivers.sum()]),
        ]
        self._program.set_costs(self.slacks, np.concatenate(costs_kg) / self._unit_kg)

    def _add_slacks(self, rows: Ints, coefficients: list[int]) -> Ints:
        """One for each line of `rows` [slack, entry], with these coefficients in its rows."""
        slack = np.arange(len(rows)).repeat(len(coefficients))
        entries = Entries(slack, rows.ravel(), np.tile(np.array(coefficients, float), len(rows)))
        return self._program.add_columns(np.zeros(len(rows)), entries)
