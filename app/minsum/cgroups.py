"""The cores and the memory that this process may use, within a container's or a unit's limits."""

import math
import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

ROOT = Path("/")


def available_cores() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    quotas = [*_numbers("", "cpu.max"), *_numbers("cpu", "cpu.cfs_quota_us", "cpu.cfs_period_us")]
    return min([cores or 1, *(math.ceil(quota / period) for quota, period in quotas)])


def memory_limit_mb() -> int | None:
    limits = [*_numbers("", "memory.max"), *_numbers("memory", "memory.limit_in_bytes")]
    return min((limit >> 20 for (limit,) in limits), default=None)


def _numbers(controller: str, *files: str) -> Iterator[list[int]]:
    """What these files hold, in each group that sets a limit. Version 2 names no controller."""
    for group in _groups(controller):
        with suppress(OSError, ValueError):  # no limit is "max" in version 2, and -1 in version 1
            numbers = [int(word) for file in files for word in (group / file).read_text().split()]
            if min(numbers) > 0:
                yield numbers


def _groups(controller: str) -> list[Path]:
    """The process's own group and all above it. A container sees its own as the topmost."""
    own = Path()
    with suppress(OSError, ValueError):
        for line in (ROOT / "proc/self/cgroup").read_text().splitlines():
            _, controllers, path = line.split(":", 2)
            if controller in controllers.split(","):
                own = Path(path.lstrip("/"))
    return [ROOT / "sys/fs/cgroup" / controller / path for path in (own, *own.parents)]
