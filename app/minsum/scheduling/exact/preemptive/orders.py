"""Branch and bound over the order in which the terms end, from the last one backwards.

A node fixes the last terms, and an LP bounds their cost. The terms before them, its head, cost at
least their own optimum. That comes from a search of the same kind, which all nodes with that head
share, and which goes only as far as they need (Russian doll search).
"""

import heapq
from contextlib import suppress
from typing import NamedTuple

from minsum.scheduling.exact.best import Best
from minsum.scheduling.exact.preemptive import splitting
from minsum.scheduling.exact.preemptive.dispatch import dispatch
from minsum.scheduling.exact.preemptive.model import Model
from minsum.scheduling.exact.preemptive.program import Case, Event, Program, Solution, Time
from minsum.scheduling.exact.preemptive.sets import TooLargeError
from minsum.scheduling.exact.preemptive.terms import CostlyTerms
from minsum.scheduling.model.problem import Problem
from minsum.scheduling.model.rules import NONE, PAPER, PLANT, Feature
from minsum.scheduling.model.schedule import Schedule
from minsum.scheduling.model.verify import missed
from minsum.scheduling.support.budget import Budget

HANDLES = (PAPER | PLANT) - {Feature.SETUPS}
MAX_JOBS = 24
MAX_MODES = 62
MAX_NODES = 500_000
MAX_DOLLS = 2**14
# A head is searched until its node's bound passes the next one's by one part in this many.
LEAD = 50
# The share of the horizon by which a time in floats may be wrong, and the most that is of any use.
TIME_NOISE = 1e-12
MAX_NOISE = 0.05


def supports(problem: Problem) -> bool:
    return (
        problem.preemptive
        and problem.rules <= HANDLES
        and problem.job_count <= MAX_JOBS
        and len(problem.modes.duration) <= MAX_MODES
    )


def branch(best: Best, budget: Budget) -> None:
    """Proves the optimum, or that there is no schedule. If it has to stop, it proves a bound."""
    with suppress(TooLargeError, TimeoutError):
        Search(best, budget).run()


def warm_up() -> None:
    model = Model(Problem.build([1], preemptive=True))
    Program(model, Case(jobs=1, modes=1, events=())).bound(Budget.of(0))


class Node(NamedTuple):
    bound: int
    rank: int  # the newest of equals comes first
    head: int  # the terms that are not yet in order
    tail_cost: int  # a lower bound for the others
    case: Case
    solved: bool = False  # whether `tail_cost` is from its own LP


class Doll:
    """The search for the optimum of one set of terms, and of the jobs that are bound to a date."""

    def __init__(self, bound: int) -> None:
        self.bound = bound
        self.nodes: list[Node] | None = None  # a heap, once the search has begun
        self.finished = False  # whether the bound can rise no more


