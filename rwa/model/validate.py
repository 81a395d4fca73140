"""What makes a topology and its demands usable. Readers and `check_problem` share these rules."""

import math
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import chain, islice
from numbers import Integral, Real
from typing import Any, NamedTuple, get_args

from rwa import limits
from rwa.errors import InputError
from rwa.model.clients import signal_named
from rwa.model.demands import Demand, Demands, Direction, Diversity, Protection
from rwa.model.equipment import Equipment, Mode
from rwa.model.names import shown, some, unknown
from rwa.model.places import places_named
from rwa.model.topology import ALL_SITES, SLOT_GHZ, GridKind, Link, Node, Topology

Fault = tuple[str, str]  # the field at fault, and the cause

NO_CLIENTS_ON_ONE_WAVELENGTH = (
    "these demands are clients, and rwa edp gives each request a whole path; "
    "use rwa plan, with --capacity 1 for a single wavelength"
)


class _Range(NamedTuple):
    low: float
    high: float
    whole: bool = False
    optional: bool = True
    strict: bool = False  # `low` itself is excluded
    limit: str = ""  # the unit of `high`, where it is a stated limit


_RANGES = {
    "lat": _Range(-90, 90),
    "lon": _Range(-180, 180),
    "km": _Range(0, limits.KM, limit="km"),
    "capacity": _Range(0, limits.WAVELENGTHS, whole=True, limit="wavelengths"),
    "reserved": _Range(1, limits.WAVELENGTHS, whole=True, optional=False, limit="wavelengths"),
    "fibres": _Range(1, limits.FIBRES, whole=True, optional=False, limit="fibres a link"),
    "count": _Range(0, limits.LIGHTPATHS, whole=True, optional=False, limit="lightpaths"),
    "gbps": _Range(0, math.inf),
    "priority": _Range(-limits.PRIORITY, limits.PRIORITY, whole=True, optional=False),
    "max_km": _Range(0, math.inf, strict=True),
    "max_hops": _Range(1, 10**9, whole=True),
    "period": _Range(0, limits.PERIOD, whole=True),
    "until": _Range(0, limits.PERIOD, whole=True),
    "line_rate_gbps": _Range(0, math.inf, optional=False, strict=True),
    "slots": _Range(1, limits.SLOTS, whole=True, optional=False, limit="slots a lightpath"),
    "gsnr_db": _Range(-100, 100),
    "min_gsnr_db": _Range(-100, 100),
    "margin_db": _Range(-100, 100, optional=False),
    "ghz": _Range(0, limits.SLOTS * SLOT_GHZ, optional=False, strict=True, limit="GHz"),
    "cost": _Range(0, limits.COST, optional=False, limit="a transceiver"),
    "switch_cost": _Range(0, limits.COST, optional=False, limit="for 100 Gb/s"),
    "client": _Range(limits.LEAST_CLIENT_GBPS, limits.CLIENT_GBPS, limit="Gb/s"),
}
_CHOICES = {
    "protection": get_args(Protection),
    "restoration": get_args(Protection),
    "diversity": get_args(Diversity),
}


def _is_number(value: Any, whole: bool) -> bool:
    if isinstance(value, bool):
        return False
    # The plain types are named first, because the abstract ones are slow to test for.
    if isinstance(value, (int, Integral)):
        return True
    return not whole and isinstance(value, (float, Real)) and math.isfinite(value)


def number_fault(field: str, value: Any) -> str | None:
    """Why a numeric field of the model cannot take this value; None if it can."""
    low, high, whole, optional, strict, limit = _RANGES[field]
    if value is None and optional:
        return None
    if not _is_number(value, whole):
        kind = "a whole number" if whole else "a number"
        return f"{field} must be {kind}, not {shown(value)}"
    if value > high and limit:
        return limits.exceeded(f"{field} {shown(value)}", int(high), limit)
    if value > high or (value < low < 0):
        return f"{field} must be between {low:,} and {high:,}, not {shown(value)}"
    if strict and value <= low:
        return f"{field} must be above 0, not {shown(value)}"
    if value < low:
        rule = f"be at least {low}" if low else "not be negative"
        return f"{field} must {rule}, not {shown(value)}"
    return None


