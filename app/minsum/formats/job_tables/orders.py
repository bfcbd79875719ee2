"""The instance's precedences and lags, from the links between a table's tasks."""

from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property
from graphlib import CycleError
from typing import Any, NamedTuple

from minsum.formats.job_tables.implied_outline import Parents
from minsum.formats.job_tables.link_terms import PLAIN
from minsum.formats.job_tables.link_types import FINISH_START
from minsum.formats.job_tables.links import Cell, Pair
from minsum.formats.job_tables.network import Link, Network
from minsum.formats.job_tables.states import State
from minsum.formats.job_tables.tasks import Task
from minsum.formats.reading.errors import FileError, placed, quoted
from minsum.formats.reading.state import Reading
from minsum.formats.reading.table import Table


class _Special(NamedTuple):
    """A link that is more than a wait from one task's finish to another's start."""

    before: int
    after: int
    sides: tuple[str, str]
    delay: int
    max_delay: int | None
    cell: Cell


class Orders:
    """The links between tasks, of which only some become jobs.

    A link to a summary binds the jobs under it. One to a row that is done is met, and one through
    a cancelled row leads on to the rows behind it.
    """

    def __init__(
        self,
        table: Table,
        tasks: list[Task],
        parents: Parents,
        milestones: set[int],
        reading: Reading,
    ) -> None:
        self.cells: dict[str, list[Cell | None]] = {"precedences": [], "lags": []}  # of each
        self._table = table
        self._tasks = tasks
        self._parents = parents
        self._summaries = set(parents.values())
        self._milestones = milestones
        self._unplanned = {n for n, task in enumerate(tasks) if task.state} - self._summaries
        self._reading = reading
        self._plain: list[Link[Cell]] = []
        self._special: list[_Special] = []

    def add(self, pair: Pair) -> None:
        """Takes a link, once all times are in steps."""
        before, after, cell, terms = pair
        if before in self._unplanned or after in self._unplanned:
            if State.DONE not in (self._tasks[before].state, self._tasks[after].state):
                self._plain.append(Link(before, after, 0, cell))
            return
        if terms is PLAIN:
            self._plain.append(Link(before, after, 0, cell))
            return
        duration = self._tasks[before].duration
        if duration is None:
            duration = 1
        delay = terms.delay.steps(duration) if terms.delay else 0
        most = terms.max_delay.steps(duration) if terms.max_delay else None
        first, second = terms.type.split("_")
        if before in self._milestones:  # whose start is its finish
            first = "finish"
        if after in self._milestones:
            second = "start"
        if (first, second) == ("finish", "start") and delay >= 0 and most is None:
            self._plain.append(Link(before, after, delay, cell))
        else:
            self._special.append(_Special(before, after, (first, second), delay, most, cell))

    @cached_property
    def through_milestones(self) -> Network[Cell]:
        """The network in which milestones pass on their dates, as summaries do."""
        return self._network(self._milestones)

    def with_special_links(self) -> set[int]:
        """The tasks that have a link of another type, a lead or a maximum delay."""
        return {task for link in self._special for task in (link.before, link.after)}

    def parts(self, hidden: set[int]) -> dict[str, list[Any]]:
        """The instance's `precedences` and `lags`. The `hidden` milestones are no jobs."""
        network = self.through_milestones if hidden == self._milestones else self._network(hidden)
        longest: dict[tuple[int, int], Link[Cell]] = {}
        for link in network.links(self._reading):
            if link[:2] not in longest or longest[link[:2]].delay < link.delay:
                longest[link[:2]] = link
        parts: dict[str, list[Any]] = {"precedences": [], "lags": []}
        for link in longest.values():
            before = self._tasks[link.before].id
            after = self._tasks[link.after].id
            if link.delay:
                parts["lags"].append({"before": before, "after": after, "delay": link.delay})
            else:
                parts["precedences"].append([before, after])
            self.cells["lags" if link.delay else "precedences"].append(link.origin)
        if self._special:
            parts["lags"] += self._special_lags(_Ends(self._parents, network, set(longest)))
        return parts

    def _network(self, milestones: set[int]) -> Network[Cell]:
        try:
            return Network(self._plain, milestones | self._unplanned, self._parents)
        except CycleError as error:
            cycle = [self._tasks[max(event, ~event)] for event in error.args[1]]
            names = " -> ".join(quoted(task.id) for task in cycle[:20])
            place = self._table.place(cycle[0].rows[0], None)
            cause = f"milestones and summaries form a cycle: {names}"
            raise FileError([placed(place, cause)]) from None

    def _special_lags(self, ends: "_Ends") -> Iterator[dict[str, Any]]:
        seen: set[tuple[object, ...]] = set()
        for link in self._special:
            firsts = ends.of(link.before, link.sides[0])
            seconds = ends.of(link.after, link.sides[1])
            self._reading.admit(pairs=len(seen) + len(firsts) * len(seconds))
            self._check_summaries(link, len(firsts), len(seconds))
            for first in firsts:
                for second in seconds:
                    key = (first, second, link.sides, link.delay, link.max_delay)
                    if key not in seen:
                        seen.add(key)
                        self.cells["lags"].append(link.cell)
                        yield self._lag(link, first, second)

    def _lag(self, link: _Special, before: int, after: int) -> dict[str, Any]:
        lag: dict[str, Any] = {"before": self._tasks[before].id, "after": self._tasks[after].id}
        type = "_".join(link.sides)
        if type != FINISH_START:
            lag["type"] = type
        if link.max_delay is not None:
            lag["max_delay"] = link.max_delay
        return lag | {"delay": link.delay}

    def _check_summaries(self, link: _Special, firsts: int, seconds: int) -> None:
        """Which of several jobs starts or ends a summary is not known before the plan is."""
        place = self._table.place(*link.cell)
        if link.max_delay is not None and firsts * seconds > 1:
            cause = "a maximum delay needs one job on each side; name the jobs, not their summary"
            self._reading.refuse(cause, place)
        elif (link.sides[0] == "start" and firsts > 1) or (
            link.sides[1] == "finish" and seconds > 1
        ):
            self._reading.warn(
                f"{place}: the link binds each job that could be the summary's first or last; to "
                "bind only one, name that job",
                "links to summaries",
            )


class _Ends:
    """Finds the jobs with which a summary may start or finish."""

    def __init__(
        self, parents: Parents, network: Network[Cell], links: set[tuple[int, int]]
    ) -> None:
        self._network = network
        self._children: dict[int, list[int]] = defaultdict(list)
        for child, parent in parents.items():
            self._children[parent].append(child)
        self._beyond: dict[tuple[int, str], list[int]] = defaultdict(list)  # by job and side
        for before, after in links:
            self._beyond[after, "start"].append(before)
            self._beyond[before, "finish"].append(after)
        self._found: dict[tuple[int, str], list[int]] = {}

    def of(self, task: int, side: str) -> list[int]:
        """The task itself if it is a job, or the jobs under it that may be at this side of it."""
        if (task, side) not in self._found:
            jobs = self._jobs_under(task)
            outer = (job for job in jobs if jobs.isdisjoint(self._beyond[job, side]))
            self._found[task, side] = sorted(outer)
        return self._found[task, side]

    def _jobs_under(self, task: int) -> set[int]:
        found = {task}
        waiting = [task]
        while waiting:
            children = set(self._children[waiting.pop()]) - found
            found |= children
            waiting += children
        return found - self._network.events
