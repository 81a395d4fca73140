"""From the units in every state back to a plan with names."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import count, pairwise

import numpy as np

from rwa.model import Lightpath, Plan, Restoration, Role, sum_km
from rwa.model.failures import restored_lightpaths, spare_transceivers
from rwa.physics.optics import Optics
from rwa.solver.kernels.jit import Array
from rwa.solver.survival.arrays import (
    ARC,
    BACKUP,
    EXCUSED,
    LANE,
    MODE,
    MUST_RESTORE,
    ROW,
    STARTS,
    WORKING,
    hops_in,
)
from rwa.solver.survival.network import SurvivingNetwork
from rwa.solver.survival.reasons import blocked_entries
from rwa.solver.translate.assembly import with_margin
from rwa.solver.translate.equipment import lightpath_cost

_ROLES: dict[int, Role] = {WORKING: "working", BACKUP: "backup"}


def assemble(network: SurvivingNetwork, with_margins: bool = True) -> Plan:
    """The first plan with these paths in place of its own. It keeps the first one's claims."""
    problem = network.problem
    first = problem.first
    namer = _PathNamer(network, with_margins)
    lightpaths = namer.working()
    plan = replace(
        first,
        lightpaths=tuple(lightpaths),
        unlisted=(*first.unlisted, *_set_aside(network)),
        blocked=tuple(blocked_entries(network, lightpaths)),
        restoration=tuple(namer.restoration()),
    )
    return with_totals(plan, problem.prepared.optics, has_restoration=bool(problem.outages))


def with_totals(plan: Plan, optics: Optics | None, has_restoration: bool) -> Plan:
    """The plan with the figures of its summary worked out again, over all its states."""
    working = plan.lightpaths
    spectrum = {number for one in (*working, *restored_lightpaths(plan)) for number in one.spectrum}
    lost = sum(entry.count for entry in plan.blocked)
    summary = replace(
        plan.summary,
        accommodated=plan.summary.requested - lost,
        blocked=lost,
        wavelengths=len(spectrum),
        highest_slot=max(spectrum, default=0) if plan.grid == "flexible" else None,
        total_hops=sum(len(one.links) for one in working),
    )
    if summary.total_km is not None:
        summary = replace(summary, total_km=sum_km([one.km for one in working]))
    if optics:
        modes = optics.equipment.by_id
        spares = spare_transceivers(plan)
        uses = Counter(one.mode for one in working)
        of_working = sum(lightpath_cost(mode) * uses[name] for name, mode in modes.items())
        of_spares = sum(modes[name].exact_cost * spare for (_, name), spare in spares.items())
        summary = replace(
            summary,
            transceivers=2 * len(working),
            regenerators=sum(one.segment > 1 for one in working),
            cost=float(of_working + of_spares),
            spare_transceivers=spares.total() if has_restoration else None,
        )
    return replace(plan, summary=summary)


def _set_aside(network: SurvivingNetwork) -> Iterator[Lightpath]:
    """The lit lightpaths of the units that are not served."""
    for unit in np.flatnonzero(network.is_set_aside).tolist():
        yield from (one for one in network.roster.first_lightpaths[unit] if one.existing)


class _PathNamer:
    def __init__(self, network: SurvivingNetwork, with_margins: bool) -> None:
        self._with_margins = with_margins
        self._network = network
        self._problem = network.problem
        self._wavelength = self._wavelengths().tolist()  # [row]
        self._number = self._unit_numbers()  # by served unit, in the order of the plan

    def working(self) -> list[Lightpath]:
        """The lightpaths of the working paths and the backups, in the order of their demands."""
        network = self._network
        lightpaths = []
        for unit in self._number:
            for place, role in _ROLES.items():
                if network.units.is_lit[unit, place]:
                    lightpaths += [
                        k for k in network.roster.first_lightpaths[unit] if k.role == role
                    ]
                else:
                    lightpaths += self._lightpaths(unit, place, role)
        return lightpaths

    def restoration(self) -> Iterator[Restoration]:
        network = self._network
        problem = self._problem
        units = network.units
        restored: dict[int, list[Lightpath]] = defaultdict(list)  # by state
        excused: dict[int, dict[str, None]] = defaultdict(dict)
        for unit in self._number:
            duty = network.tables.types.duty[units.type[unit]]
            route = hops_in(units.paths[unit, WORKING])[:, ARC]
            for state in problem.cutting_states(route).tolist():
                if duty[state] == MUST_RESTORE:
                    restored[state] += self._lightpaths(
                        unit, units.place_in[unit, state], "working"
                    )
                elif duty[state] == EXCUSED:
                    excused[state][self._demand(unit)] = None
        for state in sorted({*restored, *excused}):
            outage = problem.outage(state)
            yield Restoration(outage.kind, outage.id, tuple(restored[state]), tuple(excused[state]))

    def _demand(self, unit: int) -> str:
        return self._problem.demands[self._network.roster.group[unit]].id

    def _unit_numbers(self) -> dict[int, int]:
        """A lit unit keeps its number. The others of a demand take the lowest that are free."""
        network = self._network
        roster = network.roster
        serving = self._problem.prepared.inventory.serving
        numbers = {}
        for group, demand in enumerate(self._problem.demands):
            taken = serving.get(demand.id, {})
            free = (number for number in count(1) if number not in taken)
            for unit in roster.units_of(group).tolist():
                if network.units.is_served[unit]:
                    is_lit = roster.has_lit_path[unit]
                    numbers[unit] = roster.first_lightpaths[unit][0].unit if is_lit else next(free)
        order = sorted(numbers, key=lambda unit: (roster.group[unit], numbers[unit]))
        return {unit: numbers[unit] for unit in order}

    def _wavelengths(self) -> Array:
        """[row] On the fixed grid, the used rows of each subband take its lowest wavelengths."""
        network = self._network
        layers = self._problem.instance.layers
        lowered = layers.without_gaps(network.used_layers())
        return layers.wavelength[lowered[network.layers]]

    def _lightpaths(self, unit: int, place: int, role: Role) -> list[Lightpath]:
        path = hops_in(self._network.units.paths[unit, place])
        cuts = [*np.flatnonzero(path[:, STARTS]).tolist(), len(path)]
        return [
            self._lightpath(path[start:end], unit, role, segment)
            for segment, (start, end) in enumerate(pairwise(cuts), 1)
        ]

    def _lightpath(self, hops: Array, unit: int, role: Role, segment: int) -> Lightpath:
        tables = self._network.tables
        numbering = self._problem.numbering
        topology = numbering.topology
        optics = self._problem.prepared.optics
        mode = hops[0, MODE]
        nodes, links = numbering.names_of(hops[:, ARC])
        fibres = []
        if tables.names_fibres:
            first_lanes = tables.lane_first[numbering.network.resource[hops[:, ARC]]]
            fibres = (hops[:, LANE] - first_lanes + 1).tolist()
        lightpath = Lightpath(
            self._demand(unit),
            self._number[unit],
            role,
            self._wavelength[hops[0, ROW]],
            nodes,
            links,
            km=sum_km([topology.link_by_id[link].km for link in links]),
            segment=segment,
            mode=tables.mode_ids[mode] if optics else None,
            carries=int(self._network.carries[unit]),
            slots=int(tables.modes.width[mode]) if topology.grid == "flexible" else None,
            fibres=tuple(fibres),
        )
        return with_margin(optics, lightpath) if optics and self._with_margins else lightpath
