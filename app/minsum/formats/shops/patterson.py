"""Patterson's layout for projects (.rcp), which RanGen writes too.

After `ACTIVITIES RESOURCES` come the capacities. Each activity then has its duration, its demands,
a count of successors and their numbers, and may go on over several lines.
"""

from collections.abc import Iterator
from itertools import islice

from minsum.formats.job_tables.network import Link
from minsum.formats.reading.draft import Draft
from minsum.formats.reading.errors import FileError
from minsum.formats.reading.state import Reading
from minsum.formats.shops.activities import Mode, Modes, precedence_draft
from minsum.formats.shops.number_lines import Value, lines_of

_HEAD_CHARACTERS = 100_000
_ACTIVITIES_TRIED = 20


def looks_like_patterson(text: str) -> bool:
    """Whether the text has the two counts, a line of capacities, and then activities."""
    lines = [
        line.words for line in islice(lines_of(text[:_HEAD_CHARACTERS]), 2 + _ACTIVITIES_TRIED)
    ]
    if len(lines) < 3 or not all(word.isdecimal() for words in lines for word in words):
        return False
    counts, capacities, *activities = [[word.lstrip("0") for word in words] for words in lines]
    width = len(capacities)
    if counts[1:] != [str(width)] or len(activities[0]) < width + 3:
        return False
    if not any(activities[0][: width + 1]):  # it begins with a dummy
        return True
    # A shop's lines may fit by chance, but they are one fewer.
    are_all = len(activities) == _ACTIVITIES_TRIED or counts[0] == str(len(activities))
    return are_all and all(_is_one_activity(words, width) for words in activities)


def _is_one_activity(words: list[str], resource_count: int) -> bool:
    successor_count = len(words) - resource_count - 2
    return successor_count >= 0 and words[resource_count + 1] == str(successor_count).lstrip("0")


def read_patterson(text: str, reading: Reading) -> Draft:
    """Reads a project. Activities of duration 0 are dropped, and their links lead through."""
    values = (value for line in lines_of(text) for value in line.each_value())
    count, resource_count = _take(values, 2, "the counts of activities and resources")
    reading.admit(jobs=count - 2, memberships=resource_count)
    capacities = _take(values, resource_count, "the capacities")
    modes: Modes = {}
    links: list[Link[int]] = []
    for activity in range(1, count + 1):
        reading.admit(memberships=(activity - 2) * resource_count)
        first = next(values, None)
        if first is None:
            raise FileError(f"the header counts {count} activities, but {activity - 1} follow it")
        *amounts, successor_count = _take(values, resource_count + 1, f"activity {activity}")
        modes[activity] = [Mode(first.whole(), amounts, first.line)]
        reading.admit(pairs=len(links) + successor_count)
        for successor in _take(values, successor_count, f"activity {activity}"):
            if not 1 <= successor <= count:
                raise FileError(f"line {first.line}: there is no activity {successor}")
            links.append(Link(activity, successor, 0, first.line))
    extra = next(values, None)
    if extra:
        raise FileError(f"{extra.place}: more follows the last activity; a file holds one instance")
    named = {f"R{number}": capacity for number, capacity in enumerate(capacities, 1)}
    return precedence_draft(modes, links, named, reading)


def _take(values: Iterator[Value], count: int, what: str) -> list[int]:
    numbers = [value.whole() for value in islice(values, count)]
    if len(numbers) < count:
        raise FileError(f"the file ends within {what}")
    return numbers
