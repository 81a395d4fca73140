"""The trunks of a plan as demands of one request each, with what their clients need of them."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from itertools import product

from rwa.model import Blocked, Demand, Lightpath, Plan
from rwa.model.places import link_name
from rwa.model.trunks import Trunk, trunks_of
from rwa.solver.grooming.clients import ONE_KBPS
from rwa.solver.grooming.problem import GroomingProblem
from rwa.solver.grooming.trunk_rules import for_all, rules_on_placed_trunks
from rwa.solver.survival.needs import Apart, Needs, SurvivalNeeds, after_failure, own_needs
from rwa.solver.translate.equipment import total_cost
from rwa.solver.translate.inventory import Inventory
from rwa.solver.translate.translation import PreparedProblem


class TrunksAsDemands:
    """Some clients that have no ride may be `offered` trunks of their own, by demand.

    A lit trunk is *held* where it is, and so is any second path that it has been given.
    """

    def __init__(self, problem: GroomingProblem, plan: Plan, offered: Mapping[str, int]) -> None:
        self._problem = problem
        self._plan = plan
        self.trunks = trunks_of(plan)
        self._riders: dict[str, list[Demand]] = defaultdict(list)  # by trunk, once for each service
        self._worth: dict[str, Counter[int]] = defaultdict(Counter)
        for service in plan.services:
            demand = problem.demand_of(service)
            for name in service.trunks:
                self._riders[name].append(demand)
                self._worth[name][demand.priority] += service.count
        self._on_trunk = rules_on_placed_trunks(problem, self.trunks, plan.services)
        self.held = {name for name, trunk in self.trunks.items() if trunk.existing}

        taken = {*self.trunks, *(one.demand for one in plan.unlisted)}
        prefix = "+" * (1 + max(map(len, taken), default=0))  # so that no trunk has such an id
        by_id = problem.prepared.demands.by_id
        self.offered = {prefix + name: by_id[name] for name in offered}  # by the id of its demand
        self._demands = [self._demand_of(trunk) for trunk in self.trunks.values()]
        for name, demand in self.offered.items():
            self._demands.append(replace(demand, id=name, count=offered[demand.id], gbps=None))

    def prepared(self) -> PreparedProblem:
        prepared = self._problem.prepared
        demands = replace(prepared.demands, demands=tuple(self._demands))
        return prepared._replace(demands=demands, inventory=Inventory({}, []))

    def first_plan(self) -> Plan:
        """With the trunks where they are, and none for the offered clients."""
        plan = self._plan
        lightpaths = tuple(replace(one, existing=one.trunk in self.held) for one in plan.lightpaths)
        waiting = [one for one in self._demands if one.id in self.offered]
        blocked = sum(one.count for one in waiting)
        cost = total_cost(self._problem.optics, lightpaths, 0)
        summary = replace(
            plan.summary,
            requested=len(self.trunks) + blocked,
            accommodated=len(self.trunks),
            blocked=blocked,
            blocked_bound=0,
            trunks=None,
            cost=cost,
            cost_bound=cost,
        )
        return replace(
            plan,
            summary=summary,
            lightpaths=lightpaths,
            blocked=tuple(Blocked(one.id, one.count, "capacity") for one in waiting),
            stages=(),
        )

    def needs(self) -> SurvivalNeeds:
        by_demand = {}
        for demand in self._demands:
            is_offered = demand.id in self.offered
            by_demand[demand.id] = own_needs(demand) if is_offered else self._needs_of(demand)
        return SurvivalNeeds(by_demand, list(dict.fromkeys(self._apart())))

    def as_they_were(self, lightpaths: Iterable[Lightpath]) -> list[Lightpath]:
        """The lightpaths of the held trunks, and those among these that are of any other."""
        held = (one for one in self._plan.lightpaths if one.trunk in self.held)
        return [*held, *(one for one in lightpaths if one.demand not in self.held)]

    def _under_all_rules(self, trunk: Trunk) -> Demand:
        """Where no one demand can state the rules of all its clients, it keeps to its routes."""
        rules = self._on_trunk[trunk.id]
        has_two_vias = len({one.via for one in rules} - {()}) > 1
        has_two_protections = {"node", "srlg"} <= {one.protection for one in rules}
        if not (has_two_vias or has_two_protections):
            return for_all(rules)
        topology = self._problem.prepared.topology
        taken = {name for path in trunk.paths for name in path.links}
        others = (link_name(topology, link.id) for link in topology.links if link.id not in taken)
        working = (link_name(topology, name) for name in trunk.paths[0].links)
        return replace(for_all(rules), via=tuple(working), avoid=tuple(others))

    def _demand_of(self, trunk: Trunk) -> Demand:
        demand = Demand("", trunk.source, trunk.target)
        if trunk.id not in self.held:
            demand = self._under_all_rules(trunk)
        if len(trunk.paths) > 1 and demand.protection == "none":
            demand = replace(demand, protection="link")
        return replace(demand, id=trunk.id, client=trunk.load_gbps or ONE_KBPS)

    def _needs_of(self, demand: Demand) -> Needs:
        """Only the clients that ask for restoration have a say in the restored paths."""
        riders = self._riders[demand.id]
        askers = tuple(dict.fromkeys(one for one in riders if one.restoration != "none"))
        rules = [one for one in self._on_trunk.get(demand.id, []) if one.restoration != "none"]
        restored = replace(for_all(rules), client=demand.client) if rules else demand
        worth = self._worth[demand.id] or {demand.priority: 1}
        return Needs(after_failure(restored), askers, worth)

    def _apart(self) -> Iterator[Apart]:
        """Lit trunks are left out, since their clients are known to be apart already."""
        carriers: dict[str, list[str]] = defaultdict(list)  # by the demand of the clients
        for name, riders in self._riders.items():
            for rider in riders:
                carriers[rider.id].append(name)
        for service in self._problem.services:  # those that are set aside still carry traffic
            carriers[service.demand] += (name for name in service.trunks if name in self.held)
        for name, demand in self.offered.items():
            carriers[demand.id].append(name)
        for pair in self._problem.prepared.demands.diverse_pairs:
            for one, other in product(carriers[pair.first.id], carriers[pair.second.id]):
                if not {one, other} <= self.held:
                    yield Apart(one, other, pair.diversity, pair.common_ends)
