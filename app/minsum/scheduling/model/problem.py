"""A scheduling problem as arrays over job indices."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields, replace
from enum import StrEnum
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from minsum.scheduling.model import arguments
from minsum.scheduling.model.rules import (
    NEVER,
    NONE,
    PAPER,
    Alternative,
    Alternatives,
    Demands,
    Downtime,
    Feature,
    Setups,
    rows_or_none,
)
from minsum.scheduling.model.schedule import Schedule
from minsum.scheduling.support.arrays import Flags, Floats, Ints, Lists, ints, whole_numbers

# Of `Problem.horizon`. Sums of a few such times still fit in 64 bits.
MAX_HORIZON = 10**18
# Keeps weight × time², which the bounds compute, far from the largest float.
MAX_WEIGHT = 1e100
# Keeps sums of units within 64 bits.
MAX_CAPACITY = 10**9

_TABLES: dict[str, Any] = {
    **dict.fromkeys(("neighbours", "resources", "successors", "terms"), Lists),
    **{"alternatives": Alternatives, "downtime": Downtime, "setups": Setups},
}


class Objective(StrEnum):
    JOB_COMPLETION = "job_completion"
    GROUP_COMPLETION = "group_completion"
    RESOURCE_COMPLETION = "resource_completion"
    MAKESPAN = "makespan"
    JOB_TARDINESS = "job_tardiness"
    GROUP_TARDINESS = "group_tardiness"


@dataclass(frozen=True, kw_only=True, eq=False)
class Problem:
    """Conflicts come from pairs, resources and spans; the last two are never expanded to pairs.

    Every objective is a sum of terms: a term costs its weight for each unit of time by which its
    last job completes after 0, or after its due date. With an objective `by_jobs`, term j is job j.
    Otherwise a job may be in any number of terms, or in none.

    A rule of a plant that is not in force is None.
    """

    duration: Ints  # of a job's shortest alternative
    release: Ints
    neighbours: Lists  # job -> jobs that it is paired with; symmetric, sorted
    resources: Lists  # resource -> the jobs that use it whichever way they run, sorted
    span_start: Ints  # ranks below 2 × job_count; a job without a span has start == end
    span_end: Ints
    successors: Lists  # job -> jobs that wait for it; no cycles
    machines: int | None  # may exceed the number of jobs
    preemptive: bool
    objective: Objective
    terms: Lists  # term -> its jobs, at least one
    term_weight: Floats
    term_due: Ints | None = None
    capacity: Ints | None = None
    units: Ints | None = None  # for each entry of `resources`; goes with `capacity`
    deadline: Ints | None = None  # or NEVER
    pinned_start: Ints | None = None  # or NONE
    delay: Ints | None = None  # for each entry of `successors`
    alternatives: Alternatives | None = None
    downtime: Downtime | None = None
    setups: Setups | None = None
    family: Ints | None = None  # or NONE; goes with `setups`

    @classmethod
    def build(
        cls,
        duration: ArrayLike,
        *,
        weight: ArrayLike | None = None,
        release: ArrayLike | None = None,
        conflicts: ArrayLike = (),
        resources: Sequence[Sequence[int]] = (),
        spans: Sequence[tuple[float, float] | None] = (),
        precedences: ArrayLike = (),
        machines: int | None = None,
        preemptive: bool = False,
        objective: Objective = Objective.JOB_COMPLETION,
        groups: Sequence[Sequence[int]] = (),
        group_weight: ArrayLike | None = None,
        resource_weight: ArrayLike | None = None,
        due: Sequence[int | None] = (),
        group_due: Sequence[int | None] = (),
        deadline: Sequence[int | None] = (),
        pinned_start: Sequence[int | None] = (),
        lags: ArrayLike = (),
        capacity: ArrayLike | None = None,
        demands: ArrayLike = (),
        alternatives: Sequence[Alternative] = (),
        downtime: ArrayLike = (),
        closed: ArrayLike = (),
        family: Sequence[int | None] = (),
        setups: ArrayLike = (),
    ) -> "Problem":
        """Raises ValueError for a number that it cannot hold as it is. The rest must be valid.

        `resources` and `groups` are lists of jobs. These are lists of rows:

            lags      before, after, delay
            demands   job, resource, units
            downtime  resource, start, end, units
            closed    start, end
            setups    resource, from family or NONE, to family, duration
        """
        durations = whole_numbers(duration, "a duration", 1)
        count = len(durations)
        pairs = arguments.rows(conflicts, 2, "a job in a conflict")
        users, units = arguments.users(resources, demands)
        successors, delay = arguments.arcs(precedences, lags, count)
        ways = None
        if alternatives:
            ways = Alternatives.of(alternatives, arguments.by_job(users, units, count))
            users, units = arguments.common_users(users, units, ways)
            job = ways.of_jobs.owners()
            durations[job] = NEVER
            np.minimum.at(durations, job, ways.duration)
        match objective:
            case Objective.JOB_COMPLETION | Objective.JOB_TARDINESS:
                terms, weights, dues = Lists(np.arange(count + 1), np.arange(count)), weight, due
            case Objective.GROUP_COMPLETION | Objective.GROUP_TARDINESS:
                terms, weights, dues = arguments.sets(groups), group_weight, group_due
            case Objective.RESOURCE_COMPLETION:
                terms, weights = users, resource_weight
            case Objective.MAKESPAN:
                terms, weights = Lists(ints([0, count]), np.arange(count)), None
        term_weight, term_due = arguments.weights(weights, terms.row_count, MAX_WEIGHT), None
        filled = np.flatnonzero(terms.sizes())
        if objective in (Objective.JOB_TARDINESS, Objective.GROUP_TARDINESS):
            term_due = arguments.optional(dues, terms.row_count, NEVER, "a due date", -MAX_HORIZON)
            term_weight[term_due == NEVER] = 0
            term_due = np.where(term_due == NEVER, 0, term_due)[filled]
        span_start, span_end = arguments.ranked(spans, count)
        return cls(
            duration=durations,
            release=arguments.optional(() if release is None else release, count, 0, "a release"),
            neighbours=Lists.from_entries(pairs.ravel(), pairs[:, ::-1].ravel(), count),
            resources=users,
            span_start=span_start,
            span_end=span_end,
            successors=successors,
            machines=None if machines is None else int(whole_numbers(machines, "machines")),
            preemptive=preemptive,
            objective=objective,
            terms=terms.select(filled),
            term_weight=term_weight[filled],
            term_due=term_due,
            capacity=None if capacity is None else whole_numbers(capacity, "a capacity", 1),
            units=units,
            deadline=arguments.optional(deadline, count, NEVER, "a deadline", -MAX_HORIZON),
            pinned_start=arguments.optional(pinned_start, count, NONE, "a pinned start"),
            delay=delay,
            alternatives=ways,
            downtime=arguments.windows(downtime, closed),
            setups=Setups(*arguments.rows(setups, 4, "a setup", NONE).T),
            family=arguments.optional(family, count, NONE, "a family"),
        ).without_idle_rules()

    def without_idle_rules(self) -> "Problem":
        """Drops what can bind no job, so that such a rule keeps no part of the solver away."""
        ways = self.alternatives if self.alternatives and len(self.alternatives.duration) else None
        used = self._used_resources()
        shared = self.capacity is not None and (self.capacity[used[:-1]] > 1).any()
        downtime, setups = self.downtime, self.setups
        if downtime:
            downtime = rows_or_none(downtime, np.flatnonzero(used[downtime.resource]))
        if setups and self.family is not None:
            known = np.isin(setups.before, np.append(self.family, NONE))
            known &= np.isin(setups.after, self.family) & (setups.duration > 0)
            setups = rows_or_none(setups, np.flatnonzero(known & used[setups.resource]))
        return replace(
            self,
            capacity=self.capacity if shared else None,
            units=self.units if shared else None,
            deadline=_unless_all(self.deadline, NEVER),
            pinned_start=_unless_all(self.pinned_start, NONE),
            delay=_unless_all(self.delay, 0),
            alternatives=ways,
            downtime=downtime,
            setups=setups,
            family=self.family if setups else None,
        )

    def to_arrays(self) -> dict[str, NDArray[Any]]:
        """All but `machines`, `preemptive` and `objective`. Stored instances use these names."""
        arrays = {}
        for field in fields(self):
            if isinstance(value := getattr(self, field.name), np.ndarray):
                arrays[field.name] = value
            elif field.name in _TABLES and value is not None:
                arrays |= {f"{field.name}_{key}": array for key, array in value._asdict().items()}
        return arrays

    @classmethod
    def from_arrays(
        cls,
        arrays: Mapping[str, NDArray[Any]],
        *,
        machines: int | None,
        preemptive: bool,
        objective: Objective,
    ) -> "Problem":
        given: dict[str, Any] = {f.name: arrays[f.name] for f in fields(cls) if f.name in arrays}
        for name, table in _TABLES.items():
            if f"{name}_{table._fields[0]}" in arrays:
                given[name] = table(*(arrays[f"{name}_{key}"] for key in table._fields))
        return cls(machines=machines, preemptive=preemptive, objective=objective, **given)

    @cached_property
    def rules(self) -> frozenset[Feature]:
        """Those in force. A part of the solver runs only where it handles them all."""
        present = {
            Feature.RELEASES: self.has_releases,
            Feature.PRECEDENCES: self.has_precedences,
            Feature.MACHINES: self.machine_limit > 0,
            Feature.PREEMPTION: self.preemptive,
            Feature.GROUPS: not self.by_jobs,
            Feature.CAPACITIES: self.capacity is not None,
            Feature.DUE_DATES: self.term_due is not None,
            Feature.DEADLINES: self.deadline is not None,
            Feature.PINS: self.pinned_start is not None,
            Feature.DOWNTIME: self.downtime is not None,
            Feature.ALTERNATIVES: self.alternatives is not None,
            Feature.SETUPS: self.setups is not None,
            Feature.LAGS: self.delay is not None,
        }
        return frozenset(feature for feature in Feature if present[feature])

    @property
    def beyond_paper(self) -> frozenset[Feature]:
        return self.rules - PAPER

    @property
    def job_count(self) -> int:
        return len(self.duration)

    @property
    def machine_limit(self) -> int:
        """The number of machines, or 0 where they can never all be busy with a job waiting."""
        return self.machines if self.machines and self.machines < self.job_count else 0

    @cached_property
    def by_jobs(self) -> bool:
        """Whether each job is a term of its own: term j is job j."""
        one_each = self.terms.row_count == len(self.terms.items)
        return one_each and np.array_equal(self.terms.items, np.arange(self.job_count))

    @property
    def sums_completions(self) -> bool:
        """Whether the cost is a weighted sum of the jobs' completion times."""
        return self.by_jobs and self.term_due is None

    @property
    def is_makespan(self) -> bool:
        """Whether the cost is one term over all jobs, counted from time 0."""
        over_all = self.terms.row_count == 1 and len(self.terms.items) == self.job_count
        return over_all and self.term_due is None

    @property
    def has_pairs(self) -> bool:
        return len(self.neighbours.items) > 0

    @property
    def has_precedences(self) -> bool:
        return len(self.successors.items) > 0

    @property
    def has_chains(self) -> bool:
        """Whether a job's completion can matter through other jobs: successors, or its terms."""
        return self.has_precedences or not self.by_jobs

    @cached_property
    def has_spans(self) -> bool:
        return bool((self.span_start < self.span_end).any())

    @cached_property
    def has_releases(self) -> bool:
        return bool(self.release.any())

    @cached_property
    def has_unit_durations(self) -> bool:
        return bool((self.longest_duration == 1).all())

    @cached_property
    def longest_duration(self) -> Ints:
        if not (ways := self.alternatives):
            return self.duration
        longest = self.duration.copy()
        np.maximum.at(longest, ways.of_jobs.owners(), ways.duration)
        return longest

    @cached_property
    def horizon(self) -> int:
        """No schedule without needless idling ends later."""
        anchors = self.release, self.pinned_start, self.downtime.end if self.downtime else None
        total = max(int(times.max(initial=0)) for times in anchors if times is not None)
        total += sum(self.longest_duration.tolist())
        if self.delay is not None:
            wait = np.zeros(self.job_count, np.int64)
            np.maximum.at(wait, self.successors.items, self.delay)
            total += sum(wait.tolist())
        if self.setups and self.family is not None:
            wait = np.zeros(int(self.family.max()) + 2, np.int64)
            np.maximum.at(wait, self.setups.after, self.setups.duration)
            total += sum(wait[self.family].tolist())
        return total

    @cached_property
    def predecessors(self) -> Lists:
        return self.successors.transposed(self.job_count)

    @cached_property
    def job_resources(self) -> Lists:
        return self.resources.transposed(self.job_count)

    @cached_property
    def job_terms(self) -> Lists:
        return self.terms.transposed(self.job_count)

    @cached_property
    def modes(self) -> Alternatives:
        """The ways to run each job: its alternatives, or else the job as it is."""
        units = np.ones_like(self.resources.items) if self.units is None else self.units
        own, count = arguments.by_job(self.resources, units, self.job_count), self.job_count
        if not (ways := self.alternatives):
            return Alternatives(np.arange(count + 1), self.duration, *own.resources, own.units)
        plain = np.flatnonzero(np.diff(ways.offsets) == 0)
        job = np.concatenate((plain, ways.of_jobs.owners()))
        offsets, row = Lists.from_entries(job, np.arange(len(job)), count)
        duration = np.concatenate((self.duration[plain], ways.duration))[row]
        resources, units = own.select(plain).joined(ways.demands).select(row)
        return Alternatives(offsets, duration, *resources, units)

    def chosen_modes(self, schedule: Schedule) -> Ints:
        """Each job's row of `modes`; its first where the schedule names none that it has."""
        offsets, chosen = self.modes.offsets, schedule.alternative
        if chosen is None:
            return offsets[:-1]
        return offsets[:-1] + np.where((chosen >= 0) & (chosen < np.diff(offsets)), chosen, 0)

    def durations(self, schedule: Schedule) -> Ints:
        """How long each job takes on its chosen alternative."""
        return (
            self.modes.duration[self.chosen_modes(schedule)] if self.alternatives else self.duration
        )

    def held(self, schedule: Schedule) -> Demands:
        """What each job holds on its chosen alternative."""
        return self.modes.demands.select(self.chosen_modes(schedule))

    def term_completion(self, completion: Ints) -> Ints:
        return ints(np.maximum.reduceat(completion[self.terms.items], self.terms.offsets[:-1]))

    def cost(self, completion: Ints) -> float:
        """The objective of a schedule with these completion times."""
        return float(self.precise_cost(completion))

    def precise_cost(self, completion: Ints) -> np.longdouble:
        """With more bits than a float, so that the order of the sum does not show in `cost`."""
        late = self.term_completion(completion)
        if self.term_due is not None:
            late = np.maximum(late - self.term_due, 0)
        return np.longdouble((self.term_weight.astype(np.longdouble) * late).sum())

    def restricted(self, jobs: Ints) -> "Problem":
        """The problem on these jobs alone, given in rising order. Job i of it is `jobs[i]`."""
        index = np.full(self.job_count, -1, np.int64)
        index[jobs] = np.arange(len(jobs))
        terms = self.terms.renamed(index)
        filled = np.flatnonzero(terms.sizes())
        ends = np.concatenate((self.span_start[jobs], self.span_end[jobs]))
        ranks = np.unique(ends, return_inverse=True)[1]
        arc = self.successors.entries().select(jobs).items
        part = Problem(
            duration=self.duration[jobs],
            release=self.release[jobs],
            neighbours=self.neighbours.select(jobs).renamed(index),
            resources=self.resources.renamed(index),
            span_start=ints(ranks[: len(jobs)]),
            span_end=ints(ranks[len(jobs) :]),
            successors=self.successors.select(jobs).renamed(index),
            machines=self.machines,
            preemptive=self.preemptive,
            objective=self.objective,
            terms=terms.select(filled),
            term_weight=self.term_weight[filled],
            term_due=_at(self.term_due, filled),
            capacity=self.capacity,
            units=_at(self.units, np.flatnonzero(index[self.resources.items] >= 0)),
            deadline=_at(self.deadline, jobs),
            pinned_start=_at(self.pinned_start, jobs),
            delay=_at(self.delay, arc[index[self.successors.items[arc]] >= 0]),
            alternatives=self.alternatives.restricted(jobs) if self.alternatives else None,
            downtime=self.downtime,
            setups=self.setups,
            family=_at(self.family, jobs),
        )
        return part.without_idle_rules()._without_idle_resources()

    def _without_idle_resources(self) -> "Problem":
        used = self._used_resources()
        kept, index = np.flatnonzero(used[:-1]), np.append(np.cumsum(used[:-1]) - 1, NONE)
        tables: dict[str, Any] = {
            name: table._replace(resource=index[table.resource])
            for name in ("alternatives", "downtime", "setups")
            if (table := getattr(self, name))
        }
        resources, capacity = self.resources.select(kept), _at(self.capacity, kept)
        return replace(self, resources=resources, capacity=capacity, **tables)

    def _used_resources(self) -> Flags:
        """With one more entry, which is true, for NONE."""
        used = np.append(self.resources.sizes() > 0, True)
        if self.alternatives:
            used[self.alternatives.resource] = True
        return used


def _at(values: Ints | None, index: Ints) -> Ints | None:
    return None if values is None else values[index]


def _unless_all(values: Ints | None, default: int) -> Ints | None:
    return None if values is None or (values == default).all() else values
