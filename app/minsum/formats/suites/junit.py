"""JUnit XML, as pytest, Maven, Gradle, Jest and most other test runners write it."""

from collections import defaultdict
from xml.etree.ElementTree import Element

from minsum.formats.reading.draft import Draft
from minsum.formats.reading.errors import FileError, quoted
from minsum.formats.reading.safe_xml import children, elements, tag_of
from minsum.formats.reading.state import Reading
from minsum.formats.suites.timings import Timing, suite_draft

_SUITES = ("testsuite", "testsuites")


def read_junit(text: str, reading: Reading) -> Draft:
    """Reads each `testcase` as a job `CLASSNAME::NAME`."""
    timings: list[Timing] = []
    count = 0
    for element in elements(text, reading.limits):
        tag = tag_of(element)
        if tag == "testcase":
            count += 1
            reading.admit(jobs=count)
            _warn_if_skipped(element, reading)
            del element[:]  # its output can be long
        elif tag in _SUITES:
            timings += (_timing(case, element) for case in children(element, "testcase"))
            element.clear()
    if not timings or len(timings) < count:
        raise FileError("expected a JUnit report, with each `testcase` in a `testsuite`")
    return suite_draft(_told_apart(timings), reading)


def _warn_if_skipped(case: Element, reading: Reading) -> None:
    if any(tag_of(child) == "skipped" for child in case):
        reading.warn(
            f"test {quoted(_id(case))} was skipped in this run, so its time may be too short",
            "skipped tests",
        )


def _id(case: Element) -> str:
    parts = (case.get(attribute, "").strip() for attribute in ("classname", "name"))
    return "::".join(dict.fromkeys(filter(None, parts)))


def _timing(case: Element, suite: Element) -> Timing:
    labels = {
        "suite": suite.get("name"),
        "file": case.get("file") or suite.get("file"),
        "classname": case.get("classname"),
    }
    given = {title: text for title, text in labels.items() if text}
    return Timing(_id(case), case.get("time", "").strip(), given)


def _told_apart(timings: list[Timing]) -> list[Timing]:
    """Puts the file or the suite before an id that several of them have."""
    homes = defaultdict(set)
    for timing in timings:
        homes[timing.id].add(_home(timing))
    return [
        timing._replace(id=f"{_home(timing)}::{timing.id}") if len(homes[timing.id]) > 1 else timing
        for timing in timings
    ]


def _home(timing: Timing) -> str:
    parts = (timing.labels.get("file"), timing.labels.get("suite"))
    return "::".join(dict.fromkeys(filter(None, parts)))