def _field_faults(item: Node | Link | Demand | Mode, numbers: Iterable[str]) -> Iterator[Fault]:
    if not isinstance(item.id, str) or not item.id:
        yield "id", f"an id must be text, not {shown(item.id)}"
    for field in numbers:
        cause = number_fault(field, getattr(item, field))
        if cause:
            yield field, cause


def _end_faults(item: Link | Demand, topology: Topology | None) -> Iterator[Fault]:
    if item.source == item.target:
        yield "target", f"source and target are both {shown(item.source)}"
    if topology is not None:
        for field, node in ("source", item.source), ("target", item.target):
            if node not in topology.node_by_id:
                yield field, unknown("node", node, topology.node_by_id)


def _list_faults(item: Link | Demand, *fields: str) -> list[Fault]:
    return [
        (field, f"{field} must be a tuple, not {shown(getattr(item, field))}")
        for field in fields
        if not isinstance(getattr(item, field), (tuple, list))
    ]


def node_faults(node: Node) -> Iterator[Fault]:
    yield from _field_faults(node, ("lat", "lon"))
    for field in "transit", "regenerate", "switch":
        value = getattr(node, field)
        if value not in (True, False):
            yield field, f"{field} must be true or false, not {shown(value)}"


def mode_faults(mode: Mode) -> Iterator[Fault]:
    yield from _field_faults(mode, ("gbps", "ghz", "max_km", "min_gsnr_db", "cost"))
    if mode.gbps is None or mode.gbps == 0:
        yield "gbps", f"gbps must be above 0, not {shown(mode.gbps)}"


def link_faults(link: Link, topology: Topology) -> Iterator[Fault]:
    yield from _field_faults(link, ("km", "capacity", "fibres", "gsnr_db"))
    yield from _end_faults(link, topology)
    faults = _list_faults(link, "srlg", "reserved")
    if faults:
        yield from faults
        return
    for span in link.reserved:
        cause = _reserved_range_fault(span)
        if cause:
            yield "reserved", cause


def _reserved_range_fault(span: Any) -> str | None:
    if not isinstance(span, (tuple, list)) or len(span) != 2:
        return f"reserved must hold (first, last) pairs, not {shown(span)}"
    first, last = span
    cause = number_fault("reserved", first) or number_fault("reserved", last)
    if cause is None and first > last:
        return f"the reserved range {first}-{last} runs backwards"
    return cause


def demand_faults(demand: Demand, topology: Topology | None) -> Iterator[Fault]:
    """Without a topology, names are not checked. A demand that has no route is not at fault."""
    amount = ("count",) if demand.gbps is None else ("gbps", "count")
    yield from _field_faults(demand, (*amount, "priority", "max_km", "max_hops", "slots"))
    yield from _end_faults(demand, topology)
    yield from _client_faults(demand)
    yield from _survival_faults(demand)
    yield from _period_faults(demand)
    faults = _list_faults(demand, "via", "avoid", "diverse_from")
    if faults:
        yield from faults
    elif topology is not None:
        yield from _route_faults(demand, topology)


def _period_faults(demand: Demand) -> Iterator[Fault]:
    causes = {field: number_fault(field, getattr(demand, field)) for field in ("period", "until")}
    faults = [(field, cause) for field, cause in causes.items() if cause]
    yield from faults
    if faults or demand.period is None or demand.until is None:
        return
    if demand.until < demand.period:
        meaning = "period is the first in which the demand is needed, and until the last"
        yield "until", f"until {demand.until} is before period {demand.period}; {meaning}"


