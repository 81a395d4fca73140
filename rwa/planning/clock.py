"""When to stop, and where progress goes."""

import math
import time
from dataclasses import dataclass, field, replace
from threading import Event

from rwa.monitor import Monitor


@dataclass(frozen=True)
class Clock:
    monitor: Monitor
    deadline: float = math.inf  # on `time.monotonic`
    done: Event = field(default_factory=Event)  # another thread has made this work needless
    quiet: bool = False

    @property
    def timed(self) -> bool:
        return self.deadline < math.inf

    @property
    def seconds_left(self) -> float:
        return max(0.0, self.deadline - time.monotonic())

    def running(self) -> bool:
        return self.seconds_left > 0 and not (self.monitor.stop.is_set() or self.done.is_set())

    def progress(self, stage: str, done: float, total: float, note: str = "") -> None:
        if not self.quiet:
            self.monitor.progress(stage, done, total, note)

    def silenced(self) -> "Clock":
        return replace(self, quiet=True)
