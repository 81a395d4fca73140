"""What a set of weights implies: the least that the requests of each demand must pay.

A lightpath pays the weight of every link that it crosses, on each slot of its width. It pays an
odd cut's weight for each crossing of the boundary, but for one if just one of its ends is inside.
"""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from fractions import Fraction

from rwa.checking.graph import Graph
from rwa.checking.lit_units import LitUnit
from rwa.checking.modes import ModeRules
from rwa.checking.rooms import boundary
from rwa.checking.rules import DemandRules, partner_rules, rules_of
from rwa.checking.search import RouteSearch, options_of
from rwa.model import Certificate, Demand, Direction, Plan, Topology, Weight
from rwa.model.chains import joined
from rwa.model.plan import HeldWeights


def weight_sets(certificate: Certificate) -> list[HeldWeights]:
    """Those for the lower bound, for blocking and at the least cost, and then the held ones."""
    return [
        HeldWeights(None, certificate.weights, certificate.cuts),
        HeldWeights(None, certificate.blocking_weights, certificate.blocking_cuts),
        HeldWeights(None, certificate.weights_at_cost),
        *certificate.held,
    ]


def certificate_faults(topology: Topology, plan: Plan, equipped: bool) -> Iterator[str]:
    for own in weight_sets(plan.certificate or Certificate()):
        yield from _weight_faults(topology, plan.direction, own.weights)
        if own.cuts and (equipped or plan.direction != "duplex"):
            yield "certificate: odd cuts hold only in duplex, and with no equipment"
        for name in (
            name for cut in own.cuts for name in cut.nodes if name not in topology.node_by_id
        ):
            yield f"certificate: node {name} is not in the topology"


def _weight_faults(
    topology: Topology, direction: Direction, weights: Sequence[Weight]
) -> Iterator[str]:
    """Weights that do not each name one channel."""
    for (name, tail), times in Counter((one.link, one.tail) for one in weights).items():
        link = topology.link_by_id.get(name)
        if link is None:
            yield f"certificate: link {name} is not in the topology"
        elif direction == "duplex" and tail is not None:
            yield f"certificate: the weight of {name} has a tail, but the plan is duplex"
        elif direction == "simplex" and tail not in (link.source, link.target):
            yield f"certificate: in simplex, the weight of {name} needs one of its ends as tail"
        elif times > 1:
            yield f"certificate: link {name} is weighted {times} times"


class Prices:
    """Fastest when asked source by source. What cannot be routed is free, and proves nothing.

    With equipment, each unit of its cost adds `a_cost` to a price.
    """

    def __init__(
        self,
        graph: Graph,
        own: HeldWeights,
        mode_rules: ModeRules | None = None,
        a_cost: Fraction | int = 0,
    ) -> None:
        self._graph, self._mode_rules, costs = graph, mode_rules, [0] * len(graph.tails)
        self._cuts = [(set(cut.nodes), int(cut.weight)) for cut in own.cuts]
        folded = [
            Weight(k.id, cut.weight) for cut in own.cuts for k in boundary(graph.topology, cut)
        ]
        for one in (*own.weights, *folded):
            for arc in self._arcs_of(one):
                costs[arc] += int(one.weight)
        self._costs, self._beyond = costs, sum(costs) + 1  # the price of any route or pair
        self._narrowed: dict[tuple[Weight, ...], RouteSearch] = {}
        self._a_cost = a_cost
        self.loads = mode_rules.loads if mode_rules else [1]  # the sizes of unit, rising
        self._nothing = not (a_cost or any(costs))
        options = options_of(mode_rules, a_cost) if mode_rules and not self._nothing else []
        self._search = RouteSearch(graph, costs, options)
        self._partners = RouteSearch(graph, costs, options, shared=False)

    def a_request(self, demand: Demand, count: int) -> int:
        """The least that each of up to `count` requests pays, rounded down."""
        if not self._mode_rules:
            return self._transparent(demand, rules_of(self._graph, demand))
        return min(
            (price // min(load, count) for load, price in self._units(demand, count)), default=0
        )

    def requests(self, demand: Demand, count: int) -> int:
        """The least that so many requests pay together, however they are split into units."""
        if not count:
            return 0
        if not self._mode_rules or not (units := self._units(demand, count)):
            return count * self.a_request(demand, count)
        # Some best split has fewer other units than the thriftiest one has requests.
        load, price = min(units, key=lambda unit: Fraction(unit[1], unit[0]))
        bulk, least = max(0, count // load - max(load for load, _ in units)), [0]
        for requests in range(1, count - bulk * load + 1):
            least.append(min(own + least[max(requests - held, 0)] for held, own in units))
        return bulk * price + least[-1]

    def without(self, demand: Demand, closed: Sequence[Weight]) -> int | None:
        """The least that a request pays if it keeps off these weights' links; None if it cannot."""
        if (key := tuple(closed)) not in self._narrowed:
            arcs = {arc for one in closed for arc in self._arcs_of(one)}
            costs = [cost + self._beyond * (arc in arcs) for arc, cost in enumerate(self._costs)]
            self._narrowed[key] = RouteSearch(self._graph, costs)
        rules = rules_of(self._graph, demand)
        least = self._narrowed[key].least(rules)
        return None if least >= self._beyond else self._net(demand, rules, int(least))

    def partner(self, half: LitUnit, load: int) -> int | None:
        """The least that the path which completes a lit one pays; None if there is none."""
        if self._nothing:
            return 0
        path = joined(half.paths[0])
        rules = partner_rules(self._graph, half.demand, path, load if self._mode_rules else 0)
        least = self._partners.least(rules)
        if least == math.inf:
            return None
        if not self._mode_rules:
            return self._net(half.demand, rules, int(least))
        # Where that search gave up, the cheapest path of all may be the better bound.
        any_path = rules_of(self._graph, half.demand).alone(backup=True)._replace(load=load)
        return max(int(least), self._least(any_path) or 0)

    def lit_cost(self, unit: LitUnit, load: int) -> int:
        """The least that a unit's lit transceivers add to a price, at this load."""
        if not (self._mode_rules and self._a_cost):
            return 0
        return int(unit.cost(self._mode_rules, load) * self._a_cost)

    def _arcs_of(self, one: Weight) -> list[int]:
        forward = 2 * self._graph.link[one.link]
        return [forward, forward + 1] if one.tail is None else [self._graph.arc(one.link, one.tail)]

    def _transparent(self, demand: Demand, rules: DemandRules) -> int:
        return self._net(demand, rules, self._least(rules) or 0)

    def _net(self, demand: Demand, rules: DemandRules, folded: int) -> int:
        parted = (
            w for inside, w in self._cuts if (demand.source in inside) != (demand.target in inside)
        )
        rebate = sum(parted) * (1 if rules.protection == "none" else 2)
        return max(folded - rebate, 0) * demand.slots

    def _units(self, demand: Demand, count: int) -> list[tuple[int, int]]:
        """Each load that is of use and can be routed, with the price of a unit for it."""
        assert self._mode_rules
        rules, loads = rules_of(self._graph, demand), self._mode_rules.loads
        loads = [load for before, load in zip([0, *loads], loads, strict=False) if before < count]
        prices = ((load, self._least(rules._replace(load=load))) for load in loads)
        return [(load, price) for load, price in prices if price is not None]

    def _least(self, rules: DemandRules) -> int | None:
        least = 0 if self._nothing else self._search.least(rules)
        return None if least == math.inf else int(least)
