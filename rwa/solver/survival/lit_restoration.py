"""The restoration that a lit plan has already. The search starts from it where it still holds."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from rwa.model import Lightpath
from rwa.model.chains import UnitKey, chains_of, from_source, units_of
from rwa.solver.routing.router import Router
from rwa.solver.survival.arrays import (
    ARC,
    FIRST_RESTORED,
    MUST_AVOID,
    MUST_RESTORE,
    WORKING,
    UnitPaths,
    hops_in,
)
from rwa.solver.survival.tables import SurvivalTables

_Chain = list[Lightpath]
_Restored = dict[tuple[str, str], _Chain]  # by the kind and the id of a failure


class LitRestoration:
    """A lit unit is known by its working path, since it may have been given another name."""

    def __init__(self, tables: SurvivalTables) -> None:
        self._tables = tables
        self._problem = tables.problem
        self._router = Router.of(tables.problem.instance)
        self._by_path: dict[object, list[_Restored]] = defaultdict(list)
        plan = tables.problem.prepared.lit_plan
        if plan is None:
            return
        restored: dict[UnitKey, _Restored] = defaultdict(dict)
        for entry in plan.restoration:
            for key, chain in units_of(entry.lightpaths).items():
                restored[key][entry.kind, entry.id] = sorted(chain, key=lambda one: one.segment)
        for key, unit in units_of(plan.lightpaths).items():
            if key in restored:
                self._by_path[_identity(unit)].append(restored[key])

    def write_into(self, units: UnitPaths) -> None:
        """Give each lit unit its restored paths, if it has a sound one for every failure."""
        for unit in np.flatnonzero(units.is_lit[:, WORKING]).tolist():
            given = self._by_path[_identity(self._tables.roster.first_lightpaths[unit])]
            chains = self._sound_chains(units, unit, given.pop()) if given else {}
            for place, (state, chain) in enumerate(chains.items(), FIRST_RESTORED):
                units.place_in[unit, state] = place
                self._tables.write_lightpaths(chain, units.paths[unit, place])

    def _sound_chains(self, units: UnitPaths, unit: int, given: _Restored) -> dict[int, _Chain]:
        """By state; or none, unless there is one for each state that must restore the unit."""
        problem = self._problem
        unit_type = int(units.type[unit])
        duty = self._tables.types.duty[unit_type]
        target = problem.demands[self._tables.roster.group[unit]].target
        chains = {}
        for state in problem.cutting_states(hops_in(units.paths[unit, WORKING])[:, ARC]).tolist():
            if duty[state] == MUST_AVOID:
                return {}
            if duty[state] == MUST_RESTORE:
                outage = problem.outage(state)
                chain = given.get((outage.kind, outage.id))
                if chain and problem.numbering.network.duplex:
                    chain = from_source(chain, target)
                if not chain or not self._is_sound(unit_type, state, chain):
                    return {}
                chains[state] = chain
        return chains

    def _is_sound(self, unit_type: int, state: int, chain: _Chain) -> bool:
        problem = self._problem
        numbering = problem.numbering
        network = numbering.network
        if not all(self._can_be_lit(unit_type, one) for one in chain):
            return False
        group = int(self._tables.types.restored_group[unit_type])
        route = np.concatenate([numbering.arcs_of(one) for one in chain])
        rules = problem.instance.rules
        tails = [*network.tail[route], rules.target[group]]
        is_joined = tails == [rules.source[group], *network.head[route]]
        regenerators = [numbering.node[one.path[0]] for one in chain[1:]]
        return (
            is_joined
            and len(route) <= self._tables.hop_room
            and bool(problem.modes.regenerates[regenerators].all())
            and state not in problem.cutting_states(route)
            and self._router.allows(group, True, route)
        )

    def _can_be_lit(self, unit_type: int, lightpath: Lightpath) -> bool:
        """Whether its mode suits the unit and works. A clash of spectrum is left to the search."""
        tables = self._tables
        problem = self._problem
        layer = tables.layer_of.get(lightpath.wavelength)
        is_on_grid = layer is not None and lightpath.spectrum[-1] in tables.layer_of
        if layer is None or not is_on_grid or not problem.numbering.has_route(lightpath):
            return False
        links = [problem.numbering.topology.link_by_id[name] for name in lightpath.links]
        fibres = zip(lightpath.fibres, links, strict=False)
        has_fibres = sum(1 <= fibre <= link.fibres for fibre, link in fibres) == len(links)
        mode = tables.mode_of(lightpath, layer)
        if mode < 0 or (tables.names_fibres and not has_fibres):
            return False
        return bool(
            tables.types.suits[unit_type, mode]
            and tables.modes.width[mode] == len(lightpath.spectrum)
            and problem.instance.layers.tunable(layer)[tables.modes.tuning[mode]]
            and problem.modes.works(mode, problem.numbering.arcs_of(lightpath))
        )


def _identity(unit: Sequence[Lightpath]) -> object:
    """What a working path takes, whichever way it runs."""
    working = chains_of(unit).get("working", [])
    return frozenset((link, one.wavelength) for one in working for link in one.links)
