"""The fields of links, from the free-form attributes of a graph's edges."""

import re
from collections import Counter
from contextlib import suppress
from typing import Any

from rwa import limits
from rwa.formats import fields, values
from rwa.formats.draft import Row
from rwa.formats.json_lines import spelt
from rwa.formats.sites import key_of
from rwa.formats.source import Source
from rwa.formats.unused import Record
from rwa.model.names import some

_LINK_FIELDS = ("km", "capacity", "fibres", "srlg", "reserved", "gsnr_db")
_SERIAL_ID = re.compile(r"e?\d+")  # what drawing programs number their edges with


def link_rows(source: Source, edges: list[Record]) -> list[Row]:
    """Return a row for each edge, without its ends."""
    present = dict.fromkeys(key for edge in edges for key in edge)
    meanings = _meanings(source, edges, list(present))
    id_key = "id"
    if id_key not in present:
        id_key = next((key for key in present if key.lower() == "id"), "id")
    rows = []
    for edge, name in zip(edges, _link_ids(source, edges, id_key), strict=True):
        keys: dict[str, str] = {}
        for key, meaning in meanings.items():
            if key in edge:
                keys.setdefault(meaning, key)
        link = {meaning: edge[key] for meaning, key in keys.items()}
        rows.append(Row(link | {"id": name}, spelt(edge.line, keys)))
    return rows


def _meanings(source: Source, edges: list[Record], keys: list[str]) -> dict[str, str]:
    """Return the field that each key gives. Our own names come first, and so win over synonyms."""
    meanings: dict[str, str] = {}
    for key in sorted(keys, key=lambda key: key not in _LINK_FIELDS):
        meaning = fields.LINK.find(key)
        if meaning == "capacity" and not all(_is_channels(dict.get(e, key)) for e in edges):
            source.notice(f"{key} is left out, as it does not look like a number of wavelengths")
            source.unused.dismiss(fields.squeeze(key))
        elif meaning in _LINK_FIELDS:
            meanings[key] = meaning
    lengths = [key for key, meaning in meanings.items() if meaning == "km"]
    used_lengths = (next((key for key in lengths if key in edge), "km") for edge in edges)
    for key in dict.fromkeys(used_lengths):
        if "k" not in key.lower():
            source.notice(f"took the link attribute {key} as km")
    return meanings


def _is_channels(value: Any) -> bool:
    with suppress(ValueError):
        return (values.whole(value) or 0) <= limits.WAVELENGTHS
    return False


def _link_ids(source: Source, edges: list[Record], key: str) -> list[str | None]:
    """Return each edge's id, or None where the id is just a serial number or is repeated."""
    ids = [key_of(edge.get(key)) or None for edge in edges]
    if None in ids and all(name is None or _SERIAL_ID.fullmatch(name) for name in ids):
        return [None] * len(ids)
    uses = Counter(ids)
    repeated = [name for name in uses if name and uses[name] > 1]
    if repeated:
        source.notice(f"links that share an id are named after their ends: {some(repeated)}")
    return [name if uses[name] == 1 else None for name in ids]
