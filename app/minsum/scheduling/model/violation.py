"""A broken rule."""

from collections.abc import Iterator
from dataclasses import dataclass
from enum import StrEnum

import numpy as np

from minsum.scheduling.support.arrays import Flags, Ints


class Rule(StrEnum):
    """What a violation breaks, as users are told it."""

    DURATION = "duration"
    INTERRUPTION = "interruption"
    RELEASE = "release"
    PRECEDENCE = "precedence"
    CONFLICT = "conflict"
    RESOURCE = "resource"
    SPAN = "span"
    MACHINES = "machines"
    CAPACITY = "capacity"
    DEADLINE = "deadline"
    PIN = "pin"
    DOWNTIME = "downtime"
    ALTERNATIVE = "alternative"
    SETUP = "setup"
    LAG = "lag"
    MAX_DELAY = "max_delay"
    BREAK = "break"
    SKIP = "skip"


@dataclass(frozen=True)
class Violation:
    """These jobs break the rule at this time."""

    rule: Rule
    jobs: tuple[int, ...]
    time: int
    resource: int | None = None


def each_job(rule: Rule, broken: Flags, time: Ints) -> Iterator[Violation]:
    """A violation for each job that is flagged, at its own time."""
    for job in np.flatnonzero(broken).tolist():
        yield Violation(rule, (job,), int(time[job]))
