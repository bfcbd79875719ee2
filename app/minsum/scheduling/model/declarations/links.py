"""Precedences, lags and links: a job comes at least, or at most, some time after another."""

from collections.abc import Iterator

import numpy as np

from minsum.scheduling.model.arcs import Links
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
from minsum.scheduling.model.rules import Feature, rows_or_none
from minsum.scheduling.model.schedule import Schedule
from minsum.scheduling.model.violation import Rule, Violation
from minsum.scheduling.support.arrays import Ints, Lists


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
        return {"successors": Lists.empty(problem.job_count), "delay": None}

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
        return _longest_wait(Links.of_arcs(problem.arcs))


class LinkRule(Declaration):
    """Links that are no plain lags. Even with the arcs they form no cycle, so all can be kept."""

    feature = Feature.LINKS
    arrays = (Table("links", Links, {"delay": Kind.LENGTH}),)

    def violations(self, problem: ProblemArrays, schedule: Schedule) -> Iterator[Violation]:
        links = self._table(problem)
        if not links:
            return
        first, second = _as_stated(links)
        for row in np.flatnonzero(links.shortfall(schedule) > 0).tolist():
            rule = Rule.MAX_DELAY if links.is_maximum[row] else Rule.LAG
            jobs = (int(first[row]), int(second[row]))
            yield Violation(rule, jobs, int(schedule.start[jobs[1]]))

    def longest_wait(self, problem: ProblemArrays) -> int:
        links = self._table(problem)
        assert links
        return _longest_wait(links)

    def restricted(self, problem: ProblemArrays, selection: Selection) -> Changes:
        links = self._table(problem)
        if not links:
            return {}
        before = selection.new_index[links.before]
        after = selection.new_index[links.after]
        kept = np.flatnonzero((before >= 0) & (after >= 0))
        return {self.arrays[0].name: rows_or_none(links._replace(before=before, after=after), kept)}

    def _table(self, problem: ProblemArrays) -> Links | None:
        links: Links | None = getattr(problem, self.arrays[0].name)
        return links


class MaxDelayRule(LinkRule):
    """Maximum delays, and links on cycles. The second job of such a link is the one to miss it."""

    feature = Feature.MAX_DELAYS
    arrays = (Table("max_delays", Links, {"delay": Kind.LENGTH}),)
    may_be_missed = True

    def missed(self, problem: ProblemArrays, schedule: Schedule) -> Ints:
        links = problem.max_delays
        assert links
        most = np.zeros(problem.job_count, np.int64)
        np.maximum.at(most, _as_stated(links)[1], links.shortfall(schedule))
        return most


def _as_stated(links: Links) -> tuple[Ints, Ints]:
    """The first and the second job of each link, in the user's order."""
    first = np.where(links.is_maximum, links.after, links.before)
    second = np.where(links.is_maximum, links.before, links.after)
    return first, second


def _longest_wait(links: Links) -> int:
    """The sum of the longest delay before each side of a job. A preemptive one may wait twice."""
    side = 2 * links.after + links.after_side
    wait = np.zeros(side.max(initial=0) + 1, np.int64)
    np.maximum.at(wait, side, links.delay)
    return int(sum(wait.tolist()))
