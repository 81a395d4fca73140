"""What is lit before a groomed plan, whatever the plan makes of it."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import NamedTuple

from rwa.checking.grooming.rides import protection_faults, restoration_faults
from rwa.checking.grooming.trunks import loads_of, most_gbps, trunks_by_id
from rwa.checking.lit_units import LitUnit, LitUnits
from rwa.checking.modes import ModeRules
from rwa.model import Demand, Demands, Lightpath, Plan
from rwa.model.chains import chains_of, inventory_units
from rwa.model.plan import Service


class SpareRoom(NamedTuple):
    """The most that new clients could put on something that is lit."""

    source: str
    target: str
    gbps: Fraction
    lightpaths: Sequence[Lightpath]


class LitNetwork:
    """Lit trunks with their clients, and lit units of listed demands, which become trunks."""

    def __init__(
        self,
        demands: Demands,
        lightpaths: Sequence[Lightpath],
        services: Sequence[Service],
        mode_rules: ModeRules,
    ) -> None:
        self._demands = demands
        self._mode_rules = mode_rules
        self.lightpaths = lightpaths
        self.services = services
        self.trunks = trunks_by_id(lightpaths)
        of_demands = [
            one for one in lightpaths if one.trunk is None and one.demand in demands.by_id
        ]
        self.units = inventory_units(of_demands)
        self.clients = Counter[str]()  # by demand, as are the next two
        self.settled = Counter[str]()  # the clients that every plan serves where they are now
        self.pending = Counter[str]()  # those that it serves there if it restores them, or blocks
        self._count_clients_of_trunks()
        lit_units = LitUnits(mode_rules.optics.topology, demands, mode_rules)
        lit_units.count_as_carried(self.clients)
        lit_units.add(of_demands)
        in_service = (unit for units in lit_units.in_service.values() for unit in units)
        self.wholes = [unit for unit in in_service if not unit.is_half]  # every plan lists these
        self._count_clients_of_units()

    @classmethod
    def before(
        cls,
        plan: Plan,
        demands: Demands,
        lit: Sequence[Lightpath] | None,
        lit_services: Sequence[Service],
        mode_rules: ModeRules,
    ) -> "LitNetwork":
        """With no `lit` lightpaths to compare, the plan's word is taken for what was lit."""
        if lit is not None:
            return cls(demands, lit, lit_services, mode_rules)
        lightpaths = [one for one in plan.lightpaths if one.existing]
        services = [service for service in plan.services if service.existing]
        return cls(
            demands, [*lightpaths, *plan.unlisted], [*services, *plan.unlisted_services], mode_rules
        )

    def _count_clients_of_trunks(self) -> None:
        """A client is not settled while its trunks lack the protection that it now needs."""
        topology = self._mode_rules.optics.topology
        for service in self.services:
            demand = self._demands.by_id.get(service.demand)
            if demand is None:
                continue
            self.clients[demand.id] += service.count
            ridden = [self.trunks[name] for name in service.trunks if name in self.trunks]
            lacks_protection = any(protection_faults(topology, demand, ridden))
            if not (lacks_protection or any(restoration_faults(demand, ridden))):
                self._count_in_service(demand, service.count)

    def _count_in_service(self, demand: Demand, clients: int) -> None:
        counts = self.settled if demand.restoration == "none" else self.pending
        counts[demand.id] += clients

    def _count_clients_of_units(self) -> None:
        """No demand then counts more clients than it has."""
        for unit in self.wholes:
            self.clients[unit.demand.id] += unit.carries
            self._count_in_service(unit.demand, unit.carries)
        for counts in self.clients, self.settled, self.pending:
            for name, count in counts.items():
                counts[name] = min(count, self._demands.by_id[name].count)

    @property
    def listed(self) -> list[Lightpath]:
        """The lightpaths that every plan lists."""
        in_trunks = [one for trunk in self.trunks.values() for one in trunk.lightpaths]
        return in_trunks + [one for unit in self.wholes for one in unit.lightpaths]

    def least_cost(self) -> Fraction:
        """What every plan pays for those lightpaths, and to switch the settled clients."""
        mode_rules = self._mode_rules
        cost = sum((unit.cost(mode_rules, unit.carries) for unit in self.wholes), Fraction(0))
        in_trunks = [one for trunk in self.trunks.values() for one in trunk.lightpaths]
        cheapest = min(map(mode_rules.lightpath_cost, mode_rules.optics.equipment.modes))
        cost += mode_rules.cost(in_trunks) + cheapest * sum(not one.mode for one in in_trunks)
        return cost + self._least_switched_gbps() * mode_rules.switch_cost_per_gbps

    def _least_switched_gbps(self) -> Fraction:
        """Where a demand has more lit clients than it needs, a plan may list any of them."""
        left = self.settled.copy()
        for unit in self.units:
            left[unit[0].demand] = max(left[unit[0].demand] - unit[0].carries, 0)
        gbps = Fraction(0)
        for service in sorted(self.services, key=lambda service: len(service.trunks)):
            taken = min(service.count, left[service.demand])
            if taken:
                left[service.demand] -= taken
                each = self._demands.request_gbps(self._demands.by_id[service.demand])
                gbps += taken * each * (len(service.trunks) - 1)
        return gbps

    def spare_rooms(self) -> list[SpareRoom]:
        """The room on each lit trunk, and on each lit unit or path that could become one."""
        loads = loads_of(self._demands, self.services)
        rooms = []
        for name, trunk in self.trunks.items():
            gbps = most_gbps(trunk.lightpaths, self._mode_rules) - loads[name]
            rooms.append(SpareRoom(trunk.source, trunk.target, gbps, trunk.lightpaths))
        rooms += map(self._room_of_whole, self.wholes)
        rooms += map(self._room_of_path, self._other_paths())
        return [room for room in rooms if room.gbps > 0]

    def _room_of_whole(self, unit: LitUnit) -> SpareRoom:
        fastest = (max(self._mode_rules.gbps[mode.id] for mode in modes) for modes in unit.modes)
        gbps = min(fastest) - unit.carries * self._demands.request_gbps(unit.demand)
        return SpareRoom(unit.demand.source, unit.demand.target, gbps, unit.lightpaths)

    def _room_of_path(self, path: Sequence[Lightpath]) -> SpareRoom:
        gbps = most_gbps(path, self._mode_rules)
        return SpareRoom(path[0].path[0], path[-1].path[-1], gbps, path)

    def _other_paths(self) -> list[list[Lightpath]]:
        """The paths of listed demands that are in no whole unit in service."""
        paths = defaultdict(list)
        for unit in self.units:
            for chain in chains_of(unit).values():
                paths[place_of(chain)].append(chain)
        for whole in self.wholes:
            for path in whole.paths:
                alike = paths[place_of(path)]
                if len(alike) == 1:  # of several on parallel fibres, it might be any
                    alike.clear()
        return [path for alike in paths.values() for path in alike]


def place_of(path: Iterable[Lightpath]) -> frozenset[object]:
    """The role, links and spectrum of a path, whichever way it runs and whatever its name."""
    return frozenset((one.role, one.spectrum, frozenset(one.links)) for one in path)
