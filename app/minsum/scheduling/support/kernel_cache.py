"""Where compiled kernels are kept, and when one is out of date."""

import hashlib
import inspect
import os
import stat
import sys
import tempfile
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from numba.core import caching

_PACKAGE = __name__.rsplit(".", 2)[0]


class _TemporaryLocator(caching.UserWideCacheLocator):  # type: ignore[misc]
    """For a read-only container, or a user without a home."""

    def __init__(self, function: Any, path: str) -> None:
        super().__init__(function, path)
        self._subpath = self.get_suitable_cache_subpath(path)

    def get_cache_path(self) -> str:
        return str(_private_folder() / self._subpath)


def _private_folder() -> Path:
    """The cache holds code, so a folder that another user could have written is refused."""
    folder = Path(tempfile.gettempdir(), f"minsum-kernels-{os.getuid()}")
    folder.mkdir(mode=0o700, exist_ok=True)
    status = folder.lstat()
    if status.st_uid != os.getuid() or status.st_mode & 0o022 or not stat.S_ISDIR(status.st_mode):
        raise PermissionError(f"{folder} is not private")
    return folder


_LOCATORS = (
    caching.UserProvidedCacheLocator,
    caching.InTreeCacheLocator,
    caching.UserWideCacheLocator,
    _TemporaryLocator,
)


@cache
def cache_folder() -> Path | None:
    """A folder of the cache, or None if none can be written and every process has to compile."""
    for locator in _LOCATORS:
        with suppress(OSError):
            if found := locator.from_function(_sources, __file__):
                return Path(found.get_cache_path())
    return None


def is_cached(compiled: Any) -> bool:
    """Whether the cache has this version of a kernel, though perhaps for another kind of CPU."""
    folder = compiled.stats.cache_path
    index = f"*.{compiled.__name__}-{_stamp(compiled.__module__)[:16]}.*.nbi"
    return folder is not None and any(Path(folder).glob(index))


def _stamp(module: str) -> str:
    sources = _sources(module, {})
    return hashlib.sha256(b"".join(sources[name] for name in sorted(sources))).hexdigest()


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
    """numba would keep a cached kernel after a step in another file has changed.

    The stamp goes in the file's name too: numba unpickles an index before it reads the stamp in
    it, and an older version's index names classes that are gone.
    """

    def from_function(cls: Any, function: Any, path: str) -> Any:
        if not function.__module__.startswith(_PACKAGE):
            return None
        found = locator.from_function.__func__(cls, function, path)
        if found is not None:
            stamp = _stamp(function.__module__)
            found.get_source_stamp = lambda: stamp
            found.get_disambiguator = lambda: stamp[:16]
        return found

    return type(locator.__name__, (locator,), {"from_function": classmethod(from_function)})


caching.CacheImpl._locator_classes[:0] = map(_watching_imports, _LOCATORS)
