"""Works a thing out once for each problem."""

import threading
from collections.abc import Callable
from functools import wraps
from typing import TypeVar
from weakref import WeakKeyDictionary

from minsum.scheduling.model.problem import Problem

T = TypeVar("T")


def once(function: Callable[[Problem], T]) -> Callable[[Problem], T]:
    """Callers share the value, and must not change it. It must not refer to the problem."""
    known: WeakKeyDictionary[Problem, T] = WeakKeyDictionary()
    lock = threading.RLock()

    @wraps(function)
    def remembered(problem: Problem) -> T:
        with lock:
            if problem not in known:
                known[problem] = function(problem)
            return known[problem]

    return remembered
