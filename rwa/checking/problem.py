"""The problem that a plan was asked to solve."""

from dataclasses import replace

from rwa.model import Demands, Settings, Topology, lightpaths_for


def as_planned(
    topology: Topology, demands: Demands, settings: Settings
) -> tuple[Topology, Demands]:
    """The topology and demands with a plan's overrides applied. Applying twice changes nothing."""
    topology = topology.with_capacity(settings.capacity)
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
