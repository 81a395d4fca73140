"""The time that goes into compiling, which no time limit counts, and who is told of it."""

import gc
import time
from collections.abc import Callable


class _Compilations:
    """A stopwatch for compiling. One is enough, as Numba compiles one kernel at a time."""

    def __init__(self) -> None:
        # Each listener is called with the name of every kernel that is not in the cache.
        self.listeners: list[Callable[[str], None]] = []
        self._finished_seconds = 0.0
        self._since: float | None = None  # when the current compilation began
        self._gc_was_enabled = False

    @property
    def seconds(self) -> float:
        """The time spent compiling so far, with that of a compilation that is under way."""
        since = self._since  # It is read once, because another thread may clear it.
        if since is None:
            return self._finished_seconds
        return self._finished_seconds + (time.monotonic() - since)

    def begin(self, kernel: str) -> None:
        """Start the stopwatch, and tell the listeners."""
        self.end()
        self._gc_was_enabled = gc.isenabled()
        self._since = time.monotonic()
        gc.disable()  # Compiling makes many objects, and little garbage.
        for listener in list(self.listeners):
            listener(kernel)

    def end(self) -> None:
        """Stop the stopwatch, if it is going."""
        if self._since is not None and self._gc_was_enabled:
            gc.enable()
        self._finished_seconds = self.seconds
        self._since = None


compilations = _Compilations()


def working_time() -> float:
    """A clock that stands still while kernels compile."""
    return time.monotonic() - compilations.seconds
