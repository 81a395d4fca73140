"""The hash by which a batch knows that it has already made a plan."""

import hashlib
from dataclasses import fields, is_dataclass
from functools import cache

from rwa.model import Demand, Lightpath, Link, Node, Topology
from rwa.studies.study import Run

# In each class, the first of the fields that count only where they are not at their default.
# Stored results thus keep their names when a field is added at the end.
_OPTIONAL_FROM: dict[type, str] = {
    Node: "transit",
    Link: "gsnr_db",
    Topology: "grid",
    Demand: "slots",
    Lightpath: "segment",
    Run: "equipment",
}
_ALWAYS = object()


def fingerprint(*parts: object) -> str:
    return hashlib.sha256(_spelt(parts).encode()).hexdigest()


def _spelt(value: object) -> str:
    """As `ascii`, without the optional fields that are at their defaults."""
    if type(value) is tuple:
        return f"({', '.join(map(_spelt, value))}{',' * (len(value) == 1)})"
    if not is_dataclass(value):
        return ascii(value)
    kind: type = type(value)
    members = (
        f"{name}={_spelt(own)}"
        for name, unspoken in _members(kind)
        if (own := getattr(value, name)) != unspoken
    )
    return f"{kind.__qualname__}({', '.join(members)})"


@cache
def _members(kind: type) -> list[tuple[str, object]]:
    """Each field's name, and the value at which it is left out."""
    shown = [field for field in fields(kind) if field.repr]
    names = [field.name for field in shown]
    starts = (names.index(name) for base, name in _OPTIONAL_FROM.items() if issubclass(kind, base))
    start = next(starts, len(shown))
    return [(f.name, f.default if index >= start else _ALWAYS) for index, f in enumerate(shown)]
