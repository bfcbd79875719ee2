"""A relaxation without breaks, whose clock stands still while no job at all can work."""

import math
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from minsum.scheduling.bounds.core import core_jobs, core_of
from minsum.scheduling.bounds.heads import heads_of
from minsum.scheduling.model.calendars import Calendars
from minsum.scheduling.model.problem import Problem
from minsum.scheduling.model.rules import NEVER, NONE, Feature, rows_or_none
from minsum.scheduling.model.schedule import Schedule
from minsum.scheduling.support.arrays import Ints, Lists, ints, offsets_of

# Delays count all steps, and the others cannot do without them or the breaks.
DROPPED = frozenset({Feature.LINKS, Feature.MAX_DELAYS, Feature.LAGS, Feature.BREAKS, Feature.PINS})
# Of the time. With less, the delays that are lost may be worth more.
LEAST_CLOSED_SHARE = 0.05
# Of all different sets of calendars together.
MAX_BREAKS = 2_000_000


@dataclass(frozen=True, eq=False)
class Compression:
    """`problem` has the core jobs, and its times are steps outside `closed`."""

    problem: Problem
    closed: Calendars  # one calendar
    core: Problem  # in the true times
    certain_cost: Fraction  # of the closed steps from each term's due date to its earliest end

    @classmethod
    def of(cls, given: Problem, until: int) -> "Compression | None":
        """Counts the breaks before `until`. None where that gains too little."""
        core = core_of(given) if given.breaks else None
        closed = _common_breaks(core, until) if core else None
        if core is None or closed is None:
            return None
        heads = heads_of(given)
        jobs = core_jobs(given)
        if (closed.end - closed.start).sum() < LEAST_CLOSED_SHARE * (until - heads.start.min()):
            return None
        terms = replace(core.objective_terms, late_cost=None)
        end = np.maximum(terms.completion(heads.end[jobs]), terms.due)
        inner_lateness = _open_steps(closed, end) - _open_steps(closed, terms.due)
        problem = _compressed(core, closed, heads.start[jobs])
        return cls(problem, closed, core, terms.cost_at(end - inner_lateness))

    def inward(self, schedule: Schedule) -> Schedule:
        """Roughly the same schedule of the core jobs, as a hint."""
        return replace(
            schedule,
            piece_start=_open_steps(self.closed, schedule.piece_start),
            piece_end=_open_steps(self.closed, schedule.piece_end),
        )

    def outer_bound(self, bound: Fraction) -> Fraction:
        """What a bound on its weighted lateness proves of the true one."""
        weights = self.problem.objective_terms.whole_weights
        if len(weights.whole) != 1 or not weights.total or bound <= 0:
            return bound + self.certain_cost
        # A single term has one end, and so all closed steps before that count.
        weight = weights.unit * weights.total
        end = int(self.problem.objective_terms.due[0]) + math.ceil(bound / weight)
        closed = offsets_of(self.closed.end - self.closed.start)
        passed = np.searchsorted(self.closed.start - closed[:-1], min(end, NEVER))
        return weight * (end + int(closed[passed]) - int(self.core.objective_terms.due[0]))


def _open_steps(closed: Calendars, time: Ints) -> Ints:
    return np.where(time == NEVER, NEVER, closed.open_steps(np.zeros_like(time), time))


def _common_breaks(problem: Problem, until: int) -> Calendars | None:
    """The steps in which no mode works, and no resource with a calendar is being set up."""
    of_modes = problem.mode_calendars
    if not problem.breaks or not of_modes.sizes().all():
        return None
    sets = {tuple(of_modes.row(mode).tolist()) for mode in range(of_modes.row_count)}
    if problem.setups:
        calendars = np.unique(problem.resource_calendars[problem.setups.resource])
        sets |= {(calendar,) for calendar in calendars.tolist() if calendar != NONE}
    members = Lists.of(sets)
    written = problem.breaks.until(until)
    if np.diff(written.offsets)[members.items].sum() > MAX_BREAKS:
        return None
    of_members = Lists(written.offsets, written.start).entries().select(members.items)
    owner = members.owners()[of_members.owners()]
    rows = of_members.items
    merged = Calendars.of(
        owner, written.start[rows], np.minimum(written.end[rows], until), len(sets)
    )
    # At equal times one break ends before another begins.
    time = np.concatenate((merged.end, merged.start))
    order = np.argsort(time, kind="stable")
    depth = np.cumsum(np.repeat([-1, 1], len(merged.end))[order])
    begins = np.flatnonzero(depth == len(sets))
    return Calendars(ints([0, len(begins)]), time[order[begins]], time[order[begins + 1]])


def _compressed(core: Problem, closed: Calendars, head: Ints) -> Problem:
    def inner(time: Ints | None) -> Ints | None:
        return None if time is None else _open_steps(closed, time)

    setups = core.setups
    if setups:
        # A resource without a calendar can be set up while the clock stands still.
        has_breaks = core.resource_calendars[setups.resource] != NONE
        setups = rows_or_none(setups, np.flatnonzero(has_breaks))
    down = core.downtime
    if down:
        down = down._replace(
            start=_open_steps(closed, down.start), end=_open_steps(closed, down.end)
        )
    compressed = replace(
        core,
        release=_open_steps(closed, head),
        deadline=inner(core.deadline),
        term_due=inner(core.term_due),
        downtime=down,
        setups=setups,
    )
    return compressed.without_idle_rules().without(DROPPED)
