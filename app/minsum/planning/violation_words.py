"""What a broken rule means, as the rest of a sentence that begins with its jobs."""

from collections import defaultdict, deque
from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from minsum.instance.units import Units
from minsum.scheduling.model.arcs import START, Links
from minsum.scheduling.model.problem import Problem
from minsum.scheduling.model.rules import NONE
from minsum.scheduling.model.schedule import Schedule
from minsum.scheduling.model.verify import Rule, Violation
from minsum.scheduling.support.arrays import Ints


def at(units: Units, step: int) -> str:
    """The step as "at" a date, or "at time" a number."""
    return f"at {units.start(step)}" if units.timeline else f"at time {units.start(step)}"


class _StatedLink(NamedTuple):
    """A least or a greatest delay, from a side of the user's first job to one of the second."""

    first_side: int
    second_side: int
    delay: int


class ViolationWords:
    """Words for the violations of one schedule. It has a method for each rule."""

    def __init__(
        self, problem: Problem, schedule: Schedule, resource_ids: list[str], units: Units
    ) -> None:
        self._problem = problem
        self._schedule = schedule
        self._resource_ids = resource_ids
        self._units = units

    def of(self, found: Violation) -> str:
        return WORDS_BY_RULE[found.rule](self, found)

    def resource_of(self, found: Violation) -> str | None:
        """The id of the resource that the violation is about, if any."""
        return None if found.resource is None else self._resource_ids[found.resource]

    def _when(self, found: Violation) -> str:
        return at(self._units, found.time)

    @cached_property
    def _durations(self) -> Ints:
        return self._problem.durations(self._schedule)

    @cached_property
    def _paused_steps(self) -> Ints:
        return self._problem.paused_steps(self._schedule) * self._problem.pausing

    def _duration(self, found: Violation) -> str:
        job = found.jobs[0]
        schedule = self._schedule
        pieces = slice(*schedule.offsets[job : job + 2])
        ran = sum((schedule.piece_end[pieces] - schedule.piece_start[pieces]).tolist())
        ran -= int(self._paused_steps[job])
        duration = int(self._durations[job])
        if ran == duration:
            return "has pieces that overlap each other"
        length = self._units.length
        return f"runs for {length(ran)}, but its duration is {length(duration)}"

    def _interruption(self, found: Violation) -> str:
        may_pause = self._problem.may_pause
        if may_pause is not None and not may_pause[found.jobs[0]]:
            return "is interrupted, but may not pause"
        if self._problem.breaks:
            return "is interrupted outside its breaks, but the instance is not preemptive"
        return "is interrupted, but the instance is not preemptive"

    def _release(self, found: Violation) -> str:
        release = self._units.start(_entry(self._problem.release, found.jobs[0]))
        return f"starts {self._when(found)}, before its release at {release}"

    def _precedence(self, found: Violation) -> str:
        when = self._when(found)
        return f"are out of order: the second starts {when}, before the first is complete"

    def _conflict(self, found: Violation) -> str:
        return f"conflict, but both run {self._when(found)}"

    def _resource(self, found: Violation) -> str:
        return f"both use {self.resource_of(found)!r} {self._when(found)}"

    def _span(self, found: Violation) -> str:
        return f"have overlapping spans, but both run {self._when(found)}"

    def _machines(self, found: Violation) -> str:
        return f"starts {self._when(found)}, when all {self._problem.machines} machines are busy"

    def _capacity(self, found: Violation) -> str:
        resource = self.resource_of(found)
        capacity = _entry(self._problem.capacity, found.resource or 0)
        return f"need more of {resource!r} {self._when(found)} than its capacity of {capacity}"

    def _deadline(self, found: Violation) -> str:
        deadline = self._units.end(_entry(self._problem.deadline, found.jobs[0]))
        return f"is complete at {self._units.end(found.time)}, after its deadline of {deadline}"

    def _pin(self, found: Violation) -> str:
        pin = _entry(self._problem.pinned_start, found.jobs[0])
        if pin == found.time:
            return "is pinned, and so must run without interruption"
        return f"starts {self._when(found)}, but is pinned to {self._units.start(pin)}"

    def _downtime(self, found: Violation) -> str:
        resource = self.resource_of(found)
        if resource is None:
            return f"runs {self._when(found)}, when nothing may run"
        need = "need" if len(found.jobs) > 1 else "needs"
        return f"{need} more of {resource!r} {self._when(found)} than its downtime leaves"

    def _alternative(self, _: Violation) -> str:
        return "has no such `alternative`"

    def _setup(self, found: Violation) -> str:
        setups = self._problem.setups
        assert setups is not None
        families = [_entry(self._problem.family, job) for job in found.jobs]
        before = families[0] if len(families) > 1 else NONE
        is_row = (setups.resource == found.resource) & (setups.before == before)
        duration = int(setups.duration[is_row & (setups.after == families[-1])][0])
        setup = f"{self.resource_of(found)!r} needs a setup of {self._units.length(duration)}"
        if self._problem.resource_calendars[found.resource] != NONE:
            setup += " outside its breaks"
        if len(found.jobs) > 1:
            return f"are too close: the second starts {self._when(found)}, but {setup} between them"
        return f"starts {self._when(found)}, but {setup} first"

    def _lag(self, found: Violation) -> str:
        link = self._broken_links[found.rule, *found.jobs].popleft()
        second = self._second_job(found, link)
        length = self._units.length(abs(link.delay))
        verb = _verb(link.second_side)
        first = f"the first {_verb(link.first_side)}s"
        if link.delay < 0:
            return f"are out of order: {second}, but may {verb} at most {length} before {first}"
        if link.delay == 0:
            return f"are out of order: {second}, before {first}"
        if link.first_side != START and link.second_side == START:
            return f"are too close: {second}, but must wait {length} after the first"
        return f"are too close: {second}, but must {verb} at least {length} after {first}"

    def _max_delay(self, found: Violation) -> str:
        link = self._broken_links[found.rule, *found.jobs].popleft()
        length = self._units.length(abs(link.delay))
        limit = "as soon as"
        if link.delay > 0:
            limit = f"at most {length} after"
        elif link.delay < 0:
            limit = f"at least {length} before"
        rule = f"must {_verb(link.second_side)} {limit} the first {_verb(link.first_side)}s"
        return f"are too far apart: {self._second_job(found, link)}, but {rule}"

    def _second_job(self, found: Violation, link: _StatedLink) -> str:
        if link.second_side == START:
            return f"the second starts {self._when(found)}"
        schedule = self._schedule
        end = int(schedule.piece_end[schedule.offsets[found.jobs[1] + 1] - 1])
        return f"the second ends at {self._units.end(end)}"

    @cached_property
    def _broken_links(self) -> dict[tuple[Rule | int, ...], deque[_StatedLink]]:
        """By rule, first job and second job. Two jobs may break several, each worded once."""
        problem = self._problem
        links: Links = problem.all_links
        is_precedence = np.zeros(len(links.delay), np.bool_)
        is_precedence[: len(problem.arcs.delay)] = problem.arcs.delay == 0
        rows = np.column_stack(links)[(links.shortfall(self._schedule) > 0) & ~is_precedence]
        broken: dict[tuple[Rule | int, ...], deque[_StatedLink]] = defaultdict(deque)
        for before, before_side, after, after_side, delay, is_maximum in rows.tolist():
            if is_maximum:
                link = _StatedLink(after_side, before_side, -delay)
                broken[Rule.MAX_DELAY, after, before].append(link)
            else:
                broken[Rule.LAG, before, after].append(_StatedLink(before_side, after_side, delay))
        return broken

    def _break(self, found: Violation) -> str:
        job = found.jobs[0]
        schedule = self._schedule
        if found.time == schedule.piece_start[schedule.offsets[job]]:
            return f"starts {self._when(found)}, in a break"
        if self._problem.preemptive or self._problem.pausing[job]:
            return f"works {self._when(found)}, in a break"
        return f"meets a break {self._when(found)}, but may not pause"

    def _skip(self, found: Violation) -> str:
        if self._problem.job_set[found.jobs[0]] == NONE:
            return "is skipped, but is not optional"
        return "is skipped, but the rest of its group is not"


