"""Pairing one-way links (arcs) into the fibre pairs of the model."""

import math
from collections import Counter, defaultdict
from contextlib import suppress
from typing import Any

from rwa.formats import values
from rwa.formats.draft import Row
from rwa.formats.lines import Placed, line_of
from rwa.formats.source import Source
from rwa.model.names import counted, some

PAIR = "pair"  # a field that is equal on an arc and its reverse, in formats that pair them
_WORSE = {"km": max, "capacity": min, "fibres": min, "gsnr_db": min}  # picks the worse of two
_TOLERANCE = 1e-6  # amounts that differ by no more than this are equal
_UNLIMITED = ("unlimited", "inf", ".inf", "infinite")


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
    """Return, for each link, the position of its first arc and that of its reverse (or None).

    Parallel arcs are paired by the field `PAIR` where they have it, and otherwise by length.
    """
    by_length = sorted(range(len(arcs)), key=lambda index: _amount(arcs[index], "km") or 0)
    marked = [index for index in by_length if PAIR in arcs[index].fields]
    reverse = _reverses(arcs, marked, PAIR)
    unpaired = [index for index in by_length if index not in reverse]
    reverse |= _reverses(arcs, unpaired, "")
    firsts = [index for index in range(len(arcs)) if index <= reverse.get(index, index)]
    return [(index, reverse.get(index)) for index in firsts]


def _reverses(arcs: list[Row], indices: list[int], shared: str) -> dict[int, int]:
    """Return the position of each arc's reverse. The two must agree in the field `shared`."""
    groups = defaultdict(list)
    for index in indices:
        tail, head = _ends(arcs[index])
        groups[tail, head, arcs[index].fields.get(shared)].append(index)
    reverse: dict[int, int] = {}
    for (tail, head, mark), group in groups.items():
        if tail != head:
            opposite = groups.get((head, tail, mark), ())
            reverse.update(zip(group, opposite, strict=False))
    return reverse


def pair_arcs(source: Source, arcs: list[Row]) -> list[Row]:
    """Return one link for each arc and its reverse, with the worse figures of the two."""
    links = []
    alone = []
    unequal = []
    for first, second in match_arcs(arcs):
        arc = arcs[first]
        fields = dict(arc.fields)
        if second is None:
            alone.append(" to ".join(_ends(arc)))
        elif merge_worse(fields, arcs[second]):
            unequal.append("--".join(_ends(arc)))
        links.append(arc._replace(fields=fields))
    if len(links) < len(arcs):
        source.notice(
            f"merged {len(arcs):,} one-way links into {counted(len(links), 'fibre pair')}"
        )
    if alone:
        source.notice(f"assumed a return fibre where none is listed: {some(alone)}")
    if unequal:
        gsnr = " and GSNR" if any("gsnr_db" in arc.fields for arc in arcs) else ""
        source.notice(
            f"the two directions differ on {some(unequal)}; took the longer length and the "
            f"smaller capacity{gsnr}"
        )
    return links


def merge_worse(fields: dict[str, Any], other: Row) -> bool:
    """Merge another part of the same link into `fields`, keeping the worse of each figure.

    Return whether any figures differed.
    """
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
            own_amount = _amount(Row(fields), key)
            other_amount = _amount(other, key)
            if own_amount is not None and other_amount is not None:
                differ |= abs(own_amount - other_amount) > _TOLERANCE
                takes_other = _overrides(key, own_amount, other_amount)
            else:  # a value that is not a number is kept, to be reported
                takes_other = _is_faulty(value) or (own_amount is None and not _is_faulty(own))
            if takes_other:
                fields[key] = _placed(other, key)
    return differ


def _overrides(key: str, own: float, other: float) -> bool:
    """Whether `other` replaces `own`. A negative amount wins, so that it is reported later."""
    is_worse = abs(own - other) > _TOLERANCE and _WORSE[key](own, other) == other
    if key == "gsnr_db":  # decibels may be negative
        return is_worse
    return other < 0 or (own >= 0 and is_worse)


def _listed(value: Any) -> list[Any]:
    if isinstance(value, set):
        return sorted(value)
    return list(value) if isinstance(value, (list, tuple)) else [value]


def _is_faulty(value: Any) -> bool:
    """Whether this is neither a number nor a way to write that none is known."""
    try:
        values.length(value)
    except ValueError:
        return str(value).strip().lower() not in _UNLIMITED
    return False


def _placed(row: Row, key: str) -> Any:
    """Return a field's value, marked with its line so that it can be moved to another row."""
    value = row.fields[key]
    if type(value) is not str or row.line is None:
        return value
    placed = Placed(value)
    placed.line = line_of(row.line, key)
    return placed
