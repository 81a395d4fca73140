"""Where in a file something is."""

from typing import Protocol


class LazyLine(Protocol):
    """A line that takes work to find, and so is found only when a message needs it."""

    def __int__(self) -> int: ...

    def __str__(self) -> str: ...

    def of(self, key: str) -> "LazyLine":
        """Return the line of one key of the entry that starts here."""


Line = int | LazyLine | None


class Placed(str):
    """A value that is on another line than its entry."""

    line: Line


def line_of(line: Line, key: str) -> Line:
    """Return the line of a key of the entry at `line`, as nearly as the format can tell."""
    return line if line is None or isinstance(line, int) else line.of(key)
