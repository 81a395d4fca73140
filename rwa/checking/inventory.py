"""Lit lightpaths: that a plan keeps them all, invents none, and hides none from its demand."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace

from rwa.checking.lightpaths import label
from rwa.checking.service import Units, role_faults, rule_faults
from rwa.model import Demands, Direction, Lightpath, Plan, Topology


def _identity(lightpath: Lightpath, direction: Direction) -> tuple[object, ...]:
    route = (lightpath.path, lightpath.links)
    if direction == "duplex":
        route = min(route, (lightpath.path[::-1], lightpath.links[::-1]))
    return lightpath.demand, lightpath.role, lightpath.wavelength, route


def moved_faults(plan: Plan, existing: Iterable[Lightpath]) -> Iterator[str]:
    """Lit lightpaths that the plan has moved or lost, and new ones that it passes off as lit."""
    missing = defaultdict(list)
    for lightpath in existing:
        missing[_identity(lightpath, plan.direction)].append(lightpath)
    for lightpath in (*(one for one in plan.lightpaths if one.existing), *plan.unlisted):
        if twins := missing.get(_identity(lightpath, plan.direction)):
            twins.pop()
        else:
            yield f"{label(lightpath)}: is given as already lit, but is not in the existing plan"
    for lightpath in plan.lightpaths:
        if not lightpath.existing and (twins := missing.get(_identity(lightpath, plan.direction))):
            twins.pop()
    for lightpath in (one for twins in missing.values() for one in twins):
        yield f"{label(lightpath)}: was lit on wavelength {lightpath.wavelength}, and is not kept"


class Spare:
    """The unlisted lightpaths that keep to their demand's rules, and so might serve it."""

    def __init__(self, topology: Topology, demands: Demands, unlisted: Iterable[Lightpath]) -> None:
        self._topology, self._demands = topology, demands
        self._units: dict[str, dict[int, list[Lightpath]]] = defaultdict(lambda: defaultdict(list))
        for one in unlisted:
            demand = demands.by_id.get(one.demand)
            if demand is None or (one.role != "working" and demand.protection == "none"):
                continue
            if demands.direction == "duplex" and one.path[0] == demand.target:
                one = replace(one, path=one.path[::-1], links=one.links[::-1])
            if not any(rule_faults(topology, demand, one)):
                self._units[demand.id][one.unit].append(one)

    def count(self, name: str) -> int:
        return sum(map(len, self._units.get(name, {}).values()))

    def halves(self, name: str) -> list[Lightpath]:
        """Those that are one path of a protected unit whose other path is not lit."""
        if self._demands.by_id[name].protection == "none":
            return []
        return [unit[0] for unit in self._units.get(name, {}).values() if len(unit) == 1]

    def hidden_faults(self, units: Units, existing: Iterable[Lightpath]) -> Iterator[str]:
        """Whole lit units that are unlisted although their demand has room for them."""
        direction = self._demands.direction
        lit = {_identity(one, direction) for one in existing} if self._units else set()
        begun = Counter(
            name
            for (name, _), unit in units.items()
            if name in self._units
            and any(p.existing or _identity(p, direction) in lit for p in unit)
        )
        for name, spare in self._units.items():
            demand = self._demands.by_id[name]
            if begun[name] + len(self.halves(name)) >= demand.count:
                continue
            for unit in spare.values():
                if demand.protection == "none" or not any(
                    role_faults(self._topology, demand, unit)
                ):
                    yield f"{label(unit[0])}: serves its demand, but is given as unlisted"
