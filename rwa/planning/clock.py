"""When to stop, and where progress goes."""

import math
import time
from dataclasses import dataclass, field, replace
from threading import Event

from rwa.monitor import Monitor

SECONDS_A_LEG = 6e-5


@dataclass(frozen=True)
class Clock:
    monitor: Monitor
    deadline: float = math.inf  # on `time.monotonic`
    done: Event = field(default_factory=Event)  # another thread has made this work needless
    quiet: bool = False
    reserve: float = 0.0  # seconds that were taken off the deadline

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

    def reserving(self, legs: int) -> "Clock":
        """This clock, stopping early enough to shorten, check and write so many lightpaths."""
        seconds = min(0.03 * self.seconds_left, 2.0) + SECONDS_A_LEG * legs
        return replace(self, deadline=self.deadline - seconds, reserve=seconds)

    def in_reserve(self) -> "Clock":
        """This clock, with the part of the reserve that is for shortening."""
        return replace(self, deadline=self.deadline + self.reserve / 2, reserve=0.0)

    def at_most(self, share: float) -> "Clock":
        """This clock, with only a share of the time that is left."""
        deadline = time.monotonic() + (share * self.seconds_left if share else 0)
        return replace(self, deadline=deadline)

    def silenced(self) -> "Clock":
        return replace(self, quiet=True)
