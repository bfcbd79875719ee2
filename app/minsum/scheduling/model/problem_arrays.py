"""The arrays of a problem, and the views of them that the solver reads: terms, modes and arcs."""

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np

from minsum.scheduling.model import arguments
from minsum.scheduling.model.arcs import FINISH, Arcs, Links
from minsum.scheduling.model.calendars import Breaks, Calendars
from minsum.scheduling.model.modes import Demands, Modes
from minsum.scheduling.model.pauses import cut_at, pauses_in
from minsum.scheduling.model.rules import NONE, Downtime, Setups
from minsum.scheduling.model.schedule import Schedule
from minsum.scheduling.model.setup_time import NeededSetups, SetupFinder
from minsum.scheduling.model.terms import (
    PLAIN_WEIGHTS,
    CostWeights,
    LaterTerms,
    Terms,
    as_float,
    exact_sum,
    weighted,
)
from minsum.scheduling.support.arrays import Flags, Floats, Ints, Lists, floats


@dataclass(frozen=True, kw_only=True, eq=False)
class ProblemArrays:
    """What the declarations of the rules read. `Problem` adds all that loops over those.

    Conflicts come from pairs, resources and spans; the last two are never expanded to pairs.
    A job may be in any number of terms, or in none. A rule of a plant that is not in force is None.
    """

    duration: Ints  # of a job's shortest mode; 0 for a milestone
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
    links: Links | None = None  # those that are no arcs, and lie on no cycle
    max_delays: Links | None = None  # and the links on cycles
    breaks: Breaks | None = None
    resource_calendar: Ints | None = None  # or NONE
    job_calendar: Ints | None = None  # or NONE
    may_pause: Ints | None = None  # 1 or 0
    optional: Lists | None = None  # set -> its jobs, which may be skipped as a whole
    skip_cost: Floats | None = None  # of each such set, without the weight of its goal
    alternative_cost: Floats | None = None  # for each row of `alternatives`, likewise
    term_late_cost: Floats | None = None
    cost_weights: CostWeights | None = None
    later_terms: LaterTerms | None = None
    groups: Lists | None = None  # whose ends break ties, where they are not the terms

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
        return Terms(self.terms, self.term_weight, due, self.term_late_cost)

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
        return self.by_jobs and self.term_due is None and not self.has_other_costs

    @property
    def is_makespan(self) -> bool:
        """Whether the cost is one term over all jobs, counted from time 0."""
        over_all = self.terms.row_count == 1 and len(self.terms.items) == self.job_count
        return over_all and self.term_due is None and not self.has_other_costs

    def term_completion(self, completion: Ints) -> Ints:
        """When the last job of each term completes."""
        return self.objective_terms.completion(completion)

    def cost_of(self, schedule: Schedule) -> Fraction:
        """The objective of a schedule, exactly."""
        cost = self.objective_terms.cost(schedule.counted_completion)
        if self.setup_weight:
            cost += exact_sum(floats([self.setup_weight])) * self.setup_time(schedule)
        if self.has_mode_costs:
            cost += exact_sum(self.mode_cost[self.chosen_modes(schedule)[schedule.taken]])
        if self.optional:
            cost += exact_sum(self.set_cost[self.skipped_sets(schedule)])
        return cost

    def cost_until(self, time: int) -> Fraction:
        """What the terms cost if each completes at this time."""
        return self.objective_terms.cost_at(np.full(self.terms.row_count, time))

    def cost(self, completion: Ints) -> float:
        """What the terms cost with these completion times, as a float. See also `cost_of`."""
        return as_float(self.objective_terms.cost(completion))

    def precise_cost(self, completion: Ints) -> np.longdouble:
        """The same with more bits than a float, for callers of earlier releases."""
        cost = self.objective_terms.cost(completion)
        return np.longdouble(cost.numerator) / np.longdouble(cost.denominator)

    # Costs beside the terms

    @property
    def weights(self) -> CostWeights:
        """What setup time, alternatives and skipping weigh in each rank."""
        return self.cost_weights or PLAIN_WEIGHTS

    @property
    def has_other_costs(self) -> bool:
        """Whether the objective is more than the terms' weights times their lateness."""
        has_late_costs = self.term_late_cost is not None
        return bool(has_late_costs or self.setup_weight or self.has_mode_costs or self.optional)

    @property
    def setup_weight(self) -> float:
        """What a step of setup costs in the objective."""
        return float(self.weights.setup_time[0]) if self.setups else 0.0

    @property
    def has_mode_costs(self) -> bool:
        """Whether any alternative has a cost in the objective."""
        return self.alternative_cost is not None and bool(self.weights.alternative_cost[0])

    @cached_property
    def stated_mode_cost(self) -> Floats:
        """The cost of each row of `modes`, without the weight of its goal."""
        cost = np.zeros(len(self.modes.duration))
        if self.alternatives and self.alternative_cost is not None:
            has_alternatives = np.diff(self.alternatives.offsets) > 0
            cost[has_alternatives[self.modes.of_jobs.owners()]] = self.alternative_cost
        return cost

    @cached_property
    def mode_cost(self) -> Floats:
        """What each row of `modes` costs in the objective."""
        return weighted(self.stated_mode_cost, self.weights.alternative_cost[0])

    @cached_property
    def set_cost(self) -> Floats:
        """What it costs in the objective to skip each optional set."""
        cost = floats([]) if self.skip_cost is None else self.skip_cost
        return weighted(cost, self.weights.skip_cost[0])

    @cached_property
    def job_set(self) -> Ints:
        """The optional set of each job, or NONE."""
        job_set = np.full(self.job_count, NONE)
        if self.optional:
            job_set[self.optional.items] = self.optional.owners()
        return job_set

    def skipped_sets(self, schedule: Schedule) -> Flags:
        """Whether each optional set is skipped as a whole."""
        if not self.optional:
            return np.zeros(0, np.bool_)
        taken = schedule.taken[self.optional.items]
        return ~np.logical_or.reduceat(taken, self.optional.offsets[:-1])

    def needed_setups(self, schedule: Schedule) -> NeededSetups:
        """The setups between neighbours on all resources. The problem must have setups."""
        return self._setup_finder.needed(self.held(schedule).resources, schedule.start)

    def setup_time(self, schedule: Schedule) -> int:
        """The sum of their durations."""
        return int(sum(self.needed_setups(schedule).duration.tolist())) if self.setups else 0

    @cached_property
    def _setup_finder(self) -> SetupFinder:
        assert self.setups
        assert self.family is not None
        return SetupFinder(self.setups, self.family)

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
        return bool((self.longest_duration == 1).all() and self.duration.all())

    def chosen_modes(self, schedule: Schedule) -> Ints:
        """Each job's row of `modes`; its first where the schedule names none that it has."""
        return self.rows_of_modes(schedule.alternative)

    def rows_of_modes(self, chosen: Ints | None) -> Ints:
        """The same for the alternatives alone, each counted among those of its job."""
        offsets = self.modes.offsets
        if chosen is None:
            return offsets[:-1]
        return offsets[:-1] + np.where((chosen >= 0) & (chosen < np.diff(offsets)), chosen, 0)

    def durations(self, schedule: Schedule) -> Ints:
        """How long each job takes in its chosen mode."""
        if not self.alternatives:
            return self.duration
        return self.modes.duration[self.chosen_modes(schedule)]

    def held(self, schedule: Schedule) -> Demands:
        """What each job holds in its chosen mode; nothing if it is skipped."""
        held = self.modes.demands.select(self.chosen_modes(schedule))
        return held if schedule.skipped is None else held.only_of(schedule.taken)

    # Breaks

    @property
    def resource_calendars(self) -> Ints:
        """The calendar of each resource, or NONE."""
        if self.resource_calendar is None:
            return np.full(self.resources.row_count, NONE)
        return self.resource_calendar

    @property
    def job_calendars(self) -> Ints:
        """The own calendar of each job, or NONE."""
        return np.full(self.job_count, NONE) if self.job_calendar is None else self.job_calendar

    @cached_property
    def mode_calendars(self) -> Lists:
        """The calendars whose breaks each mode pauses over: its job's, and its resources'."""
        held = self.modes.demands.resources
        count = held.row_count
        mode = np.concatenate((held.owners(), np.arange(count)))
        own = self.job_calendars[self.modes.of_jobs.owners()]
        calendar = np.concatenate((self.resource_calendars[held.items], own))
        binds = (calendar != NONE) & (self.modes.duration[mode] > 0)
        return Lists.from_entries(mode[binds], calendar[binds], count)

    @property
    def pausing(self) -> Flags:
        """Whether each job holds what it needs over a break. A preemptive job lets go."""
        if self.preemptive or self.may_pause is None:
            return np.full(self.job_count, not self.preemptive)
        return self.may_pause > 0

    def pauses(self, schedule: Schedule) -> Calendars:
        """For each piece, the stretches of it that lie in a break. The problem must have breaks."""
        assert self.breaks
        of_jobs = self.mode_calendars.select(self.chosen_modes(schedule))
        return pauses_in(schedule, self.breaks.until(schedule.makespan), of_jobs)

    def paused_steps(self, schedule: Schedule) -> Ints:
        """For each job, how many steps of its pieces lie in a break."""
        steps = np.zeros(self.job_count, np.int64)
        if self.breaks:
            pauses = self.pauses(schedule)
            np.add.at(steps, schedule.piece_job[pauses.owners], pauses.end - pauses.start)
        return steps

    def worked(self, schedule: Schedule) -> Schedule:
        """The schedule as users see it, with each piece cut at its pauses."""
        return cut_at(schedule, self.pauses(schedule)) if self.breaks else schedule

    # Arcs

    @cached_property
    def arcs(self) -> Arcs:
        """The precedences and lags, in the order of the entries of `successors`."""
        after = self.successors.items
        delay = np.zeros_like(after) if self.delay is None else self.delay
        return Arcs(self.successors.owners(), after, delay)

    @cached_property
    def all_links(self) -> Links:
        """The arcs, then `links`, then `max_delays`, in one table."""
        return Links.of_arcs(self.arcs).joined(self.links).joined(self.max_delays)

    @property
    def holds_back_finishes(self) -> bool:
        """Whether some link keeps a job from ending too soon."""
        tables = (self.links, self.max_delays)
        return any(table and (table.after_side == FINISH).any() for table in tables)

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
        """Whether a job's completion can matter through other jobs: links, or its terms."""
        return self.has_precedences or bool(self.links or self.max_delays) or not self.by_jobs
