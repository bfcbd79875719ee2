"""The names of the rules that a problem can have, and the tables that hold those of a plant."""

from enum import StrEnum
from typing import NamedTuple, TypeVar

from minsum.scheduling.model.arcs import Links
from minsum.scheduling.support.arrays import Ints, ints

# The deadline of a job without one; later than any time.
NEVER = 2**62
# In place of a pinned start, a family, a resource or a calendar.
NONE = -1
# Of `Problem.horizon`. Sums of a few such times still fit in 64 bits.
MAX_HORIZON = 10**18
# Keeps weight × time², which the bounds compute, far from the largest float.
MAX_WEIGHT = 1e100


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
    LINKS = "link types"  # on no cycle; they join other sides, or have a negative delay
    MAX_DELAYS = "maximum delays"  # and links on cycles, which act like them
    MILESTONES = "milestones"
    BREAKS = "breaks"
    UNBROKEN_JOBS = "jobs that may not pause"
    OPTIONAL_JOBS = "optional jobs"
    LATE_COSTS = "late counts"
    SETUP_COSTS = "setup time"
    ALTERNATIVE_COSTS = "costs of alternatives"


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


Table = TypeVar("Table", Downtime, Setups, Links)


def rows_or_none(table: Table, kept: Ints) -> Table | None:
    """These rows of the table, or None if there are none."""
    return type(table)(*(ints(column[kept]) for column in table)) if len(kept) else None
