"""One input file: its content, and what was found wrong with it."""

import logging
import os
from functools import cached_property

from rwa import limits
from rwa.errors import InputError, Problem
from rwa.formats.column_choices import Choice, ColumnChoices
from rwa.formats.decoding import Undecodable, decode
from rwa.formats.files import FilePath, read_bytes
from rwa.formats.lines import Line
from rwa.formats.unused import Unused


class Source:
    """Collects faults, so that a reader can go on and report them all at once."""

    def __init__(
        self, name: str | None, data: bytes = b"", choices: ColumnChoices | None = None
    ) -> None:
        self.name = name
        self.data = data
        self.choices = ColumnChoices() if choices is None else choices
        self.problems: list[Problem] = []
        self.unused = Unused()

    @classmethod
    def open(
        cls, path: FilePath, limit: int = limits.FILE_BYTES, *, choices: ColumnChoices | None = None
    ) -> "Source":
        return cls(os.fspath(path), read_bytes(path, limit), choices)

    def choice_for(self, heading: str) -> Choice | None:
        """Return what `--column` says of a heading in this file, if anything."""
        return self.choices.find(self.name or "", heading)

    @cached_property
    def text(self) -> str:
        """The content as text, with every line ended by a line feed."""
        try:
            text, guess = decode(self.data)
        except Undecodable as error:
            raise self.fatal(*error.args) from None
        if guess:
            self.notice(guess)
        return text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text

    def notice(self, message: str) -> None:
        """Tell the user what was assumed, merged, renamed or left out."""
        logging.getLogger("rwa").warning("%s", Problem(message, self.name))

    def announce_unused(self) -> None:
        """Name the parts of the file that its reader neither used nor dismissed."""
        for notice in self.unused.notices():
            self.notice(notice)
        self.unused.forget()

    def fault(self, cause: str, line: Line = None) -> None:
        """Record something wrong, and carry on."""
        if len(self.problems) == limits.PROBLEMS:
            raise self.fatal(f"stopped after {limits.PROBLEMS} errors")
        self.problems.append(self._problem(cause, line))

    def fatal(self, cause: str, line: Line = None) -> InputError:
        """Return the error to raise when reading cannot go on. It holds the earlier faults too."""
        return InputError(*self.faults(), self._problem(cause, line))

    def check(self) -> None:
        """Raise `InputError` if any fault was recorded."""
        if self.problems:
            raise InputError(*self.faults())

    def faults(self) -> list[Problem]:
        return sorted(dict.fromkeys(self.problems), key=lambda problem: problem.line or 0)

    def _problem(self, cause: str, line: Line) -> Problem:
        return Problem(cause, self.name, None if line is None else int(line))
