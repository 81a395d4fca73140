"""The words in which planners ask for protection, such as `1+1`, `SNCP` or `Unprotected`."""

import re
from functools import lru_cache
from typing import Any

from rwa.formats import values

_NONE = re.compile(r"none|no|n|false|0|1\+0|un-?protected|(?:not|non)[ -]?protected|no protection")
_YES = {"yes", "y", "true"}
KINDS = {"link", "node", "srlg"}
_SCHEME = re.compile(r"1\+1|1:1|protected|dedicated|o?sncp|snc/[ins]|y-?cable|upsr")
LAYERS = {"och", "odu", "oduk", "otn", "optical", "path", "line", "client", "aps", "protection"}
_APART = {"disjoint", "diverse"}
_SPACED_SIGN = re.compile(r" ?([+:]) ?")
_GAP = re.compile(r"[\s_(),]+|(?<!\by)-")


def parse(value: Any) -> str | None:
    """Return `none`, `link`, `node` or `srlg`. Any other word is left for the model to refuse."""
    text = values.word(value, {})
    if text is None:
        return None
    return "link" if is_unspecific(text) else _kind(text) or text


@lru_cache(maxsize=256)
def is_unspecific(text: str) -> bool:
    """Whether this asks for protection, but does not say what the two paths must not share."""
    return text.lower() in _YES or (names_a_scheme(text) and not _kind(text))


def names_a_scheme(text: str) -> bool:
    """Whether this can only be a way of protecting, which `yes` or `link` need not be."""
    words = words_in(text)
    others = {word for word in words if not _SCHEME.fullmatch(word)}
    return others < words and others <= {*LAYERS, *KINDS, *_APART} and len(others & KINDS) < 2


def is_unprotected(text: str) -> bool:
    return _kind(text) == "none"


@lru_cache(maxsize=256)
def _kind(text: str) -> str | None:
    """Return the kind of protection that the text itself names, if any."""
    words = words_in(text)
    if _NONE.fullmatch(_joined(text)) or (words and all(map(_NONE.fullmatch, words))):
        return "none"
    kinds = words & KINDS
    is_plain = words - kinds <= {*_APART, "protection"}
    if len(kinds) == 1 and (is_plain or names_a_scheme(text)):
        return kinds.pop()
    return None


def _joined(text: str) -> str:
    return _SPACED_SIGN.sub(r"\1", text.lower()).replace("y cable", "y-cable")


def words_in(text: str) -> set[str]:
    return set(_GAP.split(_joined(text))) - {""}
