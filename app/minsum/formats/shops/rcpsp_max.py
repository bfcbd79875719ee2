"""ProGen/max's layout for projects with least and most delays (.sch).

After the counts come a line of successors for each activity, a line for each mode, and the
capacities. Each successor has a lag in brackets, from start to start. A negative one is a maximum
delay in the other direction. Activity 0 is the project's start, and the last is its end.
"""

import re
from itertools import islice
from typing import Any, NamedTuple

from minsum.formats.reading.draft import Draft
from minsum.formats.reading.errors import FileError, past_limit
from minsum.formats.reading.state import Reading
from minsum.formats.shops.activities import Modes, project_draft, read_modes
from minsum.formats.shops.number_lines import Line, lines_of

_BRACKETS = re.compile(r"\[([^\[\]]*+)\]")
_DELAY = re.compile(r"[-+]?[0-9]{1,15}")
_START = 0


class _Lag(NamedTuple):
    before: int
    after: int
    delay: int
    line: int


def looks_like_rcpsp_max(text: str) -> bool:
    """Whether a line of counts is followed by that of activity 0, with lags in brackets."""
    lines = [" ".join(line.words) for line in islice(lines_of(text[:100_000]), 2)]
    return bool(re.match(r"\d+( \d+){1,3}\n0 1( \d++)++ ?\[", "\n".join(lines)))


def read_rcpsp_max(text: str, reading: Reading) -> Draft:
    """Reads a project. Lags from and to its start become releases and deadlines."""
    lines = lines_of(text)
    counts = next(lines, Line(1, [])).counts()
    if not 2 <= len(counts) <= 4:
        raise FileError("expected a first line `ACTIVITIES RENEWABLE NONRENEWABLE DOUBLE`")
    end = counts[0] + 1
    reading.admit(jobs=counts[0], memberships=sum(counts[1:]))
    names = _resource_names(counts[1:])
    lags: list[_Lag] = []
    for activity, line in enumerate(islice(lines, end + 1)):
        lags += _lags(line, activity, end, reading)
        reading.admit(pairs=len(lags))
    most = end + 2 + reading.limits.max_alternatives
    rest = list(islice(lines, most + 1))
    if len(rest) > most:
        raise past_limit(reading.limits.max_alternatives, "alternatives")
    capacities = _capacities(rest.pop(), names) if rest and names else {}
    modes = read_modes(rest, len(names), reading)
    if list(modes) != list(range(end + 1)):
        raise FileError(f"expected the durations of the activities 0 to {end}, in order")
    return _draft(modes, lags, capacities, reading)


def _resource_names(counts: list[int]) -> list[str]:
    return [
        f"{kind}{number}"
        for kind, count in zip("RND", counts, strict=False)
        for number in range(1, count + 1)
    ]


def _capacities(line: Line, names: list[str]) -> dict[str, int]:
    if len(line.words) != len(names):
        raise FileError(f"line {line.number}: expected {len(names)} capacities as the last line")
    return dict(zip(names, line.counts(), strict=True))


def _lags(line: Line, activity: int, end: int, reading: Reading) -> list[_Lag]:
    text = " ".join(line.words)
    reading.admit(pairs=text.count("["))
    numbers = Line(line.number, _BRACKETS.sub(" ", text).split()).counts()
    brackets = _BRACKETS.findall(text)
    successors = numbers[3:]
    is_whole = numbers[2:3] == [len(successors)] == [len(brackets)]
    if numbers[:1] != [activity] or not is_whole or max(successors, default=0) > end:
        raise FileError(
            f"line {line.number}: expected activity {activity}, its counts of modes and "
            f"successors, successors up to {end}, and a lag in brackets for each"
        )
    return [
        _Lag(activity, successor, _delay(delays, line), line.number)
        for successor, delays in zip(successors, brackets, strict=True)
    ]


def _delay(text: str, line: Line) -> int:
    """The lag in a pair of brackets, which has a number for each pair of modes."""
    words = text.split()
    if not words or not all(map(_DELAY.fullmatch, words)):
        raise FileError(f"line {line.number}: expected a whole number in each pair of brackets")
    if len(set(map(int, words))) > 1:
        raise FileError(
            f"line {line.number}: a lag depends on the modes, for which minsum has no rule"
        )
    return int(words[0])


def _draft(modes: Modes, lags: list[_Lag], capacities: dict[str, int], reading: Reading) -> Draft:
    if any(mode.duration for mode in modes[_START]):
        raise FileError(f"line {modes[_START][0].line}: the project's start must have duration 0")
    dropped = {_START}
    if _ends_with_its_jobs(modes, lags):
        dropped.add(max(modes))
    kept = {activity: modes[activity] for activity in modes if activity not in dropped}
    draft = project_draft(kept, capacities, reading)
    jobs = dict(zip(kept, draft.document["jobs"], strict=True))
    links = draft.document["lags"] = []
    for before, after, delay, line in lags:
        if before in jobs and after in jobs:
            link = {"before": str(before), "after": str(after), "delay": delay}
            links.append(link | {"type": "start_start"})
        elif after in jobs and delay > 0:
            jobs[after]["release"] = max(delay, jobs[after].get("release", 0))
        elif before in jobs and after == _START:
            _start_by(jobs[before], -delay, line)
    return draft


def _ends_with_its_jobs(modes: Modes, lags: list[_Lag]) -> bool:
    """Whether the last activity says nothing but that the project ends when all else has."""
    end = max(modes)
    if any(mode.duration for mode in modes[end]) or any(lag.before == end for lag in lags):
        return False
    shortest = {activity: min(mode.duration for mode in modes[activity]) for activity in modes}
    return all(lag.delay <= shortest[lag.before] for lag in lags if lag.after == end)


def _start_by(job: dict[str, Any], latest: int, line: int) -> None:
    durations = {alternative["duration"] for alternative in job.get("alternatives", [job])}
    if len(durations) > 1:
        raise FileError(f"line {line}: minsum has no rule for the latest start of several modes")
    deadline = latest + durations.pop()
    job["deadline"] = min(deadline, job.get("deadline", deadline))
