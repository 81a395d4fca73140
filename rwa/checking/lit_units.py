"""What an inventory's lightpaths are to their demands, whatever a plan makes of them."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from fractions import Fraction

from rwa.checking.modes import Optics
from rwa.checking.service import path_faults, role_faults
from rwa.model import Demand, Demands, Lightpath, Mode, Topology
from rwa.model.chains import UnitKey, chains_of, from_source


@dataclass(frozen=True, eq=False)
class LitUnit:
    """A lit unit that is in service. A *half* is one path of a unit that needs two."""

    demand: Demand
    paths: list[list[Lightpath]]  # each from the demand's source
    carries: int  # the requests that it must go on carrying
    room: int  # the most that it could carry
    modes: list[list[Mode]]  # with equipment, those that each lightpath may be in

    @property
    def is_half(self) -> bool:
        return self.demand.protection != "none" and len(self.paths) == 1

    @property
    def lightpaths(self) -> list[Lightpath]:
        return [one for path in self.paths for one in path]

    def cost(self, optics: Optics, load: int) -> Fraction:
        """The least that its lit transceivers cost, if it is to carry so many requests."""
        total = Fraction(0)
        for modes in self.modes:
            cheapest = min(mode.cost for mode in modes if optics.holds[mode.id] >= load)
            total += 2 * Fraction(str(cheapest))
        return total


def may_be_in(lit: Lightpath, mode: str, optics: Optics | None) -> bool:
    """A lit lightpath that states no mode may be in any that holds the requests it carries."""
    if lit.mode:
        return lit.mode == mode
    return optics is None or optics.holds.get(mode, lit.carries) >= lit.carries


def inventory_units(lit: Iterable[Lightpath]) -> list[list[Lightpath]]:
    """Lit lightpaths by unit. A role and segment that comes again starts another of that number."""
    units: list[list[Lightpath]] = []
    latest: dict[UnitKey, list[Lightpath]] = {}
    for one in lit:
        unit = latest.get((one.demand, one.unit))
        if unit is None or any((p.role, p.segment) == (one.role, one.segment) for p in unit):
            unit = latest[one.demand, one.unit] = []
            units.append(unit)
        unit.append(one)
    return units


class LitUnits:
    """Lit units serve their demand in the order of their numbers, until its requests run out.

    The other lightpaths are *spare*: a plan may put them to any use, or to none.
    """

    def __init__(self, topology: Topology, demands: Demands, optics: Optics | None) -> None:
        self._topology = topology
        self._demands = demands
        self._optics = optics
        self._carried = Counter[str]()  # by demand
        self.lightpaths: list[Lightpath] = []  # all that is lit
        self.in_service: dict[str, list[LitUnit]] = defaultdict(list)  # by demand
        self.spare: dict[str, list[Lightpath]] = defaultdict(list)  # those that might be of use

    def add(self, lit: Iterable[Lightpath]) -> None:
        """Take in lightpaths, which serve after any that were added before."""
        wanted = []
        for one in lit:
            self.lightpaths.append(one)
            demand = self._demands.by_id.get(one.demand)
            if demand and (one.role == "working" or demand.protection != "none"):
                wanted.append(replace(one, existing=True, margin_db=None))
        for unit in sorted(inventory_units(wanted), key=self._turn):
            demand = self._demands.by_id[unit[0].demand]
            if serving := self._serving(demand, unit):
                self.in_service[demand.id].append(serving)
                self._carried[demand.id] += serving.carries
            else:
                self.spare[demand.id] += self._usable(demand, unit)

    def room(self, lightpath: Lightpath) -> int:
        """The most requests that a lit lightpath could carry, in any mode that it may be in."""
        if self._optics is None:
            return 1
        return max((self._optics.holds[mode.id] for mode in self._modes(lightpath)), default=0)

    def _turn(self, unit: list[Lightpath]) -> tuple[bool, int]:
        number = unit[0].unit
        return not 1 <= number <= self._demands.by_id[unit[0].demand].count, number

    def _serving(self, demand: Demand, unit: list[Lightpath]) -> LitUnit | None:
        """None if its demand has no request left for it, or if it breaks the demand's rules."""
        left = demand.count - self._carried[demand.id]
        if left <= 0:
            return None
        paths = [self._from_source(demand, chain) for chain in chains_of(unit).values()]
        lightpaths = [one for path in paths for one in path]
        rooms = [self.room(one) for one in lightpaths]
        if not all(rooms) or not all(self._keeps_to_rules(demand, path) for path in paths):
            return None
        if len(paths) > 1:
            alike = [replace(one, carries=1) for one in lightpaths]
            if any(role_faults(self._topology, demand, alike)):
                return None
        carries = min(lightpaths[0].carries, left, *rooms)
        modes = [self._modes(one) for one in lightpaths] if self._optics else []
        return LitUnit(demand, paths, carries, min(rooms), modes)

    def _usable(self, demand: Demand, unit: list[Lightpath]) -> Iterator[Lightpath]:
        """With equipment, any lightpath that works might be a segment of some path."""
        for one in unit:
            if self._optics:
                usable = self.room(one) > 0
            else:
                path = self._from_source(demand, [replace(one, segment=1)])
                usable = self._keeps_to_rules(demand, path)
            if usable:
                yield one

    def _modes(self, lightpath: Lightpath) -> list[Mode]:
        """Those that agree with what the inventory states, and work on its route."""
        optics = self._optics
        assert optics
        return [
            mode
            for mode in optics.usable
            if may_be_in(lightpath, mode.id, optics)
            and not any(optics.faults(replace(lightpath, mode=mode.id, carries=1)))
        ]

    def _keeps_to_rules(self, demand: Demand, path: list[Lightpath]) -> bool:
        if self._optics:
            path = [replace(one, mode=self._modes(one)[0].id) for one in path]
        bare = [replace(one, carries=1) for one in path]
        return not any(path_faults(self._topology, demand, bare, self._optics))

    def _from_source(self, demand: Demand, chain: list[Lightpath]) -> list[Lightpath]:
        return from_source(chain, demand.target) if self._demands.direction == "duplex" else chain
