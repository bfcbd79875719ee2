"""Warns of jobs that downtime puts off until its calendar ends, or keeps from their pin."""

from minsum.instance.instance import InstanceFacts
from minsum.instance.units import Units, joined
from minsum.instance.warnings.long_jobs import LongJobs, Obstacle
from minsum.instance.warnings.wording import job_warnings, pin_is_lost
from minsum.scheduling.model.problem import Problem
from minsum.scheduling.model.rules import NONE
from minsum.scheduling.support.arrays import Flags, ints

_NAMED_RESOURCES = 8


def downtime_warnings(
    problem: Problem, facts: InstanceFacts, job_ids: list[str], resource_ids: list[str]
) -> list[str]:
    if not problem.downtime or not problem.dates.in_one_piece.any():
        return []
    search = LongJobs(problem)
    found = search.find()
    is_pinned = search.pinned[search.modes.offsets[found]]
    waiting = found[~is_pinned].tolist()
    pinned = found[is_pinned].tolist()
    words = _Words(search, Units(facts), resource_ids, problem.job_set != NONE)
    return job_warnings(
        [job_ids[job] for job in waiting],
        lambda position: words.of_waiting(waiting[position]),
        "are also too long for every stretch between downtime, and wait until it ends",
    ) + job_warnings(
        [job_ids[job] for job in pinned],
        lambda position: words.of_pinned(pinned[position]),
        "also run into downtime from their pins",
    )


class _Words:
    def __init__(
        self, search: LongJobs, units: Units, resource_ids: list[str], is_optional: Flags
    ) -> None:
        self._is_optional = is_optional
        self._search = search
        self._units = units
        self._resource_ids = resource_ids

    def of_waiting(self, job: int) -> str:
        mode = self._shortest_mode(job)
        obstacle = self._search.obstacle_of(mode)
        release = int(self._search.earliest[mode])
        longest = int(obstacle.stops.longest_room_after(ints([release]))[0])
        together = " together" if len(obstacle.resources) > 1 else ""
        since = f" after its release at {self._units.start(release)}" if release else ""
        must = "unless it is skipped, it has" if self._is_optional[job] else "it has"
        return (
            f"{self._takes(job, mode)}, but the longest stretch with "
            f"{self._named(obstacle)} up{together}{since} is {self._units.length(longest)}: "
            f"{must} to wait until that downtime ends for good, at "
            f"{self._units.start(int(obstacle.stops.end[-1]))}{self._others(job)}"
        )

    def of_pinned(self, job: int) -> str:
        mode = self._shortest_mode(job)
        obstacle = self._search.obstacle_of(mode)
        pin = int(self._search.earliest[mode])
        stop = obstacle.stops.first_after(ints([pin]))[0]
        return (
            f"{self._takes(job, mode)} from its pin at {self._units.start(pin)}, but "
            f"downtime takes away {self._named(obstacle)} from "
            f"{self._units.start(int(obstacle.stops.start[stop]))} to "
            f"{self._units.end(int(obstacle.stops.end[stop]))}: "
            f"{pin_is_lost(self._is_optional[job])}{self._others(job)}"
        )

    def _shortest_mode(self, job: int) -> int:
        first, end = self._search.modes.offsets[job : job + 2]
        return int(first + self._search.modes.duration[first:end].argmin())

    def _takes(self, job: int, mode: int) -> str:
        length = self._units.length(int(self._search.modes.duration[mode]))
        if self._mode_count(job) > 1:
            return f"takes {length} on its shortest alternative"
        return f"takes {length}"

    def _others(self, job: int) -> str:
        return "; no other alternative fits either" if self._mode_count(job) > 1 else ""

    def _mode_count(self, job: int) -> int:
        offsets = self._search.modes.offsets
        return int(offsets[job + 1] - offsets[job])

    def _named(self, obstacle: Obstacle) -> str:
        names: list[str] = []
        for resource, units in zip(obstacle.resources, obstacle.units, strict=True):
            if len(names) == _NAMED_RESOURCES:
                names.append(f"{len(obstacle.resources) - len(names):,} more")
                break
            if resource == self._search.shortages.plant:
                names.append("the whole plant")
            elif units > 1:
                names.append(f"{units:,} units of {self._resource_ids[resource]!r}")
            else:
                names.append(repr(self._resource_ids[resource]))
        return joined(names)
