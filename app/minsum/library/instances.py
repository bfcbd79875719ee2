"""Making instances: from a file or a table, and from another instance."""

from collections.abc import Mapping
from functools import partial
from typing import Any, Unpack

from minsum.documents.faults import InvalidInputError, as_input_error, validated
from minsum.documents.python_values import json_value
from minsum.instance.instance import Instance
from minsum.library.checked import CheckedInstance, warn_of_news
from minsum.library.errors import warn_of
from minsum.library.local import LocalSolver
from minsum.library.options import ReadKeywords, read_options
from minsum.library.schedules import as_initial
from minsum.library.sources import Source, instance_file, instance_values
from minsum.planning.merging import Document
from minsum.planning.revising import apply_revision
from minsum.planning.revision import Revision


def read(source: Source, **options: Unpack[ReadKeywords]) -> Instance:
    """Reads an instance from a file, a table or a dict.

    Whatever is ignored, dropped or assumed is issued as an `InputWarning`, and listed in the
    instance's `warnings`.

    Args:
        source: A path, bytes or a file object with a job table (xlsx, CSV), a graph, a shop or
            JSON. Or a dict in the API's JSON, a data frame, rows as dicts, or a networkx graph.
        columns: What columns hold whose titles do not say: `{"Colour": "family"}`.
        capacity: How many units resources have: `{"oven": 2}`.
        name, machines, preemptive, objective: As in an `Instance`. They override the source.
        goal: In place of `objective`, one or several of `Goal` or of MEASURE[:WEIGHT[:RANK]]:
            `goal=["group_tardiness", "setup_time:1:2"]`.
        start, time_zone, working_hours, holidays: The clock, such as
            `working_hours="mon-fri 08:00-16:00"`.
        now: For a file with actual starts or ends: no work is planned before it.
        summaries: Whether rows that only indents or dates show as summaries are such.
        time_unit: What numbers without a unit count, from `seconds` to `weeks`.
        time_scale: Steps per unit of the source. It is chosen so that all times are whole.
        format, encoding, sheet, header_row: Are detected unless given.
        decimal: `point` or `comma`: decides what 1,250 is.
        date_order: `dmy`, `mdy` or `ymd`: decides what 03/04/26 is.

    Raises:
        InputError: The source or an option is wrong. Each fault names its row and column.
        OSError: The file cannot be opened.
    """
    with as_input_error():
        data, reading = instance_file(source, read_options(options))
        checked = LocalSolver().read(data, reading)
    warn_of(checked.facts.warnings)
    return checked.to_instance()


def revise(instance: Instance | Mapping[str, Any], **changes: Any) -> Instance:
    """Returns a changed copy of an instance, which itself stays as it is.

    Args:
        instance: An `Instance`, or a dict in the API's JSON.
        jobs, resources, groups: Merge by id, and a new id adds one. A given field replaces the
            old one, and None clears it: `jobs=[{"id": "a", "duration": 5}]`.
        conflicts, precedences, lags: Are added.
        remove_jobs, remove_groups: Take ids. A job takes its links along.
        remove_conflicts, remove_precedences, remove_lags: Take pairs of ids.
        advance: `{"schedule": plan, "now": 90}` records which jobs are done or running at step
            90: as planned, but for the `actual_start`, `actual_end` and `remaining` in `jobs`.
        copy_resources: `[{"id": "press", "new_id": "press 2"}]` adds a twin that each job of
            the first may use instead.
        set_shifts: `[{"resources": ["press"], "working_hours": [...], "holidays": [...]}]` gives
            resources new shifts, also outside the clock's own working hours.
        freeze: `{"schedule": plan, "until": 90}` pins the jobs that the plan starts before step
            90, and lets no other start sooner. `until_at` takes a date in place of `until`, and
            `schedule` whatever `evaluate` takes.
        **changes: Any other field of an `Instance` replaces the old one.

    Raises:
        InputError: A change is wrong, or the changed instance is. Pointers lead into the changes.
    """
    with as_input_error():
        solver = LocalSolver()
        parent = solver.check(instance_values(instance))
        revision, schedule = _revision_and_schedule(changes)
        followed = partial(as_initial, schedule, limits=solver.limits)
        revised = apply_revision(parent.document(), revision, followed, solver.limits)
    checked = CheckedInstance.of(*revised)
    if isinstance(instance, Instance):
        checked = checked.with_file_warnings(instance.warnings)
    warn_of_news(checked, instance)
    return checked.to_instance()


def _revision_and_schedule(changes: dict[str, Any]) -> tuple[Document, Any]:
    """The checked revision, and apart from it the followed schedule, which need not be JSON."""
    schedule = None
    for name in ("freeze", "advance"):
        following = changes.get(name)
        if isinstance(following, Mapping):
            schedule = following.get("schedule")
            if schedule is None:
                detail = "give the plan that was followed as `schedule`"
                raise InvalidInputError.at(f"/{name}/schedule", detail)
            changes = {**changes, name: {**following, "schedule": {"jobs": []}}}
    revision = validated(Revision, json_value(changes))
    return revision.model_dump(mode="json", exclude_unset=True), schedule
