"""Precedences and lags: a job starts only some time after another is complete."""

from collections.abc import Iterator

import numpy as np

from minsum.scheduling.model.declaration import (
    Array,
    Axis,
    Changes,
    Declaration,
    Kind,
    Selection,
    Table,
)
from minsum.scheduling.model.problem_arrays import ProblemArrays
from minsum.scheduling.model.rules import Feature
from minsum.scheduling.model.schedule import Schedule
from minsum.scheduling.model.violation import Rule, Violation
from minsum.scheduling.support.arrays import Lists, ints


class PrecedenceRule(Declaration):
    """Which job waits for which."""

    feature = Feature.PRECEDENCES
    arrays = (Table("successors", Lists),)

    def in_force(self, problem: ProblemArrays) -> bool:
        return problem.has_precedences

    def violations(self, problem: ProblemArrays, schedule: Schedule) -> Iterator[Violation]:
        before, after, delay = problem.arcs
        start = schedule.start
        for arc in np.flatnonzero(start[after] < schedule.completion[before] + delay):
            rule = Rule.LAG if delay[arc] else Rule.PRECEDENCE
            yield Violation(rule, (int(before[arc]), int(after[arc])), int(start[after[arc]]))

    def relaxed(self, problem: ProblemArrays) -> Changes:
        none = Lists(np.zeros_like(problem.successors.offsets), ints([]))
        return {"successors": none, "delay": None}

    def restricted(self, problem: ProblemArrays, selection: Selection) -> Changes:
        successors = problem.successors.select(selection.jobs)
        return {"successors": successors.renamed(selection.new_index)}


class LagRule(Declaration):
    """How long each such wait is."""

    feature = Feature.LAGS
    arrays = (Array("delay", Axis.ARC, Kind.LENGTH, neutral=0),)

    def violations(self, problem: ProblemArrays, schedule: Schedule) -> Iterator[Violation]:
        """The check of the precedences covers every arc, with its delay."""
        yield from ()

    def longest_wait(self, problem: ProblemArrays) -> int:
        wait = np.zeros(problem.job_count, np.int64)
        np.maximum.at(wait, problem.arcs.after, problem.arcs.delay)
        return int(sum(wait.tolist()))
