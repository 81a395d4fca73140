"""What a failure leaves of a plan once its backups and its planned restoration have acted."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

from rwa.checking.service import rule_faults
from rwa.model import Demand, Demands, Plan, Restoration, Service, Topology
from rwa.model.chains import from_source, is_cut, lit_chains
from rwa.model.failures import Outage, is_restored_after, outages_of
from rwa.model.plan import FailureWeights
from rwa.model.problem import PlanningProblem
from rwa.model.trunks import Trunk, lit_services, service_route, trunks_of
from rwa.studies.cuts import Chain, keeping_services, surviving_plan
from rwa.studies.damage import Damage, demand_of_service


class Aftermath(NamedTuple):
    """The state from which any replanning starts. The figures count requests."""

    plan: Plan  # with the restored paths in place of those that they restore
    broken: list[Chain]  # the paths that the failure cuts
    survivors: list[Chain]  # the paths that it spares, and the restored ones
    hit: int
    saved: int  # by a backup
    restored: int  # by the plan's restoration
    backups_hit: int
    down: Counter[Demand]  # by the demand that would replan them


def aftermath(
    problem: PlanningProblem,
    plan: Plan,
    chains: list[Chain],
    failed_links: frozenset[str],
    restoration: Restoration | None,
) -> Aftermath:
    """`chains` are the plan's lit paths, and `restoration` is what it plans for this failure."""
    broken, survivors = _split(chains, failed_links)
    damage = _damage(problem, plan, failed_links, broken, survivors)
    down = damage.down
    if restoration and restoration.lightpaths:
        plan = _with_restored_paths(plan, restoration)
        plan, displaced = _without_displaced(problem, plan, failed_links, restoration)
        still_broken, survivors = _split(lit_chains(plan), failed_links)
        down = _damage(problem, plan, failed_links, still_broken, survivors).down + displaced
    return Aftermath(
        plan=plan,
        broken=broken,
        survivors=survivors,
        hit=damage.hit,
        saved=damage.hit - damage.down.total(),
        restored=damage.down.total() - down.total(),
        backups_hit=damage.backups_hit,
        down=down,
    )


def unrestorable_demands(demands: Demands, plan: Plan, restoration: Restoration) -> list[Demand]:
    """The demands that ask for restoration after a failure, and that it leaves with no route."""
    names = restoration.unrestorable
    if names and plan.groomed:
        trunks = set(names)
        riders = (one.demand for one in plan.services if not trunks.isdisjoint(one.trunks))
        names = tuple(dict.fromkeys(riders))
    outage = Outage(restoration.kind, restoration.id, frozenset())
    listed = (demands.by_id[name] for name in names if name in demands.by_id)
    return [demand for demand in listed if is_restored_after(demand, outage)]


def outage_of(topology: Topology, proof: FailureWeights) -> Outage:
    return next(one for one in outages_of(topology, [proof.kind]) if one.id == proof.id)


def on_links_left(topology: Topology, proof: FailureWeights) -> FailureWeights:
    """The proof without any weights on the failed links, which are no bottleneck."""
    failed_links = outage_of(topology, proof).links
    weights = tuple(entry for entry in proof.weights if entry.link not in failed_links)
    return replace(proof, weights=weights)


def _split(chains: list[Chain], failed_links: frozenset[str]) -> tuple[list[Chain], list[Chain]]:
    """Return the paths that are cut, and the others."""
    broken = []
    survivors = []
    for chain in chains:
        if is_cut(chain, failed_links):
            broken.append(chain)
        else:
            survivors.append(chain)
    return broken, survivors


def _damage(
    problem: PlanningProblem,
    plan: Plan,
    failed_links: frozenset[str],
    broken: list[Chain],
    survivors: list[Chain],
) -> Damage:
    damage = Damage()
    if plan.groomed:
        damage.add_services(problem, plan, failed_links)
    damage.add_paths(problem, broken, survivors)
    return damage


def _with_restored_paths(plan: Plan, restoration: Restoration) -> Plan:
    units = {(one.demand, one.unit) for one in restoration.lightpaths}
    others = (one for one in plan.lightpaths if (one.demand, one.unit) not in units)
    return replace(plan, lightpaths=(*others, *restoration.lightpaths), restoration=())


def _without_displaced(
    problem: PlanningProblem, plan: Plan, failed_links: frozenset[str], restoration: Restoration
) -> tuple[Plan, Counter[Demand]]:
    """Take off the clients whose rules a restored trunk breaks, and count them.

    Only a client that asks for restoration binds the trunk to its rules.
    """
    displaced = Counter[Demand]()
    if not plan.groomed:
        return plan, displaced
    restored = {one.trunk for one in restoration.lightpaths}
    left = surviving_plan(plan, failed_links)
    trunks = trunks_of(left)
    leaving = set()
    for service in lit_services(left):
        if restored.isdisjoint(service.trunks):
            continue
        demand = demand_of_service(problem, service, trunks)
        if any(_broken_rules(problem, demand, service, trunks)):
            displaced[demand] += service.count
            leaving.add(id(service))
    return keeping_services(plan, lambda service: id(service) not in leaving), displaced


def _broken_rules(
    problem: PlanningProblem, demand: Demand, service: Service, trunks: Mapping[str, Trunk]
) -> Iterator[str]:
    (route,) = from_source([service_route(service, trunks)], demand.target)
    return rule_faults(problem.topology, demand, route)
