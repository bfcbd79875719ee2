"""The arrays of a problem, and the views of them that the solver reads: terms, modes and arcs."""

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np

from minsum.scheduling.model import arguments
from minsum.scheduling.model.arcs import Arcs
from minsum.scheduling.model.modes import Demands, Modes
from minsum.scheduling.model.rules import Downtime, Setups
from minsum.scheduling.model.schedule import Schedule
from minsum.scheduling.model.terms import Terms, as_float
from minsum.scheduling.support.arrays import Flags, Floats, Ints, Lists


@dataclass(frozen=True, kw_only=True, eq=False)
class ProblemArrays:
    """What the declarations of the rules read. `Problem` adds all that loops over those.

    Conflicts come from pairs, resources and spans; the last two are never expanded to pairs.
    A job may be in any number of terms, or in none. A rule of a plant that is not in force is None.
    """

    duration: Ints  # of a job's shortest mode
    release: Ints
    neighbours: Lists  # job -> jobs that it is paired with; symmetric, sorted
    resources: Lists  # resource -> the jobs that use it in every mode, sorted
    span_start: Ints  # ranks below 2 × job_count; a job without a span has start == end
    span_end: Ints
    successors: Lists  # job -> jobs that wait for it; no cycles
    machines: int | None  # may exceed the number of jobs
    preemptive: bool
    terms: Lists  # term -> its jobs, at least one
    term_weight: Floats
    term_due: Ints | None = None
    capacity: Ints | None = None
    units: Ints | None = None  # for each entry of `resources`; goes with `capacity`
    deadline: Ints | None = None  # or NEVER
    pinned_start: Ints | None = None  # or NONE
    delay: Ints | None = None  # for each entry of `successors`
    alternatives: Modes | None = None
    downtime: Downtime | None = None
    setups: Setups | None = None
    family: Ints | None = None  # or NONE; goes with `setups`

    @property
    def job_count(self) -> int:
        """The number of jobs."""
        return len(self.duration)

    @property
    def machine_limit(self) -> int:
        """The number of machines, or 0 where they can never all be busy with a job waiting."""
        return self.machines if self.machines and self.machines < self.job_count else 0

    @property
    def has_pairs(self) -> bool:
        """Whether any conflict is given as a pair."""
        return len(self.neighbours.items) > 0

    @cached_property
    def has_spans(self) -> bool:
        """Whether any job has a span."""
        return bool((self.span_start < self.span_end).any())

    @cached_property
    def has_releases(self) -> bool:
        """Whether any job has to wait for a release."""
        return bool(self.release.any())

    @cached_property
    def job_resources(self) -> Lists:
        """The resources that each job uses in every mode."""
        return self.resources.transposed(self.job_count)

    @property
    def capacities(self) -> Ints:
        """The units that each resource has."""
        if self.capacity is None:
            return np.ones(self.resources.row_count, np.int64)
        return self.capacity

    @property
    def held_units(self) -> Ints:
        """For each entry of `resources`, the units that the job holds."""
        return np.ones_like(self.resources.items) if self.units is None else self.units

    @cached_property
    def is_used(self) -> Flags:
        """Whether some mode holds each resource. One more entry, which is true, is for NONE."""
        used = np.append(self.resources.sizes() > 0, True)
        if self.alternatives:
            used[self.alternatives.resource] = True
        return used

    # Terms

    @cached_property
    def objective_terms(self) -> Terms:
        """The objective, whatever its name."""
        due = np.zeros(self.terms.row_count, np.int64) if self.term_due is None else self.term_due
        return Terms(self.terms, self.term_weight, due)

    @cached_property
    def job_terms(self) -> Lists:
        """The terms that each job is in."""
        return self.terms.transposed(self.job_count)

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

    def term_completion(self, completion: Ints) -> Ints:
        """When the last job of each term completes."""
        return self.objective_terms.completion(completion)

    def cost_of(self, schedule: Schedule) -> Fraction:
        """The objective of a schedule, exactly."""
        return self.objective_terms.cost(schedule.completion)

    def cost_until(self, time: int) -> Fraction:
        """The objective if every term completes at this time."""
        return self.objective_terms.cost_at(np.full(self.terms.row_count, time))

    def cost(self, completion: Ints) -> float:
        """The objective for these completion times, as users are told it."""
        return as_float(self.objective_terms.cost(completion))

    def precise_cost(self, completion: Ints) -> np.longdouble:
        """The same with more bits than a float, for callers of earlier releases."""
        cost = self.objective_terms.cost(completion)
        return np.longdouble(cost.numerator) / np.longdouble(cost.denominator)

    # Modes

    @cached_property
    def modes(self) -> Modes:
        """The ways to run each job: its alternatives, or else the job as it is."""
        own = arguments.by_job(self.resources, self.held_units, self.job_count)
        given = self.alternatives
        if not given:
            return Modes(np.arange(self.job_count + 1), self.duration, *own.resources, own.units)
        plain = np.flatnonzero(np.diff(given.offsets) == 0)
        job = np.concatenate((plain, given.of_jobs.owners()))
        offsets, row = Lists.from_entries(job, np.arange(len(job)), self.job_count)
        duration = np.concatenate((self.duration[plain], given.duration))[row]
        resources, units = own.select(plain).joined(given.demands).select(row)
        return Modes(offsets, duration, *resources, units)

    @cached_property
    def longest_duration(self) -> Ints:
        """How long each job takes in its slowest mode."""
        if not self.alternatives:
            return self.duration
        longest = self.duration.copy()
        np.maximum.at(longest, self.alternatives.of_jobs.owners(), self.alternatives.duration)
        return longest

    @cached_property
    def has_unit_durations(self) -> bool:
        """Whether every mode takes one step."""
        return bool((self.longest_duration == 1).all())

    def chosen_modes(self, schedule: Schedule) -> Ints:
        """Each job's row of `modes`; its first where the schedule names none that it has."""
        offsets = self.modes.offsets
        chosen = schedule.alternative
        if chosen is None:
            return offsets[:-1]
        return offsets[:-1] + np.where((chosen >= 0) & (chosen < np.diff(offsets)), chosen, 0)

    def durations(self, schedule: Schedule) -> Ints:
        """How long each job takes in its chosen mode."""
        if not self.alternatives:
            return self.duration
        return self.modes.duration[self.chosen_modes(schedule)]

    def held(self, schedule: Schedule) -> Demands:
        """What each job holds in its chosen mode."""
        return self.modes.demands.select(self.chosen_modes(schedule))

    # Arcs

    @cached_property
    def arcs(self) -> Arcs:
        """The precedences and lags, in the order of the entries of `successors`."""
        after = self.successors.items
        delay = np.zeros_like(after) if self.delay is None else self.delay
        return Arcs(self.successors.owners(), after, delay)

    @cached_property
    def predecessors(self) -> Lists:
        """The jobs that each job waits for."""
        return self.successors.transposed(self.job_count)

    @property
    def has_precedences(self) -> bool:
        """Whether there is any arc."""
        return len(self.successors.items) > 0

    @property
    def has_chains(self) -> bool:
        """Whether a job's completion can matter through other jobs: successors, or its terms."""
        return self.has_precedences or not self.by_jobs
