"""The links between jobs. Those of a summary pass to the jobs under it."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import product
from typing import NamedTuple

from minsum.formats.projects.contents import Length, Task, TaskLink
from minsum.formats.projects.outline import Outline
from minsum.formats.reading.state import Reading
from minsum.instance.plant import LinkType

_FROM_START = (LinkType.START_START, LinkType.START_FINISH)
_TO_FINISH = (LinkType.FINISH_FINISH, LinkType.START_FINISH)


class JobLink(NamedTuple):
    """A link between two jobs."""

    before: int
    after: int
    type: LinkType
    lag: Length


def job_links(outline: Outline, reading: Reading) -> list[JobLink]:
    """The links of all active tasks, as links between jobs."""
    given = list(_given_links(outline, reading))
    ends = _Ends(outline, given)
    links: list[JobLink] = []
    for before, after, link in given:
        sources = ends.first(before.uid) if link.type in _FROM_START else ends.last(before.uid)
        targets = ends.last(after.uid) if link.type in _TO_FINISH else ends.first(after.uid)
        if link.type in _FROM_START and len(sources) > 1:
            _warn_of_side(before, "start", "first", reading)
        if link.type in _TO_FINISH and len(targets) > 1:
            _warn_of_side(after, "finish", "last", reading)
        reading.admit(pairs=len(links) + len(sources) * len(targets))
        lag = _lag(before, after, link, reading)
        links += (JobLink(*pair, link.type, lag) for pair in product(sources, targets))
    return list(dict.fromkeys(links))


def _given_links(outline: Outline, reading: Reading) -> Iterator[tuple[Task, Task, TaskLink]]:
    for uid in outline.spans:
        task = outline.tasks[uid]
        for link in task.links:
            if link.predecessor not in outline.tasks:
                message = f"{task.place}: a link to a task that is not in this file was dropped"
                reading.warn(message, "links to other files")
            elif link.predecessor not in outline.spans:
                continue  # the warning of an inactive task covers its links
            elif _overlap(outline.spans[link.predecessor], outline.spans[uid]):
                message = f"{task.place}: a link within its own branch of the outline was dropped"
                reading.warn(message, "links between a summary and its tasks")
            else:
                yield outline.tasks[link.predecessor], task, link


def _overlap(first: range, second: range) -> bool:
    return max(first.start, second.start) < min(first.stop, second.stop)


def _lag(before: Task, after: Task, link: TaskLink, reading: Reading) -> Length:
    if not link.percent:
        return link.lag
    duration = before.duration or Length(0)
    minutes = round(link.percent * duration.seconds / 6000)
    reading.warn(
        f"{after.place}: its lag of {float(link.percent):g}% was read as {minutes:,} minutes",
        "lags in percent",
    )
    return duration._replace(seconds=60 * minutes)


def _warn_of_side(summary: Task, side: str, position: str, reading: Reading) -> None:
    reading.warn(
        f"{summary.place}: a link of this summary's {side} holds for each of its {position} tasks, "
        "which may be stricter than in Project",
        "links of summaries",
    )


class _Ends:
    """Finds the first and the last jobs of a task. The others follow from their own links."""

    def __init__(self, outline: Outline, links: list[tuple[Task, Task, TaskLink]]) -> None:
        self._spans = outline.spans
        self._earlier = defaultdict(list)
        self._later = defaultdict(list)
        for before, after, link in links:
            first = outline.job_of(before.uid)
            second = outline.job_of(after.uid)
            is_lead = link.lag.seconds < 0 or link.percent < 0
            is_plain = link.type is LinkType.FINISH_START and not is_lead
            if is_plain and first is not None and second is not None:
                self._earlier[second].append(first)
                self._later[first].append(second)
        self.first = cache(lambda uid: self._without(self._earlier, uid))
        self.last = cache(lambda uid: self._without(self._later, uid))

    def _without(self, neighbours: dict[int, list[int]], uid: int) -> Sequence[int]:
        """The jobs of a task that have none of these neighbours in it."""
        span = self._spans[uid]
        return [job for job in span if not any(other in span for other in neighbours[job])]
