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
_NEVER_OMITTED = object()  # equal to no value of any field


def fingerprint(*parts: object) -> str:
    return hashlib.sha256(_spelt_out(parts).encode()).hexdigest()


def _spelt_out(value: object) -> str:
    """Write a value as `ascii` does, but without the optional fields that are at their defaults."""
    if type(value) is tuple:
        items = ", ".join(map(_spelt_out, value))
        return f"({items},)" if len(value) == 1 else f"({items})"
    if not is_dataclass(value):
        return ascii(value)
    kind: type = type(value)
    members = []
    for name, omitted_value in _omitted_values(kind).items():
        member = getattr(value, name)
        if member != omitted_value:
            members.append(f"{name}={_spelt_out(member)}")
    return f"{kind.__qualname__}({', '.join(members)})"


@cache
def _omitted_values(kind: type) -> dict[str, object]:
    """Map the name of each field, in order, to the value at which it is left out."""
    first_optional = [name for base, name in _OPTIONAL_FROM.items() if issubclass(kind, base)]
    omitted_values = {}
    is_optional = False
    for field in fields(kind):
        if field.name in first_optional:
            is_optional = True
        if field.repr:
            omitted_values[field.name] = field.default if is_optional else _NEVER_OMITTED
    return omitted_values
