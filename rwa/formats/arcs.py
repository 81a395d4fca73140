"""Pairing one-way links into the fibre pairs of the model."""

import math
from collections import Counter, defaultdict
from contextlib import suppress
from typing import Any

from rwa.formats import values
from rwa.formats.draft import Row
from rwa.formats.lines import Placed, line_of
from rwa.formats.source import Source
from rwa.model.names import counted, some

PAIR = "pair"  # a field that an arc shares with its reverse, in formats that say which that is
_WORSE = {"km": max, "capacity": min, "fibres": min, "gsnr_db": min}
_SAME = 1e-6
_NO_AMOUNT = ("unlimited", "inf", ".inf", "infinite")


def _ends(arc: Row) -> tuple[str, str]:
    return arc.fields["source"], arc.fields["target"]


def _amount(arc: Row, field: str) -> float | None:
    value = arc.fields.get(field)
    if type(value) is float and math.isfinite(value):
        return value
    with suppress(ValueError):
        return values.decibels(value) if field == "gsnr_db" else values.length(value)
    return None


def all_reversed(arcs: list[Row]) -> bool:
    """Whether every link is also listed in the other direction."""
    if not all(arc.fields.get("source") and arc.fields.get("target") for arc in arcs):
        return False
    return Counter(map(_ends, arcs)) == Counter(_ends(arc)[::-1] for arc in arcs)


def match_arcs(arcs: list[Row]) -> list[tuple[int, int | None]]:
    """The position of each link's first arc and of its reverse.

    Parallel arcs pair as their file says, in the field `PAIR`, and otherwise by length.
    """
    order = sorted(range(len(arcs)), key=lambda index: _amount(arcs[index], "km") or 0)
    reverse = _reverses(arcs, [index for index in order if PAIR in arcs[index].fields], PAIR)
    reverse |= _reverses(arcs, [index for index in order if index not in reverse], "")
    return [(i, reverse.get(i)) for i in range(len(arcs)) if reverse.get(i, i) >= i]


def _reverses(arcs: list[Row], indices: list[int], shared: str) -> dict[int, int]:
    groups = defaultdict(list)
    for index in indices:
        groups[(*_ends(arcs[index]), arcs[index].fields.get(shared))].append(index)
    return {
        one: other
        for (a, b, mark), group in groups.items()
        for one, other in zip(group, groups.get((b, a, mark), ()), strict=False)
        if a != b
    }


def pair_arcs(source: Source, arcs: list[Row]) -> list[Row]:
    """One link for each arc and its reverse, as long and as narrow as the worse of the two."""
    links, alone, unequal = [], [], []
    for first, second in match_arcs(arcs):
        arc = arcs[first]
        fields = dict(arc.fields)
        if second is None:
            alone.append(" to ".join(_ends(arc)))
        elif narrow(fields, arcs[second]):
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
            "smaller capacity" + (" and GSNR" if any("gsnr_db" in a.fields for a in arcs) else "")
        )
    return links


def narrow(fields: dict[str, Any], other: Row) -> bool:
    """Take in another part of the same link. Returns whether their amounts disagreed."""
    differ = False
    for key, value in other.fields.items():
        own = fields.get(key)
        if value == own or key in ("source", "target") or values.is_nothing(value):
            continue
        if values.is_nothing(own):
            fields[key] = _placed(other, key)
        elif key in ("srlg", "reserved"):
            fields[key] = [*_listed(own), *_listed(value)]
        elif key in _WORSE:
            one, two = _amount(Row(fields), key), _amount(other, key)
            if one is not None and two is not None:
                differ |= abs(one - two) > _SAME
                worse = abs(one - two) > _SAME and _WORSE[key](one, two) == two
                takes = worse if key == "gsnr_db" else two < 0 or (one >= 0 and worse)
            else:  # a value that is not a number is kept, to be reported
                takes = _is_faulty(value) or (one is None and not _is_faulty(own))
            if takes:
                fields[key] = _placed(other, key)
    return differ


def _listed(value: Any) -> list[Any]:
    if isinstance(value, set):
        return sorted(value)
    return list(value) if isinstance(value, (list, tuple)) else [value]


def _is_faulty(value: Any) -> bool:
    """Whether this is neither a number nor a way to write that none is known."""
    try:
        values.length(value)
    except ValueError:
        return str(value).strip().lower() not in _NO_AMOUNT
    return False


def _placed(row: Row, key: str) -> Any:
    """A value that keeps its own line when it moves to another row."""
    value = row.fields[key]
    if type(value) is not str or row.line is None:
        return value
    placed = Placed(value)
    placed.line = line_of(row.line, key)
    return placed
