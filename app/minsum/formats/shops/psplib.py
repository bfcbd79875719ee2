"""Projects of PSPLIB and MMLIB, with one mode for each activity (.sm) or several (.mm)."""

import re
from collections.abc import Iterator

from minsum.formats.job_tables.network import Link
from minsum.formats.reading.draft import Draft
from minsum.formats.reading.errors import FileError, past_limit
from minsum.formats.reading.state import Reading
from minsum.formats.shops.activities import Modes, precedence_draft, read_modes
from minsum.formats.shops.number_lines import Line
from minsum.formats.text.decoding import numbered_lines

_SECTIONS = ("PRECEDENCE RELATIONS", "REQUESTS/DURATIONS", "RESOURCEAVAILABILITIES")
# MMLIB spells the titles with other spaces, and without colons.
_SECTION_BY_LETTERS = {title.replace(" ", ""): title for title in _SECTIONS}
_FIRST_SECTION = re.compile(rf"^[ \t]*{_SECTIONS[0]}(:|[ \t]*$)", re.MULTILINE)


def looks_like_psplib(text: str) -> bool:
    """Whether the text has PSPLIB's section `PRECEDENCE RELATIONS:`."""
    return bool(_FIRST_SECTION.search(text[:20_000]))


def read_psplib(text: str, reading: Reading) -> Draft:
    """Reads a project. Its modes become alternatives, and activities of duration 0 are dropped."""
    (relations, requests, availabilities), names = _sections(text, reading)
    capacities = availabilities[0].counts()
    if not len(capacities) == len(names) == len(set(names)):
        raise FileError(f"line {availabilities[0].number}: expected {len(set(names))} capacities")
    modes = read_modes(requests, len(names), reading)
    links = _links(relations, modes, reading)
    return precedence_draft(modes, links, dict(zip(names, capacities, strict=True)), reading)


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
            resources = [kind + digits for kind, digits in re.findall(r"([RND])\s*(\d+)", line)]
    for title in _SECTIONS:
        if title not in sections:
            raise FileError(f"found no section `{title}:` with numbers in it")
    return [sections[title] for title in _SECTIONS], resources


def _lines_in_sections(text: str) -> Iterator[tuple[str, int, str]]:
    """Each line after its section's title and its number. A line of stars ends a section."""
    seen = set()
    section = ""
    for number, line in numbered_lines(text):
        title = _SECTION_BY_LETTERS.get("".join(line.rstrip(":").upper().split()), "")
        if title in seen:
            raise FileError(f"line {number}: a second project begins; a file holds one instance")
        if title:
            seen.add(title)
            section = title
        elif line.startswith("*"):
            section = ""
        elif section:
            yield section, number, line


def _links(lines: list[Line], modes: Modes, reading: Reading) -> list[Link[int]]:
    links: list[Link[int]] = []
    for line in lines:
        job, *counts = line.counts()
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
