"""Run a kernel as plain Python, for NUMBA_DISABLE_JIT, with the arithmetic that Numba would give it.

Numba computes on 64-bit integers and wraps round. NumPy would keep an array's narrow type, and refuse what overflows.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import wraps
from typing import Any

import numpy as np


class _WideArray(np.ndarray):
    """Its integers are read as 64-bit ones, and cut down when they are written."""

    def __getitem__(self, index: Any) -> Any:
        return _widened(super().__getitem__(index))

    def __setitem__(self, index: Any, value: Any) -> None:
        super().__setitem__(index, np.asarray(value).astype(self.dtype))


def _widened(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        return value.view(_WideArray)
    if isinstance(value, tuple):
        return getattr(value, "_make", tuple)(map(_widened, value))
    return np.int64(value) if isinstance(value, int | np.integer) and not isinstance(value, bool | np.uint64) else value


def _plain(value: Any) -> Any:
    if isinstance(value, tuple):
        return tuple(map(_plain, value))
    return value.item() if isinstance(value, np.generic) else value


def interpreted(function: Callable[..., Any]) -> Callable[..., Any]:
    @wraps(function)
    def run(*arguments: Any) -> Any:
        with np.errstate(all="ignore"):
            return _plain(function(*map(_widened, arguments)))

    return run
