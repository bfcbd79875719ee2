"""Applies the options on time and capacity to a file that is no table."""

from typing import Any

from minsum.clock.clock import Clock
from minsum.formats.reading.draft import Draft
from minsum.formats.reading.errors import FileError
from minsum.formats.reading.options import FileFormat
from minsum.formats.reading.state import Reading
from minsum.formats.text.capacities import given_capacities
from minsum.formats.text.clock_options import clock_fields, unit_seconds
from minsum.formats.text.times import scale_times
from minsum.instance.time_unit import TimeUnit


def apply_options(draft: Draft, reading: Reading) -> None:
    options, document = reading.options, draft.document
    if options.column:
        raise FileError(f"`column` is for tables, but the file was read as {reading.format}")
    scale = scale_times(draft, reading, may_choose=reading.format is not FileFormat.JSON)
    if options.time_unit:
        document["time_unit"] = options.time_unit
    if clock := _clock(document, scale, reading):
        document["clock"] = clock
    for name, capacity in given_capacities(options).items():
        if isinstance(resources := document.setdefault("resources", []), list):
            listed = [r for r in resources if isinstance(r, dict) and str(r.get("id")) == name]
            if not listed:
                resources += (listed := [{"id": name}])
            listed[0]["capacity"] = capacity if isinstance(capacity, int) else float(capacity)


def _clock(document: dict[str, Any], scale: int, reading: Reading) -> Any:
    """The file's own, as changed by the options, or else theirs."""
    own, given = document.get("clock"), clock_fields(reading.options)
    if own is None and not given:
        return None
    if own is None:
        if "start" not in given or (unit := document.get("time_unit")) not in tuple(TimeUnit):
            raise FileError("a clock for this file needs both `start` and `time_unit`")
        seconds, scale = unit_seconds(given)[unit], document.get("time_scale", 1)
    elif isinstance(own, dict):
        seconds = own.get("step_seconds", Clock.model_fields["step_seconds"].default)
    else:
        return own
    if type(seconds) is int and type(scale) is int and scale > 0:  # else validation refuses them
        if seconds % scale:
            raise FileError("a clock counts whole seconds, but at this `time_scale` a step is not")
        if scale > 1 or own is None:
            given["step_seconds"] = seconds // scale
    return (own or {}) | given
