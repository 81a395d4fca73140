"""When to stop, and where progress goes."""

import math
import time
from dataclasses import dataclass, field, replace
from threading import Event

from rwa.monitor import Monitor

SHORTENING_A_LEG, FINISHING_A_LEG, FINISHING_A_SIZE = 3e-5, 4e-5, 5e-7  # seconds


@dataclass(frozen=True)
class Clock:
    monitor: Monitor
    deadline: float = math.inf  # on `time.monotonic`
    done: Event = field(default_factory=Event)  # another thread has made this work needless
    quiet: bool = False
    reserve: float = 0.0  # seconds for shortening, which were taken off the deadline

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

    def reserving(self, legs: int, size: int) -> "Clock":
        """This clock, stopping early enough to shorten, prove, check and write the plan.

        `size` is arcs times sources, which the time to check a certificate follows.
        """
        shortening = min(0.03 * self.seconds_left, 2.0) + SHORTENING_A_LEG * legs
        finishing = FINISHING_A_LEG * legs + min(FINISHING_A_SIZE * size, 2.0)
        return replace(self, deadline=self.deadline - shortening - finishing, reserve=shortening)

    def in_reserve(self) -> "Clock":
        """This clock, with the time that was kept back for shortening."""
        return replace(self, deadline=self.deadline + self.reserve, reserve=0.0)

    def at_most(self, share: float) -> "Clock":
        """This clock, with only a share of the time that is left."""
        deadline = time.monotonic() + (share * self.seconds_left if share else 0)
        return replace(self, deadline=deadline)

    def silenced(self) -> "Clock":
        return replace(self, quiet=True)
