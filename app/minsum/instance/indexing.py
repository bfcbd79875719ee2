"""Checks that an instance makes sense, and turns its ids into the solver's indices."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain, repeat
from typing import Any

import numpy as np

from minsum.clock.weeks import Stretch
from minsum.documents.faults import fault, refuse
from minsum.documents.limits import Limits, too_many
from minsum.instance import consistency
from minsum.instance.dating import fill_in_steps
from minsum.instance.goal_faults import bad_optional_groups, unfit_goals
from minsum.instance.instance import Instance, InstanceFacts
from minsum.instance.job_rows import column, validated_instance
from minsum.instance.measuring import measured_of
from minsum.instance.open_work import OpenWork
from minsum.instance.past import Past, Record
from minsum.instance.plant_indexing import demands_of, goal_arguments, link_rows, plant_arguments
from minsum.instance.progress import bad_progress, now_of
from minsum.instance.reach import Reach, reach_of
from minsum.instance.shifts import PlantShifts, bad_calendars
from minsum.instance.usable import usable_alternatives
from minsum.instance.warnings.breaks import break_warnings
from minsum.instance.warnings.downtime import downtime_warnings
from minsum.instance.warnings.idle_goals import idle_goal_warnings
from minsum.instance.warnings.moved_dates import moved_date_warnings
from minsum.instance.warnings.wording import is_about_jobs
from minsum.scheduling.model.goals import Measured
from minsum.scheduling.model.milestones import beyond_blocking
from minsum.scheduling.model.problem import MAX_HORIZON, Problem
from minsum.scheduling.support.arrays import Ints, distinct


@dataclass(frozen=True, kw_only=True, eq=False)
class IndexedInstance:
    """A problem with the names of its jobs and resources, by index."""

    facts: InstanceFacts
    problem: Problem
    job_ids: list[str]
    resource_ids: list[str]
    measured_source: Measured | Callable[[], Measured]
    # By job. `problem` has no other mode for such a job.
    pinned_alternatives: dict[int, int] = field(default_factory=dict)
    # For each job that can never run on some of its alternatives, the numbers of the others.
    usable_alternatives: dict[int, list[int]] = field(default_factory=dict)
    reach: Reach | None = None  # if a calendar has weekly breaks
    past: Past | None = None  # if the instance has progress

    @cached_property
    def measured(self) -> Measured:
        """What all measures read. A stored one is unpacked only now, since a solve needs none."""
        source = self.measured_source
        return source() if callable(source) else source

    @property
    def records(self) -> dict[int, Record]:
        """What has happened to each job that has started."""
        return self.past.records if self.past else {}

    def open_pieces(self, job: int, pieces: Iterable[Stretch]) -> list[Stretch]:
        """Where `problem` has a started job, of which users have these pieces.

        Only a job that is running in a preemptive instance has a choice.
        """
        assert self.past
        record = self.records[job]
        now = self.past.now
        if record.open_piece is None:
            return [(max(start, now), end) for start, end in pieces if end > now]
        start, end = record.open_piece
        return [(start, end)]

    def reaching(self, time: int) -> "IndexedInstance":
        """With its calendars laid out far enough to judge or show a schedule that ends then."""
        if self.problem.breaks and time > self.problem.breaks.known_until:
            return self.reaching_past(time)
        return self

    def reaching_past(self, time: int) -> "IndexedInstance":
        """With its calendars laid out far enough to repair a schedule that ends then.

        Raises `InvalidInputError` if too many breaks come before that time.
        """
        clock = self.facts.clock
        breaks = self.problem.breaks
        if not (self.reach and clock and breaks) or time <= self.reach.last_date:
            return self
        reach = replace(self.reach, last_date=time, last_start=time)
        problem = replace(self.problem, breaks=reach.laid_out(breaks, clock))
        return replace(self, problem=problem.without_idle_rules(), reach=reach)

    def with_file_warnings(self, warnings: Iterable[str]) -> "IndexedInstance":
        """A copy that also has these warnings on how its file was read, before its own.

        They may be all the warnings of the instance that it revises. Those about that instance's
        jobs are dropped, since this one has been checked afresh.
        """
        of_file = [warning for warning in warnings if not is_about_jobs(warning)]
        joined = list(dict.fromkeys(of_file + self.facts.warnings))
        return replace(self, facts=self.facts.model_copy(update={"warnings": joined}))

    def number_of(self, job: int, mode: int) -> int:
        """The user's number for the job's mode with this position in `problem`."""
        usable = self.usable_alternatives.get(job)
        if usable:
            return usable[mode]
        return mode + self.pinned_alternatives.get(job, 0)

    def mode_of(self, job: int, number: int) -> int:
        """The reverse of `number_of`. It is out of range for an alternative that is ruled out."""
        usable = self.usable_alternatives.get(job)
        if usable:
            return usable.index(number) if number in usable else len(usable)
        return number - self.pinned_alternatives.get(job, 0)


def check_instance(document: object, limits: Limits) -> tuple[Instance, IndexedInstance]:
    """Validates parsed JSON in full, or raises `InvalidInputError`."""
    instance = dated_instance(document, limits)
    return instance, index_instance(instance)


def dated_instance(document: object, limits: Limits) -> Instance:
    """Validates each field and gives dates their steps: the first half of `check_instance`."""
    if isinstance(document, dict):
        refuse(
            fault(too_many(name, limit), name)
            for name, limit in limits.of_lists().items()
            if isinstance(document.get(name), list) and len(document[name]) > limit
        )
    instance = validated_instance(document)
    refuse(consistency.past_limits(instance, limits))
    refuse(fill_in_steps(instance))
    return instance


def index_instance(instance: Instance) -> IndexedInstance:
    """Looks up the ids and builds the problem: the second half of `check_instance`."""
    refuse(bad_progress(instance))
    builder = _Builder(instance)
    builder.leave_out_unusable()
    now = now_of(instance)
    if now is not None:
        builder.leave_out_the_past(now)
    indexed = builder.indexed()
    problem = indexed.problem
    warnings = [
        *builder.warnings,
        *downtime_warnings(problem, indexed.facts, indexed.job_ids, indexed.resource_ids),
        *break_warnings(problem, indexed.facts, indexed.job_ids),
        *moved_date_warnings(instance),
        *idle_goal_warnings(instance),
    ]
    return replace(indexed, facts=indexed.facts.model_copy(update={"warnings": warnings}))


def index_as_planned(instance: Instance) -> IndexedInstance:
    """The instance as if no job had started, to replay a schedule on. It is not for solving."""
    return _Builder(instance).indexed()


class _Builder:
    """Gathers the arguments of `Problem.build`. It raises `InvalidInputError` for any fault."""

    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self._ids = column(instance, "id")
        index = dict(zip(self._ids, range(len(self._ids)), strict=True))
        self._arguments = _checked_jobs(instance, index)
        self._resources, self._arguments["demands"] = demands_of(instance)
        self._arguments["resources"] = [()] * len(self._resources)
        self._usable: dict[int, list[int]] = {}
        self._reach: Reach | None = None
        self._as_stated: Problem | None = None  # before the past was left out
        self._past: Past | None = None
        self.warnings: list[str] = []

    def leave_out_unusable(self) -> None:
        self._usable, self.warnings = usable_alternatives(self._instance, self._shifts)

    def leave_out_the_past(self, now: int) -> None:
        self._as_stated = self._problem()
        work = OpenWork(self._instance, now, self._as_stated, self._arguments)
        self._arguments = work.arguments
        self._past = work.past
        self.warnings += work.warnings
        self._add_breaks(PlantShifts(self._instance), work.busy_until)

    def indexed(self) -> IndexedInstance:
        instance = self._instance
        problem = self._problem()
        return IndexedInstance(
            facts=_facts(instance, problem, self._as_stated or problem),
            problem=problem,
            job_ids=self._ids,
            resource_ids=list(self._resources),
            measured_source=measured_of(instance, problem, list(self._resources)),
            pinned_alternatives={
                position: job.pinned_alternative
                for position, job in enumerate(instance.asking_jobs)
                if job.pinned_alternative is not None
            },
            usable_alternatives=self._usable,
            reach=self._reach,
            past=self._past,
        )

    @cached_property
    def _shifts(self) -> PlantShifts:
        return PlantShifts(self._instance)

    def _problem(self) -> Problem:
        if self._past is None:
            self._arguments |= plant_arguments(self._instance, self._resources, self._usable)
            self._add_breaks(self._shifts, {})
        problem = Problem.build(**self._arguments)
        if problem.beyond_paper and problem.horizon > MAX_HORIZON:
            what = "the last pin, downtime or break plus all durations and setups"
            refuse([consistency.too_long(what)])
        return problem

    def _add_breaks(self, shifts: PlantShifts, busy_until: dict[int, int]) -> None:
        arguments = self._arguments
        arguments |= shifts.arguments(self._resources, busy_until)
        clock = self._instance.clock
        if clock and shifts.weekly_calendars:
            self._reach = reach_of(self._instance, shifts, self._usable, arguments)
            arguments["breaks"] = self._reach.laid_out(arguments["breaks"], clock)


def _checked_jobs(instance: Instance, index: dict[str, int]) -> dict[str, Any]:
    """Refuses what makes no sense. Gives those arguments of `Problem.build` that name only jobs."""
    jobs = instance.jobs
    durations = column(instance, "duration")
    releases = []
    if instance.job_fields & {"release", "release_at"}:
        releases = column(instance, "release")
    lagged = [[lag.before, lag.after] for lag in instance.lags]
    conflicts = _look_up(index, instance.conflicts)
    precedences = _look_up(index, instance.precedences)
    lags = _look_up(index, lagged)
    refuse(
        chain(
            consistency.duplicates(jobs, "jobs") if len(index) < len(jobs) else (),
            consistency.duplicates(instance.groups, "groups"),
            consistency.duplicates(instance.resources, "resources"),
            consistency.bad_pairs(instance.conflicts, conflicts, "conflicts", "conflict with"),
            consistency.bad_pairs(instance.precedences, precedences, "precedences", "precede"),
            consistency.bad_pairs(lagged, lags, "lags", "precede", ("before", "after")),
            consistency.bad_max_delays(instance),
            consistency.unknown_members(instance.groups, index),
            unfit_goals(instance),
            bad_optional_groups(instance, index),
            consistency.bad_pinned_alternatives(instance),
            consistency.bad_windows(instance),
            bad_calendars(instance),
            consistency.bad_setups(instance),
            consistency.overflow(instance, durations, releases),
        )
    )
    refuse(consistency.cycle(instance, precedences, lags))
    spanned = instance.jobs_if_any_has("span")
    return {
        "duration": durations,
        "release": releases,
        "conflicts": conflicts,
        "spans": [(job.span.start, job.span.end) if job.span else None for job in spanned],
        "precedences": precedences,
        "links": link_rows(instance, lags),
        "machines": instance.machines,
        "preemptive": instance.preemptive,
        **goal_arguments(instance, index),
    }


def _facts(instance: Instance, problem: Problem, as_stated: Problem) -> InstanceFacts:
    return InstanceFacts(
        name=instance.name,
        job_count=problem.job_count,
        conflict_count=len(as_stated.neighbours.items) // 2,
        precedence_count=_linked_pairs(as_stated),
        resource_count=problem.resources.row_count,
        group_count=len(instance.groups),
        machines=instance.machines,
        preemptive=instance.preemptive,
        objective=instance.objective,
        goals=instance.goals,
        time_scale=instance.time_scale,
        time_unit=instance.time_unit,
        clock=instance.clock,
        now=instance.now,
        now_at=None if instance.now_at is None else str(instance.now_at),
        rules=sorted(rule.value for rule in beyond_blocking(problem)),
    )


def _linked_pairs(problem: Problem) -> int:
    if not (problem.links or problem.max_delays):
        return len(problem.successors.items)
    links = problem.all_links
    return len(distinct((links.before * problem.job_count + links.after)[links.is_maximum == 0]))


def _look_up(index: dict[str, int], pairs: Iterable[list[str]]) -> Ints:
    """The pairs of ids as rows of two indices, with UNKNOWN for an id that no job has."""
    found = map(index.get, chain.from_iterable(pairs), repeat(consistency.UNKNOWN))
    return np.fromiter(found, np.int64).reshape(-1, 2)
