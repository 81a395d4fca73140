"""Which requests and clients a failure hits, and which of them it takes down."""

import math
from collections import Counter
from collections.abc import Set
from dataclasses import dataclass, field, replace

from rwa.model import Demand, Lightpath, Plan, Service
from rwa.model.chains import is_cut, joined
from rwa.model.problem import PlanningProblem
from rwa.model.trunks import Trunk, lit_services, sites_of, trunks_of
from rwa.studies.cuts import Chain


@dataclass
class Damage:
    """The effect of one failure before any traffic is rerouted, in requests."""

    hit: int = 0  # a working path of theirs is cut
    backups_hit: int = 0  # a backup of theirs is cut, and no working path
    down: Counter[Demand] = field(default_factory=Counter)  # by the demand that would replan them

    def add_paths(
        self, problem: PlanningProblem, broken: list[Chain], survivors: list[Chain]
    ) -> None:
        """Count the requests that have paths of their own."""
        alive = {
            (first.demand, first.unit, first.role) for first, *_ in survivors if not first.trunk
        }
        for path in map(joined, broken):
            if path.trunk:
                continue
            requests = path.carries if problem.equipment else 1
            if path.role == "working":
                self.hit += requests
                if (path.demand, path.unit, "backup") not in alive:
                    self.down[demand_of_path(problem, path)] += requests
            elif (path.demand, path.unit, "working") in alive:
                self.backups_hit += requests

    def add_services(self, problem: PlanningProblem, plan: Plan, failed_links: Set[str]) -> None:
        """Count the clients that ride trunks.

        A failed switch needs no rule of its own, since it cuts every trunk that ends there.
        """
        trunks = trunks_of(plan)
        # For each trunk, whether its working path is cut, and then whether its backup is.
        cuts = {
            name: [is_cut([path], failed_links) for path in trunk.paths]
            for name, trunk in trunks.items()
        }
        for service in lit_services(plan):
            ridden = [cuts[name] for name in service.trunks]
            if any(paths_cut[0] for paths_cut in ridden):
                self.hit += service.count
            elif any(map(any, ridden)):
                self.backups_hit += service.count
            if any(map(all, ridden)):
                self.down[demand_of_service(problem, service, trunks)] += service.count


def demand_of_path(problem: PlanningProblem, path: Lightpath) -> Demand:
    """Return an unprotected demand for one of the requests that a whole path carries."""
    demand = _to_replan(problem, path.demand, path.path[0], path.path[-1])
    if not problem.equipment:
        return replace(demand, slots=path.slots or 1)
    mode = problem.equipment.by_id.get(path.mode or "")
    if mode and path.carries * problem.demands.request_gbps(demand) > mode.gbps:
        # They are smaller clients of a demand that is not listed, so each gets an equal share.
        return replace(demand, client=math.floor(1000 * mode.gbps / path.carries) / 1000)
    return demand


def demand_of_service(
    problem: PlanningProblem, service: Service, trunks: dict[str, Trunk]
) -> Demand:
    """Return an unprotected demand for one of a service's clients."""
    sites = sites_of(service, trunks)
    demand = _to_replan(problem, service.demand, sites[0], sites[-1])
    return replace(demand, client=service.gbps or demand.client)


def _to_replan(problem: PlanningProblem, name: str, source: str, target: str) -> Demand:
    """One request with the rules that a backup keeps, if a demand has this name and these ends."""
    ends = [(source, target)]
    if problem.demands.direction == "duplex":
        ends.append((target, source))
    demand = problem.demands.by_id.get(name)
    if demand is None or (demand.source, demand.target) not in ends:
        return Demand(name, *min(ends))
    return replace(
        demand,
        count=1,
        gbps=None,
        protection="none",
        via=(),
        slots=1,
        restoration="none",
        diverse_from=(),
    )
