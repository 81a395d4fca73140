"""Building the arrays of `arrays.py` that do not depend on the rows in use."""

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from rwa.model import Lightpath
from rwa.model.chains import chains_of
from rwa.solver.design.units import Chain, UnitDesign
from rwa.solver.kernels.jit import Array
from rwa.solver.routing.walks import Walk, new_walk
from rwa.solver.survival.arrays import (
    ARC,
    BACKUP,
    END,
    FIRST_RESTORED,
    LANE,
    MODE,
    ROW,
    STARTS,
    WORKING,
    DiversityTable,
    ModeArrays,
    StateTable,
    UnitPaths,
    UnitTypes,
)
from rwa.solver.survival.roster import Roster
from rwa.solver.translate.equipment import numbered_modes
from rwa.solver.translate.groups import RISK_KINDS

_DETOUR_TIMES = 1.5  # a path has room for this many times the hops of the longest known one ...
_DETOUR_HOPS = 4  # ... and this many more
_ENTRY_COLUMNS = 5  # two groups, the kind of risk, and two ends
_NO_NODE = -1
_NO_MODE = -1


class SurvivalTables:
    """In the paths that it builds, a lightpath's row is its layer."""

    def __init__(self, roster: Roster) -> None:
        problem = roster.problem
        optics = problem.prepared.optics
        self.roster = roster
        self.problem = problem
        self.network = problem.numbering.network
        self.rules = problem.instance.rules._replace(reach=problem.modes.conservative)
        self._mode_count = problem.modes.in_one_band
        choices = numbered_modes(optics)[: self._mode_count] if optics else []
        self.mode_ids = [choice.mode.id for choice in choices]  # [mode]
        layers = problem.instance.layers
        self.layer_of = {number: layer for layer, number in enumerate(layers.wavelength.tolist())}

        fibres = problem.instance.spectrum.fibres
        self.names_fibres = problem.instance.spectrum.flexible and bool((fibres > 1).any())
        lanes = fibres if self.names_fibres else np.ones_like(fibres)
        self.lane_first = np.cumsum([0, *lanes.tolist()])  # [resource + 1]

    @cached_property
    def states(self) -> StateTable:
        problem = self.problem
        link, state = np.nonzero(problem.is_down.T)
        # A route through a node has two of its links.
        shares = [0.5 if outage.kind == "node" else 1.0 for outage in problem.outages]
        return StateTable(
            is_down=problem.is_down,
            cutting_first=np.searchsorted(link, np.arange(problem.is_down.shape[1] + 1)),
            cutting=np.ascontiguousarray(state),
            link_share=np.array([0.0, *shares]),
        )

    @cached_property
    def modes(self) -> ModeArrays:
        table = self.problem.modes
        count = self._mode_count
        cost = table.cost[:count]
        pool_ids = list(dict.fromkeys(self.mode_ids))
        pool = [pool_ids.index(name) for name in self.mode_ids] or [0] * count
        return ModeArrays(
            width=table.width[:count].astype(np.int64),
            width_number=np.unique(table.width[:count], return_inverse=True)[1].astype(np.int64),
            tuning=table.tuning[:count].astype(np.int64),
            cost=cost / cost[cost > 0].min(initial=np.inf),
            pool=np.array(pool, np.int64),
            pools=len(pool_ids),
            sums_are_trusted=self.problem.trust_sums,
        )

    @cached_property
    def types(self) -> UnitTypes:
        problem = self.problem
        types = self.roster.types
        entry = {unit: number for number, unit in enumerate(self._known_units)}
        known_paths = self._empty_paths(len(entry))
        for unit, number in entry.items():
            write_chain(unit.paths[WORKING], known_paths[number])
        known = [[entry[unit] if unit else -1 for unit in one.known] for one in types]
        suits = [self._suits(one.group, one.size) for one in types]
        return UnitTypes(
            group=np.array([one.group for one in types], np.int64),
            restored_group=np.array([problem.restored_group(one.group) for one in types], np.int64),
            suits=np.array(suits, np.bool_).reshape(len(types), self._mode_count),
            duty=np.array([one.duty for one in types], np.int8).reshape(len(types), problem.states),
            known=np.array(known, np.int32).reshape(len(types), problem.states),
            known_paths=known_paths,
        )

    @cached_property
    def hop_room(self) -> int:
        """The most hops of a path."""
        known = (chain for unit in self._known_units for chain in unit.paths)
        hops = [sum(len(segment.arcs) for segment in chain) for chain in known]
        for unit in self.roster.first_lightpaths:
            hops += [sum(len(one.links) for one in chain) for chain in chains_of(unit).values()]
        with_detours = math.ceil(_DETOUR_TIMES * max(hops, default=1)) + _DETOUR_HOPS
        return min(with_detours, self.network.nodes)

    @property
    def places(self) -> int:
        """The most paths of a unit."""
        by_link = np.sort(self.problem.is_down.sum(axis=0))[::-1]
        return FIRST_RESTORED + min(int(by_link[: self.hop_room].sum()), len(self.problem.outages))

    def first_units(self) -> UnitPaths:
        """With the paths of the first plan. None of them is served yet."""
        units = len(self.roster.group)
        paths = self._empty_paths(units, self.places)
        is_lit = np.zeros((units, BACKUP + 1), np.bool_)
        for unit, lightpaths in enumerate(self.roster.first_lightpaths):
            for role, chain in chains_of(lightpaths).items():
                place = WORKING if role == "working" else BACKUP
                is_lit[unit, place] = chain[0].existing
                self.write_lightpaths(chain, paths[unit, place])
        return UnitPaths(
            type=self.roster.first_type.copy(),
            is_served=np.zeros(units, np.bool_),
            paths=paths,
            place_in=np.zeros((units, self.problem.states), np.int16),
            is_lit=is_lit,
            has_changed=np.zeros(units, np.bool_),
        )

    def diversity(self) -> DiversityTable:
        problem = self.problem
        group_of = problem.group_of
        entries = set()
        for pair in (pair for pairs in problem.diverse_from.values() for pair in pairs):
            ends = [problem.numbering.node[name] for name in pair.ends] + [_NO_NODE, _NO_NODE]
            kind = RISK_KINDS[pair.diversity]
            entries.add((group_of[pair.first], group_of[pair.second], kind, *ends[:2]))
        table = np.array(sorted(entries), np.int64).reshape(-1, _ENTRY_COLUMNS)
        links = problem.is_down.shape[1]
        return DiversityTable(
            entry_first=np.searchsorted(table[:, 0], np.arange(len(problem.demands) + 1)),
            other=table[:, 1].copy(),
            kind=table[:, 2].copy(),
            unit_first=self.roster.unit_first,
            ends=table[:, 3:].copy(),
            weight=np.full((len(table), links), problem.states, np.float32),
            is_listed=np.zeros(len(self.roster.group), np.bool_),
            is_shared=np.zeros(links, np.bool_),
        )

    def walk(self) -> Walk:
        walk = new_walk(self.network, self.rules, self._mode_count)
        walk.regenerates[:] = self.problem.modes.regenerates
        return walk

    def lanes_of(self, lightpath: Lightpath) -> Array:
        resources = self.network.resource[self.problem.numbering.arcs_of(lightpath)]
        fibres = np.array(lightpath.fibres) - 1 if self.names_fibres else 0
        return self.lane_first[resources] + fibres

    @cached_property
    def _known_units(self) -> list[UnitDesign]:
        known = (unit for unit_type in self.roster.types for unit in unit_type.known)
        return list(dict.fromkeys(filter(None, known)))

    def _suits(self, group: int, size: int) -> Array:
        table = self.problem.modes
        if self.mode_ids:
            return table.holds(group)[: self._mode_count] >= size
        return table.width == self.rules.width[group]

    def _empty_paths(self, *shape: int) -> Array:
        paths = np.zeros((*shape, self.hop_room + 1, STARTS + 1), np.int32)
        paths[..., 0, ARC] = END
        return paths

    def write_lightpaths(self, chain: Sequence[Lightpath], path: Array) -> None:
        first = 0
        for lightpath in chain:
            hops = slice(first, first + len(lightpath.links))
            layer = self.layer_of[lightpath.wavelength]
            path[hops, ARC] = self.problem.numbering.arcs_of(lightpath)
            path[hops, LANE] = self.lanes_of(lightpath)
            path[hops, ROW] = layer
            path[hops, MODE] = self.mode_of(lightpath, layer)
            path[first, STARTS] = 1
            first = hops.stop
        path[first, ARC] = END

    def mode_of(self, lightpath: Lightpath, layer: int) -> int:
        """The number of its mode in the band that it is in; or with no equipment, of its width."""
        table = self.problem.modes
        if not self.mode_ids:
            width = min(len(lightpath.spectrum), table.width[-1])  # a lit one may be wider
            return int(np.searchsorted(table.width, width))
        named = [mode for mode, name in enumerate(self.mode_ids) if name == lightpath.mode]
        is_tunable = self.problem.instance.layers.tunable(layer)
        return max(named, key=lambda mode: is_tunable[table.tuning[mode]], default=_NO_MODE)


def write_chain(chain: Chain, path: Array) -> None:
    """Write a chain that has no spectrum yet as a path."""
    first = 0
    for segment in chain:
        hops = slice(first, first + len(segment.arcs))
        path[hops, ARC] = segment.arcs
        path[hops, MODE] = segment.mode
        path[hops, STARTS] = 0
        path[first, STARTS] = 1
        first = hops.stop
    path[first, ARC] = END
