"""From the times of tests to an instance: each test is a job, and each worker a machine."""

from decimal import Decimal
from typing import Any, NamedTuple

from minsum.documents.fields import MAX_ID_LENGTH, MAX_LABEL_LENGTH
from minsum.formats.reading.draft import Draft, place_of_job
from minsum.formats.reading.errors import FileError, quoted
from minsum.formats.reading.options import DecimalMark
from minsum.formats.reading.state import Reading
from minsum.formats.text.numbers import marks_shown, parse_number
from minsum.scheduling.model.problem import MAX_HORIZON

_FINEST = Decimal("0.001")  # finer times are noise, and would make the numbers huge


class Timing(NamedTuple):
    """One run of a test, as a report has it."""

    id: str
    time: str  # empty if the report has none
    labels: dict[str, str]


def suite_draft(timings: list[Timing], reading: Reading) -> Draft:
    """A job for each test, with the makespan as the objective. Times are in seconds."""
    jobs: dict[str, dict[str, Any]] = {}
    for timing, seconds in zip(timings, _seconds(timings, reading), strict=True):
        if timing.id in jobs:
            reading.warn(f"{_name(timing)} is there again; its times were added", "repeated tests")
            jobs[timing.id]["duration"] += seconds
        else:
            jobs[timing.id] = _job(timing, seconds, len(jobs) + 1, reading)
    _round_times(list(jobs.values()), reading)
    if reading.options.machines is None:
        reading.warn("to split the tests over workers, give their number, such as `machines=4`")
    ids = list(jobs)
    document = {"jobs": list(jobs.values()), "objective": "makespan", "time_unit": "seconds"}
    return Draft(document, place_of_job(lambda job: f"test {quoted(ids[job])}"))


def _name(timing: Timing) -> str:
    return f"test {quoted(timing.id)}"


def _seconds(timings: list[Timing], reading: Reading) -> list[Decimal]:
    """The time of each test. One without takes the mean of the others."""
    shown = marks_shown(timing.time for timing in timings)
    mark = reading.options.decimal or (shown.pop() if len(shown) == 1 else None)
    known = {}
    for index, timing in enumerate(timings):
        try:
            if timing.time:
                known[index] = _parsed(timing.time, mark)
        except ValueError as error:
            reading.refuse(str(error), _name(timing))
    reading.stop_if_refused()
    if not known:
        raise FileError("the file has no test with a time")
    mean = (sum(known.values(), Decimal()) / len(known)).quantize(_FINEST)
    for index, timing in enumerate(timings):
        if index not in known:
            message = f"{_name(timing)} has no time, and got the mean of the others"
            reading.warn(message, "tests without a time")
    return [known.get(index, mean) for index in range(len(timings))]


def _parsed(text: str, mark: DecimalMark | None) -> Decimal:
    if "," not in text:  # programs write 1.250 for a fraction
        mark = DecimalMark.POINT
    seconds = Decimal(parse_number(text, mark))
    if not 0 <= seconds <= MAX_HORIZON:
        raise ValueError(f"{quoted(text)} is not a time from 0 to {MAX_HORIZON:.0e}")
    return seconds


def _job(timing: Timing, seconds: Decimal, number: int, reading: Reading) -> dict[str, Any]:
    job: dict[str, Any] = {"id": timing.id, "duration": seconds}
    labels = timing.labels
    if len(timing.id) > MAX_ID_LENGTH:
        reading.warn(f"{_name(timing)} got a shorter id; its label `test` is whole", "cut ids")
        job["id"] = f"{timing.id[: MAX_ID_LENGTH - 20]}… #{number}"
        labels = labels | {"test": timing.id}
    if labels:
        job["labels"] = {title: text[:MAX_LABEL_LENGTH] for title, text in labels.items()}
    return job


def _round_times(jobs: list[dict[str, Any]], reading: Reading) -> None:
    """Rounds to milliseconds. No test takes 0, since a milestone would get no worker."""
    changed = 0
    for job in jobs:
        rounded = max(job["duration"].quantize(_FINEST), _FINEST)
        changed += rounded != job["duration"]
        job["duration"] = rounded
    if changed:
        reading.warn(
            f"{changed:,} of the times were rounded to whole thousandths, and to at least one"
        )
