"""On the first run, let a second process compile the kernels that will be needed last."""

from __future__ import annotations

import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

from qir._kernel import is_cached
from qir._trials import thread_count

_BEGUN: dict[object, object] = {}


@contextmanager
def compiling_ahead(kernel: Any, small_job: Callable[[], object]) -> Iterator[None]:
    """Start `small_job` elsewhere unless the kernel is cached. What is not in the cache in time is compiled here."""
    is_first = _BEGUN.setdefault(small_job, mine := object()) is mine
    other = _started(small_job) if is_first and is_cached(kernel) is False else None
    try:
        yield
    finally:
        if other:
            other.kill()
            other.wait()


def _started(job: Callable[[], object]) -> subprocess.Popen[bytes] | None:
    code = f"import gc, sys; gc.disable(); sys.path[:] = sys.argv[1:]; import {job.__module__} as m; m.{job.__name__}()"
    is_python, quiet = sys.executable and not getattr(sys, "frozen", False), subprocess.DEVNULL
    if is_python and thread_count() > 1:
        with suppress(OSError):
            command = [sys.executable, "-c", code, *map(str, sys.path)]
            return subprocess.Popen(command, stdin=quiet, stdout=quiet, stderr=quiet)
    return None
