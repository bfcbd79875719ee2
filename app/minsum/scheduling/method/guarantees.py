"""The paper's ratios, as one formula in d, ρ and β, and the theorem that each case is."""

import math
from dataclasses import dataclass

from minsum.scheduling.model.problem import Objective, Problem

# Minimises (β + 1) / ln β.
GAMMA = 3.591121476668622

_PLAIN = {"line": "6.2", "k_sets": "6.3", "claw_free": "6.4", "interval": "6.5"}
_ON_MACHINES = {"line": "8.5", "k_sets": "8.6", "claw_free": "8.7"}


def rounding_factor(beta: float, samples: int | None) -> float:
    """The mean of a job's block limit over its f* (Lemma 3.2).

    That is over all α for None, and otherwise at worst over a grid of this many.
    """
    if samples is None:
        return (beta - 1) / math.log(beta)
    return (beta - 1) / (samples * (1 - math.pow(beta, -1 / samples)))


def can_reverse(problem: Problem) -> bool:
    """Whether a block may run backwards where that costs less (§6.1)."""
    return problem.sums_completions and not problem.has_precedences


def best_beta(problem: Problem, *, halves: bool) -> float:
    """The growth from block to block that gives the least ratio."""
    if problem.has_releases:
        return 2
    return GAMMA if halves else math.e


@dataclass(frozen=True, kw_only=True)
class Analysis:
    """The facts about a problem and a packer from which a ratio follows."""

    problem: Problem
    graph_class: str
    d: float
    rho: float  # without a limit on machines
    from_preemptive: bool  # f* is a preemptive schedule's completion time, divided by d
    halves: bool  # reversal halves a job's wait within its own block (§6.1)
    splits_rounds: bool  # the machines are charged as in Theorem 8.2, not as in 8.4

    @property
    def rho_on_machines(self) -> float:
        """The ρ of (P3(m)): a job may also wait while all machines are busy."""
        machines = self.problem.machine_limit
        return 1 if machines == 1 else self.rho + bool(machines)

    def ratio(self, beta: float, samples: int | None = None) -> float:
        """The ratio that is reported: `exact_ratio`, rounded up to three decimals."""
        return math.ceil(self.exact_ratio(beta, samples) * 1000) / 1000

    def exact_ratio(self, beta: float, samples: int | None = None) -> float:
        """Bounds a job's end as a multiple of its block's limit, and that limit by its f*."""
        problem = self.problem
        machine_time = 0.0
        length = self.d * self.rho_on_machines
        if self.splits_rounds:
            length = self.d * self.rho * (1 - 1 / problem.machine_limit)
            machine_time = self.d
        start = length / (beta - 1)
        if problem.has_releases:
            start = max(start, self.d if self.from_preemptive else 1)
        end = start + machine_time + (length / 2 if self.halves else length)
        ratio = end * rounding_factor(beta, samples)
        if self.halves and not self._gains_first_block(beta, samples):
            ratio += 0.5
        return ratio

    def _gains_first_block(self, beta: float, samples: int | None) -> bool:
        """Theorem 7.1: the blocks too short for any job save what reversal adds for unit jobs."""
        unit = self.problem.has_unit_durations and not self.problem.has_releases
        return unit and samples is None and math.log(beta) <= 2 * self.rho_on_machines

    @property
    def theorem(self) -> str:
        """The number of the paper's theorem that this case is."""
        problem = self.problem
        if problem.has_releases:
            return "9.1"
        if problem.has_precedences:
            return "9.2"
        if self.splits_rounds:
            return "8.3" if self.rho == 1 else "8.2"
        if not problem.sums_completions:
            by_resource = problem.objective is Objective.RESOURCE_COMPLETION
            return "9.4" if by_resource and self.graph_class in ("line", "k_sets") else "9.3"
        return self._theorem_with_reversal() if self.halves else "5.1"

    def _theorem_with_reversal(self) -> str:
        name = self.graph_class
        if self.from_preemptive and name == "k_sets":
            name = "claw_free"
        if self.problem.machine_limit:
            return _ON_MACHINES.get(name, "8.4")
        return "7.1" if self.problem.has_unit_durations else _PLAIN.get(name, "6.1")
