"""Says what the jobs of a conflict lack: on which resources, in which window, and how much."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from minsum.scheduling.auto.conflicts.impossible import is_impossible
from minsum.scheduling.auto.conflicts.shortages import shortages
from minsum.scheduling.bounds.contradictions import link_at
from minsum.scheduling.bounds.heads import heads_of
from minsum.scheduling.bounds.overload import overload
from minsum.scheduling.model.arcs import Links
from minsum.scheduling.model.declaration import Changes
from minsum.scheduling.model.modes import Demands
from minsum.scheduling.model.problem import Problem
from minsum.scheduling.model.rules import NEVER, Feature, rows_or_none
from minsum.scheduling.result import Conflict
from minsum.scheduling.structure.precedence import earliest_starts, latest_starts, own_latest_ends
from minsum.scheduling.support.arrays import Ints, Lists, distinct, ints
from minsum.scheduling.support.budget import Budget

# These are no obstacle, or else the window and the resources speak for them.
_NEVER_BLAMED = {
    Feature.PREEMPTION,
    Feature.GROUPS,
    Feature.DUE_DATES,
    Feature.RELEASES,
    Feature.CAPACITIES,
    Feature.ALTERNATIVES,
    Feature.MILESTONES,
    Feature.LATE_COSTS,
    Feature.SETUP_COSTS,
    Feature.ALTERNATIVE_COSTS,
}


def explained(problem: Problem, conflict: Conflict, budget: Budget) -> Conflict:
    """With little time it may name more resources and rules than it needs, and no shortfall."""
    jobs = np.sort(ints(conflict.jobs))
    part = problem.restricted(jobs)
    found = overload(part, Budget.of(np.inf))
    if not found:
        found = _by_experiment(part, budget)
    return _renumbered(found, jobs, distinct(problem.modes.restricted(jobs).resource))


def _by_experiment(problem: Problem, budget: Budget) -> Conflict:
    core = _with_needed_rules(problem, budget.share(0.3))
    core = _with_needed_resources(core, budget.share(0.5))
    core = _with_needed_links(core, budget.share(0.5))
    has_dates = core.rules & {Feature.DEADLINES, Feature.PINS}
    earliest, latest = _window(problem) if has_dates else (0, NEVER)
    shortfall = _shortfall(problem, budget) if has_dates else _missing_slack(problem, budget)
    not_plain = range(len(core.arcs.delay), len(core.all_links.delay))
    return replace(
        Conflict.bare(range(problem.job_count)),
        work=int(sum(problem.duration.tolist())),
        earliest=earliest,
        latest=latest,
        is_explained=True,
        shortfall=shortfall,
        shortages=shortages(core, earliest, latest),
        rules=core.rules - _NEVER_BLAMED,
        by_pairs=core.has_pairs or core.has_spans,
        links=tuple(link_at(core, row) for row in not_plain),
    )


def _with_needed_rules(problem: Problem, budget: Budget) -> Problem:
    for rule in sorted(problem.rules - _NEVER_BLAMED):
        easier = problem.without(frozenset({rule}))
        if rule is Feature.BREAKS:
            # It need not be a relaxation: the question is only what to blame.
            easier = replace(problem, breaks=None).without_idle_rules()
        if is_impossible(easier, budget.share(0.3)):
            problem = easier
    no_pairs = Lists.empty(problem.job_count)
    easier = replace(problem, neighbours=no_pairs, span_end=problem.span_start)
    if (problem.has_pairs or problem.has_spans) and is_impossible(easier, budget):
        return easier
    return problem


def _with_needed_resources(problem: Problem, budget: Budget) -> Problem:
    for resource in range(problem.resources.row_count):
        if budget.expired:
            break
        easier = _without_resource(problem, resource)
        if is_impossible(easier, budget.share(0.3)):
            problem = easier
    return problem


def _with_needed_links(problem: Problem, budget: Budget) -> Problem:
    for name in ("links", "max_delays"):
        table: Links | None = getattr(problem, name)
        kept = np.arange(len(table.delay) if table else 0)
        for row in kept.tolist():
            assert table
            if budget.expired:
                break
            changes: Changes = {name: rows_or_none(table, kept[kept != row])}
            easier = replace(problem, **changes)
            if is_impossible(easier, budget.share(0.3)):
                problem = easier
                kept = kept[kept != row]
    return problem


def _without_resource(problem: Problem, resource: int) -> Problem:
    """It keeps its number, but no job holds it."""
    kept = problem.resources.owners() != resource
    modes = problem.alternatives
    if modes:
        others = modes.resource != resource
        modes = modes.with_demands(
            Demands(modes.demands.resources.filtered(others), modes.units[others])
        )
    return replace(
        problem,
        resources=problem.resources.filtered(kept),
        units=None if problem.units is None else problem.units[kept],
        alternatives=modes,
    ).without_idle_rules()


def _window(problem: Problem) -> tuple[int, int]:
    """From the first start that any of the jobs can have to the last end."""
    ends = latest_starts(problem) + problem.duration
    is_fixed = problem.dates.latest_start < NEVER
    # A fixed job that pauses has no latest end, but its earliest says as much.
    own = np.where(
        own_latest_ends(problem) < NEVER, own_latest_ends(problem), heads_of(problem).end
    )
    ends = np.where(is_fixed, own, ends)
    return int(earliest_starts(problem).min()), int(ends[ends < NEVER // 2].max())


def _shortfall(problem: Problem, budget: Budget) -> int:
    """All deadlines together have to move at least this far; 0 where that would not help."""
    deadline = problem.deadline
    if deadline is None:
        return 0
    if is_impossible(problem.without(frozenset({Feature.DEADLINES})), budget.share(0.3)):
        return 0

    def later(delay: int) -> Problem:
        return replace(problem, deadline=np.where(deadline == NEVER, NEVER, deadline + delay))

    return _least_that_helps(later, problem.horizon - min(0, int(deadline.min())), budget)


def _missing_slack(problem: Problem, budget: Budget) -> int:
    """The same for all maximum delays together."""
    links = problem.max_delays
    if not links:
        return 0

    def longer(slack: int) -> Problem:
        delay = links.delay - slack * links.is_maximum
        return replace(problem, max_delays=links._replace(delay=delay))

    enough = problem.horizon + max(0, int(links.delay.max()))
    if not links.is_maximum.any() or is_impossible(longer(enough), budget.share(0.3)):
        return 0
    return _least_that_helps(longer, enough, budget)


def _least_that_helps(eased: Callable[[int], Problem], enough: int, budget: Budget) -> int:
    """One more than the largest amount with which the eased problem is proved impossible."""
    too_little = 0
    while enough - too_little > 1 and not budget.expired:
        delay = min(2 * too_little + 1, (too_little + enough) // 2)
        if is_impossible(eased(delay), budget.share(0.3)):
            too_little = delay
        else:
            enough = delay
    return too_little + 1


def _renumbered(conflict: Conflict, jobs: Ints, resources: Ints) -> Conflict:
    """From the numbers of a restricted problem to those of the whole."""
    return replace(
        conflict,
        jobs=tuple(jobs[ints(conflict.jobs)].tolist()),
        resource=None if conflict.resource is None else int(resources[conflict.resource]),
        shortages=tuple(
            replace(each, resources=tuple(resources[ints(each.resources)].tolist()))
            for each in conflict.shortages
        ),
        links=tuple(
            each._replace(before=int(jobs[each.before]), after=int(jobs[each.after]))
            for each in conflict.links
        ),
    )