def _survival_faults(demand: Demand) -> Iterator[Fault]:
    for field, choices in _CHOICES.items():
        value = getattr(demand, field)
        if value not in choices:
            yield field, _not_a_choice(field, value)
    if demand.protection != "none" and demand.restoration != "none":
        yield "restoration", "a demand takes either protection or restoration, and this has both"


def _not_a_choice(field: str, value: Any) -> str:
    return f"{field} must be one of {', '.join(_CHOICES[field])}, not {shown(value)}"


def diversity_faults(demand: Demand, ids: Collection[str]) -> Iterator[Fault]:
    """What is wrong with a demand's `diverse_from`, given the ids of all the demands."""
    if not isinstance(demand.diverse_from, (tuple, list)):
        return  # `demand_faults` reports that
    for name in demand.diverse_from:
        if name == demand.id:
            remedy = "give each circuit a demand of its own"
            yield "diverse_from", f"diverse_from names the demand itself; {remedy}"
        elif not isinstance(name, str) or name not in ids:
            yield "diverse_from", "diverse_from: " + unknown("demand", name, ids)


def check_survival(protection: Any, restoration: Any) -> None:
    """Raise `InputError` unless these options can be applied to the demands."""
    for field, value in ("protection", protection), ("restoration", restoration):
        if value is not None and value not in _CHOICES[field]:
            raise InputError(_not_a_choice(field, value))
    if protection not in (None, "none") and restoration not in (None, "none"):
        raise InputError("give either --protection or --restoration, and not both")


def _client_faults(demand: Demand) -> Iterator[Fault]:
    client = demand.client
    if client is None:
        return
    if not isinstance(client, str):
        cause = number_fault("client", client)
        if cause:
            yield "client", cause
    elif signal_named(client) is None:
        examples = "a signal such as 10GE, ODU2 or STM-64, or a number in Gb/s"
        yield "client", f"client must be {examples}, not {shown(client)}"
    if demand.gbps is not None:
        yield "gbps", "a demand with a client takes a count of such signals, and no gbps"


def _route_faults(demand: Demand, topology: Topology) -> Iterator[Fault]:
    for field, names in ("via", demand.via), ("avoid", demand.avoid):
        for name in names:
            if not places_named(topology, name):
                known = chain(topology.node_by_id, topology.link_by_id)
                yield field, f"{field}: " + unknown("node or link", name, known)
    if demand.max_km is not None and not topology.has_km:
        yield "max_km", missing_lengths("max_km", topology)


def missing_lengths(needed_by: str, topology: Topology) -> str:
    """The message for a km limit on a topology in which some links have no length."""
    unmeasured = some((link.id for link in topology.links if link.km is None), 3)
    return f"{needed_by} needs a length on every link, but km is missing on {unmeasured}"


def size_fault(*, nodes: int = 0, links: int = 0, lightpaths: int = 0) -> str | None:
    """The first limit on the size of a problem that these counts are past, if any."""
    for what, count, limit, unit in (
        ("the topology", nodes, limits.NODES, "nodes"),
        ("the topology", links, limits.LINKS, "links"),
        ("the traffic", lightpaths, limits.LIGHTPATHS, "lightpaths"),
    ):
        if count > limit:
            return limits.exceeded(f"{what}, with {count:,} {unit},", limit, unit)
    return None


def lightpath_count(demands: Iterable[Demand]) -> int:
    """One lightpath for each request, or two where it is protected."""
    total = 0
    for demand in demands:
        paths = 1 if demand.protection == "none" else 2
        total += paths * demand.count
    return total


def _repeated_ids(kind: str, items: Sequence[Node | Link | Demand | Mode]) -> Iterator[str]:
    for name, count in Counter(item.id for item in items).items():
        if count > 1:
            yield f"{count} {kind}s have the id {shown(name)}"


