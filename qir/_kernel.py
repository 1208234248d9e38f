"""The one way in which the project compiles code with Numba."""

from __future__ import annotations

import logging
import os
import re
import sys
import zlib
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numba.extending
import numpy as np
from numba.core import cgutils, event

from qir._interpreted import interpreted

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy"}
_HELPER_OPTIONS: dict[str, Any] = {"forceinline": True}
_IS_INTERPRETED = bool(numba.config.DISABLE_JIT)  # type: ignore[attr-defined]
# Whatever leans on Numba's insides is left out with a version that it has not been tested with, or if the user asks.
_LAST_TESTED_NUMBA = (0, 68)
_USES_INSIDES = numba.version_info.short <= _LAST_TESTED_NUMBA and not os.environ.get("QIR_PLAIN_NUMBA")
_INSIDES = ("qir._numba_cache", "qir._numba_shortcuts") if _USES_INSIDES else ()
if _USES_INSIDES:
    from qir._numba_cache import KernelCache
    from qir._numba_shortcuts import Compiler

    # Kernels allocate nothing: their callers pass every array in. So they need no reference counting (`_nrt`).
    _OPTIONS |= {"_nrt": False, "no_cfunc_wrapper": True, "pipeline_class": Compiler}
    _HELPER_OPTIONS["no_cpython_wrapper"] = True
_LOGGER = logging.getLogger("qir")
_njit: Any = numba.njit
_IMPORT = re.compile(r"^from (qir\.[\w.]+) import (\([^)]*\)|.*)", re.MULTILINE)

# Numba compiles a helper again for each integer type and each literal that it is passed. Widening avoids that.
wide = cast(Callable[[Any], int], np.int64)


def kernel(function: Function) -> Function:
    """Compile a function on first use and cache it on disk, unless QIR_NO_CACHE is set or no folder is writable."""
    if _IS_INTERPRETED:
        return cast(Function, interpreted(function))
    # The cache's file is named after the function, and would not notice a change to a helper in another module.
    function.__qualname__ += _fingerprint(function.__module__)
    compiled, may_cache = _njit(**_OPTIONS)(function), not os.environ.get("QIR_NO_CACHE")
    if may_cache and _USES_INSIDES:
        compiled._cache = KernelCache(function)
    elif may_cache:
        with suppress(RuntimeError):  # No folder is writable.
            compiled = _njit(cache=True, **_OPTIONS)(function)
    return cast(Function, compiled)


def is_cached(compiled: Any) -> bool | None:
    """Tell whether a kernel is in a disk cache, or return None if it is not and cannot be put there."""
    if _IS_INTERPRETED:
        return None
    writable = compiled.stats.cache_path
    folders = getattr(compiled._cache, "folders", ()) if _USES_INSIDES else filter(None, [writable])
    name = compiled.py_func.__qualname__.rpartition(".")[2]
    pattern = f"*.{name}-*.py{sys.version_info.major}{sys.version_info.minor}*.nbi"
    return any(any(Path(folder).glob(pattern)) for folder in folders) or (False if writable else None)


@cache
def _fingerprint(module: str) -> str:
    """Return a checksum of a module, of all that it imports from the project, and of how Numba is to compile it."""
    found, waiting = {module, *_INSIDES}, [module]
    while waiting:
        new = _imports(waiting.pop()) - found
        found |= new
        waiting += new
    settings = repr([getattr(numba.config, name) for name in ("BOUNDSCHECK", "OPT")]).encode()
    return f"_{zlib.crc32(b''.join([settings, *map(_source, sorted(found))])):08x}"


@cache
def _source(module: str) -> bytes:
    path = getattr(sys.modules.get(module), "__file__", None)
    return Path(path).read_bytes() if path else b""


def _imports(module: str) -> set[str]:
    """Return the modules named at a module's top level. All of these have been loaded before its first kernel."""
    found = set()
    for source, names in _IMPORT.findall(_source(module).decode()):
        found |= {source, *(f"{source}.{name}" for name in re.findall(r"\w+", names))}
    return {name for name in found if name in sys.modules and not name.startswith("qir._ir.")}


def helper(function: Function) -> Function:
    """Compile a function that only kernels call. It is inlined, and cached as part of them."""
    return cast(Function, _njit(**_HELPER_OPTIONS, **_OPTIONS)(function))


def intrinsic(plain: Callable[..., Any]) -> Callable[[Any], Any]:
    """Mark a function that writes machine code for kernels. `plain` does the same in Python, for NUMBA_DISABLE_JIT."""
    return (lambda _: plain) if _IS_INTERPRETED else numba.extending.intrinsic


@intrinsic(lambda array, source, target: np.copyto(array[target, ...], array[source, ...]))
def copy_row(_: Any, array: Any, source: Any, target: Any) -> Any:
    """Do `array[target] = array[source]` in a kernel, for a contiguous array."""

    def write(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        whole = context.make_array(signature.args[0])(context, builder, values[0])
        size = builder.extract_value(whole.strides, 0)
        for index in values[1:] if context.enable_boundscheck else ():
            cgutils.do_boundscheck(context, builder, index, builder.extract_value(whole.shape, 0), 0)
        rows = [cgutils.pointer_add(builder, whole.data, builder.mul(index, size)) for index in values[1:]]
        cgutils.raw_memmove(builder, rows[1], rows[0], size, 1)
        return context.get_dummy_value()

    return (numba.none(array, numba.int64, numba.int64), write) if array.layout == "C" else None


class _CompileNotice(event.Listener):
    """Says on the `qir` logger why the first run is slow, and how it is getting on. Numba compiles one at a time."""

    def __init__(self) -> None:
        self._depth = 0
        self._has_begun = False

    def on_start(self, started: event.Event) -> None:
        if _is_ours(started):
            self._depth += 1
            if not self._has_begun:
                self._has_begun = True
                _LOGGER.warning("qir: compiling kernels; this happens once, and `qir warm-up` does it ahead")

    def on_end(self, ended: event.Event) -> None:
        if _is_ours(ended):
            self._depth -= 1
            if self._depth == 0:
                function = ended.data["dispatcher"].py_func
                name = ".".join(part.lstrip("_") for part in [*function.__module__.split(".")[2:], function.__name__])
                _LOGGER.warning("qir: compiled %s", name)


def _is_ours(compiling: event.Event) -> bool:
    """The listener hears every compilation in the process, and a generated function belongs to no module."""
    function = getattr(compiling.data["dispatcher"], "py_func", None)
    return str(getattr(function, "__module__", "")).startswith("qir.")


event.register("numba:compile", _CompileNotice())
