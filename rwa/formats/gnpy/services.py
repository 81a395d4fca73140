"""GNPy service requests as demands."""

from collections import defaultdict
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

from rwa.formats import values
from rwa.formats.draft import Draft, Names, Row
from rwa.formats.gnpy.network import equipment_of, site_name
from rwa.formats.json_tree import dig, objects
from rwa.formats.sites import key_of
from rwa.formats.source import Source
from rwa.model import Topology
from rwa.model.names import shown, some

_NO_CONCERN = """
    src-tp-id dst-tp-id link-tp-id technology trx_type trx_mode max-nb-of-channel output-power
    synchronization-id relaxable disjointness bidirectional N M
"""


class Hop(NamedTuple):
    uid: str
    strict: bool
    excluded: bool = False


@dataclass
class Service:
    id: str
    source: str
    target: str
    gbps: Any
    hops: list[Hop]
    spacing: str  # in GHz
    pinned: bool = False
    line: int | None = None


def read(draft: Draft, tree: dict[str, Any]) -> Draft:
    source = draft.source
    source.unused.dismiss(_NO_CONCERN)
    services = [_service(source, request) for request in objects(source, tree, "path-request")]
    groups = [
        dig(group, "svec", "request-id-number")
        for group in objects(source, tree, "synchronization")
    ]
    add_services(draft, services, [group for group in groups if isinstance(group, list)])
    return draft


def _service(source: Source, request: dict[str, Any]) -> Service:
    name = key_of(request.get("request-id"))
    bandwidth = dig(request, "path-constraints", "te-bandwidth")

    def giga(key: str) -> float | None:
        try:
            amount = values.number(dig(bandwidth, key))
        except ValueError as error:
            raise source.fatal(f"request {shown(name)}: {key} {error}") from None
        return amount and amount / 1e9

    slots = dig(bandwidth, "effective-freq-slot")
    return Service(
        id=name,
        source=key_of(request.get("source")),
        target=key_of(request.get("destination")),
        gbps=giga("path_bandwidth"),
        hops=_hops(source, request.get("explicit-route-objects")),
        spacing=key_of(giga("spacing")),
        pinned=isinstance(slots, list) and any(dig(slot, "N") is not None for slot in slots),
    )


def _hops(source: Source, route: Any) -> list[Hop]:
    if not isinstance(route, dict):
        return []
    items = objects(source, route, "route-object-include-exclude")
    items = sorted(items, key=lambda item: key_of(item.get("index")).zfill(12))
    return [
        Hop(
            key_of(dig(item, "num-unnum-hop", "node-id")),
            strict=dig(item, "num-unnum-hop", "hop-type") != "LOOSE",
            excluded="exclude" in key_of(item.get("explicit-route-usage")),
        )
        for item in items
    ]


def add_services(draft: Draft, services: list[Service], disjoint: list[list[Any]]) -> None:
    """Make these the draft's demands. `disjoint` lists the groups that must not share a route."""
    draft.reverses = "distinct"  # GNPy reserves both directions for every request
    draft.demands = [Row({}) for _ in services]
    draft.finish_demands = partial(_demands, draft, services)
    notices = draft.demand_notices
    if disjoint:
        groups = (" and ".join(map(key_of, group)) for group in disjoint)
        notices.append(
            "disjointness between requests is not supported, so these may share links: "
            f"{'; '.join(groups)} (`protection` gives one demand two disjoint routes)"
        )
    if pinned := [service.id for service in services if service.pinned]:
        notices.append(f"fixed frequency slots are not kept, in requests {some(pinned)}")
    spacings = sorted({service.spacing for service in services} - {""})
    widths = f" (spacings of {some(spacings)} GHz)" if len(spacings) > 1 else ""
    notices.append(
        f"transceiver modes, powers and spacings are not used{widths}: "
        "each lightpath takes one wavelength"
    )


class _Places:
    """Finds the node or link that an element's uid stands for."""

    def __init__(self, topology: Topology | None) -> None:
        equipment = equipment_of(topology)
        self.names = Names(topology.node_by_id) if topology else None
        self.nodes = {uid: node for node, uid in equipment.roadms.items()}
        self.nodes |= {uid: node for node, uids in equipment.transceivers.items() for uid in uids}
        self.lines: dict[str, tuple[str, str, str]] = {}  # the link, its tail and its head
        for (name, tail), elements in equipment.lines.items():
            if topology and (link := topology.link_by_id.get(name)):
                head = link.target if tail == link.source else link.source
                self.lines.update({element.uid: (name, tail, head) for element in elements})

    def node(self, uid: str) -> str:
        if uid in self.nodes:
            return self.nodes[uid]
        if self.names is None:
            return site_name(uid)
        return uid if uid in self.names.known else self.names.resolve(site_name(uid))

    def is_node(self, name: str) -> bool:
        return self.names is None or name in self.names.known


def _demands(draft: Draft, services: list[Service], topology: Topology | None) -> list[Row]:
    places = _Places(topology)
    remarks: defaultdict[str, list[str]] = defaultdict(list)
    rows = []
    for service in services:
        fields = {
            "id": service.id,
            "source": places.node(service.source),
            "target": places.node(service.target),
            "gbps": service.gbps or None,
        }
        if not service.gbps:
            remarks["took one lightpath where no bandwidth is given"].append(service.id)
        via, fields["avoid"] = _route(service, places, remarks)
        fields["via"] = [
            n for n in dict.fromkeys(via) if n not in (fields["source"], fields["target"])
        ]
        rows.append(Row(fields, service.line, f"request {shown(service.id)}"))
    for remark, names in remarks.items():
        draft.demand_notices.append(f"{remark}, in requests {some(dict.fromkeys(names), 10)}")
    return rows


def _route(
    service: Service, places: _Places, remarks: defaultdict[str, list[str]]
) -> tuple[list[str], list[str]]:
    via: list[str] = []
    avoid: list[str] = []
    for hop in service.hops:
        node, remark = places.node(hop.uid), None
        if hop.uid in places.lines:
            link, *link_ends = places.lines[hop.uid]
            if hop.excluded:
                avoid.append(link)
            else:
                via += link_ends
                remark = "took a hop along a line as passing through both of its ends"
        elif hop.strict or places.is_node(node):
            (avoid if hop.excluded else via).append(node)
            if not hop.strict:
                remark = "loose hops are kept as strict ones"
        else:
            remark = f"left out the loose hop {shown(hop.uid)}, which is not a node"
        if remark:
            remarks[remark].append(service.id)
    return via, avoid
