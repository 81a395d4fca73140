"""The trunks of a groomed plan, with the clients that ride them."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

from rwa.model.chains import chains_of, from_source, joined
from rwa.model.clients import client_name
from rwa.model.demands import Demand, Demands
from rwa.model.equipment import Equipment, Mode
from rwa.model.plan import Lightpath, Plan, Service
from rwa.model.topology import SLOT_GHZ, Topology


@dataclass(frozen=True)
class Trunk:
    """A path of lightpaths between two sites, or a protected pair of them."""

    id: str
    lightpaths: tuple[Lightpath, ...]
    services: tuple[Service, ...]  # that ride it, whether or not their demands are listed
    gbps: float | None  # the rate of its slowest mode; None if the plan does not describe one

    @cached_property
    def paths(self) -> tuple[Lightpath, ...]:
        """The working path and then any backup, each as one whole lightpath."""
        chains = chains_of(self.lightpaths)
        roles = sorted(chains, key=lambda role: role == "backup")
        return tuple(joined(chains[role]) for role in roles)

    @property
    def source(self) -> str:
        return self.paths[0].path[0]

    @property
    def target(self) -> str:
        return self.paths[0].path[-1]

    @property
    def existing(self) -> bool:
        """Whether it was lit before this plan."""
        return any(lightpath.existing for lightpath in self.lightpaths)

    @property
    def clients(self) -> int:
        return sum(service.count for service in self.services)

    @property
    def load_gbps(self) -> float:
        return float(sum(map(service_gbps, self.services)))

    def far_end(self, site: str) -> str:
        return self.target if site == self.source else self.source


def trunks_of(plan: Plan) -> dict[str, Trunk]:
    """The trunks by id, in the order of the plan's lightpaths."""
    lightpaths: dict[str, list[Lightpath]] = defaultdict(list)
    for lightpath in plan.lightpaths:
        if lightpath.trunk is not None:
            lightpaths[lightpath.trunk].append(lightpath)
    riders: dict[str, list[Service]] = defaultdict(list)
    for service in lit_services(plan):
        for name in service.trunks:
            riders[name].append(service)
    rate_of = {mode.id: mode.gbps for mode in plan.modes}
    trunks = {}
    for name, own in lightpaths.items():
        rates = [rate_of.get(lightpath.mode or "", 0) for lightpath in own]
        trunks[name] = Trunk(name, tuple(own), tuple(riders[name]), min(rates) or None)
    return trunks


def lit_services(existing: Plan | Iterable[Lightpath]) -> tuple[Service, ...]:
    """Every service that takes room on a trunk, whether or not its demand is listed."""
    if isinstance(existing, Plan):
        return existing.services + existing.unlisted_services
    return ()


def beyond_services(demands: Demands, services: Sequence[Service]) -> Demands:
    """The requests that lit services leave. Only these can be on lit lightpaths of no trunk."""
    if not services:
        return demands
    served = Counter[str]()
    for service in services:
        served[service.demand] += service.count
    left = (replace(one, count=max(one.count - served[one.id], 0)) for one in demands.demands)
    return replace(demands, demands=tuple(left))


def lone_backups(lightpaths: Iterable[Lightpath]) -> set[str]:
    """The trunks that have a backup among these lightpaths, but no working path."""
    roles = {(one.trunk, one.role) for one in lightpaths if one.trunk is not None}
    return {trunk for trunk, _ in roles if (trunk, "working") not in roles}


def in_trunk(lightpath: Lightpath, trunk: str) -> Lightpath:
    return replace(lightpath, demand=trunk, unit=1, carries=1, trunk=trunk)


def client_service(
    demands: Demands, demand: Demand, count: int, trunks: tuple[str, ...]
) -> Service:
    """So many clients of a demand on some trunks, with the signal and the source that it has."""
    return Service(
        demand.id,
        count,
        trunks,
        client=client_name(demand.client or demands.line_rate_gbps),
        gbps=float(demands.request_gbps(demand)),
        source=demand.source,
    )


def service_gbps(service: Service) -> Fraction:
    """The room that all its clients take on each of their trunks, as far as it is stated."""
    return service.count * Fraction(str(service.gbps or 0))


def sites_of(service: Service, trunks: Mapping[str, Trunk]) -> list[str]:
    """A service's source, the sites at which it changes trunk, and its target."""
    sites = [service.source or _first_site(service.trunks, trunks)]
    for name in service.trunks:
        sites.append(trunks[name].far_end(sites[-1]))
    return sites


def service_route(service: Service, trunks: Mapping[str, Trunk]) -> Lightpath:
    """The working paths of a service's trunks, from its source to its target, as one path."""
    paths = []
    for name, far_end in zip(service.trunks, sites_of(service, trunks)[1:], strict=True):
        paths += from_source(trunks[name].paths[:1], far_end)
    return replace(joined(paths), demand=service.demand)


def _first_site(names: Sequence[str], trunks: Mapping[str, Trunk]) -> str:
    """For a service that states no source: the end of its first trunk that leads to no other."""
    first = trunks[names[0]]
    if len(names) > 1 and first.source in (trunks[names[1]].source, trunks[names[1]].target):
        return first.target
    return first.source


def with_one_mode(
    topology: Topology, demands: Demands, spacing_ghz: float
) -> tuple[Topology, Equipment]:
    """What stands in for the equipment, where clients are planned without any.

    The one mode has the line rate and any reach, and costs 1. No site regenerates.
    """
    ghz = spacing_ghz
    if topology.grid == "flexible":
        ghz = SLOT_GHZ * max((demand.slots for demand in demands.demands), default=1)
    rate = demands.line_rate_gbps
    return topology.without_regenerators(), Equipment((Mode(f"{rate:g}G", rate, ghz),))