WORDS_BY_RULE: dict[Rule, Callable[[ViolationWords, Violation], str]] = {
    Rule.DURATION: ViolationWords._duration,
    Rule.INTERRUPTION: ViolationWords._interruption,
    Rule.RELEASE: ViolationWords._release,
    Rule.PRECEDENCE: ViolationWords._precedence,
    Rule.CONFLICT: ViolationWords._conflict,
    Rule.RESOURCE: ViolationWords._resource,
    Rule.SPAN: ViolationWords._span,
    Rule.MACHINES: ViolationWords._machines,
    Rule.CAPACITY: ViolationWords._capacity,
    Rule.DEADLINE: ViolationWords._deadline,
    Rule.PIN: ViolationWords._pin,
    Rule.DOWNTIME: ViolationWords._downtime,
    Rule.ALTERNATIVE: ViolationWords._alternative,
    Rule.SETUP: ViolationWords._setup,
    Rule.LAG: ViolationWords._lag,
    Rule.MAX_DELAY: ViolationWords._max_delay,
    Rule.BREAK: ViolationWords._break,
    Rule.SKIP: ViolationWords._skip,
}


def _verb(side: int) -> str:
    return "start" if side == START else "end"


def _entry(values: Ints | None, index: int) -> int:
    """An entry of a rule's array. The array exists, since the rule was broken."""
    assert values is not None
    return int(values[index])
