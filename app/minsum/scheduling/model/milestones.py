"""Takes milestones out of a problem, with arcs around them in place of those through them."""

from collections import defaultdict
from dataclasses import dataclass, replace
from graphlib import TopologicalSorter

import numpy as np

from minsum.scheduling.model import arguments
from minsum.scheduling.model.problem import Problem
from minsum.scheduling.model.rules import Feature
from minsum.scheduling.model.schedule import Schedule
from minsum.scheduling.support.arrays import Flags, Floats, Ints, ints

# The most arcs that a contraction may put around milestones.
MAX_BRIDGES = 2_000_000


class Bridges:
    """The arcs of a problem while its milestones are taken out, one after the other."""

    def __init__(self, problem: Problem, is_milestone: Flags) -> None:
        self._problem = problem
        arcs = np.column_stack(problem.arcs)
        touches = is_milestone[arcs[:, :2]].any(axis=1)
        self._other_arcs = arcs[~touches]
        # By job: the jobs before it, or after it, each with the delay.
        self.before: dict[int, dict[int, int]] = defaultdict(dict)
        self.after: dict[int, dict[int, int]] = defaultdict(dict)
        for first, second, delay in arcs[touches].tolist():
            self._add(first, second, delay)

    def remove(self, milestone: int, *, bridged: bool = True) -> None:
        """Drops its arcs. If `bridged`, each job after it then waits for each job before it."""
        firsts = self.before.pop(milestone, {})
        seconds = self.after.pop(milestone, {})
        for first in firsts:
            del self.after[first][milestone]
        for second in seconds:
            del self.before[second][milestone]
        if not bridged:
            return
        for first, to_milestone in firsts.items():
            for second, from_milestone in seconds.items():
                self._add(first, second, to_milestone + from_milestone)

    def problem(self) -> Problem:
        """With the arcs as they are now. It still has all its jobs."""
        rows = [(first, *arc) for first, arcs in self.after.items() for arc in arcs.items()]
        lags = np.concatenate((self._other_arcs, ints(rows).reshape(-1, 3)))
        successors, delay = arguments.arcs((), lags, self._problem.job_count)
        return replace(self._problem, successors=successors, delay=delay)

    def _add(self, first: int, second: int, delay: int) -> None:
        delay = max(delay, self.after[first].get(second, 0))
        self.after[first][second] = delay
        self.before[second][first] = delay


@dataclass(frozen=True, kw_only=True, eq=False)
class Contraction:
    """A problem without its milestones, where those only pass on links and cost nothing.

    The two have the same optimum. The paper's method and all engines can take the inner one.
    """

    outer: Problem
    inner: Problem
    jobs: Ints  # job i of the inner problem is `jobs[i]`
    # By milestone: its release, and the jobs that it waits for, each with the delay.
    waits: dict[int, tuple[int, dict[int, int]]]

    @classmethod
    def of(cls, problem: Problem) -> "Contraction | None":
        """None unless the problem has milestones, and all of them can be taken out."""
        is_milestone = problem.duration == 0
        if not _can_contract(problem, is_milestone):
            return None
        bridges = Bridges(problem, is_milestone)
        release = problem.release.copy()
        waits = {}
        count = 0
        for milestone in _in_order(bridges, is_milestone):
            before = dict(bridges.before[milestone])
            after = bridges.after[milestone]
            count += len(before) * len(after)
            is_late = release[milestone] or any(before.values())
            if count > MAX_BRIDGES or (problem.is_makespan and is_late and not after):
                return None
            waits[milestone] = (int(release[milestone]), before)
            for job, delay in after.items():
                release[job] = max(release[job], release[milestone] + delay)
            bridges.remove(milestone)
        jobs = np.flatnonzero(~is_milestone)
        inner = replace(bridges.problem(), release=release).restricted(jobs)
        return cls(outer=problem, inner=inner, jobs=jobs, waits=waits)

    def outward(self, schedule: Schedule) -> Schedule:
        """The schedule with each milestone at its first possible time."""
        count = self.outer.job_count
        end = np.zeros(count, np.int64)
        end[self.jobs] = schedule.completion
        self.add_milestones(end)
        chosen = np.zeros(count, np.int64) if self.outer.alternatives else None
        milestones = Schedule.from_starts(end, np.zeros_like(end), chosen)
        return milestones.with_parts([(self.jobs, schedule)])

    def add_milestones(self, end: Ints | Floats) -> None:
        """Writes the milestones' first possible times among the ends of the other jobs."""
        for milestone, (release, before) in self.waits.items():
            end[milestone] = max([release, *(end[job] + delay for job, delay in before.items())])


def beyond_blocking(problem: Problem) -> frozenset[Feature]:
    """The rules in force that keep the paper's method away, even after a contraction."""
    contraction = Contraction.of(problem)
    return (contraction.inner if contraction else problem).beyond_paper


def _can_contract(problem: Problem, is_milestone: Flags) -> bool:
    """A conflict may have to name a milestone, and a skipped job cuts the links through one."""
    if is_milestone.all() or not is_milestone.any():
        return False
    if problem.missable_rules or problem.links or problem.optional or problem.rank_count > 1:
        return False
    if np.diff(problem.modes.offsets)[is_milestone].max() > 1:
        return False
    if problem.mode_cost[problem.modes.offsets[:-1][is_milestone]].any():
        return False
    terms = problem.objective_terms
    own_terms = terms.jobs.owners()[is_milestone[terms.jobs.items]]
    return problem.is_makespan or not (terms.weight + terms.late_costs)[own_terms].any()


def _in_order(bridges: Bridges, is_milestone: Flags) -> list[int]:
    """The milestones, each after those that it waits for."""
    earlier = {
        milestone: [job for job in bridges.before[milestone] if is_milestone[job]]
        for milestone in np.flatnonzero(is_milestone).tolist()
    }
    return list(TopologicalSorter(earlier).static_order())
