"""Modes: the ways to run a job, each with its duration and all that it holds."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from minsum.scheduling.support.arrays import Flags, Ints, Lists, offsets_of, whole_numbers


class Alternative(NamedTuple):
    """A mode as a caller gives it. Its demands add to the job's own, or replace their units."""

    job: int
    duration: int
    demands: Mapping[int, int]
    cost: float = 0.0


class Demands(NamedTuple):
    """Row i holds `units` of each resource in `resources.row(i)`."""

    resources: Lists
    units: Ints

    def select(self, rows: Ints) -> "Demands":
        """These rows, in this order."""
        offsets, entry = self.resources.entries().select(rows)
        return Demands(Lists(offsets, self.resources.items[entry]), self.units[entry])

    def only_of(self, rows: Flags) -> "Demands":
        """With the rows that are not flagged holding nothing."""
        kept = rows[self.resources.owners()]
        return Demands(self.resources.filtered(kept), self.units[kept])

    def joined(self, other: "Demands") -> "Demands":
        """Its own rows, and then those of the other."""
        units = np.concatenate((self.units, other.units))
        return Demands(self.resources.joined(other.resources), units)


class Modes(NamedTuple):
    """Job j has the modes `offsets[j]` to `offsets[j + 1]`."""

    offsets: Ints
    duration: Ints
    resource_offsets: Ints
    resource: Ints
    units: Ints

    @classmethod
    def of(cls, given: Sequence[Alternative], own: Demands) -> "Modes":
        """A mode for each alternative. `own` is what each job holds in all of them."""
        given = sorted(given, key=lambda alternative: alternative.job)
        job = whole_numbers([each.job for each in given], "an alternative's job")
        duration = whole_numbers([each.duration for each in given], "a duration")
        inherited = own.select(job)
        added = Lists.of([list(each.demands) for each in given])
        added_units = [units for each in given for units in each.demands.values()]
        resources, units = Lists.with_values(
            np.concatenate((inherited.resources.owners(), added.owners())),
            np.concatenate((inherited.resources.items, added.items)),
            np.concatenate((inherited.units, whole_numbers(added_units, "a demand", 1))),
            len(given),
        )
        resources, units = Demands(resources, units).only_of(duration > 0)
        offsets = offsets_of(np.bincount(job, minlength=own.resources.row_count))
        return cls(offsets, duration, *resources, units)

    @property
    def of_jobs(self) -> Lists:
        """The modes of each job."""
        return Lists(self.offsets, np.arange(len(self.duration)))

    @property
    def demands(self) -> Demands:
        """What each mode holds."""
        return Demands(Lists(self.resource_offsets, self.resource), self.units)

    def with_demands(self, demands: Demands) -> "Modes":
        """The same modes, holding this instead."""
        return Modes(self.offsets, self.duration, *demands.resources, demands.units)

    def common(self) -> tuple[Ints, Ints, Ints]:
        """Each job, resource and units that are held whichever mode is chosen."""
        job = self.of_jobs.owners()[self.demands.resources.owners()]
        order = np.lexsort((self.units, self.resource, job))
        job = job[order]
        resource = self.resource[order]
        first = np.flatnonzero(np.diff(job, prepend=-1) | np.diff(resource, prepend=-1))
        first = first[np.diff(first, append=len(job)) == np.diff(self.offsets)[job[first]]]
        return job[first], resource[first], self.units[order[first]]

    def restricted(self, jobs: Ints) -> "Modes":
        """The modes of these jobs. Job i of the result is `jobs[i]`."""
        offsets, kept = self.of_jobs.select(jobs)
        resources, units = self.demands.select(kept)
        return Modes(offsets, self.duration[kept], *resources, units)
