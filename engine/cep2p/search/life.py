"""Years of life, turned into fixed minimums for the stages and back again.

To live y years, a satellite with usage u and minimum m must end the mission with at least m + u·y of fuel.
The stages see only those raised minimums. Each plan of theirs is restated as an answer to what was asked.
"""

import logging
from dataclasses import dataclass, replace

from cep2p.model.life import LIFE_IN_DOUBT
from cep2p.model.plan import Plan
from cep2p.model.request import Request
from cep2p.model.strategies import STRATEGIES
from cep2p.search.failure import contradictions, diagnosis
from cep2p.search.longest import longest
from cep2p.search.progress import Progress
from cep2p.search.stages import first_plan
from cep2p.search.verdict import judged, refused

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Life:
    """The years to plan for. The fields after `years` are for a request that asks for the longest life."""

    asked: Request
    years: float | None
    in_doubt: bool = False
    """A longer life is not ruled out."""
    out_of_effort: bool = False
    """More effort might settle that."""
    fallback: Plan | None = None
    """The last plan that was found on the way. It is the answer until the stages have a plan."""

    @property
    def too_long(self) -> diagnosis.Diagnosis | None:
        """Why some tank cannot hold the fuel for these years, if that is so."""
        return contradictions.of_life(self.asked.scenario, self.years or 0)

    def fixed_request(self) -> Request:
        """With the raised minimums. Its `start` keeps a checkpoint only if it answers this same request."""
        request = replace(self.asked, scenario=self.asked.scenario.at_life(self.years))
        start = request.start
        if start is None or start.checkpoint is None:
            return request
        searched = start.scenario.at_life(start.life_years)
        if (searched, start.strategy, start.method) == (request.scenario, request.strategy, request.method):
            return replace(request, start=replace(start, scenario=searched, life_years=None))
        return replace(request, start=replace(start, checkpoint=None))

    def blank_plan(self) -> Plan:
        """What the first stage starts from."""
        plan = self.fixed_request().unanswered()
        failure = self.too_long
        return refused(plan, failure) if failure else plan

    def restate(self, plan: Plan) -> Plan:
        """A plan for the raised minimums, as an answer to what was asked."""
        out_of_effort = plan.out_of_effort or self.out_of_effort
        if self.fallback is not None and not plan.found:
            checkpoint = plan.checkpoint if self.fallback.life_years == self.years else None
            return replace(self.fallback, out_of_effort=out_of_effort, checkpoint=checkpoint)
        plan = replace(plan, scenario=self.asked.scenario, life_years=self.years)
        if not self.in_doubt:
            return plan
        return replace(
            plan,
            status="feasible" if plan.found else "unknown",
            reason=f"{plan.reason} {LIFE_IN_DOUBT}" if plan.reason else LIFE_IN_DOUBT,
            out_of_effort=out_of_effort,
        )

    def relay_to(self, progress: Progress) -> Progress:
        """For the stages: it restates each of their plans, and passes that on."""
        blank = self.fixed_request().unanswered()
        return Progress(blank, lambda plan: progress.report(self.restate(plan)), progress.should_stop)


def life_to_plan_for(request: Request, progress: Progress) -> Life:
    """The years that were asked for, or the most that any plan reaches. Raises Stop."""
    scenario = request.scenario
    if scenario.life_years != "longest" or not scenario.has_usages:
        return Life(request, scenario.years_asked)
    strategy = STRATEGIES[request.strategy]
    life = Life(request, None, in_doubt=True)

    def is_hopeless(years: float) -> bool:
        fixed = scenario.at_life(years)
        return bool(
            diagnosis.of_tankers(fixed, strategy)
            or contradictions.of_rules(fixed, strategy)
            or diagnosis.by_counting(fixed, strategy)
        )

    def plan_for(years: float) -> Plan:
        nonlocal life
        plan = first_plan(replace(request, scenario=scenario.at_life(years)), progress)
        if plan.found:
            shown = replace(life, years=years).restate(judged(plan))
            life = replace(life, fallback=shown)
            progress.report(shown)
        elif plan.out_of_effort:
            life = replace(life, out_of_effort=True)
        return plan

    found = longest(scenario, is_hopeless, plan_for)
    _log.info("Longest life: %g years, %s", found.years, "proven" if found.proven else "not proven")
    return replace(life, years=found.years, in_doubt=not found.proven)
