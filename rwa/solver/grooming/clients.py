"""The clients that are still to be placed, in groups of interchangeable ones."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import NamedTuple

from rwa.model import Demand, Demands
from rwa.solver.translate.groups import ends_and_rules

KBPS = 10**6  # in 1 Gb/s. Rates are counted in whole kb/s.
ONE_KBPS = 1 / KBPS  # as a client, it makes the size of a unit its rate in kb/s


class Share(NamedTuple):
    """The clients of one demand in a group."""

    demand: Demand
    clients: int


@dataclass
class ClientGroup:
    """Clients with the same ends, rules, rate and priority."""

    demand: Demand  # one of theirs. In duplex it may be turned round, to agree with the others.
    size: int  # the room of each, in kb/s
    shares: list[Share] = field(default_factory=list)
    shares_with: frozenset[str] = frozenset()  # with diversity: see `apart.sharing_sets`

    @property
    def count(self) -> int:
        return sum(share.clients for share in self.shares)

    @property
    def rides_one_trunk(self) -> bool:
        """Whether its clients may not change trunks."""
        return "node" in (self.demand.protection, self.demand.restoration)


def client_groups(demands: Demands, sharing_sets: Iterable[frozenset[str]]) -> list[ClientGroup]:
    """A demand with diversity, which is one that is in a sharing set, is a group of its own."""
    set_of = {name: names for names in sharing_sets for name in names}
    groups: dict[object, ClientGroup] = {}
    for demand in demands.demands:
        if not demand.count:
            continue
        size = size_of(demands.request_gbps(demand))
        typical = replace(demand, client=size / KBPS, gbps=None)
        if demands.direction == "duplex" and demand.source > demand.target:
            typical = turned(typical)
        shares_with = set_of.get(demand.id, frozenset())
        key = demand.id if shares_with else (ends_and_rules(typical), demand.restoration)
        group = groups.setdefault(key, ClientGroup(typical, size, shares_with=shares_with))
        group.shares.append(Share(demand, demand.count))
    return list(groups.values())


def size_of(gbps: Fraction) -> int:
    return math.ceil(gbps * KBPS)


def turned(demand: Demand) -> Demand:
    """The same demand, from its target to its source."""
    return replace(demand, source=demand.target, target=demand.source, via=demand.via[::-1])
