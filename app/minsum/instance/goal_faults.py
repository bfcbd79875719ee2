"""The faults of an instance's objective, goals and optional jobs."""

from collections.abc import Iterator

from minsum.documents.faults import Fault, fault
from minsum.instance.instance import Instance
from minsum.instance.job_rows import column
from minsum.scheduling.model.goals import Measure
from minsum.scheduling.model.problem import Objective


def unfit_goals(instance: Instance) -> Iterator[Fault]:
    """Faults if the instance lacks what its objective, or one of its goals, counts."""
    if not instance.goals:
        yield from _unfit_objective(instance)
        return
    if instance.objective is not Objective.GOALS:
        detail = f"`goals` take the place of the objective {instance.objective}; give only one"
        yield fault(detail, "objective")
    for position, goal in enumerate(instance.goals):
        lack = _lack(instance, goal.measure)
        if lack:
            yield fault(lack, "goals", position, "measure")


def _unfit_objective(instance: Instance) -> Iterator[Fault]:
    if instance.objective is Objective.GOALS:
        yield fault("the objective `goals` needs at least one goal", "goals")
        return
    measure = Measure(instance.objective)
    lack = _lack(instance, measure)
    if not lack:
        return
    choosing = _first_with_alternatives(instance)
    if measure is Measure.GROUP_COMPLETION:
        yield fault(f"the objective {lack}", "groups")
    elif measure is Measure.RESOURCE_COMPLETION and choosing is not None:
        yield fault(lack, "jobs", choosing, "alternatives")
    else:
        yield fault(lack, "objective")


def _lack(instance: Instance, measure: Measure) -> str | None:
    """Why the measure does not apply to the instance, if it does not."""
    match measure:
        case Measure.GROUP_COMPLETION if not instance.groups:
            return f"{measure} needs at least one group"
        case Measure.RESOURCE_COMPLETION if _first_with_alternatives(instance) is not None:
            return f"alternatives do not go with the objective {measure}"
        case Measure.RESOURCE_COMPLETION if not _uses_resources(instance):
            return f"{measure} needs a job that uses a resource"
        case Measure.JOB_TARDINESS | Measure.LATE_JOBS if set(column(instance, "due")) == {None}:
            return f"{measure} needs a job with a `due`"
        case Measure.GROUP_TARDINESS | Measure.LATE_GROUPS:
            if all(group.due is None for group in instance.groups):
                return f"{measure} needs a group with a `due`"
    return None


def _first_with_alternatives(instance: Instance) -> int | None:
    jobs = enumerate(instance.asking_jobs)
    return next((position for position, job in jobs if job.alternatives), None)


def _uses_resources(instance: Instance) -> bool:
    return any(column(instance, "resources")) or any(job.demands for job in instance.asking_jobs)


def bad_optional_groups(instance: Instance, index: dict[str, int]) -> Iterator[Fault]:
    """Faults for the jobs that could be skipped in two ways. `index` has each job's position."""
    optional = [row for row, group in enumerate(instance.groups) if group.skip_cost is not None]
    if not optional:
        return
    own_cost = column(instance, "skip_cost")
    first_group: dict[str, int] = {}
    for row in optional:
        group = instance.groups[row]
        for position, id in enumerate(group.jobs):
            first = first_group.setdefault(id, row)
            if first != row:
                other = instance.groups[first].id
                detail = f"job {id!r} is also in the group {other!r}, which has a `skip_cost`"
                yield fault(detail, "groups", row, "jobs", position)
            elif id in index and own_cost[index[id]] is not None:
                detail = f"job {id!r} is in the group {group.id!r}, which is skipped as a whole"
                yield fault(detail, "jobs", index[id], "skip_cost")
