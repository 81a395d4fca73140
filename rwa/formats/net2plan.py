"""Net2Plan designs (.n2p), from the unversioned format to version 6."""

import re
from collections import defaultdict
from contextlib import suppress
from functools import partial
from typing import Any

from rwa import limits
from rwa.formats import values
from rwa.formats.arcs import pair_arcs
from rwa.formats.draft import Draft, Names, Row
from rwa.formats.sites import Site, add_sites, ends
from rwa.formats.source import Source
from rwa.formats.xml_tree import Element
from rwa.model import Topology
from rwa.model.names import counted, shown, some

_OPTICAL = re.compile(r"wdm|optic|wavelength|lambda|channel|frequency slot", re.IGNORECASE)
_UNSUPPORTED = {
    "route": "stored route",
    "protectionSegment": "protection segment",
    "multicastDemand": "multicast demand",
    "serviceChainResourceTypeOfSequence": "service chain step",
}


def read(source: Source, root: Element) -> Draft:
    draft = Draft(source, settings=Row({"name": root.get("name")}), foreign=True, reverses="halves")
    nodes = _numbered(root.all("node") or root.all("physicalTopology/node"))
    sites = [Site(key, n.get("name"), n.get("xCoord"), n.get("yCoord"), n.line) for key, n in nodes]
    ids = add_sites(draft, sites, None)
    layer = _fibre_layer(source, root)
    down = {key for key, node in nodes if node.get("isUp") == "false"}
    _add_links(draft, ids, root, layer, down)
    _add_demands(draft, ids, layer)
    source.check()
    return draft


def _numbered(elements: list[Element]) -> list[tuple[str, Element]]:
    """Each element with its id, which in the oldest format is its position."""
    return [(element.get("id") or str(index), element) for index, element in enumerate(elements)]


def _is_optical(layer: Element) -> bool:
    return layer.tag == "layer" and any(
        _OPTICAL.search(layer.get(key) or "") for key in ("name", "linkCapacityUnitsName")
    )


def _fibre_layer(source: Source, root: Element) -> Element:
    """The WDM layer, or else the lowest. The oldest format has no layers, so it is the root."""
    layers = root.all("layer")
    if len(layers) < 2:
        return layers[0] if layers else root
    carried = {coupling.get("upperLayerLinkId") for coupling in root.all("layerCouplingDemand")}

    def merit(layer: Element) -> tuple[bool, ...]:
        links = {link.get("id") for link in layer.all("link")}
        default = layer.get("isDefaultLayer") == "true"
        return bool(links), _is_optical(layer), not links & carried, default

    best = max(layers, key=merit)
    others = (shown(layer.get("name", "id")) for layer in layers if layer is not best)
    source.notice(f"read the layer {shown(best.get('name', 'id'))} and left out {some(others)}")
    return best


def _add_links(
    draft: Draft, ids: dict[str, str], root: Element, layer: Element, down: set[str]
) -> None:
    source, groups, optical = (
        draft.source,
        _risk_groups(draft.source, root, layer),
        _is_optical(layer),
    )
    arcs, failed = [], 0
    for key, link in _numbered(layer.all("link") or layer.all("physicalTopology/link")):
        keys = link.get("originNodeId"), link.get("destinationNodeId")
        arc = ends(draft, ids, keys, link.line)
        arc.update(km=link.get("lengthInKm", "linkLengthInKm"), srlg=groups[key])
        if link.get("isUp") == "false" or down.intersection(keys):
            arc["capacity"] = 0
            failed += 1
        elif optical:
            arc["capacity"] = _wavelengths(link.get("capacity"))
        arcs.append(Row(arc, link.line))
    if not arcs:
        return
    draft.links = pair_arcs(source, arcs)
    if not optical:
        source.notice("capacities are not used, as this is no WDM layer; --capacity sets them")
    if failed:
        source.notice(f"gave no capacity to {counted(failed, 'one-way link')} marked as down")


def _wavelengths(capacity: str | None) -> Any:
    with suppress(ValueError, OverflowError):
        amount = float(capacity or "")
        return None if amount > limits.WAVELENGTHS else int(amount)
    return capacity


def _risk_groups(source: Source, root: Element, layer: Element) -> dict[str, list[str]]:
    groups = defaultdict(list)
    with_nodes = []
    for key, srg in _numbered(root.all("srg") or root.all("srgInfo/srg")):
        name = f"srg-{key}"
        links = (srg.get("links") or "").split()
        for link in srg.all("link") + srg.all("linkEntry"):
            if link.get("layerId") in (None, layer.get("id")):
                links.append(link.get("linkId", "id") or "")
        for link_key in links:
            groups[link_key].append(name)
        if (srg.get("nodes") or "").strip() or srg.all("node") or srg.all("nodeEntry"):
            with_nodes.append(name)
    if with_nodes:
        source.notice(
            f"nodes in risk groups are not supported, and are left out of {some(with_nodes)}"
        )
    return groups


def _add_demands(draft: Draft, ids: dict[str, str], layer: Element) -> None:
    demands = layer.all("demand") or layer.all("demandSet/demandEntry")
    if not demands:
        return
    unit = (layer.get("demandTrafficUnitsName") or "").strip().lower()
    if unit not in values.GBPS:
        draft.amounts, unit = "unitless", ""
    draft.demands = []
    for demand in demands:
        fields = ends(
            draft, ids, (demand.get("ingressNodeId"), demand.get("egressNodeId")), demand.line
        )
        fields["gbps"] = f"{demand.get('offeredTraffic', 'offeredTrafficInErlangs')} {unit}".strip()
        if (demand.get("intendedRecoveryType") or "").startswith("PROTECTION"):
            fields["protection"] = "link"
        draft.demands.append(Row(fields, demand.line))
    draft.demand_notices += _demand_notices(layer, demands)
    if draft.links is None:
        draft.finish_demands = partial(_match_by_position, draft, list(ids.values()))


def _demand_notices(layer: Element, demands: list[Element]) -> list[str]:
    counts = {noun: len(list(layer.descendants(tag))) for tag, noun in _UNSUPPORTED.items()}
    delays = (demand.get("maximumAcceptableE2EWorstCaseLatencyInMs") or "" for demand in demands)
    counts["latency limit"] = sum(bool(re.fullmatch(r"[\d.]*[1-9][\d.]*", ms)) for ms in delays)
    notices = []
    if left_out := [counted(count, noun) for noun, count in counts.items() if count]:
        notices.append(f"not supported, and left out: {some(left_out)}")
    if any("PROTECTION" in (demand.get("intendedRecoveryType") or "") for demand in demands):
        notices.append("took demands that are marked for protection as 1+1 link-disjoint")
    return notices


def _match_by_position(draft: Draft, own: list[str], topology: Topology | None) -> list[Row]:
    """A traffic-only file numbers its nodes, and Net2Plan applies it to a network in that order."""
    rows = draft.demands or []
    if topology is None or len(own) != len(topology.nodes):
        return rows
    if any(map(Names(topology.node_by_id).matches, own)):
        return rows
    draft.demand_notices.append("matched its nodes to those of the topology by their order")
    names = dict(zip(own, topology.node_by_id, strict=False))
    for row in rows:
        row.fields.update({end: names.get(row.fields[end]) for end in ("source", "target")})
    return rows
