"""Topologies and demands as tidy YAML, one entry a line."""

import re
from collections import Counter
from collections.abc import Iterable
from functools import lru_cache
from typing import Any

from rwa.formats.draft import DefaultIds
from rwa.model import Demand, Demands, Link, Node, Topology
from rwa.model.frequencies import Band
from rwa.model.reservations import reserved_by_number_alone, reserved_frequencies

# Text that every YAML reader takes for text, so that other tools read the files correctly too.
_PLAIN = re.compile(r"[^\W\d](?:[\w./()+-]|(?<! )#| (?=[\w(]))*")
_KEYWORDS = {"y", "n", "yes", "no", "on", "off", "true", "false", "null"}


def topology_to_yaml(topology: Topology) -> str:
    capacities = Counter(link.capacity for link in topology.links)
    usual = capacities.most_common(1)[0][0] if capacities and None not in capacities else None
    grid = None if topology.grid == "fixed" else topology.grid
    frequencies = reserved_frequencies(topology)
    bands = frequencies.by_link if frequencies else {}
    ids = DefaultIds()
    links = (
        _link(link, ids, usual, bands.get(link.id, ()))
        for link in reserved_by_number_alone(topology).links
    )
    return (
        _settings(name=topology.name or None, grid=grid, capacity=usual)
        + _list("nodes", map(_node, topology.nodes))
        + _list("links", links)
    )


def demands_to_yaml(demands: Demands) -> str:
    rated = any(demand.gbps is not None for demand in demands.demands)
    rate = demands.line_rate_gbps if rated or demands.line_rate_gbps != 100 else None
    ids = DefaultIds()
    entries = (_demand(demand, ids) for demand in demands.demands)
    return _settings(direction=demands.direction, line_rate_gbps=rate) + _list("demands", entries)


def _node(node: Node) -> str:
    if node == Node(node.id):
        return _text(node.id)
    return _entry(
        id=node.id,
        lat=node.lat,
        lon=node.lon,
        transit=None if node.transit else False,
        regenerate=None if node.regenerate else False,
        switch=True if node.switch else None,
    )


def _link(link: Link, ids: DefaultIds, usual_capacity: int | None, bands: Iterable[Band]) -> str:
    numbers = [first if first == last else f"{first}-{last}" for first, last in link.reserved]
    return _entry(
        **_identity(link, ids),
        km=link.km,
        capacity=None if link.capacity == usual_capacity else link.capacity,
        fibres=None if link.fibres == 1 else link.fibres,
        srlg=link.srlg or None,
        reserved=[*numbers, *map(str, bands)] or None,
        gsnr_db=link.gsnr_db,
    )


def _demand(demand: Demand, ids: DefaultIds) -> str:
    return _entry(
        **_identity(demand, ids),
        client=demand.client,
        count=None if demand.count == 1 or demand.gbps is not None else demand.count,
        gbps=demand.gbps,
        priority=demand.priority or None,
        protection=None if demand.protection == "none" else demand.protection,
        restoration=None if demand.restoration == "none" else demand.restoration,
        diverse_from=demand.diverse_from or None,
        diversity=None if demand.diversity == Demand.diversity else demand.diversity,
        max_km=demand.max_km,
        max_hops=demand.max_hops,
        via=demand.via or None,
        avoid=demand.avoid or None,
        slots=None if demand.slots == 1 else demand.slots,
        period=demand.period,
        until=demand.until,
    )


def _identity(item: Link | Demand, ids: DefaultIds) -> dict[str, str]:
    """Return the ends, and the id unless it is the default that a reader would give."""
    ends = {"source": item.source, "target": item.target}
    if item.id != ids.peek(item.source, item.target):
        return {"id": item.id, **ends}
    ids.next(item.source, item.target)
    return ends


def _pairs(fields: dict[str, Any]) -> list[str]:
    return [f"{key}: {_value(value)}" for key, value in fields.items() if value is not None]


def _settings(**fields: Any) -> str:
    return "".join(pair + "\n" for pair in _pairs(fields))


def _entry(**fields: Any) -> str:
    return "{" + ", ".join(_pairs(fields)) + "}"


def _list(key: str, entries: Iterable[str]) -> str:
    lines = "".join(f"  - {entry}\n" for entry in entries)
    return f"{key}:\n{lines}" if lines else f"{key}: []\n"


def _value(value: Any) -> str:
    if isinstance(value, str):
        return _text(value)
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, (list, tuple)):
        return "[" + ", ".join(map(_value, value)) + "]"
    return str(value).removesuffix(".0")


@lru_cache(maxsize=65536)
def _text(text: str) -> str:
    if _PLAIN.fullmatch(text) and text.lower() not in _KEYWORDS:
        return text
    return '"' + "".join(map(_escaped, text)) + '"'


def _escaped(character: str) -> str:
    if character in '"\\':
        return "\\" + character
    if character.isprintable():
        return character
    return f"\\u{ord(character):04x}" if ord(character) < 0x10000 else f"\\U{ord(character):08x}"
