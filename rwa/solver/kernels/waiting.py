"""The time that goes into compiling, which no time limit counts, and who is told of it."""

import gc
import time
from collections.abc import Callable


class _Compilations:
    """Numba compiles one kernel at a time, whatever the threads."""

    def __init__(self) -> None:
        self.listeners: list[Callable[[str], None]] = []  # told of each kernel that is not cached
        self._seconds, self._collecting = 0.0, False
        self._since: float | None = None

    @property
    def seconds(self) -> float:
        since = self._since
        return self._seconds + (0.0 if since is None else time.monotonic() - since)

    def begin(self, kernel: str) -> None:
        self.end()
        self._since, self._collecting = time.monotonic(), gc.isenabled()
        gc.disable()  # compiling makes many objects, and little garbage
        for listener in list(self.listeners):
            listener(kernel)

    def end(self) -> None:
        if self._since is not None and self._collecting:
            gc.enable()
        self._seconds, self._since = self.seconds, None


compilations = _Compilations()


def working_time() -> float:
    """A clock that stands still while kernels compile."""
    return time.monotonic() - compilations.seconds
