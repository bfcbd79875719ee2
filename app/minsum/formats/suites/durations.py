"""JSON with a duration for each test, as pytest-split and Knapsack write it."""

from typing import Any

from minsum.formats.reading.draft import Draft
from minsum.formats.reading.errors import FileError
from minsum.formats.reading.state import Reading
from minsum.formats.suites.timings import Timing, suite_draft
from minsum.formats.tables.objects import cell_of
from minsum.formats.text.numbers import is_number
from minsum.instance.instance import Instance


def looks_like_durations(value: Any) -> bool:
    """Whether JSON has mostly numbers, under names that are not those of an instance's fields."""
    pairs = _pairs(value)
    if not pairs or all(name in Instance.model_fields for name, _ in pairs):
        return False
    times = [time for _, time in pairs]
    if any(isinstance(time, list | dict) for time in times):
        return False
    return 2 * sum(is_number(cell_of(time)) for time in times) > len(times)


def read_durations(value: Any, reading: Reading) -> Draft:
    """Reads an object `{"test": 1.5}`, or a list of such pairs."""
    pairs = _pairs(value)
    if not pairs:
        raise FileError('expected JSON with a duration for each test, such as {"test_a": 1.5}')
    reading.admit(jobs=len(pairs))
    if reading.options.time_unit is None:
        reading.warn("the numbers were read as durations in seconds; else give `time_unit`")
    return suite_draft([Timing(name, cell_of(time), {}) for name, time in pairs], reading)


def _pairs(value: Any) -> list[tuple[str, Any]]:
    if isinstance(value, dict):
        return list(value.items())
    if isinstance(value, list) and all(map(_is_pair, value)):
        return [(name, time) for name, time in value]
    return []


def _is_pair(item: Any) -> bool:
    return isinstance(item, list) and len(item) == 2 and isinstance(item[0], str)
