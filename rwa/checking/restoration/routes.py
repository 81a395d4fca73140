"""Whether a failure leaves a demand any allowed route, and so whether it is truly unrestorable."""

from collections.abc import Iterator
from dataclasses import replace

from rwa.checking.existence import RouteExistence
from rwa.checking.graph import Graph
from rwa.checking.modes import ModeRules
from rwa.checking.restoration.units import Restorables, every_outage, failure_name
from rwa.checking.rules import rules_of
from rwa.model import Demand, Demands, Plan
from rwa.model.chains import is_cut, units_of
from rwa.model.failures import Outage, is_restored_after


class RoutesAfterFailures:
    """For a feasible plan. A route is for one request, on a unit or a trunk of its own."""

    def __init__(
        self, graph: Graph, demands: Demands, plan: Plan, mode_rules: ModeRules | None
    ) -> None:
        self._graph = graph
        self._demands = demands
        self._plan = plan
        self._mode_rules = mode_rules
        self.outages = every_outage(graph.topology)
        self._any_route = RouteExistence(graph, None)
        self._any_chain = RouteExistence(graph, mode_rules, shared=False)
        self.undecided: set[str] = set()  # demands for which `faults` gave up a search

    def exists(self, demand: Demand, outage: Outage) -> bool | None:
        """None if the search gave up."""
        rules = rules_of(self._graph, replace(demand, via=()))
        rules = rules.without(self._graph.link[name] for name in outage.links)
        has_route = self._any_route.exists(rules)
        if not (has_route and self._mode_rules):
            return has_route
        return self._any_chain.exists(rules._replace(load=self._mode_rules.rate_for(demand, 1)))

    def shown_by_plan(self, outage: Outage) -> set[str]:
        """The demands restored after this failure for which the plan itself then has a route."""
        plan = self._plan
        carriers = set()  # the demands or trunks that have a new path in that state
        for (name, _), unit in units_of(plan.lightpaths).items():
            if not (is_cut(unit, outage.links) or any(one.existing for one in unit)):
                carriers.add(name)
        for entry in plan.restoration:
            if (entry.kind, entry.id) == (outage.kind, outage.id):
                carriers.update(one.demand for one in entry.lightpaths)
        if plan.groomed:
            direct = (one for one in plan.services if len(one.trunks) == 1)
            carriers = {one.demand for one in direct if one.trunks[0] in carriers}
        return {name for name in carriers if is_restored_after(self._demands.by_id[name], outage)}

    def faults(self) -> Iterator[str]:
        """What is listed as unrestorable, although it has a route."""
        entries = [entry for entry in self._plan.restoration if entry.unrestorable]
        if not entries:
            return
        restorables = Restorables(self._demands, self._plan)
        for entry in entries:
            outage = self.outages[entry.kind, entry.id]
            cut = {name: unit for (name, _), unit in restorables.cut_by(outage).items()}
            shown = self.shown_by_plan(outage)
            for name in entry.unrestorable:
                for demand in cut[name].askers_after(outage):
                    exists = demand.id in shown or self.exists(demand, outage)
                    if exists is None:
                        self.undecided.add(demand.id)
                    elif exists:
                        owner = f"its client {demand.id}" if self._plan.groomed else "it"
                        yield (
                            f"when {failure_name(entry.kind, entry.id)} fails: {name}: "
                            f"is listed as unrestorable, but {owner} has an allowed route"
                        )
