"""Linear and integer programs on CBC. This is the only module that opens it."""

from itertools import pairwise
from typing import NamedTuple

import mip
import numpy as np
from mip.cbc import cbc_set_parameter, cbclib, ffi
from numpy.typing import NDArray

from cep2p.model.errors import SolverError
from cep2p.physics.conics import Floats
from cep2p.physics.legs import Ints

# Two counts that python-mip does not declare.
ffi.cdef(
    "int Cbc_getIterationCount(Cbc_Model *model); int Cbc_getNodeCount(Cbc_Model *model);", override=True
)
# cffi looks a function up on first use, under a lock. The garbage collector may free a model while that lock
# is held, and would then wait for ever if this had not been looked up.
_DESTRUCTOR = cbclib.Cbc_deleteModel
_OPTIMAL, _INFEASIBLE = 0, 2  # of a linear solve. Any other code means that it was stopped, or failed.
# CBC calls a model with a cost of 10²⁶ infeasible, and one with a NaN optimal. Ours are in units of one
# maneuver's fuel, so none should come near this.
_LARGEST_COST = 1e20
_CUTOFF_STEP = 2e-5  # CBC looks only for solutions 10⁻⁵ under its cutoff; this is that with a margin
_WIDE_GAP = 0.01  # a solve that is allowed this gap is after a plan, and not a proof


class Infeasible(SolverError):
    """A linear relaxation is proven to have no solution, which is a fault unless columns have been fixed."""


class Unsolved(SolverError):
    """CBC failed on a linear relaxation. That says nothing about whether it has a solution."""


def new_model() -> mip.Model:
    model = mip.Model(solver_name=mip.CBC)
    model.verbose = 0
    return model


class Entries(NamedTuple):
    """A sparse matrix by lines, which are rows or columns: the `factor` at each `place` along a `line`.

    `line` is sorted."""

    line: Ints
    place: Ints
    factor: Floats

    @classmethod
    def of(cls, dense: NDArray[np.int8], places: Ints) -> "Entries":
        """From a dense matrix [line, entry], whose entries are at these `places`."""
        line, at = np.nonzero(dense)
        return cls(line, places[at], dense[line, at].astype(float))

    def plus(self, other: "Entries") -> "Entries":
        order = np.argsort(np.concatenate([self.line, other.line]), kind="stable")
        return Entries._make(np.concatenate(each)[order] for each in zip(self, other, strict=True))


