"""A planning problem, the options for its search, and what overrides do to the files' contents."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

from rwa.errors import InputError
from rwa.model.demands import Demands, Direction, Protection, lightpaths_for
from rwa.model.equipment import Equipment
from rwa.model.frequencies import Grid
from rwa.model.grids import on_grid, renumbered
from rwa.model.plan import Lightpath, Method, Plan, Settings, lit_lightpaths
from rwa.model.topology import SPACING_GHZ, GridKind, Topology


@dataclass(frozen=True)
class PlanningProblem:
    """All that decides which plans are valid. Each field is an argument of `rwa.plan`."""

    topology: Topology
    demands: Demands
    existing: Plan | tuple[Lightpath, ...] = ()
    equipment: Equipment | None = None
    capacity: int | None = None
    direction: Direction | None = None
    max_km: float | None = None
    regenerators: bool = True
    grid: GridKind | None = None
    spacing_ghz: float | None = None
    first_thz: float | None = None
    grooming: bool | None = None
    switch: tuple[str, ...] = ()
    restoration: Protection | None = None
    protection: Protection | None = None
    max_moves: int | None = None


@dataclass(frozen=True)
class SearchOptions:
    """How a plan is searched for. Each field is an argument of `rwa.plan`."""

    method: Method = "mp"
    seed: int = 0
    refine: bool = True
    effort: float = 1.0
    time_limit: float | None = None
    jobs: int | None = None


def reusable(existing: Plan | Iterable[Lightpath] | None) -> Plan | tuple[Lightpath, ...]:
    """What is lit, in a form that can be read more than once."""
    return existing if isinstance(existing, Plan) else tuple(existing or ())


def site_list(sites: str | Iterable[str]) -> tuple[str, ...]:
    """One site or several, each once."""
    if not isinstance(sites, Iterable):
        raise InputError(f"switch must be a site, a list of sites or 'all', not {sites!r}")
    return (sites,) if isinstance(sites, str) else tuple(dict.fromkeys(sites))


def grooms(problem: PlanningProblem) -> bool:
    """Whether clients share trunks: as asked, or else if there are clients or lit trunks."""
    if problem.grooming is not None:
        return problem.grooming
    has_lit_trunks = any(one.trunk is not None for one in lit_lightpaths(problem.existing))
    return problem.demands.has_clients or has_lit_trunks


def as_planned(
    topology: Topology, demands: Demands, settings: Settings
) -> tuple[Topology, Demands]:
    """The topology and demands with a plan's overrides applied. Applying twice changes nothing."""
    return _topology_as_planned(topology, settings), _demands_as_planned(demands, settings)


def _topology_as_planned(topology: Topology, settings: Settings) -> Topology:
    spacing_ghz = settings.spacing_ghz or SPACING_GHZ
    topology = on_grid(topology, settings.grid, spacing_ghz)
    if settings.first_thz is not None:
        topology = renumbered(topology, Grid(spacing_ghz, settings.first_thz))
    topology = topology.with_capacity(settings.capacity)
    if not settings.regenerators:
        topology = topology.without_regenerators()
    topology = topology.with_switches(settings.switch)
    if settings.single_layer:
        # Each link offers wavelength 1 alone, unless it offered nothing.
        links = (replace(link, capacity=0 if link.capacity == 0 else 1) for link in topology.links)
        topology = replace(topology, links=tuple(links))
    return topology


def _demands_as_planned(demands: Demands, settings: Settings) -> Demands:
    rate = settings.line_rate_gbps
    if rate is not None and rate != demands.line_rate_gbps:
        recounted = []
        for demand in demands.demands:
            if demand.gbps is not None:
                demand = replace(demand, count=lightpaths_for(demand.gbps, rate))
            recounted.append(demand)
        demands = replace(demands, demands=tuple(recounted), line_rate_gbps=rate)
    demands = demands.with_survival(settings.protection, settings.restoration)
    return demands.with_direction(settings.direction).with_max_km(settings.max_km)
