"""Removes the last overlaps by moving a few jobs to free cells, and leaves all others in place.

First fit would shift a job a little instead. Before a fixed date there is no room for that:
the job would land beyond, in the place of another, and so on.
"""

import numpy as np

from minsum.scheduling.model.rules import NONE
from minsum.scheduling.search.negotiation.grid import Grid
from minsum.scheduling.search.negotiation.sampler import State
from minsum.scheduling.support.arrays import Ints, Singles
from minsum.scheduling.support.kernel import inlined, kernel

# A cell is full at a load of 1. Downtime that is rounded to cells may leave it a little short.
FULL = 1.3


def legal_starts(grid: Grid, state: State, count: int) -> Ints:
    """Of the first `count` nodes. Those with a deadline, and then the heavy ones, choose first."""
    start = state.start.copy()
    load = state.load.copy()
    mode = state.mode
    length = state.length
    bound = grid.latest[:count] < grid.cells
    window = (grid.latest - grid.release - length)[:count]
    _lift_all(grid, mode, length, start, load)
    for jobs, priority in ((bound, window), (~bound, -grid.weight[:count])):
        _legalize(grid, mode, length, start, load, np.flatnonzero(jobs)[np.argsort(priority[jobs])])
    return start[:count]


@kernel
def _lift_all(grid: Grid, mode: Ints, length: Ints, start: Ints, load: Singles) -> None:
    for node in range(len(start)):
        _add(grid, load, mode[node], start[node], length[node], -1.0)


@kernel
def _legalize(
    grid: Grid, mode: Ints, length: Ints, start: Ints, load: Singles, order: Ints
) -> None:
    """Each node that still fits keeps its start. The others then take their first free cells."""
    lifted = 0
    for index in range(len(order)):
        node = order[index]
        if _last_full(grid, load, mode[node], start[node], length[node]) == NONE:
            _add(grid, load, mode[node], start[node], length[node], 1.0)
        else:
            order[lifted] = node
            lifted += 1
    for index in range(lifted):
        node = order[index]
        time = grid.release[node]
        for entry in range(grid.before.offsets[node], grid.before.offsets[node + 1]):
            other = grid.before.other[entry]
            time = max(time, start[other] + length[other] + grid.delay[grid.before.number[entry]])
        while time + length[node] <= grid.latest[node]:
            full = _last_full(grid, load, mode[node], time, length[node])
            if full == NONE:
                break
            time = full + 1
        if time + length[node] <= grid.latest[node]:
            _add(grid, load, mode[node], time, length[node], 1.0)
            start[node] = time
        elif grid.latest[node] == grid.cells:
            start[node] = time


@inlined
def _add(grid: Grid, load: Singles, mode: int, start: int, length: int, sign: float) -> None:
    for entry in range(grid.lanes.offsets[mode], grid.lanes.offsets[mode + 1]):
        cells = load[grid.lanes.items[entry] * grid.cells + start :]
        units = sign * grid.units[entry]
        for cell in range(length):
            cells[cell] += np.float32(units)


@inlined
def _last_full(grid: Grid, load: Singles, mode: int, start: int, length: int) -> int:
    """A cell of this stretch that has no room for the mode, or NONE."""
    for entry in range(grid.lanes.offsets[mode], grid.lanes.offsets[mode + 1]):
        cells = load[grid.lanes.items[entry] * grid.cells :]
        room = FULL - grid.units[entry]
        for cell in range(start + length - 1, start - 1, -1):
            if cells[cell] > room:
                return cell
    return NONE
