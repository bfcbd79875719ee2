"""A broken rule."""

from dataclasses import dataclass
from enum import StrEnum


class Rule(StrEnum):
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


@dataclass(frozen=True)
class Violation:
    rule: Rule
    jobs: tuple[int, ...]
    time: int
    resource: int | None = None
