"""Comparing names as people do, and showing them in messages."""

import unicodedata
from collections.abc import Iterable
from difflib import get_close_matches

_CANDIDATES = 500
_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\u2060\ufeff\u00ad"))


def trim(text: str) -> str:
    """The text without invisible marks and outer spaces."""
    if not text.isascii():
        text = text.translate(_INVISIBLE)
    return text.strip()


def fold(name: str) -> str:
    """What is left of a name when case, spacing and the encoding of accents do not count."""
    return " ".join(unicodedata.normalize("NFC", trim(name).casefold()).split())


def shown(value: object) -> str:
    """A user's value, quoted and cut to a length that fits in a message."""
    text = repr(str(value)) if isinstance(value, str) else repr(value)
    return text if len(text) <= 60 else text[:57] + "..."


def some(names: Iterable[object], most: int = 5) -> str:
    """The first few names, and how many are left out."""
    listed = [str(name)[:80] for name in names]
    rest = f" and {len(listed) - most:,} more" if len(listed) > most else ""
    return ", ".join(listed[:most]) + rest


def counted(count: int, noun: str) -> str:
    """A number with its noun, such as "1 slot" or "2 slots"."""
    plural = "" if count == 1 else "s"
    return f"{count:,} {noun}{plural}"


def nearest(name: str, known: Iterable[str], cutoff: float = 0.6) -> str | None:
    """The known name that is most like `name`, if any is close."""
    wanted = name.casefold()[:60]
    candidates = {other.casefold()[:60]: other for other in known}
    pool = list(candidates)
    if len(pool) > _CANDIDATES:
        letters = set(wanted)
        pool = sorted(pool, key=lambda other: len(letters.symmetric_difference(other)))
    close = get_close_matches(wanted, pool[:_CANDIDATES], n=1, cutoff=cutoff)
    return candidates[close[0]] if close else None


def unknown(kind: str, name: str, known: Iterable[str]) -> str:
    """The message for a name that is not among `known`, with the nearest one."""
    close = nearest(str(name), map(str, known))
    hint = f"; did you mean {shown(close)}?" if close else ""
    return f"unknown {kind} {shown(name)}{hint}"
