"""A problem rounded to cells of time, for the negotiation. Nothing here has to be exact."""

from typing import NamedTuple

import numpy as np

from minsum.scheduling.model.problem import Problem
from minsum.scheduling.model.rules import NEVER
from minsum.scheduling.search.negotiation.cooling import Cooling
from minsum.scheduling.structure.lane_usage import Usage, mean_demands
from minsum.scheduling.structure.precedence import latest_starts, leads
from minsum.scheduling.structure.scales import mean_duration, relative_weights, time_step
from minsum.scheduling.support.arrays import Floats, Ints, Lists, Singles, ints

# Lanes × cells. A lane takes 12 bytes a cell.
MAX_CELLS = 12_000_000
# The penalty scale of what cannot make way: downtime, and jobs with one possible start.
FIXED_SCALE = 10.0
# The least penalty scale of a job with a deadline.
BOUND_SCALE = 5.0


class Edges(NamedTuple):
    """For each node, the other end and the number of each of its edges."""

    offsets: Ints
    other: Ints
    number: Ints


class Grid(NamedTuple):
    """The problem in cells of time.

    Its nodes are the jobs and, unless each job is its own term, a node of length 0 for each term.
    """

    release: Ints
    latest: Ints  # end
    due: Floats
    weight: Floats
    penalty_scale: Floats  # how strongly a node repels others
    temperature_scale: Floats
    modes: Ints  # node i has the modes modes[i] to modes[i + 1]
    length: Ints  # of each mode
    lanes: Lists  # mode -> the lanes that are priced by the cell
    units: Singles  # for each entry of `lanes`, in its lane's mean demands
    exclusive: Singles  # 1 for a lane of one unit, else 0
    pairs: Edges  # conflicts that are priced by the pair
    before: Edges
    after: Edges
    delay: Ints  # of each edge of `after`, by its number
    cells: int
    mean_length: float


def is_anchored(problem: Problem) -> bool:
    """Whether there are dates past which a job cannot simply be shifted."""
    return bool(problem.missable_rules or problem.downtime)


def cell_width(problem: Problem, cooling: Cooling, lane_count: int, extent: int) -> float:
    """The time that one cell stands for: as fine as is useful and as memory allows."""
    finest = max(time_step(problem), mean_duration(problem) / cooling.cells_per_job)
    # Rounding errors would add up until jobs no longer fit between two dates.
    if is_anchored(problem) and finest <= 4 * time_step(problem):
        finest = time_step(problem)
    return max(finest, extent * max(lane_count, 1) / MAX_CELLS)


def build_grid(
    problem: Problem,
    cooling: Cooling,
    usage: Usage,
    neighbours: Lists,
    width: float,
    origin: int,
    cells: int,
) -> Grid:
    """Rounds the problem to at least `cells` cells of this width, from the time `origin` on."""
    count = problem.job_count
    weight = relative_weights(problem)
    first, second, lead = leads(problem)
    delay = lead - problem.duration[first]
    rounded = np.ceil if is_anchored(problem) else np.rint
    length = ints(np.maximum(usage.duration > 0, rounded(usage.duration / width)))
    shortest = np.minimum.reduceat(length, usage.modes[:-1])
    release = ints(np.rint((problem.dates.earliest_start - origin) / width))
    cells = max(cells, int((release + shortest).max()) + 1)
    latest = np.clip(np.rint((latest_starts(problem) - origin) / width), release, cells - shortest)
    latest = ints(latest) + shortest
    relative = np.maximum(shortest, 1) / shortest.mean()
    longest = np.maximum.reduceat(length, usage.modes[:-1])
    is_fixed = problem.dates.latest_start < NEVER
    latest = np.where(is_fixed, np.minimum(release + longest, cells), latest)
    due = (problem.objective_terms.due - origin) / width
    penalty_scale = relative**cooling.penalty_by_length
    temperature_scale = relative**cooling.temperature_by_length
    terms = 0 if problem.by_jobs else len(weight)
    if problem.by_jobs:
        penalty_scale *= np.maximum(weight, 0.05) ** cooling.penalty_by_weight
    else:
        first = np.concatenate((first, problem.terms.items))
        second = np.concatenate((second, count + problem.terms.owners()))
        weight = np.pad(weight, (count, 0))
        due = np.pad(due, (count, 0))
    penalty_scale[latest < cells] = np.maximum(penalty_scale[latest < cells], BOUND_SCALE)
    penalty_scale[latest - release == shortest] = FIXED_SCALE
    nodes = count + terms
    arc = np.arange(len(first))
    lanes = usage.lanes
    return Grid(
        release=np.pad(release, (0, terms)),
        latest=np.pad(latest, (0, terms), constant_values=cells),
        due=np.clip(due, 0, cells),
        weight=weight,
        penalty_scale=np.pad(penalty_scale, (0, terms), constant_values=1),
        temperature_scale=np.pad(temperature_scale, (0, terms), constant_values=1),
        modes=np.append(usage.modes, len(length) + 1 + np.arange(terms)),
        length=np.pad(length, (0, terms)),
        lanes=Lists(np.pad(lanes.offsets, (0, terms), mode="edge"), lanes.items),
        units=(usage.units / mean_demands(usage)[lanes.items]).astype(np.float32),
        exclusive=(usage.capacity == 1).astype(np.float32),
        pairs=numbered_pairs(neighbours, nodes),
        before=_edges(second, first, arc, nodes),
        after=_edges(first, second, arc, nodes),
        delay=np.pad(ints(np.rint(delay / width)), (0, len(arc) - len(delay))),
        cells=cells,
        mean_length=float(shortest.mean()),
    )


def numbered_pairs(neighbours: Lists, node_count: int) -> Edges:
    """Gives both directions of a pair the same number."""
    owner = neighbours.owners()
    other = neighbours.items
    rising = np.flatnonzero(owner < other)
    number = np.empty_like(other)
    number[rising] = np.arange(len(rising))
    # The lists are sorted, so the falling entries come in the order of these pairs' higher ends.
    number[owner > other] = np.argsort(other[rising], kind="stable")
    offsets = np.pad(neighbours.offsets, (0, node_count - neighbours.row_count), mode="edge")
    return Edges(offsets, other, number)


def _edges(node: Ints, other: Ints, number: Ints, node_count: int) -> Edges:
    order = np.argsort(node, kind="stable")
    return Edges(
        np.searchsorted(node[order], np.arange(node_count + 1)), other[order], number[order]
    )
