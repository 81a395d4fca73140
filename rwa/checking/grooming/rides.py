"""Services against their demands: the trunks that each rides, and the rules over them all."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from rwa.checking.grooming.trunks import room_of_client
from rwa.checking.lightpaths import route_km
from rwa.checking.service import risks, rule_faults
from rwa.model import Demand, Demands, Lightpath, Topology
from rwa.model.chains import from_source, joined
from rwa.model.plan import Service
from rwa.model.trunks import Trunk


def service_faults(
    topology: Topology,
    demands: Demands,
    service: Service,
    trunks: Mapping[str, Trunk],
    is_lit: bool,
) -> Iterator[str]:
    """What keeps a service from serving its demand. One that `is_lit` needs no switches."""
    demand = demands.by_id.get(service.demand)
    if demand is None:
        yield "there is no such demand"
        return
    stated = room_of_client(demands, service)
    gbps = demands.request_gbps(demand)
    if stated != gbps:
        yield f"states {float(stated):g} Gb/s for each client, but its demand has {float(gbps):g}"
    if service.source not in (None, demand.source):
        yield f"states the source {service.source}, but its demand starts at {demand.source}"
    ridden = [trunks[name] for name in service.trunks]
    sites = [demand.source]
    for trunk in ridden:
        may_turn_round = demands.direction == "duplex" and trunk.target == sites[-1]
        if trunk.source != sites[-1] and not may_turn_round:
            yield f"is at {sites[-1]}, but {trunk.id} runs from {trunk.source} to {trunk.target}"
            return
        sites.append(trunk.far_end(sites[-1]))
    if sites[-1] != demand.target:
        yield f"ends at {sites[-1]}, not at {demand.target}"
        return
    for site in sites[1:-1]:
        if not (is_lit or topology.node_by_id[site].switch):
            yield f"changes trunks at {site}, which has no switch in the topology or by --switch"
    yield from protection_faults(topology, demand, ridden)
    yield from route_rule_faults(topology, demand, ridden)


def protection_faults(topology: Topology, demand: Demand, ridden: Sequence[Trunk]) -> Iterator[str]:
    """Trunks that lack the protection that a demand asks for."""
    if demand.protection == "none":
        return
    if demand.protection == "node" and len(ridden) > 1:
        yield "has node protection, but changes trunks"
    for trunk in ridden:
        if len(trunk.paths) < 2:
            yield f"is protected, but {trunk.id} has no backup"
            continue
        first, second = (risks(topology, demand.protection, p.path, p.links) for p in trunk.paths)
        shared = [f"{kind} {name}" for kind, name in sorted(first & second)]
        if shared:
            yield f"the working and backup paths of {trunk.id} share {', '.join(shared)}"


def restoration_faults(demand: Demand, ridden: Sequence[Trunk]) -> Iterator[str]:
    """Trunks that cannot give a client the restoration that it asks for."""
    if demand.restoration == "none":
        return
    if demand.restoration == "node" and len(ridden) > 1:
        yield "has node restoration, but changes trunks"
    for trunk in ridden:
        if len(trunk.paths) > 1:
            yield f"has restoration, but {trunk.id} has a backup"


def route_rule_faults(topology: Topology, demand: Demand, ridden: Sequence[Trunk]) -> Iterator[str]:
    """For trunks that join a demand's ends. Each rule is held against its paths, as one."""
    no_rules = Demand(demand.id, demand.source, demand.target)
    if demand.via:
        working = []
        site = demand.source
        for trunk in ridden:
            site = trunk.far_end(site)
            working += from_source(trunk.paths[:1], site)
        yield from rule_faults(topology, replace(no_rules, via=demand.via), joined(working))
    yield from limit_faults(topology, demand, [trunk.paths for trunk in ridden])


def limit_faults(
    topology: Topology, demand: Demand, by_trunk: Sequence[Sequence[Lightpath]]
) -> Iterator[str]:
    """Where the whole paths of a client's trunks break its `avoid`, `max_hops` or `max_km`."""
    no_rules = Demand(demand.id, demand.source, demand.target)
    if demand.avoid:
        paths = [path for of_trunk in by_trunk for path in of_trunk]
        faults = (
            _faults_of_part(topology, replace(no_rules, avoid=demand.avoid), [p]) for p in paths
        )
        yield from dict.fromkeys(fault for of_path in faults for fault in of_path)
    if demand.max_hops is not None:
        longer = [max(of_trunk, key=lambda path: len(path.links)) for of_trunk in by_trunk]
        yield from _faults_of_part(topology, replace(no_rules, max_hops=demand.max_hops), longer)
    if demand.max_km is not None:

        def km(path: Lightpath) -> float:
            return route_km(topology, path.links) or 0

        longer = [max(of_trunk, key=km) for of_trunk in by_trunk]
        yield from _faults_of_part(topology, replace(no_rules, max_km=demand.max_km), longer)


def _faults_of_part(topology: Topology, rules: Demand, paths: Sequence[Lightpath]) -> Iterator[str]:
    """The rules that some paths break together, wherever they start and end."""
    whole = joined(paths)
    return rule_faults(topology, replace(rules, source=whole.path[0], target=whole.path[-1]), whole)
