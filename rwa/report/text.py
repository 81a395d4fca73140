"""Small pieces of wording that all reports share."""

import re
from collections.abc import Iterable

from rwa.model.names import counted

__all__ = ["amount", "counted", "listed", "printable", "with_notes"]

# Control characters, line separators and the marks that reverse the direction of text.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")


def printable(text: str) -> str:
    """Text from a file, with anything that a terminal would act on spelt out as an escape."""
    return _UNPRINTABLE.sub(lambda match: ascii(match.group())[1:-1], text)


def amount(value: float) -> str:
    """A cost or a width, with only the decimals that it has.

    >>> amount(1250.0), amount(37.5), amount(0.125)
    ('1,250', '37.5', '0.125')
    """
    return f"{value:,.6f}".rstrip("0").removesuffix(".")


def with_notes(name: str, notes: list[str]) -> str:
    return f"{name} ({', '.join(notes)})" if notes else name


def listed(items: Iterable[str]) -> str:
    """One or more items in a sentence.

    >>> listed("A"), listed("ABC")
    ('A', 'A, B and C')
    """
    *others, last = items
    return f"{', '.join(others)} and {last}" if others else last
