"""That a groomed plan keeps what is lit, and passes off nothing new as lit."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from rwa.checking.grooming.lit import LitNetwork, place_of
from rwa.checking.grooming.trunks import room_of_client
from rwa.checking.inventory import agrees, identity_of, keeping_faults
from rwa.checking.lightpaths import label
from rwa.checking.lit_units import Path
from rwa.checking.matching import matching
from rwa.checking.modes import ModeRules
from rwa.model import Demands, Lightpath, Plan
from rwa.model.chains import chains_of
from rwa.model.names import counted
from rwa.model.plan import Service
from rwa.model.trunks import Trunk


class ClientRide(NamedTuple):
    """What makes two clients alike."""

    demand: str
    trunks: tuple[str, ...]
    gbps: Fraction

    def __str__(self) -> str:
        return f"{self.demand} on {', '.join(self.trunks)}"


class Keeping:
    """What a plan, whose trunks are sound, makes of a lit network."""

    def __init__(
        self,
        demands: Demands,
        plan: Plan,
        trunks: Mapping[str, Trunk],
        lit: LitNetwork,
        mode_rules: ModeRules,
    ) -> None:
        self._demands = demands
        self._plan = plan
        self._trunks = trunks
        self._lit = lit
        self._mode_rules = mode_rules
        self._made_trunks = self._lit_paths_made_trunks()
        self._listed = self._clients(plan.services)
        self._unlisted = self._clients(plan.unlisted_services)
        self._must_stay = self._clients(lit.services)
        self._may_be_lit = self._must_stay + self._clients(self._services_of_units())

    def is_lit(self, service: Service) -> bool:
        """Whether its clients are lit. A plan from another tool need not mark them."""
        if service.existing or not self._may_be_lit:
            return service.existing
        ride = self._ride(service)
        return self._listed[ride] + self._unlisted[ride] <= self._may_be_lit[ride]

    def has_lit_clients(self, service: Service) -> bool:
        """Whether any of its clients are lit."""
        return self._ride(service) in self._may_be_lit

    def faults(self) -> Iterator[str]:
        yield from self._lightpath_faults()
        yield from self._unit_faults()
        yield from self._client_faults()

    def _lightpath_faults(self) -> Iterator[str]:
        trunk_of = {id(one): name for path, name in self._made_trunks for one in path}

        def as_listed(one: Lightpath) -> Lightpath:
            name = trunk_of.get(id(one))
            return one if name is None else replace(one, demand=name, trunk=name)

        lit = map(as_listed, self._lit.lightpaths)
        yield from keeping_faults(self._plan, lit, self._demands, self._mode_rules)
        for name, lit_trunk in self._lit.trunks.items():
            chains = chains_of(self._trunks[name].lightpaths) if name in self._trunks else {}
            for role, path in chains_of(lit_trunk.lightpaths).items():
                if len(chains.get(role, ())) > len(path):
                    yield f"{label(path[0])}: is lit, but the plan makes its path longer"

    def _unit_faults(self) -> Iterator[str]:
        """Each whole unit in service must become one trunk, and keep its requests on it."""
        names = defaultdict(set)  # of the trunks that each path may have become
        for path, name in self._made_trunks:
            names[path[0].demand, place_of(path)].add(name)
        riding = self._listed + self._unlisted
        for unit in self._lit.wholes:
            demand = unit.demand
            gbps = self._demands.request_gbps(demand)
            with_all = set.intersection(*(names[demand.id, place_of(path)] for path in unit.paths))
            rides = [ClientRide(demand.id, (name,), gbps) for name in sorted(with_all)]
            if not any(riding[ride] >= unit.carries for ride in rides):
                requests = counted(unit.carries, "request")
                first = unit.paths[0][0]
                yield f"{label(first)}: must become one trunk that carries its {requests}"

    def _client_faults(self) -> Iterator[str]:
        marked = self._clients(service for service in self._plan.services if service.existing)
        for ride, count in (marked + self._unlisted - self._may_be_lit).items():
            clients = counted(count, "client")
            yield f"{ride}: has {clients} given as lit, but not in the existing plan"
        for ride, count in (self._must_stay - self._listed - self._unlisted).items():
            yield f"{ride}: has {counted(count, 'lit client')} that the plan does not keep there"
        in_place = Counter[str]()
        for ride, count in ((self._may_be_lit - self._unlisted) & self._listed).items():
            in_place[ride.demand] += count
        for name, count in (self._lit.settled - in_place).items():
            yield f"{name}: has {counted(count, 'lit client')} that the plan takes out of service"
        blocked = Counter[str]()
        for entry in self._plan.blocked:
            blocked[entry.demand] += entry.count
        for name, count in (self._lit.pending - in_place - blocked).items():
            yield f"{name}: has {counted(count, 'lit client')} that the plan serves on other trunks"

    def _lit_paths_made_trunks(self) -> list[tuple[Path, str]]:
        """Each path of a lit unit that the plan has in a trunk, with the id of that trunk."""
        if not self._lit.units:
            return []
        in_plan: list[Path] = []
        for name, trunk in self._trunks.items():
            if name not in self._lit.trunks:
                in_plan += chains_of(trunk.lightpaths).values()
        in_plan.sort(key=lambda chain: not chain[0].existing)
        paths = self._paths_not_unlisted()
        by_place = defaultdict(list)
        for index, path in enumerate(paths):
            by_place[place_of(path)].append(index)

        def lit_paths_like(chain: Path) -> list[int]:
            alike = by_place.get(place_of(chain), [])
            return [index for index in alike if self._is_path(chain, paths[index])]

        paired = matching([lit_paths_like(chain) for chain in in_plan])
        return [(paths[lit], in_plan[index][0].demand) for index, lit in paired.items()]

    def _paths_not_unlisted(self) -> list[Path]:
        direction = self._plan.direction
        unlisted = Counter(identity_of(one, direction) for one in self._plan.unlisted)
        paths = []
        for unit in reversed(self._lit.units):  # the last units are the first to be left over
            for path in chains_of(unit).values():
                identity = identity_of(path[0], direction)
                unlisted[identity] -= 1
                if unlisted[identity] < 0:
                    paths.append(path)
        return paths[::-1]

    def _is_path(self, chain: Path, lit: Path) -> bool:
        """Whether a path of the plan keeps the modes and fibres of a lit one in the same place."""
        old = {place_of([one]): one for one in lit}
        if self._plan.direction == "simplex" and chain[0].path != lit[0].path:
            return False
        return all(
            agrees(one, old[place_of([one])], self._demands, self._mode_rules) for one in chain
        )

    def _services_of_units(self) -> Sequence[Service]:
        """The requests of the lit units, on the trunks that these have become."""
        carried = {(path[0].demand, name): path[0].carries for path, name in self._made_trunks}
        return [Service(demand, count, (name,)) for (demand, name), count in carried.items()]

    def _clients(self, services: Iterable[Service]) -> Counter[ClientRide]:
        clients = Counter[ClientRide]()
        for service in services:
            clients[self._ride(service)] += service.count
        return clients

    def _ride(self, service: Service) -> ClientRide:
        trunks = service.trunks
        if self._plan.direction == "duplex":
            trunks = min(trunks, trunks[::-1])
        return ClientRide(service.demand, trunks, room_of_client(self._demands, service))
