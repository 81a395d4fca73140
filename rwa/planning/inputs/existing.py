"""Matching lightpaths that are already lit to the units of demand that they serve."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

from rwa.errors import InputError
from rwa.model import Demand, Demands, Lightpath, Topology, sum_km


class Inventory(NamedTuple):
    serving: dict[str, dict[int, list[Lightpath]]]  # by demand and unit
    unlisted: list[Lightpath]

    @property
    def listed(self) -> list[Lightpath]:
        return [p for units in self.serving.values() for unit in units.values() for p in unit]


def take_inventory(topology: Topology, demands: Demands, lit: Iterable[Lightpath]) -> Inventory:
    """Sort valid lightpaths into those that count toward a demand and those that do not."""
    by_demand: dict[str, dict[int, list[Lightpath]]] = defaultdict(lambda: defaultdict(list))
    inventory, faults = Inventory({}, []), []
    for lightpath in lit:
        lengths = [topology.link_by_id[link].km for link in lightpath.links]
        km = sum_km(lengths)
        lightpath = replace(lightpath, existing=True, km=km)
        demand = demands.by_id.get(lightpath.demand)
        if demand is None or (lightpath.role == "backup" and demand.protection == "none"):
            inventory.unlisted.append(lightpath)
            continue
        if demands.direction == "duplex" and lightpath.path[0] == demand.target:
            lightpath = replace(lightpath, path=lightpath.path[::-1], links=lightpath.links[::-1])
        by_demand[demand.id][lightpath.unit].append(lightpath)
    for name, units in by_demand.items():
        demand, numbers = demands.by_id[name], sorted(units)
        spare = (number for number in range(1, demand.count + 1) if number not in units)
        serving = inventory.serving[name] = {}
        for number in numbers:
            kept = number if 1 <= number <= demand.count else next(spare, None)
            if kept is None:
                inventory.unlisted.extend(units[number])
                continue
            serving[kept] = [replace(lightpath, unit=kept) for lightpath in units[number]]
            if cause := _misfit(demand, units[number]):
                faults.append(f"existing lightpath {name} unit {number} {cause}")
    if faults:
        raise InputError(*faults)
    return inventory


def _misfit(demand: Demand, unit: list[Lightpath]) -> str | None:
    if len({lightpath.role for lightpath in unit}) < len(unit):
        return "is listed more than once in the same role"
    for lightpath in unit:
        if (lightpath.path[0], lightpath.path[-1]) != (demand.source, demand.target):
            ends = f"{lightpath.path[0]} to {lightpath.path[-1]}"
            return f"runs from {ends}, but its demand is {demand.source} to {demand.target}"
    return None
