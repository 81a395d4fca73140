"""That the working paths of diverse demands keep apart."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping

from rwa.checking.graph import Graph
from rwa.checking.service import Risk, risks
from rwa.model import Demand, Demands, Lightpath, Plan, Service, Topology, lit_lightpaths
from rwa.model.demands import DiversePair, Diversity
from rwa.model.names import some
from rwa.model.trunks import lit_services

Routes = Mapping[str, list[Lightpath]]  # by demand, the lightpaths of all its working paths


def working_routes(lightpaths: Iterable[Lightpath], services: Iterable[Service] = ()) -> Routes:
    """Those of each demand's own units, and of all the trunks that its clients ride."""
    routes = defaultdict(list)
    of_trunks = defaultdict(list)
    for one in lightpaths:
        if one.role == "working" and one.trunk is None:
            routes[one.demand].append(one)
        elif one.role == "working":
            of_trunks[one.trunk].append(one)
    for service in services:
        for name in service.trunks:
            routes[service.demand] += of_trunks[name]
    return dict(routes)


def diversity_faults(
    topology: Topology, demands: Demands, routes: Routes
) -> Iterator[tuple[Lightpath, str]]:
    """For each pair that does not keep apart: a lightpath that is at fault, and what is shared."""
    for pair in demands.diverse_pairs:
        yield from pair_faults(topology, pair, routes)


def pair_faults(
    topology: Topology, pair: DiversePair, routes: Routes
) -> Iterator[tuple[Lightpath, str]]:
    others = _barred(topology, pair, routes.get(pair.second.id, ()))
    own = routes.get(pair.first.id, ())
    shared = _barred(topology, pair, own) & others
    if shared:
        culprit = next(one for one in own if _barred(topology, pair, [one]) & shared)
        names = some([f"{kind} {name}" for kind, name in sorted(shared)])
        wanted = f"{pair.first.id} must be {pair.diversity}-diverse from {pair.second.id}"
        yield culprit, f"{wanted}, but their working paths share {names}"


def _barred(topology: Topology, pair: DiversePair, lightpaths: Iterable[Lightpath]) -> set[Risk]:
    """What these lightpaths of one demand of a pair leave the other no use of."""
    found: set[Risk] = set()
    for one in lightpaths:
        found |= _risks(topology, pair.diversity, one)
    common_ends = _ends(pair.first) & _ends(pair.second)
    return found - {("node", name) for name in common_ends}


def _risks(topology: Topology, diversity: Diversity, lightpath: Lightpath) -> set[Risk]:
    found = risks(topology, diversity, lightpath.path, lightpath.links)
    if diversity == "node":
        found |= {("node", name) for name in lightpath.path}
    return found


def _ends(demand: Demand) -> set[str]:
    return {demand.source, demand.target}


class Partners:
    """The working paths that each demand's diverse partners have in one feasible plan."""

    def __init__(self, graph: Graph, demands: Demands, plan: Plan) -> None:
        self._graph = graph
        self._served = working_routes(plan.lightpaths, plan.services)
        self._with_unlisted = working_routes(lit_lightpaths(plan), lit_services(plan))
        self._pairs: dict[str, list[tuple[DiversePair, str]]] = defaultdict(list)
        for pair in demands.diverse_pairs:
            self._pairs[pair.first.id].append((pair, pair.second.id))
            self._pairs[pair.second.id].append((pair, pair.first.id))

    def closed_links(self, demand: Demand, with_unlisted: bool = True) -> frozenset[int]:
        """The links that a working path of this demand keeps off.

        A plan may, but need not, keep it apart from the lit paths of partners that it blocks.
        """
        graph = self._graph
        routes = self._with_unlisted if with_unlisted else self._served
        closed: set[int] = set()
        for pair, partner in self._pairs.get(demand.id, ()):
            for kind, name in _barred(graph.topology, pair, routes.get(partner, ())):
                if kind == "link":
                    closed.add(graph.link[name])
                elif kind == "node":
                    closed |= graph.links_at[graph.node[name]]
                else:
                    closed |= graph.risk_groups[name]
        return frozenset(closed)
