"""Runs kernels as the Python that they are.

Compiling what even four jobs need takes half a minute, and interpreting it a tenth of a second.
"""

import sys
import time
from collections.abc import Callable
from functools import cache
from types import FunctionType
from typing import Any

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros
from numba.extending import is_jitted

# A process that has interpreted for this long has enough to do for compiling to pay.
ALLOWED_SECONDS = 3.0


class _Interpreter:
    def __init__(self) -> None:
        self.seconds_left = ALLOWED_SECONDS

    def run(self, function: Callable[..., Any], arguments: tuple[Any, ...]) -> Any:
        """Calls a kernel's function. As in compiled code, integers wrap around in silence."""
        began = time.thread_time()
        with np.errstate(all="ignore"):
            result = _as_python(function)(*arguments)
        self.seconds_left -= time.thread_time() - began
        return result


interpreter = _Interpreter()


def _as_python(function: Any) -> Callable[..., Any]:
    """A copy that calls the Python of its inner steps too."""
    return FunctionType(function.__code__, _namespace(function.__module__), function.__name__)


@cache
def _namespace(module: str) -> dict[str, Any]:
    names = dict(vars(sys.modules[module]))
    for name, value in list(names.items()):
        if value is trailing_zeros:
            names[name] = _trailing_zeros
        elif is_jitted(value) and value.__module__ == module:
            names[name] = FunctionType(value.py_func.__code__, names, name)
        elif is_jitted(value):
            names[name] = _as_python(value.py_func)
    return names


def _trailing_zeros(bits: int) -> np.int64:
    return np.int64((int(bits) & -int(bits)).bit_length() - 1)
