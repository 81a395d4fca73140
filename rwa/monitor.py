"""Watching and stopping a long computation from outside."""

import threading
import time


class Monitor:
    """Receives progress, and can end a run early. Subclass it and override `progress`.

    Setting `stop` makes the solver return the best valid plan that it has. A time limit counts
    from `started`, a `time.monotonic()` reading.
    """

    def __init__(self) -> None:
        self.started = time.monotonic()
        self.stop = threading.Event()

    def progress(self, stage: str, done: float, total: float, note: str = "") -> None:
        """Called often, possibly from several threads, with `done` out of `total`."""
