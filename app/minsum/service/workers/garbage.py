"""Spares a process that has started up most of the time of collecting garbage."""

import gc

# Python's 700 would start a collection several times in each small solve.
_NEW_OBJECTS = 20_000


def collect_less() -> None:
    """Never looks again at the objects that exist now, and seldom at new ones."""
    gc.freeze()
    gc.set_threshold(_NEW_OBJECTS)
