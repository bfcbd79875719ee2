"""Lets a signal stop a solve without ending the command."""

import signal
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from threading import Event


@contextmanager
def first_signal_noted() -> Iterator[Callable[[], bool]]:
    """Yields whether a Ctrl-C or a SIGTERM has come. A second one raises `KeyboardInterrupt`."""
    signalled = Event()

    def note(*_: object) -> None:
        if signalled.is_set():
            raise KeyboardInterrupt
        signalled.set()

    before = {number: signal.signal(number, note) for number in (signal.SIGINT, signal.SIGTERM)}
    try:
        yield signalled.is_set
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
