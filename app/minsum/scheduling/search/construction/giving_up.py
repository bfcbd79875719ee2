"""List schedules that give up the least worthwhile work, so that the rest is on time.

An optional set is given up by skipping it, and a term with a late cost by placing it last.
"""

from collections.abc import Iterator

import numpy as np

from minsum.scheduling.model.problem import Problem
from minsum.scheduling.model.schedule import Schedule
from minsum.scheduling.model.verify import missed
from minsum.scheduling.search.construction.first_fit import FirstFit
from minsum.scheduling.search.construction.state import SKIPPED, SOONEST
from minsum.scheduling.support.arrays import Flags, Floats, Lists, floats, places

# Each schedule gives up this share from the outset, and then what still fails.
SHARES = (0.0, 0.2, 0.4, 0.1, 0.6, 0.05, 0.8, 1.0)


def giving_up(problem: Problem, priority: Floats) -> Iterator[Schedule]:
    """Yields nothing for a problem without optional jobs and late costs."""
    if problem.optional:
        yield from _skipping(problem, problem.optional, priority)
    if problem.term_late_cost is not None:
        yield from _putting_last(problem, problem.term_late_cost, priority)


def _skipping(problem: Problem, sets: Lists, priority: Floats) -> Iterator[Schedule]:
    fit = FirstFit(problem)

    def without(skipped: Flags) -> Schedule:
        return fit.on_time(priority, np.where(_jobs_of(problem, sets, skipped), SKIPPED, SOONEST))

    for skipped in _least_worthwhile(problem, sets, problem.set_cost):
        schedule = without(skipped)
        yield schedule
        fails = _sums(sets, _own_costs(problem, schedule)) > problem.set_cost
        fails |= _sums(sets, floats(missed(problem, schedule))) > 0
        if fails.any():
            yield without(skipped | fails)


def _putting_last(problem: Problem, late_cost: Floats, priority: Floats) -> Iterator[Schedule]:
    fit = FirstFit(problem)
    rows = np.flatnonzero(late_cost)
    terms = problem.terms.select(rows)
    due = problem.objective_terms.due[rows]
    rank = places(np.argsort(priority, kind="stable"))

    def with_last(last: Flags) -> Schedule:
        return fit.on_time(rank + len(rank) * _jobs_of(problem, terms, last))

    for last in _least_worthwhile(problem, terms, late_cost[rows]):
        schedule = with_last(last)
        yield schedule
        is_late = problem.term_completion(schedule.counted_completion)[rows] > due
        if (is_late & ~last).any():
            yield with_last(last | is_late)


def _least_worthwhile(problem: Problem, sets: Lists, cost: Floats) -> Iterator[Flags]:
    """For each share, the sets that cost the least to give up, for the work that they take."""
    work = np.maximum(_sums(sets, floats(problem.duration)), 0.5)
    place = places(np.argsort(cost / work, kind="stable"))
    for count in dict.fromkeys(int(share * len(place)) for share in SHARES):
        yield place < count


def _own_costs(problem: Problem, schedule: Schedule) -> Floats:
    """What each job costs: its mode, and its share of each of its terms."""
    terms = problem.objective_terms
    lateness = np.maximum(terms.completion(schedule.counted_completion) - terms.due, 0)
    share = (terms.weight * lateness + terms.late_costs * (lateness > 0)) / terms.jobs.sizes()
    of_terms = np.bincount(terms.jobs.items, share[terms.jobs.owners()], problem.job_count)
    return floats((of_terms + problem.mode_cost[problem.chosen_modes(schedule)]) * schedule.taken)


def _sums(sets: Lists, values: Floats) -> Floats:
    return floats(np.add.reduceat(values[sets.items], sets.offsets[:-1]))


def _jobs_of(problem: Problem, sets: Lists, chosen: Flags) -> Flags:
    jobs = np.zeros(problem.job_count, np.bool_)
    jobs[sets.items[chosen[sets.owners()]]] = True
    return jobs
