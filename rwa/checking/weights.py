"""What a set of weights implies: the least that the requests of each demand must pay.

A lightpath pays the weight of every link that it crosses, on each slot of its width. It also pays
an odd cut's weight each time that it crosses the cut's boundary. One crossing is free if just one
of its ends is inside the cut.
"""

import math
from collections import Counter
from collections.abc import Iterator, Sequence

from rwa.checking.covering import Covering
from rwa.checking.graph import Graph
from rwa.checking.lit_units import LitUnit
from rwa.checking.modes import ModeRules
from rwa.checking.restoration.units import every_outage, failure_name
from rwa.checking.rooms import boundary
from rwa.checking.rules import DemandRules, partner_rules, route_of, rules_of
from rwa.checking.search import RouteSearch, options_of
from rwa.model import Certificate, Demand, Direction, Lightpath, Plan, Topology, Weight
from rwa.model.chains import joined
from rwa.model.plan import HeldWeights


def weight_sets(certificate: Certificate) -> list[HeldWeights]:
    """The weights for the spectrum, for blocking and at the least cost, and then the held ones."""
    return [
        HeldWeights(None, certificate.weights, certificate.cuts),
        HeldWeights(None, certificate.blocking_weights, certificate.blocking_cuts),
        HeldWeights(None, certificate.weights_at_cost),
        *certificate.held,
    ]


def certificate_faults(topology: Topology, plan: Plan, equipped: bool) -> Iterator[str]:
    """Weights and cuts that do not fit the topology or the kind of plan."""
    certificate = plan.certificate or Certificate()
    outages = every_outage(topology) if certificate.failures else {}
    for entry in certificate.failures:
        if (entry.kind, entry.id) not in outages:
            yield f"certificate: {failure_name(entry.kind, entry.id)} is not in the topology"
    of_failures = (HeldWeights(None, one.weights, one.cuts) for one in certificate.failures)
    for weight_set in (*weight_sets(certificate), *of_failures):
        yield from _weight_faults(topology, plan.direction, weight_set.weights)
        if weight_set.cuts and (equipped or plan.direction != "duplex"):
            yield "certificate: odd cuts hold only in duplex, and with no equipment"
        for cut in weight_set.cuts:
            for name in cut.nodes:
                if name not in topology.node_by_id:
                    yield f"certificate: node {name} is not in the topology"


