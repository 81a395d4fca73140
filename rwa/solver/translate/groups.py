"""From named demands to numbered groups of units, and their rules."""

from collections.abc import Sequence
from dataclasses import dataclass, field, fields
from operator import attrgetter

import numpy as np

from rwa.model import Demand, Demands, Lightpath
from rwa.model.places import avoided_places, via_places
from rwa.solver.core.reach import NO_MODE, build_reach
from rwa.solver.core.rules import BANS, LIMITS, LINK, NODE, NONE, PAIR, SRLG, VIA, Rules
from rwa.solver.kernels.jit import Array
from rwa.solver.translate.inventory import Inventory
from rwa.solver.translate.numbering import Numbering

_PROTECTION = {"none": NONE, "link": LINK, "node": NODE, "srlg": SRLG}
ends_and_rules = attrgetter(
    *(f.name for f in fields(Demand) if f.name not in ("id", "count", "gbps"))
)


@dataclass
class Group:
    """Requests that are still to be planned, and have the same ends and rules."""

    demand: Demand  # any one of theirs
    requests: list[tuple[str, int]] = field(
        default_factory=list
    )  # a demand, and a free unit number
    lit: tuple[Lightpath, ...] = ()  # the path of a protected unit that exists already

    @property
    def count(self) -> int:
        return len(self.requests)


def find_groups(demands: Demands, inventory: Inventory, merging: bool) -> list[Group]:
    """Unless `merging`, each demand is apart, since a unit carries requests of only one."""
    whole: dict[object, Group] = {}
    halves = []
    for d in demands.demands:
        serving = inventory.serving.get(d.id, {})
        if left := d.count - sum(unit[0].carries for unit in serving.values()):
            numbers = [(d.id, unit) for unit in range(1, d.count + 1) if unit not in serving]
            whole.setdefault(ends_and_rules(d) if merging else d.id, Group(d)).requests.extend(
                numbers[:left]
            )
        for number, unit in serving.items() if d.protection != "none" else ():
            if unit[0].role == unit[-1].role:
                halves.append(Group(d, [(d.id, number)] * unit[0].carries, tuple(unit)))
    return [*whole.values(), *halves]


def rule_kinds(numbering: Numbering, demand: Demand) -> int:
    """The kinds of rule that a demand has. This is the one definition of having any."""
    hops = demand.max_hops is not None and demand.max_hops < len(numbering.node)
    return (
        PAIR * (demand.protection != "none")
        | VIA * bool(demand.via and _inner_via(numbering, demand))
        | BANS * bool(demand.avoid or numbering.ends_only)
        | LIMITS * (hops or demand.max_km is not None)
    )


def build_rules(numbering: Numbering, demands: Sequence[Demand]) -> Rules:
    """Rules with one group for each of these demands."""
    network, node = numbering.network, numbering.node
    kinds = [rule_kinds(numbering, d) for d in demands]
    bans = [
        _bans(numbering, d) if own & BANS else None for d, own in zip(demands, kinds, strict=True)
    ]
    zones = {ban: row + 1 for row, ban in enumerate(dict.fromkeys(filter(None, bans)))}
    banned = [np.zeros(network.arcs), *(numbering.banned_arcs(*ban) for ban in zones)]
    vias = [_inner_via(numbering, d) if d.via else [] for d in demands]
    sharing = [
        sorted({arc for name in link.srlg for arc in numbering.risk_groups[name]})
        for link in numbering.topology.links
    ]
    return Rules(
        source=np.array([node[d.source] for d in demands], np.int64),
        target=np.array([node[d.target] for d in demands], np.int64),
        kinds=np.array(kinds, np.int32),
        protection=np.array([_PROTECTION[d.protection] for d in demands], np.int8),
        width=np.array([d.slots for d in demands], np.int32),
        mode=np.full(len(demands), NO_MODE, np.int32),
        tuning=np.zeros(len(demands), np.int32),
        max_km=np.array([np.inf if d.max_km is None else d.max_km for d in demands], np.float64),
        max_hops=np.array([min(d.max_hops or len(node), len(node)) for d in demands], np.int32),
        zone=np.array([zones[ban] if ban else 0 for ban in bans], np.int32),
        via_first=_starts(vias),
        via=_joined(vias),
        banned=np.array(banned, np.bool_),
        sharing_first=_starts(sharing),
        sharing=_joined(sharing),
        reach=build_reach((), network.length, (), ()),
    )


def _bans(numbering: Numbering, demand: Demand) -> tuple[tuple[int, ...], int]:
    """The arguments of `Numbering.banned_arcs`."""
    source = numbering.node[demand.source]
    avoided = tuple(map(numbering.number, avoided_places(numbering.topology, demand)))
    return avoided, source if source in numbering.ends_only else -1


def _inner_via(numbering: Numbering, demand: Demand) -> list[int]:
    """A `via` may start with the source and end with the target, which every route satisfies."""
    via = [numbering.number(place) for place in via_places(numbering.topology, demand)]
    via = via[1:] if via[:1] == [numbering.node[demand.source]] else via
    return via[:-1] if via[-1:] == [numbering.node[demand.target]] else via


def _starts(lists: list[list[int]]) -> Array:
    return np.cumsum([0, *map(len, lists)], dtype=np.int32)


def _joined(lists: list[list[int]]) -> Array:
    return np.array([item for items in lists for item in items], np.int64)
