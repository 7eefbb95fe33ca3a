"""What a search that ran out of effort keeps, so that a later one with more goes on from there.

That is each main master problem's columns, cuts, duals, plan and bound, and the best plan and bounds of a
search with groups or tankers. It travels in `Plan.checkpoint` as a pickle, which is never written to a file,
and it is only ever handed to a search for the same request.
"""

import pickle
from collections.abc import Callable
from typing import Any, NamedTuple, Protocol

import numpy as np

from cep2p.model.request import Request
from cep2p.physics.conics import Floats
from cep2p.physics.legs import Flags
from cep2p.search.choice import Choice
from cep2p.search.master.columns import Columns
from cep2p.search.master.driver import ColumnGeneration
from cep2p.search.master.duals import Duals
from cep2p.search.settings.searches import CHECKPOINT

Key = tuple[str, str]  # what is kept, and under which strategy


class Master(Protocol):
    """A master problem. A column's number means nothing outside it, so columns are kept as a `Choice`."""

    @property
    def generation(self) -> ColumnGeneration: ...

    def choice_of(self, columns: Columns) -> Choice: ...

    def columns_of(self, choice: Choice) -> Columns: ...


class _SavedMaster(NamedTuple):
    columns: Choice
    pooled: Choice
    cuts: Flags
    centre: tuple[Floats, Floats, Floats, Floats]  # the fields of `Duals`
    width_kg: float
    is_degenerate: bool
    plan: Choice | None
    bound_kg: float


class Checkpoint:
    def __init__(self, saved: bytes | None = None) -> None:
        self._saved: dict[Key, Any] = pickle.loads(saved) if saved else {}
        self._live: dict[Key, Callable[[], Any]] = {}

    @classmethod
    def of(cls, request: Request) -> "Checkpoint":
        return cls(request.start.checkpoint if request.start else None)

    def to_bytes(self) -> bytes:
        return pickle.dumps({**self._saved, **{key: state() for key, state in self._live.items()}})

    def follow(self, key: Key, state: Callable[[], Any]) -> Any:
        """From now on keep whatever `state` gives. Returns what was kept under this key before, or None."""
        earlier = self._live[key]() if key in self._live else self._saved.get(key)
        self._live[key] = state
        return earlier

    def resume(self, key: Key, master: Master) -> bool:
        """Follow a new master problem, and say whether it could be given an earlier one's state."""
        saved = self.follow(key, lambda: _saved(master))
        if saved is not None:
            _restore(master, saved)
        return saved is not None


def _saved(master: Master) -> _SavedMaster:
    generation = master.generation
    lp, incumbent, pooled = generation.lp, generation.incumbent, generation.pool.columns
    most = CHECKPOINT.pooled_columns * lp.rows.problem.size
    pooled = pooled.take(np.argsort(generation.duals.reduced(pooled), kind="stable")[:most])
    centre = lp.box.centre
    return _SavedMaster(
        master.choice_of(lp.columns),
        master.choice_of(pooled),
        lp.rows.cuts,
        (
            centre.row,
            centre.fuel_supply,
            centre.call_supply,
            np.pad(centre.cut, (0, len(lp.rows.cuts) - len(centre.cut))),
        ),
        lp.box.width_kg,
        generation.is_degenerate,
        None if incumbent.best is None else master.choice_of(incumbent.best),
        incumbent.bound_kg,
    )


def _restore(master: Master, saved: _SavedMaster) -> None:
    generation = master.generation
    generation.lp.add_cuts(saved.cuts)
    generation.lp.box.move(Duals(generation.lp.rows, *saved.centre), saved.width_kg)
    generation.is_degenerate = saved.is_degenerate
    generation.pool.keep(master.columns_of(saved.pooled))
    if saved.plan is not None:
        generation.incumbent.offer(master.columns_of(saved.plan))
    generation.incumbent.prove(saved.bound_kg)
    generation.start_from(master.columns_of(saved.columns))
