"""What a broken rule means, as the rest of a sentence that begins with its jobs."""

from functools import cached_property

import numpy as np

from minsum.instance.units import Units
from minsum.scheduling.model.problem import Problem
from minsum.scheduling.model.rules import NONE
from minsum.scheduling.model.schedule import Schedule
from minsum.scheduling.model.verify import Rule, Violation
from minsum.scheduling.support.arrays import Ints


def at(units: Units, step: int) -> str:
    return f"at {units.start(step)}" if units.timeline else f"at time {units.start(step)}"


class ViolationWords:
    def __init__(self, problem: Problem, schedule: Schedule, units: Units) -> None:
        self._problem, self._schedule, self._units = problem, schedule, units

    def of(self, found: Violation, resource: str | None) -> str:
        problem, units, job = self._problem, self._units, found.jobs[0]
        when, several = at(units, found.time), len(found.jobs) > 1
        match found.rule:
            case Rule.DURATION:
                return self._duration(job)
            case Rule.INTERRUPTION:
                return "is interrupted, but the instance is not preemptive"
            case Rule.RELEASE:
                release = units.start(_entry(problem.release, job))
                return f"starts {when}, before its release at {release}"
            case Rule.PRECEDENCE:
                return f"are out of order: the second starts {when}, before the first is complete"
            case Rule.CONFLICT:
                return f"conflict, but both run {when}"
            case Rule.RESOURCE:
                return f"both use {resource!r} {when}"
            case Rule.SPAN:
                return f"have overlapping spans, but both run {when}"
            case Rule.MACHINES:
                return f"starts {when}, when all {problem.machines} machines are busy"
            case Rule.CAPACITY:
                capacity = _entry(problem.capacity, found.resource or 0)
                return f"need more of {resource!r} {when} than its capacity of {capacity}"
            case Rule.DEADLINE:
                deadline = units.end(_entry(problem.deadline, job))
                return f"is complete at {units.end(found.time)}, after its deadline of {deadline}"
            case Rule.PIN:
                if (pin := _entry(problem.pinned_start, job)) == found.time:
                    return "is pinned, and so must run without interruption"
                return f"starts {when}, but is pinned to {units.start(pin)}"
            case Rule.DOWNTIME if resource is None:
                return f"runs {when}, when nothing may run"
            case Rule.DOWNTIME:
                need = "need" if several else "needs"
                return f"{need} more of {resource!r} {when} than its downtime leaves"
            case Rule.ALTERNATIVE:
                return "has no such `alternative`"
            case Rule.SETUP:
                setup = f"{resource!r} needs a setup of {units.length(self._setup(found))}"
                if several:
                    return f"are too close: the second starts {when}, but {setup} between them"
                return f"starts {when}, but {setup} first"
            case Rule.LAG:
                wait = f"must wait {units.length(self._delay(*found.jobs))} after the first"
                return f"are too close: the second starts {when}, but {wait}"

    @cached_property
    def _durations(self) -> Ints:
        return self._problem.durations(self._schedule)

    def _duration(self, job: int) -> str:
        schedule, length = self._schedule, self._units.length
        pieces = slice(*schedule.offsets[job : job + 2])
        ran = sum((schedule.piece_end[pieces] - schedule.piece_start[pieces]).tolist())
        if ran == (duration := int(self._durations[job])):
            return "has pieces that overlap each other"
        return f"runs for {length(ran)}, but its duration is {length(duration)}"

    def _setup(self, found: Violation) -> int:
        setups = self._problem.setups
        assert setups is not None
        before, after = [NONE, *(_entry(self._problem.family, job) for job in found.jobs)][-2:]
        row = (setups.resource == found.resource) & (setups.before == before)
        return int(setups.duration[row & (setups.after == after)][0])

    def _delay(self, before: int, after: int) -> int:
        successors = self._problem.successors
        arc = successors.offsets[before] + np.searchsorted(successors.row(before), after)
        return _entry(self._problem.delay, int(arc))


def _entry(values: Ints | None, index: int) -> int:
    """Of a rule that is in force, since it was broken."""
    assert values is not None
    return int(values[index])
