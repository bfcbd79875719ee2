"""When each job may run, whichever rules say so."""

from typing import NamedTuple

from minsum.scheduling.support.arrays import Flags, Ints


class Dates(NamedTuple):
    """Each job's own limits, which know nothing of other jobs. NEVER stands for no limit."""

    earliest_start: Ints
    latest_start: Ints
    latest_end: Ints
    in_one_piece: Flags
