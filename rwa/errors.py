"""The exceptions that rwa raises on purpose."""

from dataclasses import dataclass


class RwaError(Exception):
    """The root of every error that rwa raises on purpose."""


@dataclass(frozen=True)
class Problem:
    """One thing wrong with the input, and where it is."""

    cause: str
    file: str | None = None
    line: int | None = None

    def __str__(self) -> str:
        place = ":".join(str(part) for part in (self.file, self.line) if part is not None)
        return f"{place}: {self.cause}" if place else self.cause


class InputError(RwaError):
    """Input that cannot be used. `problems` holds everything that was found wrong."""

    def __init__(self, *problems: Problem | str) -> None:
        super().__init__(*problems)
        self.problems = tuple(Problem(p) if isinstance(p, str) else p for p in problems)

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))
