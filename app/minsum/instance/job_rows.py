"""Validates a long list of plain jobs field by field, since a model for each takes far longer."""

from collections.abc import Iterator
from functools import cache, cached_property
from itertools import chain
from operator import itemgetter
from typing import Annotated, Any

from pydantic import Field, TypeAdapter, ValidationError

from minsum.documents.faults import validated
from minsum.documents.fields import Given
from minsum.instance.instance import Instance, Job

LEAST_JOBS = 2000

# The fields that hold neither a model nor a date.
_PLAIN = {"id", "duration", "weight", "release", "resources"}
_PLAIN |= {"family", "due", "deadline", "pinned_start", "labels"}
_PLAIN |= {"may_pause", "calendar", "skip_cost", "actual_start", "actual_end", "remaining"}


class JobRows:
    """Stands in for an instance's `jobs`. It builds the models only if they are asked for."""

    def __init__(self, rows: list[dict[str, Any]], columns: dict[str, list[Any]]) -> None:
        self._rows = rows
        self._columns = columns  # of the fields that every job has

    def __len__(self) -> int:
        return len(self._rows)

    def __iter__(self) -> Iterator[Job]:
        return iter(self._models)

    def __getitem__(self, position: int) -> Job:
        return self._models[position]

    @cached_property
    def _models(self) -> list[Job]:
        return list(map(Job.model_validate, self._rows))

    @property
    def given(self) -> list[dict[str, Any]] | list[Job]:
        """The models once they exist, since they may have been changed."""
        return self._models if "_models" in vars(self) else self._rows

    def column(self, name: str) -> list[Any]:
        if self.given is not self._rows:
            return [getattr(job, name) for job in self._models]
        default = Job.model_fields[name].get_default(call_default_factory=True)
        return self._columns.get(name) or [row.get(name, default) for row in self._rows]


def column(instance: Instance, name: str) -> list[Any]:
    """One field of every job. The list must not be changed."""
    jobs: list[Job] | JobRows = instance.jobs
    return jobs.column(name) if isinstance(jobs, JobRows) else [getattr(job, name) for job in jobs]


def validated_instance(document: object) -> Instance:
    """The same instance as from `validated`, which is left to find and word any fault."""
    if not isinstance(document, dict):
        return validated(Instance, document)
    shapes = _plain_shapes(document.get("jobs"))
    if not shapes:
        return validated(Instance, document)
    try:
        rows = _validated_rows(document["jobs"], shapes)
    except ValidationError:
        return validated(Instance, document)
    instance = validated(Instance, document | {"jobs": document["jobs"][:1]})
    vars(instance).update(jobs=rows, job_fields=set().union(*shapes))
    return instance


def _plain_shapes(jobs: object) -> set[tuple[str, ...]]:
    """The orders of fields that occur, if these are many jobs and all plain."""
    if not isinstance(jobs, list) or len(jobs) < LEAST_JOBS or set(map(type, jobs)) != {dict}:
        return set()
    shapes = set(map(tuple, jobs))
    return shapes if all("id" in shape and _PLAIN.issuperset(shape) for shape in shapes) else set()


def _validated_rows(jobs: list[dict[str, Any]], shapes: set[tuple[str, ...]]) -> JobRows:
    names = [name for name in Job.model_fields if any(name in shape for shape in shapes)]
    is_normal = all(list(shape) == sorted(shape, key=names.index) for shape in shapes)
    columns = {}
    for name in names:
        having = jobs
        if not all(name in shape for shape in shapes):
            having = [job for job in jobs if name in job]
        given = list(map(itemgetter(name), having))
        columns[name] = given
        if not _needs_no_change(name, given):
            columns[name] = _validator(name).validate_python(given)
            is_normal = False
    if not is_normal:  # the same instance must be stored as the same bytes
        rest = {name: iter(values) for name, values in columns.items()}
        jobs = [{name: next(rest[name]) for name in names if name in job} for job in jobs]
    return JobRows(jobs, {name: each for name, each in columns.items() if len(each) == len(jobs)})


def _needs_no_change(name: str, given: list[Any]) -> bool:
    """Whether validation would return these very values. It looks at each number only once."""
    kinds = set(map(type, given))
    if name == "resources":
        return kinds == {list} and _needs_no_change("id", list(chain.from_iterable(given)))
    if len(kinds) == 1 and kinds <= {int, float}:
        given = list(set(given))
    values = _validator(name).validate_python(given)
    return values == given and (kinds == {str} or [*map(type, values)] == [*map(type, given)])


@cache
def _validator(name: str) -> TypeAdapter[list[Any]]:
    kind: Any = Job.model_fields[name].rebuild_annotation()
    return TypeAdapter(Annotated[list[kind], Field(fail_fast=True)], config=Given.model_config)
