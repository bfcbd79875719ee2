"""Decorators that compile hot loops with numba.

Compiling is most of a first start, so each kind of kernel gets only the machinery it needs. No
kernel allocates an array, which spares them all numba's reference counting.
"""

from collections.abc import Callable
from functools import cached_property
from typing import Any, TypeVar, cast

import numba
import numpy as np

from minsum.scheduling.support.clock import clock
from minsum.scheduling.support.compiling import may_interpret
from minsum.scheduling.support.interpreter import interpreter
from minsum.scheduling.support.kernel_cache import cache_folder, is_cached

F = TypeVar("F", bound=Callable[..., Any])

# numba would compile a step once more for a literal 0.
ZERO = cast(int, np.int64(0))


class Kernel:
    """A loop that Python calls. It is compiled, or loaded from the cache, at its first call."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self.py_func = function
        self.__module__ = function.__module__
        self.compiled = cast(Any, _compile(function, cache=cache_folder() is not None))
        self.compiled.compile = clock.paused()(self.compiled.compile)

    def __call__(self, *arguments: Any) -> Any:
        if self._should_interpret():
            return interpreter.run(self.py_func, arguments)
        return self.compiled(*arguments)

    def _should_interpret(self) -> bool:
        if self.compiled.overloads or not may_interpret() or interpreter.seconds_left <= 0:
            return False
        return not self._is_cached

    @cached_property
    def _is_cached(self) -> bool:
        return is_cached(self.compiled)


def kernel(function: F) -> F:
    """Makes a `Kernel`, unless numba is switched off."""
    return function if numba.config.DISABLE_JIT else cast(F, Kernel(function))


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
