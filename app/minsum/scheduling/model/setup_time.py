"""The setups that a schedule needs."""

from typing import NamedTuple

import numpy as np

from minsum.scheduling.model.rules import NONE, Setups
from minsum.scheduling.support.arrays import Ints, Lists, ints


class NeededSetups(NamedTuple):
    """Each row is a setup on a resource, between two jobs that follow each other there."""

    resource: Ints
    before: Ints  # NONE for the resource's first job
    after: Ints
    duration: Ints


class SetupFinder:
    """Looks up the setups between neighbours on each resource."""

    def __init__(self, setups: Setups, family: Ints) -> None:
        self._family = family
        self._width = int(max(family.max(), setups.before.max(), setups.after.max())) + 2
        key = self._keys(setups.resource, setups.before, setups.after)
        order = np.argsort(key, kind="stable")
        self._listed = key[order]
        self._duration = setups.duration[order]

    def needed(self, held: Lists, start: Ints) -> NeededSetups:
        """`held` has the resources of each job. The rows go by resource, and then by time."""
        order = np.lexsort((start[held.owners()], held.items))
        resource = held.items[order]
        after = held.owners()[order]
        is_first = np.diff(resource, prepend=NONE) != 0
        before = np.where(is_first, NONE, np.roll(after, 1))
        earlier_family = np.where(is_first, NONE, self._family[before])
        key = self._keys(resource, earlier_family, self._family[after])
        row = np.searchsorted(self._listed, key, side="right") - 1
        # NONE also stands for a job without a family, after which no setup is needed.
        is_needed = (self._listed[row] == key) & (is_first | (earlier_family != NONE))
        columns = (resource, before, after, self._duration[row])
        return NeededSetups(*(ints(column[is_needed]) for column in columns))

    def _keys(self, resource: Ints, before: Ints, after: Ints) -> Ints:
        return ints((resource * self._width + before + 1) * self._width + after + 1)
