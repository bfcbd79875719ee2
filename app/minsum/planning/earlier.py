"""An earlier schedule, put in terms of the instance that is to be solved now."""

from collections.abc import Callable
from fractions import Fraction
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from minsum.clock.timeline import Timeline
from minsum.instance.indexing import IndexedInstance
from minsum.instance.instance import InstanceFacts
from minsum.planning.judge import IndexedPiece
from minsum.results.schedule import chosen_alternatives
from minsum.scheduling.initial import Initial
from minsum.scheduling.model.problem import MAX_HORIZON
from minsum.scheduling.model.rules import NONE
from minsum.scheduling.model.schedule import Schedule
from minsum.scheduling.support.arrays import Ints, ints

_SECONDS = {"seconds": 1, "minutes": 60, "hours": 3600, "days": 86_400, "weeks": 604_800}

_Conversion = Callable[[int, bool], int]


class _Way(NamedTuple):
    units: dict[str, int]  # by resource
    special: set[str]  # the resources that not every alternative of the job holds
    duration: int


def from_pieces(stints: list[IndexedPiece], indexed: IndexedInstance) -> Initial:
    """An alternative that the job does not have counts as not given."""
    job, start, end = ints([stint[:3] for stint in stints]).reshape(-1, 3).T
    chosen = np.full(indexed.problem.job_count, NONE)
    for stint in stints:
        if stint.alternative is not None:
            chosen[stint.job] = indexed.way_of(stint.job, stint.alternative)
    choices = np.diff(indexed.problem.modes.offsets)
    chosen = np.where(choices == 1, 0, np.where((chosen >= 0) & (chosen < choices), chosen, NONE))
    return _initial(indexed, job, start, end, chosen)


def from_solve(schedule: Schedule, earlier: IndexedInstance, indexed: IndexedInstance) -> Initial:
    """Jobs are matched by id, alternatives by what they hold, and times by what they mean."""
    index = {id: job for job, id in enumerate(indexed.job_ids)}
    now = ints([index.get(id, NONE) for id in earlier.job_ids])
    kept = now[schedule.piece_job] != NONE
    job, start, end = now[schedule.piece_job][kept], schedule.piece_start, schedule.piece_end
    start, end = start[kept], end[kept]
    if convert := _conversion(earlier.facts, indexed.facts):
        start = ints([convert(step, False) for step in start.tolist()])
        end = np.maximum(ints([convert(step, True) for step in end.tolist()]), start + 1)
    return _initial(indexed, job, start, end, _same_ways(schedule, earlier, indexed, now))


def given_schedule(initial: Initial, indexed: IndexedInstance) -> dict[str, Any]:
    """The reverse of `from_pieces`: a `GivenSchedule` as JSON values, to send to a service."""
    schedule = initial.schedule
    alternatives = chosen_alternatives(indexed, schedule)
    jobs: dict[int, dict[str, Any]] = {}
    columns = (schedule.piece_job, schedule.piece_start, schedule.piece_end)
    for job, start, end in np.column_stack(columns).tolist():
        if job not in jobs:
            jobs[job] = {"id": indexed.job_ids[job], "alternative": alternatives[job], "pieces": []}
        jobs[job]["pieces"].append({"start": start, "end": end})
    return {"jobs": list(jobs.values())}


def _initial(indexed: IndexedInstance, job: Ints, start: Ints, end: Ints, chosen: Ints) -> Initial:
    """A job in one piece keeps its start, and takes as long as it does now."""
    problem = indexed.problem
    given = Schedule.from_pieces(
        job, start, end, problem.job_count, chosen if problem.alternatives else None
    )
    job, start = given.piece_job, given.piece_start
    whole = np.diff(given.offsets)[job] == 1
    end = np.where(whole, start + problem.durations(given)[job], given.piece_end)
    return Initial(Schedule.from_pieces(job, start, end, problem.job_count, given.alternative))


def _conversion(old: InstanceFacts, new: InstanceFacts) -> _Conversion | None:
    """From a step, and whether it is an end, to the new step. None where steps mean the same."""
    if old.clock and new.clock:
        if old.clock == new.clock:
            return None
        before, after = Timeline(old.clock), Timeline(new.clock)

        def by_date(step: int, is_end: bool) -> int:
            moment = before.end_of(step) if is_end else before.start_of(step)
            return step if moment is None else after.step(moment, up=False)

        return cache(by_date)
    ratio = Fraction(new.time_scale, old.time_scale)
    if old.time_unit and new.time_unit:
        ratio *= Fraction(_SECONDS[old.time_unit], _SECONDS[new.time_unit])
    return None if ratio == 1 else lambda step, _: min(int(step * ratio), MAX_HORIZON)


def _same_ways(
    schedule: Schedule, earlier: IndexedInstance, indexed: IndexedInstance, now: Ints
) -> Ints:
    """One past a job's last alternative where the earlier is gone: then it has to move."""
    chosen = np.zeros(indexed.problem.job_count, np.int64)
    if (ways := indexed.problem.alternatives) is None:
        return chosen
    counts, offsets = np.diff(ways.offsets), earlier.problem.modes.offsets
    taken = earlier.problem.chosen_modes(schedule) - offsets[:-1]
    chosen[counts > 0] = NONE
    for old in np.flatnonzero((now != NONE) & (counts[now] > 0)).tolist():
        job, way = int(now[old]), int(taken[old])
        before, own = _ways(earlier, old), _ways(indexed, job)
        chosen[job] = _most_alike(before[way], own, earlier.number_of(old, way))
    return chosen


def _most_alike(taken: _Way, ways: list[_Way], number: int) -> int:
    """Alike are those with the resources that set it apart from the job's other alternatives."""
    held = taken.units.keys()

    def is_alike(way: _Way) -> bool:
        if taken.special:
            return taken.special <= way.units.keys()
        return way.special <= held and bool(held & way.units.keys() or not (held and way.units))

    alike = [
        (
            len(taken.units.items() ^ way.units.items()),
            way.duration != taken.duration,
            at != number,
            at,
        )
        for at, way in enumerate(ways)
        if is_alike(way)
    ]
    return min(alike)[-1] if alike else len(ways)


def _ways(indexed: IndexedInstance, job: int) -> list[_Way]:
    modes = indexed.problem.modes
    own, held = range(*modes.offsets[job : job + 2]), []
    for mode in own:
        entries = slice(*modes.resource_offsets[mode : mode + 2])
        names = [indexed.resource_ids[resource] for resource in modes.resource[entries].tolist()]
        held.append(dict(zip(names, modes.units[entries].tolist(), strict=True)))
    common = set.intersection(*map(set, held))
    return [
        _Way(units, units.keys() - common, int(modes.duration[mode]))
        for mode, units in zip(own, held, strict=True)
    ]
