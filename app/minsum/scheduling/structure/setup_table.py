"""The setups between families, as a hash table for kernels."""

from typing import NamedTuple

import numpy as np

from minsum.scheduling.model.problem import Problem
from minsum.scheduling.model.rules import NONE
from minsum.scheduling.support.arrays import Ints, ints
from minsum.scheduling.support.kernel import inlined, kernel

# The families of a job without one, and of the time before a resource's first job.
NO_FAMILY = 0
FIRST = 1
_SCATTER = 0x5851F42D4C957F2D


class SetupTable(NamedTuple):
    """An open-addressing table from a resource and two families to a duration."""

    family: Ints  # of each job, from 2
    families: int
    scatter: int  # with `shift`, leaves keys as they are where the table has room for all
    shift: int
    key: Ints  # or NONE
    duration: Ints


def setup_table(problem: Problem, resources: Ints) -> SetupTable:
    """The resources with setups, in rising order, are known by their places in `resources`."""
    if not (setups := problem.setups) or problem.family is None:
        return SetupTable(np.zeros(problem.job_count, np.int64), 1, 1, 0, ints([NONE]), ints([0]))
    known = np.unique(np.append(problem.family, NONE))
    family, before, after = (
        np.searchsorted(known, given) + 1 for given in (problem.family, setups.before, setups.after)
    )
    families = len(known) + 1
    key = (np.searchsorted(resources, setups.resource) * families + before) * families + after
    size = 1 << (2 * len(key)).bit_length()
    keys = len(resources) * families**2
    scatter, shift = (1, 0) if keys <= size else (_SCATTER, 30)
    family[problem.family == NONE] = NO_FAMILY
    table = SetupTable(
        family, families, scatter, shift, np.full(size, NONE), np.zeros(size, np.int64)
    )
    _fill(table, key, setups.duration)
    return table


@kernel
def _fill(table: SetupTable, key: Ints, duration: Ints) -> None:
    for row in range(len(key)):
        slot = _slot(table, key[row])
        table.key[slot] = key[row]
        table.duration[slot] = duration[row]


@inlined
def setup_time(table: SetupTable, resource: int, before: int, after: int) -> int:
    """The setup between two families, in the table's own numbers; 0 if none is listed."""
    key = (resource * table.families + before) * table.families + after
    return int(table.duration[_slot(table, key)])


@inlined
def _slot(table: SetupTable, key: int) -> np.uint64:
    mask = len(table.key) - 1
    slot = np.uint64((key * table.scatter >> table.shift) & mask)
    while table.key[slot] != key and table.key[slot] != NONE:
        slot = (slot + np.uint64(1)) & np.uint64(mask)
    return slot
