"""Arcs: precedences and lags in one form."""

from typing import NamedTuple

from minsum.scheduling.support.arrays import Ints


class Arcs(NamedTuple):
    """Arc i keeps job `after[i]` from starting until `delay[i]` after `before[i]` is complete."""

    before: Ints
    after: Ints
    delay: Ints
