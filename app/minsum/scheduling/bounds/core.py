"""A relaxation without optional jobs and milestones, of which most bounds know nothing."""

from dataclasses import replace

import numpy as np

from minsum.scheduling.model.milestones import Bridges
from minsum.scheduling.model.problem import Problem
from minsum.scheduling.model.rules import NONE, rows_or_none
from minsum.scheduling.structure.memo import once
from minsum.scheduling.support.arrays import Flags, Ints, Lists, ints

# A milestone that would leave more arcs than this for each of its own takes them with it.
MAX_BRIDGES = 8


def core_jobs(problem: Problem) -> Ints:
    """The jobs that cannot be skipped, and take time in every mode."""
    return np.flatnonzero((problem.job_set == NONE) & (problem.duration > 0))


def core_of(problem: Problem) -> Problem | None:
    """The problem on `core_jobs`, or None if there are none."""
    jobs = core_jobs(problem)
    if len(jobs) == problem.job_count:
        return problem
    if not len(jobs):
        return None
    return _with_sure_setups(_bridged(problem) or problem, jobs).restricted(jobs)


def core_terms(problem: Problem) -> Flags:
    """Whether each term is still there in the core."""
    is_core = np.zeros(problem.job_count, np.bool_)
    is_core[core_jobs(problem)] = True
    terms = (_bridged(problem) or problem).terms
    return terms.filtered(is_core[terms.items]).sizes() > 0


def _with_sure_setups(problem: Problem, jobs: Ints) -> Problem:
    """A setup is not certain where one of the other jobs could come between."""
    setups = problem.setups
    if not setups:
        return problem
    modes = problem.modes
    user = modes.of_jobs.owners()[modes.demands.resources.owners()]
    is_shared = np.isin(setups.resource, modes.resource[~np.isin(user, jobs)])
    return replace(problem, setups=rows_or_none(setups, np.flatnonzero(~is_shared)))


@once
def _bridged(problem: Problem) -> Problem | None:
    """The jobs before each milestone stand in for it, in its terms and before its successors.

    None if there is no milestone that is required.
    """
    is_milestone = (problem.job_set == NONE) & (problem.duration == 0)
    if not is_milestone.any():
        return None
    bridges = Bridges(problem, is_milestone)
    entry_terms = problem.terms.owners().tolist()
    entry_jobs = problem.terms.items.tolist()
    terms_of = {
        job: set(problem.job_terms.row(job).tolist())
        for job in np.flatnonzero(is_milestone).tolist()
    }
    for milestone in list(terms_of):
        terms = terms_of.pop(milestone)
        for job in bridges.before[milestone]:
            terms_of.get(job, set()).update(terms)
            entry_terms += terms
            entry_jobs += [job] * len(terms)
        firsts = len(bridges.before[milestone])
        seconds = len(bridges.after[milestone])
        bridges.remove(milestone, bridged=firsts * seconds <= MAX_BRIDGES * (firsts + seconds))
    members = Lists.from_entries(ints(entry_terms), ints(entry_jobs), problem.terms.row_count)
    return replace(bridges.problem(), terms=members)
