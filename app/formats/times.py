"""Between the file's unit of time and the whole steps that the solver counts."""

from collections.abc import Iterator
from decimal import Context, Decimal
from math import isfinite
from typing import Any

from app.formats.numbers import Number
from app.formats.reading import Draft, FileError, Reading

MAX_TIME_SCALE = 10**9

_EXACT = Context(prec=150)
# Spreadsheets and floats hold a third, or 0.1 + 0.2, only this closely.
_TOLERANCE = Decimal("1e-12")
_SUGGESTED_SCALES = (10, 100, 60, 1000, 3600, *(10**power for power in range(4, 10)))


def to_steps(time: Number, scale: int) -> int | None:
    """None if the time falls between two steps."""
    if isinstance(time, int):
        return time * scale
    steps = _EXACT.multiply(time, scale)
    whole = round(steps)
    return whole if abs(steps - whole) <= min(_TOLERANCE * abs(steps), Decimal("1e-6")) else None


def scale_times(draft: Draft, reading: Reading) -> None:
    """Turns the draft's durations and releases into whole steps."""
    scale = reading.options.time_scale or 1
    fractions = []
    for index, job, field, time in _times(draft.document):
        if (steps := to_steps(time, scale)) is None:
            fractions.append((f"/jobs/{index}/{field}", time))
        else:
            job[field] = steps
    if fractions:
        pointer, time = fractions[0]
        advice = _advice({time for _, time in fractions}, scale)
        raise FileError([draft.fault(pointer, f"{time} is not a whole number{advice}")])
    if scale > 1:
        _scale_the_rest(draft.document, scale)


def _scale_the_rest(document: dict[str, Any], scale: int) -> None:
    for _, job in _jobs(document):
        job.setdefault("duration", scale)
    earlier = document.get("time_scale", 1)
    if type(earlier) is int:
        document["time_scale"] = earlier * scale


def _advice(fractions: set[Number], scale: int) -> str:
    start = f" of steps at a `time_scale` of {scale}" if scale > 1 else ""
    for factor in _SUGGESTED_SCALES:
        better = scale * factor
        if better <= MAX_TIME_SCALE and all(to_steps(t, better) is not None for t in fractions):
            return f"{start}; give a `time_scale` of {better} to count time in finer steps"
    return f"{start}, and no `time_scale` makes all times whole; round them"


def _jobs(document: dict[str, Any]) -> Iterator[tuple[int, dict[str, Any]]]:
    jobs = document.get("jobs")
    if isinstance(jobs, list):
        yield from ((index, job) for index, job in enumerate(jobs) if isinstance(job, dict))


def _times(document: dict[str, Any]) -> Iterator[tuple[int, dict[str, Any], str, Number]]:
    """Skips what is no number, which validation then reports."""
    for index, job in _jobs(document):
        for field in ("duration", "release"):
            time = job.get(field)
            if type(time) is float and isfinite(time):
                yield index, job, field, Decimal(repr(time))
            elif isinstance(time, int | Decimal) and not isinstance(time, bool):
                yield index, job, field, time
