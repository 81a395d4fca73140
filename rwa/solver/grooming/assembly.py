"""From placed trunks and their rides to a plan with names."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from fractions import Fraction
from itertools import count

from rwa.model import Blocked, Lightpath, Plan, Service, Summary, sum_km
from rwa.model.equipment import SWITCH_COST_GBPS
from rwa.model.materials import SWITCHING_COST_DECIMALS
from rwa.model.trunks import Trunk, beyond_services, client_service, in_trunk, service_gbps
from rwa.solver.grooming.choices import Grooming
from rwa.solver.grooming.placing import Placement
from rwa.solver.grooming.problem import GroomingProblem
from rwa.solver.translate.equipment import total_cost
from rwa.solver.translate.screening import Obstacle

_NO_ROOM = Obstacle("capacity", "no trunk has room for it, and no spectrum is left for another")


def assemble(
    problem: GroomingProblem, placement: Placement, solved: Plan, obstacles: dict[str, Obstacle]
) -> Plan:
    """The plan, with no claims yet.

    `solved` is the solver's plan for the trunks. `obstacles` has the demands that no trunks could
    carry, however much spectrum there were.
    """
    demands = problem.prepared.demands
    names, trunks = _named_trunks(problem, placement)
    lightpaths = [in_trunk(one, trunk.id) for trunk in trunks for one in trunk.lightpaths]

    services = [*problem.services, *new_services(problem, placement.grooming, names)]
    place = {demand.id: index for index, demand in enumerate(demands.demands)}
    services.sort(key=lambda service: place[service.demand])

    return replace(
        solved,
        summary=summary_of(problem, lightpaths, services),
        lightpaths=tuple(lightpaths),
        blocked=tuple(blocked_clients(problem, services, obstacles)),
        unlisted=tuple(problem.prepared.inventory.unlisted),
        certificate=None,
        services=tuple(services),
        unlisted_services=problem.unlisted_services,
        switch_cost=problem.optics.equipment.switch_cost,
    )


def switched_gbps(services: Iterable[Service]) -> Fraction:
    """The clients' Gb/s, once for each change of trunk."""
    return sum((service_gbps(one) * (len(one.trunks) - 1) for one in services), Fraction(0))


def switching_cost(problem: GroomingProblem, services: Iterable[Service]) -> float:
    price = Fraction(str(problem.optics.equipment.switch_cost))
    return float(switched_gbps(services) * price / SWITCH_COST_GBPS)


def added_costs(first: float, second: float) -> float:
    return round(first + second, SWITCHING_COST_DECIMALS) if second else first


def free_trunk_ids(taken: set[str]) -> Iterator[str]:
    return (name for name in map("T{}".format, count(1)) if name not in taken)


def _named_trunks(problem: GroomingProblem, placement: Placement) -> tuple[list[str], list[Trunk]]:
    """The id of each trunk of the grooming; and all the trunks, the lit ones first."""
    grooming = placement.grooming
    prepared = problem.prepared
    unlisted = (one.demand for one in prepared.inventory.unlisted)
    free_ids = free_trunk_ids({*placement.lit, *prepared.demands.by_id, *unlisted})
    placed = [grooming.corridor(trunk).placed for trunk in range(len(grooming.trunks))]
    ridden = {number: trunk for number, trunk in enumerate(placed) if trunk}
    names = [trunk.id for trunk in ridden.values()]
    trunks = list(placement.lit.values())
    for number in sorted(ridden, key=lambda number: (ridden[number].source, ridden[number].target)):
        if not ridden[number].existing:
            names[number] = next(free_ids)
            trunks.append(replace(ridden[number], id=names[number]))
    return names, trunks


def new_services(
    problem: GroomingProblem, grooming: Grooming, names: list[str]
) -> Iterator[Service]:
    """Each group's rides, the shortest first, go to its demands in their order."""
    demands = problem.prepared.demands
    groups = grooming.choices.groups
    unserved = [list(reversed(group.shares)) for group in groups]
    for group, clients, ridden in sorted(grooming.rides, key=lambda one: len(one.trunks)):
        trunks = tuple(names[trunk] for trunk in ridden)
        while clients:
            share = unserved[group].pop()
            demand = share.demand
            served = min(clients, share.clients)
            if served < share.clients:
                unserved[group].append(share._replace(clients=share.clients - served))
            clients -= served
            is_turned = demand.source != groups[group].demand.source
            yield client_service(demands, demand, served, trunks[::-1] if is_turned else trunks)


def blocked_clients(
    problem: GroomingProblem, services: list[Service], obstacles: dict[str, Obstacle]
) -> Iterator[Blocked]:
    demands = problem.prepared.demands
    for demand in beyond_services(demands, services).demands:
        if demand.count:
            obstacle = obstacles.get(demand.id, _NO_ROOM)
            serves_some = demand.count < demands.by_id[demand.id].count
            if serves_some and obstacle.reason != "capacity":
                obstacle = Obstacle("capacity", f"the lit trunks are full, and {obstacle.detail}")
            yield Blocked(demand.id, demand.count, obstacle.reason, obstacle.detail)


def summary_of(
    problem: GroomingProblem, lightpaths: list[Lightpath], services: list[Service]
) -> Summary:
    topology = problem.prepared.topology
    requested = problem.prepared.demands.units
    served = sum(service.count for service in services)
    spectrum = {number for one in lightpaths for number in one.spectrum}
    switching = switching_cost(problem, services)
    return Summary(
        requested=requested,
        accommodated=served,
        blocked=requested - served,
        wavelengths=len(spectrum),
        total_hops=sum(len(one.links) for one in lightpaths),
        total_km=sum_km([one.km for one in lightpaths]) if topology.has_km else None,
        transceivers=2 * len(lightpaths),
        regenerators=sum(one.segment > 1 for one in lightpaths),
        cost=added_costs(total_cost(problem.optics, lightpaths, 0), switching),
        highest_slot=max(spectrum, default=0) if topology.grid == "flexible" else None,
        trunks=len({one.trunk for one in lightpaths}),
        switched_gbps=float(switched_gbps(services)),
        switching_cost=switching,
    )
