"""An earlier schedule, put in terms of the instance that is to be solved now."""

from collections.abc import Callable
from fractions import Fraction
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from minsum.clock.timeline import Timeline
from minsum.instance.indexing import IndexedInstance
from minsum.instance.instance import InstanceFacts
from minsum.planning.given import GivenPieces, IndexedPiece, as_recorded
from minsum.planning.pausing import completions
from minsum.results.schedule import chosen_alternatives
from minsum.scheduling.initial import Initial
from minsum.scheduling.model.problem import MAX_HORIZON
from minsum.scheduling.model.rules import NONE
from minsum.scheduling.model.schedule import Schedule
from minsum.scheduling.support.arrays import Flags, Ints, ints

_SECONDS = {"seconds": 1, "minutes": 60, "hours": 3600, "days": 86_400, "weeks": 604_800}

_Conversion = Callable[[int, bool], int]


class _Mode(NamedTuple):
    """A mode in terms that hold across instances."""

    units: dict[str, int]  # by resource
    special: set[str]  # the resources that not every alternative of the job holds
    duration: int


def from_pieces(pieces: list[IndexedPiece], indexed: IndexedInstance) -> Initial:
    """A user's schedule. An alternative that the job does not have counts as not given."""
    given = GivenPieces(pieces, indexed)
    chosen = given.named_mode.copy()
    choices = np.diff(indexed.problem.modes.offsets)
    chosen[(chosen < 0) | (chosen >= choices)] = NONE
    chosen[choices == 1] = 0
    return _initial(indexed, given.job, given.start, given.end, chosen, given.skipped)


def from_solve(schedule: Schedule, earlier: IndexedInstance, indexed: IndexedInstance) -> Initial:
    """The schedule of an earlier instance, or the initial one that its solve was given.

    Jobs are matched by id, alternatives by what they hold, and times by what they mean.
    """
    index = {id: job for job, id in enumerate(indexed.job_ids)}
    now = ints([index.get(id, NONE) for id in earlier.job_ids])
    kept = now[schedule.piece_job] != NONE
    job = now[schedule.piece_job][kept]
    start = schedule.piece_start[kept]
    end = schedule.piece_end[kept]
    convert = _conversion(earlier.facts, indexed.facts)
    if convert:
        start = ints([convert(step, False) for step in start.tolist()])
        end = np.maximum(ints([convert(step, True) for step in end.tolist()]), start + 1)
    skipped = np.zeros(indexed.problem.job_count, np.bool_)
    skipped[now[~schedule.taken & (now != NONE)]] = True
    chosen = _same_modes(schedule, earlier, indexed, now)
    if indexed.records:
        job, start, end = _as_recorded(np.column_stack((job, start, end)), indexed).T
        chosen[list(indexed.records)] = 0
        skipped[list(indexed.records)] = False
    return _initial(indexed, job, start, end, chosen, skipped)


def as_it_stands(schedule: Schedule, indexed: IndexedInstance) -> Initial:
    """A schedule that is already in terms of this instance."""
    if not indexed.records:
        return Initial(schedule)
    started = np.zeros(indexed.problem.job_count, np.bool_)
    started[list(indexed.records)] = True
    return Initial(schedule, started)


def _as_recorded(pieces: Ints, indexed: IndexedInstance) -> Ints:
    """These rows of job, start and end, with each started job where the problem has it."""
    given = [IndexedPiece(*piece) for piece in pieces.tolist()]
    rows = [(piece.job, piece.start, piece.end or 0) for piece in as_recorded(given, indexed)]
    return ints(rows).reshape(-1, 3)


def given_schedule(initial: Initial, indexed: IndexedInstance) -> dict[str, Any]:
    """The reverse of `from_pieces`: a `GivenSchedule` as JSON values, to send to a service."""
    schedule = initial.schedule
    alternatives = chosen_alternatives(indexed, schedule)
    jobs: dict[int, dict[str, Any]] = {}
    columns = (schedule.piece_job, schedule.piece_start, schedule.piece_end)
    for job, start, end in np.column_stack(columns)[schedule.taken[schedule.piece_job]].tolist():
        if job not in jobs:
            id = indexed.job_ids[job]
            jobs[job] = {"id": id, "start": start, "alternative": alternatives[job], "pieces": []}
        if start < end:
            jobs[job]["pieces"].append({"start": start, "end": end})
    skipped = [indexed.job_ids[job] for job in np.flatnonzero(~schedule.taken).tolist()]
    return {"jobs": list(jobs.values()), "skipped": skipped}


