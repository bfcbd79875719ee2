"""The breaks of the resources, for a chart to shade."""

from typing import Any, NamedTuple

import numpy as np
from pydantic import Field

from minsum.documents.fields import Answer
from minsum.instance.indexing import IndexedInstance
from minsum.scheduling.support.arrays import distinct

# A chart would be grey long before this many.
MAX_SHOWN_BREAKS = 200_000


class Break(Answer):
    """A half-open stretch of time in which a resource does not work."""

    start: int
    end: int


class SharedBreaks(Answer):
    """Resources that have the same breaks."""

    resources: list[str]
    breaks: list[Break] = Field(description="In order of time, and apart from one another.")


class ResourceBreaks(Answer):
    """The breaks of the resources up to a schedule's makespan, with calendars written out."""

    calendars: list[SharedBreaks] = Field(
        description=f"Empty if there would be over {MAX_SHOWN_BREAKS:,} breaks."
    )


class WrittenCalendar(NamedTuple):
    """Some resources, with the start and the end of each of their breaks."""

    resources: list[int]
    start: list[int]
    end: list[int]


def resource_breaks(indexed: IndexedInstance, until: int) -> list[WrittenCalendar]:
    """The breaks of the resources up to this time; none if there are too many to show."""
    problem = indexed.reaching(until).problem
    if not problem.breaks:
        return []
    of_resources = problem.resource_calendars
    breaks = problem.breaks
    # A break from time 0 to the end of a done job only says when the next setup may begin.
    done = [record.end for record in indexed.records.values() if record.end]
    is_real = (breaks.start != 0) | (breaks.every != 0) | ~np.isin(breaks.end, done)
    breaks = breaks.select(np.flatnonzero(np.isin(breaks.calendar, of_resources) & is_real))
    if breaks.begun_before(until).sum(dtype=float) > MAX_SHOWN_BREAKS:
        return []
    offsets, start, end = breaks.until(until)
    end = np.minimum(end, until)
    written = {}
    for calendar in distinct(breaks.calendar).tolist():
        own = slice(offsets[calendar], offsets[calendar + 1])
        written[calendar] = WrittenCalendar([], start[own].tolist(), end[own].tolist())
    for resource in np.flatnonzero(np.isin(of_resources, breaks.calendar)).tolist():
        written[int(of_resources[resource])].resources.append(resource)
    return list(written.values())


def breaks_document(indexed: IndexedInstance, until: int) -> dict[str, Any]:
    """A `ResourceBreaks` as plain values."""
    calendars = [
        {
            "resources": [indexed.resource_ids[resource] for resource in resources],
            "breaks": [{"start": low, "end": high} for low, high in zip(start, end, strict=True)],
        }
        for resources, start, end in resource_breaks(indexed, until)
    ]
    return {"calendars": calendars}
