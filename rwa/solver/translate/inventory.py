"""Matching lightpaths that are already lit to the units of demand that they serve."""

import logging
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from rwa.checking import existing_faults
from rwa.checking.lit_units import inventory_units
from rwa.checking.modes import Optics
from rwa.checking.rules import REACH_SLACK_KM
from rwa.checking.service import path_faults, role_faults
from rwa.errors import InputError, Problem
from rwa.model import Demand, Demands, Lightpath, Plan, Topology, sum_km
from rwa.model.chains import UnitKey, chains_of, from_source, joined, units_of
from rwa.model.names import counted, some
from rwa.solver.translate.halves import fuller_halves

LitUnits = dict[int, list[Lightpath]]  # by number


class Inventory(NamedTuple):
    serving: dict[str, LitUnits]  # by demand
    unlisted: list[Lightpath]
    lit: Sequence[Lightpath] = ()  # all of them, as they were given
    filled: Collection[UnitKey] = ()  # the halves that were given more requests

    @property
    def listed(self) -> list[Lightpath]:
        return [p for units in self.serving.values() for unit in units.values() for p in unit]

    def is_overfilled(self, plan: Plan) -> bool:
        """Whether a plan blocks a half that it might have served with fewer requests."""
        return any((one.demand, one.unit) in self.filled for one in plan.unlisted)


def take_inventory(
    topology: Topology,
    demands: Demands,
    lit: Sequence[Lightpath],
    optics: Optics | None,
    fill_halves: bool = True,
) -> Inventory:
    """Sort lit lightpaths into those that count toward a demand and those that do not."""
    if existing_faults(topology, demands.direction, lit):  # name each by its place in its file
        placed = [replace(p, demand=str(p.origin.problem(p.demand))) for p in lit]
        raise InputError(*existing_faults(topology, demands.direction, placed))
    inventory = Inventory({}, [], lit)
    candidates: list[Lightpath] = []
    faults: list[Problem] = []
    for one in lit:
        one = replace(one, existing=True, km=sum_km([topology.link_by_id[k].km for k in one.links]))
        one = one if optics or not one.mode else replace(one, mode=None, margin_db=None)
        demand = demands.by_id.get(one.demand)
        unwanted = demand is None or (one.role == "backup" and demand.protection == "none")
        (inventory.unlisted if unwanted else candidates).append(one)
    by_demand: dict[str, LitUnits] = defaultdict(dict)
    for (name, number), unit in units_of(
        _with_modes(candidates, optics, inventory.unlisted)
    ).items():
        target = demands.by_id[name].target if demands.direction == "duplex" else ""
        by_demand[name][number] = [
            one for chain in chains_of(unit).values() for one in from_source(chain, target)
        ]
    for name, units in by_demand.items():
        serving = inventory.serving[name] = _counted(
            demands.by_id[name], units, optics, inventory.unlisted
        )
        for unit in serving.values():
            faults += map(
                unit[-1].origin.problem, _misfits(topology, demands.by_id[name], unit, optics)
            )
    if faults:
        raise InputError(*faults)
    loads = fuller_halves(demands, inventory.listed, optics) if optics and fill_halves else {}
    for (name, number), load in loads.items():
        units = inventory.serving[name]
        units[number] = [replace(one, carries=load) for one in units[number]]
    return inventory._replace(filled=loads.keys())


def _with_modes(
    lit: list[Lightpath], optics: Optics | None, unlisted: list[Lightpath]
) -> list[Lightpath]:
    """Give each that states no mode the cheapest that works. Without one, its unit is unlisted."""
    lit = [replace(one, margin_db=None) for one in lit]
    if not optics or all(one.mode for one in lit):
        return lit
    modes, kept = (
        sorted(optics.usable, key=lambda mode: (mode.cost, mode.gbps)),
        list[Lightpath](),
    )
    unknown, unfit = sum(not one.mode for one in lit), []
    for unit in inventory_units(lit):
        offers = (
            [one] if one.mode else (replace(one, mode=mode.id) for mode in modes) for one in unit
        )
        chosen = [
            next((p for p in own if one.mode or not any(optics.faults(p))), None)
            for one, own in zip(unit, offers, strict=True)
        ]
        if None in chosen:
            unlisted += unit
            unfit.append(unit[0].demand)
        else:
            kept += filter(None, chosen)
    notice = f"{counted(unknown, 'lit lightpath')} had no mode, and took the cheapest that works"
    notice += f"; none does for {some(unfit)}, which stay lit but serve no request" * bool(unfit)
    logging.getLogger("rwa").warning("%s", notice)
    return kept


def _counted(
    demand: Demand, units: LitUnits, optics: Optics | None, unlisted: list[Lightpath]
) -> LitUnits:
    """The units that the demand has requests for. Whole ones are filled up before any is added."""
    spare = (number for number in range(1, demand.count + 1) if number not in units)
    serving, carries, left = LitUnits(), dict[int, int](), demand.count
    for number in sorted(units, key=lambda number: (not 1 <= number <= demand.count, number)):
        kept = number if 1 <= number <= demand.count else next(spare, None)
        if kept is None or left <= 0:
            unlisted += units[number]
        else:
            serving[kept], carries[kept] = units[number], min(units[number][0].carries, left)
            left -= carries[kept]
    for number, unit in serving.items():
        if optics and (demand.protection == "none" or len(chains_of(unit)) > 1):
            more = min(max(optics.room(unit) - carries[number], 0), left)
            carries[number], left = carries[number] + more, left - more
    return {
        n: [replace(one, unit=n, carries=carries[n]) for one in unit] for n, unit in serving.items()
    }


def _misfits(
    topology: Topology, demand: Demand, unit: list[Lightpath], optics: Optics | None
) -> Iterator[str]:
    """How a lit unit breaks the rules of the demand that it counts toward."""
    name, chains = f"existing lightpath {demand.id} unit {unit[0].unit}", chains_of(unit)
    if not optics and any(one.segment > 1 or one.carries > 1 for one in unit):
        yield f"{name} is regenerated or carries several requests; give --equipment"
        return
    if len({(one.role, one.segment) for one in unit}) < len(unit):
        yield f"{name} is listed more than once in the same role"
        return
    for role, chain in chains.items():
        if (
            demand.max_km is not None
            and (km := joined(chain).km or 0) > demand.max_km + REACH_SLACK_KM
        ):
            limit = f"its demand's limit is {demand.max_km:,g}"
            yield f"{name} ({role}) is {km:,g} km long, and {limit}"
        else:
            yield from (
                f"{name} ({role}) {f}" for _, f in path_faults(topology, demand, chain, optics)
            )
    if len(chains) > 1:
        yield from (f"{name}: {fault}" for fault in role_faults(topology, demand, unit))
