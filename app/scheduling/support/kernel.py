"""Decorators that compile hot loops with numba.

Compiling is most of a first start, so each kind of kernel gets only the machinery it needs. No
kernel allocates an array, which spares them all numba's reference counting.
"""

import hashlib
import inspect
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import caching

F = TypeVar("F", bound=Callable[..., Any])

_PACKAGE = __name__.rsplit(".", 2)[0]


def kernel(function: F) -> F:
    """A loop that Python calls."""
    return _compile(function, cache=True)


def inner(function: F) -> F:
    """A step that only other kernels call."""
    return _compile(function, no_cpython_wrapper=True)


def approximate(function: F) -> F:
    """An `inner` step whose float arithmetic may be reordered to use SIMD. Never for a proof."""
    return _compile(function, no_cpython_wrapper=True, fastmath=True, forceinline=True)


def _compile(function: F, **options: bool) -> F:
    compiler = numba.njit(
        nogil=True, _nrt=False, no_cfunc_wrapper=True, error_model="numpy", **options
    )
    return cast(F, compiler(function))


def _sources(module: str, found: dict[str, bytes]) -> dict[str, bytes]:
    """The source of a module and of those whose kernels and named tuples it has imported."""
    found[module] = Path(inspect.getfile(sys.modules[module])).read_bytes()
    for value in list(vars(sys.modules[module]).values()):
        if hasattr(value, "py_func") or hasattr(value, "_fields"):
            origin = value.__module__
            if origin.startswith(_PACKAGE) and origin not in found:
                _sources(origin, found)
    return found


def _watching_imports(locator: Any) -> type:
    """numba would keep a cached kernel after a step in another file has changed."""

    def from_function(cls: Any, function: Any, path: str) -> Any:
        if not function.__module__.startswith(_PACKAGE):
            return None
        found = locator.from_function.__func__(cls, function, path)
        if found is not None:
            sources = _sources(function.__module__, {})
            stamp = hashlib.sha256(b"".join(sources[name] for name in sorted(sources))).digest()
            found.get_source_stamp = lambda: stamp
        return found

    return type(locator.__name__, (locator,), {"from_function": classmethod(from_function)})


caching.CacheImpl._locator_classes[:0] = [
    _watching_imports(locator)
    for locator in (
        caching.UserProvidedCacheLocator,
        caching.InTreeCacheLocator,
        caching.UserWideCacheLocator,
    )
]
