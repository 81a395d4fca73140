"""Restoration and diversity for a groomed plan, whose trunks are planned as demands again.

Clients lose their rides on a trunk that cannot be restored or kept apart. They are then offered
direct trunks of their own, which may be smaller and have only their own rules to keep to.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace
from functools import cached_property, partial

from rwa.model import Certificate, Demands, Lightpath, Plan, Restoration, Service
from rwa.model.chains import UnitKey, is_cut, units_of
from rwa.model.failures import Outage, is_restored_after, outages_of, restored_kinds
from rwa.model.trunks import beyond_services, client_service, in_trunk, trunks_of
from rwa.solver.budget import Budget
from rwa.solver.grooming.assembly import added_costs, blocked_clients, free_trunk_ids, summary_of
from rwa.solver.grooming.problem import GroomingProblem
from rwa.solver.grooming.spare_room import with_spare_room_filled
from rwa.solver.grooming.trunk_needs import TrunksAsDemands
from rwa.solver.params import SolverParams
from rwa.solver.survival.assembly import with_totals
from rwa.solver.survival.needs import SurvivalNeeds, needs_of
from rwa.solver.survival.problem import SurvivalProblem
from rwa.solver.survival.reasons import why_no_room, why_not_apart
from rwa.solver.translate.assembly import stage_from
from rwa.solver.translate.screening import Obstacle
from rwa.solver.translate.translation import PreparedProblem

SurviveTrunks = Callable[[PreparedProblem, Plan, SurvivalNeeds], Plan]

_LIT_UNRESTORED = Obstacle("capacity", "it is lit, but its trunk has no restoration that fits it")


class SurvivingTrunks:
    """`groomed` is a plan that takes no account of restoration, and keeps no trunks apart."""

    def __init__(
        self,
        problem: GroomingProblem,
        groomed: Plan,
        params: SolverParams,
        budget: Budget,
        survive: SurviveTrunks,
    ) -> None:
        self._problem = problem
        self._demands = problem.prepared.demands
        self._groomed = groomed
        self._params = params
        self._budget = budget
        self._survive = survive

    def plan(self, always_offering: bool) -> Plan:
        """It has the claims of the groomed plan.

        Unless `always_offering`, clients are offered trunks of their own only if some lose a ride.
        """
        best = self._planned(self._groomed, {})
        latest = best
        has_lost = best.services != self._groomed.services
        for _ in range(self._params.grooming.offers if has_lost or always_offering else 0):
            offered = self._without_ride(latest)
            if not offered:
                break
            before = latest.services
            latest = self._planned(latest, offered)
            best = min(best, latest, key=partial(lost_clients, self._demands))
            if set(before) <= set(latest.services):  # nobody has given way to the new trunks
                break
        best = with_spare_room_filled(self._problem, best, self._params.grooming, self._budget)
        return self._with_figures(best)

    def _planned(self, plan: Plan, offered: Mapping[str, int]) -> Plan:
        """A held trunk that cannot be restored stays, without the clients that ask for that.

        The first of those to go are any whose own rules narrow the choice of restored paths.
        """
        while True:
            trunks = TrunksAsDemands(self._problem, plan, offered)
            solved = self._survive(trunks.prepared(), trunks.first_plan(), trunks.needs())
            lost = trunks.trunks.keys() - {one.demand for one in solved.lightpaths}
            if lost.isdisjoint(trunks.held):
                return self._without_riders(self._with_solved(plan, trunks, solved), lost)
            held = lost & trunks.held
            choosy = [one for one in plan.services if self._narrows_restoration(one, held)]
            plan = self._without(plan, choosy) if choosy else self._without_riders(plan, held)

    def _narrows_restoration(self, service: Service, trunks: set[str]) -> bool:
        demand = self._problem.demand_of(service)
        has_rules = bool(demand.avoid) or (demand.max_km, demand.max_hops) != (None, None)
        return has_rules and demand.restoration != "none" and not trunks.isdisjoint(service.trunks)

    def _with_solved(self, plan: Plan, trunks: TrunksAsDemands, solved: Plan) -> Plan:
        """The plan with the paths of the solved one, whose offered units become trunks."""
        taken = {*trunks.trunks, *self._demands.by_id, *(one.demand for one in plan.unlisted)}
        free_ids = free_trunk_ids(taken)
        name_of: dict[UnitKey, str] = {}
        services = list(plan.services)
        for key, unit in units_of(solved.lightpaths).items():
            demand = trunks.offered.get(unit[0].demand)
            name_of[key] = next(free_ids) if demand else unit[0].demand
            if demand:
                services.append(
                    client_service(self._demands, demand, unit[0].carries, (name_of[key],))
                )

        def in_trunks(lightpaths: Iterable[Lightpath]) -> tuple[Lightpath, ...]:
            return tuple(in_trunk(one, name_of[one.demand, one.unit]) for one in lightpaths)

        def cut_trunks(names: Iterable[str], outage: Outage) -> tuple[str, ...]:
            units = (
                unit for unit in units_of(solved.lightpaths).values() if unit[0].demand in names
            )
            cut = (unit[0] for unit in units if is_cut(unit, outage.links))
            return tuple(name_of[one.demand, one.unit] for one in cut)

        restoration = [
            replace(
                entry,
                lightpaths=in_trunks(entry.lightpaths),
                unrestorable=cut_trunks(entry.unrestorable, self._outage(entry)),
            )
            for entry in solved.restoration
        ]
        failures = (solved.certificate or Certificate()).failures
        certificate = plan.certificate or Certificate()
        if not certificate.failures:  # the first trunks had all the clients, so theirs prove more
            for_trunks = tuple(one for one in failures if one.proves != "cost")
            certificate = replace(certificate, failures=for_trunks)
        switching = plan.summary.switching_cost or 0
        stages = [replace(one, cost=added_costs(one.cost or 0, switching)) for one in solved.stages]
        return replace(
            plan,
            lightpaths=tuple(trunks.as_they_were(in_trunks(solved.lightpaths))),
            services=tuple(services),
            restoration=tuple(restoration),
            certificate=certificate,
            stages=plan.stages if trunks.offered else (*self._groomed.stages, *stages),
        )

    def _without_riders(self, plan: Plan, lost: set[str]) -> Plan:
        """Take the clients off some trunks. A lit one loses only those that ask for restoration."""
        lit = {one.trunk for one in plan.lightpaths if one.existing}
        leaving = []
        for service in plan.services:
            is_restorable = self._problem.demand_of(service).restoration != "none"
            if not lost.isdisjoint(service.trunks if is_restorable else set(service.trunks) - lit):
                leaving.append(service)
        return self._without(plan, leaving)

    def _without(self, plan: Plan, leaving: list[Service]) -> Plan:
        """Take out some services, and the new trunks that are then empty. Lit ones are unlisted."""
        lit = {one.trunk for one in plan.lightpaths if one.existing}
        gone = set(leaving)
        services = [one for one in plan.services if one not in gone]
        unlisted = [*plan.unlisted_services, *(one for one in leaving if one.existing)]
        kept = lit | {name for service in services for name in service.trunks}
        return replace(
            plan,
            lightpaths=tuple(one for one in plan.lightpaths if one.trunk in kept),
            services=tuple(services),
            unlisted_services=tuple(unlisted),
            restoration=tuple(self._asked_for(plan.restoration, services)),
        )

    def _asked_for(
        self, restoration: Iterable[Restoration], services: list[Service]
    ) -> Iterator[Restoration]:
        """The part of some restoration that these clients ask for."""
        for entry in restoration:
            outage = self._outage(entry)
            asking = (k for k in services if is_restored_after(self._problem.demand_of(k), outage))
            asked = {name for service in asking for name in service.trunks}
            lightpaths = tuple(one for one in entry.lightpaths if one.trunk in asked)
            unrestorable = tuple(name for name in entry.unrestorable if name in asked)
            if lightpaths or unrestorable:
                yield replace(entry, lightpaths=lightpaths, unrestorable=unrestorable)

    def _outage(self, entry: Restoration) -> Outage:
        return self._outages[entry.kind, entry.id]

    @cached_property
    def _outages(self) -> dict[tuple[str, str], Outage]:
        outages = outages_of(self._problem.prepared.topology, restored_kinds(self._demands.demands))
        return {(one.kind, one.id): one for one in outages}

    def _set_aside(self, plan: Plan) -> tuple[Service, ...]:
        """The lit clients whose restoration does not fit."""
        return plan.unlisted_services[len(self._groomed.unlisted_services) :]

    def _without_ride(self, plan: Plan) -> dict[str, int]:
        """By demand, the clients that are not lit and have no ride, unless they can have none."""
        left = beyond_services(self._demands, [*plan.services, *self._set_aside(plan)])
        impossible = {one.demand for one in self._groomed.blocked if one.reason != "capacity"}
        return {k.id: k.count for k in left.demands if k.count and k.id not in impossible}

    def _with_figures(self, plan: Plan) -> Plan:
        """The plan with its summary and its blocked clients. It keeps the groomed one's claims."""
        problem = self._problem
        place = {demand.id: index for index, demand in enumerate(self._demands.demands)}
        services = sorted(plan.services, key=lambda service: place[service.demand])
        claims = self._groomed.summary
        summary = replace(
            summary_of(problem, list(plan.lightpaths), services),
            lower_bound=claims.lower_bound,
            lower_bound_at_cost=claims.lower_bound_at_cost,
            cost_bound=claims.cost_bound,
        )
        blocked = tuple(blocked_clients(problem, services, self._obstacles(plan)))
        plan = replace(plan, summary=summary, services=tuple(services), blocked=blocked)
        plan = with_totals(plan, problem.optics, self._demands.has_restoration)
        cost = added_costs(plan.summary.cost or 0, summary.switching_cost or 0)
        plan = replace(plan, summary=replace(plan.summary, cost=cost))
        last = plan.stages[-1]
        if (last.accommodated, last.cost) == (plan.summary.trunks, cost):
            return plan
        return replace(plan, stages=(*plan.stages, stage_from("other trunks", plan.summary)))

    def _obstacles(self, plan: Plan) -> dict[str, Obstacle]:
        """For each demand that has blocked clients."""
        obstacles = {one.demand: Obstacle(one.reason, one.detail) for one in self._groomed.blocked}
        blocked = [
            one for one in beyond_services(self._demands, plan.services).demands if one.count
        ]
        if not blocked:
            return obstacles
        trunks = trunks_of(plan)
        working: dict[str, list[Lightpath]] = defaultdict(list)
        for service in (*plan.services, *self._set_aside(plan)):
            working[service.demand] += (trunks[name].paths[0] for name in service.trunks)
        set_aside = {service.demand for service in self._set_aside(plan)}
        prepared = self._problem.prepared
        alone = SurvivalProblem(prepared, plan, needs_of(self._demands), self._params, True)
        for demand in blocked:
            group = alone.group_of[demand.id]
            no_room = _LIT_UNRESTORED if demand.id in set_aside else why_no_room(alone, group)
            obstacle = obstacles.get(demand.id, no_room)
            if obstacle.reason == "capacity":
                obstacle = why_not_apart(alone, group, working) or obstacle
            obstacles[demand.id] = obstacle
        return obstacles


def lost_clients(demands: Demands, plan: Plan) -> list[int]:
    """The clients with no ride, from the highest priority; and last the lit ones among them."""
    blocked = Counter[int]()
    for demand in beyond_services(demands, plan.services).demands:
        blocked[demand.priority] += demand.count
    set_aside = sum(service.count for service in plan.unlisted_services)
    return [*(blocked[priority] for priority in sorted(blocked, reverse=True)), set_aside]
