"""Whether a lit lightpath is pinned, in the words that planners use."""

from typing import Any

from rwa.formats import values
from rwa.formats.fields import PINNED, squeeze
from rwa.model.names import shown

_MOVABLE = "unpinned notpinned unlocked notlocked movable moveable maymove canmove free"
_MEANINGS = {
    **dict.fromkeys((*PINNED.split(), "pin", "lock", "fixed"), True),
    **dict.fromkeys(_MOVABLE.split(), False),
}


def parse(value: Any) -> bool | None:
    if values.is_nothing(value):
        return None
    if values.is_flag(value):
        return values.flag(str(value).removesuffix(".0"))
    if not is_answer(value):
        raise ValueError(f"must be yes or no, not {shown(value)}")
    return _MEANINGS[squeeze(value)]


def says_pinned(cell: str) -> bool:
    """Whether a cell says so under any heading. `Locked` may be the state of a port."""
    return squeeze(cell) in ("pinned", "donotmove")


def is_answer(value: Any) -> bool:
    """Whether this says that a lightpath is pinned, or that it is not."""
    return values.is_flag(value) or (isinstance(value, str) and squeeze(value) in _MEANINGS)
