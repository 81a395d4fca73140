"""Lit lightpaths: that a plan keeps them all, invents none, and hides none from its demand."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace

from rwa.checking.lightpaths import label
from rwa.checking.modes import Optics
from rwa.checking.service import Units, path_faults, role_faults
from rwa.model import Demand, Demands, Direction, Lightpath, Plan, Topology
from rwa.model.chains import chains_of, from_source, units_of


def _identity(lightpath: Lightpath, direction: Direction) -> tuple[object, ...]:
    route = (lightpath.path, lightpath.links)
    if direction == "duplex":
        route = min(route, (lightpath.path[::-1], lightpath.links[::-1]))
    return lightpath.demand, lightpath.role, lightpath.spectrum, route


def moved_faults(plan: Plan, existing: Iterable[Lightpath]) -> Iterator[str]:
    """Lit lightpaths that the plan has moved or lost, and new ones that it passes off as lit."""
    missing = defaultdict(list)
    for lightpath in existing:
        missing[_identity(lightpath, plan.direction)].append(lightpath)
    for lightpath in (*(one for one in plan.lightpaths if one.existing), *plan.unlisted):
        if twins := missing.get(_identity(lightpath, plan.direction)):
            yield from _changes(lightpath, twins)
        else:
            yield f"{label(lightpath)}: is given as already lit, but is not in the existing plan"
    for lightpath in plan.lightpaths:
        if not lightpath.existing and (twins := missing.get(_identity(lightpath, plan.direction))):
            yield from _changes(lightpath, twins)
    for lightpath in (one for twins in missing.values() for one in twins):
        noun = "wavelength" if lightpath.slots is None else "slot"
        yield f"{label(lightpath)}: was lit on {noun} {lightpath.wavelength}, and is not kept"


def _changes(lightpath: Lightpath, twins: list[Lightpath]) -> Iterator[str]:
    """Strike off the lit lightpath that this one is, which must keep what was stated of it."""

    def differs(lit: Lightpath) -> bool:
        fibres = dict(zip(lightpath.links, lightpath.fibres, strict=False))
        moved = lit.fibres and fibres != dict(zip(lit.links, lit.fibres, strict=False))
        return bool(moved) or len({lit.mode, lightpath.mode} - {None}) > 1

    twins.remove(lit := min(twins, key=lambda lit: (differs(lit), not lit.fibres)))
    if differs(lit):
        yield f"{label(lightpath)}: was lit in another mode or on another fibre"


class Spare:
    """The unlisted paths that keep to their demand's rules, and so might serve it."""

    def __init__(
        self,
        topology: Topology,
        demands: Demands,
        unlisted: Iterable[Lightpath],
        optics: Optics | None,
    ) -> None:
        self._topology, self._demands, self._optics = topology, demands, optics
        self._units: dict[str, list[list[list[Lightpath]]]] = defaultdict(list)  # of chains
        for (name, _), unit in units_of(unlisted).items():
            if (demand := demands.by_id.get(name)) and (
                chains := list(self._fitting(demand, unit))
            ):
                self._units[name].append(chains)

    def _fitting(self, demand: Demand, unit: list[Lightpath]) -> Iterator[list[Lightpath]]:
        for role, own in chains_of(unit).items():
            several = all(one.segment == 1 for one in own)
            for chain in [[one] for one in own] if several else [own]:
                chain = (
                    from_source(chain, demand.target)
                    if self._demands.direction == "duplex"
                    else chain
                )
                bare = [replace(one, existing=True, carries=1, margin_db=None) for one in chain]
                wanted = role == "working" or demand.protection != "none"
                if wanted and not any(path_faults(self._topology, demand, bare, self._optics)):
                    yield chain

    def requests(self, name: str) -> int:
        """The most that they could carry."""
        chains = (chain for unit in self._units.get(name, ()) for chain in unit)
        return sum(self._optics.room(chain) if self._optics else 1 for chain in chains)

    def halves(self, name: str) -> list[list[Lightpath]]:
        """Those that are one path of a protected unit whose other path is not lit."""
        if self._demands.by_id[name].protection == "none":
            return []
        return [unit[0] for unit in self._units.get(name, ()) if len(unit) == 1]

    def hidden_faults(self, units: Units, existing: Iterable[Lightpath]) -> Iterator[str]:
        """Whole lit units that are unlisted although their demand has room for them."""
        direction, begun = self._demands.direction, Counter[str]()
        lit = {_identity(one, direction) for one in existing} if self._units else set()
        for (name, _), unit in units.items():
            if name in self._units and any(
                p.existing or _identity(p, direction) in lit for p in unit
            ):
                begun[name] += unit[0].carries
        for name, spare in self._units.items():
            demand = self._demands.by_id[name]
            rooms = (self._optics.room(h) if self._optics else 1 for h in self.halves(name))
            for chains in spare if begun[name] + sum(rooms) < demand.count else ():
                unit = [one for chain in chains for one in chain]
                if demand.protection == "none" or not any(
                    role_faults(self._topology, demand, unit)
                ):
                    yield f"{label(unit[0])}: serves its demand, but is given as unlisted"