def _weight_faults(
    topology: Topology, direction: Direction, weights: Sequence[Weight]
) -> Iterator[str]:
    """Each weight must name its own link, and in simplex one direction of it."""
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
    """The least that requests pay under one set of weights.

    What cannot be routed has the price 0, which proves nothing. With equipment, each unit of its
    cost adds `price_per_cost`. Prices are found fastest when asked for source by source.
    """

    def __init__(
        self,
        graph: Graph,
        weight_set: HeldWeights,
        mode_rules: ModeRules | None = None,
        price_per_cost: int = 0,
    ) -> None:
        self._graph = graph
        self._mode_rules = mode_rules
        self._price_per_cost = price_per_cost
        self._cuts = [(set(cut.nodes), int(cut.weight)) for cut in weight_set.cuts]
        self._costs = self._arc_costs(weight_set)
        self._prohibitive = sum(self._costs) + 1  # more than any route or pair pays
        self._all_free = not (price_per_cost or any(self._costs))
        options = []
        if mode_rules and not self._all_free:
            options = options_of(mode_rules, price_per_cost)
        self._search = RouteSearch(graph, self._costs, options)
        self._partner_search = RouteSearch(graph, self._costs, options, shared=False)
        self._searches_avoiding: dict[tuple[Weight, ...], RouteSearch] = {}

    def loads(self, demand: Demand) -> list[int]:
        """The numbers of a demand's requests that a unit can hold, rising."""
        return self._mode_rules.loads(demand) if self._mode_rules else [1]

    def per_request(self, demand: Demand, count: int) -> int:
        """The least that each of up to `count` requests pays, rounded down."""
        if not self._mode_rules:
            rules = rules_of(self._graph, demand)
            return self._price_of_route(demand, rules, self.for_rules(rules) or 0)
        shares = (price // min(load, count) for load, price in self._unit_prices(demand, count))
        return min(shares, default=0)

    def for_requests(self, demand: Demand, count: int) -> int:
        """The least that so many requests pay together, however they are split into units."""
        if not count:
            return 0
        units = self._unit_prices(demand, count) if self._mode_rules else []
        if not units:
            return count * self.per_request(demand, count)
        return Covering(units).least(count)

    def for_request_avoiding(self, demand: Demand, avoided: Sequence[Weight]) -> int | None:
        """The least that a request pays if it keeps off these weights' links; None if it cannot."""
        key = tuple(avoided)
        if key not in self._searches_avoiding:
            costs = list(self._costs)
            for arc in {arc for one in avoided for arc in self._arcs_of(one)}:
                costs[arc] += self._prohibitive
            self._searches_avoiding[key] = RouteSearch(self._graph, costs)
        rules = rules_of(self._graph, demand)
        least = self._searches_avoiding[key].least(rules)
        if least >= self._prohibitive:
            return None
        return self._price_of_route(demand, rules, int(least))

    def for_partner(self, half: LitUnit, load: int) -> int | None:
        """The least that the path which completes a lit one pays; None if there is none."""
        if self._all_free:
            return 0
        path = joined(half.paths[0])
        rate = self._rate_for(half.demand, load)
        rules = partner_rules(self._graph, half.demand, path, rate)
        least = self._partner_search.least(rules)
        if least == math.inf:
            return None
        if not self._mode_rules:
            return self._price_of_route(half.demand, rules, int(least))
        # Where that search gave up, the cheapest path of all may be the better bound.
        any_path = rules_of(self._graph, half.demand).alone(backup=True)._replace(load=rate)
        return max(int(least), self.for_rules(any_path) or 0)

    def for_lit_unit(self, unit: LitUnit, load: int) -> int:
        """The least that a unit's lit transceivers add to a price, at this load."""
        if not (self._mode_rules and self._price_per_cost):
            return 0
        return int(unit.cost(self._mode_rules, load) * self._price_per_cost)

    def for_links(self, lightpath: Lightpath) -> int:
        """The weight of a lightpath's own route, on one wavelength or slot."""
        return sum(self._costs[arc] for arc in route_of(self._graph, lightpath))

    def _arc_costs(self, weight_set: HeldWeights) -> list[int]:
        """The weight of each arc, with that of every cut whose boundary it crosses."""
        weights = list(weight_set.weights)
        for cut in weight_set.cuts:
            weights += (Weight(link.id, cut.weight) for link in boundary(self._graph.topology, cut))
        costs = [0] * len(self._graph.tails)
        for one in weights:
            for arc in self._arcs_of(one):
                costs[arc] += int(one.weight)
        return costs

    def _arcs_of(self, weight: Weight) -> list[int]:
        if weight.tail is not None:
            return [self._graph.arc(weight.link, weight.tail)]
        forward = 2 * self._graph.link[weight.link]
        return [forward, forward + 1]

    def _price_of_route(self, demand: Demand, rules: DemandRules, arc_costs: int) -> int:
        """What a path or pair pays with no equipment, given the total cost of its arcs."""
        free_crossings = 0
        for inside, weight in self._cuts:
            if (demand.source in inside) != (demand.target in inside):
                free_crossings += weight
        paths = 1 if rules.protection == "none" else 2
        return max(arc_costs - paths * free_crossings, 0) * demand.slots

    def _unit_prices(self, demand: Demand, count: int) -> list[tuple[int, int]]:
        """Each load that can be routed, up to the first that holds all, with a unit's price."""
        rules = rules_of(self._graph, demand)
        units = []
        for load in self.loads(demand):
            price = self.for_rules(rules._replace(load=self._rate_for(demand, load)))
            if price is not None:
                units.append((load, price))
            if load >= count:
                break
        return units

    def _rate_for(self, demand: Demand, requests: int) -> float:
        return self._mode_rules.rate_for(demand, requests) if self._mode_rules else 0

    @property
    def steps_taken(self) -> int:
        """By the searches of `for_rules`."""
        return self._search.steps_taken

    def quickly_for_rules(self, rules: DemandRules) -> int | None:
        """A lower bound on `for_rules`, from searches that serve every target of a source."""
        bans_alone = DemandRules(rules.source, rules.target, banned=rules.banned)
        path = self.for_rules(bans_alone._replace(load=rules.load))
        if path is None or rules.protection == "none":
            return path
        if self._price_per_cost or not self._mode_rules:
            return 2 * path
        pair = self.for_rules(bans_alone._replace(protection="link"))
        fast_enough = (mode for mode in self._mode_rules.usable if mode.gbps >= rules.load)
        narrowest = min(map(self._mode_rules.width, fast_enough), default=1)
        return None if pair is None else max(2 * path, narrowest * pair)

    def for_rules(self, rules: DemandRules) -> int | None:
        """The least that a path or pair pays under these rules; None if there is none."""
        least = 0 if self._all_free else self._search.least(rules)
        return None if least == math.inf else int(least)
