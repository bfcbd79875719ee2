"""Decorators that compile hot loops with numba.

Compiling is most of a first start, so each kind of kernel gets only the machinery it needs. No
kernel allocates an array, which spares them all numba's reference counting.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np

from minsum.scheduling.support.clock import clock
from minsum.scheduling.support.kernel_cache import cache_folder

F = TypeVar("F", bound=Callable[..., Any])

# numba would compile a step once more for a literal 0.
ZERO = cast(int, np.int64(0))


def kernel(function: F) -> F:
    """A loop that Python calls. It is compiled, or loaded from the cache, at its first call."""
    dispatcher: Any = _compile(function, cache=cache_folder() is not None)
    dispatcher.compile = clock.paused()(dispatcher.compile)
    return cast(F, dispatcher)


def inner(function: F) -> F:
    """A step that only other kernels call."""
    return _compile(function, no_cpython_wrapper=True)


def inlined(function: F) -> F:
    """An `inner` step so short that passing it its arrays would cost more than running it."""
    return _compile(function, no_cpython_wrapper=True, forceinline=True)


def approximate(function: F) -> F:
    """An `inner` step whose float arithmetic may be reordered to use SIMD. Never for a proof."""
    return _compile(function, no_cpython_wrapper=True, fastmath=True, forceinline=True)


def _compile(function: F, **options: bool) -> F:
    compiler = numba.njit(
        nogil=True, _nrt=False, no_cfunc_wrapper=True, error_model="numpy", **options
    )
    return cast(F, compiler(function))
