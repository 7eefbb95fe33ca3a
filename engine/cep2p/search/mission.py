"""The way from a request to its answer. Start reading the search here.

    search      finds the maneuvers of least fuel, and a lower bound that no plan can beat
    replay      flies them with independent code, and withholds a plan that fails
    screen      lists the close approaches between satellites
    keep apart  changes the plan until it respects the keep-out distance
    explain     says what the rules and the keep-out cost or, without a plan, what would give one

The first four are in `stages.py`, and the last in `explanation.py`. They work with fixed minimums of fuel, so
the years of life to plan for are settled before them, in `life.py`.
"""

import logging
from collections.abc import Callable

from cep2p.model.plan import Plan
from cep2p.model.request import Request
from cep2p.search.explanation import explain
from cep2p.search.incumbent import Stop
from cep2p.search.job import MainJob
from cep2p.search.life import life_to_plan_for
from cep2p.search.progress import Progress
from cep2p.search.searches.workbench import Workbench
from cep2p.search.stages import keep_apart, replay, screen, search
from cep2p.search.verdict import screened

__all__ = ["Workbench", "answer"]

_log = logging.getLogger(__name__)


def answer(
    request: Request, bench: Workbench, publish: Callable[[Plan], None], should_stop: Callable[[], bool]
) -> Plan:
    """`publish` gets each better answer on the way. `should_stop` is polled throughout, and once it is true
    the best answer so far is returned."""
    _log.info("Request: %s", request.summary)
    progress = Progress(request.unanswered(), publish, should_stop)
    try:
        life = life_to_plan_for(request, progress)
        job = MainJob(life.fixed_request(), bench, life.relay_to(progress))
        plan = search(life.blank_plan(), job)
        plan = replay(plan, job)
        plan = screen(plan, job)
        plan = keep_apart(plan, job)
        plan = explain(plan, job, life, progress)
    except Stop:
        _log.info("Stopped on request")
        plan = progress.latest
    _log.info("Answer: %s%s", plan.status, ", out of effort" if plan.out_of_effort else "")
    return screened(plan)  # a plan from the search for the longest life has not been screened yet
