"""Several names in one cell."""

import json
from contextlib import suppress

from rwa.formats import values
from rwa.formats.draft import Names

_SEPARATORS = (" > ", "->", "\u2192", ">", "|", ";", ",", "\n")
_DOUBTFUL_SEPARATORS = (" - ", "\u2013", "--", "/", "-", " ")  # these also occur within names


def split_names(cell: str, known: Names | None = None) -> list[str]:
    """Return the names in one cell. If the possible names are known, most separators will do."""
    if cell.startswith("[") and cell.endswith("]") and not (known and cell in known.known):
        with suppress(ValueError, RecursionError):
            return [str(name) for name in json.loads(cell)]
        cell = cell[1:-1]
    if known and known.known:
        if cell in known.known:
            return [cell]
        for separator in (*_SEPARATORS, *_DOUBTFUL_SEPARATORS, "\0"):
            parts = _split(cell, separator)
            if known.known.issuperset(parts) or all(map(known.matches, parts)):
                return parts
    if values.is_nothing(cell):
        return []
    return _split(cell, next((mark for mark in _SEPARATORS if mark in cell), "\0"))


def join_names(names: tuple[str, ...]) -> str:
    """Return names as one cell, from which `split_names` gets them back."""
    cell = " > ".join(names)
    return cell if split_names(cell) == list(names) else json.dumps(names, ensure_ascii=False)


def _split(cell: str, separator: str) -> list[str]:
    return list(filter(None, map(str.strip, cell.split(separator))))
