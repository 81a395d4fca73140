"""The problem that a plan was asked to solve."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from rwa.model import Demands, Settings, Topology, lightpaths_for
from rwa.model.frequencies import FIRST_THZ, Grid
from rwa.model.grids import on_grid, renumbered
from rwa.model.topology import SPACING_GHZ

OVERRIDES = {  # the settings that change the problem, and how a user would ask for each
    "capacity": "--capacity {}",
    "direction": "--direction {}",
    "max_km": "--max-km {}",
    "line_rate_gbps": "--line-rate {}",
    "single_layer": "one wavelength only",
    "grid": "--grid {}",
    "spacing_ghz": "--spacing {}",
    "first_thz": "--first-frequency {}",
    "regenerators": "--no-regenerators",
    "transceiver": "--transceiver {}",
}


def recorded_overrides(settings: Settings) -> dict[str, Any]:
    usual = Settings(
        spacing_ghz=None if settings.spacing_ghz is None else SPACING_GHZ,
        first_thz=None if settings.first_thz is None else FIRST_THZ,
    )
    given = {name: getattr(settings, name) for name in OVERRIDES}
    return {name: value for name, value in given.items() if value != getattr(usual, name)}


def overrides(topology: Topology, demands: Demands, settings: Settings) -> dict[str, Any]:
    """Those of a plan's settings that make its problem differ from this one."""
    return {
        name: value
        for name, value in recorded_overrides(settings).items()
        if name in ("spacing_ghz", "first_thz")
        or as_planned(topology, demands, Settings(**{name: value})) != (topology, demands)
    }


def described(settings: Mapping[str, Any]) -> str:
    return ", ".join(OVERRIDES[k].format(value).removesuffix(".0") for k, value in settings.items())


def as_planned(
    topology: Topology, demands: Demands, settings: Settings
) -> tuple[Topology, Demands]:
    """The topology and demands with a plan's overrides applied. Applying twice changes nothing."""
    spacing_ghz = settings.spacing_ghz or SPACING_GHZ
    topology = on_grid(topology, settings.grid, spacing_ghz)
    if settings.first_thz is not None:
        topology = renumbered(topology, Grid(spacing_ghz, settings.first_thz))
    topology = topology.with_capacity(settings.capacity)
    if not settings.regenerators:
        topology = replace(
            topology, nodes=tuple(replace(n, regenerate=False) for n in topology.nodes)
        )
    if settings.single_layer:
        links = (replace(link, capacity=int(link.capacity != 0)) for link in topology.links)
        topology = replace(topology, links=tuple(links))
    rate = settings.line_rate_gbps
    if rate is not None and rate != demands.line_rate_gbps:
        recounted = (
            demand
            if demand.gbps is None
            else replace(demand, count=lightpaths_for(demand.gbps, rate))
            for demand in demands.demands
        )
        demands = replace(demands, demands=tuple(recounted), line_rate_gbps=rate)
    return topology, demands.with_direction(settings.direction).with_max_km(settings.max_km)
