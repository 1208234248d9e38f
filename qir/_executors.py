"""Run many independent tasks: in this process, in worker processes, or on a Dask cluster."""

from __future__ import annotations

import functools
import multiprocessing
import os
import queue
import signal
import sys
import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError, Executor, Future, ThreadPoolExecutor
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from typing import Any, TypeVar

from qir._ir.errors import QirError

Task = TypeVar("Task")
Result = TypeVar("Result")

MOST_JOBS = 1024
_MOST_PENDING = 2 * MOST_JOBS
_CONNECT_SECONDS = 10
_ATTEMPTS = 2


def executor_for(jobs: int | None, scheduler: str | None) -> AbstractContextManager[Executor]:
    """Return the executor of the Dask cluster at an address, or else of `jobs` processes (by default, one a core).

    One job runs in this process. Leaving the context stops whatever is still running here.
    """
    if scheduler is not None:
        if jobs is not None:
            raise QirError("give a number of jobs or a scheduler, not both: a cluster has its own workers")
        return _cluster(scheduler)
    if jobs is None:
        jobs = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    elif not 1 <= jobs <= MOST_JOBS:
        raise QirError(f"the number of jobs must be from 1 to {MOST_JOBS}, not {jobs}")
    return nullcontext(_InProcess()) if jobs == 1 else _Processes(jobs)


def completed(
    executor: Executor,
    function: Callable[[Task], Result],
    tasks: Iterable[Task],
    failed: Callable[[Task, BaseException], Result] | None = None,
) -> Iterator[tuple[Task, Result]]:
    """Yield (task, function(task)) as each finishes. If the caller stops early, the rest are cancelled.

    A task's exception is raised here, unless `failed` is given to make a result of it.
    """
    pending: dict[Future[Result], Task] = {}
    finished: queue.SimpleQueue[Future[Result]] = queue.SimpleQueue()

    def take() -> tuple[Task, Result]:
        future = finished.get()
        task = pending.pop(future)
        error = (
            CancelledError("the executor gave the task up, as when its cluster stops")
            if future.cancelled()
            else future.exception()
        )
        return task, failed(task, error) if error is not None and failed else future.result()

    try:
        for task in tasks:
            # Bound in a partial, so that Dask does not take a tuple or a list apart.
            future = _submitted(executor, functools.partial(function, task))
            pending[future] = task
            future.add_done_callback(finished.put)
            while not finished.empty() or len(pending) >= _MOST_PENDING:
                yield take()
        while pending:
            yield take()
    finally:
        for future in pending:
            future.cancel()


def _submitted(executor: Executor, call: Callable[[], Result]) -> Future[Result]:
    try:
        return executor.submit(call)
    except Exception as error:  # The pool is broken, or the cluster has gone.
        refused: Future[Result] = Future()
        refused.set_exception(error)
        return refused


@contextmanager
def _cluster(address: str) -> Iterator[Executor]:
    try:
        from distributed import Client
    except ImportError:
        raise QirError("a scheduler needs Dask", hint="pip install 'dask[distributed]'") from None
    if not address.strip():
        raise QirError("the scheduler's address is empty")
    try:
        _knock(address)
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, RuntimeError, TypeError) as error:
        raise QirError(f"cannot reach the Dask scheduler at {address}: {error}") from None
    with client:
        yield client.get_executor(pure=False)


def _knock(address: str) -> None:
    """Connect once by hand. A Client that has failed to connect hangs at exit, and then prints a traceback."""
    import asyncio

    from distributed import Security
    from distributed.comm import connect

    async def knock() -> None:
        connection = await connect(address, timeout=_CONNECT_SECONDS, **Security().get_connection_args("client"))
        await connection.close()

    asyncio.run(knock())


class _InProcess(Executor):
    """Runs each task as it is submitted, so that Ctrl-C reaches it."""

    def submit(self, fn: Callable[..., Result], /, *args: Any, **kwargs: Any) -> Future[Result]:
        future: Future[Result] = Future()
        future.set_result(fn(*args, **kwargs))
        return future


class _Processes(Executor):
    """Worker processes, each tended by a thread.

    In a ProcessPoolExecutor one death fails every task, and a running task cannot be stopped. Here a dead worker is
    replaced and its task tried again, and shutting down ends the workers at once.
    """

    def __init__(self, jobs: int) -> None:
        self._threads = ThreadPoolExecutor(jobs)
        self._workers: dict[int, tuple[Any, Any]] = {}
        self._lock = threading.Lock()
        self._open = True

    def submit(self, fn: Callable[..., Result], /, *args: Any, **kwargs: Any) -> Future[Result]:
        return self._threads.submit(self._run, functools.partial(fn, *args, **kwargs))

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        with self._lock:
            self._open = False
            for process, _ in self._workers.values():
                process.kill()
        self._threads.shutdown(cancel_futures=True)
        for process, pipe in self._workers.values():
            process.join()
            pipe.close()

    def _run(self, call: Callable[[], Result]) -> Result:
        for _ in range(_ATTEMPTS):
            process, pipe = self._worker()
            try:
                pipe.send(call)
                error, result = pipe.recv()
            except (EOFError, OSError):
                process.join()
                continue
            if error is not None:
                raise error
            return result
        raise QirError(f"the worker process died twice on this task (exit code {process.exitcode})")

    def _worker(self) -> tuple[Any, Any]:
        thread = threading.get_ident()
        with self._lock:
            if not self._open:
                raise CancelledError
            if thread not in self._workers or self._workers[thread][0].exitcode is not None:
                self._workers[thread] = _start_worker()
            return self._workers[thread]


def _start_worker() -> tuple[Any, Any]:
    if os.name == "posix":
        from multiprocessing import resource_tracker

        # Ctrl-C is for the parent alone. The child inherits this thread's mask, which starting the tracker resets.
        resource_tracker.ensure_running()
        signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    context = multiprocessing.get_context("spawn")  # Forking a process that has threads is unsafe.
    ours, theirs = context.Pipe()
    process = context.Process(target=_serve, args=(theirs,), daemon=True)
    process.start()
    theirs.close()
    return process, ours


def _serve(pipe: Any) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    sys.stdout = sys.stderr  # What a task prints is not the command's result.
    with suppress(EOFError, OSError):
        while True:
            call = pipe.recv()
            try:
                pipe.send((None, call()))
            except Exception as error:
                pipe.send((error, None))
