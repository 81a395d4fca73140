"""GNPy's topology JSON, plain or as YANG."""

from typing import Any

from rwa.formats import values
from rwa.formats.draft import Draft, Row
from rwa.formats.gnpy.listing import Listing, site_name
from rwa.formats.gnpy.sections import Connection, network_draft
from rwa.formats.json_tree import dig, objects
from rwa.formats.lines import Line, line_of
from rwa.formats.sites import key_of
from rwa.formats.source import Source
from rwa.formats.unused import Record
from rwa.model.names import counted, shown, unknown
from rwa.physics.layout import ENDS, FIBRES, IN_LINE, GnpyElement

_KINDS = {kind.lower(): kind for kind in (*ENDS, *IN_LINE)}
_KM_PER_UNIT = {"km": 1.0, "m": 1e-3}
# What decides signal quality and the bands, which are GNPy's to judge.
_PHYSICS = """
    metadata city region type_variety variety_list operational amplifiers restrictions
    loss loss_coef loss_coef_per_frequency lumped_losses att_in con_in con_out pmd pdl pmd_coef
    dispersion dispersion_slope dispersion_per_frequency effective_area gamma raman_coefficient
    raman_efficiency ref_frequency ref_wavelength add_drop_osnr system_margin target_pch_out_db
    target_psd_out_mWperGHz target_out_mWperSlotWidth per_degree_power_targets
    per_degree_pch_out_db per_degree_psd_out_mWperGHz per_degree_psd_out_mWperSlotWidth
    per_degree_impairments design_bands per_degree_design_bands per_degree_design_bands_targets
"""


def read(source: Source, tree: Record) -> Draft:
    source.unused.dismiss(_PHYSICS)
    items = objects(source, tree, "elements")
    listings = [_listing(source, item) for item in items]
    unitless = 0
    for item, listing in zip(items, listings, strict=True):
        if listing.element.kind in FIBRES and not dig(item, "params", "length_units"):
            unitless += 1
    if unitless:
        source.notice(f"took km for {counted(unitless, 'fibre')} with no length_units")
    uids = {listing.element.uid.strip(): listing.element.uid for listing in listings}
    connections = []
    for item in objects(source, tree, "connections"):
        tail, head = key_of(item.get("from_node")), key_of(item.get("to_node"))
        connections.append(Connection(uids.get(tail, tail), uids.get(head, head), item.line))
    draft = network_draft(source, listings, connections)
    draft.settings = Row({"name": key_of(dig(tree, "network_name"))})
    return draft


def _listing(source: Source, item: Record) -> Listing:
    uid = item.get("uid")
    typed = key_of(item.get("type"))
    params = item.get("params")
    uid = uid if isinstance(uid, str) else key_of(uid)  # GNPy keeps the spaces around one
    kind = _KINDS.get(typed.lower(), "")
    if not uid.strip():
        source.fault("an element has no uid", item.line)
    if not kind:
        cause = unknown("type", typed, _KINDS.values()) if typed else "type is missing"
        source.fault(f"element {shown(uid)}: {cause}", line_of(item.line, "type"))
    place = dig(item, "metadata", "location")
    if kind in FIBRES:
        element = GnpyElement(uid, kind, _km(source, uid, params, item.line))
    else:
        site = site_name(uid.strip()) if kind in ENDS else key_of(dig(place, "city"))
        element = GnpyElement(uid, kind, site=site)
    line = line_of(item.line, "uid")
    return Listing(element, line, dig(place, "longitude"), dig(place, "latitude"))


def _km(source: Source, uid: str, params: Any, line: Line) -> float | None:
    line = params.line if isinstance(params, Record) else line
    length = dig(params, "length")
    unit = key_of(dig(params, "length_units")) or "km"
    if unit.lower() not in _KM_PER_UNIT:
        cause = f"length_units must be km or m, not {shown(unit)}"
        source.fault(f"fibre {shown(uid)}: {cause}", line_of(line, "length_units"))
        return None
    try:
        amount = _length(length)
    except ValueError as error:
        source.fault(f"fibre {shown(uid)}: length {error}", line_of(line, "length"))
        return None
    return amount and round(amount * _KM_PER_UNIT[unit.lower()], 9)


def _length(length: Any) -> float | None:
    if length is None:
        raise ValueError("is missing")
    amount = None if values.is_nan(length) else values.number(length)
    if amount and amount < 0:
        raise ValueError(f"must not be negative, not {shown(length)}")
    return amount
