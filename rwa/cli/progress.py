"""A progress bar on standard error, and Ctrl-C."""

import os
import signal
import threading
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager
from types import FrameType

from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn

from rwa.cli.clock import PROCESS_START
from rwa.cli.console import INTERRUPTED, stderr
from rwa.model import Plan
from rwa.model.failures import restored_lightpaths
from rwa.model.moves import steps_of
from rwa.monitor import Monitor
from rwa.report.text import printable

_QUIET_SECONDS = 0.3  # work that ends sooner shows no bar
_CLEAR_LINE = "\r\x1b[2K"
_SHOW_CURSOR = "\x1b[?25h"


class ProgressBar(Monitor):
    """Shows the current stage while standard error is a terminal."""

    def __init__(self, expected: int = 0) -> None:
        super().__init__()
        self._expected = expected  # the total of a stage that does not know its own
        self.started = PROCESS_START
        self._show_from = time.monotonic() + _QUIET_SECONDS
        self._visible = stderr().is_terminal and not stderr().is_dumb_terminal
        self._lock = threading.Lock()
        self._bar = Progress(
            TextColumn("{task.description}", markup=False),
            BarColumn(bar_width=24),
            TaskProgressColumn(),
            TextColumn("{task.fields[note]}", markup=False),
            console=stderr(),
            transient=True,
            refresh_per_second=5,
            redirect_stdout=False,
        )
        self._task = self._bar.add_task("", note="")

    def progress(self, stage: str, done: float, total: float, note: str = "") -> None:
        now = time.monotonic()
        with self._lock:
            if not self._visible or now < self._show_from:
                return
            self._bar.update(
                self._task,
                description=printable(stage),
                completed=done,
                total=total or self._expected,
                note=f"{now - self.started:.0f} s  {printable(note)}",
            )
            self._bar.start()

    def close(self) -> None:
        """Take the bar off the screen for good."""
        with self._lock:
            if self._visible:
                self._visible = False
                self._bar.stop()


@contextmanager
def monitored() -> Iterator[Monitor]:
    """A monitor for one long job. A first Ctrl-C sets its `stop`, and a second quits at once.

    The caller still writes and prints what it has, and then exits with `INTERRUPTED`.
    """
    monitor = ProgressBar()
    on_terminal = stderr().is_terminal

    # The handler may interrupt a write to the console, so it goes to the descriptor itself.
    def interrupt(number: int, frame: FrameType | None) -> None:
        if monitor.stop.is_set():
            if on_terminal:
                os.write(2, (_CLEAR_LINE + _SHOW_CURSOR).encode())
            os._exit(INTERRUPTED)
        monitor.stop.set()
        message = "Stopping with the best result so far. Press Ctrl-C again to quit at once.\n"
        if on_terminal:
            message = _CLEAR_LINE + message
        os.write(2, message.encode())

    previous = signal.signal(signal.SIGINT, interrupt)
    try:
        yield monitor
    finally:
        monitor.close()
        signal.signal(signal.SIGINT, previous)


def propagating(plan: Plan) -> closing[ProgressBar]:
    """A monitor for GNPy's propagation of a plan, which takes each route once in each mode."""
    moved = (step.after for step in steps_of(plan))
    lightpaths = (*plan.lightpaths, *restored_lightpaths(plan), *moved)
    routes = {(lightpath.mode, frozenset(lightpath.links)) for lightpath in lightpaths}
    return closing(ProgressBar(len(routes)))
