"""A change to a stored instance, which makes a new one."""

from copy import copy
from typing import TYPE_CHECKING, Annotated, Any, Self

from pydantic import ConfigDict, Field, create_model, model_validator

from minsum.clock.clock import MAX_CALENDARS, MAX_HOLIDAYS, MAX_SHIFTS, Day, Moment, WorkingHours
from minsum.documents.fields import Given, Id, Many, Steps
from minsum.instance.instance import Group, Instance, Job, Pair, Resource
from minsum.instance.plant import Lag
from minsum.results.evaluation import GivenSchedule

MERGED = ("jobs", "resources", "groups")
LINKS = ("conflicts", "precedences", "lags")
ACTIONS = ("freeze", "advance", "copy_resources", "set_shifts")
_MAX_COPIES = 100


def _changes(model: type[Given], name: str, doc: str, without: tuple[str, ...] = ()) -> type[Given]:
    """The model with each field but its id optional, and open to null."""
    fields: dict[str, Any] = {}
    for field, info in model.model_fields.items():
        if field == "id":
            fields[field] = (info.annotation, copy(info))
        elif field not in without:
            kind: Any = info.rebuild_annotation()
            fields[field] = (kind | None, Field(default=None, description=info.description))
    return create_model(name, __base__=Given, __doc__=doc, __module__=__name__, **fields)


if TYPE_CHECKING:
    JobChange = Job
    GroupChange = Group
    ResourceChange = Resource
    _Settings = Given
else:
    _BY_ID = "A new {0}, or changes to the {0} with this id. Null clears a field."
    JobChange = _changes(Job, "JobChange", _BY_ID.format("job"))
    GroupChange = _changes(Group, "GroupChange", _BY_ID.format("group"))
    ResourceChange = _changes(Resource, "ResourceChange", _BY_ID.format("resource"))
    _Settings = _changes(Instance, "_Settings", "", without=MERGED + LINKS)


class _Following(Given):
    solve_id: str | None = Field(default=None, description="Whose schedule was followed.")
    schedule: GivenSchedule | None = Field(default=None, description="In place of `solve_id`.")

    def _require_one(self, first: str, second: str) -> None:
        if (getattr(self, first) is None) == (getattr(self, second) is None):
            raise ValueError(f"give exactly one of {first} and {second}")


class Freeze(_Following):
    """Pins each job that has started by `until`, and lets no other start before it."""

    until: Steps | None = Field(default=None, description="Now, in steps of the new instance.")
    until_at: Moment | None = Field(default=None, description="`until` on the clock.")

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        self._require_one("solve_id", "schedule")
        self._require_one("until", "until_at")
        return self


class Advance(_Following):
    """Records the progress up to `now`: as planned, but for what the revision's jobs report."""

    now: Steps | None = Field(default=None, description="In steps of the new instance.")
    now_at: Moment | None = Field(default=None, description="`now` on the clock.")

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        self._require_one("solve_id", "schedule")
        self._require_one("now", "now_at")
        return self


class ResourceCopy(Given):
    """A twin of a resource, which each job of that resource may use instead."""

    id: Id = Field(description="The resource to copy.")
    new_id: Id = Field(description="The twin.")


class ShiftChange(Given):
    """New shifts for some resources. They may lie outside the clock's own working hours."""

    resources: Many[Id] = Field(min_length=1)
    working_hours: list[WorkingHours] | None = Field(
        default=None,
        max_length=MAX_SHIFTS,
        description="Empty for all hours. Null keeps those that each resource has.",
    )
    holidays: list[Day] | None = Field(
        default=None, max_length=MAX_HOLIDAYS, description="Null keeps those that each has."
    )


_NamedLag = Annotated[list[Id], Field(min_length=2, max_length=3)]

_Added: Any = Field(default_factory=list, description="These are added.")


class Revision(_Settings):
    """Jobs, resources and groups merge by id, links are added, and other fields replace."""

    model_config = ConfigDict(
        json_schema_extra={
            "examples": [
                {"jobs": [{"id": "rush", "duration": 2, "weight": 9}, {"id": "a", "duration": 4}]}
            ]
        }
    )

    jobs: Many[JobChange] = Field(default_factory=list)
    resources: Many[ResourceChange] = Field(default_factory=list)
    groups: Many[GroupChange] = Field(default_factory=list)
    conflicts: Annotated[Many[Pair], _Added]
    precedences: Annotated[Many[Pair], _Added]
    lags: Annotated[Many[Lag], _Added]
    remove_jobs: Many[Id] = Field(
        default_factory=list, description="Their links go too, and a group that they leave empty."
    )
    remove_groups: Many[Id] = Field(default_factory=list, description="Their jobs stay.")
    remove_conflicts: Many[Pair] = Field(default_factory=list, description="In either order.")
    remove_precedences: Many[Pair] = Field(default_factory=list)
    remove_lags: Many[_NamedLag] = Field(
        default_factory=list,
        description="`[before, after]` for all their lags, or `[before, after, type]`.",
    )
    copy_resources: list[ResourceCopy] = Field(default_factory=list, max_length=_MAX_COPIES)
    set_shifts: list[ShiftChange] = Field(default_factory=list, max_length=MAX_CALENDARS)
    freeze: Freeze | None = None
    advance: Advance | None = None

    @model_validator(mode="after")
    def _has_one_present(self) -> Self:
        if self.advance and self.freeze:
            raise ValueError("give only one of `advance` and `freeze`")
        if self.advance and self.model_fields_set & {"now", "now_at"}:
            raise ValueError("`advance` sets `now`, so give it only there")
        return self
