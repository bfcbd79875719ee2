"""Shifts and scales a problem, so that its numbers are as small as they can be."""

import math
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from minsum.scheduling.model.problem import Problem
from minsum.scheduling.model.rules import NONE, Feature
from minsum.scheduling.model.schedule import LONG_AGO, Schedule
from minsum.scheduling.model.terms import as_whole, weighted
from minsum.scheduling.structure.precedence import earliest_starts
from minsum.scheduling.structure.scales import time_step
from minsum.scheduling.support.arrays import Flags, Floats, Ints


@dataclass(frozen=True, kw_only=True, eq=False)
class Frame:
    """Time t of the inner problem is `origin` + t × `step` of the outer one.

    The two have the same optimal schedules, and one is impossible only if the other is.
    """

    inner: Problem
    origin: int
    step: int
    sunk_cost: Fraction  # what the terms that cannot be skipped have cost by the origin
    cost_factor: int  # the outer cost for which one unit of the inner stands

    @classmethod
    def of(cls, problem: Problem, kept_times: Ints | None = None) -> "Frame":
        """`kept_times` are further times that have to stay exact."""
        origin = _origin(problem)
        is_sure = _has_a_required_job(problem)
        shifted = _shifted(problem, origin, is_sure)
        step = time_step(shifted)
        if kept_times is not None:
            step = math.gcd(step, int(np.gcd.reduce(kept_times - origin)))
        cost_factor = step
        if problem.has_other_costs:
            # Fixed costs do not shrink with the times, so a longer step has to weigh more.
            step = step if _can_weigh_more(shifted, step) else 1
            shifted = _weighing_more(shifted, step)
            cost_factor = 1
        return cls(
            inner=_with_passed_dates(shifted.scaled_down(step), problem, origin, is_sure),
            origin=origin,
            step=step,
            sunk_cost=problem.objective_terms.cost_at(np.where(is_sure, origin, LONG_AGO)),
            cost_factor=cost_factor,
        )

    def inward(self, schedule: Schedule) -> Schedule:
        """Times off the grid are rounded down, which costs no more.

        It breaks no rule, except that a job may come to end with a pause.
        """
        is_taken = schedule.taken[schedule.piece_job]
        return replace(
            schedule,
            piece_start=is_taken * ((schedule.piece_start - self.origin) // self.step),
            piece_end=is_taken * ((schedule.piece_end - self.origin) // self.step),
        )

    def outward(self, schedule: Schedule) -> Schedule:
        """The same schedule in the times of the outer problem."""
        is_taken = schedule.taken[schedule.piece_job]
        return replace(
            schedule,
            piece_start=is_taken * (self.origin + schedule.piece_start * self.step),
            piece_end=is_taken * (self.origin + schedule.piece_end * self.step),
        )

    def inner_cost(self, outer_cost: Fraction) -> Fraction:
        """The reverse of `outer_cost`."""
        return (outer_cost - self.sunk_cost) / self.cost_factor

    def outer_cost(self, inner_cost: Fraction) -> Fraction:
        """What a cost or a bound of the inner problem is for the outer one."""
        return self.sunk_cost + inner_cost * self.cost_factor


def _origin(problem: Problem) -> int:
    """The first possible start, less the time for first setups where those have a cost."""
    first_start = int(min(earliest_starts(problem).min(), problem.dates.latest_start.min()))
    lead = _longest_first_setup(problem) if problem.setup_weight else 0
    while 0 < lead < first_start:
        sooner = _with_setups_of(problem, problem.shifted(first_start - lead))
        if not _longest_first_setup(sooner.shifted(lead)):
            break
        lead *= 2
    return max(0, first_start - lead)


def _longest_first_setup(problem: Problem) -> int:
    setups = problem.setups
    return int(setups.duration[setups.before == NONE].max(initial=0)) if setups else 0


def _with_setups_of(given: Problem, problem: Problem) -> Problem:
    return replace(problem, setups=given.setups, family=given.family)


def _has_a_required_job(problem: Problem) -> Flags:
    """For each term, whether one of its jobs cannot be skipped."""
    is_required = problem.job_set[problem.terms.items] == NONE
    return np.logical_or.reduceat(is_required, problem.terms.offsets[:-1])


def _shifted(problem: Problem, origin: int, is_sure: Flags) -> Problem:
    """A term that skipping can avoid has no sunk cost, and so may be due before time 0."""
    shifted = problem.shifted(origin)
    if problem.setup_weight:
        shifted = _with_setups_of(problem, shifted)
    due = problem.objective_terms.due - origin
    is_overdue = due < 0
    keeps_due = is_overdue & ~is_sure & (problem.term_weight > 0)
    if keeps_due.any():
        shifted = replace(shifted, term_due=np.where(keeps_due, due, np.maximum(due, 0)))
    if problem.term_late_cost is not None:
        late_cost = np.where(is_overdue & is_sure, 0, problem.term_late_cost)
        shifted = replace(shifted, term_late_cost=late_cost if late_cost.any() else None)
    return shifted


def _with_passed_dates(inner: Problem, outer: Problem, origin: int, is_sure: Flags) -> Problem:
    """Shifting has moved the dates before the origin to 0, which a milestone could then meet."""
    if Feature.MILESTONES not in outer.rules:
        return inner
    if outer.deadline is not None and inner.deadline is not None:
        inner = replace(inner, deadline=np.where(outer.deadline < origin, -1, inner.deadline))
    if outer.term_due is not None and inner.term_due is not None:
        is_moved = (outer.term_due < origin) & ~is_sure & (outer.term_weight == 0)
        inner = replace(inner, term_due=np.where(is_moved, -1, inner.term_due))
    return inner


def _can_weigh_more(problem: Problem, factor: int) -> bool:
    """Whether the objective's weights times this factor are exact as floats."""
    weights = np.append(problem.term_weight, problem.setup_weight)
    before = as_whole(weights)
    after = as_whole(weighted(weights, factor))
    is_in_proportion = np.array_equal(before.whole, after.whole)
    return is_in_proportion and after.unit * after.total == before.unit * before.total * factor


def _weighing_more(problem: Problem, factor: int) -> Problem:
    """With all costs for a step of time multiplied, in every rank."""

    def more(weights: Floats) -> Floats:
        return weighted(weights, factor)

    later = problem.later_terms
    return replace(
        problem,
        term_weight=more(problem.term_weight),
        cost_weights=problem.weights._replace(setup_time=more(problem.weights.setup_time)),
        later_terms=later._replace(weight=more(later.weight)) if later else None,
    )
