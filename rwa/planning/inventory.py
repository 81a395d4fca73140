"""Checking the lightpaths that are already lit, and matching them to the demands they serve."""

import logging
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

from rwa.checking import existing_faults
from rwa.checking.diversity import diversity_faults, working_routes
from rwa.checking.modes import ModeRules
from rwa.checking.rules import REACH_SLACK_KM
from rwa.checking.service import path_faults, role_faults
from rwa.errors import InputError, Problem
from rwa.model import Demand, Demands, Lightpath, Mode, Service, Topology, sum_km
from rwa.model.chains import chains_of, from_source, inventory_units, joined, units_of
from rwa.model.names import counted, some
from rwa.solver.translate.equipment import room_of
from rwa.solver.translate.inventory import Inventory, NumberedUnits


def take_inventory(
    topology: Topology,
    demands: Demands,
    lit: Sequence[Lightpath],
    mode_rules: ModeRules | None,
    filling: bool = True,
) -> Inventory:
    """Sort lit lightpaths into those that count toward a demand and those that do not.

    With `filling`, a demand's further requests go into the spare room of its own lit units.
    """
    _check_can_be_lit(topology, demands, lit)
    unlisted: list[Lightpath] = []
    wanted: list[Lightpath] = []
    for given in lit:
        lightpath = _as_existing(topology, given, keep_mode=mode_rules is not None)
        demand = demands.by_id.get(lightpath.demand) if lightpath.trunk is None else None
        if demand is None or (lightpath.role == "backup" and demand.protection == "none"):
            unlisted.append(lightpath)
        else:
            wanted.append(replace(lightpath, margin_db=None))
    if mode_rules:
        wanted = _with_modes(wanted, demands, mode_rules, unlisted)

    serving: dict[str, NumberedUnits] = {}
    faults: list[Problem] = []
    for name, units in _by_demand(demands, wanted).items():
        demand = demands.by_id[name]
        serving[name] = _serving_units(demand, units, mode_rules if filling else None, unlisted)
        for unit in serving[name].values():
            faults += map(unit[-1].origin.problem, _misfits(topology, demand, unit, mode_rules))
    if faults:
        raise InputError(*faults)
    units_in_service = (unit for units in serving.values() for unit in units.values())
    check_diversity(topology, demands, [one for unit in units_in_service for one in unit])
    return Inventory(serving, unlisted, lit)


def check_diversity(
    topology: Topology, demands: Demands, lit: Sequence[Lightpath], services: Sequence[Service] = ()
) -> None:
    """Refuse lit units and services that do not keep apart as their demands ask."""
    faults = diversity_faults(topology, demands, working_routes(lit, services))
    problems = [one.origin.problem(f"already lit: {fault}") for one, fault in faults]
    if problems:
        raise InputError(*problems)


def _check_can_be_lit(topology: Topology, demands: Demands, lit: Sequence[Lightpath]) -> None:
    if existing_faults(topology, demands.direction, lit):
        # Find the faults again, with each lightpath named by its place in its file.
        located = [replace(one, demand=str(one.origin.problem(one.demand))) for one in lit]
        raise InputError(*existing_faults(topology, demands.direction, located))


def _as_existing(topology: Topology, lightpath: Lightpath, keep_mode: bool) -> Lightpath:
    km = sum_km([topology.link_by_id[link].km for link in lightpath.links])
    if lightpath.mode and not keep_mode:
        lightpath = replace(lightpath, mode=None, margin_db=None)
    return replace(lightpath, existing=True, km=km)


