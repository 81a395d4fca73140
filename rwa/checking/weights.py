"""What a set of link weights implies: each unit's price, and each wavelength's room.

A lightpath pays the weight of every channel that it crosses, so no unit can pay less than its
price, and the lightpaths of one wavelength cannot pay more than its room.
"""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import pairwise

from rwa.checking.graph import Arcs, Graph, disjoint_pair_cost, shortest
from rwa.checking.lightpaths import slots
from rwa.checking.rules import rules_of
from rwa.model import Demand, Direction, Lightpath, Link, Plan, Topology, Weight


def certificate_faults(topology: Topology, plan: Plan) -> Iterator[str]:
    if certificate := plan.certificate:
        for weights in certificate.weights, certificate.blocking_weights:
            yield from _weight_faults(topology, plan.direction, weights)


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
    """The least that a unit of each demand must pay. Fastest when asked source by source."""

    def __init__(self, graph: Graph, weights: Iterable[Weight]) -> None:
        self._graph = graph
        self._costs = [0] * len(graph.tails)
        for one in weights:
            forward = 2 * graph.link[one.link]
            for arc in (forward, forward + 1):
                if one.tail is None or graph.node[one.tail] == graph.tails[arc]:
                    self._costs[arc] = int(one.weight)
        self._arcs = lru_cache(8)(self._arcs_without)
        self._distances = lru_cache(256)(self._distances_from)
        self._pair = lru_cache(256)(self._pair_cost)

    def of(self, demand: Demand, half_lit: bool) -> int:
        """A unit's price. One that cannot be routed at all is free, and so proves nothing."""
        rules = rules_of(self._graph, demand)
        source, target, avoid = rules.source, rules.target, rules.banned
        if half_lit or (demand.protection == "none" and not demand.via):
            price = self._distances(avoid, source)[target]
        elif demand.protection == "none":
            stops = [source, *(node for is_link, node in rules.via if not is_link), target]
            early = (
                avoid | self._graph.links_at[target] if target in self._graph.ends_only else avoid
            )
            legs = [
                self._distances(avoid if b == target else early, a)[b] for a, b in pairwise(stops)
            ]
            price = math.inf if math.inf in legs else sum(legs)
        else:
            price = self._pair(avoid, source, target, demand.protection == "node")
        return 0 if price == math.inf else int(price)

    def _arcs_without(self, avoid: frozenset[int]) -> Arcs:
        return self._graph.arcs(self._costs, avoid)

    def _distances_from(self, avoid: frozenset[int], source: int) -> list[float]:
        return shortest(self._arcs(avoid), source)[0]

    def _pair_cost(self, avoid: frozenset[int], source: int, target: int, by_node: bool) -> float:
        return disjoint_pair_cost(self._arcs(avoid), source, target, by_node)


class Rooms:
    """The weight that each wavelength has free, kept as runs because capacity may be endless."""

    def __init__(
        self,
        topology: Topology,
        direction: Direction,
        weights: Sequence[Weight],
        pinned: Iterable[Lightpath],
        lit: set[int],
    ) -> None:
        change: Counter[int] = Counter()  # the room of each wavelength, less that of the one before
        self.empty = 0  # the room of a wavelength that every fibre offers
        for one in weights:
            link = topology.link_by_id[one.link]
            room = int(one.weight) * link.fibres
            self.empty += room
            for wavelength, step in _offer_steps(link):
                change[wavelength] += step * room
        weight = {(one.link, one.tail): int(one.weight) for one in weights}
        for lightpath in pinned:
            paid = sum(weight.get((link, tail), 0) for link, _, tail in slots(lightpath, direction))
            change[lightpath.wavelength] -= paid
            change[lightpath.wavelength + 1] += paid

        self.lit = 0  # the room of all lit wavelengths together
        self._runs: list[tuple[int, int | None]] = []  # the others: (room, how many or endless)
        room = 0
        starts = sorted({*change, *lit, *(wavelength + 1 for wavelength in lit)})
        for start, end in zip(starts, [*starts[1:], None], strict=False):
            room += change[start]
            if start in lit:
                self.lit += room
            elif room > 0:
                self._runs.append((room, None if end is None else end - start))
        self._runs.sort(key=lambda run: -run[0])

    def total(self) -> int | None:
        """The room of all wavelengths; None if it is endless."""
        if any(length is None for _, length in self._runs):
            return None
        return self.lit + sum(room * (length or 0) for room, length in self._runs)

    def with_others(self, count: int) -> int:
        """The room of the lit wavelengths and the `count` roomiest others."""
        total = self.lit
        for room, length in self._runs:
            taken = count if length is None else min(count, length)
            total += taken * room
            count -= taken
        return total

    def others_needed(self, amount: int) -> int | None:
        """The fewest wavelengths beyond the lit ones that make room for `amount`, if any do."""
        count, amount = 0, amount - self.lit
        for room, length in self._runs:
            needed = max(0, -(-amount // room))
            taken = needed if length is None else min(needed, length)
            count += taken
            amount -= taken * room
        return count if amount <= 0 else None


def _offer_steps(link: Link) -> Iterator[tuple[int, int]]:
    """The wavelengths at which a link starts (+1) and stops (-1) offering."""
    edges = {1, *(edge for first, last in link.reserved for edge in (first, last + 1))}
    if link.capacity is not None:
        edges.add(link.capacity + 1)
    for wavelength in edges:
        yield wavelength, link.offers(wavelength) - link.offers(wavelength - 1)
