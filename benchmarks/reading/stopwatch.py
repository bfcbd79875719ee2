"""One reading, in a process of its own."""

import re
import time
from pathlib import Path

from minsum.formats.instances.instance_file import read_instance
from minsum.formats.reading.limits import FileLimits
from minsum.formats.reading.options import ReadOptions


def timed_reading(data: bytes, options: ReadOptions) -> tuple[int, float, int]:
    """The job count, the seconds, and the process's peak memory in MB."""
    began = time.perf_counter()
    imported = read_instance(data, options, FileLimits(max_body_bytes=1 << 28))
    seconds = time.perf_counter() - began
    (peak,) = re.findall(r"VmHWM:\s+(\d+)", Path("/proc/self/status").read_text())
    return imported.indexed.facts.job_count, seconds, int(peak) // 1024
