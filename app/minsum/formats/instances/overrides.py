"""Applies the options that override what a file says."""

from typing import Any

from minsum.clock.clock import Clock
from minsum.formats.reading.draft import Draft
from minsum.formats.reading.errors import FileError
from minsum.formats.reading.goals import given_goals
from minsum.formats.reading.options import FileFormat, ReadOptions
from minsum.formats.reading.state import Reading
from minsum.formats.text.capacities import Amount, given_capacities
from minsum.formats.text.clock_options import clock_fields, unit_seconds
from minsum.formats.text.times import scale_times
from minsum.instance.time_unit import TimeUnit
from minsum.scheduling.model.problem import Objective


def override_fields(document: dict[str, Any], options: ReadOptions) -> None:
    """Sets the fields that the options give. Goals and an objective replace each other."""
    if options.goal:
        document["goals"] = [goal.model_dump(mode="json") for goal in given_goals(options)]
        document.pop("objective", None)
    elif options.objective not in (None, Objective.GOALS):
        document.pop("goals", None)
    for field in ("name", "machines", "preemptive", "objective"):
        value = getattr(options, field)
        if value is not None:
            document[field] = value


def apply_options(draft: Draft, reading: Reading) -> None:
    """Gives the draft the options' scale, unit of time, clock and capacities."""
    options = reading.options
    document = draft.document
    if options.column:
        raise FileError(f"`column` is for tables, but the file was read as {reading.format}")
    scale = scale_times(draft, reading, may_choose=reading.format is not FileFormat.JSON)
    if options.time_unit:
        document["time_unit"] = options.time_unit
    _set_clock(document, clock_fields(options), scale)
    for name, capacity in given_capacities(options).items():
        _set_capacity(document, name, capacity)


def _set_capacity(document: dict[str, Any], name: str, capacity: Amount) -> None:
    resources = document.setdefault("resources", [])
    if not isinstance(resources, list):  # validation refuses it
        return
    listed = (each for each in resources if isinstance(each, dict) and str(each.get("id")) == name)
    resource = next(listed, None)
    if resource is None:
        resource = {"id": name}
        resources.append(resource)
    resource["capacity"] = capacity if isinstance(capacity, int) else float(capacity)


def _set_clock(document: dict[str, Any], given: dict[str, Any], scale: int) -> None:
    """Changes the file's own clock by the fields that the options give, or makes one of them."""
    own = document.get("clock")
    if isinstance(own, dict):
        seconds = own.get("step_seconds", Clock.model_fields["step_seconds"].default)
        step = _step_field(seconds, scale) if scale > 1 else {}
        document["clock"] = own | given | step
    elif own is None and given:
        unit = document.get("time_unit")
        if "start" not in given or unit not in tuple(TimeUnit):
            raise FileError("a clock for this file needs both `start` and `time_unit`")
        seconds = unit_seconds(given)[unit]
        document["clock"] = given | _step_field(seconds, document.get("time_scale", 1))


def _step_field(seconds: Any, scale: Any) -> dict[str, int]:
    """A clock's `step_seconds`, where `scale` steps take `seconds`."""
    if type(seconds) is not int or type(scale) is not int or scale <= 0:
        return {}  # validation refuses them
    if seconds % scale:
        raise FileError("a clock counts whole seconds, but at this `time_scale` a step is not")
    return {"step_seconds": seconds // scale}
