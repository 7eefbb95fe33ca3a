"""A job is one request with fixed minimums, the search that works on it, and where its progress goes.

The main job answers the user's request, and shows its plans as it finds them. A side job answers a question
that comes up on the way, such as what the fuel would be without the rules, and shows nothing.
"""

import logging
import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from cep2p.model.plan import Plan
from cep2p.model.request import LEAST_EFFORT, Request
from cep2p.search.effort import ASIDE, Budget
from cep2p.search.failure.diagnosis import Diagnosis
from cep2p.search.incumbent import Incumbent, Watch
from cep2p.search.itinerary import Itinerary
from cep2p.search.progress import Progress
from cep2p.search.searches.tours import search_for
from cep2p.search.searches.workbench import Workbench
from cep2p.search.verdict import judged, replayed, screened

# Says, from the best plan and bound so far, whether a side job has learned what it was started for.
Enough = Callable[[Incumbent[Any]], bool]


class Search(Protocol):
    """What the stages ask of a search."""

    @property
    def incumbent(self) -> Incumbent[Any]: ...

    @property
    def assignment_bound_kg(self) -> float | None: ...

    def run(self) -> Diagnosis | None:
        """Fill the incumbent, and say why there is no plan if that is proven."""

    def itinerary(self) -> Itinerary:
        """Of the incumbent's best plan."""

    def detour(self, blamed: NDArray[np.bool_], below_kg: float) -> Itinerary | None:
        """Another plan, under `below_kg`, that avoids or alters the `blamed` maneuvers of the last one."""

    def checkpoint(self) -> bytes | None:
        """What a later search needs in order to resume this one."""


class Job:
    log_level: int

    def __init__(self, request: Request, bench: Workbench, progress: Progress, watch: Watch) -> None:
        self.request = request
        self.progress = progress
        self.search: Search = search_for(request, bench, watch, Budget.of(request.effort))
        self._problem = bench.problem_for(request.scenario)
        self._leader_reported: object = None

    @property
    def prices_keep_out(self) -> bool:
        """Whether the search itself already pays for the keep-out distance, in the cost of each leg."""
        return self._problem.transfers.prices_keep_out

    @property
    def searched_kg(self) -> float | None:
        """The fuel of the search's best plan, before anything is changed to keep satellites apart."""
        leader = self.search.incumbent.leader
        return None if leader is None else float(leader.fuel.sum())

    def best_so_far(self) -> Plan:
        """The search's best maneuvers and bounds. The status is `unknown` until they have been replayed.

        Maneuvers that have been reported already keep their replay and their screening."""
        incumbent = self.search.incumbent
        plan = replace(self.progress.latest, assignment_bound_kg=self.search.assignment_bound_kg)
        if incumbent.leader is not None and incumbent.leader is not self._leader_reported:
            maneuvers = self.search.itinerary().maneuvers()
            plan = replace(plan, status="unknown", maneuvers=maneuvers, close_approaches=None)
        if incumbent.bound_kg or plan.maneuvers:
            plan = replace(plan, lower_bound_kg=incumbent.bound_kg)
        return plan

    def ran_out_of_effort(self, plan: Plan) -> bool:
        """Whether more effort may do better than this plan."""
        incumbent = self.search.incumbent
        is_open = plan.status in ("feasible", "unknown") and not incumbent.proven
        return is_open and incumbent.budget.ran_out


class MainJob(Job):
    log_level = logging.INFO

    def __init__(self, request: Request, bench: Workbench, progress: Progress) -> None:
        watch = Watch(progress.check_stop, self._pulse, self._show, self._before_cbc)
        super().__init__(request, bench, progress, watch)

    def _pulse(self) -> None:
        self.progress.check_stop()
        if self.progress.is_due:
            self._show()

    def _show(self) -> None:
        self._report(replayed(self.best_so_far()))

    def _before_cbc(self) -> None:
        """The process may be killed inside CBC, so its supervisor must hold a complete answer first."""
        self.progress.check_stop()
        plan = replayed(self.best_so_far())
        self._report(judged(screened(plan, self.progress.check_stop)))

    def _report(self, plan: Plan) -> None:
        self._leader_reported = self.search.incumbent.leader
        self.progress.report(plan)


class SideJob(Job):
    """It starts afresh, with a share of the request's effort. It stops when its `parent` is told to stop, or
    when it has done `enough`."""

    log_level = logging.DEBUG

    def __init__(self, request: Request, parent: Progress, enough: Enough) -> None:
        effort = None if request.effort is None else max(request.effort * ASIDE, LEAST_EFFORT)
        request = replace(request, start=None, effort=effort)
        self._steps_left = math.inf

        def should_stop() -> bool:
            self._steps_left -= 1
            return self._steps_left < 0 or parent.should_stop() or enough(self.search.incumbent)

        progress = Progress(request.unanswered(), lambda _: None, should_stop)
        super().__init__(request, Workbench(), progress, Watch.quiet(progress.check_stop))

    def stop_after(self, steps: float) -> None:
        """Limit work that is not charged to the effort. A step is the work between two checks for a stop."""
        self._steps_left = steps
