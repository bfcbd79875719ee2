"""Why an instance has no schedule, in words."""

from pydantic import Field

from minsum.documents.fields import Answer
from minsum.instance.indexing import IndexedInstance
from minsum.instance.units import Units, joined, listed
from minsum.scheduling import result as solver
from minsum.scheduling.model.rules import Feature
from minsum.scheduling.support.arrays import distinct, ints

_NO_OBSTACLE = {Feature.PREEMPTION, Feature.GROUPS, Feature.DUE_DATES}


class Conflict(Answer):
    """A small set of jobs that has no schedule even when all others are removed."""

    jobs: list[str]
    detail: str = Field(
        description="The reason, with times as dates or in the unit of the instance's file.",
        examples=["'a' and 'b' both need 'press' and take 9, but must be done between 0 and 8"],
    )


def conflict_in_words(indexed: IndexedInstance, conflict: solver.Conflict) -> Conflict:
    ids = [indexed.job_ids[job] for job in conflict.jobs]
    return Conflict(jobs=ids, detail=f"{listed(ids)} {_reason(indexed, conflict)}")


def _reason(indexed: IndexedInstance, conflict: solver.Conflict) -> str:
    units, count = Units(indexed.facts), len(conflict.jobs)
    work = units.length(conflict.work)
    window = (
        f"must be done between {units.start(conflict.earliest)} and {units.end(conflict.latest)}"
    )
    if conflict.latest <= conflict.earliest:
        window = f"must be done by {units.end(conflict.latest)} and cannot start before "
        window += units.start(conflict.earliest)
    elif conflict.work <= conflict.latest - conflict.earliest and indexed.problem.downtime:
        window += ", and downtime leaves too little of that"
    match conflict.cause:
        case solver.Cause.COMBINATION:
            return _combination(indexed, conflict)
        case _ if count == 1:
            return f"takes {work}, but {window}"
        case solver.Cause.CHAIN:
            return f"follow one another and take {work}, but {window}"
        case _ if conflict.resource is None:
            return f"cannot run at the same time and take {work}, but {window}"
    resource = indexed.resource_ids[conflict.resource]
    return f"{'both' if count == 2 else 'all'} need {resource!r} and take {work}, but {window}"


def _combination(indexed: IndexedInstance, conflict: solver.Conflict) -> str:
    part = indexed.problem.restricted(distinct(ints(conflict.jobs)))
    limits = {"deadline": part.deadline, "pinned start": part.pinned_start}
    named = [name for name, times in limits.items() if times is not None]
    besides = sorted(part.rules - {Feature.DEADLINES, Feature.PINS} - _NO_OBSTACLE)
    given = f", given the {joined(besides)}" if besides else ""
    if len(conflict.jobs) == 1:
        return f"cannot keep its {' and '.join(named)}{given}"
    kept = " and ".join(f"{name}s" for name in named)
    return (
        f"cannot {'both' if len(conflict.jobs) == 2 else 'all'} be placed within the {kept}{given}"
    )
