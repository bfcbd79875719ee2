"""Milestones and summaries are no jobs: their links and dates pass to the jobs around them."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence, Set
from graphlib import TopologicalSorter
from typing import Generic, NamedTuple, TypeVar

from minsum.formats.reading.state import Reading

Origin = TypeVar("Origin")


class Link(NamedTuple, Generic[Origin]):
    before: int
    after: int
    delay: int
    origin: Origin | None  # where it was given


class Network(Generic[Origin]):
    """Tasks by number. Raises `CycleError`, with tasks, for a cycle that has no job in it.

    A summary is two events: its start `~task` before all that is under it, and its end `task`
    after it. A milestone is one.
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
        # In a chain under one summary, only the first needs its start and the last its end.
        inner = [link for link in links if parents.get(link.before, -1) == parents.get(link.after)]
        led, followed = {link.after for link in inner}, {link.before for link in inner}
        self._with_jobs: set[int] = set()
        for child, parent in parents.items():
            if child not in led:
                self._arcs.append(Link(~parent, self._start(child), 0, None))
            if child not in followed:
                self._arcs.append(Link(child, parent, 0, None))
            above = None if child in self.events else parent
            while above is not None and above not in self._with_jobs:
                self._with_jobs.add(above)
                above = parents.get(above)
        self._into: dict[int, list[Link[Origin]]] = defaultdict(list)
        self._out: dict[int, list[Link[Origin]]] = defaultdict(list)
        for arc in self._arcs:
            if arc.after in self.events:
                self._into[arc.after].append(arc)
            if arc.before in self.events:
                self._out[arc.before].append(arc)
        earlier = {
            event: [arc.before for arc in self._into[event] if arc.before in self.events]
            for event in sorted(self.events)
        }
        self._order = list(TopologicalSorter(earlier).static_order())

    def links(self, reading: Reading) -> Iterator[Link[Origin]]:
        """Between jobs."""
        sources: dict[int, dict[int, Link[Origin]]] = {}
        count = 0

        def through(arc: Link[Origin]) -> list[Link[Origin]]:
            nonlocal count
            if arc.before not in self.events:
                return [arc]
            reading.admit(pairs=(count := count + len(sources[arc.before])) // 2)
            return [
                Link(job, arc.after, link.delay + arc.delay, arc.origin or link.origin)
                for job, link in sources[arc.before].items()
            ]

        for event in self._order:
            longest = sources[event] = {}
            for arc in self._into[event] if self._out[event] else ():
                for link in through(arc):
                    if link.before not in longest or longest[link.before].delay < link.delay:
                        longest[link.before] = link
            # What comes before a summary is behind its jobs, also if a milestone leads past them.
            for job, link in sources.get(~event, {}).items() if event in self._with_jobs else ():
                if job in longest and longest[job].delay <= link.delay:
                    del longest[job]
        for arc in self._arcs:
            if arc.after not in self.events:
                yield from through(arc)

    def earliest_starts(self, given: Mapping[int, int]) -> dict[int, int]:
        """By task, with what the events pass forward. A lag after an event counts from time 0."""
        times = {self._start(task): time for task, time in given.items()}
        for event in self._order:
            for arc in self._out[event]:
                if time := times.get(event, 0) + arc.delay:
                    _tighten(times, arc.after, time, max)
        return times

    def latest_ends(self, given: Mapping[int, int]) -> dict[int, int]:
        """By task, with what the events pass back."""
        times = dict(given)
        for event in reversed(self._order):
            for arc in self._into[event] if event in times else ():
                _tighten(times, arc.before, times[event] - arc.delay, min)
        return times

    def _start(self, task: int) -> int:
        return ~task if task in self.summaries else task


def _tighten(times: dict[int, int], task: int, time: int, pick: Callable[[int, int], int]) -> None:
    times[task] = pick(times.get(task, time), time)
