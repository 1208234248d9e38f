"""Numba's disk cache, made to heal and to read folders that it cannot write. This leans on Numba's insides."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from typing import Any

from numba.core.caching import CompileResultCacheImpl, FunctionCache, NullCache


def _only_reading(locator: Any) -> Any:
    """Return a kind of cache that looks where a locator points, with no test of whether it could write there."""

    class Locator(locator):
        def ensure_cache_path(self) -> None:
            pass

    class Files(CompileResultCacheImpl):
        _locator_classes = [Locator]  # noqa: RUF012

    class Reader(FunctionCache):
        _impl_class = Files

    return Reader


# The folder that NUMBA_CACHE_DIR names, and the one beside the package.
_READERS = [_only_reading(locator) for locator in CompileResultCacheImpl._locator_classes[:2]]


class KernelCache(NullCache):
    """A damaged file or a full disk costs only the time to compile again."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._writable = _opened(FunctionCache, function)
        first = next(filter(None, (_opened(kind, function) for kind in _READERS)), None)
        # A container image has its kernels where root put them, and its user has to write any others elsewhere.
        self._read_only = first if first and first.cache_path != self.cache_path else None
        self.folders = [cache.cache_path for cache in (self._writable, self._read_only) if cache]

    @property
    def cache_path(self) -> str | None:
        return self._writable.cache_path if self._writable else None

    def load_overload(self, signature: Any, context: Any) -> Any:
        for cache in filter(None, (self._writable, self._read_only)):
            try:
                if compiled := cache.load_overload(signature, context):
                    return compiled
            except Exception:  # Unpickling a damaged file can raise anything.
                with suppress(OSError):
                    cache.flush()
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        if self._writable:
            with suppress(Exception):  # A damaged index that could not be replaced is read again here.
                self._writable.save_overload(signature, compiled)


def _opened(kind: Any, function: Callable[..., Any]) -> Any:
    with suppress(RuntimeError):  # It has no folder.
        return kind(function)
    return None
