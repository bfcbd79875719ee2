"""Warns of jobs that breaks keep from their pin, or put off until the last break is over."""

from collections import defaultdict

import numpy as np

from minsum.instance.instance import InstanceFacts
from minsum.instance.stops import Stops
from minsum.instance.units import Units
from minsum.instance.warnings.wording import job_warnings, pin_is_lost
from minsum.scheduling.model.calendars import Calendars
from minsum.scheduling.model.problem import Problem
from minsum.scheduling.model.rules import NEVER, NONE
from minsum.scheduling.support.arrays import Flags, Ints, Lists, ints

# The check of long jobs stops after merging this many breaks. Each set counts for some more.
_MOST_BREAKS = 5_000_000
_BREAKS_PER_SET = 2000


def break_warnings(problem: Problem, facts: InstanceFacts, job_ids: list[str]) -> list[str]:
    if not problem.breaks:
        return []
    units = Units(facts)
    return _of_pins(problem, units, job_ids) + _of_long_jobs(problem, units, job_ids)


def _of_pins(problem: Problem, units: Units, job_ids: list[str]) -> list[str]:
    """A pinned job must start in a working step, and meet no break unless it may pause."""
    if problem.pinned_start is None or not problem.breaks:
        return []
    job = problem.modes.of_jobs.owners()
    pin = problem.pinned_start[job]
    end = pin + np.where(problem.pausing[job], 1, problem.modes.duration)
    of_modes = problem.mode_calendars.filtered(pin[problem.mode_calendars.owners()] != NONE)
    mode = of_modes.owners()
    calendars = problem.breaks.until(int(end[mode].max(initial=0)))
    met = calendars.met(of_modes.items, pin[mode], end[mode])
    first_met = np.full(len(job), NEVER)
    np.minimum.at(first_met, mode[met.owners()], calendars.start[met.items])
    found = _jobs_with_every_mode(problem, first_met != NEVER)

    def describe(position: int) -> str:
        first = problem.modes.offsets[found[position]]
        words = f"is pinned at {units.start(int(pin[first]))}, in a break"
        if first_met[first] > pin[first]:
            words = (
                f"may not pause, but from its pin at {units.start(int(pin[first]))} "
                f"it runs into the break at {units.start(int(first_met[first]))}"
            )
        return f"{words}: {pin_is_lost(problem.job_set[found[position]] != NONE)}"

    ids = [job_ids[each] for each in found]
    return job_warnings(ids, describe, "are also kept from their pins by breaks")


def _of_long_jobs(problem: Problem, units: Units, job_ids: list[str]) -> list[str]:
    """Only for breaks that come to an end, since a job that fits no calendar is refused."""
    if problem.may_pause is None:
        return []
    longest, last_end = _longest_rooms(problem)
    found = _jobs_with_every_mode(problem, longest < problem.modes.duration)

    def describe(position: int) -> str:
        modes = problem.modes.of_jobs.row(found[position])
        mode = modes[last_end[modes].argmin()]
        return (
            f"takes {units.length(int(problem.modes.duration[mode]))} and may not pause, but the "
            f"longest stretch between its breaks is {units.length(int(longest[mode]))}: it cannot "
            f"run until they end for good, at {units.start(int(last_end[mode]))}"
        )

    ids = [job_ids[each] for each in found]
    return job_warnings(ids, describe, "are also too long for every stretch between their breaks")


def _longest_rooms(problem: Problem) -> tuple[Ints, Ints]:
    """For each mode, the longest stretch from its release to its last break, and that break's end.

    The stretch is NEVER for a mode that may pause, is pinned, or has fewer than two breaks ahead.
    """
    assert problem.breaks
    job = problem.modes.of_jobs.owners()
    longest = np.full(len(job), NEVER)
    last_end = np.zeros(len(job), np.int64)
    plain = problem.breaks.select(np.flatnonzero(problem.breaks.seasons == NONE))
    calendars = plain.until(plain.last_end)
    breaks = Lists(calendars.offsets, np.arange(len(calendars.start)))
    merged = 0
    for own, modes in _unbroken_modes(problem, breaks.row_count).items():
        rows = breaks.select(ints(own)).items
        merged += len(rows) + _BREAKS_PER_SET
        if merged > _MOST_BREAKS:
            break
        joint = Calendars.of(np.zeros_like(rows), calendars.start[rows], calendars.end[rows], 1)
        if len(joint.end) > 1:
            release = problem.release[job[modes]]
            room = Stops(joint.start, joint.end).longest_room_after(release)
            longest[modes] = np.where(release < joint.end[-2], room, NEVER)
            last_end[modes] = joint.end[-1]
    return longest, last_end


def _unbroken_modes(problem: Problem, calendar_count: int) -> dict[tuple[int, ...], list[int]]:
    """The modes that may not pause and are not pinned, by those of their calendars that count."""
    is_free = (problem.may_pause == 0) & (problem.dates.latest_start == NEVER)
    by_calendars = defaultdict(list)
    for mode in np.flatnonzero(is_free[problem.modes.of_jobs.owners()]).tolist():
        own = problem.mode_calendars.row(mode).tolist()
        by_calendars[tuple(each for each in own if each < calendar_count)].append(mode)
    return by_calendars


def _jobs_with_every_mode(problem: Problem, flagged: Flags) -> list[int]:
    every = np.logical_and.reduceat(flagged, problem.modes.offsets[:-1])
    return list(map(int, np.flatnonzero(every)))
