"""Standard output for results; standard error for notices and errors; the exit statuses."""

import io
import logging
import os
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import cache
from typing import NoReturn

from rich.console import Console, RenderableType
from rich.text import Text

from rwa.errors import InputError, RwaError
from rwa.report.text import printable

CHECK_FAILED = 1
BAD_INPUT = 2
INTERRUPTED = 130


@cache
def stderr() -> Console:
    """The console that notices and progress bars share, so that neither garbles the other."""
    return Console(stderr=True, markup=False, emoji=False, highlight=False)


def show(*parts: RenderableType) -> None:
    """Print results on standard output. Strings are text, never markup."""
    console = Console(markup=False, emoji=False, highlight=False)
    with console.capture() as captured:
        for part in parts:
            console.print(part)
    print_lines(captured.get().splitlines())


def print_lines(lines: Iterable[str]) -> None:
    """Print lines that are already laid out on standard output."""
    with _reader_may_leave():
        sys.stdout.writelines(line.rstrip() + "\n" for line in lines)


def emit(document: str) -> None:
    """Print a JSON or YAML document on standard output, as the bytes that a file would hold."""
    with _reader_may_leave():
        sys.stdout.buffer.write(document.encode())


def tell(message: str, label: str = "", style: str = "") -> None:
    """Print one line on standard error, after a label such as `note`."""
    prefix = f"{label}: " if label else ""
    stderr().print(Text.assemble((prefix, style), printable(message)), soft_wrap=True)


def note(message: str) -> None:
    """Print a notice on standard error."""
    tell(message, "note", "yellow")


def fail(messages: Iterable[object], status: int) -> NoReturn:
    """List errors on standard error, and exit."""
    for message in messages:
        tell(str(message), "error", "bold red")
    sys.exit(status)


@contextmanager
def reporting() -> Iterator[None]:
    """Print the library's notices, and turn expected failures into messages and a status."""
    sys.stdout = sys.stdout or io.TextIOWrapper(io.BytesIO())  # it is None when closed
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")
    logging.getLogger("rwa").addHandler(_Notices())
    logging.getLogger("rwa").propagate = False
    try:
        yield
    except InputError as error:
        fail(error.problems, BAD_INPUT)
    except RwaError as error:
        fail(str(error).splitlines(), CHECK_FAILED)
    except OSError as error:
        place = f"{error.filename}: " if error.filename else ""
        fail([f"{place}{error.strerror or error}"], BAD_INPUT)
    except MemoryError:
        fail(["this problem needs more memory than the machine has"], BAD_INPUT)
    except KeyboardInterrupt:
        sys.exit(INTERRUPTED)


class _Notices(logging.Handler):
    """Prints each distinct notice once."""

    def __init__(self) -> None:
        super().__init__(logging.WARNING)
        self.seen: set[str] = set()

    def emit(self, record: logging.LogRecord) -> None:
        message = record.getMessage()
        if message not in self.seen:
            self.seen.add(message)
            note(message)


@contextmanager
def _reader_may_leave() -> Iterator[None]:
    """Carry on in silence when a pipe's reader has gone, as after `| head`."""
    try:
        yield
        sys.stdout.flush()
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
