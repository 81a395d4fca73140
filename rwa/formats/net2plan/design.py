"""A design's nodes and its layer of fibres, from the unversioned format to version 6."""

import re
from collections import defaultdict
from contextlib import suppress
from functools import partial
from typing import Any

from rwa import limits
from rwa.formats import values
from rwa.formats.arcs import PAIR, pair_arcs
from rwa.formats.draft import Draft, Row
from rwa.formats.net2plan import niw, slots
from rwa.formats.net2plan.traffic import add_demands
from rwa.formats.sites import Site, add_sites, ends
from rwa.formats.source import Source
from rwa.formats.xml_tree import Element
from rwa.model.names import counted, shown, some

_OPTICAL = re.compile(r"wdm|optic|wavelength|lambda|channel|frequency slot", re.IGNORECASE)
_ALL_WAVELENGTHS = f"1-{limits.WAVELENGTHS}"  # so that --capacity does not mend a failed link
_IRRELEVANT = """
    version nextElementId currentDate currentPlotNodeLayout cache_definedPlotNodeLayouts
    mapLayout2NodeXYPositionMap layersWithIconsDefined defaultNodeIconURL nominalColor population
    timezone siteName link.name demand.name srg.name demand.id layer.id layer.name isDefaultLayer
    demandTrafficUnitsName propagationSpeedInKmPerSecond meanTimeToFailInHours
    meanTimeToRepairInHours mttf mttr isDynamic monitoredOrForecastedTraffics trafficPredictor
    routingType demand.bidirectionalPairId layerDemandId isNiwDesign Node_type
"""
Numbered = list[tuple[str, Element]]


def read(source: Source, root: Element) -> Draft:
    source.unused.dismiss(_IRRELEVANT)
    draft = Draft(source, settings=Row({"name": root.get("name")}), foreign=True, reverses="halves")
    nodes = _numbered(root.all("node") or root.all("physicalTopology/node"))
    virtual = {key for key, node in nodes if niw.is_virtual(niw.extras(source, node))}
    sites = [_site(key, node) for key, node in nodes]
    ids = add_sites(draft, [site for site in sites if site.key not in virtual], None)
    layer = _fibre_layer(source, root)
    links = _numbered(layer.all("link") or layer.all("physicalTopology/link"))
    to_virtual = {key for key, link in links if virtual.intersection(_end_keys(link))}
    fibres = _without(links, to_virtual)
    if virtual:
        names = some(shown(site.label) for site in sites if site.key in virtual)
        lost = counted(len(links) - len(fibres), "link")
        source.notice(f"left out the virtual nodes {names}, and {lost} to or from them")
    down = {key for key, node in nodes if _is_down(node)}
    _add_links(draft, ids, root, layer, _without_tunnels(source, root, fibres), down)
    widths = slots.stated_widths(layer, _slot_ghz(source, root)) if draft.to_grid else {}
    add_demands(draft, ids, layer, virtual, _counts_wavelengths(layer), widths)
    source.check()
    return draft


def _site(key: str, node: Element) -> Site:
    return Site(key, node.get("name"), node.get("xCoord"), node.get("yCoord"), node.line)


def _numbered(elements: list[Element]) -> Numbered:
    """Return each element with its id, which in the oldest format is its position."""
    return [(element.get("id") or str(index), element) for index, element in enumerate(elements)]


def _without(links: Numbered, keys: set[Any]) -> Numbered:
    for key, link in links:
        if key in keys:
            link.dismiss()
    return [(key, link) for key, link in links if key not in keys]


def _end_keys(link: Element) -> tuple[str | None, str | None]:
    return link.get("originNodeId"), link.get("destinationNodeId")


def _is_down(element: Element) -> bool:
    return (element.get("isUp") or "true").strip().lower() != "true"


def _is_optical(layer: Element) -> bool:
    texts = [layer.get(key) or "" for key in ("name", "linkCapacityUnitsName")]
    return layer.tag == "layer" and any(map(_OPTICAL.search, texts))


def _counts_wavelengths(layer: Element) -> bool:
    """Whether capacities are wavelengths. Even a layer named WDM may give them as bit rates."""
    unit = (layer.get("linkCapacityUnitsName") or "").strip().lower()
    return _is_optical(layer) and unit not in values.GBPS


