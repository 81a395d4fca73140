"""Pairing one-way links into the fibre pairs of the model."""

from collections import Counter, defaultdict
from contextlib import suppress
from typing import Any

from rwa.formats import values
from rwa.formats.draft import Row
from rwa.formats.source import Source
from rwa.model.names import counted, some


def _ends(arc: Row) -> tuple[str, str]:
    return arc.fields["source"], arc.fields["target"]


def _amount(arc: Row, field: str) -> float | None:
    with suppress(ValueError):
        return values.number(arc.fields.get(field))
    return None


def all_reversed(arcs: list[Row]) -> bool:
    """Whether every link is also listed in the other direction."""
    if not all(arc.fields.get("source") and arc.fields.get("target") for arc in arcs):
        return False
    return Counter(map(_ends, arcs)) == Counter(_ends(arc)[::-1] for arc in arcs)


def match_arcs(arcs: list[Row]) -> list[tuple[int, int | None]]:
    """The position of each link's first arc and of its reverse. Parallel arcs pair by length."""
    groups = defaultdict(list)
    for index in sorted(range(len(arcs)), key=lambda index: _amount(arcs[index], "km") or 0):
        groups[_ends(arcs[index])].append(index)
    reverse = {
        one: other
        for (a, b), group in groups.items()
        for one, other in zip(group, groups.get((b, a), ()), strict=False)
        if a != b
    }
    return [(i, reverse.get(i)) for i in range(len(arcs)) if reverse.get(i, i) >= i]


def pair_arcs(source: Source, arcs: list[Row]) -> list[Row]:
    """One link for each arc and its reverse, as long and as narrow as the worse of the two."""
    links, alone, unequal = [], [], []
    for first, second in match_arcs(arcs):
        arc = arcs[first]
        fields = dict(arc.fields)
        if second is None:
            alone.append(" to ".join(_ends(arc)))
        elif _merge(fields, arc, arcs[second]):
            unequal.append("--".join(_ends(arc)))
        links.append(arc._replace(fields=fields))
    if len(links) < len(arcs):
        source.notice(
            f"merged {len(arcs):,} one-way links into {counted(len(links), 'fibre pair')}"
        )
    if alone:
        source.notice(f"assumed a return fibre where none is listed: {some(alone)}")
    if unequal:
        source.notice(
            f"the two directions differ on {some(unequal)}; took the longer length and the "
            "smaller capacity"
        )
    return links


def _merge(fields: dict[str, Any], arc: Row, reverse: Row) -> bool:
    """Take in the reverse arc's fields. Returns whether the two disagreed."""
    for key, value in reverse.fields.items():
        if fields.get(key) is None:
            fields[key] = value
        elif key in ("srlg", "reserved") and value != fields[key]:
            with suppress(ValueError):
                fields[key] = [*values.names(fields[key]), *values.names(value)]
    differ = False
    for key, worse in ("km", max), ("capacity", min), ("fibres", min):
        one, other = _amount(arc, key), _amount(reverse, key)
        if one is not None and other is not None and abs(one - other) > 1e-6:
            fields[key] = worse(one, other)
            differ = True
    return differ
