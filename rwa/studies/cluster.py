"""Running tasks on the workers of a Dask scheduler."""

import logging
import math
import pickle
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future
from typing import Any

from rwa.errors import InputError, RwaError
from rwa.monitor import Monitor
from rwa.studies.workers import CARRY_ON, LOST_SCHEDULER, Result, Task, Workers
from rwa.version import __version__

CONNECT_SECONDS = 10
_COUNT_SECONDS = 1  # between counts of the workers, which come and go
_REMINDER_SECONDS = 60  # between notices that there are none
_UNFIT = "unfit worker"


class Cluster(Workers):
    """The scheduler hands a lost worker's tasks to the others, or to the next that joins."""

    def __init__(self, monitor: Monitor, address: str) -> None:
        super().__init__(monitor)
        try:
            from distributed import Client
        except ImportError:
            raise InputError("--scheduler needs Dask: pip install 'dask[distributed]'") from None
        try:
            self.client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(f"cannot reach a Dask scheduler at {address}: {error}") from None
        self.address = address
        self.executor = self.client.get_executor(pure=False)
        self.runner = _runner(__version__, _UNFIT)
        self.threads = 0  # of all workers together, at the last count
        self.counted_at = -math.inf
        self.reminded_at = -math.inf

    def finished(
        self, function: Callable[[Task], Result], tasks: Sequence[Task]
    ) -> Iterator[tuple[int, Future[Result]]]:
        """Raises `InputError` at the first worker that cannot run this version of rwa."""
        for index, future in super().finished(function, tasks):
            error = None if future.cancelled() else future.exception()
            if isinstance(error, LookupError) and error.args[:1] == (_UNFIT,):
                raise InputError(
                    f"{error.args[1]}; install rwa {__version__} on every worker, and {CARRY_ON}"
                )
            yield index, future

    def watch(self) -> None:
        now = time.monotonic()
        if now - self.counted_at < _COUNT_SECONDS:
            return
        had_workers = self.threads > 0
        try:
            self.threads = sum(self.client.nthreads().values())
        except (OSError, RuntimeError):
            raise RwaError(LOST_SCHEDULER) from None
        self.counted_at = time.monotonic()
        reminder_is_due = now - self.reminded_at > _REMINDER_SECONDS
        if not self.threads and (had_workers or reminder_is_due):
            gone = "all the Dask workers are gone; " if had_workers else ""
            logging.getLogger("rwa").warning(
                f"{gone}waiting for workers to join {self.address}; after Ctrl-C, {CARRY_ON}"
            )
            self.reminded_at = now

    def most_at_once(self) -> int:
        return 2 * self.threads + 1  # one task queued behind each thread hides the network

    def submit(self, function: Callable[[Task], Result], task: Task) -> Future[Result]:
        if self.client.status != "running":
            raise RwaError(LOST_SCHEDULER)
        return self.executor.submit(self.runner, pickle.dumps((function, task)))

    def close(self) -> None:
        before = logging.root.manager.disable
        logging.disable(logging.ERROR)  # Dask logs a traceback if it was trying to reconnect
        try:
            self.client.close()
        finally:
            logging.disable(before)


def _runner(version: str, mark: str) -> Callable[[bytes], Any]:
    """Return the function that a worker runs.

    A nested function is sent by value, so it arrives even where rwa is absent. Its task stays
    packed until the worker is known to have this version, and the scheduler never unpacks it.
    """

    def run_rwa(packed: bytes) -> Any:
        from distributed import get_worker

        worker = f"the Dask worker at {get_worker().address}"
        try:
            from rwa import __version__ as installed

            if installed != version:
                raise LookupError(mark, f"{worker} has rwa {installed}, not {version}")
            function, task = pickle.loads(packed)
        except (ImportError, AttributeError) as error:
            absent = getattr(error, "name", None) == "rwa"
            cause = "does not have rwa installed" if absent else f"cannot load rwa ({error})"
            raise LookupError(mark, f"{worker} {cause}") from None
        return function(task)

    return run_rwa
