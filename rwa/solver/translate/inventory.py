"""Matching lightpaths that are already lit to the units of demand that they serve."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from rwa.checking import existing_faults
from rwa.checking.rules import REACH_SLACK_KM
from rwa.checking.service import role_faults, rule_faults
from rwa.errors import InputError, Problem
from rwa.model import Demand, Demands, Lightpath, Topology, sum_km


class Inventory(NamedTuple):
    serving: dict[str, dict[int, list[Lightpath]]]  # by demand and unit
    unlisted: list[Lightpath]

    @property
    def listed(self) -> list[Lightpath]:
        return [p for units in self.serving.values() for unit in units.values() for p in unit]


def take_inventory(topology: Topology, demands: Demands, lit: Sequence[Lightpath]) -> Inventory:
    """Sort lit lightpaths into those that count toward a demand and those that do not."""
    if existing_faults(topology, demands.direction, lit):  # name each by its place in its file
        placed = [replace(p, demand=str(p.origin.problem(p.demand))) for p in lit]
        raise InputError(*existing_faults(topology, demands.direction, placed))
    by_demand: dict[str, dict[int, list[Lightpath]]] = defaultdict(lambda: defaultdict(list))
    inventory, faults = Inventory({}, []), list[Problem]()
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
            faults += map(
                units[number][-1].origin.problem, _misfits(topology, demand, units[number])
            )
    if faults:
        raise InputError(*faults)
    return inventory


def _misfits(topology: Topology, demand: Demand, unit: list[Lightpath]) -> Iterator[str]:
    """How a lit unit breaks the rules of the demand that it counts toward."""
    name = f"existing lightpath {demand.id} unit {unit[0].unit}"
    for lightpath in unit:
        if demand.max_km is not None and (km := lightpath.km or 0) > demand.max_km + REACH_SLACK_KM:
            limit = f"its demand's limit is {demand.max_km:,g}"
            yield f"{name} ({lightpath.role}) is {km:,g} km long, and {limit}"
            continue
        yield from (
            f"{name} ({lightpath.role}) {fault}"
            for fault in rule_faults(topology, demand, lightpath)
        )
    if len({lightpath.role for lightpath in unit}) < len(unit):
        yield f"{name} is listed more than once in the same role"
    elif len(unit) > 1:
        yield from (f"{name}: {fault}" for fault in role_faults(topology, demand, unit))
