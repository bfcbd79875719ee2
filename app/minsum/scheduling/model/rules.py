"""The rules that a problem can have, and the arrays that hold those of a real plant."""

from collections.abc import Mapping, Sequence
from enum import StrEnum
from typing import NamedTuple, TypeVar

import numpy as np

from minsum.scheduling.support.arrays import Ints, Lists, ints, offsets_of, whole_numbers

# The deadline of a job without one; later than any time.
NEVER = 2**62
# In place of a pinned start, a family or a resource.
NONE = -1


class Feature(StrEnum):
    """What a problem can have besides jobs that conflict. Each part of the solver lists its own."""

    RELEASES = "releases"
    PRECEDENCES = "precedences"
    MACHINES = "machines"
    PREEMPTION = "preemption"
    GROUPS = "groups"  # any objective whose terms are not the jobs
    CAPACITIES = "capacities"
    DUE_DATES = "due dates"
    DEADLINES = "deadlines"
    PINS = "pins"
    DOWNTIME = "downtime"
    ALTERNATIVES = "alternatives"
    SETUPS = "setups"
    LAGS = "lags"


# Both are written out, so that a new feature is in neither until someone adds it.
PAPER = frozenset(
    {Feature.RELEASES, Feature.PRECEDENCES, Feature.MACHINES, Feature.PREEMPTION, Feature.GROUPS}
)
PLANT = frozenset(
    {
        Feature.CAPACITIES,
        Feature.DUE_DATES,
        Feature.DEADLINES,
        Feature.PINS,
        Feature.DOWNTIME,
        Feature.ALTERNATIVES,
        Feature.SETUPS,
        Feature.LAGS,
    }
)


class Alternative(NamedTuple):
    """One way to run a job. Its demands add to the job's own, or replace their units."""

    job: int
    duration: int
    demands: Mapping[int, int]


class Demands(NamedTuple):
    """Row i holds `units` of each resource in `resources.row(i)`."""

    resources: Lists
    units: Ints

    def select(self, rows: Ints) -> "Demands":
        offsets, entry = self.resources.entries().select(rows)
        return Demands(Lists(offsets, self.resources.items[entry]), self.units[entry])

    def joined(self, other: "Demands") -> "Demands":
        units = np.concatenate((self.units, other.units))
        return Demands(self.resources.joined(other.resources), units)


class Alternatives(NamedTuple):
    """Job j has the alternatives `offsets[j]` to `offsets[j + 1]`, each with all that it holds."""

    offsets: Ints
    duration: Ints
    resource_offsets: Ints
    resource: Ints
    units: Ints

    @classmethod
    def of(cls, given: Sequence[Alternative], own: Demands) -> "Alternatives":
        given = sorted(given, key=lambda way: way.job)
        job = whole_numbers([way.job for way in given], "an alternative's job")
        inherited, added = own.select(job), Lists.of([list(way.demands) for way in given])
        units = whole_numbers([n for way in given for n in way.demands.values()], "a demand", 1)
        resources, units = Lists.with_values(
            np.concatenate((inherited.resources.owners(), added.owners())),
            np.concatenate((inherited.resources.items, added.items)),
            np.concatenate((inherited.units, units)),
            len(given),
        )
        offsets = offsets_of(np.bincount(job, minlength=own.resources.row_count))
        duration = whole_numbers([way.duration for way in given], "a duration", 1)
        return cls(offsets, duration, *resources, units)

    @property
    def of_jobs(self) -> Lists:
        return Lists(self.offsets, np.arange(len(self.duration)))

    @property
    def demands(self) -> Demands:
        return Demands(Lists(self.resource_offsets, self.resource), self.units)

    def common(self) -> tuple[Ints, Ints, Ints]:
        """Each job, resource and units that are held whichever alternative is chosen."""
        job = self.of_jobs.owners()[self.demands.resources.owners()]
        order = np.lexsort((self.units, self.resource, job))
        job, resource = job[order], self.resource[order]
        first = np.flatnonzero(np.diff(job, prepend=-1) | np.diff(resource, prepend=-1))
        first = first[np.diff(first, append=len(job)) == np.diff(self.offsets)[job[first]]]
        return job[first], resource[first], self.units[order[first]]

    def restricted(self, jobs: Ints) -> "Alternatives":
        offsets, kept = self.of_jobs.select(jobs)
        resources, units = self.demands.select(kept)
        return Alternatives(offsets, self.duration[kept], *resources, units)


class Downtime(NamedTuple):
    """Half-open windows that take units of a resource. With the resource NONE nothing runs."""

    resource: Ints
    start: Ints
    end: Ints
    units: Ints


class Setups(NamedTuple):
    """The least gap on a resource between a job of one family and the very next."""

    resource: Ints
    before: Ints  # NONE for the resource's first job, counted from time 0
    after: Ints
    duration: Ints


Table = TypeVar("Table", Downtime, Setups)


def rows_or_none(table: Table, kept: Ints) -> Table | None:
    return type(table)(*(ints(column[kept]) for column in table)) if len(kept) else None
