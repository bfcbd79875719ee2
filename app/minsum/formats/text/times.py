"""Between the file's unit of time and the whole steps that the solver counts."""

from collections.abc import Collection, Iterator
from decimal import Context, Decimal
from math import ceil, floor, isfinite
from typing import Any

from minsum.formats.reading.draft import Draft
from minsum.formats.reading.errors import FileError
from minsum.formats.reading.state import Reading
from minsum.formats.text.numbers import Number

MAX_TIME_SCALE = 10**9
ROUNDING_SCALE = 1000  # where none makes all times whole

EXACT = Context(prec=150)
# Spreadsheets and floats hold a third, or 0.1 + 0.2, only this closely.
_TOLERANCE = Decimal("1e-12")
_USUAL_SCALES = (1, 10, 100, 60, 1000, 3600, *(10**power for power in range(4, 10)))
_WINDOW = {"start": None, "end": None, "every": None}
# The fields of an instance that count steps.
_TIMES: dict[str, Any] = {
    "jobs": dict.fromkeys(("duration", "release", "due", "deadline", "pinned_start"))
    | dict.fromkeys(("actual_start", "actual_end", "remaining"))
    | {"alternatives": {"duration": None}, "breaks": _WINDOW},
    "groups": {"due": None},
    "lags": {"delay": None, "max_delay": None},
    "unavailable": _WINDOW,
    "now": None,
    "resources": {"unavailable": _WINDOW, "breaks": _WINDOW, "setups": {"duration": None}},
}


def to_steps(time: Number, scale: int) -> int | None:
    """A time in whole steps, or None if it falls between two steps."""
    if isinstance(time, int):
        return time * scale
    steps = EXACT.multiply(time, scale)
    whole = round(steps)
    return whole if abs(steps - whole) <= min(_TOLERANCE * abs(steps), Decimal("1e-6")) else None


def rounded_steps(time: Number, scale: int, *, up: bool) -> int:
    """A time in whole steps, rounded up or down if it falls between two."""
    steps = to_steps(time, scale)
    if steps is not None:
        return steps
    exact = EXACT.multiply(time, scale)
    return ceil(exact) if up else floor(exact)


def fitting_scale(times: Collection[Number], base: int = 1) -> int | None:
    """The first usual multiple of `base` at which all the times are whole steps."""
    scales = (base * factor for factor in _USUAL_SCALES if base * factor <= MAX_TIME_SCALE)
    return next((s for s in scales if all(to_steps(time, s) is not None for time in times)), None)


def chosen_scale(times: Collection[Number], reading: Reading) -> int:
    """Chooses the `time_scale` where the user gave none, and warns unless it is 1."""
    scale = fitting_scale(times)
    if scale is None:
        reading.warn(
            f"no `time_scale` makes all times whole, so it is {ROUNDING_SCALE} and they were "
            "rounded to the safe side"
        )
    elif scale > 1:
        reading.warn(
            f"times have fractions, so the `time_scale` is {scale}: JSON counts {scale} steps "
            "for each unit of the file"
        )
    return scale or ROUNDING_SCALE


def not_whole(time: Number, times: Collection[Number], scale: int) -> str:
    """Why a time is refused at a scale that the user gave."""
    cause = f"{time} is not a whole number"
    if scale > 1:
        cause += f" of steps at a `time_scale` of {scale}"
    better = fitting_scale(times, scale)
    if better:
        return f"{cause}; give a `time_scale` of {better} for finer steps: `time_scale={better}`"
    return f"{cause}, and no `time_scale` makes all times whole; round them"


def scale_times(draft: Draft, reading: Reading, *, may_choose: bool) -> int:
    """Turns the draft's times into whole steps, and gives the scale.

    Times are rounded only at a scale that was chosen here.
    """
    found = list(_times(draft.document, _TIMES, ""))
    times = {time for *_, time in found}
    is_chosen = may_choose and not reading.options.time_scale
    scale = chosen_scale(times, reading) if is_chosen else reading.options.time_scale or 1
    for pointer, owner, field, time in found:
        if not is_chosen and to_steps(time, scale) is None:
            raise FileError([draft.fault(f"{pointer}/{field}", not_whole(time, times, scale))])
        owner[field] = rounded_steps(time, scale, up=True)
    if scale > 1:
        _record_scale(draft.document, scale)
    return scale


def _record_scale(document: dict[str, Any], scale: int) -> None:
    for _, job in _items(document, "jobs"):
        job.setdefault("duration", scale)  # one unit of the file, not one step
    earlier = document.get("time_scale", 1)
    if type(earlier) is int:
        document["time_scale"] = earlier * scale


def _items(owner: dict[str, Any], field: str) -> Iterator[tuple[int, dict[str, Any]]]:
    items = owner.get(field)
    if isinstance(items, list):
        yield from ((index, item) for index, item in enumerate(items) if isinstance(item, dict))


def _times(
    owner: dict[str, Any], fields: dict[str, Any], pointer: str
) -> Iterator[tuple[str, dict[str, Any], str, Number]]:
    """Each time in the document, after the pointer, the object and the field that hold it.

    What is no number is skipped, and left for validation to report.
    """
    for field, value in owner.items():
        if field not in fields:
            continue
        inner = fields[field]
        if inner:
            for index, item in _items(owner, field):
                yield from _times(item, inner, f"{pointer}/{field}/{index}")
        elif type(value) is float and isfinite(value):
            yield pointer, owner, field, Decimal(repr(value))
        elif isinstance(value, int | Decimal) and not isinstance(value, bool):
            yield pointer, owner, field, value
