"""Solves each relaxation at most once, within the budget, and keeps the best bound."""

import math
from functools import cached_property

from minsum.scheduling.method.effort import Effort
from minsum.scheduling.method.guarantees import can_reverse
from minsum.scheduling.method.packers.pieces import NotPackedError
from minsum.scheduling.method.relaxations import growing_lengths
from minsum.scheduling.method.relaxations.glop import GlopError
from minsum.scheduling.method.relaxations.ordering import program_size, solve_ordering
from minsum.scheduling.method.relaxations.relaxed import (
    Relaxed,
    least_completion,
    repaired,
    urgency_order,
)
from minsum.scheduling.method.relaxations.sorted_greedy import (
    claw_bound,
    greedy_ratio,
    sorted_greedy,
)
from minsum.scheduling.method.relaxations.splitting import Splitting
from minsum.scheduling.model.problem import Problem
from minsum.scheduling.options import Options, RelaxationChoice
from minsum.scheduling.structure.recognition import MAX_BIT_VERTICES, Structure
from minsum.scheduling.support.budget import Budget

# The largest program that is tried in 10 s; GLOP's time grows about with the square of the size.
LP_SIZE = 120_000
MAX_LP_SIZE = 3_000_000
# The most rounds of weight splitting, and the most rounds × size.
QUICK_SPLITTING = 24, 3_000_000
THOROUGH_SPLITTING = 500, 20_000_000


def preemptive_ratio(problem: Problem, found: Structure) -> float | None:
    """The ratio d of a preemptive algorithm (§6.2), if one has any for this problem."""
    if not can_reverse(problem):
        return None
    ratios = [_greedy_ratio(problem, found)]
    if found.spans is not None and not problem.has_releases and not problem.machine_limit:
        ratios.append(growing_lengths.RATIO)
    return min(filter(None, ratios), default=None)


def _fits(problem: Problem, found: Structure, seconds: float, factor: float = 1) -> bool:
    largest = min(factor * LP_SIZE * math.sqrt(seconds / 5), MAX_LP_SIZE)
    return found.cover.complete and program_size(problem, found.cover) <= largest


def _greedy_ratio(problem: Problem, found: Structure) -> float | None:
    claws = found.sets if found.claws is None else found.claws
    return None if claws is None else greedy_ratio(problem, claws)


class Relaxations:
    """A problem's relaxations, and in `bound` the best that they have proved so far.

    One that fails or does not fit the budget is None, and leaves a note.
    """

    def __init__(
        self,
        problem: Problem,
        found: Structure,
        budget: Budget,
        options: Options,
        effort: Effort,
    ) -> None:
        self._problem = problem
        self._found = found
        self._budget = budget
        self._wants_lp = options.blocking.relaxation is RelaxationChoice.LP
        self._lp_seconds = math.inf
        self.lp_first = self._wants_lp or not effort.quick
        if not self.lp_first and _fits(problem, found, effort.spare_seconds):
            self.lp_first = True
            self._lp_seconds = 2 * effort.spare_seconds
        self._splitting = Splitting(problem, found.cover)
        rounds, work = QUICK_SPLITTING if effort.quick else THOROUGH_SPLITTING
        rounds = min(rounds, max(2, work // self._splitting.size))
        if self._lp_seconds < math.inf or not effort.spare_seconds:
            rounds = min(rounds, 2)  # something else will give the bound
        self.bound = self._splitting.improve(budget.share(0.3), rounds)
        self.notes: list[str] = []

    @cached_property
    def splitting(self) -> Relaxed | None:
        """f* from weight splitting, which is quick at any size."""
        problem = self._problem
        found = self._found
        order = urgency_order(problem, self._splitting.relaxed_completion)
        completion = least_completion(problem, found.cover, order)
        return Relaxed.of(problem, "weight_splitting", completion, all_cliques=found.all_cliques)

    @cached_property
    def lp(self) -> Relaxed | None:
        """f* from the ordering LP."""
        problem = self._problem
        found = self._found
        budget = self._budget.share(0.7 if self._wants_lp else 0.5, self._lp_seconds)
        if not _fits(problem, found, budget.remaining, 10 if self._wants_lp else 1):
            self.notes.append("The LP would not fit the time limit.")
            return None
        separate = not found.all_cliques and problem.job_count <= MAX_BIT_VERTICES
        try:
            solved = solve_ordering(problem, found.cover, budget, separate=separate)
        except TimeoutError:
            self.notes.append("GLOP did not solve the LP within its share of the time limit.")
            return None
        except GlopError:
            self.notes.append("GLOP failed on the LP.")
            return None
        if not solved.complete:
            self.notes.append("The LP was stopped before all its violated rows were added.")
        self.bound = max(self.bound, solved.bound)
        completion = repaired(problem, found.cover, solved.completion)
        all_cliques = found.all_cliques or (separate and solved.complete)
        return Relaxed.of(problem, "lp", completion, all_cliques=all_cliques)

    @cached_property
    def preemptive(self) -> Relaxed | None:
        """f* from a preemptive schedule (§6.2)."""
        try:
            return self._preemptive(self._budget.share(0.5))
        except (TimeoutError, NotPackedError):
            self.notes.append("The preemptive schedule would not fit the time limit.")
            return None

    def _preemptive(self, budget: Budget) -> Relaxed:
        problem = self._problem
        found = self._found
        d = preemptive_ratio(problem, found)
        if found.spans is not None and d == growing_lengths.RATIO:
            schedule, bound = growing_lengths.growing_lengths(problem, found.spans, budget)
            name = "growing_lengths"
            completion = schedule.completion
        elif found.cover.complete:
            pieces = sorted_greedy(problem, found.cover, budget)
            bound = 0.0
            name = "sorted_greedy"
            completion = pieces.completion(problem.job_count)
            if d and found.graph is not None:
                bound = claw_bound(problem, found.graph, found.claws or found.sets or 1)
        else:
            raise TimeoutError
        self.bound = max(self.bound, bound)
        measured = problem.cost(completion) / self.bound if self.bound else 1
        return Relaxed.of(problem, name, completion / (d or measured), all_cliques=True)
