"""What the library raises beside `InputError`, and how it warns."""

import inspect
import warnings
from collections.abc import Iterable

from minsum.documents.faults import InputError


class NoScheduleError(InputError):
    """The schedule of a plan that has none was asked for. Use the plan's `closest` instead."""


class ServiceError(Exception):
    """A service cannot be reached, or refuses the key or the request.

    `status` is the HTTP status of its answer, or None if there was no answer.
    """

    def __init__(self, message: str, status: int | None = None) -> None:
        super().__init__(message)
        self.status = status


class SolveError(ServiceError):
    """A solve on a service ended with no result: it failed, or was cancelled before it began."""


class InputWarning(UserWarning):
    """Something in the input was ignored, dropped or assumed."""


def warn_of(messages: Iterable[str]) -> None:
    """Issues each message as an `InputWarning`, at the line that called the library."""
    level = 1
    frame = inspect.currentframe()
    while frame and frame.f_globals.get("__name__", "").startswith("minsum."):
        level += 1
        frame = frame.f_back
    for message in messages:
        warnings.warn(message, InputWarning, stacklevel=level)