def _faults(topology: Topology, demands: Demands) -> Iterator[str]:
    if demands.direction not in get_args(Direction):
        yield f"direction must be duplex or simplex, not {shown(demands.direction)}"
    cause = number_fault("line_rate_gbps", demands.line_rate_gbps)
    if cause:
        yield cause
    if topology.grid not in get_args(GridKind):
        yield f"grid must be fixed or flexible, not {shown(topology.grid)}"
    for node in topology.nodes:
        yield from (f"node {node.id}: {cause}" for _, cause in node_faults(node))
    for link in topology.links:
        yield from (f"link {link.id}: {cause}" for _, cause in link_faults(link, topology))
    for demand in demands.demands:
        faults = chain(demand_faults(demand, topology), diversity_faults(demand, demands.by_id))
        yield from (f"demand {demand.id}: {cause}" for _, cause in faults)
    yield from _repeated_ids("node", topology.nodes)
    yield from _repeated_ids("link", topology.links)
    yield from _repeated_ids("demand", demands.demands)


def check_problem(topology: Topology, demands: Demands) -> None:
    """Raise `InputError` for objects built in code that a file reader would have refused."""
    cause = size_fault(nodes=len(topology.nodes), links=len(topology.links))
    if cause:
        raise InputError(cause)
    causes = list(islice(_faults(topology, demands), limits.PROBLEMS))
    if causes:
        raise InputError(*causes)
    cause = size_fault(lightpaths=lightpath_count(demands.demands))
    if cause:
        raise InputError(cause)


def check_switches(topology: Topology, sites: Iterable[str]) -> None:
    """Raise `InputError` for switching sites that the topology does not have."""
    nodes = topology.node_by_id
    missing = [site for site in sites if site != ALL_SITES and site not in nodes]
    if missing:
        raise InputError(*(f"--switch: {_unknown_switch(site, nodes)}" for site in missing))


def _unknown_switch(site: str, nodes: Collection[str]) -> str:
    if site.casefold() == ALL_SITES:
        return f"unknown site {shown(site)}; for every site, write {ALL_SITES!r}"
    if "," in site:
        return f"unknown site {shown(site)}; give --switch once for each site"
    return unknown("site", site, nodes)


def check_equipment(topology: Topology, equipment: Equipment) -> None:
    """Raise `InputError` for equipment that is unsound, or needs figures that the links lack."""
    causes = [*_equipment_faults(equipment), *_missing_link_figures(topology, equipment)]
    if causes:
        raise InputError(*causes[: limits.PROBLEMS])


def _equipment_faults(equipment: Equipment) -> Iterator[str]:
    modes = equipment.modes
    for mode in modes:
        yield from (f"mode {mode.id}: {cause}" for _, cause in mode_faults(mode))
    yield from _repeated_ids("mode", modes)
    for field in "margin_db", "switch_cost":
        cause = number_fault(field, getattr(equipment, field))
        if cause:
            yield cause
    if not modes:
        yield "the equipment has no modes"
    elif len(modes) > limits.MODES:
        yield limits.exceeded("the equipment", limits.MODES, "modes")


def _missing_link_figures(topology: Topology, equipment: Equipment) -> Iterator[str]:
    """Limits of the modes that cannot be checked, because links lack a length or a GSNR."""
    needing_km = [mode for mode in equipment.modes if mode.max_km is not None]
    if needing_km and not topology.has_km:
        yield missing_lengths(f"the max_km of mode {needing_km[0].id}", topology)
    if equipment.library:
        return
    without_gsnr = [link.id for link in topology.links if link.gsnr_db is None]
    needing_gsnr = [mode for mode in equipment.modes if mode.min_gsnr_db is not None]
    if len(without_gsnr) == len(topology.links):  # a mode's reach then stands in for its GSNR
        needing_gsnr = [mode for mode in needing_gsnr if mode.max_km is None]
    if without_gsnr and needing_gsnr:
        yield (
            f"the min_gsnr_db of mode {needing_gsnr[0].id} needs gsnr_db on every link, but it is "
            f"missing on {some(without_gsnr, 3)}; "
            "with a GNPy library as equipment, GNPy works it out"
        )