class Program:
    """A model of least cost, written and read in arrays.

    python-mip's objects for variables and rows take longer to make than CBC takes to solve these models, so
    this calls its bindings to CBC directly.
    """

    # CBC aborts on a row that is empty or comes before any column. So each row has an entry in this first
    # column, whose variable is fixed at 0.
    ZERO_COLUMN = 0

    def __init__(self) -> None:
        self._model = new_model()
        self._cbc = self._model.solver._model
        cbclib.Cbc_storeNameIndexes(self._cbc, b"\0")
        cbclib.Cbc_setLPmethod(self._cbc, cbclib.LPM_Dual)
        self.height, self.width = 0, 1
        cbclib.Cbc_addCol(self._cbc, b"", 0, 0, 0, b"\0", 0, ffi.NULL, ffi.NULL)

    def add_rows(self, sense: bytes, limits: Floats, entries: Entries | None = None) -> Ints:
        """`sense` is b"=", b"<" or b">". Returns the rows' numbers."""
        count = len(limits)
        if entries is None:
            entries = Entries(np.arange(count), np.full(count, self.ZERO_COLUMN), np.zeros(count))
        places, factors, spans = _pointers(entries, count)
        for limit, (start, stop) in zip(limits.tolist(), spans, strict=True):
            cbclib.Cbc_addRow(self._cbc, b"", stop - start, places + start, factors + start, sense, limit)
        self.height += count
        return np.arange(self.height - count, self.height)

    def add_columns(self, costs: Floats, entries: Entries, *, integer: bool = False) -> Ints:
        """Returns the columns' numbers. They are at least 0 and, if `integer`, 0 or 1."""
        _require_usable(costs, entries.factor)
        places, factors, spans = _pointers(entries, len(costs))
        most, is_integer = (1.0, b"\1") if integer else (mip.INF, b"\0")
        add_column = cbclib.Cbc_addCol
        for cost, (start, stop) in zip(costs.tolist(), spans, strict=True):
            add_column(
                self._cbc, b"", 0.0, most, cost, is_integer, stop - start, places + start, factors + start
            )
        self.width += len(costs)
        return np.arange(self.width - len(costs), self.width)

    def drop_columns(self, columns: Ints) -> None:
        cbclib.Cbc_deleteCols(self._cbc, len(columns), columns.tolist())
        self.width -= len(columns)

    def set_costs(self, columns: Ints, costs: Floats) -> None:
        _require_usable(costs)
        for column, cost in zip(columns.tolist(), costs.tolist(), strict=True):
            cbclib.Cbc_setObjCoeff(self._cbc, column, cost)

    def set_least(self, columns: Ints, least: float) -> None:
        for column in columns.tolist():
            cbclib.Cbc_setColLower(self._cbc, column, least)

    def relax(self, *, dual: bool) -> None:
        """Solve the linear relaxation from the last basis. If one simplex method fails, the other is tried.

        Raises Infeasible or Unsolved."""
        for method in ("dual", "primal") if dual else ("primal", "dual"):
            self._model.solver.set_lp_reopt_parameter("reoptMethod", method)
            if (outcome := self._resolve()) == _OPTIMAL:
                return
            if outcome == _INFEASIBLE:
                raise Infeasible("a linear relaxation has no solution")
        raise Unsolved(f"CBC could not solve a linear relaxation (status {outcome})")

    def _resolve(self) -> int:
        return int(cbclib.Cbc_resolve(self._cbc))

    def solve_integer(self, below: float, most_nodes: int, gap: float) -> tuple[bool, float]:
        """Whether it found a solution that costs less than `below`, and a lower bound on all solutions.

        CBC's own heuristics, cuts and preprocessing cost more than they save in a proof. They are used only
        where the `gap` is wide, so that any solution will do."""
        model, status = self._model, mip.OptimizationStatus
        if gap < _WIDE_GAP:
            for aid in ("heur", "cuts", "preprocess", "clqstr"):
                cbc_set_parameter(model.solver, aid, "off")
        model.max_mip_gap, model.cutoff = gap, below
        outcome = model.optimize(max_nodes=most_nodes)
        proven = below - _CUTOFF_STEP
        if outcome in (status.INFEASIBLE, status.INT_INFEASIBLE):
            return False, proven
        if outcome not in (status.OPTIMAL, status.FEASIBLE):
            return False, 0.0
        return True, min(model.objective_bound, model.objective_value * (1 - gap), proven)

    @property
    def cost(self) -> float:
        return float(cbclib.Cbc_getObjValue(self._cbc))

    @property
    def pivots(self) -> int:
        """In the last solve of the relaxation."""
        return int(cbclib.Cbc_getIterationCount(self._cbc))

    @property
    def nodes(self) -> int:
        """In the last integer solve."""
        return int(cbclib.Cbc_getNodeCount(self._cbc))

    def values(self) -> Floats:
        return _copied(cbclib.Cbc_getColSolution(self._cbc), self.width)

    def duals(self) -> Floats:
        return _copied(cbclib.Cbc_getRowPrice(self._cbc), self.height)


def _require_usable(*numbers: Floats) -> None:
    if not all((np.abs(each) < _LARGEST_COST).all() for each in numbers):
        raise SolverError("a model holds a number that CBC would misread")


def _pointers(entries: Entries, lines: int) -> tuple["ffi.CData", "ffi.CData", "pairwise[tuple[int, int]]"]:
    places = ffi.from_buffer("int[]", entries.place.astype(np.intc))
    factors = ffi.from_buffer("double[]", entries.factor.astype(float))
    return places, factors, pairwise(np.searchsorted(entries.line, np.arange(lines + 1)).tolist())


def _copied(pointer: "ffi.CData", count: int) -> Floats:
    return np.frombuffer(ffi.buffer(pointer, 8 * count)).copy()