def _with_modes(
    lit: list[Lightpath], demands: Demands, mode_rules: ModeRules, unlisted: list[Lightpath]
) -> list[Lightpath]:
    """Give each lightpath that states no mode the cheapest that works.

    Where no mode works, the lightpath's whole unit is added to `unlisted`.
    """
    unstated = sum(not lightpath.mode for lightpath in lit)
    if not unstated:
        return lit
    modes = sorted(mode_rules.usable, key=lambda mode: (mode.cost, mode.gbps))
    kept: list[Lightpath] = []
    unfit = []
    for unit in inventory_units(lit):
        demand = demands.by_id[unit[0].demand]
        chosen = [_in_first_working_mode(one, demand, modes, mode_rules) for one in unit]
        if None in chosen:
            unlisted += unit
            unfit.append(unit[0].demand)
        else:
            kept += filter(None, chosen)
    notice = f"{counted(unstated, 'lit lightpath')} had no mode, and took the cheapest that works"
    if unfit:
        notice += f"; none does for {some(unfit)}, which stay lit but serve no request"
    logging.getLogger("rwa").warning("%s", notice)
    return kept


def _in_first_working_mode(
    lightpath: Lightpath, demand: Demand, modes: list[Mode], mode_rules: ModeRules
) -> Lightpath | None:
    if lightpath.mode:
        return lightpath
    for mode in modes:
        trial = replace(lightpath, mode=mode.id)
        if not any(mode_rules.faults(trial, demand)):
            return trial
    return None


def _by_demand(demands: Demands, lit: list[Lightpath]) -> dict[str, NumberedUnits]:
    """The units of each demand. In duplex, each path is turned to start at the source."""
    by_demand: dict[str, NumberedUnits] = defaultdict(dict)
    for (name, number), unit in units_of(lit).items():
        lightpaths = []
        for chain in chains_of(unit).values():
            if demands.direction == "duplex":
                chain = from_source(chain, demands.by_id[name].target)
            lightpaths += chain
        by_demand[name][number] = lightpaths
    return by_demand


def _serving_units(
    demand: Demand, units: NumberedUnits, mode_rules: ModeRules | None, unlisted: list[Lightpath]
) -> NumberedUnits:
    """The units that the demand has requests for. The others are added to `unlisted`.

    With `mode_rules`, requests that are left over go into the spare room of whole units.
    """
    valid_numbers = range(1, demand.count + 1)
    free_numbers = (number for number in valid_numbers if number not in units)
    serving: NumberedUnits = {}
    carries: dict[int, int] = {}
    left = demand.count
    for given in sorted(units, key=lambda number: (number not in valid_numbers, number)):
        number = given if given in valid_numbers else next(free_numbers, None)
        if number is None or left <= 0:
            unlisted += units[given]
            continue
        serving[number] = units[given]
        carries[number] = min(units[given][0].carries, left)
        left -= carries[number]
    for number, unit in serving.items():
        is_whole = demand.protection == "none" or len(chains_of(unit)) > 1
        if mode_rules and is_whole:
            spare_room = max(room_of(mode_rules.optics, demand, unit) - carries[number], 0)
            added = min(spare_room, left)
            carries[number] += added
            left -= added
    return {
        number: [replace(lightpath, unit=number, carries=carries[number]) for lightpath in unit]
        for number, unit in serving.items()
    }


def _misfits(
    topology: Topology, demand: Demand, unit: list[Lightpath], mode_rules: ModeRules | None
) -> Iterator[str]:
    """How a lit unit breaks the rules of the demand that it counts toward."""
    name = f"existing lightpath {demand.id} unit {unit[0].unit}"
    if not mode_rules and any(one.segment > 1 or one.carries > 1 for one in unit):
        yield f"{name} is regenerated or carries several requests; give --equipment"
        return
    if len({(one.role, one.segment) for one in unit}) < len(unit):
        yield f"{name} is listed more than once in the same role"
        return
    chains = chains_of(unit)
    for role, chain in chains.items():
        km = joined(chain).km or 0
        if demand.max_km is not None and km > demand.max_km + REACH_SLACK_KM:
            limit = f"its demand's limit is {demand.max_km:,g}"
            yield f"{name} ({role}) is {km:,g} km long, and {limit}"
            continue
        for _, fault in path_faults(topology, demand, chain, mode_rules):
            yield f"{name} ({role}) {fault}"
    if len(chains) > 1:
        for fault in role_faults(topology, demand, unit):
            yield f"{name}: {fault}"