class Search:
    def __init__(self, best: Best, budget: Budget) -> None:
        self._best = best
        self._budget = budget
        self._model = Model(best.problem)
        self._terms = CostlyTerms(self._model)
        self._all = (1 << len(self._terms.terms)) - 1
        # Above the cost of any schedule that ends by the horizon.
        self._impossible = 1 + sum(term.cost(self._model.horizon) for term in self._terms.terms)
        self._known: Schedule | None = None
        self._known_cost = self._impossible
        self._noise = max(1e-6, TIME_NOISE * self._model.horizon)
        self._node_count = 0
        self._dolls: dict[int, Doll] = {}

    def run(self) -> None:
        whole = self._doll(self._all)
        try:
            while whole.bound < self._to_beat():
                self._step(self._all, self._known_cost)
            self._best.close()
        except (TooLargeError, TimeoutError):
            self._best.prove(min(whole.bound, self._known_cost) * self._terms.unit)

    def _to_beat(self) -> int:
        schedule = self._best.feasible_schedule
        if schedule is not None and schedule is not self._known:
            self._known = schedule
            self._known_cost = min(self._known_cost, self._terms.cost(schedule))
        return self._known_cost

    def _doll(self, terms: int) -> Doll:
        """Its first bound lets each term end as soon as it and all before it could."""
        if terms not in self._dolls:
            self._budget.check()
            if len(self._dolls) > MAX_DOLLS:
                raise TooLargeError
            bound = 0
            if terms:
                finish = self._terms.finish(terms)
                bound = min(
                    self._terms.terms[last].cost(finish) + self._doll(terms ^ 1 << last).bound
                    for last in self._terms.last_of(terms)
                )
            self._dolls[terms] = Doll(bound)
        return self._dolls[terms]

    def _step(self, terms: int, target: int) -> None:
        """Works on the node with the least bound. No bound above `target` is of any use."""
        self._budget.check()
        doll = self._dolls[terms]
        if doll.nodes is None:
            jobs = self._terms.jobs_of(terms) | self._model.urgent
            case = Case(jobs, self._model.modes_of(jobs), ())
            doll.nodes = [Node(doll.bound, 0, terms, 0, case, solved=terms > 0)]
        node = heapq.heappop(doll.nodes)
        if doll.nodes:
            rival = doll.nodes[0].bound
            target = min(target, rival + 1 + rival // LEAD)
        for successor in self._successors(terms, node, target):
            if successor.bound < self._known_cost:
                heapq.heappush(doll.nodes, successor)
        doll.bound = max(doll.bound, doll.nodes[0].bound if doll.nodes else self._known_cost)
        doll.finished = doll.finished or not doll.nodes

    def _successors(self, terms: int, node: Node, target: int) -> list[Node]:
        """The node with a higher bound, if its LP or its head gives one, and else its children."""
        if not node.head:
            return self._settle(terms, node)
        if node.head == terms:
            return self._extended(node)
        head = self._dolls[node.head]
        if node.solved:
            while not head.finished and node.tail_cost + head.bound < target:
                self._step(node.head, target - node.tail_cost)
        if node.tail_cost + head.bound > node.bound:
            return [node._replace(bound=node.tail_cost + head.bound)]
        if node.solved:
            return self._extended(node)
        cost = Program(self._model, node.case).bound(self._budget)
        if cost is None:
            return []
        cost = max(cost, node.tail_cost)
        bound = max(node.bound, cost + head.bound)
        return [Node(bound, node.rank, node.head, cost, node.case, solved=True)]

    def _extended(self, node: Node) -> list[Node]:
        """With each term of the head as its last one, in each period."""
        model = self._model
        case = node.case
        finish = self._terms.finish(node.head)
        closes = self._terms.jobs_of(node.head)
        highest = case.events[0].period if case.events else len(model.periods) - 1
        nodes = []
        for last in self._terms.last_of(node.head):
            term = self._terms.terms[last]
            head = node.head ^ 1 << last
            opens = 0 if term.awaited == NONE else model.descendants[term.awaited]
            for number in range(highest, model.period_at(finish - 1) - 1, -1):
                period = model.periods[number]
                earliest = max(finish, period.start)
                # A time on a date counts for the period that ends there.
                cost = node.tail_cost + term.cost(max(finish, period.start + 1))
                bound = max(node.bound, cost + self._dolls[head].bound)
                if bound >= self._known_cost or earliest > period.end:
                    continue
                if not (period.in_time & term.modes or period.start < term.due <= period.end):
                    continue
                weight = term.weight if earliest >= term.due else 0
                event = Event(
                    period=number,
                    earliest=earliest,
                    latest=period.end,
                    closes=closes,
                    opens=opens,
                    weight=weight,
                    due=term.due,
                    job=term.awaited,
                )
                longer = Case(case.jobs, case.modes, (event, *case.events))
                nodes.append(Node(bound, self._rank(), head, cost, longer))
        return nodes

    def _settle(self, terms: int, node: Node) -> list[Node]:
        """Takes a node with all its terms in order nearer to a schedule."""
        program = Program(self._model, node.case)
        cost = program.bound(self._budget)
        if cost is None:
            return []
        if cost > node.bound:
            return [node._replace(bound=cost)]
        if terms == self._all:
            return self._settle_whole(node, program)
        # A head needs only a bound, so its times may stay fractions.
        reading = splitting.read(self._model, node.case, program.solution(), self._noise)
        cases = splitting.by_rules(self._model, node.case, reading)
        if cases is None:
            self._dolls[terms].finished = True
            return [node]
        return self._children(node, cases)

    def _settle_whole(self, node: Node, program: Program) -> list[Node]:
        """In floats if they can decide it, and else exactly."""
        cases = None
        if self._noise < MAX_NOISE:
            cases = self._split(node, program.solution(), self._noise)
        if cases is None:
            cost = program.exact_bound(self._budget)
            if cost is None:
                return []
            node = node._replace(bound=max(cost, node.bound))
            cases = self._split(node, program.solution(), 0)
        if cases is None:
            raise RuntimeError("An exact solution in whole steps gave no schedule of its cost.")
        return self._children(node, cases)

    def _children(self, node: Node, cases: list[Case]) -> list[Node]:
        return [node._replace(rank=self._rank(), case=case) for case in cases]

    def _rank(self) -> int:
        self._node_count += 1
        if self._node_count > MAX_NODES:
            raise TooLargeError
        return -self._node_count

    def _split(self, node: Node, solution: Solution, noise: Time) -> list[Case] | None:
        """Tries the solution as a schedule. None if that fails though nothing seems wrong."""
        model = self._model
        reading = splitting.read(model, node.case, solution, noise)
        cases = splitting.by_rules(model, node.case, reading)
        if cases is not None:
            return cases
        schedule = dispatch(model, solution, reading.modes)
        if schedule is not None and not missed(model.problem, schedule).any():
            self._known_cost = min(self._known_cost, self._terms.cost(schedule))
            self._best.offer(schedule)
        if node.bound >= self._known_cost:
            return []
        cases = splitting.by_times(node.case, solution, noise)
        return cases or splitting.by_lengths(model, node.case, solution, noise)
