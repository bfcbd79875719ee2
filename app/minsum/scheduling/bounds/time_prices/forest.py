"""A problem as the time prices read it: in bins of time, with its precedences as a forest.

Nodes are the jobs and, unless each job is its own term, a node of length 0 for each term. A node's
tightest arc out leads to its parent. Its other arcs get multipliers.

A node's starts are sorted into bins of its own, which are offset so that it ends just as a bin of
its parent begins. Rounding then does not add up along a chain.
"""

from typing import NamedTuple

import numpy as np

from minsum.scheduling.model.problem import Problem
from minsum.scheduling.model.rules import NEVER
from minsum.scheduling.model.schedule import Schedule
from minsum.scheduling.structure.components import roots
from minsum.scheduling.structure.lane_usage import Usage
from minsum.scheduling.structure.precedence import (
    earliest_starts,
    last_jobs,
    latest_mode_starts,
    longest_paths,
    topological,
)
from minsum.scheduling.structure.scales import time_step
from minsum.scheduling.support.arrays import Flags, Floats, Ints, Lists, floats, offsets_of


class Arcs(NamedTuple):
    """The arcs that are not in the forest, grouped by their first node."""

    offsets: Ints
    after: Ints
    delay: Floats


class Forest(NamedTuple):
    """The nodes, their trees and their modes. Times count in bins."""

    order: Ints  # tree by tree, children first
    parent: Ints  # or -1
    has_children: Flags
    row: Ints  # a node's place in its tree
    phase: Floats  # where its bin 0 begins, from above -1 to 0
    first: Ints  # the bin of its release
    release: Floats
    due: Floats  # at least 0
    weight: Floats
    arcs: Arcs
    modes: Ints  # node i has the modes modes[i] to modes[i + 1]
    mode_row: Ints  # a mode's place in its tree
    length: Floats
    latest: Floats  # start
    stop: Ints  # the bin after that of the latest start
    shift: Ints  # the parent starts at least this many bins later
    lanes: Lists
    units: Floats
    reach: float  # from the first to the last start in a bin that an optimal schedule needs


def build_forest(
    problem: Problem, usage: Usage, known: Schedule, weight: Floats, origin: int, width: int
) -> Forest:
    """Builds the forest from the arcs that are tightest in `known`, with bins of this width.

    The width is a multiple of the time step, so that what lies in which bin is exact.
    """
    count = problem.job_count
    terms = 0 if problem.by_jobs else len(weight)
    head = earliest_starts(problem)
    start = known.start
    end = known.completion
    before, after, delay = problem.arcs
    due = problem.objective_terms.due
    if terms:
        job, term = last_jobs(problem)
        before = np.append(before, job)
        after = np.append(after, count + term)
        delay = np.pad(delay, (0, len(job)))
        head = np.append(head, problem.term_completion(head + problem.duration))
        start = np.append(start, problem.term_completion(end))
        weight = np.pad(weight, (count, 0))
        due = np.pad(due, (count, 0))
    nodes = count + terms
    by_slack = np.lexsort((start[after] - end[before] - delay, before))
    before = before[by_slack]
    after = after[by_slack]
    delay = delay[by_slack]
    tight = np.diff(before, prepend=-1) != 0
    parent = np.full(nodes, -1)
    wait = np.zeros(nodes, np.int64)
    parent[before[tight]] = after[tight]
    wait[before[tight]] = delay[tight]
    modes = np.append(usage.modes, len(usage.duration) + 1 + np.arange(terms))
    owner = Lists(modes, modes).owners()
    duration = np.pad(usage.duration, (0, terms))
    order, row, mode_row = _layout(before[tight], after[tight], modes)
    latest = np.pad(latest_mode_starts(problem), (0, terms), constant_values=NEVER // 2) - origin
    # The time from each node's start to that of its root, if nothing on the way waits.
    down = Lists.from_entries(after[tight], before[tight], nodes)
    step = np.pad(problem.duration, (0, terms)) + wait
    phase = -(longest_paths(down, 0 * step, 0 * step, step[down.items]) % width)
    offsets = offsets_of(np.bincount(before[~tight], minlength=nodes))
    return Forest(
        order=order,
        parent=parent,
        has_children=np.bincount(after[tight], minlength=nodes) > 0,
        row=row,
        phase=phase / width,
        first=(head - origin - phase) // width,
        release=(head - origin) / width,
        due=np.maximum(due - origin, 0) / width,
        weight=weight,
        arcs=Arcs(offsets, after[~tight], delay[~tight] / width),
        modes=modes,
        mode_row=mode_row,
        length=duration / width,
        latest=latest / width,
        stop=np.where(latest < (head - origin)[owner], 0, (latest - phase[owner]) // width + 1),
        shift=(duration + (wait + phase - phase[parent])[owner]) // width,
        lanes=Lists(np.pad(usage.lanes.offsets, (0, terms), mode="edge"), usage.lanes.items),
        units=floats(usage.units),
        reach=1 - time_step(problem) / width,
    )


def _layout(child: Ints, parent: Ints, modes: Ints) -> tuple[Ints, Ints, Ints]:
    """The nodes tree by tree, and the place of each node and each mode in its tree."""
    nodes = len(modes) - 1
    node_modes = Lists(modes, np.arange(modes[-1]))
    tree = roots(nodes, child, parent)
    order = topological(Lists.from_entries(child, parent, nodes), np.arange(nodes))
    order = order[np.argsort(tree[order], kind="stable")]
    first = np.searchsorted(tree[order], tree[order])
    node_modes = node_modes.select(order)
    row = np.empty(nodes, np.int64)
    mode_row = np.empty(modes[-1], np.int64)
    row[order] = np.arange(nodes) - first
    mode_row[node_modes.items] = (
        np.arange(modes[-1]) - node_modes.offsets[first][node_modes.owners()]
    )
    return order, row, mode_row
