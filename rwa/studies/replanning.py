"""Serving again what a failure took down, with everything that survives left in place."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import NamedTuple

from rwa.checking.service import rule_faults
from rwa.formats.problem_files import notices_withheld
from rwa.model import Demand, Lightpath, Plan, Settings
from rwa.model.chains import from_source, joined
from rwa.model.problem import PlanningProblem, SearchOptions
from rwa.model.trunks import lit_services, trunks_of
from rwa.studies.changes import checked_plan, without_links
from rwa.studies.cuts import Chain, lightpaths_of, surviving_plan
from rwa.studies.damage import demand_of_path, demand_of_service

REPLANNING_EFFORT = 0.02
_SURVIVOR = "survivor"  # the demand of all that stays lit, which no replanned demand is called


class Replanned(NamedTuple):
    lost: list[tuple[str, int]]  # demands, with the requests that find no new path
    bound: int  # how many requests are proved to find none
    added: tuple[Lightpath, ...] = ()


@dataclass(frozen=True)
class FailedNetwork:
    """A problem in which some links are down."""

    problem: PlanningProblem
    links: tuple[str, ...]
    seed: int

    def replan_clients(self, wanted: Counter[Demand], plan: Plan) -> Replanned:
        """Groom the `wanted` clients into the spare room of surviving trunks, and onto new ones."""
        left = surviving_plan(plan, set(self.links))
        trunks = trunks_of(left)
        services = []
        for service in lit_services(left):
            demand = demand_of_service(self.problem, service, trunks)
            gbps = float(self.problem.demands.request_gbps(demand))
            services.append(replace(service, demand=_SURVIVOR, gbps=gbps))
        lit = replace(
            left,
            unlisted=_anonymous(left.unlisted),
            services=(),
            unlisted_services=tuple(services),
            settings=Settings(grooming=True),
        )
        return self._replan(wanted, lit)

    def replan_requests(self, wanted: Counter[Demand], survivors: list[Chain]) -> Replanned:
        """Serve the `wanted` requests again without grooming.

        Those of one demand may be put together differently, and may fill up its surviving paths.
        """
        demand_ids = {demand.id for demand in wanted}
        of_same_demands = [chain for chain in survivors if chain[0].demand in demand_ids]
        lit = _anonymous(lightpaths_of(survivors))
        to_route = wanted - self._spare_room(of_same_demands, optimistic=False)
        replanned = self._replan(to_route, lit)

        # The bound must also hold if a survivor that states no mode is in the fastest, and if a
        # lit signal is replanned at the width of its demand rather than at its own.
        fewest = wanted - self._spare_room(of_same_demands, optimistic=True)
        best_case = self._at_narrowest(fewest)
        if replanned.bound and best_case != to_route:
            return replanned._replace(bound=self._replan(best_case, lit).bound)
        return replanned

    def _at_narrowest(self, wanted: Counter[Demand]) -> Counter[Demand]:
        """Return the same requests, none of them wider than the demand that the problem lists."""
        narrowed = Counter[Demand]()
        for demand, count in wanted.items():
            listed = self.problem.demands.by_id.get(demand.id, demand)
            narrowed[replace(demand, slots=min(demand.slots, listed.slots))] += count
        return narrowed

    def _spare_room(self, survivors: list[Chain], optimistic: bool) -> Counter[Demand]:
        """Count the further requests that surviving paths have room for.

        A lightpath that states no mode has no room, or, if `optimistic`, that of the fastest mode.
        """
        room = Counter[Demand]()
        problem = self.problem
        if problem.equipment is None:
            return room
        rates = {mode.id: Fraction(str(mode.gbps)) for mode in problem.equipment.modes}
        unknown_rate = max(rates.values()) if optimistic else Fraction(0)
        for chain in survivors:
            demand = demand_of_path(problem, joined(chain))
            path = joined(from_source(chain, demand.target))
            if not any(rule_faults(problem.topology, demand, path)):
                rate = min(rates.get(segment.mode or "", unknown_rate) for segment in chain)
                most = rate // problem.demands.request_gbps(demand)
                room[demand] += max(most - path.carries, 0)
        return room

    def _replan(self, wanted: Counter[Demand], lit: Plan | tuple[Lightpath, ...]) -> Replanned:
        """Plan so many requests of each demand on what is left of the network."""
        problem = self.problem
        if not wanted or len(self.links) == len(problem.topology.links):
            lost = [(demand.id, count) for demand, count in wanted.items()]
            return Replanned(lost, wanted.total())
        # Two of these demands may have one id, so they are planned under their positions.
        demand_ids = [demand.id for demand in wanted]
        numbered = tuple(
            replace(demand, id=str(position), count=count)
            for position, (demand, count) in enumerate(wanted.items())
        )
        problem = replace(problem, demands=replace(problem.demands, demands=numbered), existing=lit)
        options = SearchOptions(seed=self.seed, effort=REPLANNING_EFFORT, jobs=1)
        with notices_withheld():  # they would speak of the cut demands as if there were no others
            plan = checked_plan(without_links(problem, self.links), options)
        lost = [(demand_ids[int(entry.demand)], entry.count) for entry in plan.blocked]
        added = tuple(lightpath for lightpath in plan.lightpaths if not lightpath.existing)
        return Replanned(lost, plan.summary.blocked_bound or 0, added)


def _anonymous(lightpaths: Iterable[Lightpath]) -> tuple[Lightpath, ...]:
    """Return lightpaths that keep their spectrum, but serve no demand."""
    return tuple(
        replace(lightpath, demand=_SURVIVOR, unit=number, segment=1)
        for number, lightpath in enumerate(lightpaths, 1)
    )
