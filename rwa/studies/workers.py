"""Running independent tasks in this process or on local worker processes."""

import logging
import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import contextmanager
from typing import Any, Self, TypeVar

from rwa.errors import InputError
from rwa.monitor import Monitor

Task = TypeVar("Task")
Result = TypeVar("Result")

POLL_SECONDS = 0.1
CARRY_ON = "the same command carries on from the finished runs"
LOST_SCHEDULER = f"lost the Dask scheduler; {CARRY_ON}"
QUIET_CLEANUP = "ignore:resource_tracker"  # after a kill, loky warns of each lock that it frees
ONE_THREAD = dict.fromkeys(
    (
        "OMP_NUM_THREADS",
        "OPENBLAS_NUM_THREADS",
        "MKL_NUM_THREADS",
        "VECLIB_MAXIMUM_THREADS",
        "NUMBA_NUM_THREADS",
    ),
    "1",
)


class Workers:
    """Runs tasks one at a time in this process. Subclasses run them elsewhere."""

    def __init__(self, monitor: Monitor) -> None:
        self.monitor = monitor

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def finished(
        self, function: Callable[[Task], Result], tasks: Sequence[Task]
    ) -> Iterator[tuple[int, Future[Result]]]:
        """Yield each task's index and outcome as it ends. Raise KeyboardInterrupt once stopped."""
        running: dict[Future[Result], int] = {}
        started = 0
        while started < len(tasks) or running:
            if self.monitor.stop.is_set():
                raise KeyboardInterrupt
            self.watch()
            while started < len(tasks) and len(running) < self.most_at_once():
                running[self.submit(function, tasks[started])] = started
                started += 1
            for future in wait(running, POLL_SECONDS, FIRST_COMPLETED).done:
                yield running.pop(future), future

    def map(
        self, function: Callable[[Task], Result], tasks: Sequence[Task], stage: str
    ) -> list[Result]:
        """Return every task's result in order, with progress reported under `stage`."""
        results: dict[int, Result] = {}
        self.monitor.progress(stage, 0, len(tasks))
        for index, future in self.finished(function, tasks):
            results[index] = future.result()
            self.monitor.progress(stage, len(results), len(tasks))
        return [results[index] for index in range(len(tasks))]

    def watch(self) -> None:
        """Check whether the workers have changed. This is called all through the wait."""

    def most_at_once(self) -> int:
        """Return how many tasks may be under way at once."""
        return 1

    def submit(self, function: Callable[[Task], Result], task: Task) -> Future[Result]:
        future: Future[Result] = Future()
        try:
            future.set_result(function(task))
        except Exception as error:
            future.set_exception(error)
        return future

    def close(self) -> None:
        """Abandon whatever is still running."""


class Processes(Workers):
    """Single-threaded local processes. Each has its own pool, so that a crash fails one task."""

    def __init__(self, monitor: Monitor, jobs: int) -> None:
        super().__init__(monitor)
        self.jobs = jobs
        if QUIET_CLEANUP not in sys.warnoptions:  # only processes that we start read these
            sys.warnoptions.append(QUIET_CLEANUP)
        self.latest: dict[Any, Future] = {}  # each pool's last task

    def most_at_once(self) -> int:
        return self.jobs

    def submit(self, function: Callable[[Task], Result], task: Task) -> Future[Result]:
        from loky import BrokenProcessPool, ProcessPoolExecutor

        idle_pools = [pool for pool, future in self.latest.items() if future.done()]
        for pool in idle_pools:
            try:
                self.latest[pool] = pool.submit(function, task)
                return self.latest[pool]
            except BrokenProcessPool:
                del self.latest[pool]
        pool = ProcessPoolExecutor(
            1, initializer=_prepare_worker, initargs=(os.getpid(),), env=ONE_THREAD
        )
        with _interrupts_held():
            self.latest[pool] = pool.submit(function, task)
        return self.latest[pool]

    def close(self) -> None:
        for pool in self.latest:
            pool.shutdown(kill_workers=True)


def local_workers(monitor: Monitor, jobs: int | None, *, isolated: bool = False) -> Workers:
    """Return workers for a `with` block. A single job stays in this process unless `isolated`."""
    from loky import cpu_count

    from rwa.solver.compiling import compile_usual

    if jobs is not None and jobs < 1:
        raise InputError(f"--jobs must be at least 1, not {jobs}")
    jobs = jobs or cpu_count()
    if jobs == 1 and not isolated:
        return Workers(monitor)
    compile_usual(monitor, jobs)
    return Processes(monitor, jobs)


@contextmanager
def _interrupts_held() -> Iterator[None]:
    """Defer Ctrl-C. A process started meanwhile inherits that, and so never prints a traceback."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _prepare_worker(parent: int) -> None:
    """Prepare a worker: leave Ctrl-C and notices to the parent, and never outlive it."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(POLL_SECONDS)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    logging.getLogger("rwa").disabled = True
    threading.Thread(target=watch, daemon=True).start()
