"""The makespan of graphs that one of the method's packers solves exactly, and McNaughton's rule."""

from contextlib import suppress

import numpy as np

from minsum.scheduling.exact.best import Best
from minsum.scheduling.exact.preemptive.flow import wrapped
from minsum.scheduling.method.packers.pieces import NotPackedError
from minsum.scheduling.method.packers.selection import packers
from minsum.scheduling.model.problem import Objective, Problem
from minsum.scheduling.model.rules import Feature
from minsum.scheduling.model.schedule import Schedule
from minsum.scheduling.structure.cliques import clique_cover
from minsum.scheduling.structure.recognition import QUICK, recognise
from minsum.scheduling.support.budget import Budget

HANDLES = frozenset({Feature.GROUPS, Feature.PREEMPTION, Feature.MACHINES})


def supports(problem: Problem) -> bool:
    return problem.objective is Objective.MAKESPAN and problem.rules <= HANDLES


def pack_whole(best: Best, budget: Budget) -> None:
    problem, cover = best.problem, clique_cover(best.problem)
    jobs, weight = np.arange(problem.job_count), float(problem.term_weight[0])
    disjoint = cover.complete and cover.job_cliques.sizes().max() <= 1
    if disjoint and problem.machine_limit and (problem.preemptive or problem.has_unit_durations):
        best.offer(_wrapped(problem))
        best.close()
        return
    for packer in packers(problem, recognise(problem, budget.share(0.5), QUICK)):
        with suppress(TimeoutError, NotPackedError):
            if packer.rho == 1:
                pieces, clique = packer.pack(jobs, budget)
                best.offer(Schedule.from_pieces(*pieces, problem.job_count))
                best.prove(weight * clique)
                return


def _wrapped(problem: Problem) -> Schedule:
    """Lays the cliques end to end, and cuts the row into one equal length for each machine.

    No clique is longer than that, so one that is cut does not run beside itself.
    """
    cover, count = clique_cover(problem), problem.job_count
    clique = cover.cliques.row_count + np.arange(count)
    clique[cover.cliques.items] = cover.cliques.owners()
    job = np.argsort(clique, kind="stable")
    duration = problem.duration[job]
    longest = np.add.reduceat(duration, np.flatnonzero(np.diff(clique[job], prepend=-1))).max()
    length = max(longest, -(-duration.sum() // problem.machine_limit))
    return Schedule.from_pieces(*wrapped(job, duration, length), count)
