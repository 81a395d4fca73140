"""The words in which planners ask for restoration, such as `Yes`, `Restorable` or `1+R`."""

import re
from functools import lru_cache
from typing import Any

from rwa.formats import protection, values
from rwa.model.names import shown

_NONE = re.compile(r"off|disabled|no restoration|(?:not |non[ -]?|un-?)restor(?:able|ed)")
_YES = {"yes", "y", "true", "1", "x", "on", "enabled"}
_SCHEME = re.compile(r"restor(?:ation|able|ed|e)|reroute|rerouting|reroutable|[01]\+r")
_STYLES = {"mesh", "shared", "dynamic", "preplanned", "gmpls", "ason", "wson", "failure"}


def parse(value: Any) -> str | None:
    """Return `none`, `link`, `node` or `srlg`. Any other word is left for the model to refuse."""
    text = values.word(value, {})
    if text is None:
        return None
    return "link" if is_unspecific(text) else _kind(text) or text


def is_unspecific(text: str) -> bool:
    """Whether this asks for restoration, but does not say after which failures."""
    return text.lower() in _YES or (names_a_scheme(text) and not _kind(text))


@lru_cache(maxsize=256)
def names_a_scheme(text: str) -> bool:
    """Whether this can only mean restoration, which `yes` or `link` need not."""
    words = protection.words_in(text)
    others = {word for word in words if not _SCHEME.fullmatch(word)}
    kinds = others & protection.KINDS
    return others < words and others - kinds <= {*_STYLES, *protection.LAYERS} and len(kinds) < 2


def is_unrestored(text: str) -> bool:
    return _kind(text) == "none"


@lru_cache(maxsize=256)
def _kind(text: str) -> str | None:
    """Return the kind of restoration that the text itself names, if any."""
    if _NONE.fullmatch(text.lower()) or protection.is_unprotected(text):
        return "none"
    words = protection.words_in(text)
    kinds = words & protection.KINDS
    if len(kinds) == 1 and (words - kinds <= _STYLES or names_a_scheme(text)):
        return kinds.pop()
    return None


def take_from_protection(fields: dict[str, Any]) -> None:
    """Move a `protection` such as `mesh restoration` to `restoration`.

    Raises ValueError if the demand has a `restoration` already that says otherwise.
    """
    text = fields.get("protection", "")
    if _NONE.fullmatch(text):
        fields["protection"] = "none"
    if not names_a_scheme(text):
        return
    del fields["protection"]
    stated = fields.setdefault("restoration", parse(text))
    if stated == "none" or _kind(text) not in (None, stated):
        raise ValueError(f"protection {shown(text)} disagrees with restoration {shown(stated)}")
