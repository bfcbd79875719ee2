"""PSPLIB projects, with one mode for each activity (.sm) or several (.mm)."""

import re
from collections.abc import Iterator
from graphlib import CycleError
from typing import Any, NamedTuple

from minsum.formats.job_tables.network import Link, Network
from minsum.formats.reading.draft import Draft, place_of_job
from minsum.formats.reading.errors import FileError, past_limit
from minsum.formats.reading.state import Reading
from minsum.formats.shops.number_lines import Line
from minsum.formats.text.decoding import numbered_lines

_SECTIONS = ("PRECEDENCE RELATIONS", "REQUESTS/DURATIONS", "RESOURCEAVAILABILITIES")
_FIRST_SECTION = re.compile(rf"^[ \t]*{_SECTIONS[0]}:", re.MULTILINE)


class _Mode(NamedTuple):
    duration: int
    amounts: list[int]
    line: int


def looks_like_psplib(text: str) -> bool:
    """Whether the text has PSPLIB's section `PRECEDENCE RELATIONS:`."""
    return bool(_FIRST_SECTION.search(text[:20_000]))


def read_psplib(text: str, reading: Reading) -> Draft:
    """Reads a project. Its modes become alternatives, and activities of duration 0 are dropped."""
    (relations, requests, availabilities), names = _sections(text, reading)
    capacities = _numbers(availabilities[0])
    if len(capacities) != len(names):
        raise FileError(f"line {availabilities[0].number}: expected {len(names)} capacities")
    modes = _modes(requests, len(names), reading)
    links = _links(relations, modes, reading)
    _check_budgets(modes, names, capacities, reading)
    kept = [job for job in modes if any(mode.duration for mode in modes[job])]
    precedences = _precedences(links, modes.keys() - kept, reading)
    renewable = {at: name for at, name in enumerate(names) if name.startswith("R")}
    document = {
        "jobs": [_job(job, modes[job], renewable, capacities, reading) for job in kept],
        "precedences": precedences,
        "resources": [
            {"id": name, "capacity": capacities[at] or 1} for at, name in renewable.items()
        ],
        "objective": "makespan",
    }
    return Draft(document, place_of_job(lambda job: f"line {modes[kept[job]][0].line}"))


def _precedences(links: list[Link[int]], dummies: set[int], reading: Reading) -> list[list[str]]:
    """The pairs of jobs, with those that lead through dummy activities."""
    try:
        network = Network(links, dummies, {})
    except CycleError:
        raise FileError("the activities of duration 0 form a cycle") from None
    pairs = dict.fromkeys((link.before, link.after) for link in network.links(reading))
    return [[str(before), str(after)] for before, after in pairs]


def _sections(text: str, reading: Reading) -> tuple[list[list[Line]], list[str]]:
    """The lines of numbers in each section, and the names of the resources."""
    sections: dict[str, list[Line]] = {}
    resources: list[str] = []
    for title, number, line in _lines_in_sections(text):
        if line[0].isdigit():
            lines = sections.setdefault(title, [])
            lines.append(Line(number, line.split()))
            reading.admit(jobs=len(sections.get(_SECTIONS[0], ())) - 2)
            if len(lines) > reading.limits.max_jobs + reading.limits.max_alternatives + 2:
                raise past_limit(reading.limits.max_alternatives, "alternatives")
        elif title == _SECTIONS[2]:
            resources = [kind + digits for kind, digits in re.findall(r"([RND]) *(\d+)", line)]
    for title in _SECTIONS:
        if title not in sections:
            raise FileError(f"found no section `{title}:` with numbers in it")
    return [sections[title] for title in _SECTIONS], resources


def _lines_in_sections(text: str) -> Iterator[tuple[str, int, str]]:
    """Each line after its section's title and its number. A line of stars ends a section."""
    seen = set()
    section = ""
    for number, line in numbered_lines(text):
        title = line.rstrip(": ")
        if title in seen:
            raise FileError(f"line {number}: a second project begins; a file holds one instance")
        if title in _SECTIONS:
            seen.add(title)
            section = title
        elif line.startswith("*"):
            section = ""
        elif section:
            yield section, number, line


def _numbers(line: Line) -> list[int]:
    return [value.whole() for value in line.values()]


def _modes(lines: list[Line], width: int, reading: Reading) -> dict[int, list[_Mode]]:
    """The modes of each activity. Only the line of its first mode has its number."""
    modes: dict[int, list[_Mode]] = {}
    mentions = job = 0
    for line in lines:
        numbers = _numbers(line)
        if len(numbers) == width + 3 and numbers[0] not in modes:
            job = numbers.pop(0)
            modes[job] = []
        if len(numbers) != width + 2 or not modes:
            raise FileError(
                f"line {line.number}: expected a new activity, its mode, its duration and "
                f"{width} demands"
            )
        modes[job].append(_Mode(numbers[1], numbers[2:], line.number))
        mentions += sum(map(bool, numbers[2:]))
        reading.admit(memberships=mentions)
    return modes


def _links(lines: list[Line], modes: dict[int, list[_Mode]], reading: Reading) -> list[Link[int]]:
    links: list[Link[int]] = []
    for line in lines:
        job, *counts = _numbers(line)
        successors = counts[2:]
        missing = [other for other in (job, *successors) if other not in modes]
        if missing:
            reading.refuse(f"activity {missing[0]} has no duration", f"line {line.number}")
        elif counts[:2] != [len(modes[job]), len(successors)]:
            cause = f"activity {job} has {len(modes[job])} modes and {len(successors)} successors"
            reading.refuse(f"{cause}, which are not the counts given", f"line {line.number}")
        links += (Link(job, other, 0, line.number) for other in successors)
        reading.admit(pairs=len(links))
    if len(lines) != len(modes):
        reading.refuse(f"{len(lines)} activities have successors, but {len(modes)} have durations")
    reading.stop_if_refused()
    return links


def _check_budgets(
    modes: dict[int, list[_Mode]], names: list[str], capacities: list[int], reading: Reading
) -> None:
    for at, name in enumerate(names):
        if name.startswith("R"):
            continue
        most_used = sum(max(mode.amounts[at] for mode in of_job) for of_job in modes.values())
        if most_used > capacities[at]:
            raise FileError(
                f"the nonrenewable resource {name} limits the choice of modes; minsum has no "
                "rule for what is used up"
            )
        reading.warn(f"the nonrenewable resource {name} suffices for any modes, and was dropped")


def _job(
    job: int, modes: list[_Mode], names: dict[int, str], capacities: list[int], reading: Reading
) -> dict[str, Any]:
    alternatives: list[dict[str, Any]] = []
    for mode in modes:
        if any(mode.amounts[at] > capacities[at] for at in names):
            reading.warn(f"line {mode.line}: the mode needs more than there is", "dropped modes")
            continue
        demands = {name: mode.amounts[at] for at, name in names.items() if mode.amounts[at]}
        alternatives.append({"duration": mode.duration})
        if demands:
            alternatives[-1]["demands"] = demands
    if not alternatives:
        raise FileError(f"line {modes[0].line}: activity {job} needs more than there is")
    if len(alternatives) == 1:
        return {"id": str(job)} | alternatives[0]
    return {"id": str(job), "alternatives": alternatives}
