"""The terms that can cost something, with whole weights, and the orders in which they may end."""

import math
from itertools import permutations
from typing import NamedTuple

import numpy as np

from minsum.scheduling.exact.preemptive.model import Model
from minsum.scheduling.exact.preemptive.sets import bits_of, maximal_sets, members
from minsum.scheduling.model.rules import NONE
from minsum.scheduling.model.schedule import Schedule
from minsum.scheduling.support.arrays import Floats, floats, ints

MAX_CLIQUES = 24


class Term(NamedTuple):
    """Its time is when its last job completes, or its due date if that is later.

    So terms that are on time have one order, not many. But the time of a term that is one job with
    successors is always that job's completion.
    """

    jobs: int  # with their ancestors
    modes: int  # of its own jobs
    weight: int
    due: int
    earliest: int  # of its time
    awaited: int  # that one job, or NONE

    def cost(self, time: int) -> int:
        return self.weight * max(0, time - self.due)


class CostlyTerms:
    """Costs are whole multiples of `unit`. Sets of terms are bits."""

    def __init__(self, model: Model) -> None:
        self._model = model
        self._objective = model.problem.objective_terms
        self.unit = self._objective.whole_weights.unit
        weights = self._objective.whole_weights.whole.tolist()
        self.terms = [
            self._term(self._objective.jobs.row(row).tolist(), weights[row], due)
            for row, due in enumerate(self._objective.due.tolist())
            if weights[row] and due < model.horizon
        ]
        # For each term, those that come after it in some optimal schedule.
        self._later = [0] * len(self.terms)
        for one, other in permutations(range(len(self.terms)), 2):
            if self._may_precede(one, other) and (one < other or not self._may_precede(other, one)):
                self._later[one] |= 1 << other
        self._work, self._capacity, self._release = self._lanes()
        self._finish: dict[int, int] = {}

    def cost(self, schedule: Schedule) -> int:
        return int(self._objective.cost(schedule.completion) / self.unit)

    def jobs_of(self, terms: int) -> int:
        jobs = 0
        for term in members(terms):
            jobs |= self.terms[term].jobs
        return jobs

    def last_of(self, terms: int) -> list[int]:
        """Those that may be the last of these."""
        return [term for term in members(terms) if not self._later[term] & terms]

    def finish(self, terms: int) -> int:
        """A lower bound on the time of the last of these."""
        if terms not in self._finish:
            jobs = list(members(self.jobs_of(terms)))
            busy = self._work[jobs].sum(axis=0) / self._capacity + self._release[jobs].min(axis=0)
            longest = busy[busy < np.inf].max(initial=0)
            earliest = max(self.terms[term].earliest for term in members(terms))
            self._finish[terms] = max(earliest, math.ceil(longest * (1 - 1e-14)))
        return self._finish[terms]

    def _term(self, own: list[int], weight: int, due: int) -> Term:
        model = self._model
        jobs = 0
        for job in own:
            jobs |= model.ancestors[job] | 1 << job
        earliest = max(model.earliest_start[job] + int(model.problem.duration[job]) for job in own)
        modes = sum(model.modes[job] for job in own)
        if len(own) == 1 and model.descendants[own[0]]:
            return Term(jobs, modes, weight, due, earliest, own[0])
        return Term(jobs, modes, weight, due, max(earliest, due), NONE)

    def _may_precede(self, one: int, other: int) -> bool:
        first = self.terms[one]
        second = self.terms[other]
        if not first.jobs & ~second.jobs:
            return first.earliest <= second.earliest
        if not (self._is_lone(first) and self._is_lone(second)):
            return False
        return (
            first.weight >= second.weight
            and first.due <= second.due
            and self._can_overtake(first.jobs.bit_length() - 1, second.jobs.bit_length() - 1)
        )

    def _is_lone(self, term: Term) -> bool:
        """Whether it is one job with one mode, and no fixed start, arc or other term."""
        if term.jobs.bit_count() > 1 or term.awaited != NONE:
            return False
        job = term.jobs.bit_length() - 1
        holders = sum(other.jobs >> job & 1 for other in self.terms)
        plain = self._model.modes[job].bit_count() == 1 and not self._model.is_fixed[job]
        return plain and holders == 1 and not self._model.descendants[job]

    def _can_overtake(self, job: int, other: int) -> bool:
        """Whether the two can always trade steps so that `job` completes first."""
        model = self._model
        problem = model.problem
        deadline = problem.deadline
        if deadline is not None and deadline[job] > deadline[other]:
            return False
        mode = model.modes[job].bit_length() - 1
        other_mode = model.modes[other].bit_length() - 1
        return bool(
            problem.duration[job] <= problem.duration[other]
            and problem.release[job] <= problem.release[other]
            and (model.lane_units[mode] == model.lane_units[other_mode]).all()
        )

    def _lanes(self) -> tuple[Floats, Floats, Floats]:
        """Each job's work on each lane, the capacities, and each job's first time on each lane.

        The lanes are the heaviest cliques, and those of more than one unit.
        """
        model = self._model
        duration = floats(model.problem.duration)
        compatible = []
        for job in model.jobs:
            shared = np.bitwise_and.reduce(model.rivals[list(members(model.modes[job]))])
            compatible.append(bits_of(np.flatnonzero(ints(model.modes) & ~shared)))
        no_lanes = np.zeros((len(compatible), 0), np.int64)
        cliques = maximal_sets((1 << len(compatible)) - 1, ints(compatible), no_lanes, ints([]))
        in_cliques = (cliques >> np.arange(len(compatible))[:, None] & 1) * duration[:, None]
        heaviest = np.argsort(-in_cliques.sum(axis=0))[:MAX_CLIQUES]
        by_mode = model.units * floats(model.duration)[:, None]
        in_lanes = np.minimum.reduceat(by_mode, model.problem.modes.offsets[:-1], axis=0)
        work = np.hstack((in_cliques[:, heaviest], in_lanes))
        capacity = np.append(np.ones(len(heaviest)), model.capacity[model.capacity > 1])
        start = floats(model.earliest_start)[:, None]
        return work, floats(capacity), np.where(work > 0, start, np.inf)
