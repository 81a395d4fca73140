"""From raw rows to lightpaths, for plans in JSON and inventories in spreadsheets alike."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from itertools import pairwise
from typing import Any

from rwa import limits
from rwa.formats import pinning, values
from rwa.formats.draft import Draft, Names, Parsers, Row
from rwa.formats.source import Source
from rwa.model import (
    Blocked,
    Lightpath,
    Link,
    Plan,
    Restoration,
    Service,
    Summary,
    Topology,
    sum_km,
)
from rwa.model.failures import restored_lightpaths, spare_transceivers
from rwa.model.moves import LightpathKey
from rwa.model.names import shown, some, unknown
from rwa.model.plan import Origin, Position
from rwa.model.topology import GridKind
from rwa.model.trunks import service_gbps
from rwa.model.validate import number_fault, size_fault

_ROLES = {
    **dict.fromkeys(("working", "work", "primary", "main", "w"), "working"),
    **dict.fromkeys(("backup", "protection", "protect", "secondary", "standby", "p"), "backup"),
}


def _wavelength(value: Any) -> int | None:
    number = values.whole(value)
    if number is not None and abs(number) > limits.WAVELENGTHS:
        raise ValueError(limits.exceeded(shown(number), limits.WAVELENGTHS, "wavelengths"))
    return number


def _slots(value: Any) -> int | None:
    number = values.whole(value)
    cause = None if number is None else number_fault("slots", number)
    if cause:
        raise ValueError(cause.removeprefix("slots "))
    return number


def from_one(value: Any) -> int | None:
    number = values.whole(value)
    if number is not None and not 1 <= number <= limits.LIGHTPATHS:
        raise ValueError(f"must be from 1 to {limits.LIGHTPATHS:,}, not {shown(value)}")
    return number


def _fibres(value: Any) -> tuple[int, ...] | None:
    numbers = map(from_one, values.names(value))
    return tuple(number for number in numbers if number) or None


def _route(value: Any) -> tuple[str, ...] | None:
    if type(value) is list and {*map(type, value)} <= {str}:
        return tuple(value)
    return values.names(value) or None


def _parsers(marks: values.Marks) -> Parsers:
    return {
        "demand": values.name,
        "unit": values.whole,
        "role": partial(values.choice, meanings=_ROLES, wanted="working or backup"),
        "wavelength": _wavelength,
        "path": _route,
        "links": _route,
        "km": partial(values.length, marks=marks),
        "existing": values.flag,
        "segment": from_one,
        "mode": values.name,
        "carries": from_one,
        "first_slot": _wavelength,
        "slots": _slots,
        "margin_db": values.decibels,
        "fibres": _fibres,
        "trunk": values.name,
        "pinned": pinning.parse,
    }


_JSON_PARSERS = _parsers(values.POINT)
FIELDS = set(_JSON_PARSERS)


def parse_lightpaths(draft: Draft, rows: list[Row], routes: "Routes") -> list[dict[str, Any]]:
    """Return the fields of each lightpath. Its demand and unit may still be missing."""
    cause = size_fault(lightpaths=len(rows))
    if cause:
        raise draft.source.fatal(cause)
    parsers = _parsers(draft.marks)
    entries = []
    for row in rows:
        entry = draft.parse(row, parsers)
        entry.setdefault("role", "working")
        if "trunk" in entry:
            entry.update(demand=entry["trunk"], unit=1, carries=1)
        if "first_slot" in entry or "slots" in entry:
            draft.require(row, entry, "first_slot", "slots")
            _take_first_slot(draft, row, entry)
        elif "wavelength" not in entry and values.is_nothing(row.fields.get("first_slot")):
            draft.require(row, entry, "wavelength")
        _complete_route(draft, row, entry, routes, row.fields.get("source"))
        entries.append(entry)
    routes.announce(draft.source)
    return entries


def parse_name(draft: Draft, row: Row) -> LightpathKey | None:
    """Return the lightpath that an entry in JSON names, or None if it names none."""
    entry = draft.parse(row, _JSON_PARSERS)
    if "trunk" in entry:
        entry.update(demand=entry["trunk"], unit=1)
    return name_in(entry) if draft.require(row, entry, "demand") else None


def name_in(entry: dict[str, Any]) -> LightpathKey:
    role = entry.get("role", "working")
    return entry["demand"], entry.get("unit", 1), role, entry.get("segment", 1)


def parse_position(draft: Draft, row: Row, routes: "Routes", start: str | None) -> Position | None:
    """Return the position that an entry in JSON gives, or None if it is faulty."""
    entry = draft.parse(row, _JSON_PARSERS)
    _take_first_slot(draft, row, entry)
    if values.is_nothing(row.fields.get("first_slot")):
        draft.require(row, entry, "wavelength")
    _complete_route(draft, row, entry, routes, start)
    return position_in(entry) if entry.keys() >= {"wavelength", "path", "links"} else None


def position_in(entry: dict[str, Any]) -> Position:
    return Position(entry["wavelength"], entry["path"], entry["links"], entry.get("fibres", ()))


def _complete_route(
    draft: Draft, row: Row, entry: dict[str, Any], routes: "Routes", start: Any
) -> None:
    try:
        routes.complete(entry, values.name(start))
    except ValueError as error:
        name = f"lightpath {shown(entry['demand'])}: " if "demand" in entry else ""
        draft.report(row, [("path" if "path" in entry else "links", f"{name}{error}")])


def _take_first_slot(draft: Draft, row: Row, entry: dict[str, Any]) -> None:
    """Move `first_slot` to `wavelength`, where the model keeps it."""
    first = entry.pop("first_slot", None)
    if first is not None and entry.setdefault("wavelength", first) != first:
        cause = f"wavelength {entry['wavelength']} disagrees with first_slot {first}; remove one"
        draft.report(row, [("wavelength", cause)])


class Routes:
    """Fills in the nodes of a route from its links, or its links from its nodes."""

    def __init__(self, topology: Topology | None, numeric: bool = False) -> None:
        self.topology = topology or Topology((), ())
        self.nodes = Names(self.topology.node_by_id, numeric)
        self.links = Names(self.topology.link_by_id, numeric)
        self.between: defaultdict[frozenset[str], list[Link]] = defaultdict(list)
        for link in self.topology.links:
            self.between[frozenset((link.source, link.target))].append(link)

    def complete(self, entry: dict[str, Any], start: str | None) -> None:
        """Give an entry both `path` and `links`. Raises ValueError if that cannot be done."""
        for key, names in ("path", self.nodes), ("links", self.links):
            if key in entry and not names.known.issuperset(entry[key]):
                entry[key] = tuple(map(names.resolve, entry[key]))
        if "path" in entry and "links" in entry:
            return
        if not entry.get("path") and not entry.get("links"):
            raise ValueError("path is missing")
        if not self.topology.nodes:
            raise ValueError("without a topology, both path and links are needed")
        if len(entry.get("path", ())) == 1:
            raise ValueError(f"path must list the nodes of a route, not {shown(entry['path'][0])}")
        if entry.get("path"):
            entry["links"] = tuple(self.link_between(*hop) for hop in pairwise(entry["path"]))
        else:
            entry["path"] = self.nodes_along(entry["links"], start)

    def announce(self, source: Source) -> None:
        self.nodes.announce(source)
        self.links.announce(source)

    def km(self, links: Sequence[str]) -> float | None:
        known = self.topology.link_by_id
        lengths = [known[name].km if name in known else None for name in links]
        return sum_km(lengths)

    def link_between(self, a: str, b: str) -> str:
        for node in a, b:
            if node not in self.nodes.known:
                raise ValueError(unknown("node", node, self.topology.node_by_id))
        links = [link.id for link in self.between[frozenset((a, b))]]
        if not links:
            raise ValueError(f"no link joins {shown(a)} and {shown(b)}")
        if len(links) > 1:
            raise ValueError(f"{some(links)} all join {a} and {b}; say which under `links`")
        return links[0]

    def nodes_along(self, names: Sequence[str], start: str | None) -> tuple[str, ...]:
        for name in names:
            if name not in self.links.known:
                raise ValueError(unknown("link", name, self.topology.link_by_id))
        links = [self.topology.link_by_id[name] for name in names]
        starts = [self.nodes.resolve(start)] if start else [links[0].source, links[0].target]
        for first in starts:
            path = [first]
            for link in links:
                if path[-1] not in (link.source, link.target):
                    break
                path.append(link.target if path[-1] == link.source else link.source)
            else:
                return tuple(path)
        raise ValueError(f"the links {some(names)} do not form a path from {starts[0]}")


def origin(source: Source, row: Row) -> Origin:
    """Return where a lightpath is listed, for faults that show only once it is lit."""
    return Origin(source.name, row.line, row.label)


def grid_of(lightpaths: Sequence[Lightpath]) -> GridKind:
    return "fixed" if all(lightpath.slots is None for lightpath in lightpaths) else "flexible"


def with_restoration(plan: Plan, restoration: tuple[Restoration, ...]) -> Plan:
    """Add restoration to a plan that came without a summary, and count its spectrum and spares."""
    plan = replace(plan, restoration=restoration)
    every_state = summarise((*plan.lightpaths, *restored_lightpaths(plan)), (), plan.grid)
    has_modes = plan.summary.transceivers is not None
    summary = replace(
        plan.summary,
        wavelengths=every_state.wavelengths,
        highest_slot=every_state.highest_slot,
        spare_transceivers=spare_transceivers(plan).total() if has_modes else None,
    )
    return replace(plan, summary=summary)


def summarise(
    lightpaths: Sequence[Lightpath],
    blocked: Sequence[Blocked],
    grid: GridKind = "fixed",
    services: Sequence[Service] = (),
) -> Summary:
    """Return the summary of a plan that came without one. It claims no bound."""
    plain = [one for one in lightpaths if one.trunk is None]
    requests_by_unit = {(one.demand, one.unit): one.carries for one in plain}
    served = sum(requests_by_unit.values()) + sum(service.count for service in services)
    refused = sum(entry.count for entry in blocked)
    lengths = [lightpath.km for lightpath in lightpaths if lightpath.km is not None]
    measured = bool(lengths) and len(lengths) == len(lightpaths)
    channels = {(lightpath.wavelength, lightpath.slots or 1) for lightpath in lightpaths}
    spectrum = {first + step for first, width in channels for step in range(width)}
    equipped = any(lightpath.mode is not None for lightpath in lightpaths)
    summary = Summary(
        requested=served + refused,
        accommodated=served,
        blocked=refused,
        wavelengths=len(spectrum),
        total_hops=sum(len(lightpath.links) for lightpath in lightpaths),
        total_km=round(math.fsum(lengths), 6) if measured else None,
        transceivers=2 * len(lightpaths) if equipped else None,
        regenerators=sum(one.segment > 1 for one in lightpaths) if equipped else None,
        highest_slot=max(spectrum, default=0) if grid == "flexible" else None,
    )
    trunks = {one.trunk for one in lightpaths if one.trunk is not None}
    if not trunks:
        return summary
    switched = sum((len(service.trunks) - 1) * service_gbps(service) for service in services)
    are_rated = all(service.gbps or len(service.trunks) == 1 for service in services)
    switched_gbps = float(switched) if are_rated else None
    return replace(summary, trunks=len(trunks), switched_gbps=switched_gbps)
