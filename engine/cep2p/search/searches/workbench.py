"""What the last scenario's strategies share, kept so that comparing them computes it once."""

from dataclasses import dataclass

from cep2p.model.scenario import Scenario
from cep2p.search.pairs.assignment import Matching
from cep2p.search.pairs.problem import PairProblem


@dataclass
class Workbench:
    problem: PairProblem | None = None  # with its tables of trips
    papers_bound: Matching | None = None

    def problem_for(self, scenario: Scenario) -> PairProblem:
        if self.problem is None or self.problem.scenario != scenario:
            self.problem = self.papers_bound = None  # free the old tables before building new ones
            self.problem = PairProblem(scenario)
        return self.problem
