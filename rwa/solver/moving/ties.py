"""What the demands ask of each lightpath of a plan, and how that ties it to other lightpaths.

Lightpaths go by their places in a list. Two are *tied* if the route that one may take depends on
that of the other: they keep apart, or they share a limit on length.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import permutations, product
from typing import NamedTuple

from rwa.model import Demand, Demands, Lightpath, Link, Node, Plan, Topology
from rwa.model.chains import UnitKey, chains_of, units_of
from rwa.model.demands import Diversity
from rwa.model.moves import key_of
from rwa.model.places import avoided_places, via_places
from rwa.model.trunks import sites_of, trunks_of

_Path = tuple[int, ...]  # its lightpaths, in order


class Carrier(NamedTuple):
    """A unit or a trunk."""

    paths: tuple[_Path, ...]  # the working one, and then any backup
    ends: tuple[str, str]


class Circuit(NamedTuple):
    """Requests of one demand that travel together: on their own unit, or on some trunks."""

    demand: Demand
    requests: int
    carriers: tuple[Carrier, ...]  # from the demand's source
    starts: tuple[str, ...]  # beside `carriers`: the site at which the requests enter each

    @property
    def lightpaths(self) -> list[int]:
        return [one for carrier in self.carriers for path in carrier.paths for one in path]


class Separation(NamedTuple):
    other: int  # the lightpath to keep apart from
    kind: Diversity
    ends: tuple[str, ...]  # the nodes that the two may share, if they keep off each other's nodes


class Ties:
    """`lightpaths` are those that the plan lists, in any order."""

    def __init__(
        self, topology: Topology, demands: Demands, plan: Plan, lightpaths: Sequence[Lightpath]
    ) -> None:
        self._topology = topology
        self._lightpaths = lightpaths
        self.avoided: dict[int, set[Node | Link]] = defaultdict(set)
        # A lightpath's waypoints, by how many nodes and links of its route come before each.
        self.waypoints: dict[int, dict[int, Node | Link]] = defaultdict(dict)
        self.separations: dict[int, set[Separation]] = defaultdict(set)
        self.limited: dict[int, list[Circuit]] = defaultdict(list)  # those with a limit on length
        self.tied: dict[int, set[int]] = defaultdict(set)

        carriers = self._carriers()
        self.circuits = list(_circuits(demands, plan, carriers))
        for carrier in carriers.values():
            self._keep_whole(carrier)
        for circuit in self.circuits:
            self._add_rules(circuit)
        self._add_diversity(demands)

    def _carriers(self) -> dict[UnitKey, Carrier]:
        number_of = {key_of(one): number for number, one in enumerate(self._lightpaths)}
        carriers = {}
        for key, unit in units_of(self._lightpaths).items():
            chains = sorted(chains_of(unit).values(), key=lambda chain: chain[0].role == "backup")
            paths = tuple(tuple(number_of[key_of(one)] for one in chain) for chain in chains)
            carriers[key] = Carrier(paths, (chains[0][0].path[0], chains[0][-1].path[-1]))
        return carriers

    def _keep_whole(self, carrier: Carrier) -> None:
        """A path visits no node twice, and the two paths of a pair share no link."""
        for path in carrier.paths:
            for one, other in permutations(path, 2):
                nodes = self._lightpaths[one].path
                self._separate(one, other, "node", (nodes[0], nodes[-1]))
        self._protect(carrier, "link")

    def _protect(self, carrier: Carrier, kind: Diversity) -> None:
        for path, other_path in permutations(carrier.paths, 2):
            for one, other in product(path, other_path):
                self._separate(one, other, kind, carrier.ends)

    def _separate(self, one: int, other: int, kind: Diversity, ends: tuple[str, ...]) -> None:
        self.separations[one].add(Separation(other, kind, ends))
        self.tied[one].add(other)

    def _add_rules(self, circuit: Circuit) -> None:
        demand = circuit.demand
        own = set(circuit.lightpaths)
        for one in own:
            if demand.avoid:
                self.avoided[one].update(avoided_places(self._topology, demand))
            if demand.max_km is not None or demand.max_hops is not None:
                self.limited[one].append(circuit)
                self.tied[one] |= own - {one}
        if demand.protection != "none":
            for carrier in circuit.carriers:
                self._protect(carrier, demand.protection)
        if demand.via:
            self._share_out_waypoints(circuit)

    def _share_out_waypoints(self, circuit: Circuit) -> None:
        """Each stays with the lightpath that passes it now. One at a lightpath's end is safe."""
        ahead = via_places(self._topology, circuit.demand)
        if ahead[0] == self._topology.node_by_id[circuit.demand.source]:
            del ahead[0]
        for one, position, place in self._places_along(circuit):
            if ahead and place == ahead[0]:
                del ahead[0]
                if 0 < position < 2 * len(self._lightpaths[one].links):
                    self.waypoints[one][position] = place

    def _places_along(self, circuit: Circuit) -> Iterator[tuple[int, int, Node | Link]]:
        """Each link and node after the source, with its lightpath and its position on that."""
        topology = self._topology
        for carrier, start in zip(circuit.carriers, circuit.starts, strict=True):
            step = 1 if start == carrier.ends[0] else -1
            for one in carrier.paths[0][::step]:
                lightpath = self._lightpaths[one]
                for position in range(2 * len(lightpath.links) + 1)[::step][1:]:
                    hop, is_link = divmod(position, 2)
                    if is_link:
                        yield one, position, topology.link_by_id[lightpath.links[hop]]
                    else:
                        yield one, position, topology.node_by_id[lightpath.path[hop]]

    def _add_diversity(self, demands: Demands) -> None:
        working: dict[str, set[int]] = defaultdict(set)  # by demand
        for circuit in self.circuits:
            for carrier in circuit.carriers:
                working[circuit.demand.id].update(carrier.paths[0])
        for pair in demands.diverse_pairs:
            for one, other in product(working[pair.first.id], working[pair.second.id]):
                self._separate(one, other, pair.diversity, pair.common_ends)
                self._separate(other, one, pair.diversity, pair.common_ends)


def _circuits(demands: Demands, plan: Plan, carriers: dict[UnitKey, Carrier]) -> Iterator[Circuit]:
    """One for each service; or without grooming, for each unit."""
    if plan.groomed:
        trunks = trunks_of(plan)
        for service in plan.services:
            ridden = tuple(carriers[name, 1] for name in service.trunks)
            starts = tuple(sites_of(service, trunks)[:-1])
            yield Circuit(demands.by_id[service.demand], service.count, ridden, starts)
        return
    for key, unit in units_of(plan.lightpaths).items():
        demand = demands.by_id[unit[0].demand]
        yield Circuit(demand, unit[0].carries, (carriers[key],), (demand.source,))
