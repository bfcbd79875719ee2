"""A problem rounded to cells of time, for the negotiation. Nothing here has to be exact."""

from typing import NamedTuple

import numpy as np

from app.scheduling.bounds.rounding import time_step
from app.scheduling.problem import Objective, Problem
from app.scheduling.search.engine import mean_duration, relative_weights
from app.scheduling.search.negotiation.cooling import Cooling
from app.scheduling.structure.cliques import with_machines
from app.scheduling.support.arrays import Floats, Ints, Lists, ints

# Lanes × cells. A lane takes 12 bytes a cell.
MAX_CELLS = 12_000_000


class Edges(NamedTuple):
    """For each node, the other end and the number of each of its edges."""

    offsets: Ints
    other: Ints
    number: Ints


class Grid(NamedTuple):
    """Nodes are the jobs and, unless each job is its own term, a node of length 0 for each term."""

    length: Ints
    release: Ints
    weight: Floats
    penalty_scale: Floats  # how strongly a node repels others
    temperature_scale: Floats  # its share of the temperature
    lanes: Lists  # node -> the cliques that are priced by the cell; the machines come last
    machine_lane: int  # or -1
    pairs: Edges  # conflicts that are priced by the pair
    before: Edges
    after: Edges
    cells: int
    mean_length: float


def cell_width(problem: Problem, cooling: Cooling, lane_count: int, extent: int) -> float:
    finest = max(time_step(problem), mean_duration(problem) / cooling.cells_per_job)
    return max(finest, extent * max(lane_count, 1) / MAX_CELLS)


def build_grid(
    problem: Problem,
    cooling: Cooling,
    lanes: Lists,
    neighbours: Lists,
    width: float,
    origin: int,
    cells: int,
) -> Grid:
    count, weight, arcs = problem.job_count, relative_weights(problem), problem.successors
    first, second = arcs.owners(), arcs.items
    length = np.maximum(1, np.rint(problem.duration / width))
    release = np.rint((problem.release - origin) / width)
    relative = length / length.mean()
    penalty_scale, temperature_scale = (
        relative**cooling.penalty_by_length,
        relative**cooling.temperature_by_length,
    )
    if problem.objective is Objective.JOB_COMPLETION:
        penalty_scale *= np.maximum(weight, 0.05) ** cooling.penalty_by_weight
    else:
        first = np.concatenate((first, problem.terms.items))
        second = np.concatenate((second, count + problem.terms.owners()))
        extra = 0, len(weight)
        weight = np.pad(weight, (count, 0))
        length, release = np.pad(length, extra), np.pad(release, extra)
        penalty_scale, temperature_scale = (
            np.pad(x, extra, constant_values=1) for x in (penalty_scale, temperature_scale)
        )
    machine_lane = lanes.row_count if problem.machine_limit else -1
    nodes, arc = len(length), np.arange(len(first))
    return Grid(
        length=ints(length),
        release=ints(release),
        weight=weight,
        penalty_scale=penalty_scale,
        temperature_scale=temperature_scale,
        lanes=with_machines(problem, lanes).transposed(nodes),
        machine_lane=machine_lane,
        pairs=numbered_pairs(neighbours, nodes),
        before=_edges(second, first, arc, nodes),
        after=_edges(first, second, arc, nodes),
        cells=max(cells, int((release + length).max()) + 1),
        mean_length=float(length[:count].mean()),
    )


def numbered_pairs(neighbours: Lists, node_count: int) -> Edges:
    """Gives both directions of a pair the same number."""
    a, b = neighbours.owners(), neighbours.items
    key = np.minimum(a, b) * node_count + np.maximum(a, b)
    number = np.empty_like(key)
    number[np.argsort(key)] = np.arange(len(key)) // 2
    return _edges(a, b, number, node_count)


def _edges(node: Ints, other: Ints, number: Ints, node_count: int) -> Edges:
    order = np.argsort(node, kind="stable")
    return Edges(
        np.searchsorted(node[order], np.arange(node_count + 1)), other[order], number[order]
    )
