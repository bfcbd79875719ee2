"""Passes the links and dates of milestones and summaries to the jobs around them."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence, Set
from graphlib import TopologicalSorter
from typing import Generic, NamedTuple, TypeVar

from minsum.formats.reading.state import Reading

Origin = TypeVar("Origin")


class Link(NamedTuple, Generic[Origin]):
    """One task starts at least `delay` after another ends."""

    before: int
    after: int
    delay: int
    origin: Origin | None  # where it was given


_ByJob = dict[int, Link[Origin]]  # links by the job that they start from


class Network(Generic[Origin]):
    """The links between tasks, some of which are events and take no time.

    A milestone is one event. A summary is two: its start `~task` before all that is under it, and
    its end `task` after that. Raises `CycleError`, with tasks, for a cycle that has no job in it.
    """

    def __init__(
        self, links: Sequence[Link[Origin]], milestones: Set[int], parents: Mapping[int, int]
    ) -> None:
        self.summaries = set(parents.values())
        self.events = {*milestones, *self.summaries, *(~task for task in self.summaries)}
        self._arcs = [
            link._replace(after=~link.after) if link.after in self.summaries else link
            for link in links
        ]
        self._arcs += self._arcs_of_summaries(links, parents)
        self._with_jobs = self._summaries_with_jobs(parents)
        self._into: dict[int, list[Link[Origin]]] = defaultdict(list)
        self._out: dict[int, list[Link[Origin]]] = defaultdict(list)
        for arc in self._arcs:
            if arc.after in self.events:
                self._into[arc.after].append(arc)
            if arc.before in self.events:
                self._out[arc.before].append(arc)
        self._order = self._events_in_order()

    def _arcs_of_summaries(
        self, links: Sequence[Link[Origin]], parents: Mapping[int, int]
    ) -> Iterator[Link[Origin]]:
        """From each summary's start to the tasks under it, and from those to its end."""
        # In a chain under one summary, only the first needs its start and the last its end.
        inner = [link for link in links if parents.get(link.before, -1) == parents.get(link.after)]
        led = {link.after for link in inner}
        followed = {link.before for link in inner}
        for child, parent in parents.items():
            if child not in led:
                yield Link(~parent, self._start(child), 0, None)
            if child not in followed:
                yield Link(child, parent, 0, None)

    def _summaries_with_jobs(self, parents: Mapping[int, int]) -> set[int]:
        found: set[int] = set()
        for job in parents.keys() - self.events:
            above = parents.get(job)
            while above is not None and above not in found:
                found.add(above)
                above = parents.get(above)
        return found

    def _events_in_order(self) -> list[int]:
        earlier = {
            event: [arc.before for arc in self._into[event] if arc.before in self.events]
            for event in sorted(self.events)
        }
        return list(TopologicalSorter(earlier).static_order())

    def links(self, reading: Reading) -> Iterator[Link[Origin]]:
        """The links between jobs, with those that lead through milestones and summaries."""
        sources: dict[int, _ByJob[Origin]] = {}  # for each event, the jobs that lead to it
        count = 0

        def from_jobs(arc: Link[Origin]) -> list[Link[Origin]]:
            nonlocal count
            if arc.before not in self.events:
                return [arc]
            count += len(sources[arc.before])
            reading.admit(pairs=count // 2)
            return [
                Link(job, arc.after, link.delay + arc.delay, arc.origin or link.origin)
                for job, link in sources[arc.before].items()
            ]

        for event in self._order:
            if not self._out[event]:
                continue
            sources[event] = _longest(link for arc in self._into[event] for link in from_jobs(arc))
            # What comes before a summary is behind its jobs, also if a milestone leads past them.
            if event in self._with_jobs:
                _drop_implied(sources[event], sources.get(~event, {}))
        for arc in self._arcs:
            if arc.after not in self.events:
                yield from from_jobs(arc)

    def earliest_starts(self, given: Mapping[int, int]) -> dict[int, int]:
        """The given earliest starts by task, with those that events pass forward.

        A lag after an event counts from time 0.
        """
        times = {self._start(task): time for task, time in given.items()}
        for event in self._order:
            for arc in self._out[event]:
                time = times.get(event, 0) + arc.delay
                if time:
                    _tighten(times, arc.after, time, max)
        return times

    def latest_ends(self, given: Mapping[int, int]) -> dict[int, int]:
        """The given latest ends by task, with those that events pass back."""
        times = dict(given)
        for event in reversed(self._order):
            if event not in times:
                continue
            for arc in self._into[event]:
                _tighten(times, arc.before, times[event] - arc.delay, min)
        return times

    def waiting_at_the_end(self, earliest: Mapping[int, int]) -> set[int]:
        """The events that no job follows, and that a date or a lag may put after all jobs."""
        followed: set[int] = set()
        for event in reversed(self._order):
            if any(
                arc.after in followed or arc.after not in self.events for arc in self._out[event]
            ):
                followed.add(event)
        waiting: set[int] = set()
        for event in self._order:
            is_held = any(arc.delay or arc.before in waiting for arc in self._into[event])
            if is_held or earliest.get(event):
                waiting.add(event)
        return waiting - followed

    def _start(self, task: int) -> int:
        return ~task if task in self.summaries else task


def _tighten(times: dict[int, int], task: int, time: int, pick: Callable[[int, int], int]) -> None:
    times[task] = pick(times.get(task, time), time)


def _longest(links: Iterable[Link[Origin]]) -> _ByJob[Origin]:
    longest: _ByJob[Origin] = {}
    for link in links:
        if link.before not in longest or longest[link.before].delay < link.delay:
            longest[link.before] = link
    return longest


def _drop_implied(to_end: _ByJob[Origin], to_start: _ByJob[Origin]) -> None:
    """Drops each link to a summary's end that is no longer than the job's link to its start."""
    for job, link in to_start.items():
        if job in to_end and to_end[job].delay <= link.delay:
            del to_end[job]
