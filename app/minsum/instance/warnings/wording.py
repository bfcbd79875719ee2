"""The form that all warnings about an instance's jobs share."""

import re
from collections.abc import Callable, Sequence

from minsum.instance.units import listed

_SPELLED_OUT = 3
_ABOUT_JOBS = re.compile(r"(jobs?|goal) ['\"]")


def job_warnings(ids: Sequence[str], describe: Callable[[int], str], likewise: str) -> list[str]:
    """A line for each of the first few jobs, and one line for all the others.

    `describe` takes a position in `ids`. `likewise` says what the others have in common.
    """
    count = len(ids)
    if count > _SPELLED_OUT + 1:
        count = _SPELLED_OUT
    lines = [f"job {ids[position]!r} {describe(position)}" for position in range(count)]
    if count < len(ids):
        lines.append(f"jobs {listed(ids[count:])} {likewise}")
    return lines


def pin_is_lost(is_optional: bool) -> str:
    """What follows for a job that cannot run from its pin."""
    return "it has to be skipped" if is_optional else "no schedule can keep the pin"


def is_about_jobs(warning: str) -> bool:
    """Whether it is about jobs or goals. One about how a file was read begins otherwise."""
    return _ABOUT_JOBS.match(warning) is not None
