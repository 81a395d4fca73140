"""GNPy service requests as demands."""

from collections import defaultdict
from functools import partial
from typing import Any, NamedTuple

from rwa.formats import values
from rwa.formats.draft import Draft, Row
from rwa.formats.gnpy.disjoint_groups import DisjointGroup, diversity_fields
from rwa.formats.gnpy.hops import Hop, Places
from rwa.formats.json_lines import spelt
from rwa.formats.json_tree import dig, objects
from rwa.formats.lines import line_of
from rwa.formats.sites import key_of
from rwa.formats.source import Source
from rwa.formats.unused import Record
from rwa.model import Topology
from rwa.model.names import shown, some

# Ports; flags that change nothing in GNPy's spectrum; and what the notices below speak of.
_IRRELEVANT = """
    src-tp-id dst-tp-id link-tp-id technology bidirectional synchronization-id max-nb-of-channel
    trx_type trx_mode output-power tx_power relaxable
"""
_KEYS = {"id": "request-id", "target": "destination"}
_STRICT = {"strict": True, "loose": False}
_GIGA = 1e9
_MOST_REQUESTS = 10  # named in one notice


class PathRequest(NamedTuple):
    row: Row  # the demand's fields, with its ends as GNPy names them
    hops: list[Hop]
    spacing: str  # in GHz
    pinned: bool = False


def read(draft: Draft, tree: Record) -> Draft:
    source = draft.source
    source.unused.dismiss(_IRRELEVANT)
    services = [_service(source, request) for request in objects(source, tree, "path-request")]
    add_services(draft, services, list(map(_group, objects(source, tree, "synchronization"))))
    return draft


def _group(synchronization: Record) -> DisjointGroup:
    vector = synchronization.get("svec")
    listed = dig(vector, "request-id-number")
    if not isinstance(listed, list):
        listed = [] if listed is None else [listed]
    line = vector.line if isinstance(vector, Record) else synchronization.line
    row = Row({}, spelt(line, {"disjoint": "request-id-number"}))
    return DisjointGroup(row, list(map(key_of, listed)), key_of(dig(vector, "disjointness")))


def _service(source: Source, request: Record) -> PathRequest:
    name = key_of(request.get("request-id"))
    label = f"request {shown(name)}"
    bandwidth = dig(request, "path-constraints", "te-bandwidth")

    def giga(key: str) -> float | None:
        try:
            amount = values.number(dig(bandwidth, key))
            if amount and amount < 0:
                raise ValueError(f"must not be negative, not {shown(bandwidth[key])}")
        except ValueError as error:
            source.fault(f"{label}: {key} {error}", line_of(bandwidth.line, key))
            return None
        return amount and amount / _GIGA

    fields = {
        "id": name,
        "source": key_of(request.get("source")),
        "target": key_of(request.get("destination")),
        "gbps": giga("path_bandwidth"),
    }
    slots = dig(bandwidth, "effective-freq-slot")
    slots = slots if isinstance(slots, list) else [slots]
    # Every N and M is looked up, so that none is reported as unused.
    slot_figures = [dig(slot, key) for slot in slots for key in ("N", "M")]
    return PathRequest(
        Row(fields, spelt(request.line, _KEYS), label),
        _hops(source, label, request.get("explicit-route-objects")),
        key_of(giga("spacing")),
        pinned=any(figure is not None for figure in slot_figures),
    )


def _hops(source: Source, label: str, route: Any) -> list[Hop]:
    """Return a request's hops in the order of their indices. Labels and the like are not used."""
    if not isinstance(route, Record):
        return []
    hops = []
    for item in objects(source, route, "route-object-include-exclude"):
        index = item.get("index")
        usage = key_of(item.get("explicit-route-usage"))
        hop = item.get("num-unnum-hop")
        if isinstance(hop, Record):
            kind = key_of(hop.get("hop-type")) or "strict"
            if kind.lower() not in _STRICT:
                cause = f"{label}: hop-type must be STRICT or LOOSE, not {shown(kind)}"
                source.fault(cause, line_of(hop.line, "hop-type"))
            found = Hop(
                key_of(hop.get("node-id")),
                strict=_STRICT.get(kind.lower(), False),
                excluded="exclude" in usage.lower(),
                line=line_of(hop.line, "node-id"),
            )
            hops.append((_index(source, label, index, item), found))
    return [hop for _, hop in sorted(hops, key=lambda pair: pair[0])]


def _index(source: Source, label: str, index: Any, item: Record) -> float:
    try:
        return values.number(index) or 0
    except ValueError as error:
        source.fault(f"{label}: index {error}", line_of(item.line, "index"))
        return 0


def add_services(draft: Draft, services: list[PathRequest], groups: list[DisjointGroup]) -> None:
    """Make these the draft's demands."""
    draft.reverses = "distinct"  # GNPy reserves both directions for every request
    draft.demands = [service.row for service in services]
    draft.finish_demands = partial(_demands, draft, services, groups)
    notices = draft.demand_notices
    pinned = [service.row.fields["id"] for service in services if service.pinned]
    if pinned:
        notices.append(f"fixed frequency slots are not kept, in requests {some(pinned)}")
    spacings = sorted({service.spacing for service in services} - {""})
    widths = f" (spacings of {some(spacings)} GHz)" if len(spacings) > 1 else ""
    notices.append(
        f"transceiver modes, powers and spacings are not used{widths}: "
        "each lightpath takes one wavelength"
    )


def _demands(
    draft: Draft,
    services: list[PathRequest],
    groups: list[DisjointGroup],
    topology: Topology | None,
) -> list[Row]:
    diverse = diversity_fields(draft, groups, [service.row.fields["id"] for service in services])
    places = Places(topology)
    remarks: defaultdict[str, dict[str, None]] = defaultdict(dict)
    rows = []
    for row, hops, *_ in services:
        ends = {end: places.node(row.fields.get(end, "")) for end in ("source", "target")}
        route = places.route(hops, *ends.values())
        fields = row.fields | ends | {"via": route.via, "avoid": route.avoid}
        fields |= diverse.get(row.fields["id"], {})
        if fields.get("gbps") in (None, 0, "0"):
            fields["gbps"] = None
            route.remarks.append("took one lightpath where no bandwidth is given")
        for remark in route.remarks:
            remarks[remark][row.fields["id"]] = None
        for cause, line in route.faults:
            draft.report(row._replace(line=line), [("path", cause)])
        faults = _in_line_ends(places, ends)
        if faults:
            draft.report(row, faults)
            draft.renamed_demands[row.fields["id"]] = []
        else:
            rows.append(row._replace(fields=fields))
    for remark, names in remarks.items():
        draft.demand_notices.append(f"{remark}, in requests {some(names, _MOST_REQUESTS)}")
    return rows


def _in_line_ends(places: Places, ends: dict[str, str]) -> list[tuple[str, str]]:
    advice = "so no request can end there; give it the type ROADM"
    return [
        (end, f"{shown(name)} is an amplifier or fused site within a link, {advice}")
        for end, name in ends.items()
        if not places.is_node(name) and (name in places.lines or places.links_through(name))
    ]
