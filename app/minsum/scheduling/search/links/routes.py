"""Orders that may wait only so long between their stations, and an annealer over their ranking.

Each order is appended as a whole. A pass forwards gives each job its first start, and a pass
backwards holds a job back where the next one would come too long after it.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from minsum.scheduling.model.arcs import FINISH, START
from minsum.scheduling.model.problem import Problem
from minsum.scheduling.model.rules import NONE
from minsum.scheduling.search.links.costs import FAR, Costs, Times, cost_of
from minsum.scheduling.structure.components import roots
from minsum.scheduling.structure.lane_usage import usage_of
from minsum.scheduling.structure.memo import once
from minsum.scheduling.structure.precedence import topological
from minsum.scheduling.structure.setup_table import FIRST, SetupTable, setup_table, setup_time
from minsum.scheduling.support.arrays import Floats, Ints, offsets_of
from minsum.scheduling.support.kernel import inlined, kernel
from minsum.scheduling.support.random_numbers import below, exponential, uniform

STEP = np.dtype(
    [
        ("job", np.uint32),
        ("lane", np.uint32),  # the number of lanes, for a job that holds none
        ("duration", np.int64),
        ("earliest_start", np.int64),
        ("least_wait", np.int64),  # after the step before it, like the next
        ("most_wait", np.int64),
        ("setups", np.int64),  # its lane's place among those with setups, or NONE
    ]
)
# Of the trials: those that move a single order, and not a longer stretch of the ranking.
SINGLE_SHARE = 0.5

u = np.uint64  # an unsigned index spares numba's check for a negative one


class Routes(NamedTuple):
    """Order i is the chain of the steps `offsets[i]` to `offsets[i + 1]`."""

    offsets: Ints
    steps: NDArray[np.void]
    setups: SetupTable
    costs: Costs


class Line(NamedTuple):
    """The state of one run."""

    ranking: Ints
    trial: Ints
    start: Times
    best_start: Times
    costs: Floats  # the current one and the best
    free: Ints  # when each lane is free; one more entry stays 0
    family: Ints  # of each lane's last job
    rng: Ints


@once
def routes_of(problem: Problem) -> Routes | None:
    """None unless each order is a chain of jobs on single stations, and visits none twice."""
    usage = usage_of(problem)
    before, after, delay = problem.arcs
    count = problem.job_count
    is_chain = problem.successors.sizes().max() <= 1 and problem.predecessors.sizes().max() <= 1
    most_wait = _most_waits(problem) if is_chain else None
    if most_wait is None or usage.lanes.sizes().max() > 1 or (usage.capacity > 1).any():
        return None
    order = np.unique(roots(count, before, after), return_inverse=True)[1]
    visits = order[usage.lanes.owners()] * len(usage.capacity) + usage.lanes.items
    if len(np.unique(visits)) < len(visits):
        return None
    with_setups = np.unique(problem.setups.resource if problem.setups else before[:0])
    setups = np.where(
        np.isin(usage.resource, with_setups), np.searchsorted(with_setups, usage.resource), NONE
    )
    steps = np.zeros(count, STEP)
    steps["job"] = np.arange(count)
    steps["lane"] = len(usage.capacity)
    steps["lane"][usage.lanes.owners()] = usage.lanes.items
    steps["duration"] = problem.duration
    steps["earliest_start"] = problem.dates.earliest_start
    steps["least_wait"][after] = delay
    steps["most_wait"] = most_wait
    steps["setups"] = np.append(setups, NONE)[steps["lane"]]
    if (steps["most_wait"] < steps["least_wait"]).any():
        return None
    jobs = topological(problem.successors, np.arange(count))
    jobs = jobs[np.argsort(order[jobs], kind="stable")]
    table = setup_table(problem, with_setups)
    return Routes(offsets_of(np.bincount(order)), steps[jobs], table, Costs.of(problem))


def _most_waits(problem: Problem) -> Ints | None:
    """How long each job may wait for its predecessor. None if a maximum delay means more."""
    links = problem.max_delays
    if not links:
        return None
    predecessor = np.full(problem.job_count, NONE)
    predecessor[problem.arcs.after] = problem.arcs.before
    if (predecessor[links.before] != links.after).any():
        return None
    wait = -links.delay
    wait -= np.where(links.before_side == FINISH, problem.duration[links.before], 0)
    wait -= np.where(links.after_side == START, problem.duration[links.after], 0)
    most = np.full(problem.job_count, FAR)
    np.minimum.at(most, links.before, wait)
    return most


@kernel
def fill_gaps(routes: Routes, line: Line, gap: Floats) -> None:
    """Sets `gap[a, b]` to how much later b ends than a, if it follows a on an empty line.

    The last row and column stand for the start and the end of the ranking.
    """
    count = len(line.ranking)
    for first in range(count + 1):
        for second in range(count):
            _clear(line)
            end = _append(routes, line, first) if first < count else 0
            gap[first, second] = _append(routes, line, second) - end


@kernel
def anneal(routes: Routes, line: Line, gap: Floats, temperature: float, trials: int) -> None:
    """A trial exchanges two neighbouring stretches of the ranking.

    `gap` may be empty. If not, it tells without appending what a trial would add to the cost.
    """
    count = len(line.ranking)
    for _ in range(trials):
        first, middle, stop = _stretches(line.rng, count)
        allowed = temperature * exponential(line.rng)
        if len(gap) and _added(gap, line.ranking, first, middle, stop) > allowed:
            continue
        _clear(line)
        for rank in range(count):
            source = rank
            if first <= rank < stop:
                source += middle - first if rank < first + stop - middle else middle - stop
            line.trial[rank] = line.ranking[u(source)]
            _append(routes, line, line.trial[rank])
        cost = cost_of(routes.costs, line.start)
        if cost > line.costs[0] + allowed:
            continue
        line.costs[0] = cost
        for rank in range(first, stop):
            line.ranking[rank] = line.trial[rank]
        if cost < line.costs[1]:
            line.costs[1] = cost
            for job in range(len(line.start)):
                line.best_start[job] = line.start[job]


@inlined
def _stretches(rng: Ints, count: int) -> tuple[int, int, int]:
    """Where the first stretch begins, where the second does, and where that one ends."""
    first = below(rng, count - 1)
    stop = first + 2 + int(uniform(rng) ** 2 * (count - first - 1))
    if uniform(rng) >= SINGLE_SHARE:
        return first, first + 1 + below(rng, stop - first - 1), stop
    return first, first + 1 if below(rng, 2) else stop - 1, stop


@inlined
def _added(gap: Floats, ranking: Ints, first: int, middle: int, stop: int) -> float:
    count = len(ranking)
    before = ranking[first - 1] if first else count
    after = ranking[stop] if stop < count else count
    joined = gap[before, ranking[middle]] + gap[ranking[stop - 1], ranking[first]]
    joined += gap[ranking[middle - 1], after]
    parted = gap[before, ranking[first]] + gap[ranking[middle - 1], ranking[middle]]
    parted += gap[ranking[stop - 1], after]
    return float(joined - parted)


@inlined
def _clear(line: Line) -> None:
    for lane in range(len(line.free)):
        line.free[lane] = 0
        line.family[lane] = FIRST


@inlined
def _append(routes: Routes, line: Line, order: int) -> int:
    """Gives the order's jobs their starts, and returns its end."""
    first = routes.offsets[u(order)]
    stop = routes.offsets[u(order + 1)]
    end = 0
    for entry in range(first, stop):
        step = routes.steps[u(entry)]
        free = line.free[step["lane"]]
        if step["setups"] != NONE:
            family = routes.setups.family[step["job"]]
            free += setup_time(routes.setups, step["setups"], line.family[step["lane"]], family)
            line.family[step["lane"]] = family
        start = max(end + step["least_wait"], max(free, step["earliest_start"]))
        line.start[step["job"]] = start
        end = start + step["duration"]
    least_end = 0
    for entry in range(stop - 1, first - 1, -1):
        step = routes.steps[u(entry)]
        start = max(line.start[step["job"]], least_end - step["duration"])
        line.start[step["job"]] = start
        line.free[step["lane"]] = start + step["duration"]
        least_end = start - step["most_wait"]
    line.free[-1] = 0
    return end
