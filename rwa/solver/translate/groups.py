"""From named demands to numbered groups of units, and their rules."""

from collections.abc import Sequence
from dataclasses import dataclass, field, fields
from operator import attrgetter

import numpy as np

from rwa.model import Demand, Demands, Lightpath
from rwa.model.chains import UnitKey
from rwa.model.places import avoided_places, via_places
from rwa.solver.core.reach import NO_MODE, build_reach
from rwa.solver.core.rules import BANS, LIMITS, LINK, NODE, NONE, PAIR, SRLG, VIA, Rules
from rwa.solver.kernels.jit import Array
from rwa.solver.translate.inventory import Inventory
from rwa.solver.translate.numbering import Numbering

RISK_KINDS = {"none": NONE, "link": LINK, "node": NODE, "srlg": SRLG}
_SIZE_AND_NAME = "id", "count", "gbps"
_OF_SURVIVAL = "restoration", "diverse_from", "diversity"  # a later stage sees to these
_OF_ROLLOUT = "period", "until"
_NO_RULES = _SIZE_AND_NAME + _OF_SURVIVAL + _OF_ROLLOUT
# All the other fields of a demand. Requests are interchangeable if they agree in these.
ends_and_rules = attrgetter(*(one.name for one in fields(Demand) if one.name not in _NO_RULES))


@dataclass
class Group:
    """Requests that are still to be planned, and have the same ends and rules."""

    demand: Demand  # any one of theirs
    requests: list[UnitKey] = field(default_factory=list)  # each with a unit number that is free
    lit: tuple[Lightpath, ...] = ()  # for a *half*: the path of a protected unit that is lit

    @property
    def count(self) -> int:
        return len(self.requests)


def find_groups(demands: Demands, inventory: Inventory, merging: bool) -> list[Group]:
    """The groups of new requests, and then one for each half.

    Demands that are alike share a group only if `merging`. With equipment they must not, since a
    unit carries the requests of just one demand.
    """
    new: dict[object, Group] = {}
    halves = []
    for demand in demands.demands:
        serving = inventory.serving.get(demand.id, {})
        left = demand.count - sum(unit[0].carries for unit in serving.values())
        if left:
            free_numbers = [n for n in range(1, demand.count + 1) if n not in serving]
            group = new.setdefault(ends_and_rules(demand) if merging else demand.id, Group(demand))
            group.requests += [(demand.id, number) for number in free_numbers[:left]]
        for number, unit in serving.items():
            has_one_path = unit[0].role == unit[-1].role
            if demand.protection != "none" and has_one_path:
                halves.append(Group(demand, [(demand.id, number)] * unit[0].carries, tuple(unit)))
    return [*new.values(), *halves]


def rule_kinds(numbering: Numbering, demand: Demand) -> int:
    """The kinds of rule that a demand has. This is the one definition of having any."""
    kinds = 0
    if demand.protection != "none":
        kinds |= PAIR
    if _inner_via(numbering, demand):
        kinds |= VIA
    if demand.avoid or numbering.ends_only:
        kinds |= BANS
    limits_hops = demand.max_hops is not None and demand.max_hops < len(numbering.node)
    if limits_hops or demand.max_km is not None:
        kinds |= LIMITS
    return kinds


def build_rules(numbering: Numbering, demands: Sequence[Demand]) -> Rules:
    """Rules with one group for each of these demands."""
    network = numbering.network
    node = numbering.node
    kinds = [rule_kinds(numbering, demand) for demand in demands]
    zone, banned = _zones(numbering, demands, kinds)
    vias = [_inner_via(numbering, demand) for demand in demands]
    sharing = [
        sorted({arc for name in link.srlg for arc in numbering.risk_groups[name]})
        for link in numbering.topology.links
    ]
    return Rules(
        source=np.array([node[d.source] for d in demands], np.int64),
        target=np.array([node[d.target] for d in demands], np.int64),
        kinds=np.array(kinds, np.int32),
        protection=np.array([RISK_KINDS[d.protection] for d in demands], np.int8),
        width=np.array([d.slots for d in demands], np.int32),
        mode=np.full(len(demands), NO_MODE, np.int32),
        tuning=np.zeros(len(demands), np.int32),
        max_km=np.array([np.inf if d.max_km is None else d.max_km for d in demands], np.float64),
        max_hops=np.array([min(d.max_hops or len(node), len(node)) for d in demands], np.int32),
        zone=zone,
        via_first=_starts(vias),
        via=_joined(vias),
        banned=banned,
        sharing_first=_starts(sharing),
        sharing=_joined(sharing),
        reach=build_reach((), network.length, (), ()),
    )


def _zones(
    numbering: Numbering, demands: Sequence[Demand], kinds: list[int]
) -> tuple[Array, Array]:
    """`Rules.zone` and `Rules.banned`. Demands with the same bans share a row."""
    zone = np.zeros(len(demands), np.int32)
    banned = [np.zeros(numbering.network.arcs, np.bool_)]
    row_of: dict[tuple[tuple[int, ...], int], int] = {}
    for group, demand in enumerate(demands):
        if kinds[group] & BANS:
            bans = _bans(numbering, demand)
            if bans not in row_of:
                row_of[bans] = len(banned)
                banned.append(numbering.banned_arcs(*bans))
            zone[group] = row_of[bans]
    return zone, np.array(banned)


def _bans(numbering: Numbering, demand: Demand) -> tuple[tuple[int, ...], int]:
    """The arguments of `Numbering.banned_arcs`."""
    source = numbering.node[demand.source]
    avoided = tuple(map(numbering.number, avoided_places(numbering.topology, demand)))
    return avoided, source if source in numbering.ends_only else -1


def _inner_via(numbering: Numbering, demand: Demand) -> list[int]:
    """A demand's waypoints, without a leading source or a final target, which every route has."""
    if not demand.via:
        return []
    via = [numbering.number(place) for place in via_places(numbering.topology, demand)]
    if via and via[0] == numbering.node[demand.source]:
        del via[0]
    if via and via[-1] == numbering.node[demand.target]:
        del via[-1]
    return via


def _starts(lists: list[list[int]]) -> Array:
    """Where each list starts in `_joined`, and last where they all end."""
    return np.cumsum([0, *map(len, lists)], dtype=np.int32)


def _joined(lists: list[list[int]]) -> Array:
    return np.array([item for items in lists for item in items], np.int64)
