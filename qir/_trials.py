"""Run independent trials on threads, with results that do not depend on how many there are."""

from __future__ import annotations

import os
import threading
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager
from queue import SimpleQueue
from typing import TypeVar

import numpy as np

from qir._ir.job import Progress

Result = TypeVar("Result")
_POLL_SECONDS = 0.2
_THREAD = threading.local()


class Trials:
    """A pool of threads, and the flag that tells running kernels to give up, as after Ctrl-C.

    Waking a thread can take as long as a brief trial. So if all `are_brief`, the caller's thread works too, and the
    threads take turns at their Python: they would otherwise pass the interpreter to and fro at every NumPy call.
    """

    def __init__(self, report: Progress, are_brief: bool = False) -> None:
        self.stop = np.zeros(1, np.bool_)
        self._report, self._are_brief = report, are_brief
        self._helpers = thread_count() - are_brief
        self._pool: ThreadPoolExecutor | None = None
        # Holds one token. Unlike a lock, it can be handed back by a thread that Ctrl-C kept from taking it.
        self._turn = SimpleQueue[None]()
        self._turn.put(None)

    def __enter__(self) -> Trials:
        return self

    def __exit__(self, *_: object) -> None:
        self.stop[0] = True
        if self._pool:
            self._pool.shutdown(wait=False, cancel_futures=True)

    def run(self, activity: str, trials: Sequence[Callable[[], Result]]) -> list[Result]:
        """Return the trials' results in the order given."""
        queued, results = deque(enumerate(trials)), dict[int, Result]()
        self._pool = self._pool or ThreadPoolExecutor(max(self._helpers, 1), "qir")
        helpers = [self._pool.submit(self._work, queued, results) for _ in trials[: self._helpers]]
        self._report(activity, 0, len(trials))
        if self._are_brief:
            self._work(queued, results)
        while wait(helpers, _POLL_SECONDS).not_done:
            self._report(activity, len(results), len(trials))
        for helper in helpers:
            helper.result()
        self._report(activity, len(trials), len(trials))
        return [results[i] for i in range(len(trials))]

    def _work(self, queued: deque[tuple[int, Callable[[], Result]]], results: dict[int, Result]) -> None:
        """Take trials until none is left."""
        while not self.stop[0]:
            try:
                i, trial = queued.popleft()
            except IndexError:
                return
            results[i] = self._in_turn(trial) if self._are_brief else trial()
        raise Stopped

    def _in_turn(self, trial: Callable[[], Result]) -> Result:
        try:
            self._turn.get()
            _THREAD.turn = self._turn
            return trial()
        finally:
            _THREAD.turn = None
            self._turn.put(None)


@contextmanager
def others_running() -> Iterator[None]:
    """Let another trial have its turn while this one is in a kernel."""
    turn = getattr(_THREAD, "turn", None)
    if turn:
        turn.put(None)
    yield
    if turn:
        turn.get()


class Stopped(Exception):
    """Ends a trial whose result nobody waits for any more."""


def thread_count() -> int:
    chosen = os.environ.get("QIR_THREADS", "")
    if chosen.isdecimal() and int(chosen) > 0:
        return int(chosen)
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
