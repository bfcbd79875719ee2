"""A scheduling problem over job indices: how it is built, stored, cut down and relaxed."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from enum import StrEnum
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from minsum.scheduling.model import arguments
from minsum.scheduling.model.calendars import Breaks
from minsum.scheduling.model.dates import Dates
from minsum.scheduling.model.declaration import Array, Axis, Changes, Kind, Selection
from minsum.scheduling.model.declarations import DECLARATIONS, declarations_of
from minsum.scheduling.model.goals import (
    Goal,
    Measure,
    Measured,
    PastSetups,
    by_rank,
    cost_weights,
    has_due_dates,
)
from minsum.scheduling.model.linking import linked
from minsum.scheduling.model.modes import Alternative, Modes
from minsum.scheduling.model.problem_arrays import ProblemArrays
from minsum.scheduling.model.rules import (
    MAX_HORIZON,
    MAX_WEIGHT,
    NEVER,
    NONE,
    PAPER,
    Feature,
    Setups,
)
from minsum.scheduling.model.schedule import Schedule
from minsum.scheduling.model.terms import CostWeights, Terms, weighted
from minsum.scheduling.support.arrays import Ints, Lists, floats, whole_numbers

__all__ = ["MAX_CAPACITY", "MAX_HORIZON", "MAX_WEIGHT", "Objective", "Problem"]

# Keeps sums of units within 64 bits.
MAX_CAPACITY = 10**9

_ARRAYS = [array for declaration in DECLARATIONS for array in declaration.arrays]
_MISSABLE = {declaration.feature for declaration in DECLARATIONS if declaration.may_be_missed}


class Objective(StrEnum):
    """What to minimise."""

    JOB_COMPLETION = "job_completion"
    GROUP_COMPLETION = "group_completion"
    RESOURCE_COMPLETION = "resource_completion"
    MAKESPAN = "makespan"
    JOB_TARDINESS = "job_tardiness"
    GROUP_TARDINESS = "group_tardiness"
    GOALS = "goals"


@dataclass(frozen=True, kw_only=True, eq=False)
class Problem(ProblemArrays):
    """The arrays, with all that is done to them by a loop over the declarations of the rules."""

    objective: Objective  # only its name; the solver reads the terms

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
        goals: Sequence[Goal] = (),
        links: ArrayLike = (),
        breaks: ArrayLike | Breaks = (),
        resource_calendar: Sequence[int | None] = (),
        job_calendar: Sequence[int | None] = (),
        may_pause: Sequence[bool] = (),
        optional: Sequence[Sequence[int]] = (),
        skip_cost: ArrayLike = (),
        past_setups: PastSetups | None = None,
    ) -> "Problem":
        """Raises ValueError for a number that it cannot hold as it is. The rest must be valid.

        `goals` take the place of `objective`. `resources`, `groups` and `optional` are lists of
        jobs. These are lists of rows:

            lags      before, after, delay
            demands   job, resource, units
            downtime  resource, start, end, units
            closed    start, end
            setups    resource, from family or NONE, to family, duration
            links     before, its side, after, its side, least delay, most delay or NEVER
            breaks    calendar, start, end, steps between repeats, how many times
        """
        durations = whole_numbers(duration, "a duration")
        count = len(durations)
        users, units = arguments.users(resources, demands)
        modes = None
        takes_time = durations > 0
        if alternatives:
            modes = Modes.of(alternatives, arguments.by_job(users, units, count))
            users, units = arguments.common_users(users, units, modes)
            job = modes.of_jobs.owners()
            durations[job] = NEVER
            np.minimum.at(durations, job, modes.duration)
            takes_time[job] = False
            takes_time[job[modes.duration > 0]] = True
        measured = Measured(
            job_count=count,
            weight=weight,
            due=due,
            groups=arguments.sets(groups),
            group_weight=group_weight,
            group_due=group_due,
            users=users,
            resource_weight=resource_weight,
            past_setups=past_setups,
        )
        pairs = arguments.rows(conflicts, 2, "a job in a conflict")
        span_start, span_end = arguments.ranked(spans, count)
        if not durations.all():
            # A milestone holds nothing.
            pairs = pairs[takes_time[pairs].all(axis=1)]
            span_end = np.where(takes_time, span_end, span_start)
            units = units[durations[users.items] > 0]
            users = users.filtered(durations[users.items] > 0)
        setup_rows = arguments.rows(setups, 4, "a setup", NONE)
        break_table = breaks if isinstance(breaks, Breaks) else Breaks.of(breaks)
        costs = [each.cost for each in sorted(alternatives, key=lambda each: each.job)]
        return cls(
            duration=durations,
            release=arguments.optional(() if release is None else release, count, 0, "a release"),
            neighbours=Lists.from_entries(pairs.ravel(), pairs[:, ::-1].ravel(), count),
            resources=users,
            span_start=span_start,
            span_end=span_end,
            machines=None if machines is None else int(whole_numbers(machines, "machines")),
            preemptive=preemptive,
            objective=Objective.GOALS if goals else objective,
            capacity=None if capacity is None else whole_numbers(capacity, "a capacity", 1),
            units=units,
            deadline=arguments.optional(deadline, count, NEVER, "a deadline", -MAX_HORIZON),
            pinned_start=arguments.optional(pinned_start, count, NONE, "a pinned start"),
            alternatives=modes,
            downtime=arguments.windows(downtime, closed),
            setups=Setups(*setup_rows.T) if len(setup_rows) else None,
            family=arguments.optional(family, count, NONE, "a family"),
            breaks=break_table if len(break_table.start) else None,
            resource_calendar=arguments.optional(
                resource_calendar, users.row_count, NONE, "a calendar"
            ),
            job_calendar=arguments.optional(job_calendar, count, NONE, "a calendar"),
            may_pause=arguments.optional(may_pause, count, 1, "may_pause"),
            optional=arguments.sets(optional),
            skip_cost=arguments.weights(skip_cost, len(optional), MAX_WEIGHT),
            alternative_cost=arguments.weights(costs, len(costs), MAX_WEIGHT),
            **linked(precedences, lags, links, count)._asdict(),
            **_goals(measured, goals or [Goal(Measure(objective))]),
        ).without_idle_rules()

    def to_arrays(self) -> dict[str, NDArray[Any]]:
        """All but `machines`, `preemptive` and `objective`. Stored instances use these names."""
        return _merged(array.stored(self) for array in _ARRAYS)

    @classmethod
    def from_arrays(
        cls,
        arrays: Mapping[str, NDArray[Any]],
        *,
        machines: int | None,
        preemptive: bool,
        objective: Objective,
    ) -> "Problem":
        """The reverse of `to_arrays`. Raises ValueError for an array that no rule declares."""
        given = _merged(array.loaded(arrays) for array in _ARRAYS)
        problem = cls(machines=machines, preemptive=preemptive, objective=objective, **given)
        if unknown := arrays.keys() - problem.to_arrays().keys():
            raise ValueError(f"no rule of this version declares {', '.join(sorted(unknown))}")
        return problem

    @cached_property
    def rules(self) -> frozenset[Feature]:
        """The rules in force. A part of the solver runs only where it handles them all."""
        return frozenset(
            each.feature for each in DECLARATIONS if each.feature and each.in_force(self)
        )

    @property
    def beyond_paper(self) -> frozenset[Feature]:
        """The rules in force that the paper's method does not cover."""
        return self.rules - PAPER

    @cached_property
    def missable_rules(self) -> frozenset[Feature]:
        """The rules in force that the closest schedule may miss. Without any, a schedule exists."""
        return self.rules & _MISSABLE

    @cached_property
    def dates(self) -> Dates:
        """When each job may run, by the rules that speak of it alone."""
        never = np.full(self.job_count, NEVER)
        dates = Dates(
            earliest_start=np.zeros(self.job_count, np.int64),
            latest_start=never,
            latest_end=never,
            in_one_piece=np.full(self.job_count, not self.preemptive),
        )
        for declaration in declarations_of(self.rules):
            dates = declaration.narrowed(self, dates)
        return dates

    @cached_property
    def horizon(self) -> int:
        """No schedule without needless idling ends later."""
        in_force = [each for each in DECLARATIONS if each.in_force(self)]
        last_start = int(self.dates.earliest_start.max(initial=0))
        last_date = max(last_start, *(each.last_obstacle(self) for each in in_force))
        horizon = last_date + self.longest_wait
        return min(horizon, self.breaks.known_until) if self.breaks else horizon

    @cached_property
    def longest_wait(self) -> int:
        """The most time that such a schedule takes after all releases, downtime and breaks."""
        return sum(each.longest_wait(self) for each in DECLARATIONS if each.in_force(self))

    @property
    def rank_count(self) -> int:
        """How many ranks of goals it has. They are numbered from 1, without gaps."""
        return len(self.weights.setup_time)

    def of_rank(self, rank: int) -> "Problem":
        """The same problem with only the goals of this rank, as its objective."""
        weights = CostWeights(*(column[rank - 1 : rank].copy() for column in self.weights))
        changes: Changes = {"cost_weights": weights, "later_terms": None}
        if rank > 1:
            assert self.later_terms
            terms = self.later_terms.of_rank(rank)
            if not terms.jobs.row_count:
                terms = Terms.weightless(self.job_count)
            changes |= _term_fields(
                terms, with_due_dates=bool(terms.due.any() or terms.late_costs.any())
            )
        return replace(self, **changes).without_idle_rules()

    def blended(self, factors: Sequence[float]) -> "Problem":
        """The same problem with one objective: the first ranks, each times its factor."""
        parts = []
        for rank, factor in enumerate(factors, 1):
            terms = self.of_rank(rank).objective_terms
            rows = np.flatnonzero(terms.weight + terms.late_costs)
            weight = weighted(terms.weight[rows], factor)
            late_cost = weighted(terms.late_costs[rows], factor)
            parts.append(Terms(terms.jobs.select(rows), weight, terms.due[rows], late_cost))
        terms = Terms.sum_of(parts)
        if not terms.jobs.row_count:
            terms = Terms.weightless(self.job_count)
        weights = (floats([column[: len(factors)] @ factors]) for column in self.weights)
        return replace(
            self,
            cost_weights=CostWeights(*weights),
            later_terms=None,
            groups=self.groups or self.terms,
            **_term_fields(terms, with_due_dates=bool(terms.due.any() or terms.late_costs.any())),
        ).without_idle_rules()

    def later_costs(self, schedule: Schedule) -> tuple[Fraction, ...]:
        """The exact cost of the schedule in each rank from 2 on."""
        return tuple(problem.cost_of(schedule) for problem in self._later_ranks)

    @cached_property
    def _later_ranks(self) -> list["Problem"]:
        return [self.of_rank(rank) for rank in range(2, self.rank_count + 1)]

    def values_of(self, *kinds: Kind) -> list[Ints]:
        """All its numbers of these kinds, array by array."""
        return [found for kind in kinds for each in _ARRAYS for found in each.values_of(self, kind)]

    def without_idle_rules(self) -> "Problem":
        """Drops what can bind no job, so that such a rule keeps no part of the solver away."""
        return self._with(each.without_idle(self) for each in DECLARATIONS)

    def without(self, features: frozenset[Feature]) -> "Problem":
        """A relaxation that lacks these rules, but for those that cannot be left out."""
        problem = self
        for declaration in declarations_of(features):
            if declaration.in_force(problem) and (changes := declaration.relaxed(problem)):
                problem = replace(problem, **changes).without_idle_rules()
        return problem

    def restricted(self, jobs: Ints) -> "Problem":
        """The problem on these jobs alone, given in rising order. Job i of it is `jobs[i]`.

        The resources that are still used keep their order.
        """
        selection = Selection(self, jobs)
        part = self._with(each.restricted(self, selection) for each in DECLARATIONS)
        return part.without_idle_rules()._without_idle_resources()

    def shifted(self, origin: int) -> "Problem":
        """With time counted from `origin`, before which no job can start or has to."""
        return self._with(each.shifted(self, origin) for each in DECLARATIONS).without_idle_rules()

    def scaled_down(self, step: int) -> "Problem":
        """With time counted in this step, which divides all its times."""
        dated = self._mapped(Kind.DATE, lambda times: times // step)
        return dated._mapped(Kind.LENGTH, lambda times: times // step)

    def _without_idle_resources(self) -> "Problem":
        used = self.is_used[:-1]
        kept = np.flatnonzero(used)
        new_index = np.append(np.cumsum(used) - 1, NONE)
        changes: Changes = {"resources": self.resources.select(kept)}
        for array in _ARRAYS:
            values = getattr(self, array.name)
            if isinstance(array, Array) and array.axis is Axis.RESOURCE and values is not None:
                changes[array.name] = values[kept]
        return replace(self._mapped(Kind.RESOURCE, lambda old: new_index[old]), **changes)

    def _mapped(self, kind: Kind, change: Callable[[Ints], Ints]) -> "Problem":
        return self._with(each.mapped(self, kind, change) for each in DECLARATIONS)

    def _with(self, changes: Iterable[Changes]) -> "Problem":
        return replace(self, **_merged(changes))


def _merged(changes: Iterable[Changes]) -> Changes:
    return {name: value for some in changes for name, value in some.items()}


def _goals(measured: Measured, goals: Sequence[Goal]) -> Changes:
    """The fields of the objective and of the later ranks."""
    ranks = by_rank(goals)
    terms = measured.terms(ranks[0])
    groups = measured.groups.without_shorter_than(1)
    has_own_groups = groups.row_count and not all(map(np.array_equal, groups, terms.jobs))
    with_due_dates = has_due_dates(ranks[0]) or measured.counts_past_setups(ranks[0])
    return _term_fields(terms, with_due_dates=with_due_dates) | {
        "cost_weights": cost_weights(ranks),
        "later_terms": measured.later_terms(ranks[1:]),
        "groups": groups if has_own_groups else None,
    }


def _term_fields(terms: Terms, *, with_due_dates: bool) -> Changes:
    return {
        "terms": terms.jobs,
        "term_weight": terms.weight,
        "term_due": terms.due if with_due_dates else None,
        "term_late_cost": terms.late_cost,
    }
