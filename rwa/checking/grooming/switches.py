"""Where the clients of a demand could change trunks."""

from rwa.checking.graph import Graph
from rwa.checking.rules import DemandRules, rules_of
from rwa.model import Demand, Node, Protection
from rwa.model.places import avoided_places


class SwitchSites:
    def __init__(self, graph: Graph) -> None:
        self._graph = graph
        self.names = frozenset(node.id for node in graph.topology.nodes if node.switch)
        self._numbers = [graph.node[name] for name in sorted(self.names)]

    def are_of_use(self, demand: Demand) -> bool:
        """Whether a client could do without a trunk that joins its two ends and obeys its rules."""
        needs_one_trunk = "node" in (demand.protection, demand.restoration)
        if not self.names or needs_one_trunk or demand.max_hops == 1:
            return False
        ends = {demand.source, demand.target}
        if demand.via and ends <= self.names:  # it could pass its waypoints by going to and fro
            return True
        places = avoided_places(self._graph.topology, demand)
        avoided = {place.id for place in places if isinstance(place, Node)}
        return not self.names <= ends | avoided

    def relaxed_rules(self, demand: Demand) -> DemandRules:
        """Rules that some route or pair keeps to, within the links of any trunks that serve.

        A protected client's trunks have two links across every cut between its ends. So they hold
        two paths that share no link, though not always two that share no risk group.
        """
        rules = rules_of(self._graph, demand, self._numbers)
        protection: Protection = "none" if demand.protection == "none" else "link"
        return DemandRules(rules.source, rules.target, protection, banned=rules.banned)
