"""Running numbered rounds of search on several threads. Kernels release the GIL."""

import itertools
from collections.abc import Callable, Iterable
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from threading import Lock

from rwa.planning.clock import Clock


def run_rounds(
    play: Callable[[int], bool], numbers: Iterable[int], jobs: int, clock: Clock
) -> None:
    """Play rounds in order until one returns true, or the numbers or the clock run out.

    Rounds that have started are played to their end, unless they watch `clock.done`.
    """
    pending, lock = iter(numbers), Lock()

    def work() -> None:
        nonlocal pending
        while clock.running():
            with lock:
                number = next(pending, None)
            if number is None:
                return
            if play(number):
                with lock:
                    pending = itertools.repeat(0, 0)

    if jobs == 1:
        return work()
    with ThreadPoolExecutor(jobs) as pool:
        futures = [pool.submit(work) for _ in range(jobs)]
        try:
            for future in wait(futures, return_when=FIRST_EXCEPTION).done:
                future.result()
        except BaseException:
            clock.done.set()
            raise