def _fibre_layer(source: Source, root: Element) -> Element:
    """Return the WDM layer, or else the lowest. In the oldest format, with none, it is the root."""
    layers = root.all("layer")
    if len(layers) < 2:
        return layers[0] if layers else root
    couplings = root.all("layerCouplingDemand") + root.all("layerCoupling")
    carried = {coupling.get("upperLayerLinkId") for coupling in couplings}

    def merit(layer: Element) -> tuple[bool, ...]:
        links = {link.get("id") for link in layer.all("link")}
        default = layer.get("isDefaultLayer") == "true"
        return bool(links), _is_optical(layer), not links & carried, default

    best = max(layers, key=merit)
    others = [layer for layer in layers if layer is not best]
    names = some(shown(layer.get("name", "id")) for layer in others)
    source.notice(f"read the layer {shown(best.get('name', 'id'))} and left out {names}")
    for element in others + couplings:
        element.dismiss()
    return best


def _without_tunnels(source: Source, root: Element, links: Numbered) -> Numbered:
    """Return the links that are fibres, and not tunnels that a demand of their layer carries."""
    couplings = root.all("sameLayerCouplingDemand")
    fibres = _without(links, {coupling.get("layerLinkId") for coupling in couplings})
    tunnels = len(links) - len(fibres)
    if tunnels:
        source.notice(f"left out {counted(tunnels, 'one-way link')} carried by other links")
    return fibres


def _add_links(
    draft: Draft,
    ids: dict[str, str],
    root: Element,
    layer: Element,
    links: Numbered,
    down: set[str],
) -> None:
    source = draft.source
    groups = _risk_groups(source, root, layer)
    if not links:
        return
    spectra = _spectra(draft, root, layer, [link for _, link in links])
    arcs = []
    failed = []
    for (key, link), spectrum in zip(links, spectra, strict=True):
        arc = ends(draft, ids, _end_keys(link), link.line) | spectrum
        arc.update(km=link.get("lengthInKm", "linkLengthInKm"), srlg=groups[key])
        arc[PAIR] = frozenset((key, link.get("bidirectionalPairId")))
        if _is_down(link) or down.intersection(_end_keys(link)):
            arc.update(capacity=0, reserved=[_ALL_WAVELENGTHS])
            failed.append(f"{arc['source']} to {arc['target']}")
        arcs.append(Row(arc, link.line))
    draft.links = pair_arcs(source, arcs)
    if failed:
        lost = counted(len(failed), "one-way link")
        source.notice(f"gave no capacity to {lost} marked as down: {some(failed)}")


def _slot_ghz(source: Source, root: Element) -> float:
    return niw.slot_ghz(source, niw.extras(source, root))


def _spectra(
    draft: Draft, root: Element, layer: Element, links: list[Element]
) -> list[dict[str, Any]]:
    """Return the `capacity` of each link, and its `reserved` where the design has one."""
    source = draft.source
    capacities = [link.get("capacity", "linkCapacityInErlangs") for link in links]
    extras = [niw.extras(source, link) for link in links]
    slot_ghz = _slot_ghz(source, root)
    if not _counts_wavelengths(layer):
        source.notice("capacities are not used, as they are not wavelengths; --capacity sets them")
        source.unused.dismiss("IpLink_nominalCapacityGbps")
        return [{} for _ in links]
    if niw.is_niw(source):
        spectra, lowest = niw.spectra(source, extras)
        draft.to_grid = partial(slots.sized_to_grid, source, slot_ghz, lowest)
        return spectra
    if "slot" in (layer.get("linkCapacityUnitsName") or "").lower():
        draft.to_grid = partial(slots.unsized_to_grid, source)
    counts = list(map(_wavelengths, capacities))
    if any(given and count is None for given, count in zip(capacities, counts, strict=True)):
        source.notice(f"took capacities above {limits.WAVELENGTHS:,} as unlimited")
    return [{"capacity": count} for count in counts]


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
            link_key = link.get("linkId", "id") or ""
            if link.get("layerId") in (None, layer.get("id")):
                links.append(link_key)
        for link_key in links:
            groups[link_key].append(name)
        nodes = srg.all("node") + srg.all("nodeEntry")
        if (srg.get("nodes") or "").strip() or nodes:
            with_nodes.append(name)
        for node in nodes:
            node.dismiss()
    if with_nodes:
        source.notice(
            f"nodes in risk groups are not supported, and are left out of {some(with_nodes)}"
        )
    return groups
