"""What a broken rule means, as the rest of a sentence that begins with its jobs."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from minsum.instance.units import Units
from minsum.scheduling.model.problem import Problem
from minsum.scheduling.model.rules import NONE
from minsum.scheduling.model.schedule import Schedule
from minsum.scheduling.model.verify import Rule, Violation
from minsum.scheduling.support.arrays import Ints


def at(units: Units, step: int) -> str:
    """The step as "at" a date, or "at time" a number."""
    return f"at {units.start(step)}" if units.timeline else f"at time {units.start(step)}"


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

    def _duration(self, found: Violation) -> str:
        job = found.jobs[0]
        schedule = self._schedule
        pieces = slice(*schedule.offsets[job : job + 2])
        ran = sum((schedule.piece_end[pieces] - schedule.piece_start[pieces]).tolist())
        duration = int(self._durations[job])
        if ran == duration:
            return "has pieces that overlap each other"
        length = self._units.length
        return f"runs for {length(ran)}, but its duration is {length(duration)}"

    def _interruption(self, _: Violation) -> str:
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
        if len(found.jobs) > 1:
            return f"are too close: the second starts {self._when(found)}, but {setup} between them"
        return f"starts {self._when(found)}, but {setup} first"

    def _lag(self, found: Violation) -> str:
        before, after = found.jobs
        successors = self._problem.successors
        arc = successors.offsets[before] + np.searchsorted(successors.row(before), after)
        delay = _entry(self._problem.delay, int(arc))
        wait = f"must wait {self._units.length(delay)} after the first"
        return f"are too close: the second starts {self._when(found)}, but {wait}"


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
}


def _entry(values: Ints | None, index: int) -> int:
    """An entry of a rule's array. The array exists, since the rule was broken."""
    assert values is not None
    return int(values[index])