def _initial(
    indexed: IndexedInstance, job: Ints, start: Ints, end: Ints, chosen: Ints, skipped: Flags
) -> Initial:
    """These pieces as an `Initial`. A job in one piece gets the duration that it has now."""
    problem = indexed.problem
    alternative = None
    if problem.alternatives:
        alternative = np.where(skipped, 0, chosen)
    given = Schedule.from_pieces(job, start, end, problem.job_count, alternative, skipped)
    # A skipped job that may no longer be skipped is as good as new.
    stays_skipped = np.append(problem.skipped_sets(given), False)[problem.job_set]
    job = given.piece_job
    kept = ~skipped[job] | stays_skipped[job]
    is_whole = np.diff(given.offsets)[job] == 1
    if problem.breaks and not problem.preemptive:  # its pauses follow from its start
        kept &= np.diff(job, prepend=NONE) != 0
        is_whole[:] = True
    start = np.where(skipped[job], 0, given.piece_start)
    end = np.where(skipped[job], 0, given.piece_end)
    whole = np.flatnonzero(kept & is_whole & ~skipped[job])
    mode = problem.chosen_modes(given)[job[whole]]
    end[whole] = completions(indexed, job[whole], mode, start[whole])
    flags = stays_skipped if stays_skipped.any() else None
    schedule = Schedule.from_pieces(
        job[kept], start[kept], end[kept], len(skipped), alternative, flags
    )
    return as_it_stands(schedule, indexed)


def _conversion(old: InstanceFacts, new: InstanceFacts) -> _Conversion | None:
    """A function from an old step, and whether it is an end, to the new; None if they agree."""
    if old.clock and new.clock:
        if old.clock == new.clock:
            return None
        before = Timeline(old.clock)
        after = Timeline(new.clock)

        def by_date(step: int, is_end: bool) -> int:
            moment = before.end_of(step) if is_end else before.start_of(step)
            return step if moment is None else after.step(moment, up=False)

        return cache(by_date)
    ratio = Fraction(new.time_scale, old.time_scale)
    if old.time_unit and new.time_unit:
        ratio *= Fraction(_SECONDS[old.time_unit], _SECONDS[new.time_unit])
    if ratio == 1:
        return None
    return lambda step, _: min(int(step * ratio), MAX_HORIZON)


def _same_modes(
    schedule: Schedule, earlier: IndexedInstance, indexed: IndexedInstance, now: Ints
) -> Ints:
    """For each job, the mode that it had. `now` gives each earlier job's new index, or NONE.

    A job whose mode is gone gets the one past its last, so that it counts as moved.
    """
    chosen = np.zeros(indexed.problem.job_count, np.int64)
    alternatives = indexed.problem.alternatives
    if alternatives is None:
        return chosen
    counts = np.diff(alternatives.offsets)
    taken = np.zeros_like(now) if schedule.alternative is None else schedule.alternative
    chosen[counts > 0] = NONE
    for old_job in np.flatnonzero((now != NONE) & (counts[now] > 0) & (taken != NONE)).tolist():
        job = int(now[old_job])
        mode = int(taken[old_job])
        old_modes = _modes(earlier, old_job)
        if mode < len(old_modes):
            number = earlier.number_of(old_job, mode)
            chosen[job] = _most_alike(old_modes[mode], _modes(indexed, job), number)
        else:
            chosen[job] = counts[job]
    return chosen


def _most_alike(taken: _Mode, modes: list[_Mode], number: int) -> int:
    """The position of the mode that is most like the taken one, which had this number."""

    def distance(position: int) -> tuple[int, bool, bool]:
        mode = modes[position]
        differing_demands = len(taken.units.items() ^ mode.units.items())
        return differing_demands, mode.duration != taken.duration, position != number

    alike = [position for position, mode in enumerate(modes) if _is_alike(taken, mode)]
    return min(alike, key=distance, default=len(modes))


def _is_alike(taken: _Mode, mode: _Mode) -> bool:
    """Whether the mode has the resources that set the taken one apart from its job's others."""
    if taken.special:
        return taken.special <= mode.units.keys()
    held = taken.units.keys()
    holds_only_others = bool(held and mode.units) and held.isdisjoint(mode.units)
    return mode.special <= held and not holds_only_others


def _modes(indexed: IndexedInstance, job: int) -> list[_Mode]:
    modes = indexed.problem.modes
    own = range(*modes.offsets[job : job + 2])
    held = []
    for mode in own:
        entries = slice(*modes.resource_offsets[mode : mode + 2])
        names = [indexed.resource_ids[resource] for resource in modes.resource[entries].tolist()]
        held.append(dict(zip(names, modes.units[entries].tolist(), strict=True)))
    common = set.intersection(*map(set, held))
    return [
        _Mode(units, units.keys() - common, int(modes.duration[mode]))
        for mode, units in zip(own, held, strict=True)
    ]
