"""The clients that a groomed plan was free to serve or to block: neither lit nor impossible."""

from collections import Counter
from collections.abc import Container, Mapping
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from rwa.checking.graph import Graph
from rwa.checking.grooming.feasibility import served_clients
from rwa.checking.grooming.lit import LitNetwork
from rwa.checking.grooming.switches import SwitchSites
from rwa.checking.open_requests import RequestTally
from rwa.checking.reasons import Reasons
from rwa.checking.rules import DemandRules, rules_of
from rwa.model import Demand, Demands, Plan

Ends = tuple[str, str]


class AlikeClients(NamedTuple):
    """Clients with one rate, one priority and the same rules."""

    ends: Ends  # in duplex, in order of their ids
    rules: DemandRules  # those of their trunk; or if they may switch, the relaxed ones
    may_switch: bool
    gbps: Fraction  # of each
    priority: int
    clients: int


class OpenClients(RequestTally):
    """With `trusting`, the plan is taken at its word wherever a search for routes gave up.

    The clients of `uncounted` demands pay nothing.
    """

    def __init__(
        self,
        graph: Graph,
        demands: Demands,
        plan: Plan,
        lit: LitNetwork,
        reasons: Reasons,
        trusting: bool,
        uncounted: Container[str] = (),
    ) -> None:
        super().__init__(lit.lightpaths)
        self._graph = graph
        self.demands = demands
        self.network = lit
        self.spare_rooms = lit.spare_rooms()
        self.switches = SwitchSites(graph)
        self.optional = [one for unit in lit.units for one in unit]
        self.free = Counter[int]()  # by priority: lit clients that may yet be served where they are
        self._unlit: dict[str, int] = {}  # by demand, as is the next
        self.routable_by_demand: dict[str, int] = {}
        served = served_clients(plan)
        impossible = reasons.taken_as_impossible(trusting)
        doubtful = set() if trusting else reasons.doubtful
        for demand in demands.demands:
            name = demand.id
            requests = demand.count - impossible[name] - lit.settled[name]
            self.impossible[demand.priority] += impossible[name]
            if not requests:
                continue
            free = min(lit.clients[name] - lit.settled[name], requests)
            if name in uncounted:
                free = requests
            self.requests[demand.priority] += requests
            self.served[demand.priority] += served[name] - lit.settled[name]
            self.free[demand.priority] += free
            self._unlit[name] = requests - free
            if name not in doubtful:
                self.routable_by_demand[name] = max(requests - free - reasons.unsettled[name], 0)

    def ends_of(self, source: str, target: str) -> Ends:
        """The same for all the trunks and clients that could serve each other directly."""
        if self.demands.direction == "duplex" and target < source:
            return target, source
        return source, target

    @cached_property
    def unlit(self) -> list[AlikeClients]:
        """The open clients that are on no trunk yet."""
        return self._grouped(self._unlit)

    @cached_property
    def routable(self) -> list[AlikeClients]:
        """Those of them that are known to have a way."""
        if self.routable_by_demand == self._unlit:
            return self.unlit
        return self._grouped(self.routable_by_demand)

    def _grouped(self, counts: Mapping[str, int]) -> list[AlikeClients]:
        """In an order in which the searches for one group can be used again for the next."""
        totals = Counter[tuple[object, ...]]()
        example: dict[tuple[object, ...], Demand] = {}
        for name, count in counts.items():
            one = self.demands.by_id[name]
            survival = one.protection, one.restoration == "node"
            route_rules = survival, one.via, one.avoid, one.max_km, one.max_hops
            key: tuple[object, ...] = one.source, one.target, one.client, one.priority, route_rules
            totals[key] += count
            example[key] = one
        groups = []
        for key in sorted(+totals, key=lambda key: (example[key].avoid, example[key].source)):
            demand = example[key]
            may_switch = self.switches.are_of_use(demand)
            if may_switch:
                rules = self.switches.relaxed_rules(demand)
            else:
                rules = rules_of(self._graph, demand)
            ends = self.ends_of(demand.source, demand.target)
            gbps = self.demands.request_gbps(demand)
            groups.append(AlikeClients(ends, rules, may_switch, gbps, demand.priority, totals[key]))
        return groups
