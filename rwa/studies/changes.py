"""What-if edits to a network, and the checked replanning that every study does."""

import math
from collections.abc import Collection, Iterable
from dataclasses import replace
from typing import Any, NamedTuple, get_args

from rwa.checking import examine
from rwa.checking.verdict import refuse_own_plan
from rwa.errors import InputError
from rwa.model import Demands, Equipment, Lightpath, Link, Plan, Settings, Topology
from rwa.model.places import link_name, places_named, via_places
from rwa.model.problem import as_planned
from rwa.model.topology import SPACING_GHZ, GridKind
from rwa.model.validate import check_equipment
from rwa.physics.grid_choice import Lit, first_frequency_for
from rwa.physics.optics import optics_of


class OpticalOptions(NamedTuple):
    """The keywords of `rwa.plan` on equipment and the grid, which all plans of a study share."""

    equipment: Equipment | None = None
    regenerators: bool = True
    grid: GridKind | None = None
    spacing_ghz: float = SPACING_GHZ
    first_thz: float | None = None

    def applied(self, topology: Topology) -> Topology:
        """The topology as each plan will see it."""
        if self.grid not in (None, *get_args(GridKind)) or not 0 < self.spacing_ghz < math.inf:
            raise InputError("the grid must be fixed or flexible, and its spacing above 0")
        return as_planned(topology, Demands(()), self._settings())[0]

    def with_first_frequency(self, topology: Topology, existing: Lit) -> "OpticalOptions":
        """With the frequency that `rwa.plan` would choose, so that all plans number alike."""
        if self.first_thz is not None:
            return self
        first = first_frequency_for(topology, self.equipment, existing, self.spacing_ghz)
        return self._replace(first_thz=first)

    def offered(self, topology: Topology, demands: Demands) -> Topology:
        """The topology with only the spectrum that the equipment can use."""
        if not self.equipment:
            return topology
        check_equipment(topology, self.equipment)
        return optics_of(topology, demands, self.equipment, self._settings()).offered

    def _settings(self) -> Settings:
        return Settings(
            grid=self.grid,
            spacing_ghz=self.spacing_ghz,
            regenerators=self.regenerators,
            first_thz=self.first_thz,
        )


def lit_paths(lit: Iterable[Lightpath]) -> list[list[Lightpath]]:
    """Lit lightpaths as chains. Unlisted ones may share a name, so segments must also meet."""
    chains: list[list[Lightpath]] = []
    open_ends: dict[tuple[object, ...], list[Lightpath]] = {}
    for one in sorted(lit, key=lambda one: one.segment):
        name = one.demand, one.unit, one.role
        if (chain := open_ends.pop((name, one.segment - 1, one.path[0]), None)) is None:
            chains.append(chain := [])
        chain.append(one)
        open_ends[name, one.segment, one.path[-1]] = chain
    return chains


def is_cut(chain: Iterable[Lightpath], gone: set[str]) -> bool:
    """A path is down when any of its lightpaths is."""
    return any(not gone.isdisjoint(one.links) for one in chain)


def without_links(
    topology: Topology, demands: Demands, gone: Collection[str]
) -> tuple[Topology, Demands]:
    """The problem once these links are gone. One that a `via` names stays, and all avoid it."""
    via = (place for demand in demands.demands for place in via_places(topology, demand))
    named = {place.id for place in via if isinstance(place, Link)}
    links = tuple(link for link in topology.links if link.id not in gone or link.id in named)
    rest = replace(topology, links=links)
    barred = [link_name(rest, link.id) for link in links if link.id in gone]
    kept = (
        replace(d, avoid=(*(name for name in d.avoid if places_named(rest, name)), *barred))
        for d in demands.demands
    )
    return rest, replace(demands, demands=tuple(kept))


def with_extra_fibre(topology: Topology, link_id: str) -> Topology:
    """The network with one more fibre pair on a link."""
    links = (
        replace(link, fibres=link.fibres + 1) if link.id == link_id else link
        for link in topology.links
    )
    return replace(topology, links=tuple(links))


def checked_plan(
    topology: Topology, demands: Demands, jobs: int | None = 1, **options: Any
) -> Plan:
    """A plan that has passed the independent check. Studies plan side by side, on a thread each."""
    from rwa.planning.api import plan

    made = plan(topology, demands, jobs=jobs, **options)
    verdict = examine(
        topology,
        demands,
        made,
        existing=options.get("existing", ()),
        equipment=options.get("equipment"),
        known_feasible=True,
    )
    refuse_own_plan(verdict.faults)
    return made
