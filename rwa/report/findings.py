"""What a report says, apart from how the terminal or a page lays it out."""

from collections.abc import Sequence
from typing import Literal, NamedTuple


class Tile(NamedTuple):
    """A headline figure."""

    label: str
    value: str
    note: str = ""
    tone: Literal["", "good", "bad"] = ""


class FindingsTable(NamedTuple):
    title: str
    columns: Sequence[str]
    rows: Sequence[Sequence[str]]
    text_columns: int = 1  # how many columns hold text; the rest hold numbers
    note: str = ""


class Findings(NamedTuple):
    """The answer of a study."""

    title: str
    sentences: Sequence[str]
    tables: Sequence[FindingsTable]


def titled(subject: str, network: str) -> str:
    return f"{subject}: {network}" if network else subject
